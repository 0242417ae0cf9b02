"""One limb: from its beats to a reading, or to the reason why there is none."""

from abi import const
from abi.core.arrays import floats, median, np
from abi.core.envelope import envelope_of
from abi.core.screening import in_step, likenesses, without_outliers
from abi.core.wave import Wave

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Steps
    from abi.core.beats import Beat
    from abi.core.channel import Channel
    from abi.core.envelope import Envelope

SYSTOLIC_RATIO = 0.62
DIASTOLIC_RATIO = 0.66
_FORM_FACTOR = 0.4  # mean pressure lies this far from diastolic to systolic
_INFLATED_CMMHG = const(4000)
_FAINTEST_MMHG = 0.2
_LEAST_LIKENESS = const(60)
_FEWEST_STRONG = const(4)
_WIDEST_GAP_CMMHG = const(3000)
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
        alike = [beat for beat, like in zip(self.found, likeness) if like >= _LEAST_LIKENESS]
        self.beats = yield from without_outliers(alike)
        self.clarity = sum([like - 90 for like in likeness if like > 90])

    def clock(self) -> "list[Beat]":
        """The beats that are beyond doubt."""
        return [beat for beat in self.beats if self._likeness[beat.time_ms] >= 93]

    def read(self, clock: "list[Beat]") -> "Steps[None]":
        if clock:
            self.beats = in_step(self.beats, clock)
            yield
        self.envelope = yield from envelope_of(self.beats)
        sweeps = self.channel.sweeps
        if sweeps.latest().top_cmmhg < _INFLATED_CMMHG:
            self.status = "not_inflated"
        elif not sweeps.latest().measures():
            self.status = "no_deflation"
        elif self.envelope:
            self.status = yield from self._read(self.envelope)
        if self.status != "ok" and sweeps.stuck:
            self.status = "sensor_stuck"

    def _read(self, envelope: "Envelope") -> "Steps[str]":
        half_ummhg = int(envelope.amplitude_mmhg * 500)
        expected = envelope.at(floats([beat.cuff_cmmhg for beat in self.beats]) / 100) * 1000
        self.strong = strong = [b for b, height in zip(self.beats, expected) if height >= half_ummhg]
        yield
        if len(strong) < _FEWEST_STRONG:
            return "no_pulse"
        likeness = median([self._likeness[beat.time_ms] for beat in strong])
        misfit = abs(floats([beat.height_ummhg for beat in self.beats]) - expected)
        roughness = float(np.sum(misfit * expected) / np.sum(expected * expected))
        span = [b for b in self.found if strong[0].time_ms <= b.time_ms <= strong[-1].time_ms]
        believed = len(strong) / len(span)
        yield
        self._time(strong)
        self.debug = (likeness, roughness, believed, len(strong))
        if envelope.amplitude_mmhg < _FAINTEST_MMHG:
            return "weak_pulse" if likeness >= 85 else "no_pulse"
        if likeness < 88 or believed < 0.55 or not 28 < self.pulse_rate < 190:
            return "artefact"
        systolic = envelope.crossing(SYSTOLIC_RATIO, True, 8)
        diastolic = envelope.crossing(DIASTOLIC_RATIO, False, 0 if self.channel.sweeps.stuck else 8)
        yield
        if systolic is None:
            return "artefact" if diastolic is None and envelope.bottom_mmhg < 50 else "started_too_low"
        if diastolic is None:
            return "cut_short"
        for one, other in zip(self.beats, self.beats[1:]):
            low, high = sorted((one.cuff_cmmhg, other.cuff_cmmhg))
            if high - low > _WIDEST_GAP_CMMHG and high > diastolic * 100 and low < systolic * 100:
                return "artefact"
        yield
        self.systolic, self.diastolic = systolic, diastolic
        self.mean = diastolic + _FORM_FACTOR * (systolic - diastolic)
        self.quality = min(1.0, (likeness - 75) / 22) * believed * max(0.0, 1 - 2 * roughness)
        below = sorted([b for b in strong if b.cuff_cmmhg <= envelope.peak_mmhg * 100], key=lambda b: b[1])
        self.low = sorted(below[:8] if len(below) >= 3 else strong[-3:])
        self.wave = Wave(self.low)
        return "ok"

    def replace(self, systolic: "float | None", diastolic: "float | None", mean: float) -> None:
        """Take another estimator's pressures. None is a level that the envelope never fell to."""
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
            "map_percent": tenths(wave.map_percent),
            "envelope_peak_mmhg": tenths(envelope.peak_mmhg),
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
            "envelope": [int(height) for height in heights],
            "wave": self.wave.picture(_WAVE_POINTS) if self.wave else [],
        }
