"""The time that the power was off, which the chip's ticks cannot count, and which may have ended a visit.

Only a clock that ran all through it can tell. One that is set afterwards may differ from the last by
summer time or a slip of the finger, and must not make the device forget a finding.
"""

from abi import const
from abi.drivers.buttons import START, STOP, UP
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
            visit.examined_ms = stored.ticks_before(off_minutes, visit.examined_ms)
    elif not device.resumed:  # A restart of the interpreter takes only seconds.
        for visit in held.open_visits.values():
            visit.is_timed = False


def settle(device: "Device", visit: "Visit", latest: "LatestExam") -> "Steps[bool]":
    """Have the nurse say whether the exam joins a visit of unknown age. False if she goes back.

    A visit that is not joined stays open, in case she or the clock was wrong.
    """
    device.state, words = "setup", device.words
    lines = words.lines("visit.how_old", number=latest["number"], patient=text_of(visit.get("patient")))
    screens = [lines + [keys] for keys in words.lines("visit.how_old_keys")]
    pressed = yield from take_turns(device, screens, _TURN_FRAMES)
    if pressed == STOP:
        return False
    minutes = _minutes_since(device, latest["time"])
    if pressed == UP or pressed == START and goes_on_in_doubt(latest["has_concern"], minutes):
        device.visit.open_visits[visit["first"]].is_timed = True
    else:
        keeping.leave_visit(visit)
    keeping.keep(device, visit)
    return True


def goes_on_in_doubt(has_concern: bool, minutes: "int | None") -> bool:
    """Whether an exam joins a visit when nobody knows the time between them. `minutes` is the clock's guess.

    It joins only a visit with a concern: so no finding is lost, and no old reading completes an all-clear.
    """
    return has_concern and abs(minutes or 0) < _SURELY_OVER_MINUTES


def minutes_between(one: "list[int] | None", other: "list[int] | None") -> "int | None":
    """From one time of the clock to another. None if it was unset at either."""
    return _minutes(other) - _minutes(one) if one and other else None


def _minutes_since(device: "Device", then: "list[int] | None") -> "int | None":
    """None also if the clock has gone back."""
    minutes = minutes_between(then, Calendar(device).now()) if then else None
    return None if minutes and minutes < 0 else minutes


def _minutes(time: list[int]) -> int:
    """The time in minutes since the start of the century."""
    year, month = time[0] % 100, time[1]
    leap_days = (year + (4 if month > 2 else 3)) // 4
    days = 365 * year + leap_days + _DAYS_BEFORE_MONTH[month - 1] + time[2]
    return (24 * days + time[3]) * 60 + time[4]
