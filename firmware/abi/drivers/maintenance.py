"""One start without the watchdog, which cannot be stopped and would cut a deployment short."""

import machine
import uio


def mark() -> None:
    """main.py finds this file, removes it, and leaves the board at its REPL."""
    with uio.open("/maintenance", "wb"):
        pass


def restart() -> None:
    machine.reset()
