"""How the screens and the paper alike put a result into words and numbers."""

from abi.clinical import earlier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record

_PARTS = ("arm", "wrist", "finger", "ankle", "foot", "toe")


def sides(result: "Record") -> list[str]:
    return [side for side in ("right", "left") if side in result["legs"]]


def sites(result: "Record") -> list[str]:
    return [side + part for part in _PARTS for side in ("right_", "left_") if side + part in result["limbs"]]


def verdict(leg: "Record") -> str:
    """The leg's category, except that a referred leg is never called normal, or merely borderline."""
    return "refer" if leg["refer"] and leg["category"] in ("normal", "borderline") else str(leg["category"])


def index(leg: "Record") -> "float | None":
    value: float | None = leg.get("tbi", leg["abi"])
    return value


def index_name(leg: "Record") -> str:
    return "TBI" if "tbi" in leg else "ABI"


def index_text(index: "float | None") -> str:
    return "--" if index is None else "%.2f" % index


def whole(value: "float | None") -> str:
    return "--" if value is None else str(int(value + 0.5))


def pressure_text(limb: "Record") -> str:
    return whole(limb["systolic"]) + "/" + whole(limb["diastolic"])


def higher_arm(result: "Record") -> "Record | None":
    site = earlier.higher_arm(result["limbs"])
    return result["limbs"][site] if site else None
