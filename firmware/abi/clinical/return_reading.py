"""One occluded limb: from the pulses sensed below it to its pressures, or to the reason why not."""

from abi import const
from abi.clinical.pulse_return import ECG_STRENGTH, OWN, REFERENCE
from abi.core.arrays import median
from abi.core.matching import undisturbed
from abi.core.onset import Pulses
from abi.core.rhythm import rhythm_of
from abi.core.triangle import turning_point

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from abi.clinical.limb import Limb
    from abi.clinical.pulse_return import Cuff
    from abi.core.arrays import Steps
    from abi.core.beats import Beat

_FEWEST_BEATS = const(8)
_LEAST_EVIDENCE = 6.0  # standard errors; the best of all the filters finds up to 5 in noise
_MOST_DOUBT_MMHG = 7.0
_MOST_DOUBT_SHARE = 0.07
_QUIET_MMHG = const(5)  # the cuff must go this far beyond the last pulse
_MOST_FLOOR = 0.25
_NARROWEST_MMHG = const(6)
_SHORTEST_MS = const(300)
_FURTHEST_MS = const(300)
_LEAST_SLOWING_MS = const(20)  # two samples of the recording; the paper found 101 +- 34 ms


class Reading:
    """`limb` is the occluding cuff's own oscillometry. It never gives the systolic, and can only veto it."""

    def __init__(self, cuff: "Cuff", limb: "Limb") -> None:
        self.cuff = cuff
        self._limb = limb
        self.status = "no_pulse"
        self.rising = cuff.channel.sweeps.latest().measures_rising()
        self.pulses = Pulses([])
        self.pulse_rate = 0.0
        self.transits: "list[tuple[float, int]]" = []  # the cuff's mmHg, and ms over the shortest transit
        self.timing_reference: "str | None" = None
        self.amplitude_mmhg: "float | None" = None
        self.transit_mmhg: "float | None" = None

    def read(self) -> "Steps[None]":
        if self._limb.status in ("not_inflated", "no_deflation", "sensor_stuck"):
            self.status = self._limb.status
            return
        own = yield from self._swept(OWN)
        reference = yield from self._swept(REFERENCE)
        for beats in (own, reference) if _worth(own) > _worth(reference) else (reference, own):
            if self.status in ("no_pulse", "weak_pulse") and len(beats) >= _FEWEST_BEATS:
                yield from self._read(beats)
        gate = self.cuff.gate
        assert gate is not None
        if gate.slack and self.status != "ok":
            self.status = "no_sensing_cuff"
        elif self.status == "ok":
            yield from self._find_diastolic(reference)

    def diastolic_mmhg(self) -> "float | None":
        """The paper's two ways each stray by 10 mmHg and more, so the envelope's diastolic has a vote."""
        votes = [mmhg for mmhg in (self.amplitude_mmhg, self.transit_mmhg) if mmhg is not None]
        if self._limb.status == "ok" and self._limb.diastolic < self.pulses.end_mmhg - _NARROWEST_MMHG:
            votes.append(self._limb.diastolic)
        return median(votes) if votes else None

    def _swept(self, clock: int) -> "Steps[list[Beat]]":
        """A clock's heartbeats during the sweep, in order of time."""
        sweep = self.cuff.channel.sweeps.latest()
        first_ms, last_ms = (
            (sweep.start_ms, sweep.top_ms) if self.rising else (sweep.top_ms - 2000, sweep.low_ms)
        )
        assert self.cuff.gate is not None
        table = self.cuff.gate.tables[clock]
        beats = []
        for row in range(len(table)):
            beat = table[row]
            backwards_cmmhg_s = -beat.ramp_cmmhg_s if self.rising else beat.ramp_cmmhg_s
            if first_ms <= beat.time_ms <= last_ms and backwards_cmmhg_s < 300:
                beats.append(beat)
            if row % 8 == 7:
                yield
        return beats

    def _read(self, beats: "list[Beat]") -> "Steps[None]":
        usual_strength = _worth(beats)
        self.pulse_rate = rhythm_of([beat for beat in beats if beat.height_ummhg >= usual_strength])[0]
        yield
        self.pulses = Pulses((yield from undisturbed(sorted(beats, key=lambda beat: beat.cuff_cmmhg))))
        yield from self.pulses.measure(max(_SHORTEST_MS, int(60000 / self.pulse_rate)))
        self.status = self._judge(self.pulses)

    def _judge(self, pulses: Pulses) -> str:
        if pulses.evidence < _LEAST_EVIDENCE:
            return "no_pulse"
        end_mmhg, pressures = pulses.end_mmhg, pulses.pressures_mmhg
        doubtful = pulses.doubt_mmhg > max(_MOST_DOUBT_MMHG, _MOST_DOUBT_SHARE * end_mmhg)
        ceased = pressures[-2] > end_mmhg and pressures[-1] > end_mmhg + _QUIET_MMHG
        if not ceased or pulses.floor_mmhg > _MOST_FLOOR * pulses.full_mmhg:
            return "started_too_low" if pulses.full_mmhg > 2 * pulses.noise_mmhg else "weak_pulse"
        if doubtful:
            return "weak_pulse"
        return "artefact" if self._lost_touch(pulses) else "ok"

    def _lost_touch(self, pulses: Pulses) -> bool:
        """The sensing cuff fell silent for a reason of its own: it slipped, or its sensor stuck."""
        sizes = [
            size for size, mmhg in zip(pulses.sizes_mmhg, pulses.pressures_mmhg) if mmhg < pulses.end_mmhg
        ]
        if len(sizes) < 3:
            return True
        largest_mmhg = sorted(sizes)[-3]
        if largest_mmhg < 6 * pulses.noise_mmhg:
            return False
        if median(sizes[: len(sizes) // 2]) < _MOST_FLOOR * largest_mmhg:
            return True
        # An artery closes by degrees. Behind a stenosis those are few, but then the envelope is no witness.
        limb = self._limb
        fading = [size for size in sizes[-8:] if 0.15 * largest_mmhg < size < 0.7 * largest_mmhg]
        return len(fading) < 2 and limb.status == "ok" and limb.mean > pulses.end_mmhg - _NARROWEST_MMHG

    def _find_diastolic(self, reference: "list[Beat]") -> "Steps[None]":
        pulses = self.pulses
        count = len([mmhg for mmhg in pulses.pressures_mmhg if mmhg < pulses.end_mmhg])
        self.amplitude_mmhg = yield from self._turn(pulses.pressures_mmhg[:count], pulses.sizes_mmhg[:count])
        from_ecg = [beat for beat in reference if beat.height_ummhg == ECG_STRENGTH]
        if 2 * len(from_ecg) > len(reference):
            reference, self.timing_reference = from_ecg, "ecg"
        elif reference:
            self.timing_reference = self.cuff.reference_site
        transits = yield from self._transits([beat.time_ms for beat in reference], count)
        if not transits:
            return
        pressures, times_ms = [each[0] for each in transits], [each[1] for each in transits]
        self.transits = [(mmhg, ms - min(times_ms)) for mmhg, ms in transits]
        if median(times_ms[-5:]) - median(times_ms[: len(times_ms) // 2 + 1]) >= _LEAST_SLOWING_MS:
            self.transit_mmhg = yield from self._turn(pressures, [-ms for ms in times_ms])

    def _transits(self, references_ms: "list[int]", count: int) -> "Steps[list[tuple[float, int]]]":
        """Each clear pulse's cuff pressure, and how long after the reference made it due it came."""
        pulses = self.pulses
        clear_mmhg = max(3 * pulses.noise_mmhg, 0.1 * pulses.full_mmhg)
        clear = [at for at in range(count if references_ms else 0) if pulses.sizes_mmhg[at] > clear_mmhg]
        transits = []
        nearest, last = 0, len(references_ms) - 1
        for time_ms, at in sorted([(pulses.times_ms[at], at) for at in clear]):
            while nearest < last and 2 * time_ms > references_ms[nearest] + references_ms[nearest + 1]:
                nearest += 1
            if abs(time_ms - references_ms[nearest]) < _FURTHEST_MS:
                transits.append((pulses.pressures_mmhg[at], time_ms - references_ms[nearest]))
            yield
        return sorted(transits)

    def _turn(self, pressures: "list[float]", values: "Sequence[float]") -> "Steps[float | None]":
        mmhg = yield from turning_point(pressures, values)
        end_mmhg = self.pulses.end_mmhg
        return mmhg if mmhg and 0.3 * end_mmhg < mmhg < 0.9 * end_mmhg else None


def _worth(beats: "list[Beat]") -> float:
    """As a clock."""
    return float(median([beat.height_ummhg for beat in beats] or [0]))
