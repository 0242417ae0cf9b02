"""Filing stored exams under their right patient, and what that does to the open visits and the held one."""

from abi import const, stages
from abi.clinical.visit.grouping import first_number
from abi.drivers.clock import ticks_diff
from abi.flows.visit import joining, keeping
from abi.flows.visit.held import OpenVisit
from abi.flows.visit.time_off import goes_on_in_doubt, minutes_between
from abi.records import correction, linking
from abi.records.history import History
from abi.records.patient_number import same

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Literal

    from abi.clinical.visit.types import ExamRecord, Visit
    from abi.device import Device
    from abi.flows.visit.held import HeldVisit
    from abi.records.types import PatientNumber
    from abi.types import Steps, Task


def refile(
    device: "Device", number: int, patient: "PatientNumber", by: "Literal['keys', 'usb']"
) -> "Steps[ExamRecord | None]":
    """Correct an exam, into that patient's visit if it belongs there. None if it has that number already."""
    joins = (yield from _visit_to_join(device, number, patient)) if patient else None
    record = yield from correction.correct(device, number, patient, by, joins)
    if record:
        device.slip_printed = None
        _keep_open(device.visit, _first_before(record), first_number(record) or 0)
    return record


def give_number(device: "Device", visit: "Visit") -> "Task":
    """For a visit that had no number, and has got that of a patient with an open visit: move its exams there.

    Otherwise the next exam would have to leave one of the two visits behind.
    """
    device.show("history.correcting")
    named = keeping.copy_of(visit)
    del named["refiling_owed"]
    try:
        history = History(device.flash)
        for record in joining.readable(history, range(visit["first"], history.last + 1)):
            if first_number(record) == visit["first"] and not record["visit"].get("patient"):
                yield from refile(device, record["number"] or 0, visit["patient"], "keys")
            yield
        del named["first"]
        yield from joining.patient(device, named)
    except (OSError, ValueError):
        pass  # A worn flash must not stop an exam, which then stays with the visit that had no number.
    keeping.replace(visit, named)
    keeping.keep(device, visit)


def corrected(device: "Device", record: "ExamRecord", was_latest: bool = True) -> None:
    """Bring the held visit in line with a corrected exam. `was_latest`: it ended the visit that it left."""
    held, patient = device.visit, record["visit"].get("patient")
    old_first, new_first = _first_before(record), first_number(record) or 0
    if was_latest and old_first in held.open_visits and held.open_visits[old_first].has_walked:
        held.open_visits[new_first].has_walked = True
    visit = keeping.copy_of(held.visit)
    known, was = visit.get("patient"), record["corrections"][-1]["was"]
    has_lost_it = visit.get("first") == old_first and (not (known and was) or same(known, was))
    if has_lost_it and was_latest:  # The patient in the bed is the one whose number was wrong.
        visit.pop("patient", None)
        visit.pop("refiling_owed", None)
        if patient:
            visit["patient"], visit["first"] = patient, new_first
        else:
            keeping.leave_visit(visit)
    if has_lost_it or same(known, patient):
        held.interruptions += 1
        # With the exam, the held patient may have gained a visit or a limb to leave out.
        held.recall_owed = held.recall_owed or same(visit.get("patient"), patient)
    keeping.amend(device, visit)


def _visit_to_join(device: "Device", number: int, patient: "PatientNumber") -> "Steps[int | None]":
    """The first exam of the patient's visit that this exam was part of, by the clock or by the ticks."""
    held, history = device.visit, History(device.flash)
    record = history.get(number, brief=True)
    for other in (yield from joining.latest_exams(device, patient)):
        firsts = first_number(record), first_number(other)
        minutes = minutes_between(other["time"], record["time"])
        if minutes and abs(minutes) < keeping.VISIT_MINUTES:  # With no time between, the clock stood still.
            return firsts[1]
        if all(keeping.is_open(held, first) for first in firsts):
            if not any(map(held.is_untimed, firsts)):
                return firsts[1]
            # Nobody can be asked over USB, so this is decided as for a nurse who is not sure.
            earlier = history.get(min(number, other["number"] or 0), traces=False)
            exams = yield from linking.exams_of(history, earlier, later=True)
            if goes_on_in_doubt(stages.load("flows.visit.recall").has_concern(exams), minutes):
                return firsts[1]
        yield
    return None


def _first_before(record: "ExamRecord") -> int:
    """The first exam of the visit that the record was in before its latest correction."""
    uncorrected = record.copy()
    uncorrected["corrections"] = record["corrections"][:-1]
    return first_number(uncorrected) or 0


def _keep_open(held: "HeldVisit", old_first: int, new_first: int) -> None:
    """A visit that gains an exam stays open for as long as the one that lost it."""
    left = held.open_visits.get(old_first)
    if left:
        joined = held.open_visits.setdefault(new_first, OpenVisit(left.examined_ms))
        joined.is_timed = joined.is_timed and left.is_timed
        if ticks_diff(left.examined_ms, joined.examined_ms) > 0:
            joined.examined_ms = left.examined_ms
