"""The Ready screen. Its second line has the date, unless something matters more."""

from abi import const
from abi.drivers.buttons import STOP
from abi.drivers.calendar import Calendar
from abi.drivers.hd44780 import COLUMNS
from abi.records.history import History
from abi.ui.dates import time_text
from abi.ui.layout import spread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Steps

_REDRAW_FRAMES = const(200)
_WARN_EXAMS_AHEAD = const(10)


def run(device: "Device") -> "Steps[str]":
    """Returns the button that ended it."""
    device.state = "ready"
    room = History(device.flash).room(device.remote is not None)
    calendar, time = Calendar(device), None
    while True:
        time, time_before = calendar.now(), time
        lines = device.words.lines("home.ready")
        battery = device.words.text("home.battery", percent=device.battery.percent())
        lines[0] = spread(lines[0], battery, COLUMNS)
        lines[1] = _notice(device, room, None if time == time_before else time)
        device.lcd.show(lines)
        for _ in range(_REDRAW_FRAMES):
            yield
            if device.key and device.key != STOP:
                return device.key


def _notice(device: "Device", room: int, time: "list[int] | None") -> str:
    words = device.words
    if not device.is_calibrated():
        return words.text("home.uncalibrated")
    if room <= _WARN_EXAMS_AHEAD:
        return words.text("home.history_room", exams=room)
    if device.remote not in (None, "waiting", "sent"):
        return words.text("home.not_sent")
    return time_text(time) or words.text("home.no_date")
