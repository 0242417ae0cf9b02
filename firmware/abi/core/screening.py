"""Tells heartbeats from knocks, movement and noise, by their shape, their height and their timing."""

from abi import const
from abi.core.arrays import buffer, floats, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat

_CREST = const(22)  # samples of a shape that hold the foot and the peak at any rate
_IN_STEP_MS = const(110)
_OFF_RAMP_CMMHG_S = const(400)
_FLANK_CMMHG = const(4000)


def shape_of(beat: "Beat") -> "Array":
    return floats(np.frombuffer(beat.shape, dtype=np.uint8))


def likenesses(beats: "list[Beat]") -> "Steps[list[int]]":
    """Each beat's correlation in percent with the more similar of its neighbours.

    Neighbours, because a true pulse changes its shape as the cuff falls.
    """
    found = [0] * len(beats)
    raw = bytearray(_CREST)
    source = np.frombuffer(raw, dtype=np.uint8)
    crest, before = buffer(_CREST)[1], buffer(_CREST)[1]
    before_sum = before_spread = 0
    for at, beat in enumerate(beats):
        memoryview(raw)[:] = memoryview(beat.shape)[:_CREST]
        crest -= crest
        crest += source
        total = sum(raw)
        spread = _CREST * int(np.dot(crest, crest)) - total * total + 1
        if at:
            shared = _CREST * int(np.dot(crest, before)) - total * before_sum
            found[at] = int(100.0 * shared / (float(spread) * before_spread) ** 0.5)
            found[at - 1] = max(found[at - 1], found[at])
        crest, before, before_sum, before_spread = before, crest, total, spread
        if at % 4 == 3:
            yield
    return found


def without_outliers(beats: "list[Beat]") -> "Steps[list[Beat]]":
    """Drop the beats that tower over those around them, or sink below both sides."""
    heights = [beat.height_ummhg for beat in beats]
    last = len(beats) - 1
    if last < 4:
        return beats
    usual_ms = sorted([beat.interval_ms for beat in beats])[last // 2]
    usual_ramp = sorted([beat.ramp_cmmhg_s for beat in beats])[last // 2]
    third_tallest = sorted(heights)[-3]
    kept = []
    for at, height in enumerate(heights):
        start = max(0, min(at - 4, last - 8))
        around = sorted(heights[start : start + 9])
        usual = around[len(around) // 2]
        if 0 < at < last:
            before, after = heights[at - 1], heights[at + 1]
            sunk = 10 * height < 6 * min(before, after, usual)
            towers = 10 * height > 14 * max(before, after, usual) or height > 3 * usual
            if 2 * height > 3 * usual and not towers:
                # A movement gives several tall beats in a row, but not at the heart's pace or on the ramp.
                off_pace = 4 * abs(beats[at].interval_ms - usual_ms) > usual_ms
                towers = off_pace or abs(beats[at].ramp_cmmhg_s - usual_ramp) > _OFF_RAMP_CMMHG_S
        else:
            beside = heights[1 if at == 0 else last - 1]
            sunk = 2 * height < beside
            towers = 2 * height > 3 * min(beside, usual)
        if not (sunk or towers or 10 * height > 17 * third_tallest):
            kept.append(beats[at])
        if at % 8 == 7:
            yield
    return kept


def with_faint(beats: "list[Beat]", found: "list[Beat]") -> "list[Beat]":
    """Add what was found above the last clear beat, if it is all faint: no pulse there is evidence too."""
    faint = max([beat.height_ummhg for beat in beats]) // 3
    edge_cmmhg = max([beat.cuff_cmmhg for beat in beats if beat.height_ummhg > faint])
    believed = [beat.cuff_cmmhg for beat in beats if beat.cuff_cmmhg > edge_cmmhg]
    until_cmmhg = min(believed + [edge_cmmhg + _FLANK_CMMHG])
    flank = [beat for beat in found if edge_cmmhg + 300 < beat.cuff_cmmhg < until_cmmhg]
    quiet = [beat for beat in flank if beat.height_ummhg <= faint]
    if len(quiet) < 3 or 4 * len(quiet) < 3 * len(flank) or until_cmmhg - edge_cmmhg < _FLANK_CMMHG // 2:
        return beats
    return sorted(beats + quiet, key=lambda beat: beat.time_ms)


def swings(beat: "Beat") -> float:
    """How often it crosses its own range: twice for a pulse, more for a tremor."""
    shape = shape_of(beat)
    return float(np.sum(abs(shape[1:] - shape[:-1]))) / 255


def pair_up(beats: "list[Beat]", clock: "list[Beat]", expected_ms: int = 0) -> "list[int | None]":
    """How long after the clock's nearest beat each beat came, or None where the clock has a gap.

    `expected_ms` is roughly that lag, so that a fast pulse is not paired with the wrong heartbeat.
    """
    lags: "list[int | None]" = []
    at = 0
    last = len(clock) - 1
    for beat in beats:
        time_ms = beat.time_ms - expected_ms
        while at < last and 2 * time_ms > clock[at].time_ms + clock[at + 1].time_ms:
            at += 1
        lag_ms = time_ms - clock[at].time_ms
        if lag_ms < 0:
            covered = at > 0 and clock[at].time_ms - clock[at - 1].time_ms == clock[at - 1].interval_ms
        else:
            covered = at < last and clock[at + 1].time_ms - clock[at].time_ms == clock[at].interval_ms
        lags.append(lag_ms + expected_ms if covered or abs(lag_ms) <= _IN_STEP_MS else None)
    return lags


def in_step(beats: "list[Beat]", clock: "list[Beat]") -> "Steps[list[Beat]]":
    """Drop the beats that another limb's clear pulse shows to be no heartbeats."""
    known = [lag for lag in pair_up(beats, clock) if lag is not None]
    yield
    if len(known) < 6:
        return beats
    usual_ms = sorted(known)[len(known) // 2]
    lags = pair_up(beats, clock, usual_ms)
    yield
    kept = [beat for beat, lag in zip(beats, lags) if lag is None or abs(lag - usual_ms) <= _IN_STEP_MS]
    # Where half disagree the clock proves nothing.
    return kept if 2 * (len(beats) - len(kept)) < len(known) else beats
