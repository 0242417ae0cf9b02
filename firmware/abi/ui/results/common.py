"""How the screens and the paper alike put a result into words and numbers."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record

_PARTS = ("arm", "wrist", "finger", "ankle", "foot", "toe")


def sides(result: "Record") -> list[str]:
    return [side for side in ("right", "left") if side in result["legs"]]


def sites(result: "Record") -> list[str]:
    return [side + part for part in _PARTS for side in ("right_", "left_") if side + part in result["limbs"]]


def verdict(leg: "Record") -> str:
    """The leg's category, except that a referred leg is never called normal."""
    return "refer" if leg["refer"] and leg["category"] == "normal" else str(leg["category"])


def index_text(index: "float | None") -> str:
    return "--" if index is None else "%.2f" % index


def whole(value: "float | None") -> str:
    return "--" if value is None else str(int(value + 0.5))


def pressure_text(limb: "Record") -> str:
    return whole(limb["systolic"]) + "/" + whole(limb["diastolic"])


def higher_arm(result: "Record") -> "Record | None":
    arms = [
        limb for site, limb in result["limbs"].items() if site.endswith("_arm") and limb["status"] == "ok"
    ]
    return max(arms, key=lambda limb: limb["systolic"]) if arms else None
