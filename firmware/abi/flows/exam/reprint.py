"""Printing an exam again: the latest by the button on the Ready screen, or any that is stored."""

from abi import const, stages
from abi.flows.loan import Loan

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


def open_stored(device: "Device", number: int) -> "Task":
    """Show the exam that the nurse picked in the history, for which a small heap has been cleared."""
    device.state, loan = "history", Loan()
    device.show("history.searching")
    recall = loan.stage("flows.visit.recall")
    shown = yield from recall.judged(device, recall.History(device.flash).get(number))
    loan.give_back()
    yield from stages.enter("flows.exam.result_screens").browse(device, shown)
    del shown
    yield from stages.enter("flows.restart").if_heap_is_small(device, None, {})
