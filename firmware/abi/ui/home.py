"""The way from the Ready screen through an exam and back."""

from abi.drivers.buttons import START, UP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Record, Steps, Task


def run(device: "Device") -> "Task":
    """One visit. It holds the patient's details, so that none carries over to the next patient."""
    visit: Record = {}
    exam = None
    if device.self_test_passed is None:
        yield from device.open("self_test")
    if not device.result_on_screen:  # Else an alarm has covered it, and it comes back.
        exam = yield from _choose_exam(device, visit)
    while exam or device.result_on_screen:
        if exam:
            if not (yield from device.open("make_room")):
                return
            placement = yield from device.open("exam_setup", exam, visit)
            if not placement or not (yield from device.open("prepare")):
                return
            result = yield from device.open("measure", exam, placement, visit)
            yield from device.open("conclude", result, visit)
        visit = {}
        exam = yield from device.open("sending", "result_screens", visit)


def stopped(device: "Device") -> "Task":
    device.state = "stopped"
    device.show("home.stopped")
    yield
    while device.key is None:
        yield


def _choose_exam(device: "Device", visit: "Record") -> "Steps[str | None]":
    pressed = yield from device.open("sending", "ready")
    if pressed == START:
        return "abi"
    if pressed == UP:
        exam: str | None = yield from device.open("menu", visit)
        return exam
    yield from device.open("reprint")
    return None
