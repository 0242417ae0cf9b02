"""The way from the Ready screen through an exam and back, a stage at a time."""

from abi import const, stages
from abi.drivers.buttons import START, UP
from abi.flows.loan import Loan

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.types import Steps, Task


def run(device: "Device") -> "Task":
    """From Ready to Ready. An exam's `visit` starts empty, and `whose` alone fills it from the held one."""
    exam, visit = device.resumed or (None, {})
    after_restart, device.resumed = bool(exam), None
    if device.self_test_passed is None:
        yield from stages.enter("flows.service.self_test").run(device)
    while device.visit.concluding:  # An alarm has come between an exam and its result.
        yield
    # Skip Ready if an alarm interrupted a result, so that the result comes back.
    if not (exam or device.result_on_screen):
        exam = yield from _choose_exam(device, visit)
    while exam or device.result_on_screen:
        if exam and not after_restart:
            yield from stages.enter("flows.restart").if_heap_is_small(device, exam, visit)
        if exam == "answers":
            yield from stages.enter("flows.exam.conclude").answer_afterwards(device, visit)
        elif exam == "stored":
            yield from stages.enter("flows.exam.reprint").open_stored(device, visit["first"])
        elif exam:
            yield from _examine(device, exam, visit, after_restart)
        if not device.result_on_screen:
            return
        visit, after_restart = {}, False
        exam = yield from stages.enter("flows.exam.result_screens").run(device, visit)
        if not exam:
            yield from stages.enter("flows.restart").if_heap_is_small(device, None, visit)


def stopped(device: "Device") -> "Task":
    device.state = "stopped"
    device.show("home.stopped")
    held = device.visit
    interruptions = held.interruptions
    yield
    while device.key is None and not held.heard and held.interruptions == interruptions:
        yield


def _choose_exam(device: "Device", visit: "Visit") -> "Steps[str | None]":
    pressed = yield from stages.enter("flows.ready").run(device)
    if pressed == START:
        return "abi" if (yield from stages.enter("flows.visit.whose").begin(device, visit, False)) else None
    if pressed == UP:
        chosen = yield from stages.enter("flows.menu").run(device, visit)
        while chosen == "history":
            yield from stages.enter("flows.history.browse").run(device)
            chosen = yield from stages.enter("flows.menu").run(device, visit, chosen)
        return chosen
    if pressed:
        yield from stages.enter("flows.exam.reprint").run(device)
    else:
        yield from stages.enter("flows.visit.whose").take_scan(device)
    return None


def _examine(device: "Device", exam: str, visit: "Visit", after_restart: bool) -> "Task":
    """One exam, stage by stage, unless the nurse goes back."""
    if not (yield from stages.enter("flows.history.make_room").run(device)):
        return
    if "refiling_owed" in visit:
        yield from stages.enter("flows.visit.refiling").give_number(device, visit)
    so_far, loan = None, Loan()
    if "first" in visit:
        so_far = yield from loan.stage("flows.visit.recall").so_far(device, visit)
        loan.give_back()
    placement = yield from stages.enter("flows.visit.exam_setup").run(device, exam, visit, so_far)
    if placement == ():
        yield from stages.enter("flows.exam.conclude").without_measuring(device, visit)
    if not (placement and (yield from stages.enter("flows.exam.prepare").run(device))):
        return
    result = yield from stages.enter("flows.exam.measure").run(device, exam, placement, visit, after_restart)
    yield from stages.enter("flows.exam.conclude").run(device, result, visit)
