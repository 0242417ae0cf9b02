"""Correcting a stored exam's patient number. `run` is the dialogue for the buttons."""

from abi import const, stages
from abi.cuffs.supervisor import AlarmError
from abi.drivers import chip
from abi.records import correction
from abi.records.history import History
from abi.records.patient_number import text_of
from abi.ui.widgets import agree, choose, confirm

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Literal

    from abi.device import Device
    from abi.records.types import PatientNumber
    from abi.types import Steps


def run(device: "Device", number: int, was: "PatientNumber", patient: "PatientNumber") -> "Steps[bool]":
    """Returns whether the nurse wants to open the corrected exam."""
    if text_of(patient) == text_of(was):
        yield from confirm(device, "history.unchanged")
        return False
    visit = yield from correction.visit_of(History(device.flash), number)
    numbers = yield from _which_exams(device, number, visit)
    none = device.words.text("history.no_number")
    if not (numbers and (yield from agree(device, "history.change", was=was or none, now=patient or none))):
        return False
    device.show("history.correcting")
    try:
        for each in numbers:
            yield from apply(device, each, patient, "keys", visit)
    except ValueError:  # The stored exam is damaged.
        yield from confirm(device, "history.not_corrected")
        return False
    except OSError:
        raise AlarmError("storage_failed")
    return (yield from confirm(device, "history.was_corrected"))


def apply(
    device: "Device", number: int, patient: "PatientNumber", by: "Literal['keys', 'usb']", visit: list[int]
) -> "Steps[bool]":
    """Correct one exam of `visit`, in the flash and in memory. False if it had that number already."""
    refiling = stages.load("flows.visit.refiling")
    record = yield from refiling.refile(device, number, patient, by)
    if not record:
        return False
    refiling.corrected(device, record, number == visit[-1])
    del record
    is_showing = device.result_on_screen
    if chip.is_heap_small():  # There is no room to judge the latest exam again. The history still has it.
        device.record, device.result_on_screen = None, False
    else:
        yield from stages.load("flows.visit.recall").judge_latest_again(device)
    if is_showing:
        device.visit.interruptions += 1
    return True


def _which_exams(device: "Device", number: int, visit: list[int]) -> "Steps[list[int]]":
    """Ask whether to correct the whole visit, or only this exam, which may be the next patient's."""
    words = device.words
    if len(visit) == 1:
        return visit
    labels = [
        words.text("history.whole_visit", first=visit[0], last=visit[-1]),
        words.text("history.only_this", number=number),
    ]
    index = yield from choose(device, words.text("history.which_exams"), labels)
    return [] if index is None else [number] if index else visit
