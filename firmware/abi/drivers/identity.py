"""The chip's serial number, which tells one device's exams from another's."""

from binascii import hexlify

import machine


def device_id() -> str:
    return hexlify(machine.unique_id()).decode()
