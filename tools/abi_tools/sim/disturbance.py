"""What a limb's muscles add to a cuff: tone, tremor and movement."""

from math import pi, sin

from abi_tools.sim.heart import STEP_S
from abi_tools.sim.rng import Rng
from abi_tools.sim.traits import Traits

_TONE_STEP_MMHG = 0.012


class Disturbance:
    def __init__(self, traits: Traits, seed: int) -> None:
        self._traits = traits
        self._rng = rng = Rng(seed)
        self._tone_mmhg = 0.0
        self._tremor_mmhg = traits.tremor_mmhg * rng.uniform(0.5, 1.0)
        self._tremor_phase = rng.uniform(0.0, 2 * pi)
        self._movement_chance = traits.movements_per_minute * STEP_S / 60.0
        self._movement_left_s = 0.0
        self._movement = (1.0, 0.0, 0.0)  # duration (s), size (mmHg), wobble (Hz)

    def next_mmhg(self) -> float:
        rng = self._rng
        draw = rng.random()
        self._tone_mmhg = total_mmhg = 0.98 * self._tone_mmhg + _TONE_STEP_MMHG * (draw - 0.5)
        if self._tremor_mmhg:
            self._tremor_phase += 2 * pi * self._traits.tremor_hz * STEP_S * (0.6 + 0.8 * draw)
            waxing = 1.0 + 0.3 * sin(self._tremor_phase / 23.0)
            total_mmhg += self._tremor_mmhg * waxing * sin(self._tremor_phase)
        if self._movement_left_s > 0.0:
            duration_s, size_mmhg, wobble_hz = self._movement
            swell = sin(pi * self._movement_left_s / duration_s) ** 2
            total_mmhg += size_mmhg * swell * (0.6 + 0.5 * sin(2 * pi * wobble_hz * self._movement_left_s))
            self._movement_left_s -= STEP_S
        elif draw < self._movement_chance:
            size_mmhg = (
                self._traits.movement_mmhg * rng.uniform(0.4, 1.4) * (1 if rng.random() < 0.75 else -1)
            )
            self._movement = (rng.uniform(0.5, 2.0), size_mmhg, rng.uniform(0.8, 3.0))
            self._movement_left_s = self._movement[0]
        return total_mmhg
