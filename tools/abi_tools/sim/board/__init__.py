"""Stand-ins for the modules through which MicroPython reaches the board."""

import sys

from abi_tools.sim.board import machine, system


def install() -> None:
    """Put the stand-ins where the firmware's imports find them. They serve whichever chip is current."""
    if sys.modules.get("machine") is machine:
        return
    sys.modules["machine"] = machine
    for name, stand_in in system.MODULES.items():
        sys.modules[name] = stand_in
    from abi.drivers import chip

    # The host needs its own gc, and MicroPython in WebAssembly collects between slices only.
    setattr(chip, "gc", system.Gc())  # noqa: B010
