"""What a corrected patient number does to the open visits, and to the one that the device holds."""

from abi import const
from abi.clinical.visit.grouping import first_number
from abi.drivers.clock import ticks_diff
from abi.flows.visit import joining, keeping
from abi.records.history import History
from abi.records.patient_number import same

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import ExamRecord
    from abi.device import Device
    from abi.records.types import PatientNumber
    from abi.types import Steps


def open_visit_for(device: "Device", number: int, patient: "PatientNumber") -> "Steps[int | None]":
    """For an exam that is about to be corrected to `patient`: their open visit, if the exam is as recent."""
    held = device.visit
    recent = [
        first for first in held.open_visits if keeping.is_open(held, first) and not held.is_untimed(first)
    ]
    if patient and first_number(History(device.flash).get(number, brief=True)) in recent:
        for record in (yield from joining.latest_exams(device, patient)):
            if first_number(record) in recent:
                return first_number(record)
            yield
    return None


def corrected(device: "Device", record: "ExamRecord", was_latest: bool = True) -> None:
    """Bring the visits in line with a corrected exam. `was_latest` says that it ended the visit it left."""
    held, patient, uncorrected = device.visit, record["visit"].get("patient"), record.copy()
    uncorrected["corrections"] = record["corrections"][:-1]
    old_first, new_first = first_number(uncorrected) or 0, first_number(record) or 0
    left, joined = held.open_visits.get(old_first), held.open_visits.get(new_first)
    if left and joined:
        joined.has_walked = joined.has_walked or left.has_walked and was_latest
        if ticks_diff(left.examined_ms, joined.examined_ms) > 0:
            joined.examined_ms = left.examined_ms
    visit = keeping.copy_of(held.visit)
    known, was = visit.get("patient"), record["corrections"][-1]["was"]
    has_lost_it = visit.get("first") == old_first and (not (known and was) or same(known, was))
    if has_lost_it and was_latest:  # The patient in the bed is the one whose number was wrong.
        visit.pop("patient", None)
        if patient:
            visit["patient"], visit["first"] = patient, new_first
        else:
            keeping.leave_visit(visit)
    if has_lost_it or same(known, patient):
        held.interruptions += 1
        # With the exam, the held patient may have gained a visit or a limb to leave out.
        held.recall_owed = held.recall_owed or same(visit.get("patient"), patient)
    keeping.amend(device, visit)
