"""Each request but `status` has a module, which is loaded when the host asks."""

from abi import const, stages
from abi.drivers.console import FIELD_END, UNREADABLE
from abi.link import pieces

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.link.types import Caller
    from abi.types import Task

_MODULES = const(("configure", "doctor", "history", "maintenance", "record", "result", "trial"))


def start(link: "Caller", name: str, argument: str) -> "Task":
    if name == "piece":
        return link.send({"held": pieces.add(link, argument)})
    held, link.pieces = link.pieces, ""
    if name == "whole":
        request = pieces.whole(held, argument)
        if request is None:
            return link.send({"error": "the request is garbled"})
        name, _, argument = request.partition(" ")
    link.device.request = name
    if name == "patient":  # Whatever it holds, so that a bad number is refused aloud, as a scan is.
        return stages.load("link.patient").give(link, argument)
    if UNREADABLE in argument or FIELD_END in argument:
        return link.send({"error": "a request holds only printable ASCII"})
    if name == "correct":
        return stages.load("link.patient").correct(link, argument)
    if name in _MODULES:
        steps: Task = stages.load("link." + name).run(link, argument)
        return steps
    return link.send({"error": "unknown command"})
