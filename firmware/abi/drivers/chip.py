"""The microcontroller itself: watchdog, reset and heap."""

import gc

import machine
import usys

from abi import const

# Long enough for a flash erase or a TLS handshake. The heartbeat, not this, stops a pump in time.
_WATCHDOG_MS = const(8000)

_LOADED_ON_DEMAND = (
    "abi.profile",
    "abi.core",
    "abi.clinical",
    "abi.drivers.calendar",
    "abi.drivers.ds3231",
    "abi.drivers.identity",
    "abi.drivers.net_",
    "abi.exams",
    "abi.link.",
    "abi.records.",
    "abi.ui.",
    "umqtt",
)


def start_watchdog() -> "machine.WDT":
    return machine.WDT(timeout=_WATCHDOG_MS)


def was_reset() -> bool:
    """Whether this start is anything but a plain power-on."""
    return bool(machine.reset_cause() != machine.PWRON_RESET)


def collect_garbage() -> None:
    gc.collect()


def release_modules(keep: tuple[str, ...]) -> None:
    """Forget the modules loaded on demand. All of the firmware at once does not fit the heap."""
    modules = usys.modules
    for name in sorted(modules, reverse=True):
        if name not in keep and any(name.startswith(prefix) for prefix in _LOADED_ON_DEMAND):
            package, _, child = name.rpartition(".")
            del modules[name]
            if hasattr(modules.get(package), child):
                delattr(modules[package], child)
    gc.collect()
