"""Elbischger's nine features of the oscillation during one hold."""

from math import log

from abi import const
from abi.core.arrays import np
from abi.core.stream import SAMPLE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps

FEATURES = ("minimum", "maximum", "mean", "sd", "skewness", "kurtosis", "area", "energy", "entropy")
SD = const(3)
SKEWNESS = const(4)
SCALE = const(10_000)  # Features are kept as integers, which take a fifth of the heap that floats do.
HOLD_MS = const(5000)
_SAMPLES_A_DEGREE = const(58)  # a polynomial of this density follows up to about 0.4 Hz


def remove_drift(mmhg: "Array") -> "Steps[float]":
    """Subtract leak, settling and breathing in place, as a polynomial: a filter would ring after the step.

    Zero is then the median. Returns the drift's slope in mmHg a second.
    """
    count = len(mmhg)
    x = np.linspace(-1, 1, count, dtype=mmhg.dtype)
    mmhg -= float(np.mean(mmhg))
    yield
    earlier, term, earlier_norm, slope = 1.0, x, float(count), 0.0
    degrees = max(1, count // _SAMPLES_A_DEGREE)
    for degree in range(degrees):
        norm = float(np.dot(term, term))
        weight = float(np.dot(term, mmhg)) / norm
        mmhg -= term * weight
        if not degree:
            slope = weight * 2000 / ((count - 1) * SAMPLE_MS)
        yield
        # Each term is orthogonal to all before it, so no equations need solving.
        if degree + 1 < degrees:
            earlier, term, earlier_norm = term, term * x - earlier * (norm / earlier_norm), norm
            yield
    mmhg -= float(np.median(mmhg[::4]))
    return slope


def features_of(mmhg: "Array") -> "Steps[tuple[int, ...]]":
    """In the order of FEATURES, times SCALE. Area, energy and entropy are scaled to a hold of HOLD_MS.

    The paper's entropy formula is garbled; this is Shannon's, of each sample's share of the energy.
    """
    count = len(mmhg)
    mean = float(np.mean(mmhg))
    lowest, highest = float(np.min(mmhg)), float(np.max(mmhg))
    yield
    centred = mmhg - mean
    area = float(np.mean(abs(centred))) * HOLD_MS / 1000
    yield
    squares = centred * centred
    variance = float(np.sum(squares)) / (count - 1) + 1e-12
    yield
    skewness = float(np.dot(squares, centred)) / count / variance**1.5
    kurtosis = float(np.dot(squares, squares)) / count / variance**2
    yield
    squares = mmhg * mmhg
    squares += 1e-12
    total = float(np.sum(squares))
    yield
    logs = np.log(squares)
    yield
    entropy = log(total * HOLD_MS / (count * SAMPLE_MS)) - float(np.dot(squares, logs)) / total
    energy = total / count * HOLD_MS / 1000
    features = (lowest, highest, mean, variance**0.5, skewness, kurtosis, area, energy, entropy)
    return tuple([round(feature * SCALE) for feature in features])
