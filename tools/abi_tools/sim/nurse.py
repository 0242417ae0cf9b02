"""Someone who reads the LCD and presses the buttons, and a host on the USB port. Each yields once a frame."""

import json

from abi.ui.wording import Wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record, Steps, Task
    from abi_tools.sim.simulation import Simulation

_REACTION_S = 0.4
_GLANCE_S = 0.05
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
        fixed = max(
            self.words.section(section)[name].split("|"), key=lambda line: "{" not in line and bool(line)
        )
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

    def enter(self, digits: str) -> "Task":
        """Type into the number editor."""
        for position, digit in enumerate(digits):
            ahead = (int(digit) - int(self.simulation.rig.lcd.lines()[1][2 + position])) % 10
            yield from self.press(*(["up"] * ahead if ahead <= 5 else ["down"] * (10 - ahead)))
            yield from self.press("start")

    def place_cuffs(self) -> "Task":
        """If the screen asks for it, move the cuffs to where its next page says."""
        if not (self.sees("setup.move") or self.sees("setup.move_one")):
            return
        yield from self.press("start")
        self.move_cuffs_as_shown()
        yield from self.press("start")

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
