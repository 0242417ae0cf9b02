"""Whose exam is next. Start alone never frees a limb, nor files an exam under a patient who has left."""

from abi import const, stages
from abi.drivers.buttons import DOWN, START, STOP, UP
from abi.flows.visit import keeping, listening
from abi.flows.visit.limbs import cautions
from abi.flows.visit.waiting import SETUP_MINUTES, attended, until_scan
from abi.records.patient_number import same, text_of
from abi.ui.widgets import next_key, take_turns

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Literal, TypeVar

    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.records.types import PatientNumber
    from abi.types import Steps, Task

    Answer = Literal["same", "new", "unsure"]
    _Outcome = TypeVar("_Outcome")

_TURN_FRAMES = const(200)
_ANSWERS: "dict[str, Answer]" = {UP: "same", DOWN: "new", START: "unsure"}


def begin(device: "Device", visit: "Visit", from_menu: bool) -> "Steps[bool]":
    """Fill in the visit of an exam that any patient can have. Returns False if the nurse goes back."""
    held = device.visit
    yield from _bring_up_to_date(device)
    if not held.visit or held.finished and not (from_menu or held.visit.get("left_out")):
        return True
    answer = yield from _answer(device, from_menu)
    if answer == "new":
        return not held.visit.get("left_out") or (yield from forget(device))
    if answer:
        visit.update(keeping.copy_of(held.visit) if answer == "same" else cautions(held.visit))
    return answer is not None


def resume(device: "Device", visit: "Visit", ask: bool) -> "Steps[bool]":
    """Fill in the visit for a follow-up exam. Unless `ask`, a recent visit is taken without a question."""
    held = device.visit
    yield from _bring_up_to_date(device)
    if "first" not in held.visit:
        return False
    if (ask or not held.is_recent()) and (yield from _answer(device, True)) != "same":
        return False
    visit.update(keeping.copy_of(held.visit))
    return True


def forget(device: "Device") -> "Steps[bool]":
    """Forget the held visit, unless the nurse goes back. Freeing a left-out limb must be confirmed by Up."""
    held = device.visit
    if held.visit.get("left_out"):
        device.show("visit.forget", detail=left_out_text(device, held.visit))
        while (yield from next_key(device)) not in (UP, STOP):
            pass
        if device.key == STOP:
            return False
    keeping.keep(device, {})
    return True


def take_scan(device: "Device") -> "Steps[bool]":
    """Hold the scanned patient's visit. False if the nurse goes back. In doubt, limbs stay left out."""
    held = device.visit
    number, held.heard = held.heard, None
    if not number:
        return False
    held.abandoned = True
    yield from _bring_up_to_date(device)
    visit = yield from _asked(device, _visit_for(device, number))
    if visit is None:
        if not (held.heard or held.refusal):
            listening.refuse(device, "declined")
        return False
    if same(visit.get("patient"), number) and "first" in visit:
        keeping.keep(device, visit)
    else:
        yield from keep_as(device, visit, number)
    return True


def keep_as(device: "Device", visit: "Visit", number: "PatientNumber") -> "Task":
    """Give a visit its patient's number, with all that the history holds for that number, and keep it.

    The visit changes only in the last step, so an interrupted search never leaves a number without that
    patient's left-out limbs.
    """
    yield from _bring_up_to_date(device)
    device.show("history.searching")
    named = keeping.copy_of(visit)
    named["patient"] = number
    yield from stages.load("flows.visit.joining").patient(device, named)
    stages.forget()
    device.visit.recall_owed = False
    keeping.replace(visit, named)
    keeping.keep(device, visit)


def ask_same(device: "Device") -> "Steps[bool]":
    """Ask whether this is the same patient. Start means yes, and Stop no."""
    device.lcd.show(_question(device))
    while (yield from next_key(device)) not in (START, STOP):
        pass
    return device.key == START


def left_out_text(device: "Device", visit: "Visit") -> str:
    left_out, words = visit.get("left_out"), device.words
    if device.visit.lost:
        return words.text("visit.lost")
    if not left_out:
        return ""
    if len(left_out) > 1:
        return words.text("visit.without_several", count=len(left_out))
    return words.text("visit.without", limb=words.text("site." + left_out[0]))


def _visit_for(device: "Device", number: str) -> "Steps[Visit | None]":
    """What a scanned patient takes over from the held visit. None if the nurse goes back."""
    held = device.visit
    before = held.visit
    if same(before.get("patient"), number):
        return keeping.copy_of(before)
    if before and "patient" not in before and (before.get("left_out") or not held.finished) and not held.lost:
        answer = yield from _ask_without_default(device)
        if answer == "same":
            return keeping.copy_of(before)
        if answer is None:
            return None
        if answer == "new":
            yield from forget(device)
    # The number differs, but it may be the same patient under a typed number or another barcode.
    elif before.get("left_out"):
        device.state = "setup"
        device.show("visit.scanned_other", patient=number, detail=left_out_text(device, before))
        pressed = yield from next_key(device)
        if pressed not in (UP, START):
            return None
        if pressed == UP:
            return {}
    return cautions(held.visit)


def _bring_up_to_date(device: "Device") -> "Task":
    if not device.visit.flash_tried:
        yield from keeping.insist(device)
    keeping.close_old_visits(device)


def _asked(
    device: "Device", question: "Steps[_Outcome]", minutes: int = SETUP_MINUTES
) -> "Steps[_Outcome | None]":
    """The question's answer, or None if nobody answers or a scan interrupts it."""
    return attended(device, until_scan(device, question), minutes)


def _answer(device: "Device", from_menu: bool) -> "Steps[Answer | None]":
    held = device.visit
    if not held.is_recent() or held.finished and (held.restarted or not from_menu):
        answer = yield from _asked(device, _ask_without_default(device))
        if answer == "same":
            held.refusal = None
        return answer
    if not (held.finished or held.restarted):
        return "same"
    is_same = yield from _asked(device, ask_same(device), 1)
    return None if is_same is None else "same" if is_same else "new"


def _ask_without_default(device: "Device") -> "Steps[Answer | None]":
    lines = _question(device)[:-1]
    screens = [lines + [keys] for keys in device.words.lines("visit.keys")]
    return _ANSWERS.get((yield from take_turns(device, screens, _TURN_FRAMES)))


def _question(device: "Device") -> list[str]:
    device.state = "setup"
    visit, words = device.visit.visit, device.words
    lines = words.lines("menu.same_patient", number=visit.get("first"))
    if not visit.get("first"):
        lines[1] = words.text("visit.last")
    lines[2] = text_of(visit.get("patient")) or left_out_text(device, visit)
    return lines
