"""Tells heartbeats from knocks, movement and noise, by their shape, their height and their timing."""

from abi import const
from abi.core.arrays import floats, median, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat

_CREST = const(22)  # samples of a shape that hold the foot and the peak at any rate
_LEAST_LIKENESS = 0.6
_IN_STEP_MS = const(110)


def shape_of(beat: "Beat") -> "Array":
    return floats(np.frombuffer(beat.shape, dtype=np.uint8))


def likenesses(beats: "list[Beat]") -> "Steps[list[int]]":
    """Each beat's correlation in percent with the more similar of its neighbours.

    Neighbours, because a true pulse changes its shape as the cuff falls.
    """
    found = [0] * len(beats)
    before = None
    before_energy = 1.0
    for at, beat in enumerate(beats):
        crest = floats(np.frombuffer(beat.shape, dtype=np.uint8, count=_CREST))
        crest -= np.mean(crest)
        energy = np.dot(crest, crest) + 1
        if before is not None:
            found[at] = int(100 * np.dot(crest, before) / (energy * before_energy) ** 0.5)
            found[at - 1] = max(found[at - 1], found[at])
        before, before_energy = crest, energy
        if at % 4 == 3:
            yield
    return found


def without_outliers(beats: "list[Beat]") -> "Steps[list[Beat]]":
    """Drop the beats that tower over those around them, or sink below both sides."""
    heights = [beat.height_ummhg for beat in beats]
    last = len(beats) - 1
    if last < 4:
        return beats
    kept = []
    for at, height in enumerate(heights):
        start = max(0, min(at - 2, last - 4))
        around = sorted(heights[start : start + 5])
        if 0 < at < last:
            lower = min(heights[at - 1], heights[at + 1])
            higher = max(heights[at - 1], heights[at + 1])
            sound = 10 * height > 6 * min(lower, around[2]) and (
                10 * height < 14 * higher
                and height < 2 * around[2]
                or heights[at - 1] < height < heights[at + 1]
            )
        else:
            beside = heights[1 if at == 0 else last - 1]
            sound = beside < 2 * height < 3 * min(beside, around[2])
        if sound:
            kept.append(beats[at])
        if at % 8 == 7:
            yield
    return kept


def pair_up(beats: "list[Beat]", clock: "list[Beat]") -> "list[int | None]":
    """How long after the clock's nearest beat each beat came, or None where the clock has none to offer."""
    lags: "list[int | None]" = []
    at = 0
    for beat in beats:
        time_ms = beat.time_ms
        while at + 1 < len(clock) and clock[at + 1].time_ms <= time_ms + 100:
            at += 1
        lag_ms = time_ms - clock[at].time_ms
        lags.append(lag_ms if -100 <= lag_ms < clock[at].interval_ms - 100 else None)
    return lags


def in_step(beats: "list[Beat]", clock: "list[Beat]") -> "list[Beat]":
    """Drop the beats that another limb's clear pulse shows to be no heartbeats."""
    lags = pair_up(beats, clock)
    known = [lag for lag in lags if lag is not None]
    if len(known) < 6:
        return beats
    usual_ms = median(known)
    kept = [beat for beat, lag in zip(beats, lags) if lag is None or abs(lag - usual_ms) <= _IN_STEP_MS]
    # Where most disagree the clock proves nothing.
    return kept if 2 * (len(beats) - len(kept)) < len(known) else beats
