"""After an exam: show the result first, then store it, then print it."""

from abi.records import history
from abi.ui import sounds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Record, Task


def run(device: "Device", result: "Record", visit: "Record") -> "Task":
    record = {
        "number": None,
        "time": None,
        "calibrated": device.is_calibrated(),
        "visit": visit,
        "result": result,
    }
    device.record, device.result_on_screen = record, True
    device.lcd.show(device.load("ui.result_screens").pages(device.words, record)[0])
    device.buzzer.play(sounds.DONE)
    while device.lcd.is_painting():
        yield
    try:
        history.add(device.flash, record)
    except (OSError, ValueError):
        device.supervisor.raise_alarm("storage_failed")
    device.print_job = device.load("ui.report").job(device, record)
