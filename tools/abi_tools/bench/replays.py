"""Runs on the emulated chip: the whole firmware, with a recording in the place of each cuff cycle.

The screens, the loading and releasing of modules, the analysis and the history are the device's own.
"""

from array import array

from abi.device import Device

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.exams.cycle import Cycle
    from abi.types import Task


def _replay(device: Device, cycle: "Cycle") -> "Task":
    device.supervisor.vent()
    frame = array("h", cycle.samples)
    with open("/frames", "rb") as file:
        while file.readinto(frame):
            cycle.analysis.push(frame)
    yield from ()


class _NoReport:
    def job(*_: object) -> "tuple[()]":
        return ()


def replay_for_ever(print_every: int) -> None:
    load = Device.load

    def load_for_replay(device: "Any", name: str) -> "Any":
        if name == "ui.report" and (device.record["number"] - 1) % print_every:
            return _NoReport
        module = load(device, name)
        if name == "exams.abi":
            module.run = lambda cycle: _replay(device, cycle)
        return module

    setattr(Device, "load", load_for_replay)  # noqa: B010
    for _ in __import__("device_main").frames():
        pass
