"""The time that the power was off, which the chip's ticks cannot count, and which may have ended a visit.

Only a clock that ran all through it can tell. One that is set afterwards may differ from the last by
summer time or a slip of the finger, and must not make the device forget a finding.
"""

from abi import const
from abi.drivers.buttons import DOWN, START, STOP
from abi.drivers.calendar import Calendar
from abi.flows.visit import keeping, stored
from abi.records.patient_number import text_of
from abi.ui.widgets import take_turns

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.flows.visit.types import LatestExam
    from abi.types import Steps

# More than a wrong time zone and a date that is a day out can add up to.
_SURELY_OVER_MINUTES = const(2 * 24 * 60)
_DAYS_BEFORE_MONTH = const((0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334))
_TURN_FRAMES = const(200)


def count(device: "Device", saved_at: "list[int] | None") -> None:
    """At a start, age the visits by the time since their file was written, or note that it is unknown."""
    held, off_minutes = device.visit, _minutes_since(device, saved_at)
    if off_minutes is not None:
        held.touched_ms = stored.ticks_before(off_minutes, held.touched_ms)
    for visit in held.open_visits.values():
        if off_minutes is not None:
            visit.examined_ms = stored.ticks_before(off_minutes, visit.examined_ms)
        elif not device.resumed:  # A restart of the interpreter takes only seconds.
            visit.is_timed = False


def settle(device: "Device", visit: "Visit", latest: "LatestExam") -> "Steps[bool]":
    """Have the nurse say whether a visit of unknown age goes on, and end it if not. False if she goes back.

    If she is not sure, it goes on only if it has a concern: so no finding is lost, and no old reading
    completes an all-clear.
    """
    pressed = DOWN
    if (_minutes_since(device, latest["time"]) or 0) < _SURELY_OVER_MINUTES:
        device.state, words = "setup", device.words
        lines = words.lines("visit.how_old", number=latest["number"], patient=text_of(visit.get("patient")))
        screens = [lines + [keys] for keys in words.lines("visit.keys")]
        pressed = yield from take_turns(device, screens, _TURN_FRAMES)
    if pressed == STOP:
        return False
    if pressed == DOWN or pressed == START and not latest["has_concern"]:
        del device.visit.open_visits[visit["first"]]
        keeping.leave_visit(visit)
    else:
        device.visit.open_visits[visit["first"]].is_timed = True
    device.visit.write_waits = True
    keeping.keep(device, visit)
    return True


def _minutes_since(device: "Device", then: "list[int] | None") -> "int | None":
    """By the clock. None if it is unset or was, or if it has gone back."""
    now = Calendar(device).now()
    minutes = _minutes(now) - _minutes(then) if now and then else -1
    return minutes if minutes >= 0 else None


def _minutes(time: list[int]) -> int:
    """The time in minutes since the start of the century."""
    year, month = time[0] % 100, time[1]
    leap_days = (year + (4 if month > 2 else 3)) // 4
    days = 365 * year + leap_days + _DAYS_BEFORE_MONTH[month - 1] + time[2]
    return (24 * days + time[3]) * 60 + time[4]
