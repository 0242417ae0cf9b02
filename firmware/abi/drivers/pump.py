"""A diaphragm pump with a check valve."""

from abi.drivers.mosfet import Mosfet


class Pump(Mosfet):
    def drive(self, permille: int) -> None:
        self.set_duty(permille)
