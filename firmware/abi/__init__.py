"""Firmware of a bedside ankle-brachial index device."""

VERSION = "0.1.0"


def const(value: int) -> int:
    """MicroPython's compiler folds `const()` by name; this gives the name to CPython too."""
    return value
