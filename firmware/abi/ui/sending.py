"""Remote monitoring works behind the two screens at which the device waits, and at no other time."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.device import Device
    from abi.types import Steps, Task


def run(device: "Device", screen: str, *arguments: object) -> "Steps[Any]":
    """See a module of abi.ui through. When it ends, or an alarm ends it, the radio goes off."""
    steps = device.load("ui." + screen).run(device, *arguments)
    outbox: Task | None = None
    try:
        while True:
            next(steps)
            # A TLS handshake takes seconds, and memory that the printing needs.
            if device.remote and not (device.supervisor.holds_pressure() or device.print_job):
                outbox = outbox or device.load("records.outbox").run(device)
                next(outbox)
            elif outbox:
                outbox.close()
                outbox = None
            yield
    except StopIteration as stop:
        return stop.value
    finally:
        if outbox:
            outbox.close()
