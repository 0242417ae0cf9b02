"""A device on a ward, and what an onlooker knows from its screen, buzzer, hoses and flash alone.

The onlooker never reads the firmware's variables. Each rule that it sees broken goes to `broken`.
"""

import re
from dataclasses import dataclass, field

from abi.clinical.visit.grouping import first_number
from abi.flows.visit.limbs import LIMBS, limb_of
from abi_tools.sim.nurse import NotOnScreenError
from helpers.bedside import Bedside
from helpers.stored_exams import levels_in_flash, records_in_flash

RANKS = {"none": 0, "routine": 1, "repeat": 2, "soon": 3, "today": 4}
_VISIT_S = 120 * 60
# Well inside the time that a visit lasts, and well outside it.
_SAME_VISIT_S, _OTHER_VISIT_S = 100 * 60, 140 * 60
_GLANCE_FRAMES = 5
_ANYONE = object()


class BrokenRuleError(AssertionError):
    def __init__(self, rule, detail):
        super().__init__(f"{rule}: {detail}")
        self.rule = rule


@dataclass
class Exam:
    number: int
    patient: str | None
    visit: object
    """Exams that have this and the patient in common must be judged together. Others may be."""
    finding: str
    legs: set[str]
    """The sides whose ankle was measured at rest."""
    left_out: set[str]
    at_s: float
    is_corrected: bool = False
    may_be_named: bool = False
    """Whether the nurse has had a screen on which to give its visit, which has no number, one."""
    named: str | None = None
    """The number under which the nurse went on with its visit, which had none."""


@dataclass
class Confirmed:
    patient: str | None = None
    joins: int | None = None
    pumped: set[int] = field(default_factory=set)


class WatchedWard(Bedside):
    def __init__(self, board):
        super().__init__(board=board)
        self.words = self.nurse.words
        self._levels = {text: level for level, text in self.words.section("triage").items()}
        self._levels |= {self.words.text("headline." + name): "none" for name in ("no_leg", "one_leg")}
        self.exams: list[Exam] = []
        self.confirmed = Confirmed()
        self.measured = None
        """The finding and the sites of an exam whose result has not shown yet."""
        self.left_out: set[str] = set()
        """What the nurse has left out, and has not freed."""
        self.left_out_of: dict[str, set[str]] = {}
        """By patient, what was left out at their latest exam."""
        self.ticked_again: set[str] = set()
        self.freed: set[str] = set()
        self.may_be_armed = _ANYONE
        """The one number that a confirm screen may show, after a scan."""
        self.waits_for_follow_up = False
        """Whether the nurse has accepted an offer, and nothing has put another patient in its place."""
        self.was_unsure = False
        """Whether the nurse has been asked how old a visit is, and did not say."""
        self.checks_results = True
        self.skipped_s = 0
        self.buzzes = 0
        self._frames, self._error = 0, None
        step = self.simulation.step

        def step_and_watch():
            step()
            self._watch()

        self.simulation.step = step_and_watch
        self.ready()

    def broken(self, rule, detail):
        """The error is kept, since the firmware would swallow one that is raised inside its analysis."""
        self._error = self._error or BrokenRuleError(rule, f"{detail}\n{self.screen()}")
        raise self._error

    def lines(self):
        return [line.rstrip() for line in self.rig.lcd.lines()]

    def now_s(self):
        return self.simulation.now_s() + self.skipped_s

    def skip(self, minutes):
        """Time passes for the chip's counter and for the clock alike."""
        self.skipped_s += 60 * minutes
        if self.rig.ds3231:
            self.rig.ds3231.skip(60 * minutes)
        self.chip.ticks_ms_offset += 60_000 * minutes

    def key(self, button):
        """The nurse does with the cuffs whatever she tells the device, and tells it nothing untrue."""
        if self._is_half_painted():
            self.wait(0.4)
        lines = self.lines()
        for exam in self.unnumbered_visit() if button in ("up", "down") else ():
            exam.may_be_named = True
        if self.sees("setup.confirm") or self.sees("home.ready"):
            self.ticked_again.clear()
        if self.sees("home.ready"):
            self.waits_for_follow_up = False
        if lines[0].startswith("1: ") and button == "start":
            self.nurse.move_cuffs_as_shown()
        elif self.sees("setup.confirm") and button == "start":
            self._note_confirmation(lines)
        elif self.sees("setup.options") or self.sees("left_out.title"):
            self._note_option(button, next(line[1:] for line in lines if line.startswith(">")))
        elif button == "up" and (self.sees("visit.forget") or self.sees("visit.scanned_other")):
            self.left_out.clear()
        elif button == "start" and any(self.sees("offer." + name) for name in self.words.section("offer")):
            self.waits_for_follow_up = True
        elif button != "stop" and self.sees("visit.how_old"):
            button = self._say_how_old(button, lines)
        elif button == "up" and self.sees("visit.before_service"):
            button = "stop"  # The service tools are for cuffs that are off the patient.
        elif button == "up" and self.sees("menu.same_patient") or self._is_keying(lines):
            self.may_be_armed, self.waits_for_follow_up = _ANYONE, False
        self.press(button)

    def _say_how_old(self, button, lines):
        if button == "start":
            self.was_unsure = True
            return button
        number = int(re.search(r"\d+", lines[0]).group())
        return "up" if self.now_s() - self.exams[number - 1].at_s < _VISIT_S else "down"

    def unnumbered_visit(self):
        """The exams with no number that the confirm screen, or the question whose exam it is, refers to."""
        lines, as_exam = self.lines(), self.words.text("visit.as_exam", number="")
        line = lines[1] if self.sees("menu.same_patient") else lines[0].partition(as_exam)[2]
        visits = [self.exams[int(number) - 1].visit for number in re.findall(r"\d+", line)]
        return [exam for exam in self.exams if exam.visit in visits and not exam.patient]

    def go_on_under(self, exams, number):
        """The nurse has said that these exams are this patient's, and starts another."""
        theirs = self._latest_of(number)
        visit = theirs.visit if theirs and self._is_recent(theirs) else exams[0].visit
        for exam in exams:
            exam.named, exam.visit = number, visit

    def pick(self, label):
        for _ in range(12):
            if ">" + label in self.screen():
                return self.key("start")
            self.key("down")
        raise NotOnScreenError(label)

    def hold_up(self, code, number):
        """Scan a code. `number` is the patient's in it, if it has one."""
        self.wait_out_restart()  # No scan can be heard in it, and its screen says so.
        is_alarm, self.buzzes = self.sees("alarm.acknowledge"), 0
        is_keying = self._is_keying(self.lines())
        self.scan(code)
        if not (self.buzzes or is_alarm):
            self.broken("a scan is taken or refused aloud", code)
        if not (is_keying and number and self.ask("status")["state"] == "history"):
            self.heard(number)

    def heard(self, number):
        self.may_be_armed, self.waits_for_follow_up = number, False
        self.freed.clear()

    def corrected(self, number, patient):
        exam, theirs = self.exams[number - 1], self._latest_of(patient)
        if exam.patient == patient:
            return
        for each in self.exams:  # An exam with no number may have had its patient through this one alone.
            each.named = None
        self.left_out_of.pop(exam.patient, None)
        if not theirs or theirs.number < number:
            self.left_out_of[patient] = self.left_out_of.get(patient, set()) | exam.left_out
        is_followed = self.waits_for_follow_up and exam is self.exams[-1]
        self.may_be_armed = patient if is_followed else _ANYONE
        is_joined = theirs and all(map(self._is_recent, (exam, theirs)))
        exam.patient, exam.is_corrected, exam.visit = patient, True, theirs.visit if is_joined else object()

    def check_latest_result(self):
        """The result that Down would print again, which a correction may have changed."""
        record = (self.ask("result") or {}).get("record")
        if record and record["number"] and self.checks_results:
            self._check_level(self.exams[record["number"] - 1], record["result"]["triage"]["level"])

    def analysed(self, finding, sites):
        """The device believes its cuffs to be on `sites`."""
        really = [self.rig.circuits[index].site for index in sorted(self.confirmed.pumped)]
        if not all(site in sites for site in really) or really != sorted(really, key=sites.index):
            self.broken("no side is confused", f"{really} were taken for {sites}")
        self.measured = finding, sites

    def check_history(self):
        """Also takes note of an exam that was stored without its result showing."""
        records = records_in_flash(self.chip) if self.checks_results else []
        for record in records[len(self.exams) :]:
            self._note_exam(record["number"])
            self._check_age_of_visit(record, records)
        for exam, record in zip(self.exams, records):
            filed = str(record["visit"].get("patient") or "") or None
            if filed and not exam.patient and exam.may_be_named:
                exam.patient, exam.is_corrected = filed, True
            elif filed != exam.patient:
                self.broken("an exam has the number that was confirmed", f"{filed} for {exam}")

    def _is_half_painted(self):
        if self.sees("setup.options"):
            return not any(line.startswith(">") for line in self.lines())
        return self.sees("setup.confirm") and self.lines()[3] not in self.words.lines("setup.confirm_keys")

    def _is_keying(self, lines):
        return lines[2].strip() == "^"

    def _note_option(self, button, row):
        limbs = {self.words.text("site." + limb): limb for limb in LIMBS}
        limb = limbs.get(row[4:]) if self.sees("setup.options") else None
        if button == "start" and limb:
            if row.startswith("[ ]"):
                self.ticked_again.add(limb)
            else:
                self.ticked_again.discard(limb)
                self.freed.discard(limb)
                self.left_out.add(limb)
        elif button == "start" and row.startswith(self.words.text("setup.same", number="")):
            self.may_be_armed = _ANYONE
        elif button == "stop":
            self.left_out -= self.ticked_again
            self.freed |= self.ticked_again

    def _note_confirmation(self, lines):
        self.check_history()
        self.measured = None
        whose = lines[0].removeprefix(self.words.lines("setup.confirm")[0]).strip()
        as_exam = self.words.text("visit.as_exam", number="")
        nobody = whose.startswith(as_exam) or whose in map(self.words.text, ("visit.new", "visit.unnamed"))
        joins = int(whose.removeprefix(as_exam)) if whose.startswith(as_exam) else None
        self.confirmed = Confirmed(None if nobody else whose, joins)
        if self.may_be_armed is _ANYONE or self.confirmed.patient in (None, self.may_be_armed):
            return
        if self.waits_for_follow_up:
            self.broken("a follow-up takes its exam's corrected number", whose)
        else:
            self.broken("after a scan no earlier number is armed", whose)

    def _watch(self):
        if self._error:
            raise self._error
        self.buzzes += self.rig.buzzing()
        for index, speed in enumerate(self.rig.pump_speeds):
            if speed > 0.05 and index not in self.confirmed.pumped:
                self.confirmed.pumped.add(index)
                self._check_squeezed(self.rig.circuits[index].site)
        self._frames += 1
        if self.checks_results and self.measured and not self._frames % _GLANCE_FRAMES:
            level = self._levels.get(self.lines()[0].strip())
            if level:
                self._check_result(level)

    def _check_squeezed(self, site):
        from_history = self.left_out_of.get(self.confirmed.patient, set()) - self.freed
        if not site:
            self.broken("a cuff that was taken off is asked back", "it inflates on no limb")
        elif limb_of(site) in self.left_out:
            self.broken("no left-out limb is squeezed", site)
        elif limb_of(site) in from_history:
            self.broken("a limb that the history leaves out is not squeezed", site)

    def _note_exam(self, number):
        (finding, sites), confirmed = self.measured, self.confirmed
        legs = {site.split("_")[0] for site in sites if site.endswith("_ankle")}
        if not any(site.endswith("_arm") for site in sites):
            finding = "nothing"
        visit, theirs = confirmed.joins or number, self._latest_of(confirmed.patient)
        if theirs and self._is_recent(theirs):
            visit = theirs.visit
        self.exams.append(
            Exam(number, confirmed.patient, visit, finding, legs, set(self.left_out), self.now_s())
        )
        self.waits_for_follow_up = False
        if confirmed.patient:
            known = self.left_out_of.get(confirmed.patient, set())
            self.left_out_of[confirmed.patient] = self.left_out | (known - self.freed)
        self.measured = None

    def _latest_of(self, patient):
        return next(
            (exam for exam in reversed(self.exams) if patient and patient in (exam.patient, exam.named)), None
        )

    def _is_recent(self, exam):
        return self.now_s() - exam.at_s < _SAME_VISIT_S

    def _check_age_of_visit(self, record, records):
        first = first_number(record)
        before = [
            exam
            for exam, other in zip(self.exams[:-1], records)
            if first in (exam.number, first_number(other), other["visit"].get("first"))
        ]
        if before and self.now_s() - before[-1].at_s > _OTHER_VISIT_S and not self.was_unsure:
            self.broken("no exam joins a visit that is over", f"{self.exams[-1]} after {before}")

    def _check_result(self, level):
        if len(records_in_flash(self.chip)) == len(self.exams):
            self.broken("a result is stored before it shows", level)
            return
        self.check_history()
        self._check_level(self.exams[-1], level)

    def _check_level(self, exam, level):
        judged = levels_in_flash(self.chip)[exam.number - 1]
        if level != judged:
            self.broken("the stored exams give what the device shows", f"{judged}, not {level}")
        if RANKS[level] < RANKS[self._least_level(exam)]:
            self.broken("a level falls only by a correction or a reading", f"{level} after {self.exams}")
        if level == "today" and not any(each.finding == "severe" for each in self._perhaps_with(exam)):
            self.broken("no patient has another's finding", f"today after {self.exams}")

    def _perhaps_with(self, exam):
        """The exams up to this one that may be its patient's. A visit may be given its number midway."""
        return [
            each
            for each in self.exams[: exam.number]
            if each.patient == exam.patient
            or not each.patient
            and (each.may_be_named or not exam.is_corrected)
        ]

    def _least_level(self, exam):
        unread, least = set(), "none"
        for each in self._perhaps_with(exam):
            if each.finding in ("healthy", "mild", "severe"):
                unread -= each.legs
            if (each.patient or each.named, each.visit) != (
                exam.patient or exam.named,
                exam.visit,
            ) or not each.legs:
                continue
            if each.finding == "unread":
                unread |= each.legs
            elif each.finding in ("mild", "severe"):
                least = max(least, "today" if each.finding == "severe" else "soon", key=RANKS.get)
        return max(least, "soon" if unread else "none", key=RANKS.get)
