"""One limb of the stepped exam: from its oscillogram to a reading, or to the reason why there is none."""

from abi import const
from abi.clinical.estimator import FORM_FACTOR
from abi.clinical.step_model import PAPER_RATIOS, densities_for, disease_probability, ratios_for
from abi.core.arrays import floats, median, np
from abi.core.gaussian import fit_gaussian
from abi.core.step_features import FEATURES, SCALE, SD, SKEWNESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from abi.core.arrays import Steps
    from abi.core.gaussian import Gaussian
    from abi.core.oscillogram import Step

    Summary = dict[str, Any]

_FEWEST_STEPS = const(5)
_WAVE_STEPS = const(2)
_FAINTEST_SD_MMHG = 0.06  # a pulse of 0.2 mmHg
_SD_OF_HEIGHT = 0.65  # no wave has more: a square one has 0.5
_FADED = 0.55  # of the peak: the highest step must be below this, whatever the thresholds
_BELOW_LOWEST_MMHG = const(8)  # how far diastolic may lie below the steps
_WIDEST_GAP_MMHG = const(36)
_NARROWEST_MMHG = const(12)
_MOST_MISFIT = 0.17
_SMALL_SD_MMHG = 0.25
_SWELLING = 1.6
_NOISE_SHARE = 0.8  # of the variance of the quietest step, if it shows no heartbeat
_FLAT_OVER_MMHG = const(85)
_LOW_END_MMHG = const(45)
_NEAR_PEAK = 0.75
_CLEARANCE_WIDTHS = 0.15  # a reading nearer the highest step than this may be of a curve that goes on
# Set on textbook artery models, to take out their differences from the simulated cohort.
_FLANK_WIDTHS = 1.2
_WIDTHS_A_SKEW = 0.4
_USUAL_UPPER_SKEW, _USUAL_LOWER_SKEW = 0.4, 0.7


def _rounded(value: float, parts: int = 10) -> float:
    return round(float(value) * parts) / parts


def _sd(step: "Step") -> float:
    return int(step.features[SD]) / SCALE


class StepLimb:
    """`steps` are those that were believed, and `sds` their SDs less the noise.

    `curve` is there only if it can be read at some threshold. `lifts_mmhg` are then added to its crossings.
    """

    def __init__(self, held: "list[Step]") -> None:
        self._held = held
        self.steps = _without_movements(held)
        self.pressures = [step.cuff_cmmhg / 100 for step in self.steps]
        self.sds = [_sd(step) for step in self.steps]
        self.curve: "Gaussian | None" = None
        self.lifts_mmhg = (0.0, 0.0)
        self.status = "no_steps"

    def fit(self) -> "Steps[None]":
        held = self._held
        if len(held) < _FEWEST_STEPS or _is_ramp(held):
            return
        self.status = self._flaw() if len(self.steps) >= _FEWEST_STEPS else "artefact"
        if self.status != "ok":
            return
        yield
        noise_mmhg = min(self.sds)
        if not self.steps[self.sds.index(noise_mmhg)].pulse:
            # Noise would widen a small pulse's curve, and so lift a diseased leg's systolic.
            self.sds = [max(0.0, sd * sd - _NOISE_SHARE * noise_mmhg**2) ** 0.5 for sd in self.sds]
            yield
        curve = fit_gaussian(self.pressures, self.sds)
        yield
        if not curve:
            self.status = "cut_short"
        elif self._follows(curve):
            yield
            self.curve, self.lifts_mmhg = curve, self._lifts(curve)
        else:
            self.status = "artefact"

    def _flaw(self) -> str:
        """Why no curve should be fitted to these steps, or "ok"."""
        sds = self.sds
        peak_mmhg = max(sds)
        if len([step for step in self._strong() if step.pulse]) < 2:
            if peak_mmhg >= 2 * _FAINTEST_SD_MMHG:
                return "artefact"
            # Pulses too faint to tell from noise one by one still swell as the cuff comes down.
            return "weak_pulse" if sorted(sds)[-3] > _SWELLING * median(sds[:3]) else "no_pulse"
        if peak_mmhg < _FAINTEST_SD_MMHG:
            return "weak_pulse"
        if sds[0] <= _FADED * peak_mmhg:
            return "ok"
        if min(sds) > _FADED * peak_mmhg and self.pressures[0] - self.pressures[-1] > _FLAT_OVER_MMHG:
            # Small, it is the paper's picture of disease. Large, it is not from the artery under the cuff.
            return "weak_pulse" if peak_mmhg < _SMALL_SD_MMHG else "artefact"
        if peak_mmhg < 2 * _FAINTEST_SD_MMHG:
            return "weak_pulse"
        return "started_too_low" if self.steps[0].pulse or self.steps[1].pulse else "artefact"

    def _strong(self) -> "list[Step]":
        half_mmhg = max(self.sds) / 2
        return [step for step, sd in zip(self.steps, self.sds) if sd >= half_mmhg]

    def _follows(self, curve: "Gaussian") -> bool:
        """Whether the upper half of the curve lies near the steps, and none is missing under it."""
        misfits = []
        for at, pressure in enumerate(self.pressures):
            fitted, seen = curve.share_at(pressure), self.sds[at] / (curve.height + curve.offset)
            if max(fitted, seen) > _FADED:
                misfits.append(abs(fitted - seen))
                if self.pressures[max(0, at - 1)] - pressure > _WIDEST_GAP_MMHG:
                    return False
        return sum(misfits) < _MOST_MISFIT * len(misfits)

    def _lifts(self, curve: "Gaussian") -> "tuple[float, float]":
        """What the pulse's change of shape across each flank says about this artery.

        One that closes sharply lets only a spike through near systolic. A spike has little SD for its
        height, so the curve falls early, the more so the wider the pulse pressure. Skewness measures that.
        """
        reach_mmhg = _FLANK_WIDTHS * curve.width
        upper, middle, lower = np.interp(
            floats((curve.centre + reach_mmhg, curve.centre, curve.centre - reach_mmhg)),
            floats(self.pressures[::-1]),
            floats([step.features[SKEWNESS] for step in self.steps[::-1]]) / SCALE,
        ).tolist()
        mmhg_a_skew = _WIDTHS_A_SKEW * curve.width
        return (
            mmhg_a_skew * max(0, min(0.9, upper - middle - _USUAL_UPPER_SKEW)),
            mmhg_a_skew * max(-0.3, min(0.7, _USUAL_LOWER_SKEW - (middle - lower))),
        )

    def read(self, ratios: "Sequence[float]") -> "tuple[str, tuple[float, float] | None]":
        """The status at these thresholds and, if it is "ok", systolic and diastolic.

        The paper's thresholds are read as the paper reads them, without the lifts.
        """
        curve = self.curve
        if not curve:
            return self.status, None
        systolic, diastolic = curve.crossing(ratios[0], True), curve.crossing(ratios[1], False)
        upper_mmhg, lower_mmhg = (0, 0) if ratios is PAPER_RATIOS else self.lifts_mmhg
        if systolic is None or systolic + upper_mmhg + _CLEARANCE_WIDTHS * curve.width > self.pressures[0]:
            return "started_too_low", None
        if diastolic is None or diastolic < self.pressures[-1] - _BELOW_LOWEST_MMHG:
            return "cut_short", None
        if systolic - diastolic < _NARROWEST_MMHG:
            return "artefact", None
        return "ok", (systolic + upper_mmhg, diastolic + lower_mmhg)

    def is_whole(self) -> bool:
        """Whether the steps cover the limb's range, so that their mean can be compared with others'."""
        if self.status not in ("ok", "cut_short"):
            return self.status in ("weak_pulse", "no_pulse")
        return self.pressures[-1] < _LOW_END_MMHG or self.sds[-1] < _NEAR_PEAK * max(self.sds)

    def summary(self, site: str, options: "dict[str, Any]") -> "Steps[Summary]":
        origin, ratios = ratios_for(site, options)
        status, reading = self.read(ratios)
        summary: "Summary" = dict.fromkeys(
            ("systolic", "diastolic", "mean", "pulse_rate", "disease_probability")
        )
        if status == "cut_short" and self.pressures[-1] < _LOW_END_MMHG and max(self.sds) < _SMALL_SD_MMHG:
            status = "weak_pulse"  # It was not the steps that fell short.
        summary["status"] = status
        if reading and self.curve:
            systolic, diastolic = reading
            summary["systolic"], summary["diastolic"] = _rounded(systolic), _rounded(diastolic)
            summary["mean"] = _rounded(diastolic + FORM_FACTOR * (systolic - diastolic))
            summary["pulse_rate"] = _rounded(
                60000 / median([s.pulse.interval_ms for s in self._strong() if s.pulse])
            )
            summary["envelope_peak_mmhg"] = _rounded(self.curve.centre)
            summary["thresholds"] = origin
        elif status == "started_too_low":
            summary["above_mmhg"] = _rounded(self.pressures[0])
        yield
        if status != "no_steps" and self.steps:
            detail = summary["detail"] = yield from self._detail()
            origin, densities = densities_for(site, options)
            # Without a pulse the cuff may be off the limb.
            if densities and self.is_whole() and status != "no_pulse":
                probability = disease_probability(detail["means"]["sd"], densities)
                summary["disease_probability"], summary["densities"] = _rounded(probability, 100), origin
        return summary

    def _detail(self) -> "Steps[Summary]":
        features, means = {}, {}
        for at, name in enumerate(FEATURES):
            features[name] = [step.features[at] for step in self.steps]
            means[name] = round(sum(features[name]) / len(self.steps)) / SCALE
            yield
        detail: "Summary" = {"features": features, "features_scale": SCALE}
        detail["means"], detail["gaussian"] = means, None
        if self.curve:
            names = ("height", "centre", "width", "offset")
            detail["gaussian"] = {name + "_mmhg": _rounded(getattr(self.curve, name), 1000) for name in names}
            detail["lifts_mmhg"] = [_rounded(mmhg) for mmhg in self.lifts_mmhg]
        return detail

    def wave_measures(self) -> "Summary":
        """What the verdict compares between limbs. Above the peak the cuff cuts the pulse's foot off."""
        assert self.curve
        pulsing = [step for step in self._strong() if step.pulse]
        low = [step for step in pulsing if step.cuff_cmmhg <= 100 * self.curve.centre] or pulsing[-1:]
        low = low[:_WAVE_STEPS]
        measures = {"amplitude_mmhg": max([step.pulse.height_ummhg for step in pulsing]) / 1000}
        for name in ("upstroke_ms", "rise_ms", "map_percent"):
            measures[name] = sum([getattr(step.pulse, name) for step in low]) / len(low)
        return measures

    def trace(self) -> "Summary":
        return {
            "cuff_mmhg": [round(mmhg) for mmhg in self.pressures],
            "sd_cmmhg": [round(_sd(step) * 100) for step in self.steps],
        }


def _is_ramp(steps: "list[Step]") -> bool:
    """A very slow ramp passes for leaking holds, but their leak then accounts for the way between them."""
    ramps = 0
    for one, other in zip(steps, steps[1:]):
        leaked = (one.slope_cmmhg_s + other.slope_cmmhg_s) * (other.start_ms - one.start_ms) // 2000
        percent = 75 if other.start_ms > one.start_ms else 40  # On the way up no leak can explain it.
        ramps += 100 * leaked <= percent * (other.cuff_cmmhg - one.cuff_cmmhg)
    return 2 * ramps >= len(steps) - 1


def _without_movements(steps: "list[Step]") -> "list[Step]":
    """A movement swings further than the step's own beats, or without beats further than its neighbours."""
    kept = []
    sds = [0.0] + [_sd(step) for step in steps] + [0.0]
    for at, step in enumerate(steps):
        sd, beside = sds[at + 1], max(sds[at], sds[at + 2])
        explained = step.pulse and 1000 * sd < _SD_OF_HEIGHT * step.pulse.height_ummhg
        if sd < _FAINTEST_SD_MMHG or sd < (2.5 if explained else 1.3) * beside:
            kept.append(step)
    return kept
