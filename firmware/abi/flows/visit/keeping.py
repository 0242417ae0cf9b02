"""Every change to the visit that the device holds, and its way into the flash."""

from abi import const
from abi.cuffs.limits import EXHAUST_MS
from abi.cuffs.sampler import FRAME_MS
from abi.cuffs.supervisor import AlarmError
from abi.drivers.calendar import Calendar
from abi.drivers.clock import ticks_ms
from abi.flows.visit import stored
from abi.flows.visit.held import OpenVisit

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.flows.visit.held import HeldVisit
    from abi.types import Task

# This long after a visit's latest exam, the same patient's next exam begins another visit.
VISIT_MINUTES = const(120)


def copy_of(visit: "Visit") -> "Visit":
    """A copy of the visit with its own "left_out" and "cuffs". Other nested values are never mutated.

    It has no "earlier": the readings at rest are lent to an exam while it runs, and never held or stored.
    """
    copy = visit.copy()
    copy.pop("earlier", None)
    copy["left_out"] = list(visit.get("left_out", ()))
    if "cuffs" in visit:
        copy["cuffs"] = dict(visit["cuffs"])
    return copy


def replace(visit: "Any", by: "Visit") -> None:
    """Replace the visit's contents in place, because several screens share the dict."""
    visit.clear()
    visit.update(copy_of(by))


def has_any(visit: "Visit") -> bool:
    return "first" in visit or any(visit.values())


def keep(device: "Device", visit: "Visit", finished: bool = False) -> None:
    """Hold this visit in place of the last. The write waits only for the cuffs to be empty."""
    held = device.visit
    visit = copy_of(visit) if has_any(visit) else {}
    if visit.get("first") != held.visit.get("first"):
        held.unstored = []
    is_changed = bool(visit or held.visit)
    held.visit, held.finished, held.touched_ms = visit, finished, ticks_ms()
    held.lost = held.restarted = held.abandoned = False
    if is_changed or held.write_waits:
        save_soon(device)


def amend(device: "Device", visit: "Visit") -> None:
    """Change what the visit holds, without taking that for a sign that its patient is still here."""
    device.visit.visit = visit if has_any(visit) else {}
    save_soon(device)


def note_cuffs(device: "Device", moved_to: "Sequence[str | None] | None") -> None:
    """Record each cuff's site. `moved_to` is None if each is on the limb of its label."""
    sites = None if moved_to is None else list(moved_to)
    if sites != device.visit.moved_to:
        device.visit.moved_to = sites
        save_soon(device)


def add_exam(held: "HeldVisit", number: "int | None", finished: bool = True) -> None:
    """Add an exam to the held visit. `number` is None if storing failed, and a new "first" is then 0."""
    visit = held.visit = copy_of(held.visit)
    # The answers are stored with the exam, and follow it if its patient number is corrected.
    visit.pop("answers", None)
    first = visit["first"] = visit.get("first") or number or 0
    if first:
        held.open_visits[first] = OpenVisit(held.touched_ms)
    held.finished, held.awaited, held.unsaved, held.write_waits = finished, None, True, True


def save_soon(device: "Device") -> None:
    """Write the visit's file now, or leave that to `catch_up` if a cuff holds pressure."""
    device.visit.unsaved = device.visit.write_waits = True
    if not device.supervisor.holds_pressure():
        _save(device)


def note_clock_set(device: "Device") -> None:
    """Save the visit with the new time, or after a power cut the change would pass for elapsed time."""
    held = device.visit
    # A board without a clock has it set after each start, which may come days after the held patient left.
    held.abandoned = held.abandoned or held.restarted
    if held.visit or held.open_visits:
        save_soon(device)


def catch_up(device: "Device") -> None:
    """Do a postponed write once the cuffs have settled. A waiting screen calls this every frame."""
    if device.visit.write_waits and device.supervisor.has_settled():
        _save(device)


def insist(device: "Device") -> "Task":
    """Write the visit as soon as the cuffs are empty. Afterwards `unsaved` means that the write failed."""
    supervisor = device.supervisor
    for _ in range(EXHAUST_MS // FRAME_MS):
        if not supervisor.holds_pressure():
            _save(device)
            return
        yield
    supervisor.require_sensors(device.frame)
    cmmhg = list(device.frame.cmmhg)[: len(supervisor.cuffs)]
    raise AlarmError("cannot_zero", cmmhg.index(max(cmmhg)))


def is_open(held: "HeldVisit", first: "int | None") -> bool:
    visit = held.open_visits.get(first or 0)
    return visit is not None and stored.minutes_since(visit.examined_ms) < VISIT_MINUTES


def close_old_visits(device: "Device") -> None:
    """Close the visits that have expired. Ticks measure their age, so setting the clock closes none."""
    held = device.visit
    held.is_recent()
    for first in list(held.open_visits):
        if not is_open(held, first):
            del held.open_visits[first]
            held.write_waits = True
    is_closed = held.visit.get("first") and held.visit["first"] not in held.open_visits
    if is_closed or stored.minutes_since(held.touched_ms) >= VISIT_MINUTES:
        visit = held.visit.copy()
        leave_visit(visit)
        if visit != held.visit:
            amend(device, {} if held.finished and not visit.get("left_out") else visit)


def leave_visit(visit: "Visit") -> None:
    """Take out all that ties the next exam to the earlier ones."""
    visit.pop("first", None)
    visit.pop("refiling_owed", None)
    visit.pop("walked", None)
    visit.pop("answers", None)


def _save(device: "Device") -> None:
    stored.save(device.flash, device.visit, Calendar(device).now())
