"""The building blocks of Meza's chain: Hamming filters, alternating extremes and a smoothing spline."""

from math import cos, pi, sin

from abi import const
from abi.core.arrays import floats, np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps

TAPS = const(101)


def hamming_low_pass(cutoff_hz: float, rate_hz: float = 100) -> "Array":
    taps = []
    for tap in range(TAPS):
        angle = 2 * pi * cutoff_hz / rate_hz * (tap - TAPS // 2)
        taps.append((sin(angle) / angle if angle else 1.0) * (0.54 - 0.46 * cos(2 * pi * tap / (TAPS - 1))))
    kernel = floats(taps)
    return kernel / np.sum(kernel)


class Extremes:
    """Maxima and minima in turn, each at least `delta` from the last (Billauer's peakdet)."""

    def __init__(self, delta: float) -> None:
        self._delta = delta
        self._sign = 1
        self._best: "tuple[int, float] | None" = None

    def push(self, at: int, value: float) -> "tuple[bool, int, float] | None":
        """(is a maximum, where, value), once the signal has turned far enough from it."""
        best = self._best
        gain = 1 if best is None else (value - best[1]) * self._sign
        if gain > 0:
            self._best = (at, value)
        elif best and gain < -self._delta:
            self._best = (at, value)
            self._sign = -self._sign
            return (self._sign < 0, best[0], best[1])
        return None


class SmoothingSpline:
    """The natural cubic that minimises the squared error plus `stiffness` times its squared curvature."""

    def __init__(self, knots: "list[float]") -> None:
        self._knots = knots
        self._values: "list[float]" = []
        self._bends: "list[float]" = []

    def fit(self, heights: "list[float]", stiffness: float) -> "Steps[None]":
        """Reinsch's five-band system, by an LDL' factorisation. The lists are padded in front with zeros."""
        knots = self._knots
        inner = len(knots) - 2
        inverse = [1 / (after - before) for before, after in zip(knots, knots[1:])] + [0.0, 0.0]
        pivot, near, far, solved = [1.0, 1.0], [0.0, 0.0], [0.0, 0.0], [0.0, 0.0]
        for row in range(inner):
            left, right, beyond = inverse[row : row + 3]
            middle = left + right
            diagonal = (1 / left + 1 / right) / 3 + stiffness * (
                left * left + middle * middle + right * right
            )
            beside = 1 / (6 * right) - stiffness * right * (middle + right + beyond)
            slope_change = (heights[row + 2] - heights[row + 1]) * right - (
                heights[row + 1] - heights[row]
            ) * left
            solved.append(slope_change - near[-1] * solved[-1] - far[-2] * solved[-2])
            diagonal -= near[-1] ** 2 * pivot[-1] + far[-2] ** 2 * pivot[-2]
            near.append((beside - near[-1] * far[-1] * pivot[-1]) / diagonal)
            far.append(stiffness * right * beyond / diagonal)
            pivot.append(diagonal)
            yield
        bends = [0.0] * (inner + 3)
        for row in range(inner + 1, 1, -1):
            bends[row - 1] = solved[row] / pivot[row] - near[row] * bends[row] - far[row] * bends[row + 1]
            if row % 8 == 0:
                yield
        self._bends = bends
        jerk_before = 0.0
        for at, height in enumerate(heights):
            jerk = (bends[at + 1] - bends[at]) * inverse[at]
            self._values.append(height - stiffness * (jerk - jerk_before))
            jerk_before = jerk
            if at % 8 == 0:
                yield

    def at(self, where: float) -> float:
        """Level beyond the ends."""
        knots, values, bends = self._knots, self._values, self._bends
        where = max(knots[0], min(knots[-1], where))
        at = 0
        while knots[at + 1] < where:
            at += 1
        width = knots[at + 1] - knots[at]
        along = (where - knots[at]) / width
        sag = (
            along * (1 - along) * ((1 + along) * bends[at + 1] + (2 - along) * bends[at]) * width * width / 6
        )
        return values[at] + along * (values[at + 1] - values[at]) - sag
