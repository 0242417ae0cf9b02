"""The Print button on the Ready screen."""

from abi import const, stages

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Task


def run(device: "Device") -> "Task":
    # After a restart the last exam may be another patient's, so show its history card first.
    if device.record is None:
        device.visit.unseen = False
        yield from stages.enter("flows.history.browse").latest(device)
        return
    device.result_on_screen = True
    if not device.print_job:
        # Judge again, because the settings may have changed since the exam.
        yield from stages.enter("flows.visit.recall").judge_latest_again(device)
        if device.record:  # On a small heap, a correction over USB drops it.
            device.print_job = stages.enter("flows.exam.papers").slip(device, device.record)
