"""TI ADS1115 (data sheet SBAS444E), in single-shot mode with every conversion verified."""

from abi import const
from abi.drivers.clock import sleep_us, ticks_diff, ticks_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.drivers.i2c_bus import I2cBus

_RESULT_REGISTER = const(0)
_CONFIG_REGISTER = const(1)
_START_A0 = const(0xC1)  # Start, input A0 against ground, 6.144 V range, single shot.
_RATE_860_NO_COMPARATOR = const(0xE3)
_RESET_LOW_BYTE = const(0x83)
_IDLE = const(0x80)
_CONVERSION_US = const(1320)  # 1/860 s, with the oscillator 10 % slow.


def millivolts(counts: int) -> int:
    return counts * 3 >> 4


class AdcError(Exception):
    """The chip answered, but not with the conversion that was asked for. The argument names the alarm."""


class Ads1115:
    def __init__(self, bus: "I2cBus", address: int) -> None:
        self._bus = bus
        self._address = address
        self._command = bytearray((_CONFIG_REGISTER, _START_A0, _RATE_860_NO_COMPARATOR))
        self._reply = bytearray(2)
        self._started_us = ticks_us()

    def start(self, input_number: int) -> None:
        self._command[1] = _START_A0 | input_number << 4
        self._bus.i2c.writeto(self._address, self._command)
        self._started_us = ticks_us()

    def read(self) -> int:
        """The counts of the conversion last started.

        An early read, a lost start and a brown-out all leave a believable number in the result
        register. The config register gives each of them away, so it is read first.
        """
        elapsed_us = ticks_diff(ticks_us(), self._started_us)
        if 0 <= elapsed_us < _CONVERSION_US:
            sleep_us(_CONVERSION_US - elapsed_us)
        i2c, reply = self._bus.i2c, self._reply
        i2c.readfrom_into(self._address, reply)  # The pointer is still on the config register.
        if reply[0] != self._command[1] or reply[1] != _RATE_860_NO_COMPARATOR:
            raise AdcError(self._diagnosis())
        i2c.readfrom_mem_into(self._address, _RESULT_REGISTER, reply)
        counts = reply[0] << 8 | reply[1]
        return counts - 0x10000 if counts & 0x8000 else counts

    def _diagnosis(self) -> str:
        reply = self._reply
        self._bus.i2c.readfrom_mem_into(self._address, _CONFIG_REGISTER, reply)
        if reply[1] == _RESET_LOW_BYTE:
            return "adc_reset"
        return "adc_slow" if reply[0] | _IDLE == self._command[1] else "adc_wrong_input"
