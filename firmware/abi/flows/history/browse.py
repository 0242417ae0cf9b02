"""The stored exams, from the buttons: find one, read it, print it again, correct it, or erase them all.

Each tool is a stage of its own, since together they would not fit a small heap.
"""

from abi import const, stages
from abi.cuffs.supervisor import AlarmError
from abi.drivers.hd44780 import COLUMNS
from abi.flows.hurry import hurried
from abi.ui.layout import spread
from abi.ui.widgets import agree, choose, confirm, enter_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from abi.device import Device
    from abi.records.history import History
    from abi.records.types import PatientNumber
    from abi.types import Steps, Task


def run(device: "Device") -> "Task":
    tools = (
        ("latest", latest),
        ("by_number", _by_number),
        ("by_patient", _by_patient),
        ("correct", _correct),
        ("erase", _erase),
    )
    index: int | None = 0
    while True:
        device.state = "history"
        count = len(_history(device).numbers())
        if not count:
            yield from confirm(device, "history.empty")
            return
        title = spread(device.words.text("menu.history"), str(count), COLUMNS)
        labels = [device.words.text("history." + name) for name, _ in tools]
        index = yield from choose(device, title, labels, index or 0)
        if index is None:
            return
        yield from tools[index][1](device)


def latest(device: "Device") -> "Task":
    device.state = "history"
    return _leaf_through(device, _history(device).numbers(), -1)


def _by_number(device: "Device") -> "Task":
    numbers = _history(device).numbers()
    title = device.words.text("history.which", first=numbers[0], last=numbers[-1])
    number = yield from enter_number(device, title, numbers[-1], len(str(numbers[-1])))
    if number is not None:
        yield from _leaf_through(device, numbers if number in numbers else (), number - numbers[0])


def _by_patient(device: "Device") -> "Task":
    patient = yield from _enter_patient(device, "setup.patient", "")
    if patient:
        device.show("history.searching")
        numbers = yield from hurried(
            device, stages.enter("records.search").numbers_of(_history(device), patient)
        )
        yield from _leaf_through(device, numbers, -1)


def _correct(device: "Device") -> "Task":
    return _leaf_through(device, _history(device).numbers(), -1, correcting=True)


def _leaf_through(device: "Device", numbers: "Sequence[int]", first: int, correcting: bool = False) -> "Task":
    if not numbers:
        yield from confirm(device, "history.none_found")
        return
    keys = "history.pick_keys" if correcting else "history.keys"
    index: int | None = first
    while True:
        index = yield from stages.enter("flows.history.history_cards").pick(device, numbers, index or 0, keys)
        if index is None:
            return
        if not correcting or (yield from _correct_exam(device, numbers[index])):
            # On a small heap, the names that the history's code leaves behind would crowd out the paper.
            yield from stages.load("flows.restart").if_heap_is_small(
                device, "stored", {"first": numbers[index]}
            )
            device.state = "history"
            device.show("history.searching")
            shown = yield from stages.load("flows.visit.recall").judged(
                device, _history(device).get(numbers[index])
            )
            device.slip_printed = None
            yield from stages.enter("flows.exam.result_screens").browse(device, shown)
            del shown


def _correct_exam(device: "Device", number: int) -> "Steps[bool]":
    was = _history(device).get(number, brief=True)["visit"].get("patient", "")
    patient = yield from _enter_patient(device, "history.right_number", was)
    if patient is None:
        return False
    return (yield from stages.enter("flows.history.correction").run(device, number, was, patient))


def _erase(device: "Device") -> "Task":
    if not (yield from stages.enter("flows.settings.pin_gate").Gate(device).passes()):
        return
    history = _history(device)
    unsent = len(history.owed()) if device.remote else 0
    key = "history.erase_unsent" if unsent else "history.erase_all"
    if not (yield from agree(device, key, exams=len(history.numbers()), unsent=unsent)):
        return
    device.show("history.erasing")
    try:
        yield from history.erase()
    except OSError:
        raise AlarmError("storage_failed")
    device.record = None
    stages.load("flows.visit.patient_entry").erased(device)


def _enter_patient(device: "Device", key: str, present: "PatientNumber") -> "Steps[PatientNumber | None]":
    return stages.enter("flows.visit.patient_entry").enter_patient(device, device.words.text(key), present)


def _history(device: "Device") -> "History":
    return stages.load("records.history").History(device.flash)
