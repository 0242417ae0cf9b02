"""A leg's index from visit to visit. Only a patient's exams of one kind are compared."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record

EARLIER_EXAMS = 5
SIGNIFICANT_FALL_HUNDREDTHS = 15  # A fall of more than this; unconfirmed against its source.


def index_key(leg: "Record") -> str:
    """Under which key the index stands that this leg was judged by."""
    for key in ("tbi", "wrist_ankle_index", "finger_toe_index"):
        if leg["abi"] is None and key in leg:
            return key
    return "abi"


def category(leg: "Record") -> str:
    """Of that index."""
    return str(leg["step_category" if index_key(leg).endswith("_index") else "category"])


def comparable(earlier: "Record", latest: "Record") -> bool:
    return bool(earlier["result"]["legs"] and earlier["result"]["exam"] == latest["result"]["exam"])


def row(record: "Record", latest: "Record") -> "Record":
    """What the trend of `latest` shows of an exam: for each leg, the index of the latest one's kind."""
    result, latest_legs = record["result"], latest["result"]["legs"]
    alike = record["calibrated"] and result.get("method") == latest["result"].get("method")
    shown = {"number": record["number"], "time": record["time"], "alike": alike, "right": None, "left": None}
    for side, leg in result["legs"].items():
        shown[side] = leg.get(index_key(latest_legs.get(side, leg)))
    return shown


def with_trend(record: "Record", rows: "list[Record]") -> "Record":
    """A copy with "trend" and "falls", given the rows of the patient's earlier exams, oldest first."""
    rows, result, falls = rows[-EARLIER_EXAMS:], record["result"], {}
    for side, leg in result["legs"].items():
        fall = significant_fall(leg["abi"], [earlier[side] for earlier in rows])
        if fall and result["exam"] != "exercise":  # The limit is for the resting ankle-brachial index alone.
            falls[side] = fall
    return dict(record, trend=rows + [row(record, record)] if rows and result["legs"] else [], falls=falls)


def significant_fall(index: "float | None", earlier: "list[float | None]") -> "float | None":
    """How far the index lies below the highest earlier one, so that a slow decline shows too."""
    known = [value for value in earlier if value is not None]
    if index is None or not known:
        return None
    hundredths = round(100 * max(known)) - round(100 * index)
    return hundredths / 100 if hundredths > SIGNIFICANT_FALL_HUNDREDTHS else None
