"""What the host may ask over USB: one line a request, and lines of JSON in reply.

A request is `NAME ARGUMENT`, and takes a step a frame. requests.py lists them.
"""

import json

from abi import VERSION, const, stages
from abi.drivers.console import INTERRUPT, Console
from abi.flows.visit import listening

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Mapping

    from abi.device import Device
    from abi.types import Task

_BUSY_BYTES_A_FRAME = const(12)
_IDLE_BYTES_A_FRAME = const(128)  # More than 115200 baud delivers in one frame.


class Link:
    def __init__(self, device: "Device") -> None:
        self.device = device
        self.last_error: str | None = None
        self.pieces = ""
        """The text so far of a request that comes in pieces: see pieces.py."""
        self._console = Console()
        self.command: Task | None = None

    def tick(self) -> None:
        line = self._console.read_line(self._bytes_a_frame())
        if line == INTERRUPT:
            self.command = None
            if self.device.supervisor.in_cycle:
                raise KeyboardInterrupt
        elif line:
            name, _, argument = line.partition(" ")
            self.command = self._start(name, argument)
        for _ in self.command or ():
            return
        self.command = self.device.request = None

    def send(self, reply: "Mapping[str, object]") -> "Task":
        data = json.dumps(reply).encode() + b"\n"
        sent = self._console.write_some(data, 0, self._bytes_a_frame())
        while sent < len(data):
            yield
            sent = self._console.write_some(data, sent, self._bytes_a_frame())

    def _bytes_a_frame(self) -> int:
        return _BUSY_BYTES_A_FRAME if self.device.supervisor.in_cycle else _IDLE_BYTES_A_FRAME

    def _start(self, name: str, argument: str) -> "Task":
        device = self.device
        supervisor = device.supervisor
        if name == "status":
            return self.send(
                {
                    "version": VERSION,
                    "board": device.profile["name"],
                    "state": device.state,
                    "alarm": supervisor.alarms[0][0] if supervisor.alarms else None,
                    "holds_pressure": supervisor.holds_pressure(),
                    "printing": device.print_job is not None,
                    "last_error": self.last_error,
                    "pieces": True,
                }
            )
        # Other requests are refused during a cycle, since loading their module would lose frames.
        if supervisor.in_cycle:
            if name == "patient":
                listening.refuse(device, "busy")
            return self.send({"error": "a cuff holds pressure"})
        return stages.load("link.requests").start(self, name, argument)
