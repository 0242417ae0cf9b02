"""The Ready screen, and the way from it through an exam and back."""

from abi import const
from abi.drivers.buttons import DOWN, START, UP
from abi.drivers.hd44780 import COLUMNS
from abi.ui.layout import spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Record, Steps, Task

_REDRAW_FRAMES = const(200)


def run(device: "Device") -> "Task":
    """One visit. It holds the patient's details, so that none carries over to the next patient."""
    visit: Record = {}
    exam = None
    if device.self_test_passed is None:
        yield from device.open("self_test")
    if not device.result_on_screen:  # Else an alarm has covered it, and it comes back.
        exam = yield from _ready(device, visit)
    while exam or device.result_on_screen:
        if exam:
            placement = yield from device.open("exam_setup", exam, visit)
            if not placement or not (yield from device.open("prepare")):
                return
            result = yield from device.open("measure", exam, placement, visit)
            yield from device.open("conclude", result, visit)
        visit = {}
        exam = yield from device.open("result_screens", visit)


def stopped(device: "Device") -> "Task":
    device.state = "stopped"
    device.show("home.stopped")
    yield
    while device.key is None:
        yield


def _ready(device: "Device", visit: "Record") -> "Steps[str | None]":
    """Returns the exam that the nurse chose, if she chose one."""
    device.state = "ready"
    device.release()
    while True:
        lines = device.words.lines("home.ready")
        battery = device.words.text("home.battery", percent=device.battery.percent())
        lines[0] = spread(lines[0], battery, COLUMNS)
        if not device.is_calibrated():
            lines[1] = device.words.text("home.uncalibrated")
        device.lcd.show(lines)
        for _ in range(_REDRAW_FRAMES):
            yield
            if device.key == START:
                return "abi"
            if device.key == UP:
                exam: str | None = yield from device.open("menu", visit)
                return exam
            if device.key == DOWN:
                yield from device.open("reprint")
                return None
