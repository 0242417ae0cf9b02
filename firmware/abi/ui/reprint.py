"""The Print button on the Ready screen."""

from abi.ui import report
from abi.ui.widgets import confirm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Task


def run(device: "Device") -> "Task":
    if device.record is None:
        yield from confirm(device, "home.nothing_to_print")
    else:
        device.print_job = device.print_job or report.job(device, device.record)
        device.result_on_screen = True
