"""A low-side switch on one pin, as the pumps and the valves have."""

from machine import PWM, Pin

from abi import const

FULL = const(1000)
_PWM_HZ = const(20_000)  # Above hearing, and far above anything that the sensors pass.


class Mosfet:
    def __init__(self, pin: int) -> None:
        self._number = pin
        self._pwm: PWM | None = None
        self._permille = 0
        self.off()

    def set_duty(self, permille: int) -> None:
        if permille == self._permille:
            return
        if self._pwm is None:
            self._pwm = PWM(Pin(self._number), freq=_PWM_HZ, duty_u16=0)
        self._pwm.duty_u16(permille * 65535 // FULL)
        self._permille = permille

    def off(self) -> None:
        """Stop the PWM and drive the pin low: deinit() alone can freeze it high.

        On the RP2040 this also stops the neighbouring pin's PWM, so switch all outputs off together.
        """
        pwm, self._pwm = self._pwm, None
        self._permille = 0
        try:
            if pwm is not None:
                pwm.deinit()
        finally:
            Pin(self._number, Pin.OUT, value=0)
