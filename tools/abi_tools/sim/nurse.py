"""Someone who reads the LCD and presses the buttons, and a host on the USB port. Each yields once a frame."""

import json

from abi.ui.wording import Wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from abi.types import Record, Steps, Task
    from abi_tools.sim.simulation import Simulation

_REACTION_S = 0.4
_GLANCE_S = 0.05
_LONGEST_RESTART_S = 90.0  # It first waits for the printer.
_LONGEST_LIST = 20


class NotOnScreenError(Exception):
    pass


class Nurse:
    def __init__(self, simulation: "Simulation", language: str = "en") -> None:
        self.simulation = simulation
        self.words = Wording(language)
        self.started_s = 0.0
        """When she last started an exam."""

    def screen(self) -> str:
        return "\n".join(self.simulation.rig.lcd.lines())

    def sees(self, key: str) -> bool:
        """Whether the first line of a text, up to any value in it, is on the screen."""
        section, _, name = key.partition(".")
        lines = self.words.section(section)[name].split("|")
        fixed = max(lines, key=lambda line: "{" not in line and bool(line))
        return fixed.split("{")[0] in self.screen()

    def wait(self, duration_s: float) -> "Task":
        until_s = self.simulation.now_s() + duration_s
        while self.simulation.now_s() < until_s:
            self.simulation.step()
            yield

    def wait_for(self, key: str, timeout_s: float = 10.0) -> "Steps[bool]":
        until_s = self.simulation.now_s() + timeout_s
        while not self.sees(key):
            if self.simulation.now_s() > until_s:
                return False
            yield from self.wait(_GLANCE_S)
        return True

    def press(self, *buttons: str) -> "Task":
        for button in buttons:
            self.simulation.press(button)
            yield from self.wait(_REACTION_S)

    def choose(self, label: str) -> "Task":
        """Scroll a list to a label, and take it."""
        for _ in range(_LONGEST_LIST):
            if ">" + label in self.screen():
                yield from self.press("start")
                return
            yield from self.press("down")
        raise NotOnScreenError("%r is not in this list:\n%s" % (label, self.screen()))

    def read_list(self) -> "Steps[str]":
        """Scroll once around a list. Returns its labels."""
        labels: list[str] = []
        for _ in range(_LONGEST_LIST):
            chosen = [line for line in self.simulation.rig.lcd.lines() if line[0] == ">"]
            if not chosen or chosen[0] in labels:
                break
            labels += chosen
            yield from self.press("down")
        return "\n".join(labels)

    def scan(self, code: str) -> "Task":
        self.simulation.rig.scan(code)
        yield from self.wait(_REACTION_S * 2)

    def say_whose(self, same_patient: bool) -> "Task":
        """If the screen asks."""
        if not self.sees("menu.same_patient"):
            return
        if self.words.lines("menu.same_patient", number="")[-1] in self.screen():
            yield from self.press("start" if same_patient else "stop")
        else:
            yield from self.press("up" if same_patient else "down")
        if self.sees("visit.forget"):
            yield from self.press("up")

    def begin_new_patient(self) -> "Task":
        """From Ready to Ready, if it holds a visit that Start would take up."""
        new_exam = self.words.lines("home.ready")[2]
        if new_exam not in self.screen():  # It may be half painted.
            yield from self.wait(_REACTION_S)
        if new_exam in self.screen():
            return
        yield from self.press("up", "up")
        yield from self.choose(self.words.text("menu.new_patient"))
        if self.sees("visit.forget"):
            yield from self.press("up")

    def leave_out(self, limb: str, why: "str | None" = None) -> "Task":
        """From the confirm screen and back. `why` is amputated, wound, fistula or other."""
        yield from self.press("up")
        yield from self.choose("[x] " + self.words.text("site." + limb))
        if why:
            yield from self.choose(self.words.text("left_out." + why))
        yield from self.press("stop")
        if why == "wound":
            yield from self._allow_cuffs()

    def answer(self, answers: "Sequence[str] | None") -> "Task":
        """At the screen that asks. Each answer is NAME or NAME:SIDE, and None means that she does not ask."""
        if answers is None or list(answers) in ([], ["none"]):
            yield from self.press("start" if answers is None else "down")
            return
        yield from self.press("up")
        sides: dict[str, str] = {}
        for answer in answers:
            name, _, side = answer.partition(":")
            sides[name] = "either" if name in sides else side or "either"
        for name, side in sides.items():
            yield from self.choose("[ ] " + self.words.text("questions." + name))
            if name != "diabetes":
                yield from self.choose(self.words.text("questions." + side))
        yield from self.press("stop")

    def answer_beforehand(self, answers: "Sequence[str]") -> "Task":
        """From the confirm screen and back. In an emergency she measures all the same."""
        yield from self.press("up", "up")
        yield from self.choose(self.words.text("menu.answers"))
        yield from self.answer(answers)
        yield from self.place_cuffs()

    def choose_sides(self, sides: dict[str, str]) -> "Task":
        """From the confirm screen and back. `sides` has one for "arm", for "leg", or for both."""
        yield from self.press("up")
        rows = (yield from self.read_list()).split("\n")
        for kind, side in sides.items():
            label = self.words.text("setup." + kind) + "  "
            row = "".join([row for row in rows if row.startswith(">" + label)])
            if not row:
                raise NotOnScreenError("this exam, on this board, has no side to choose for the " + kind)
            if not row.endswith(self.words.text("side." + side)):
                yield from self.choose(label)
        yield from self.press("stop")
        yield from self.place_cuffs()

    def accept(self, offer: str) -> "Steps[bool]":
        """From a result, through its offers. Returns False at Ready if that one is not among them."""
        yield from self.press("start")
        for _ in range(_LONGEST_LIST):
            if self.sees("home.ready"):
                break
            is_offered = self.sees("offer." + offer)
            yield from self.press("start" if is_offered else "stop")
            if is_offered:
                return True
        return False

    def enter(self, digits: str) -> "Task":
        """Type into the number editor."""
        for position, digit in enumerate(digits):
            ahead = (int(digit) - int(self.simulation.rig.lcd.lines()[1][2 + position])) % 10
            yield from self.press(*(["up"] * ahead if ahead <= 5 else ["down"] * (10 - ahead)))
            yield from self.press("start")

    def wait_out_restart(self) -> "Task":
        """If the device is clearing its memory, wait for the screen that follows the self-test."""
        if self.sees("home.clearing") and (yield from self.wait_for("home.self_test", _LONGEST_RESTART_S)):
            while self.sees("home.self_test"):
                yield from self.wait(_GLANCE_S)
            yield from self.wait(_REACTION_S)

    def place_cuffs(self) -> "Task":
        """If the screen asks for it, move the cuffs to where its next page says."""
        yield from self.wait_out_restart()
        if self.sees("visit.how_old"):  # Her exams come minutes apart.
            yield from self.press("up")
        if self.sees("questions.emergency"):
            yield from self.press("up")
        if not (self.sees("setup.move") or self.sees("setup.move_one")):
            return
        yield from self.press("start")
        self.move_cuffs_as_shown()
        yield from self.press("start")
        yield from self._allow_cuffs()

    def _allow_cuffs(self) -> "Task":
        while self.sees("setup.taken_off") or self.sees("setup.sound_toe"):
            yield from self.press("up")

    def move_cuffs_as_shown(self) -> None:
        rig = self.simulation.rig
        sites = {text: site for site, text in self.words.section("site").items() if "_" in site}
        rig.place([sites.get(line[3:].rstrip()) for line in rig.lcd.lines()[: len(rig.circuits)]])

    def ask(self, request: str, timeout_s: float = 1.0) -> "Steps[Record | None]":
        """A request over USB, and its reply; None if the device falls silent."""
        chip = self.simulation.chip
        chip.usb_to_host = bytearray()
        chip.usb_send(request.encode() + b"\n")
        heard, until_s = 0, self.simulation.now_s() + timeout_s
        while self.simulation.now_s() < until_s:
            self.simulation.step()
            yield
            if len(chip.usb_to_host) > heard:
                heard, until_s = len(chip.usb_to_host), self.simulation.now_s() + timeout_s
                if chip.usb_to_host[-1] == 0x0A:
                    try:
                        reply: Record = json.loads(bytes(chip.usb_to_host).decode())
                    except ValueError:  # The tail of an earlier reply that a hang had cut off.
                        return None
                    return reply
        return None
