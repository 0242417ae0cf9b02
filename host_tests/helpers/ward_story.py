"""Steps that a ward could put a device through, under the eye of helpers/watched_ward.py."""

import json

from abi.exams import offered_on
from abi_tools.sim.parts.ds3231 import later
from helpers.quick_exams import shorten
from helpers.told_results import told
from helpers.watched_ward import WatchedWard

# Each code, and the patient's number in it.
CODES = {"4711": "4711", "]C04711": "4711", "B-2": "B-2", "5012345678900": None, "NR": None}
# Ten minutes before the end of a short month.
EVENING = [2026, 4, 30, 23, 50, 0]
_BUSY_STATES = ("starting", "self_test", "rest", "zero", "inflate", "deflate", "hold", "vent")


class Story:
    """Each public method is a step. A step that the screen does not allow is cut short."""

    def __init__(self, monkeypatch, board, heap_bytes=None):
        shorten(monkeypatch, self._result, frames=40)
        self.ward, self.finding = WatchedWard(board), "healthy"
        self.ward.chip.heap_bytes = heap_bytes or self.ward.chip.heap_bytes
        self.set_clock(0)

    def _result(self, exam, sites):
        self.ward.analysed(self.finding if exam == "abi" else "nothing", sites)
        return told(exam, sites, self.finding)

    def press(self, *buttons):
        for button in buttons:
            self.ward.key(button)
            self._sit_out_exam()

    def scan(self, code):
        self.ward.hold_up(code, CODES[code])

    def give_number_over_usb(self, number):
        if "patient" in (self.ward.ask("patient " + number) or {}):
            self.ward.heard(number)
        self.ward.wait(0.5)

    def correct_over_usb(self, back, number):
        exam = max(1, len(self.ward.exams) + 1 - back)
        if "changed" in (self.ward.ask(f"correct {exam} {number}", 5) or {}):
            self.ward.corrected(exam, number)
        self.ward.wait(0.5)
        self.ward.check_latest_result()

    def correct_by_keys(self, number):
        """The latest exam alone, with the right number scanned."""
        ward, words = self.ward, self.ward.words
        self.go_to_ready()
        if not ward.exams:
            return
        ward.key("up")
        ward.pick(words.text("menu.history"))
        ward.pick(words.text("history.correct"))
        ward.key("start")
        ward.hold_up(number, number)
        if ward.sees("history.which_exams"):
            ward.press("down", "start")
        if ward.sees("history.change"):
            ward.press("up")
            ward.expect("history.was_corrected")
            ward.corrected(len(ward.exams), number)
            ward.check_latest_result()
        self.go_to_ready()

    def begin_new_patient(self):
        ward = self.ward
        self.go_to_ready()
        ward.key("up")
        ward.key("up")
        if ">" + ward.words.text("menu.new_patient") in ward.screen():
            ward.key("start")
        if ward.sees("visit.forget"):
            ward.key("up")
        self.go_to_ready()

    def set_clock(self, minutes):
        day_before = EVENING[:2] + [EVENING[2] - 1] + EVENING[3:]
        time = later(day_before, (24 * 60 + minutes) * 60 + int(self.ward.now_s()))
        self.ward.ask("configure " + json.dumps({"time": time}), 2)

    def wait(self, minutes):
        self.ward.skip(minutes)
        self.ward.wait(2.5)

    def cut_power(self, minutes=0):
        self.ward.simulation.power(False)
        self.ward.skip(minutes)
        self.ward.wait(0.2)
        self.ward.simulation.power(True)
        self.ward.wait(2)
        self.ward.check_history()
        self.ward.measured, self.ward.waits_for_follow_up = None, False

    def fill_heap(self):
        """The next exam then restarts the interpreter first."""
        chip = self.ward.chip
        chip.interpreter.lost_bytes = chip.heap_bytes - 1000

    def fail(self):
        self.ward.wait_out_restart()  # The fault is one of the running loop, which start-up comes before.
        self.ward.inject("exception")
        self.ward.wait(1)

    def examine(
        self, finding, way="scan", number="4711", exam="abi", limb=None, mishap=None, same_patient=False
    ):
        self.set_up(way, number, exam, limb, same_patient)
        self.start(finding, mishap)

    def set_up(self, way="scan", number="4711", exam="abi", limb=None, same_patient=False):
        """Unless she says that it is the `same_patient`, the nurse answers every question with Start."""
        ward = self.ward
        self.go_to_ready()
        if way == "scan":
            ward.hold_up(number, number)
        elif way == "usb":
            self.give_number_over_usb(number)
        if exam in offered_on(ward.rig.profile)[1:] and ward.sees("home.ready"):
            ward.key("up")
            ward.pick(ward.words.text("menu." + exam))
        if same_patient:
            ward.say_whose(True)
        if not self._go_to_confirm():
            return
        if way == "keys" and number.isdigit():
            self._key_in(number)
        if limb:
            self.tick(limb)

    def tick(self, limb, box="[x]"):
        """From the confirm screen, leave a limb out. With an empty `box`, free it."""
        self._choose_option(box + " " + self.ward.words.text("site." + limb))

    def free(self, limb):
        self.tick(limb, "[ ]")

    def change_side(self, kind):
        self._choose_option(self.ward.words.text("setup." + kind) + "  ")

    def _choose_option(self, row):
        ward = self.ward
        if not self._go_to_confirm():
            return
        ward.key("up")
        if row in ward.read_list():
            ward.pick(row)
        ward.key("stop")

    def accept_an_offer(self):
        ward = self.ward
        if (ward.ask("status") or {}).get("state") != "result":
            self.go_to_ready()
            ward.key("down")
        ward.key("start")
        if ward.sees("offer.answers"):
            ward.key("stop")
        self._go_to_confirm()

    def follow_up_under(self, way, number, finding):
        """If the last visit has no number, it gets one by "scan" or by "keys" before its next exam."""
        ward = self.ward
        self.accept_an_offer()
        exams = ward.unnumbered_visit() if ward.sees("setup.confirm") else []
        if exams:
            if way == "keys" and number.isdigit():
                self._key_in(number)
            else:
                ward.hold_up(number, number)
                ward.key("up")
            ward.wait(0.5)
            if self._go_to_confirm():
                ward.check_history()
                ward.go_on_under(exams, number)
        count = len(ward.exams)
        self.start(finding)
        for exam in exams if len(ward.exams) == count else ():  # No stored exam ties them to the number.
            exam.named = None

    def start(self, finding, mishap=None):
        """The mishap is "stop", "alarm", or a power cut that many frames after the analysis."""
        ward, self.finding = self.ward, finding
        if not self._go_to_confirm():
            return
        ward.key("start")
        if mishap in ("stop", "alarm"):
            self.wait_until(lambda: ward.confirmed.pumped or not self._is_busy())
            ward.key("stop") if mishap == "stop" else self.fail()
        elif mishap is not None:
            self.wait_until(lambda: ward.measured or not self._is_busy())
            ward.wait(mishap / 100)
            self.cut_power(0)
        self._sit_out_exam()

    def start_and_cut_power_at_write(self, finding, count):
        """Counts from the write that stores the exam. Returns False if there are fewer writes."""
        ward, self.finding = self.ward, finding
        files, before = ward.chip.flash.files, {}
        ward.key("start")
        for _ in ward.nurse.wait(6):
            count -= any("exams-" in name for name in files) and files != before
            before = dict(files)
            if not count:
                self.cut_power()
                return True
        return False

    def _key_in(self, number):
        ward = self.ward
        ward.key("down")
        ward.pick(ward.words.text("setup.patient"))
        ward.enter(number.zfill(8))
        ward.heard(number)
        if ward.sees("setup.options"):
            ward.key("stop")

    def go_to_ready(self):
        ward = self.ward
        for _ in range(12):
            if ward.sees("home.ready"):
                return
            ward.key("start" if ward.sees("alarm.acknowledge") else "stop")

    def _go_to_confirm(self):
        """As a nurse who presses Start without reading."""
        for _ in range(7):
            if self.ward.sees("setup.confirm"):
                return True
            self.ward.key("start")
            self._sit_out_exam()
        return False

    def _is_busy(self):
        return (self.ward.ask("status") or {"state": "starting"})["state"] in _BUSY_STATES

    def wait_until(self, condition):
        for _ in range(300):
            if condition():
                return
            self.ward.wait(0.05)
        raise AssertionError("the device does not go on:\n" + self.ward.screen())

    def _sit_out_exam(self):
        if self._is_busy():
            self.wait_until(lambda: not self._is_busy())
            self.ward.wait(0.6)
            if self.ward.sees("questions.any"):
                self.ward.key("down")
            self.ward.check_history()

    def end(self):
        self.ward.check_history()
        error = (self.ward.ask("status") or {}).get("last_error")
        assert error is None or "injected" in error
