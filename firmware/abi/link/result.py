"""`result`: the latest exam since power-on, or null."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.link import Link
    from abi.types import Task


def run(link: "Link", argument: str) -> "Task":
    return link.send({"record": link.device.record})
