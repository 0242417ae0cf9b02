"""One cuff's hold: from its samples to the wave's values, or to the reason why there are none."""

from abi import const
from abi.clinical.central import circulation, could_be_ejection, stroke_volume_ml, to_aorta
from abi.core.arrays import floats, median, np
from abi.core.ensemble import FRAME_MS, Ensemble, find_beats
from abi.core.harmonics import filtered
from abi.core.landmarks import Landmarks
from abi.core.plateaus import BLOCK_FRAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Array, Steps
    from abi.core.plateaus import Plateau

    Record = dict[str, Any]

STATUSES = (
    "ok",
    "no_pressure",  # no pressure reading, so nothing to calibrate with or to judge the hold by
    "no_hold",  # the cuff never stayed at one pressure for about 5 s
    "hold_too_high",  # only above diastolic, where the artery closes for part of each beat
    "gated",  # the arm's cuff, above diastolic, cut the wrist's pulse
    "faint",  # no pulse in the hold, or one too small to have a shape
    "uneven",  # too few beats of the usual length
    "unclear",  # too few beats alike: movement, tremor or noise
)
# About a wave that is "ok".
NOTES = (
    "no_notch",  # so no ejection time, and nothing that rests on it
    "no_shoulder",  # so no augmentation index
    "out_of_range",  # of the stroke volume's regression
    "damped",  # a slow rise: a narrowed artery or a slack cuff lies between the aorta and this wave
)
DETAILS = ("age_years", "height_cm", "weight_kg")
# Each with its decimals.
VALUES = (
    ("central_systolic", 1),
    ("central_diastolic", 1),
    ("central_pulse_pressure", 1),
    ("augmentation_percent", 0),
    ("ejection_ms", 0),
    ("stroke_volume_ml", 1),
    ("cardiac_output_l_min", 2),
    ("resistance_dyn_s_cm5", 0),
    ("compliance_ml_mmhg", 2),
    ("pulse_rate", 1),
    ("hold_mmhg", 1),
)

_ABOVE_DIASTOLIC_CMMHG = const(500)  # the mean error that ISO 81060-2 allows the reading
_STEEPEST_CMMHG_S = const(70)
_FAINTEST_UMMHG = const(200)
_FEWEST_BEATS = const(3)
_SAME_RATE = 0.2
_MOST_NOISE = 0.03
_MOST_NOISE_FOR_SHOULDER = 0.02
_SLOWEST_RISE_MS = const(115)
_PICTURE_POINTS = const(48)


class HeldWave:
    """After `read`, as far as it got: the hold's `span_ms`, its `ensemble`, the `limb` and `aorta` waves."""

    def __init__(self, artery: str, options: "Record") -> None:
        self._artery = artery
        self._options = options
        self.status = "no_pressure"
        self.values: "dict[str, float]" = {}
        self.notes: "list[str]" = []
        self.missing: "list[str]" = []  # of DETAILS
        self.span_ms: "tuple[int, int] | None" = None
        self.ensemble: "Ensemble | None" = None
        self.limb: "Landmarks | None" = None
        self.aorta: "Landmarks | None" = None
        self.notch: "float | None" = None
        self.shoulder: "float | None" = None

    def read(self, plateaus: "list[Plateau]", pressure: "Record") -> "Steps[None]":
        """Take the highest hold under diastolic that gives a wave. If none does, the highest says why."""
        limit_cmmhg = int(pressure["diastolic"] * 100) + _ABOVE_DIASTOLIC_CMMHG
        reasons = []
        for plateau in sorted(plateaus, key=lambda plateau: -plateau.level_cmmhg):
            if plateau.level_cmmhg <= limit_cmmhg:
                reason = yield from self._average(plateau, limit_cmmhg, 60000 / pressure["pulse_rate"])
                if not reason and self.ensemble:
                    self.values["hold_mmhg"] = plateau.level_cmmhg / 100
                    yield from self._measure(self.ensemble, pressure)
                    return
                reasons += [reason] if reason != "no_hold" else []
        # A pause with the artery shut was no attempt at a hold.
        if any([limit_cmmhg < plateau.level_cmmhg < pressure["systolic"] * 100 for plateau in plateaus]):
            reasons.append("hold_too_high")
        self.status = reasons[0] if reasons else "no_hold"

    def _average(self, plateau: "Plateau", limit_cmmhg: int, expected_ms: float) -> "Steps[str | None]":
        steady = plateau.steady_blocks()
        unhindered = [block for block in steady if plateau.upstream_levels[block] <= limit_cmmhg]
        if 2 * len(unhindered) < len(steady):
            return "gated"
        first, end = unhindered[0] * BLOCK_FRAMES, (unhindered[-1] + 1) * BLOCK_FRAMES
        start_frame = plateau.end_frame - len(plateau.samples)
        self.span_ms = ((start_frame + first) * FRAME_MS, (start_frame + end) * FRAME_MS)
        samples = plateau.samples[first:end]
        beats = yield from find_beats(samples)
        if len(beats) < 2 or median([beat.height_ummhg for beat in beats]) < _FAINTEST_UMMHG:
            return "faint"
        if abs(median([beat.ramp_cmmhg_s for beat in beats])) > _STEEPEST_CMMHG_S:
            return "no_hold"
        ensemble = self.ensemble = Ensemble(beats, expected_ms)
        yield from ensemble.average(samples)
        if len(ensemble.good) >= max(_FEWEST_BEATS, len(beats) // 3) and ensemble.noise <= _MOST_NOISE:
            return None if ensemble.is_like_a_pulse() else "unclear"
        intervals = [beat.interval_ms for beat in beats]
        # Noise gives uneven beats too, but not at the heart's own mean rate.
        at_heart_rate = abs(sum(intervals) / len(intervals) / expected_ms - 1) < _SAME_RATE
        return "uneven" if at_heart_rate and 2 * len(ensemble.on_time()) < len(beats) else "unclear"

    def _measure(self, ensemble: Ensemble, pressure: "Record") -> "Steps[None]":
        pulse_mmhg = pressure["systolic"] - pressure["diastolic"]
        smooth, central = yield from filtered(ensemble.wave, lambda hz: to_aorta(self._artery, hz))
        shape = Landmarks(smooth)
        scale = pulse_mmhg / shape.height
        offset = pressure["diastolic"] - shape.floor * scale
        yield
        limb = self.limb = Landmarks(shape.wave * scale + offset)
        aorta = self.aorta = Landmarks(central * scale + offset)
        yield
        values = self.values
        values["central_systolic"] = aorta.floor + aorta.height
        values["central_diastolic"] = aorta.floor
        values["central_pulse_pressure"] = aorta.height
        values["pulse_rate"] = 60000 * len(ensemble.good) / sum([beat.interval_ms for beat in ensemble.good])
        self.status = "ok"
        self.missing = [name for name in DETAILS if not self._options.get(name)]
        if limb.rise * FRAME_MS > _SLOWEST_RISE_MS:
            self.notes.append("damped")
        notch = limb.notch()
        yield
        if notch is None or not could_be_ejection((notch - limb.foot) * FRAME_MS, values["pulse_rate"]):
            self.notes.append("no_notch")
            return
        self.notch = notch
        values["ejection_ms"] = (notch - limb.foot) * FRAME_MS
        if not self.missing:
            self._estimate_flow(pressure["mean"], pulse_mmhg)
        if ensemble.noise <= _MOST_NOISE_FOR_SHOULDER:
            self.shoulder = aorta.shoulder(notch - limb.foot)
        if self.shoulder is None:
            self.notes.append("no_shoulder")
        else:
            below_percent = 100 * (values["central_systolic"] - aorta.level(self.shoulder)) / aorta.height
            values["augmentation_percent"] = below_percent if self.shoulder < aorta.peak else -below_percent

    def _estimate_flow(self, mean_mmhg: float, pulse_mmhg: float) -> None:
        rate = self.values["pulse_rate"]
        volume_ml = stroke_volume_ml(
            self.values["ejection_ms"], rate, *[self._options[key] for key in DETAILS]
        )
        if volume_ml is None:
            self.notes.append("out_of_range")
        else:
            self.values.update(circulation(volume_ml, rate, mean_mmhg, pulse_mmhg))

    def summary(self) -> "Record":
        good = len(self.ensemble.good) if self.ensemble and self.status == "ok" else None
        summary: "Record" = {
            "status": self.status,
            "notes": self.notes,
            "missing": self.missing,
            "beats": good,
        }
        for name, decimals in VALUES:
            value = self.values.get(name)
            summary[name] = None if value is None else round(value * 10**decimals) / 10**decimals
        return summary

    def trace(self) -> "Record | None":
        """Both waves to one scale, from 0 at the limb's foot to 100 at its peak."""
        limb, aorta = self.limb, self.aorta
        if not (limb and aorta):
            return None
        return {"wave": _picture(limb.wave, limb), "central": _picture(aorta.wave, limb)}


def _picture(wave: "Array", scale: Landmarks) -> "list[int]":
    where = floats(range(_PICTURE_POINTS)) * ((len(wave) - 1) / (_PICTURE_POINTS - 1))
    heights = (np.interp(where, floats(range(len(wave))), wave) - scale.floor) * (100 / scale.height)
    return [max(0, min(100, round(height))) for height in heights.tolist()]
