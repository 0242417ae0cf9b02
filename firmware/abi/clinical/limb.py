"""One limb: from its beats to a reading, or to the reason why there is none."""

from abi import const
from abi.clinical.doubt import doubt_of, has_gap, is_one_hump
from abi.clinical.estimator import pressures
from abi.core.arrays import floats, median
from abi.core.envelope import envelope_of
from abi.core.rhythm import rhythm_of
from abi.core.screening import in_step, likenesses, swings, with_faint, without_outliers
from abi.core.wave import Wave

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Steps
    from abi.core.beats import Beat
    from abi.core.channel import Channel
    from abi.core.envelope import Envelope

_INFLATED_CMMHG = const(4000)
_FAINTEST_MMHG = 0.2
_LEAST_LIKENESS = const(60)
_FEWEST_STRONG = const(4)
_MOST_SWINGS = 3.2
_SLOWEST, _FASTEST = const(28), const(175)  # beats a minute
_ABOVE_ANY_PEAK_CMMHG = const(9000)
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
        self.likeness: "dict[int, int]" = {}  # of each found beat to its neighbours, by its time

    def screen(self) -> "Steps[None]":
        """Judge the beats by what this limb alone shows."""
        self.found = yield from self.channel.swept_beats()
        likeness = yield from likenesses(self.found)
        self.likeness = {beat.time_ms: like for beat, like in zip(self.found, likeness)}
        self.beats = [beat for beat, like in zip(self.found, likeness) if like >= _LEAST_LIKENESS]
        self.clarity = sum([like - 90 for like in likeness if like > 90])

    def clock(self) -> "list[Beat]":
        """The beats that are beyond doubt."""
        return [beat for beat in self.beats if self.likeness[beat.time_ms] >= 93]

    def read(self, clock: "list[Beat]") -> "Steps[None]":
        if clock:
            self.beats = yield from in_step(self.beats, clock)
        self.beats = yield from without_outliers(self.beats)
        if self.beats:
            self.beats = with_faint(self.beats, self.found)
            yield
        self.envelope = yield from envelope_of(self.beats)
        sweeps = self.channel.sweeps
        sweep = sweeps.latest()
        if sweep.top_cmmhg < _INFLATED_CMMHG:
            self.status = "not_inflated"
        elif not sweep.measures():
            self.status = "no_deflation"
        else:
            self.status = yield from self._read(self.envelope)
        # A sensor that came back has still hidden part of the envelope.
        hidden = self.diastolic - 10 < sweep.stuck_cmmhg / 100 < self.systolic + 20
        if sweeps.stuck and (self.status != "ok" or hidden):
            self.status = "sensor_stuck"

    def _read(self, envelope: "Envelope | None") -> "Steps[str]":
        if not envelope:
            return self._why_so_few()
        expected = envelope.at(floats([beat.cuff_cmmhg for beat in self.beats]) / 100) * 1000
        yield
        shares = [int(share) for share in (expected * (0.1 / envelope.amplitude_mmhg)).tolist()]
        self.strong = strong = [beat for beat, percent in zip(self.beats, shares) if percent >= 50]
        if len(strong) < _FEWEST_STRONG or not any([beat.interval_ms for beat in strong]):
            return self._why_so_few()
        yield
        self.pulse_rate, self.irregular = rhythm_of(strong)
        yield
        doubt = yield from doubt_of(self, envelope, expected)
        if envelope.amplitude_mmhg < _FAINTEST_MMHG:
            return "weak_pulse" if doubt < 1 else self._why_so_few()
        if doubt >= 1 or not _SLOWEST < self.pulse_rate < _FASTEST:
            return "artefact"
        self.sw = median([swings(beat) for beat in strong[:: len(strong) // 4]])
        if self.sw > _MOST_SWINGS:
            return "artefact"
        if envelope.floor() > 0.55 and envelope.top_mmhg - envelope.bottom_mmhg > 80:
            return "artefact"  # much the same at every pressure, so not from the artery under the cuff
        systolic, diastolic, mean = yield from pressures(envelope)
        if systolic and diastolic:
            if has_gap(self, systolic, diastolic) or not is_one_hump(envelope, systolic, diastolic):
                return "artefact"
        yield
        self.quality = min(1.0, 1.15 - doubt)
        peak_cmmhg = int(envelope.peak_mmhg * 100)
        low = [b for b, percent in zip(self.beats, shares) if percent >= 40 and b.cuff_cmmhg <= peak_cmmhg]
        low = low if len(low) >= 3 else strong
        self.low = low[:_WAVE_BEATS] if low[0].cuff_cmmhg < low[-1].cuff_cmmhg else low[-_WAVE_BEATS:]
        yield
        self.wave = Wave(self.low)
        self.replace(systolic, diastolic, mean)
        return self.status

    def _why_so_few(self) -> str:
        """Too few beats stand out to draw an envelope."""
        sweep = self.channel.sweeps.latest()
        if sweep.reach_cmmhg() > _ABOVE_ANY_PEAK_CMMHG and not sweep.measures_rising():
            return "cut_short"
        clear = [beat for beat in self.clock() if beat.height_ummhg > 2000 * _FAINTEST_MMHG]
        if len(clear) < 2:
            return "no_pulse"
        if sweep.measures_rising() or clear[-1] is self.found[-1] and clear[0] is not self.found[0]:
            return "cut_short"
        return "started_too_low" if clear[0] is self.found[0] else "artefact"

    def replace(self, systolic: "float | None", diastolic: "float | None", mean: float) -> None:
        """Take an estimator's pressures. None is a level that the envelope never fell to."""
        sweep = self.channel.sweeps.latest()
        if systolic is None or systolic * 100 > sweep.top_cmmhg:  # never one that the cuff did not reach
            self.status = "cut_short" if sweep.measures_rising() else "started_too_low"
        elif diastolic is None:
            self.status = "cut_short"
        else:
            self.status = "ok"
            self.systolic, self.diastolic, self.mean = systolic, diastolic, mean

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
