"""One limb: from its beats to a reading, or to the reason why there is none."""

from abi import const
from abi.clinical.estimator import pressures
from abi.core.arrays import floats, median, np
from abi.core.envelope import envelope_of
from abi.core.screening import in_step, likenesses, swings, unsteadiness, without_outliers
from abi.core.wave import Wave

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat
    from abi.core.channel import Channel
    from abi.core.envelope import Envelope

_INFLATED_CMMHG = const(4000)
_FAINTEST_MMHG = 0.2
_LEAST_LIKENESS = const(60)
_FEWEST_STRONG = const(4)
_WIDEST_GAP_CMMHG = const(3000)
_MOST_SWINGS = 3.2
_MOST_DOUBT = 2.5
_NARROWEST_MMHG = const(12)
_WAVE_BEATS = const(8)
_ENVELOPE_POINTS = const(40)
_WAVE_POINTS = const(32)


def tenths(value: "float | None") -> "float | None":
    return None if value is None else round(float(value) * 10) / 10


class Limb:
    """After `screen` and `read`: `found` is every beat of the sweep, `beats` those that were believed,
    `strong` those above half the peak, and `low` those that show the wave, at and below the peak.
    """

    def __init__(self, channel: "Channel") -> None:
        self.channel = channel
        self.status = "no_pulse"
        self.found: "list[Beat]" = []
        self.beats = self.strong = self.low = self.found
        self.envelope: "Envelope | None" = None
        self.wave: "Wave | None" = None
        self.systolic = self.diastolic = self.mean = self.pulse_rate = 0.0  # meaningful only while "ok"
        self.quality = 0.0
        self.irregular = False
        self.clarity = 0  # how well it would serve as the other limbs' clock
        self._likeness: "dict[int, int]" = {}

    def screen(self) -> "Steps[None]":
        """Judge the beats by what this limb alone shows."""
        self.found = yield from self.channel.swept_beats()
        likeness = yield from likenesses(self.found)
        self._likeness = {beat.time_ms: like for beat, like in zip(self.found, likeness)}
        self.beats = [beat for beat, like in zip(self.found, likeness) if like >= _LEAST_LIKENESS]
        self.clarity = sum([like - 90 for like in likeness if like > 90])

    def clock(self) -> "list[Beat]":
        """The beats that are beyond doubt."""
        return [beat for beat in self.beats if self._likeness[beat.time_ms] >= 93]

    def read(self, clock: "list[Beat]") -> "Steps[None]":
        if clock:
            self.beats = yield from in_step(self.beats, clock)
        self.beats = yield from without_outliers(self.beats)
        self.envelope = yield from envelope_of(self.beats)
        sweeps = self.channel.sweeps
        if sweeps.latest().top_cmmhg < _INFLATED_CMMHG:
            self.status = "not_inflated"
        elif not sweeps.latest().measures():
            self.status = "no_deflation"
        elif self.envelope:
            yield from self._read(self.envelope)
        if self.status != "ok" and sweeps.stuck:
            self.status = "sensor_stuck"

    def _read(self, envelope: "Envelope") -> "Steps[None]":
        expected = envelope.at(floats([beat.cuff_cmmhg for beat in self.beats]) / 100) * 1000
        yield
        shares = [int(share) for share in (expected * (0.1 / envelope.amplitude_mmhg)).tolist()]
        self.strong = strong = [beat for beat, percent in zip(self.beats, shares) if percent >= 50]
        yield
        if len(strong) < _FEWEST_STRONG:
            return
        self._time(strong)
        yield
        doubt = yield from self._doubt(envelope, expected)
        if envelope.amplitude_mmhg < _FAINTEST_MMHG:
            self.status = "weak_pulse" if doubt < _MOST_DOUBT else "no_pulse"
            return
        self.status = "artefact"
        if doubt >= _MOST_DOUBT or not 28 < self.pulse_rate < 190:
            return
        if median([swings(beat) for beat in strong[:: len(strong) // 4]]) > _MOST_SWINGS:
            return
        if envelope.floor() > 0.55 and envelope.top_mmhg - envelope.bottom_mmhg > 80:
            return  # much the same at every pressure, so not from the artery under the cuff
        systolic, diastolic, mean = yield from pressures(envelope)
        if (
            systolic
            and diastolic
            and (systolic - diastolic < _NARROWEST_MMHG or self._gap(diastolic, systolic))
        ):
            return
        yield
        self.status = "ok"
        self.replace(systolic, diastolic, mean)
        self.quality = min(1.0, 1.15 - doubt / _MOST_DOUBT)
        peak_cmmhg = int(envelope.peak_mmhg * 100)
        low = [b for b, percent in zip(self.beats, shares) if percent >= 40 and b.cuff_cmmhg <= peak_cmmhg]
        low = low if len(low) >= 3 else strong
        self.low = low[:_WAVE_BEATS] if low[0].cuff_cmmhg < low[-1].cuff_cmmhg else low[-_WAVE_BEATS:]
        yield
        self.wave = Wave(self.low)

    def _doubt(self, envelope: "Envelope", expected: "Array") -> "Steps[float]":
        """Six ways in which noise differs from a pulse, each about 1 where it is plainly noise.

        Fibrillation looks like noise in two of them, and so does a faint pulse, so none decides alone.
        """
        strong = self.strong
        misfit = abs(floats([beat.height_ummhg for beat in self.beats]) - expected)
        roughness = float(np.dot(misfit, expected) / np.dot(expected, expected))
        floor = envelope.floor()
        yield
        first_ms, last_ms = strong[0].time_ms, strong[-1].time_ms
        dropped = 1 - len(strong) / len([beat for beat in self.found if first_ms <= beat.time_ms <= last_ms])
        unlikeness = 99 - median([self._likeness[beat.time_ms] for beat in strong])
        yield
        jitter = unsteadiness([b.interval_ms for b in strong if b.interval_ms]) * self.pulse_rate / 60000
        yield
        wander = unsteadiness([beat.ramp_cmmhg_s for beat in strong]) / (80 * envelope.amplitude_mmhg)
        yield
        self.debug = (roughness / 0.2, floor / 0.6, dropped / 0.35, unlikeness / 15, jitter / 0.5, wander)
        return roughness / 0.2 + floor / 0.6 + dropped / 0.35 + unlikeness / 15 + jitter / 0.5 + wander

    def _gap(self, diastolic_mmhg: float, systolic_mmhg: float) -> bool:
        cuffs = sorted([beat.cuff_cmmhg for beat in self.beats])
        for low, high in zip(cuffs, cuffs[1:]):
            if high - low > _WIDEST_GAP_CMMHG and high > diastolic_mmhg * 100 and low < systolic_mmhg * 100:
                return True
        return False

    def replace(self, systolic: "float | None", diastolic: "float | None", mean: float) -> None:
        """Take an estimator's pressures. None is a level that the envelope never fell to."""
        if systolic is None:
            self.status = "started_too_low"
        elif diastolic is None:
            self.status = "cut_short"
        else:
            self.systolic, self.diastolic, self.mean = systolic, diastolic, mean

    def _time(self, beats: "list[Beat]") -> None:
        intervals = [beat.interval_ms for beat in beats if beat.interval_ms]
        if not intervals:
            return
        usual_ms = median(intervals)
        whole = [ms for ms in intervals if usual_ms < 2 * ms < 3.5 * usual_ms]
        mean_ms = sum(whole) // len(whole)
        self.pulse_rate = 60000 / mean_ms
        # 20 % of the beats lie 15 % or more from the mean interval (doi 10.1111/jch.14201).
        stray = [ms for ms in intervals if 100 * abs(ms - mean_ms) >= 15 * mean_ms]
        self.irregular = 5 * len(stray) >= len(intervals)

    def summary(self) -> "dict[str, Any]":
        envelope, wave = self.envelope, self.wave
        if self.status != "ok" or not envelope or not wave:
            blank: "dict[str, Any]" = dict.fromkeys(("systolic", "diastolic", "mean", "pulse_rate"))
            blank.update({"status": self.status, "quality": 0.0})
            if self.status == "started_too_low" and envelope:
                blank["above_mmhg"] = tenths(envelope.top_mmhg)  # systolic is at least this
            return blank
        return {
            "status": "ok",
            "systolic": tenths(self.systolic),
            "diastolic": tenths(self.diastolic),
            "mean": tenths(self.mean),
            "pulse_rate": tenths(self.pulse_rate),
            "quality": round(self.quality * 100) / 100,
            "amplitude_mmhg": round(envelope.amplitude_mmhg * 100) / 100,
            "upstroke_ms": tenths(wave.upstroke_ms),
            "rise_ms": tenths(wave.rise_ms),
            "map_percent": tenths(wave.map_percent),
            "envelope_peak_mmhg": tenths(envelope.peak_mmhg),
            "envelope_width_mmhg": tenths(envelope.width_mmhg()),
        }

    def trace(self) -> "dict[str, Any] | None":
        envelope = self.envelope
        if not envelope:
            return None
        step_mmhg = (envelope.bottom_mmhg - envelope.top_mmhg) / (_ENVELOPE_POINTS - 1)
        heights = envelope.at(floats(range(_ENVELOPE_POINTS)) * step_mmhg + envelope.top_mmhg) * 100
        return {
            "top_mmhg": tenths(envelope.top_mmhg),
            "bottom_mmhg": tenths(envelope.bottom_mmhg),
            "envelope": [int(height) for height in heights.tolist()],
            "wave": self.wave.picture(_WAVE_POINTS) if self.wave else [],
        }
