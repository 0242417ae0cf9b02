"""A returning patient's earlier exams on the paper. Only exams of one kind are compared."""

from abi import const
from abi.clinical.trend import significant_fall
from abi.drivers.escpos import BOLD, PLAIN
from abi.records.history import History
from abi.records.store import DamagedError
from abi.ui.dates import time_text
from abi.ui.results import common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.drivers.flash import Flash
    from abi.types import Record, Steps, Task
    from abi.ui.paper import Paper

_EARLIER_EXAMS = const(5)
_SIDES = ("right", "left")


def find(flash: "Flash", record: "Record") -> "Steps[list[Record]]":
    """A row for each of the patient's last exams, oldest first and ending in this one; or none at all."""
    patient = record["visit"].get("patient")
    if not patient or not record["result"]["legs"]:
        return []
    history = History(flash)
    before = record["number"] or history.last + 1
    rows: list[Record] = []
    for start in reversed([start for start in history.starts if start < before]):
        in_file = []
        for entry in history.entries(start):
            if entry.patient == patient and entry.number < before:
                try:
                    earlier = entry.record()
                except DamagedError:
                    continue
                if earlier["result"]["exam"] == record["result"]["exam"]:
                    in_file.append(_row(earlier, record))
            yield
        rows = in_file + rows
        if len(rows) >= _EARLIER_EXAMS:
            break
    return rows[-_EARLIER_EXAMS:] + [_row(record, record)] if rows else []


def falls(rows: "list[Record]", record: "Record") -> list[tuple[str, float]]:
    """The limit is known for the resting ankle-brachial index alone."""
    if record["result"]["exam"] == "exercise":
        return []
    found = []
    for side in common.sides(record["result"]):
        fall = significant_fall(record["result"]["legs"][side].get("abi"), [row[side] for row in rows[:-1]])
        if fall:
            found.append((side, fall))
    return found


def table(paper: "Paper", rows: "list[Record]") -> "Task":
    words = paper.words
    yield from paper.heading("paper.trend")
    yield from paper.row("", "%5s %5s" % tuple(words.text("result." + side) for side in _SIDES))
    for row in rows:
        name = time_text(row["time"])[:10] or words.text("paper.number", number=row["number"] or "-")
        indices = "%5s %5s" % tuple(common.index_text(row[side]) for side in _SIDES)
        yield from paper.row(
            name + ("" if row["alike"] else " *"), indices, BOLD if row is rows[-1] else PLAIN
        )
    if not all(row["alike"] for row in rows):
        yield from paper.say("paper.trend_unlike")


def _row(record: "Record", latest: "Record") -> "Record":
    result = record["result"]
    row = {
        side: result["legs"][side].get("tbi", result["legs"][side]["abi"]) if side in result["legs"] else None
        for side in _SIDES
    }
    alike = record["calibrated"] and result.get("method") == latest["result"].get("method")
    return dict(row, number=record["number"], time=record["time"], alike=alike)
