"""The visit's file. Without a file there is no visit; with a bad one, every limb is left out."""

from abi import const
from abi.drivers.clock import ticks_add, ticks_diff, ticks_ms
from abi.flows.visit.held import OpenVisit
from abi.flows.visit.limbs import LIMBS
from abi.records import store

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.drivers.flash import Flash
    from abi.flows.visit.held import HeldVisit
    from abi.flows.visit.types import VisitFile

FILE_NAME = "visit"
FORMAT_VERSION = 2
_MINUTE_MS = const(60_000)
_DAY_MINUTES = const(1440)


def decode(raw: bytes) -> "VisitFile":
    data: VisitFile = store.decode(FILE_NAME, 1 if store.version_of(raw) == 1 else FORMAT_VERSION, raw)
    visit = data.get("visit")
    left_out = visit.get("left_out", []) if isinstance(visit, dict) else None
    if not isinstance(left_out, list) or any(limb not in LIMBS for limb in left_out):
        raise store.DamagedError("the visit does not say which limbs are left out")
    return data


def load(flash: "Flash", held: "HeldVisit") -> "list[int] | None":
    """Fill in `held` as it was when the file was written. Returns what the clock showed then."""
    try:
        data: VisitFile = store.load(flash, FILE_NAME, decode)
    except store.DamagedError:
        _lose(held)
        held.moved_to = []  # With the file damaged, the cuffs' places are unknown too.
        return None
    _migrate_version_1(data)
    held.visit, held.moved_to = data.get("visit", {}), data.get("moved_to")
    held.finished, held.lost = data.get("finished", False), data.get("lost", False)
    held.abandoned, held.awaited = data.get("abandoned", False), data.get("awaited")
    held.recall_owed = data.get("recall_owed", False)
    held.touched_ms = ticks_before(data.get("idle_minutes", 0), ticks_ms())
    for first, age_minutes, *flags in data.get("open_visits", ()):
        held.open_visits[first] = OpenVisit(ticks_before(age_minutes, ticks_ms()), *map(bool, flags))
    return data.get("time")


def save(flash: "Flash", held: "HeldVisit", now: "list[int] | None" = None) -> None:
    """Write the visit's file. If a start's first write fails, the file may be stale: the visit is lost."""
    is_first, held.flash_tried, held.write_waits = not held.flash_tried, True, False
    data: VisitFile = {
        "visit": held.visit,
        "finished": held.finished,
        "lost": held.lost,
        "moved_to": held.moved_to,
        "time": now,
        "abandoned": not held.is_recent(),
        "recall_owed": held.recall_owed,
        "awaited": held.awaited,
        "idle_minutes": minutes_since(held.touched_ms),
        "open_visits": [
            [first, minutes_since(visit.examined_ms), visit.is_timed, visit.has_walked]
            for first, visit in held.open_visits.items()
        ],
    }
    is_needed = held.visit or held.moved_to is not None or held.open_visits or held.awaited
    try:
        if is_needed or is_first:
            flash.write(FILE_NAME, store.encode(FILE_NAME, FORMAT_VERSION, data))
        if not is_needed and FILE_NAME in flash.names():
            flash.remove(FILE_NAME)
        held.unsaved = False
    except OSError:
        if is_first:
            _lose(held)


def minutes_since(at_ms: int) -> int:
    """Minutes since `at_ms`, at most a day. A time from before the ticks wrapped counts as a day too."""
    # Rounded to the nearest, or a visit would grow younger at every restart.
    minutes = (ticks_diff(ticks_ms(), at_ms) + _MINUTE_MS // 2) // _MINUTE_MS
    return minutes if 0 <= minutes < _DAY_MINUTES else _DAY_MINUTES


def ticks_before(minutes: int, at_ms: int) -> int:
    return int(ticks_add(at_ms, -min(minutes, _DAY_MINUTES) * _MINUTE_MS))


def _migrate_version_1(data: "VisitFile") -> None:
    """Replace version 1's copy of the findings with the first exam's number, which leads to them."""
    visit = data.get("visit", {})
    # Version 1 did not take a patient's left-out limbs from the history.
    data.setdefault("recall_owed", "patient" in visit)
    earlier = visit.pop("earlier", None)
    first = earlier and earlier.get("number")
    if earlier and first:
        visit["first"], data["open_visits"] = first, [[first, 0]]
        if "exercise" in earlier.get("done", ()):
            visit["walked"] = True


def _lose(held: "HeldVisit") -> None:
    held.visit, held.lost, held.abandoned = {"left_out": list(LIMBS)}, True, True
