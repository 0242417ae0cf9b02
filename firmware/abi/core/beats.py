"""Finds the heartbeats in one cuff's pressure and measures each against the ramp under it."""

from collections import namedtuple

from abi import const
from abi.core.arrays import floats, np, to_bytes, vertex
from abi.core.stream import SAMPLE_MS, UNITS_PER_CMMHG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from abi.core.arrays import Array, Steps

# time_ms: the steepest part of the upstroke, from the first frame. cuff_cmmhg: the mean pressure then.
# height_ummhg: foot to peak, in thousandths of a mmHg. interval_ms: to the next beat, or 0 if none came.
# ramp_cmmhg_s: the slope under the beat. mean_permille: mean height over height.
# shape: SHAPE bytes from LEAD samples before time_ms, scaled to fill 0..255.
Beat = namedtuple(
    "Beat", ("time_ms", "cuff_cmmhg", "height_ummhg", "interval_ms", "ramp_cmmhg_s", "mean_permille", "shape")
)

# Lengths in samples of 20 ms.
LEAD = const(9)  # a cycle starts this long before its steepest rise, ahead of the slowest foot
SHAPE = const(40)
_CREST = const(24)  # the peak comes within this of the cycle's start
_NEAR = const(3)
_FAR = const(12)
_SHORTEST = const(14)  # 214 beats a minute
_LONGEST = const(100)  # 30 a minute
_KEPT = const(176)
_HALF_BLOCK = const(12)
_FIRST_SAMPLE_MS = const(25)  # the middle of the filter's first window

_FAINTEST_RISE = const(100)  # about 0.04 mmHg, in the units of `rise`
_KINK = 8.0 * UNITS_PER_CMMHG * SAMPLE_MS / 10  # 8 mmHg/s: a valve or a pump, not breathing
_COUNT = floats(range(_LONGEST + 1))


class BeatFinder:
    """Listens to a Stream. Calls `on_beat(beat, cycle)` once the next beat has closed the cycle.

    `cycle` is the whole beat less its ramp, 20 ms a sample, in cmmHg times UNITS_PER_CMMHG.
    """

    def __init__(self, on_beat: "Callable[[Beat, Array], None]") -> None:
        self._on_beat = on_beat
        self._signal: "Array" = None
        self._end = 0  # samples so far
        self._candidate = self._candidate_rise = self._candidate_ms = 0
        self._open = self._open_ms = 0  # the beat whose cycle has not closed; none while its rise is 0
        self._open_rise = self._earlier_rise = 0
        self._slope: "float | None" = None
        self._period = 36

    def feed(self, block: "Array") -> "Steps[None]":
        count = len(block)
        if self._signal is None:
            self._signal = floats([block[0]] * _KEPT)
        signal = self._signal = np.concatenate((self._signal[count:], block))
        self._end += count
        # The slope over 120 ms less the slope over 480 ms: a ramp gives 0, an upstroke a peak.
        first = _KEPT - _FAR - count - 2
        last = _KEPT - _FAR
        rise = signal[first + _NEAR : last + _NEAR] - signal[first - _NEAR : last - _NEAR]
        rise *= _FAR // _NEAR
        rise -= signal[first + _FAR :]
        rise += signal[first - _FAR : last - _FAR]
        origin = self._end - _KEPT + first
        for start in range(1, count + 1, _HALF_BLOCK):
            stop = min(start + _HALF_BLOCK, count + 1)
            at = start + int(np.argmax(rise[start:stop]))
            height = int(rise[at])
            if self._candidate_rise and origin + at - self._candidate >= _SHORTEST:
                yield
                self._accept()
            if height > max(self._candidate_rise, self._threshold(origin + at)) and origin + at > _FAR:
                self._candidate = origin + at
                self._candidate_rise = height
                offset_ms = int(SAMPLE_MS * (vertex(rise[at - 1], rise[at], rise[at + 1]) + 1.025))
                self._candidate_ms = (origin + at - 1) * SAMPLE_MS + offset_ms + _FIRST_SAMPLE_MS
        if self._open_rise and origin + count - self._open > _LONGEST and not self._candidate_rise:
            yield
            self._close(0)

    def flush(self) -> "Steps[None]":
        """Measure the last beats, which no other will follow."""
        if self._candidate_rise:
            self._accept()
            yield
        if self._open_rise:
            self._close(0)
            yield

    def _threshold(self, at: int) -> int:
        """A dicrotic wave must match its own beat; later, two beats count, so one knock hides nothing."""
        if not self._open_rise:
            return _FAINTEST_RISE
        since = at - self._open
        if since < min(30, self._period * 3 // 4):
            return self._open_rise * 9 // 10
        if since < max(24, self._period * 2 // 3):
            return self._open_rise * 6 // 10
        usual = min(self._open_rise, 2 * self._earlier_rise)
        return max(_FAINTEST_RISE, usual * min(40, 110 - since) // 100)

    def _accept(self) -> None:
        length = self._candidate - self._open
        # A ripple just ahead of a far larger rise was no beat.
        if self._open_rise and (length > 30 or self._candidate_rise < 3 * self._open_rise):
            self._earlier_rise = self._open_rise
            self._period += max(-2, min(4, length - self._period))
            self._close(length if length <= _LONGEST else 0)
        self._open, self._open_ms, self._open_rise = self._candidate, self._candidate_ms, self._candidate_rise
        self._candidate_rise = 0

    def _close(self, length: int) -> None:
        signal = self._signal
        start = self._open - LEAD - self._end + _KEPT
        before = self._slope
        self._open_rise = 0
        self._slope = None
        if start < 0:
            return
        interval_ms = self._candidate_ms - self._open_ms if length else 0
        base = signal[start]
        slope = 0.0
        if length:
            slope = self._slope = (signal[start + length] - base) / length
        if not length or (before is not None and abs(slope - before) > _KINK):
            # The trace ended or a valve opened: carry the last ramp on under the crest alone.
            if before is None or start + _CREST > _KEPT:
                return
            slope, length, interval_ms = before, _CREST, 0
        cycle = signal[start : start + length] - _COUNT[:length] * slope
        peak = LEAD + int(np.argmax(cycle[LEAD:_CREST]))
        foot = int(np.argmin(cycle[:LEAD]))
        floor = cycle[foot]
        height = cycle[peak] - floor
        lowest = np.min(cycle)
        if height < UNITS_PER_CMMHG or (not interval_ms and floor - lowest > height):
            return
        mean = np.mean(cycle)
        shape = to_bytes((cycle[:SHAPE] - lowest) * (255 / (np.max(cycle) - lowest)))
        mean_permille = int(1000 * (mean - floor) / height)
        if before is not None:
            height += (slope - before) * (peak - foot) / 2  # the ramp at the upstroke lies between the two
        beat = Beat(
            self._open_ms,
            int(mean + slope * LEAD) // UNITS_PER_CMMHG,
            max(1, int(height * 10) // UNITS_PER_CMMHG),
            interval_ms,
            int(slope * (1000 / SAMPLE_MS / UNITS_PER_CMMHG)),
            mean_permille,
            bytes(shape) + bytes(shape[-1:]) * (SHAPE - len(shape)),
        )
        self._on_beat(beat, cycle)
