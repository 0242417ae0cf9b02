"""The pressure step oscillogram of one cuff: a row of measures for each hold."""

from collections import namedtuple

from abi import const
from abi.core.arrays import median, np
from abi.core.beats import BeatFinder
from abi.core.holds import HoldFinder
from abi.core.screening import likenesses, swings
from abi.core.step_features import SD, features_of, remove_drift
from abi.core.stream import BLOCK, SAMPLE_MS, UNITS_PER_CMMHG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat

# The times are those of the part that was measured. features: an array in the order of FEATURES.
# height_ummhg and interval_ms are those of its usual beat, and 0 unless it shows heartbeats.
Step = namedtuple(
    "Step", ("cuff_cmmhg", "start_ms", "end_ms", "features", "height_ummhg", "interval_ms", "slope_cmmhg_s")
)

_MOST_STEPS = const(48)
_SAME_STEP_CMMHG = const(250)
_STEEPEST_CMMHG_S = const(180)
_LEAST_LIKENESS = const(85)
_MOST_SWINGS = 3.2
_STRONG_PERCENT = const(50)
_BEGINNING_MS = const(2000)
_POOR_REPETITION = const(-15)
_CLEAR_REPETITION = const(40)
_WAVE_STEPS = const(3)
_WAVE_BEATS = const(3)


class Oscillogram:
    """`finder` listens to a Stream. `steps` fall in pressure, in whatever order they were held."""

    def __init__(self) -> None:
        self.finder = HoldFinder(self._measure)
        self.steps: "list[Step]" = []
        self.strongest: "list[tuple[float, int, list[Beat]]]" = []  # SD, pressure and a few beats

    def _measure(self, mmhg: "Array", start_ms: int) -> "Steps[None]":
        cuff_cmmhg = int(float(np.mean(mmhg)) * 100)
        slope_cmmhg_s = int(100 * (yield from remove_drift(mmhg)))
        if abs(slope_cmmhg_s) > _STEEPEST_CMMHG_S:
            return
        yield
        features = yield from features_of(mmhg)
        yield
        beats, interval_ms = yield from _heartbeats(mmhg)
        height_ummhg = 0
        if beats:
            height_ummhg = int(median([beat.height_ummhg for beat in beats]))
            self.strongest.append((-float(features[SD]), cuff_cmmhg, beats[-_WAVE_BEATS:]))
            self.strongest = sorted(self.strongest)[:_WAVE_STEPS]
        end_ms = start_ms + len(mmhg) * SAMPLE_MS
        self._keep(Step(cuff_cmmhg, start_ms, end_ms, features, height_ummhg, interval_ms, slope_cmmhg_s))

    def _keep(self, step: Step) -> None:
        steps = self.steps
        at = len([other for other in steps if other.cuff_cmmhg >= step.cuff_cmmhg + _SAME_STEP_CMMHG])
        if at < len(steps) and steps[at].cuff_cmmhg > step.cuff_cmmhg - _SAME_STEP_CMMHG:
            # It was held again, or a movement cut one hold in two.
            if step.end_ms - step.start_ms >= steps[at].end_ms - steps[at].start_ms:
                steps[at] = step
            return
        steps.insert(at, step)
        if len(steps) > _MOST_STEPS:
            gaps = [steps[row][0] - steps[row + 2][0] for row in range(_MOST_STEPS - 1)]
            steps.pop(1 + gaps.index(min(gaps)))


def _heartbeats(mmhg: "Array") -> "Steps[tuple[list[Beat], int]]":
    """The whole beats of one hold and their mean interval; none if they look like noise or a tremor."""
    beats: "list[Beat]" = []
    upstrokes: "list[tuple[int, int]]" = []
    finder = BeatFinder(beats.append)
    finder.on_upstroke = lambda time_ms, rise: upstrokes.append((rise, time_ms))
    mmhg *= 100 * UNITS_PER_CMMHG
    for start in range(0, len(mmhg), BLOCK):
        yield
        yield from finder.feed(mmhg[start : start + BLOCK])
    yield from finder.flush()
    if len(beats) < 2:
        return [], 0
    # A finder that has only just begun takes a dicrotic wave for a beat.
    least_rise = sorted(upstrokes)[-2][0] * _STRONG_PERCENT // 100
    times_ms = [
        time_ms
        for rise, time_ms in upstrokes
        if rise >= least_rise or time_ms > _BEGINNING_MS and 2 * rise >= least_rise
    ]
    strong = [beat for beat in beats if beat.time_ms in times_ms]
    likeness = yield from likenesses(strong)
    yield
    alike = [beat for beat, like in zip(strong, likeness) if like >= _LEAST_LIKENESS and beat.interval_ms]
    if not alike or 3 * len(alike) < len(strong) or swings(alike[len(alike) // 2]) > _MOST_SWINGS:
        return [], 0
    return alike, (yield from _interval_ms(mmhg, times_ms))


def _interval_ms(mmhg: "Array", times_ms: "list[int]") -> "Steps[int]":
    """The mean time between upstrokes, unless the signal repeats far better at a longer one."""
    intervals = [after - before for before, after in zip(times_ms, times_ms[1:])]
    usual_ms = sorted(intervals)[(len(intervals) - 1) // 2]
    whole = [ms for ms in intervals if 4 * ms < 7 * usual_ms]  # a weak beat may have been passed over
    mean_ms = sum(whole) // len(whole)
    yield
    mmhg -= float(np.mean(mmhg))
    if _repetition(mmhg, mean_ms) < _POOR_REPETITION:  # Some upstrokes may be second waves.
        for lag_ms in sorted(intervals + [a + b for a, b in zip(intervals, intervals[1:])]):
            yield
            if _repetition(mmhg, lag_ms) > _CLEAR_REPETITION:
                return lag_ms
    return mean_ms


def _repetition(mmhg: "Array", lag_ms: int) -> int:
    """The correlation, in percent, of the signal with itself this much later."""
    lag = (lag_ms + SAMPLE_MS // 2) // SAMPLE_MS
    if 2 * lag > len(mmhg):
        return 0
    earlier, later = mmhg[:-lag], mmhg[lag:]
    return int(200 * np.dot(earlier, later) / (np.dot(earlier, earlier) + np.dot(later, later) + 1))
