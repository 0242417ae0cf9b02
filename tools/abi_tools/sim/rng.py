"""Seeded random numbers that are the same on CPython and MicroPython."""

_MODULUS = 2147483647
_MULTIPLIER = 48271  # Park and Miller's minimal standard generator


class Rng:
    def __init__(self, seed: int) -> None:
        # The generator is linear: unmixed, seeds 1 and 2 would give related streams.
        for _ in range(3):
            seed = ((seed ^ (seed >> 15)) * 0x2C1B3C6D + 0x9E3779B9) & 0xFFFFFFFF
        self._state = seed % (_MODULUS - 1) + 1

    def random(self) -> float:
        """Between 0 and 1, both excluded."""
        self._state = self._state * _MULTIPLIER % _MODULUS
        return self._state / _MODULUS

    def uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self.random()

    def gauss(self) -> float:
        """Nearly normal, with mean 0 and SD 1. A sum of four draws needs no maths library to agree."""
        first = self._state * _MULTIPLIER % _MODULUS
        second = first * _MULTIPLIER % _MODULUS
        third = second * _MULTIPLIER % _MODULUS
        self._state = third * _MULTIPLIER % _MODULUS
        return ((first + second + third + self._state) / _MODULUS - 2.0) * 1.7320508075688772
