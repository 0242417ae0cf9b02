"""The pulse-return exam's result: each occluded limb's pressures, and each leg's index and verdict."""

from abi import const
from abi.clinical.earlier import higher_arm, keep_referrals
from abi.clinical.estimator import FORM_FACTOR
from abi.clinical.index import category_of, index_of, pressure_class
from abi.clinical.return_reading import Reading
from abi.clinical.verdict import judge_leg
from abi.core.arrays import floats, np, tenths

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Steps
    from abi.core.excerpts import Sensed
    from abi.core.onset import Pulses

    Result = dict[str, Any]

_TRACE_POINTS = const(40)
_PRESSURES = ("systolic", "diastolic", "mean", "pulse_rate")
_DETAILS = ("diastolic_amplitude_mmhg", "diastolic_transit_mmhg", "timing_reference", "direction")
_INDEX_REASONS = {"abnormal": "low_index", "noncompressible": "high_index"}


def result_of(
    envelopes: "Result", sensed: "dict[str, Sensed]", earlier: "Result | None", readings: "dict[str, Reading]"
) -> "Steps[Result]":
    """Fills `readings` with each limb that has a sensing cuff."""
    needs_arm = any(site.endswith("_ankle") for site in sensed)
    limbs, traces = {}, {}
    for site, envelope in envelopes.items():
        if site in sensed:
            reading = readings[site] = Reading(sensed[site], envelope)
            yield from reading.read()
            limbs[site] = _summary(reading)
            yield
            if reading.pulses and reading.status in ("ok", "started_too_low"):
                traces[site] = _trace(reading.pulses)
        elif site.endswith("_arm") and needs_arm:
            limbs[site] = _blank(envelope["status"], "oscillometric")
            limbs[site].update({key: envelope[key] for key in _PRESSURES})
        else:
            limbs[site] = _blank("no_sensing_cuff")
        yield
    # With two cuffs the arm has its turn first, as it has under a Doppler probe.
    arms = limbs if not earlier or any(site.endswith("_arm") for site in limbs) else earlier["limbs"]
    arm = higher_arm(arms)
    arm_mmhg = arms[arm]["systolic"] if arm else None
    legs = {}
    for side in ("right", "left"):
        ankle = side + "_ankle"
        if ankle in limbs:
            legs[side] = _leg(limbs[ankle], arm_mmhg, envelopes[ankle], envelopes.get(arm or ""))
    keep_referrals(legs, earlier)
    return {
        "exam": "pulse-return",
        "limbs": limbs,
        "legs": legs,
        "arm_mmhg": arm_mmhg,
        "arms": {"pressure_class": _class_of(limbs.get(arm or "")), "difference_mmhg": None, "differ": False},
        "irregular_rhythm": any(envelopes[site]["irregular"] for site in limbs if site.endswith("_arm")),
        "traces": traces,
    }


def _class_of(arm: "Result | None") -> "str | None":
    return pressure_class(arm["systolic"], arm["diastolic"]) if arm and arm["diastolic"] else None


def _blank(status: str, method: str = "pulse_return") -> "Result":
    summary: "Result" = dict.fromkeys(_PRESSURES + _DETAILS)
    summary.update({"status": status, "method": method})
    return summary


def _summary(reading: Reading) -> "Result":
    summary, pulses, sensed = _blank(reading.status), reading.pulses, reading.sensed
    if pulses and reading.status == "ok":
        systolic, diastolic = pulses.end_mmhg, reading.diastolic_mmhg
        mean = diastolic and diastolic + FORM_FACTOR * (systolic - diastolic)
        values = (systolic, diastolic, mean, sensed.pulse_rate, reading.amplitude_mmhg, reading.transit_mmhg)
        summary.update({key: tenths(value) for key, value in zip(_PRESSURES + _DETAILS, values)})
        summary["timing_reference"] = sensed.timed_by
        summary["direction"] = "inflating" if sensed.rising else "deflating"
    elif pulses and reading.status == "started_too_low":
        summary["above_mmhg"] = tenths(min(pulses.end_mmhg, pulses.pressures_mmhg[-1]))
    return summary


def _trace(pulses: "Pulses") -> "Result":
    """The sensed pulses in hundredths of a mmHg, from the occluding cuff's highest pressure down."""
    pressures = pulses.pressures_mmhg
    where = (
        floats(range(_TRACE_POINTS)) * ((pressures[0] - pressures[-1]) / (_TRACE_POINTS - 1)) + pressures[-1]
    )
    # Beats on a held cuff can share a pressure, and between equal points ulab divides by zero.
    sizes = np.interp(where, pressures + floats(range(len(pressures))) / 1000, pulses.sizes_mmhg)
    return {
        "top_mmhg": tenths(pressures[-1]),
        "bottom_mmhg": tenths(pressures[0]),
        "envelope": [max(0, int(100 * size)) for size in sizes.tolist()],
        "wave": [],
    }


def _rescaled(envelope: "Result", systolic_mmhg: float) -> "Result":
    diastolic_mmhg = envelope["diastolic"] * systolic_mmhg / envelope["systolic"]
    return dict(envelope, systolic=systolic_mmhg, diastolic=diastolic_mmhg)


def _leg(
    ankle: "Result", arm_mmhg: "float | None", envelope: "Result", arm_envelope: "Result | None"
) -> "Result":
    """A stiff wall lifts this index too, so the pulses in the occluding cuffs still have their say."""
    index = index_of(ankle["systolic"], arm_mmhg) if ankle["systolic"] and arm_mmhg else None
    category = category_of(index)
    reasons = [] if ankle["status"] == "ok" else [ankle["status"]]
    if not arm_mmhg:
        reasons.append("no_arm_reading")
    elif index is None:
        if category_of(index_of(ankle.get("above_mmhg", 0), arm_mmhg)) == "noncompressible":
            reasons.append("high_index")
    elif arm_envelope and envelope["status"] == arm_envelope["status"] == "ok":
        limbs = _rescaled(envelope, ankle["systolic"]), _rescaled(arm_envelope, arm_mmhg)
        reasons = judge_leg(limbs[0], limbs[1], None)["reasons"]
    elif category in _INDEX_REASONS:
        reasons = [_INDEX_REASONS[category]]
    elif arm_envelope and arm_envelope["status"] == "ok" and envelope["status"] in ("weak_pulse", "no_pulse"):
        reasons = ["small_pulse"]
    return {"abi": index, "category": category, "refer": bool(reasons), "reasons": reasons}
