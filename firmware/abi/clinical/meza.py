"""Meza's estimator: absolute thresholds on the gap between splines through the pulses' extremes.

The paper filters a whole recording. Here the same sums are taken a sample at a time, in fixed memory.
"""

from array import array

from abi import const
from abi.core.arrays import FLOAT, np, vertex
from abi.core.meza_parts import TAPS, Extremes, SmoothingSpline, hamming_low_pass
from abi.core.sweep import EMPTY_CMMHG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.clinical.limb import Limb
    from abi.core.arrays import Array, Steps

SYSTOLIC_MMHG = 1.87
DIASTOLIC_MMHG = 2.77
_NOISE_CUTOFF_HZ = 20
_RAMP_CUTOFF_HZ = 0.1
# The paper leaves these two to the data.
_DELTA_CMMHG = const(50)
_STIFFNESS_S3 = 1.0

_PULSES = const(112)
_PULSE_SPACING_CMMHG = const(150)  # so that a hold or a crawl cannot fill the table
_LAGS = const(112)  # of 40 ms: three periods at 40 beats a minute
_STEEPEST_CMMHG_S = const(1600)  # anything faster is the pump or the dump


class _Cuff:
    def __init__(self, kernel: "Array", phase: int) -> None:
        self._kernel = kernel
        self._phase = phase
        self._window = np.zeros(2 * TAPS, dtype=FLOAT)  # each sample twice, so any 101 lie in one slice
        self._history = np.zeros(2 * _LAGS, dtype=FLOAT)
        self.falling_sums = np.zeros(_LAGS, dtype=FLOAT)
        self.rising_sums = np.zeros(_LAGS, dtype=FLOAT)
        self._extremes = Extremes(_DELTA_CMMHG)
        self._minimum = (0, 0.0)
        self._cuff_cmmhg = 0.0
        self._kept_cmmhg = 0.0
        self._pulses = array("f", bytes(20 * _PULSES))
        self._count = 0

    def push(self, frame: int, cmmhg: int) -> None:
        window = self._window
        at = frame % TAPS
        window[at] = window[at + TAPS] = cmmhg
        if frame < TAPS:
            return
        swing = np.dot(window[at + 1 : at + 1 + TAPS], self._kernel)
        ramp_cmmhg_s = cmmhg - window[at + 1]
        cuff_cmmhg = window[at + 1 + TAPS // 2] - swing
        readable = abs(ramp_cmmhg_s) < _STEEPEST_CMMHG_S and cuff_cmmhg > EMPTY_CMMHG
        if frame % 4 == self._phase:
            self._correlate(frame // 4, swing if readable else 0.0, cuff_cmmhg)
        extreme = self._extremes.push(frame - TAPS // 2, swing)
        if not extreme:
            return
        if not extreme[0]:
            self._minimum = extreme[1:]
        elif readable and abs(cuff_cmmhg - self._kept_cmmhg) >= _PULSE_SPACING_CMMHG:
            self._kept_cmmhg = cuff_cmmhg
            since = min(TAPS // 2, frame - TAPS // 2 - extreme[1])
            then_cmmhg = cuff_cmmhg - ramp_cmmhg_s * since / 100
            row = 5 * (self._count % _PULSES)
            for column, value in enumerate(self._minimum + extreme[1:] + (then_cmmhg,)):
                self._pulses[row + column] = value / 100
            self._count += 1

    def _correlate(self, tick: int, swing: float, cuff_cmmhg: float) -> None:
        at = -tick % _LAGS
        history = self._history
        history[at] = history[at + _LAGS] = swing
        self._cuff_cmmhg += (cuff_cmmhg - self._cuff_cmmhg) / 25
        sums = self.rising_sums if cuff_cmmhg > self._cuff_cmmhg else self.falling_sums
        sums += history[at : at + _LAGS] * swing

    def pulses(self, first_s: float, last_s: float) -> "Steps[list[Any]]":
        """(time of the minimum, minimum, time of the maximum, maximum, cuff), in seconds and mmHg."""
        found = []
        for count in range(max(0, self._count - _PULSES), self._count):
            row = self._pulses[5 * (count % _PULSES) : 5 * (count % _PULSES) + 5]
            if first_s <= row[0] and row[2] <= last_s:
                found.append(row)
            if count % 16 == 0:
                yield
        return found


class Meza:
    def __init__(
        self, sites: "tuple[str, ...]", options: "dict[str, Any]", also: "Callable[[Sequence[int]], None]"
    ) -> None:
        self._systolic_mmhg = options.get("meza_systolic_mmhg") or SYSTOLIC_MMHG
        self._diastolic_mmhg = options.get("meza_diastolic_mmhg") or DIASTOLIC_MMHG
        kernel = hamming_low_pass(_NOISE_CUTOFF_HZ) - hamming_low_pass(_RAMP_CUTOFF_HZ)
        self._sites = sites
        self._cuffs = [_Cuff(kernel, column % 4) for column in range(len(sites))]
        self._also = also
        self._frame = 0
        # Each site's (cuff pressures, heights) in mmHg, from the highest pressure down, for `pressures`.
        self.envelopes: "dict[str, tuple[list[float], list[float]]]" = {}

    def push(self, frame: "Sequence[int]") -> None:
        self._also(frame)
        for cuff, cmmhg in zip(self._cuffs, frame):
            cuff.push(self._frame, cmmhg)
        self._frame += 1

    def read(self, site: str, limb: "Limb") -> "Steps[None]":
        """Replace the pressures and the pulse rate of a limb that passed the common checks."""
        cuff = self._cuffs[self._sites.index(site)]
        pulses = yield from cuff.pulses(limb.beats[0].time_ms / 1000 - 1, limb.beats[-1].time_ms / 1000 + 0.5)
        if len(pulses) < 4:
            limb.status = "weak_pulse"
            return
        lower = SmoothingSpline([pulse[0] for pulse in pulses])
        upper = SmoothingSpline([pulse[2] for pulse in pulses])
        yield from lower.fit([pulse[1] for pulse in pulses], _STIFFNESS_S3)
        yield from upper.fit([pulse[3] for pulse in pulses], _STIFFNESS_S3)
        rising = limb.channel.sweeps.latest().measures_rising()
        cuffs_mmhg, heights_mmhg = self.envelopes[site] = ([], [])
        for pulse in reversed(pulses) if rising else pulses:
            cuffs_mmhg.append(pulse[4])
            heights_mmhg.append(upper.at(pulse[2]) - lower.at(pulse[2]))
            yield
        if max(heights_mmhg) <= max(self._systolic_mmhg, self._diastolic_mmhg):
            limb.status = "weak_pulse"
            return
        limb.replace(*pressures(cuffs_mmhg, heights_mmhg, self._systolic_mmhg, self._diastolic_mmhg))
        rate = yield from pulse_rate(cuff.rising_sums if rising else cuff.falling_sums)
        limb.pulse_rate = rate or limb.pulse_rate


def pressures(
    cuffs_mmhg: "list[float]", heights_mmhg: "list[float]", systolic_mmhg: float, diastolic_mmhg: float
) -> "tuple[float | None, float | None, float]":
    """Where the envelope first exceeds one threshold, where it then falls below the other, and its peak."""
    peak = heights_mmhg.index(max(heights_mmhg))

    def passes(level: float, rows: range, sign: int) -> "float | None":
        for row in rows:
            before, after = heights_mmhg[row - 1 : row + 1]
            if sign * before <= sign * level < sign * after:
                along = (level - before) / (after - before)
                return cuffs_mmhg[row - 1] + along * (cuffs_mmhg[row] - cuffs_mmhg[row - 1])
        return None

    return (
        passes(systolic_mmhg, range(1, peak + 1), 1),
        passes(diastolic_mmhg, range(peak + 1, len(heights_mmhg)), -1),
        cuffs_mmhg[peak],
    )


def pulse_rate(autocorrelation: "Array") -> "Steps[float | None]":
    """From the mean distance between the maxima of an autocorrelation with 40 ms between lags."""
    extremes = Extremes(0.3 * autocorrelation[0])
    peaks = []
    for lag, value in enumerate(autocorrelation):
        extreme = extremes.push(lag, value)
        if extreme and extreme[0] and extreme[1]:
            peaks.append(extreme[1])
        if lag % 16 == 0:
            yield
    if not peaks:
        return None
    last = peaks[-1]
    before, at, after = autocorrelation[last - 1 : last + 2]
    return 60000 * len(peaks) / (40 * last + vertex(before, at, after, 40))
