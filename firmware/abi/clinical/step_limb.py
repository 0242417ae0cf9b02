"""One limb of the stepped exam: from its oscillogram to a reading, or to the reason why there is none."""

from abi import const
from abi.clinical.estimator import FORM_FACTOR
from abi.clinical.limb import tenths
from abi.clinical.step_model import densities_for, disease_probability, ratios_for
from abi.core.arrays import floats, median
from abi.core.gaussian import fit_gaussian
from abi.core.step_features import FEATURES, SD
from abi.core.wave import Wave

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from abi.core.arrays import Steps
    from abi.core.gaussian import Gaussian
    from abi.core.oscillogram import Oscillogram, Step

    Summary = dict[str, Any]

_FEWEST_STEPS = const(5)
_FAINTEST_SD_MMHG = 0.06  # a pulse of 0.2 mmHg
_SD_OF_HEIGHT = 0.65  # no wave has more: a square one has 0.5
_FADED = 0.55  # of the peak: the highest step must be below this, whatever the thresholds
_BELOW_LOWEST_MMHG = const(8)  # how far diastolic may lie below the steps
_WIDEST_GAP_MMHG = const(36)
_NARROWEST_MMHG = const(12)
_MOST_MISFIT = 0.17


def _rounded(value: float, parts: int) -> float:
    return round(float(value) * parts) / parts


def _sd(step: "Step") -> float:
    return float(step.features[SD])


class StepLimb:
    """`steps` are those that were believed. `curve` is there only if it can be read at any threshold."""

    def __init__(self, oscillogram: "Oscillogram") -> None:
        self.oscillogram = oscillogram
        self.steps = _without_movements(oscillogram.steps)
        self.pressures = [step.cuff_cmmhg / 100 for step in self.steps]
        self.sds = [_sd(step) for step in self.steps]
        self.curve: "Gaussian | None" = None
        self.status = "no_steps"

    def fit(self) -> "Steps[None]":
        sds = self.sds
        if len(self.oscillogram.steps) < _FEWEST_STEPS or _is_ramp(self.oscillogram.steps):
            return
        if len(sds) < _FEWEST_STEPS:
            self.status = "artefact"
            return
        peak_mmhg = max(sds)
        pulsing = [step for step in self._strong() if step.interval_ms]
        if len(pulsing) < 2:
            self.status = "no_pulse" if peak_mmhg < 2 * _FAINTEST_SD_MMHG else "artefact"
        elif peak_mmhg < _FAINTEST_SD_MMHG or (
            peak_mmhg < 2 * _FAINTEST_SD_MMHG and sds[0] > _FADED * peak_mmhg
        ):
            self.status = "weak_pulse"
        else:
            yield
            curve = fit_gaussian(self.pressures, sds)
            yield
            self.status = self._judge(curve)
            self.curve = curve if self.status == "ok" else None

    def _strong(self) -> "list[Step]":
        half_mmhg = max(self.sds) / 2
        return [step for step, sd in zip(self.steps, self.sds) if sd >= half_mmhg]

    def _judge(self, curve: "Gaussian | None") -> str:
        sds = self.sds
        peak_mmhg = max(sds)
        if sds[0] > _FADED * peak_mmhg:
            if min(sds) > _FADED * peak_mmhg and self.pressures[0] - self.pressures[-1] > 100:
                return "artefact"  # much the same at every pressure, so not from the artery under the cuff
            return "started_too_low" if self.steps[0].interval_ms or self.steps[1].interval_ms else "artefact"
        if not curve:
            return "cut_short"
        misfits = []
        for at, pressure in enumerate(self.pressures):
            fitted, seen = curve.share_at(pressure), sds[at] / (curve.height + curve.offset)
            if max(fitted, seen) > _FADED:
                misfits.append(abs(fitted - seen))
                if max(self.pressures[max(0, at - 1)] - pressure, 0) > _WIDEST_GAP_MMHG:
                    return "artefact"
        return "ok" if misfits and sum(misfits) < _MOST_MISFIT * len(misfits) else "artefact"

    def read(self, ratios: "Sequence[float]") -> "tuple[str, tuple[float, float] | None]":
        """The status at these thresholds and, if it is "ok", systolic and diastolic."""
        if not self.curve:
            return self.status, None
        systolic, diastolic = self.curve.crossing(ratios[0], True), self.curve.crossing(ratios[1], False)
        if systolic is None or systolic > self.pressures[0]:
            return "started_too_low", None
        if diastolic is None or diastolic < self.pressures[-1] - _BELOW_LOWEST_MMHG:
            return "cut_short", None
        return (
            ("ok", (systolic, diastolic)) if systolic - diastolic >= _NARROWEST_MMHG else ("artefact", None)
        )

    def summary(self, site: str, options: "dict[str, Any]") -> "Steps[Summary]":
        origin, ratios = ratios_for(site, options)
        status, reading = self.read(ratios)
        summary: "Summary" = dict.fromkeys(
            ("systolic", "diastolic", "mean", "pulse_rate", "disease_probability")
        )
        summary["status"] = status
        if reading and self.curve:
            systolic, diastolic = reading
            summary["systolic"], summary["diastolic"] = tenths(systolic), tenths(diastolic)
            summary["mean"] = tenths(diastolic + FORM_FACTOR * (systolic - diastolic))
            summary["pulse_rate"] = tenths(
                60000 / median([s.interval_ms for s in self._strong() if s.interval_ms])
            )
            summary["envelope_peak_mmhg"] = tenths(self.curve.centre)
            summary["thresholds"] = origin
        elif status == "started_too_low":
            summary["above_mmhg"] = tenths(self.pressures[0])
        yield
        if status != "no_steps" and self.steps:
            detail = summary["detail"] = yield from self._detail()
            origin, densities = densities_for(site, options)
            # Without a pulse the cuff may be off the limb, and the mean of half the steps means nothing.
            if densities and status in ("ok", "weak_pulse"):
                probability = disease_probability(detail["means"]["sd"], densities)
                summary["disease_probability"], summary["densities"] = _rounded(probability, 100), origin
        return summary

    def _detail(self) -> "Steps[Summary]":
        features, means = {}, {}
        for at, name in enumerate(FEATURES):
            values = floats([step.features[at] for step in self.steps])
            features[name] = [round(value) / 10000 for value in (values * 10000).tolist()]
            means[name] = _rounded(sum(features[name]) / len(values), 10000)
            yield
        detail: "Summary" = {"cuff_mmhg": [tenths(mmhg) for mmhg in self.pressures], "features": features}
        detail["means"], detail["gaussian"] = means, None
        if self.curve:
            names = ("height", "centre", "width", "offset")
            detail["gaussian"] = {name + "_mmhg": _rounded(getattr(self.curve, name), 1000) for name in names}
        return detail

    def wave_measures(self) -> "Summary":
        """What the verdict compares between limbs. Above the peak the cuff cuts the pulse's foot off."""
        assert self.curve
        strongest = sorted(self.oscillogram.strongest, key=lambda kept: kept[1])
        low = [kept for kept in strongest if kept[1] <= 100 * self.curve.centre] or strongest[:1]
        wave = Wave([beat for kept in low for beat in kept[2]])
        return {
            "amplitude_mmhg": max([step.height_ummhg for step in self.steps]) / 1000,
            "upstroke_ms": wave.upstroke_ms,
            "rise_ms": wave.rise_ms,
            "map_percent": wave.map_percent,
        }

    def trace(self) -> "Summary":
        return {
            "cuff_mmhg": [round(mmhg) for mmhg in self.pressures],
            "sd_cmmhg": [round(sd * 100) for sd in self.sds],
        }


def _is_ramp(steps: "list[Step]") -> bool:
    """A very slow ramp passes for leaking holds, but their leak then accounts for the whole way between them."""
    ramps = 0
    for one, other in zip(steps, steps[1:]):
        leaked = (one.slope_cmmhg_s + other.slope_cmmhg_s) * (other.start_ms - one.start_ms) // 2000
        ramps += 4 * leaked <= 3 * (other.cuff_cmmhg - one.cuff_cmmhg)
    return 2 * ramps >= len(steps) - 1


def _without_movements(steps: "list[Step]") -> "list[Step]":
    """A movement swings further than the step's own beats, or without beats further than its neighbours."""
    kept = []
    for at, step in enumerate(steps):
        sd = _sd(step)
        beside = max([_sd(other) for other in steps[max(0, at - 1) : at] + steps[at + 1 : at + 2]] + [0.0])
        explained = 1000 * sd < _SD_OF_HEIGHT * step.height_ummhg
        if sd < _FAINTEST_SD_MMHG or sd < (2.5 if explained else 1.3) * beside:
            kept.append(step)
    return kept
