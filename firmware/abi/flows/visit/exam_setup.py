"""Before an exam: where the cuffs go, whose visit it is, and whether each limb may be squeezed.

The exam's `visit` is either empty, for a new patient, or a copy of the held one: each change is kept at once.
"""

from abi import const, stages
from abi.drivers.buttons import DOWN, START, STOP
from abi.drivers.hd44780 import COLUMNS
from abi.flows.visit import keeping, limbs, questions, whose
from abi.flows.visit import placement as placing
from abi.flows.visit.options import Options
from abi.flows.visit.waiting import SETUP_MINUTES, attended, until_scan
from abi.records.patient_number import same, text_of
from abi.ui.layout import spread, tail
from abi.ui.widgets import confirm, take_turns

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.exams.types import Exam, Placement
    from abi.flows.visit.types import SoFar
    from abi.records.types import PatientNumber
    from abi.types import Steps, Task

_TURN_FRAMES = const(130)
# When a scan or a correction has changed the confirm screen, a press this early was meant for the one before.
_UNREAD_FRAMES = const(30)


def run(
    device: "Device", exam_name: str, visit: "Visit", so_far: "SoFar | None" = None
) -> "Steps[Placement | None]":
    """Returns each cuff's site, with None for one that is left out; or None if the nurse goes back.

    The placement is empty if the nurse has entered an emergency, which is then filed with nothing measured. A
    visit that has had exams gets their resting readings as its "earlier". The caller may pass those in as
    `so_far`.
    """
    return attended(device, _SetUp(device, exam_name, visit, so_far).run(), SETUP_MINUTES)


class _SetUp:
    def __init__(self, device: "Device", exam_name: str, visit: "Visit", so_far: "SoFar | None") -> None:
        self._device, self._exam_name, self._visit = device, exam_name, visit
        self._exam: Exam = stages.load("exams." + exam_name)
        self._is_new = not keeping.has_any(visit)
        self._last = device.visit.visit
        self._so_far: SoFar = so_far or {"resting": None, "answers": None}
        self._so_far_of: object = _identity(visit) if so_far else None
        self._placement: Placement | None = None
        self._placed_for: object = None
        self._sound_toes: list[str] = []
        self._is_warned = self._ends_in_emergency = self._is_unread = False

    def run(self) -> "Steps[Placement | None]":
        device, visit, held = self._device, self._visit, self._device.visit
        # A correction over USB may have come since the nurse chose this exam.
        if "first" in visit and _identity(visit) != _identity(held.visit):
            keeping.replace(visit, held.visit)
        if not self._is_new:
            keeping.keep(device, visit)
        while True:
            if held.heard and not (yield from self._take_scan()):
                return None
            if held.refusal and ("patient" in visit or "first" in visit):
                return None  # After a refused scan, the Ready screen says why and drops the patient's number.
            in_use = yield from until_scan(device, self._dialogue())
            if in_use is not None:
                return in_use if in_use or self._ends_in_emergency else None
            self._is_unread = True
            if not held.heard:  # A correction has given the visit an exam, or taken one away.
                self._so_far_of = None
            if keeping.has_any(visit):  # A correction over USB may have changed the held visit.
                keeping.replace(visit, held.visit)
            elif self._last:
                self._last = held.visit

    def _dialogue(self) -> "Steps[Placement]":
        """The set-up's screens. Returns the cuffs in use, or an empty tuple if the nurse goes back."""
        device, visit = self._device, self._visit
        while True:
            visit.setdefault("left_out", [])
            in_use = (yield from self._cuffs()) if (yield from self._may_begin()) else None
            if not (in_use and self._placement):
                return ()
            pressed = yield from self._confirm(in_use)
            if pressed == STOP:
                return ()
            if pressed == START and any(in_use):
                device.visit.refusal = None
                keeping.keep(device, visit)
                if not self._exam.BRIEFING or (yield from confirm(device, self._exam.BRIEFING)):
                    self._note_walk()
                    return in_use
                continue
            options = Options(device, self._exam, self._placement, visit, self._last)
            options.answers = self._so_far["answers"]
            yield from options.run(pressed == DOWN)
            if options.forgot:
                self._is_new, self._last = True, {}

    def _may_begin(self) -> "Steps[bool]":
        """Whether the visit, as it now stands, allows this exam."""
        device, visit, had_resting = self._device, self._visit, self._so_far["resting"]
        yield from self._recall()
        if "untimed" in self._so_far:
            time_off = stages.load("flows.visit.time_off")
            if not (yield from time_off.settle(device, visit, self._so_far["untimed"])):
                return False
            del self._so_far["untimed"]
            yield from self._recall()
        resting = self._so_far["resting"]
        if resting:
            visit["earlier"] = resting
        # The visit has become another patient's, but the cuffs were placed for the last one.
        elif had_resting and self._placement:
            return False
        if self._exam_name == "exercise" and not (resting and resting["exam"] == "abi" and resting["legs"]):
            yield from confirm(device, "menu.needs_resting")
            return False
        if questions.is_emergency(visit.get("answers", self._so_far["answers"])) and not self._is_warned:
            self._is_warned = yield from questions.test_despite_emergency(device)
            self._ends_in_emergency = "answers" in visit and not self._is_warned
            return self._is_warned
        return True

    def _recall(self) -> "Task":
        device, visit = self._device, self._visit
        if device.visit.recall_owed and "patient" in visit:
            yield from whose.keep_as(device, visit, visit["patient"])
        if "first" not in visit:
            self._so_far = {"resting": None, "answers": None}
        elif _identity(visit) != self._so_far_of or "refiling_owed" in visit:
            # A small heap cannot hold the set-up and the history's code at once, so there the interpreter
            # restarts.
            restart = stages.load("flows.restart")
            yield from restart.if_heap_is_small(device, self._exam_name, keeping.copy_of(visit))
            if "refiling_owed" in visit:
                yield from stages.enter("flows.visit.refiling").give_number(device, visit)
                self._is_unread = True
            self._so_far = yield from stages.enter("flows.visit.recall").so_far(device, visit)
            stages.forget()
        self._so_far_of = _identity(visit)

    def _cuffs(self) -> "Steps[Placement | None]":
        device, visit = self._device, self._visit
        sides = limbs.on_chosen_sides(placing.labelled(device), visit)
        if sides != self._placed_for or placing.lacks_a_cuff(device, self._placement or (), visit):
            self._placed_for = None
            self._placement = yield from placing.choose(device, self._exam, visit)
            self._placed_for = sides
        if not self._placement:
            return None
        return (yield from placing.cleared(device, self._placement, visit, self._sound_toes))

    def _confirm(self, in_use: "Placement") -> "Steps[str]":
        device = self._device
        device.state = "confirm"
        screens = _screens(device, in_use, self._visit, self._is_new)
        device.lcd.show(screens[0])
        for _ in range(_UNREAD_FRAMES if self._is_unread else 0):
            yield
        self._is_unread = False
        return (yield from take_turns(device, screens, _TURN_FRAMES))

    def _note_walk(self) -> None:
        """Note the walk, so that no later exam counts as resting, even if this one is stopped."""
        if self._exam_name == "exercise":
            self._visit["walked"] = True
            open_visit = self._device.visit.open_visits.get(self._visit.get("first", 0))
            if open_visit:
                open_visit.has_walked = True
            keeping.keep(self._device, self._visit)

    def _take_scan(self) -> "Steps[bool]":
        """Apply the number just scanned. False if it is another patient's, whose exam begins at Ready."""
        device, visit, held = self._device, self._visit, self._device.visit
        known, number = visit.get("patient"), held.heard
        if number and not known and "first" not in visit and keeping.has_any(visit):
            held.heard = None
            yield from whose.keep_as(device, visit, number)
            return True
        if not (yield from whose.take_scan(device)):
            return False
        keeping.replace(visit, held.visit)
        return not known or same(known, number)


def _identity(visit: "Visit") -> "tuple[int | None, PatientNumber | None]":
    return visit.get("first"), visit.get("patient")


def _screens(device: "Device", in_use: "Placement", visit: "Visit", is_new: bool) -> list[list[str]]:
    """The confirm screens. The patient and the limbs stay put, while notices take turns on the third line."""
    words, refusal = device.words, device.visit.refusal
    if not any(in_use):
        return [words.lines("setup.no_limb")]
    posture, *turns = words.lines("setup.confirm") + words.lines("setup.mastectomy")
    number = text_of(visit.get("patient"))
    # After a correction, the exam that the visit is named after may be another patient's.
    first = visit["earlier"]["number"] or 0 if "earlier" in visit else visit.get("first")
    notices = [words.text("visit." + refusal)] if refusal else []
    if number:
        name = tail(number, COLUMNS - 1 - len(posture))
        notices += [number] if name != number else []
    elif first is not None:
        name = words.text("visit.as_exam", number=first or "-")
    else:
        name = words.text("visit.new" if is_new else "visit.unnamed")
    if first is not None:
        notices.insert(0, words.text("visit.joins", number=first or "-"))
    if visit["left_out"]:
        notices.append(whose.left_out_text(device, visit))
    sites = [site for site in in_use if site]
    lone = limbs.lone_sides(sites)
    arms, legs = (
        words.text(
            "squeezed.%s_%s" % (lone.get(kind, "both" if kind in map(limbs.kind_of, sites) else "no"), kind)
        )
        for kind in ("arm", "leg")
    )
    keys, other_keys = words.lines("setup.confirm_keys")
    top = [spread(posture, name, COLUMNS), spread(arms, legs, COLUMNS)]
    return [top + [line, other_keys if at % 3 == 2 else keys] for at, line in enumerate(notices + turns)]
