"""Pressure-volume curves of an artery under a cuff, and the path that a pulse takes to reach it."""

from math import atan, exp, log, pi, tanh

from abi_tools.sim.heart import STEP_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Each family is one flank of the curve: the volume gained at a transmural pressure of x widths.
# All rise from 0 with about 0.6 at one width, and differ in how sharp their knee and how long their tail is.
FAMILIES: "dict[str, Callable[[float], float]]" = {
    "exponential": lambda x: 1.0 - exp(-x),
    "rounded": lambda x: 1.0 - (1.0 + 0.8 * x) * exp(-1.6 * x),
    "sigmoid": lambda x: tanh(0.75 * x),
    "arctangent": lambda x: 2.2 / pi * atan(1.15 * x),
    "logarithmic": lambda x: 0.7 * tanh(x) + 0.12 * log(1.0 + x),
}


class Wall:
    """Volume against transmural pressure, 0 collapsed to 1 distended. A wider curve is a stiffer wall."""

    def __init__(self, family: str, collapse_mmhg: float, distension_mmhg: float) -> None:
        self._flank = FAMILIES[family]
        self._collapse_mmhg = collapse_mmhg
        self._distension_mmhg = distension_mmhg
        self._knee = collapse_mmhg / (collapse_mmhg + distension_mmhg)

    def volume(self, transmural_mmhg: float) -> float:
        if transmural_mmhg < 0.0:
            return self._knee * (1.0 - self._flank(-transmural_mmhg / self._collapse_mmhg))
        return self._knee + (1.0 - self._knee) * self._flank(transmural_mmhg / self._distension_mmhg)


def lag_gain(time_constant_s: float) -> float:
    """The share of the remaining distance that a first-order lag covers in one step."""
    return 1.0 - exp(-STEP_S / time_constant_s)


class Conduit:
    """A tube whose far end reflects, which sharpens the pulse, then a stenosis, which rounds it."""

    def __init__(self, echo_steps: int, reflection: float, stenosis_lag_s: float, level: float) -> None:
        self._echoes = [level] * echo_steps
        self._at = 0
        self._reflection = reflection
        self._slow_gain = lag_gain(0.004 + stenosis_lag_s)
        self._fast_gain = lag_gain(0.012 + 0.25 * stenosis_lag_s)
        self._slow = self._fast = level

    def carry(self, wave: float) -> float:
        at = self._at
        wave += self._reflection * (wave - self._echoes[at])
        # Viscous loss: the echo is a smoothed copy, so the tube does not ring.
        self._echoes[at] = 0.5 * (wave + self._echoes[at - 1])
        self._at = (at + 1) % len(self._echoes)
        self._slow += self._slow_gain * (wave - self._slow)
        self._fast += self._fast_gain * (self._slow - self._fast)
        return self._fast
