"""Correcting the patient's number of a stored exam. The old version stays, and the new one names it.

No judgement is stored, so none has to be undone: whatever shows the exam next judges its visit again.
"""

from abi import const
from abi.drivers.calendar import Calendar
from abi.records import linking
from abi.records.history import History
from abi.records.patient_number import text_of
from abi.records.search import numbers_of
from abi.records.store import DamagedError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Literal

    from abi.clinical.visit.types import Correction, ExamRecord
    from abi.device import Device
    from abi.records.types import PatientNumber
    from abi.types import Steps


def visit_of(history: History, number: int) -> "Steps[list[int]]":
    """The numbers of the exams in the visit that this exam belongs to."""
    try:
        exams = yield from linking.exams_of(history, history.get(number, brief=True), later=True)
    except DamagedError:
        return [number]
    return [record["number"] or 0 for record in exams if "floor" not in record]


def correct(
    device: "Device",
    number: int,
    patient: "PatientNumber",
    by: "Literal['keys', 'usb']",
    joins: "int | None" = None,
) -> "Steps[ExamRecord | None]":
    """Store the exam's corrected version and return it; None if it has that patient number already.

    An empty `patient` removes the number. `joins` is the first exam of that patient's visit, if this exam
    belongs in it.
    """
    history = History(device.flash)
    was, versions = history.get(number, brief=True)["visit"].get("patient"), _versions(history, number)
    if text_of(was) == text_of(patient):
        return None
    time = yield from Calendar(device).checked_now()
    changed = yield from _judged_with(history, number, (was, patient))
    while device.supervisor.holds_pressure() or device.print_job:
        yield
    history = History(device.flash)
    if _versions(history, number) != versions:
        raise ValueError("exam %d has just been corrected or removed" % number)
    record = history.get(number)
    trace: Correction = {"time": time and time[:5], "was": was, "now": patient or None, "by": by}
    if joins:
        trace["joins"] = joins
    _apply(record, record.get("corrections", []) + [trace])
    # Queue before writing, because after a power cut an exam is better sent twice than never.
    history.send_again(changed)
    history.amend(record)
    device.remote = device.remote and "waiting"
    return record


def _judged_with(
    history: History, number: int, patients: "tuple[PatientNumber | None, ...]"
) -> "Steps[list[int]]":
    """The exams whose judgement the correction changes: this one, and its visit's and patients'
    later ones."""
    numbers = {each for each in (yield from visit_of(history, number)) if each >= number}
    for patient in patients:
        if patient:
            numbers.update((yield from numbers_of(history, patient, number)))
    return sorted(numbers)


def _versions(history: History, number: int) -> int:
    return sum(1 for entry in history.entries(history.start_of(number)) if entry.number == number)


def _apply(record: "ExamRecord", corrections: "list[Correction]") -> None:
    record["corrections"] = corrections
    patient = corrections[-1]["now"]
    if patient:
        record["visit"]["patient"] = patient
    else:
        record["visit"].pop("patient", None)
