"""The Ready screen. Its second line has the date, unless something matters more."""

from abi import const
from abi.drivers.buttons import STOP
from abi.drivers.calendar import Calendar
from abi.drivers.hd44780 import COLUMNS
from abi.flows import sending
from abi.flows.visit import keeping, waiting
from abi.records import calibration
from abi.records.history import History
from abi.ui.dates import time_text
from abi.ui.layout import spread, tail

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Steps

_REDRAW_FRAMES = const(200)
_WARN_EXAMS_AHEAD = const(10)


def run(device: "Device") -> "Steps[str | None]":
    """Returns the button that ended it, or None for a scan."""
    return sending.behind(device, waiting.until_scan(device, _show(device)))


def _show(device: "Device") -> "Steps[str]":
    device.state = "ready"
    _disarm_after_refusal(device)
    calibrated_on = calibration.calibrated_on(device.flash, device.profile["cuffs"])
    room = History(device.flash).room(device.remote is not None)
    calendar, time = Calendar(device), None
    while True:
        time, time_before = calendar.now(), time
        keeping.close_old_visits(device)
        lines = device.words.lines("home.ready")
        battery = device.words.text("home.battery", percent=device.battery.percent())
        lines[0] = spread(lines[0], battery, COLUMNS)
        lines[1] = _notice(device, room, None if time == time_before else time, calibrated_on)
        lines[2] = _resumed(device) or lines[2]
        device.lcd.show(lines)
        for _ in range(_REDRAW_FRAMES):
            keeping.catch_up(device)
            yield
            if device.key and device.key != STOP:
                return device.key


def _disarm_after_refusal(device: "Device") -> None:
    """After a refused scan, drop the held patient's number and exams, but keep the left-out limbs.

    Scanning the patient's own wristband brings the rest back from the history.
    """
    held = device.visit
    if held.refusal and "patient" in held.visit:
        visit = keeping.copy_of(held.visit)
        del visit["patient"]
        keeping.leave_visit(visit)
        keeping.amend(device, visit if visit["left_out"] else {})


def _resumed(device: "Device") -> str:
    """The line that says what Start does, or "" if it simply begins a new patient's exam."""
    held = device.visit
    if not held.visit or held.finished and not held.visit.get("left_out"):
        return ""
    if held.finished or held.lost or held.refusal:
        return device.words.text("home.ask_whose")
    if "patient" not in held.visit:
        return device.words.text("home.resume")
    start = device.words.text("home.start") + " "
    return start + tail(str(held.visit["patient"]), COLUMNS - len(start))


def _notice(device: "Device", room: int, time: "list[int] | None", calibrated_on: "list[int] | None") -> str:
    words, held = device.words, device.visit
    if held.refusal:
        return words.text("visit." + held.refusal)
    if held.unseen:
        return words.text("home.unseen")
    if not device.is_calibrated():
        return words.text("home.uncalibrated")
    if room <= _WARN_EXAMS_AHEAD:
        return words.text("home.history_room", exams=room)
    if device.remote not in (None, "waiting", "sent"):
        return words.text("home.not_sent")
    if calibration.is_due(calibrated_on, time):
        return words.text("home.calibration_due")
    return time_text(time) or words.text("home.no_date")
