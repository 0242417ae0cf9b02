"""What a patient's number brings with it from the history: an open visit, and the limbs to leave out."""

from abi import const
from abi.clinical.visit import grouping
from abi.flows.hurry import hurried
from abi.flows.visit import keeping, limbs
from abi.records.history import History
from abi.records.search import numbers_of
from abi.records.store import DamagedError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from abi.clinical.visit.types import ExamRecord, Visit
    from abi.device import Device
    from abi.records.types import PatientNumber
    from abi.types import Steps, Task

_MOST_EXAMS_READ = const(10)


def patient(device: "Device", visit: "Visit") -> "Task":
    """For a visit that has just been given its number: join that patient's open visit, if there is one,
    and leave out the limbs that their history leaves out."""
    has_joined = False
    for record in (yield from latest_exams(device, visit["patient"])):
        then, first = record["visit"], grouping.first_number(record)
        if first and keeping.is_open(device.visit, first) and not has_joined:
            if visit.get("first") and visit["first"] != first:
                visit["refiling_owed"] = True
            else:
                _join(visit, then, first, device.visit.open_visits[first].has_walked)
            has_joined = True
        for limb in then.get("left_out", ()):
            if limb not in visit.get("left_out_why", ()):
                limbs.leave_out(visit, limb, then.get("left_out_why", {}).get(limb, "other"))
        # Older exams need not be read: this one began with the history's limbs left out, so the nurse had
        # freed any that it squeezed. That does not hold for a corrected exam, or one from firmware with no
        # "said".
        if "said" in record and "corrections" not in record:
            return
        yield


def latest_exams(device: "Device", patient: "PatientNumber") -> "Steps[Iterator[ExamRecord]]":
    """The patient's latest exams, newest first. Each is read only when it is asked for."""
    history = History(device.flash)
    numbers = yield from hurried(device, numbers_of(history, patient))
    return readable(history, reversed(numbers[-_MOST_EXAMS_READ:]))


def readable(history: History, numbers: "Iterable[int]") -> "Iterator[ExamRecord]":
    for number in numbers:
        try:
            yield history.get(number, brief=True)
        except DamagedError:
            pass


def _join(visit: "Visit", then: "Visit", first: int, has_walked: bool) -> None:
    """Join `visit` to the open visit that began with exam `first`. Entries in `visit` outrank `then`'s."""
    joined = keeping.copy_of(then)
    keeping.leave_visit(joined)
    for key in ("left_out", "left_out_why", "cuffs"):
        joined.pop(key, None)  # type: ignore[misc]
    joined.update(visit)
    joined["first"] = first
    if has_walked or then.get("walked"):
        joined["walked"] = True
    keeping.replace(visit, joined)
