"""Finding a visit's exams in the history, an entry a frame. It needs none of the code that judges them."""

from abi import const
from abi.clinical.visit import grouping
from abi.records.patient_number import same
from abi.records.search import numbers_of
from abi.records.store import DamagedError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from abi.clinical.visit.types import ExamRecord
    from abi.records.history import History
    from abi.records.types import PatientNumber
    from abi.types import Steps

# All that the judgement reads of a limb. The rest would triple the heap that a visit takes.
_JUDGED_KEYS = const(("status", "systolic", "diastolic", "pulse_rate", "above_mmhg", "thresholds"))
# A visit lasts two hours at most, and no exam with its set-up is under two minutes.
_LONGEST_VISIT_EXAMS = const(60)


def exams_of(history: "History", record: "ExamRecord", later: bool = False) -> "Steps[list[ExamRecord]]":
    """The visit's exams up to `record`, which need not be stored, or with `later` all of them.

    The other exams come without their traces.
    """
    first, own = grouping.first_number(record), record["number"] or history.last + 1
    if first is None or grouping.follows_unstored(record):
        return grouping.alone(record)
    patient, linked = record["visit"].get("patient"), []
    numbers = list(range(max(first, history.numbers().start), own))
    if patient:  # A correction may have moved an exam from before the visit's first into it.
        numbers[:0] = yield from numbers_of(history, patient, first - _LONGEST_VISIT_EXAMS, min(first, own))
    for number in numbers:
        other = _linked(history, number, first)
        linked += [other] if other else []
        yield
    linked.append(record)
    if later:
        linked += yield from _later(history, own, first, patient)
    visits = grouping.by_patient(linked, same)
    exams = [visit for visit in visits if any(each is record for each in visit)][0]
    has_first = any(each["number"] == first for each in linked) or _read(history, first)
    return exams if has_first else grouping.with_stand_in(exams)


def _later(
    history: "History", own: int, first: int, patient: "PatientNumber | None"
) -> "Steps[list[ExamRecord]]":
    """The visit's exams after `own`: those that follow directly, or rejoin it by the patient's number."""
    theirs = (yield from numbers_of(history, patient, own)) if patient else []
    found, is_unbroken = [], True
    for number in range(own + 1, min(own + _LONGEST_VISIT_EXAMS, history.last) + 1):
        if is_unbroken or number in theirs:
            other = _linked(history, number, first)
            found += [other] if other else []
            is_unbroken = is_unbroken and bool(other)
            yield
    return found


def _linked(history: "History", number: int, first: int) -> "ExamRecord | None":
    """The exam, if it can be read and the device took it as part of the visit that began with `first`."""
    record = _read(history, number)
    if not record or grouping.first_number(record) != first:
        return None
    limbs: Any = record["result"]["limbs"]
    for site in list(limbs):
        limbs[site] = {key: limbs[site][key] for key in _JUDGED_KEYS if key in limbs[site]}
    return record


def _read(history: "History", number: int) -> "ExamRecord | None":
    try:
        return history.get(number, traces=False)
    except DamagedError:
        return None
