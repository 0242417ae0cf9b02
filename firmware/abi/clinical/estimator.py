"""The default estimator: several levels of the envelope, each corrected for its known offset.

One level alone jumps across the shoulders and flat tops of real envelopes; their mean does not. The anchors
come from 82 clinic recordings beside a commercial monitor, where a plain estimator has no bias at ratios of
0.62 and 0.66, reads 4.1 mmHg high at 0.55, and 1.6 and 8.5 high at 0.70 and 0.85.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Steps
    from abi.core.envelope import Envelope

# (fraction of the peak, mmHg by which its crossing lies above the pressure), nearest the peak first. The
# offsets include this envelope's distance from the plain estimator's on the same real recordings.
_SYSTOLIC_LEVELS = ((0.66, -1.7), (0.61, 1.1), (0.56, 3.9), (0.51, 6.7))
_DIASTOLIC_LEVELS = ((0.77, 4.7), (0.72, 2.5), (0.68, 0.9), (0.64, -0.7))
_REACH_MMHG = 6
FORM_FACTOR = 0.4  # the mean pressure lies this far from diastolic to systolic


def _estimate(envelope: "Envelope", upward: bool) -> "Steps[float | None]":
    estimates = []
    for ratio, offset_mmhg in _SYSTOLIC_LEVELS if upward else _DIASTOLIC_LEVELS:
        crossing_mmhg = envelope.crossing(ratio, upward, _REACH_MMHG)
        yield
        if crossing_mmhg is None:
            break
        estimates.append(crossing_mmhg - offset_mmhg)
    return sum(estimates) / len(estimates) if estimates else None


def pressures(envelope: "Envelope") -> "Steps[tuple[float | None, float | None, float]]":
    """Systolic, diastolic and mean. None is a side on which the trace ends before the envelope has fallen."""
    systolic = yield from _estimate(envelope, True)
    diastolic = yield from _estimate(envelope, False)
    if systolic is None or diastolic is None:
        return systolic, diastolic, envelope.peak_mmhg
    return systolic, diastolic, diastolic + FORM_FACTOR * (systolic - diastolic)
