"""The microcontroller itself: watchdog, reset and heap."""

import gc

import machine
import usys

from abi import const

# Long enough for a flash erase or a TLS handshake. The heartbeat, not this, stops a pump in time.
_WATCHDOG_MS = const(8000)
_LOOSE_BYTES = const(12_000)

_resident: set[str] = set()


def start_watchdog() -> "machine.WDT":
    return machine.WDT(timeout=_WATCHDOG_MS)


def was_reset() -> bool:
    """Whether this start is anything but a plain power-on."""
    return bool(machine.reset_cause() != machine.PWRON_RESET)


def collect_garbage() -> None:
    gc.collect()


def pack_heap(on: bool) -> None:
    """While on, the heap is collected often. What lives on then lies close together, and leaves room for
    large buffers: without it, a 4 kB table finds no place in a heap that is half empty."""
    gc.threshold(_LOOSE_BYTES if on else -1)  # type: ignore[attr-defined]


def keep_modules() -> None:
    """Make the modules that are loaded now the resident ones."""
    _resident.update(usys.modules)


def release_modules() -> None:
    """Forget all other modules. All of the firmware at once does not fit the heap."""
    modules = usys.modules
    for name in sorted(set(modules) - _resident, reverse=True):
        package, _, child = name.rpartition(".")
        del modules[name]
        if hasattr(modules.get(package), child):
            delattr(modules[package], child)
    gc.collect()
