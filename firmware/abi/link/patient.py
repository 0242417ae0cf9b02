"""`patient TEXT` gives the next patient's number. `correct EXAM [TEXT]` corrects a stored exam's."""

from abi import const, stages
from abi.flows.visit import scans
from abi.records import wristband
from abi.records.history import History

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.device import Device
    from abi.link.types import Caller, Reply
    from abi.types import Steps, Task

# The reply waits until the screen has taken the number, and heeds a button again.
_SHOWING_FRAMES = const(40)


def give(link: "Caller", argument: str) -> "Task":
    refusal = scans.give(link.device, argument)
    reply = {"error": refusal} if refusal else {"patient": link.device.visit.heard}
    for _ in range(_SHOWING_FRAMES):
        yield
    yield from link.send(reply)


def correct(link: "Caller", argument: str) -> "Task":
    device = link.device
    reply: Reply = {"error": "a cuff holds pressure, or an exam is under way"}
    steps = _correct(device, argument)
    try:
        # Give up if an exam begins, since reading the history would lose frames. Only the last step writes.
        while not (device.cycle or device.state == "zero" or device.supervisor.holds_pressure()):
            steps.send(None)
            yield
    except StopIteration as stop:
        reply = stop.value
    except ValueError as error:
        reply = {"error": str(error)}
    except MemoryError:
        reply = {"error": "it has too little memory; try again at its Ready screen, or from its buttons"}
    except OSError:
        reply = {"error": "the flash is full, or takes no writes"}
    yield from link.send(reply)


def _correct(device: "Device", argument: str) -> "Steps[Reply]":
    exam, _, text = argument.partition(" ")
    if not exam.isdigit():
        raise ValueError("correct takes an exam's number and a patient's")
    patient = wristband.in_format(text, scans.patient_format(device)) if text else ""
    history, number = History(device.flash), int(exam)
    if number not in history.numbers():
        raise ValueError("no exam %d is stored" % number)
    was = history.get(number, brief=True)["visit"].get("patient")
    visit = yield from stages.load("records.correction").visit_of(history, number)
    changed = yield from stages.load("flows.history.correction").apply(device, number, patient, "usb", visit)
    return {"number": number, "was": was, "patient": patient or None, "changed": changed, "visit": visit}
