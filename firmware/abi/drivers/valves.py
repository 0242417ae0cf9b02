"""Deflation valves. Both kinds are normally open: current shuts them, and no current vents."""

from abi import const
from abi.drivers.mosfet import FULL, Mosfet

# The part of the duty range over which a proportional valve goes from shut to wide open.
_CRACKING_PERMILLE = const(800)
_WIDE_OPEN_PERMILLE = const(200)


class ProportionalValve(Mosfet):
    def open(self, permille: int) -> None:
        if permille == 0:
            self.set_duty(FULL)
        else:
            self.set_duty(_CRACKING_PERMILLE - permille * (_CRACKING_PERMILLE - _WIDE_OPEN_PERMILLE) // FULL)


class OnOffValve(Mosfet):
    """In series with a fixed bleed, which sets the rate."""

    def open(self, permille: int) -> None:
        self.set_duty(0 if permille else FULL)
