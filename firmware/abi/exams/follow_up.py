"""Which exams a result calls for next, and what they may know of it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record


def offers(result: "Record") -> list[str]:
    return []


def visit_after(record: "Record") -> "Record":
    """The same patient's details, and under "earlier" the numbers of the exam that is followed up."""
    visit = dict(record["visit"])
    result = record["result"]
    visit["left_out"] = list(visit["left_out"])
    visit["earlier"] = {
        "number": record["number"],
        "limbs": {site: {"systolic": limb["systolic"]} for site, limb in result["limbs"].items()},
        "legs": {
            side: {key: leg[key] for key in ("abi", "category", "refer")}
            for side, leg in result["legs"].items()
        },
    }
    return visit
