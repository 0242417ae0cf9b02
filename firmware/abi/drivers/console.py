"""The USB serial port, read and written without ever waiting for the host."""

import uselect
import usys

from abi import const
from abi.drivers.clock import ticks_diff, ticks_us

INTERRUPT = "\x03"
UNREADABLE = "\x7f"
"""Replaces a byte that is not ASCII. Dropping the byte could turn one patient's number into another's."""
FIELD_END = "\x1d"
"""The one control byte that is kept, since it parts the fields of a wristband's code."""
_LONGEST_LINE = const(4096)
# An ESP32's console is a UART at 115,200 baud. It always polls as writable, but a write to its full
# 128-byte buffer blocks for a 10 ms tick. So what the buffer still holds is worked out from the clock.
_ESP32_BYTE_US = const(88)
_ESP32_BUFFER_US = const(120 * _ESP32_BYTE_US)


class _Esp32Buffer:
    def __init__(self) -> None:
        self._held_us = self._counted_us = 0

    def admit(self, wanted_bytes: int) -> int:
        """How many of the bytes fit now. Those count as written."""
        now_us = ticks_us()
        passed_us = ticks_diff(now_us, self._counted_us)
        held_us = self._held_us - passed_us if 0 <= passed_us < self._held_us else 0
        count = min(wanted_bytes, (_ESP32_BUFFER_US - held_us) // _ESP32_BYTE_US)
        self._held_us, self._counted_us = held_us + count * _ESP32_BYTE_US, now_us
        return int(count)


class Console:
    def __init__(self) -> None:
        self._readable = uselect.poll()
        self._readable.register(usys.stdin, uselect.POLLIN)
        self._writable = uselect.poll()
        self._writable.register(usys.stdout, uselect.POLLOUT)
        self._esp32_buffer = _Esp32Buffer() if usys.platform == "esp32" else None
        self._line = bytearray()

    def read_line(self, most_bytes: int) -> "str | None":
        """A finished line, or INTERRUPT for Ctrl-C, from the next `most_bytes` that are waiting."""
        while most_bytes and _is_ready(self._readable):
            most_bytes -= 1
            byte = usys.stdin.buffer.read(1)[0]
            if byte == 0x03:
                self._line = bytearray()
                return INTERRUPT
            if byte == 0x0A:
                line, self._line = self._line, bytearray()
                return line.decode()
            if len(self._line) >= _LONGEST_LINE or byte == 0x0D:
                continue
            if 0x20 <= byte < 0x7F:
                self._line.append(byte)
            elif self._line.find(b" ") >= 0:
                self._line.append(0x20 if byte == 0x09 else byte if byte == 0x1D else 0x7F)
        return None

    def write_some(self, data: "bytes | bytearray", start: int, most_bytes: int) -> int:
        """Write from `start` and return where to go on. Byte by byte, since "ready" promises room for one."""
        end = min(len(data), start + most_bytes)
        if self._esp32_buffer:
            end = start + self._esp32_buffer.admit(end - start)
        while start < end and _is_ready(self._writable):
            usys.stdout.buffer.write(data[start : start + 1])
            start += 1
        return start

    def write_all(self, data: bytes) -> None:
        """This may block, so use it only when the frame loop does not run."""
        usys.stdout.buffer.write(data)


def _is_ready(poll: "uselect.poll") -> bool:
    for _ in poll.ipoll(0):
        return True
    return False
