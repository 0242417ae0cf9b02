"""The simulated bedside behind the page. It runs inside MicroPython; the page calls it through `act`."""

import binascii

from abi.records.settings import LANGUAGES
from abi_tools.sim import faults, visit
from abi_tools.sim.nurse import NotOnScreenError, Nurse
from abi_tools.sim.patient import make_patient
from abi_tools.sim.rig import VENTED_MMHG
from abi_tools.sim.simulation import Simulation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.types import Record, Steps, Task

_BETWEEN_PRESSES_S = 0.2
_GLANCE_S = 0.1
_SAMPLE_S = 0.015  # Every other frame.
_EMPTY_MMHG = 3.0
_WELL_INFLATED_MMHG = 80.0
_FALLEN_MMHG = 25.0
_PRESSES_BACK_TO_READY = 4

_session: "Session"


def switch_on(scripts: dict[str, str], profile: "Record", patient: str) -> None:
    global _session
    _session = Session(scripts, profile, patient)


def act(name: str, *arguments: object) -> "Any":
    return getattr(_session, name)(*arguments)


class Session:
    def __init__(self, scripts: dict[str, str], profile: "Record", patient: str) -> None:
        self._scripts, self._profile, self._patient_name = scripts, profile, patient
        self._seed = 0
        self.start_over()

    def start_over(self) -> None:
        """A new device: no faults, no stored exams."""
        self._guide: Task | None = None
        self._armed: list[tuple[str, str]] = []
        self._new_device()

    def choose_patient(self, name: str, has_walked: bool = False) -> None:
        self._patient_name = name
        self._seed += 1
        patient = self.simulation.rig.patient = make_patient(name, self._seed)
        self._resting_traits = patient.traits
        if has_walked:
            patient.exercise()

    def press(self, button: str) -> None:
        """Presses queue, so that a quick hand loses none. The first takes over from the guide."""
        self._guide = None
        self._presses.append(button)

    def toggle_emergency_stop(self) -> None:
        """It latches. A frame passes, so that the firmware sees even the quickest double click."""
        self._guide = None
        rig = self.simulation.rig
        rig.emergency_stop_pressed = not rig.emergency_stop_pressed
        self.simulation.step()

    def load_paper(self) -> None:
        rig = self.simulation.rig
        rig.printer.load_paper(rig.now_us)

    def inject(self, fault: str, when: str) -> None:
        """`when` is now, inflating or deflating."""
        self._armed.append((fault, when))

    def run_exam(self, exam: str) -> None:
        self._presses.clear()
        self._guide = self._guided(exam)

    def advance(self, duration_s: float) -> "Steps[Record]":
        """Let time pass. Returns what there is to see and hear."""
        samples = []
        buzzer = []
        elapsed_s = 0.0
        while elapsed_s < duration_s:
            before_s = self.simulation.now_s()
            self._step()
            rig, now_s = self.simulation.rig, self.simulation.now_s()
            elapsed_s += max(0.0, now_s - before_s)  # A new device's clock begins again.
            buzzer.append(int(rig.buzzing()))
            if now_s >= self._sample_s:
                self._sample_s = now_s + _SAMPLE_S
                if self._follow_pressure():
                    samples.append([now_s] + [[cuff.air_mmhg, cuff.cuff_mmhg] for cuff in rig.circuits])
            if now_s >= self._glance_s:
                self._glance_s = now_s + _GLANCE_S
                self._move_cuffs_as_asked()
            yield
        return self._view(elapsed_s, samples, buzzer)

    def _new_device(self) -> None:
        patient = make_patient(self._patient_name, self._seed)
        self._resting_traits = patient.traits
        self.simulation = Simulation(self._scripts, self._profile, patient)
        self._nurses = [Nurse(self.simulation, language) for language in LANGUAGES]
        self._nurse = self._nurses[0]
        self._presses: list[str] = []
        self._injected: list[str] = []
        self._screen: list[str] = []
        self._press_s = self._sample_s = self._glance_s = self._top_mmhg = 0.0
        self._printed = 0
        self._described: object = None
        self._notice: str | None = None

    def _step(self) -> None:
        simulation = self.simulation
        if self._presses and simulation.now_s() >= self._press_s:
            self._press_s = simulation.now_s() + _BETWEEN_PRESSES_S
            simulation.press(self._presses.pop(0))
        for _ in self._guide or ():
            return
        self._guide = None
        simulation.step()

    def _guided(self, exam: str) -> "Task":
        """A nurse runs the exam: on this device if Stop leads back to Ready, else on a new one."""
        yield from self._nurse.wait_for("home.ready", 10.0 - self.simulation.now_s())
        for _ in range(_PRESSES_BACK_TO_READY):
            if not self._nurse.sees("home.ready"):
                yield from self._nurse.press("stop")
        if not self._nurse.sees("home.ready"):
            self._new_device()
            yield
        self.choose_patient(self._patient_name)
        patient = self.simulation.rig.patient
        details = {name: int(getattr(patient, name)) for name in ("age_years", "height_cm", "weight_kg")}
        try:
            yield from visit.run(self._nurse, exam, (), details if exam == "pulse_wave" else None, False)
        except visit.ExamRefusedError:
            self._notice = "This board has too few cuffs, or the wrong valves, for that exam."
        except NotOnScreenError:
            self._notice = "The nurse has stopped, because the screen is not what she expected."

    def _follow_pressure(self) -> bool:
        """Inject the faults whose moment has come. Returns whether a cuff holds air."""
        highest_mmhg = max(cuff.air_mmhg for cuff in self.simulation.rig.circuits)
        self._top_mmhg = max(self._top_mmhg, highest_mmhg) if highest_mmhg > VENTED_MMHG else 0.0
        if self._armed:
            inflated = highest_mmhg > _WELL_INFLATED_MMHG
            due = {
                "now": True,
                "inflating": inflated and highest_mmhg == self._top_mmhg,
                "deflating": inflated and highest_mmhg < self._top_mmhg - _FALLEN_MMHG,
            }
            for fault, when in self._armed:
                if due[when]:
                    faults.schedule(self.simulation, fault, 0.0)
                    self._injected.append(fault)
            self._armed = [armed for armed in self._armed if not due[armed[1]]]
        return highest_mmhg > _EMPTY_MMHG

    def _move_cuffs_as_asked(self) -> None:
        """Nobody can reach a cuff through a page, so each goes where the screen says."""
        rig = self.simulation.rig
        lines = rig.lcd.lines()
        if lines == self._screen or self._top_mmhg:
            return
        self._screen = lines
        for nurse in self._nurses:
            if nurse.sees("home.ready"):
                self._nurse = nurse
                rig.place([cuff["site"] for cuff in self._profile["cuffs"]])
        if self._nurse.sees("service.no_patient"):
            rig.place([None] * len(rig.circuits))
        elif lines[0].startswith("1: ") and lines[1].startswith("2: "):
            self._nurse.move_cuffs_as_shown()

    def _view(self, elapsed_s: float, samples: "list[Any]", buzzer: list[int]) -> "Record":
        rig = self.simulation.rig
        paper, self._printed = rig.printer.paper[self._printed :], len(rig.printer.paper)
        notice, self._notice = self._notice, None
        return {
            "elapsed_s": elapsed_s,
            "has_power": rig.has_power,
            "lcd": {
                "lines": rig.lcd.lines(),
                "codes": [list(row) for row in rig.lcd.codes()],
                "glyphs": list(rig.lcd.glyphs),
            },
            "buttons_down": list(rig.buttons_down),
            "emergency_stop": rig.emergency_stop_pressed,
            "buzzer": buzzer,
            "pumping": max(rig.pump_speeds) > 0.05,
            "cuffs": [[cuff.site, cuff.air_mmhg] for cuff in rig.circuits],
            "holds_pressure": self._top_mmhg > 0,
            "samples": samples,
            "paper": [
                ("dots", binascii.hexlify(item[1]).decode()) if item[0] == "dots" else item for item in paper
            ],
            "paper_out": rig.printer.rows_left == 0,
            "guided": self._guide is not None,
            "armed": self._armed,
            "injected": self._injected,
            "patient": self._patient_if_changed(),
            "notice": notice,
        }

    def _patient_if_changed(self) -> "Record | None":
        """What the simulator knows, and the device has to find out."""
        patient = self.simulation.rig.patient
        if (patient, patient.traits) == self._described:
            return None
        self._described = (patient, patient.traits)
        return {
            "has_walked": patient.traits is not self._resting_traits,
            "age_years": patient.age_years,
            "pulse_rate": patient.traits.pulse_rate,
            "arms": [patient.truth(side + "_arm") for side in ("right", "left")],
            "indices": [patient.true_index(side) for side in ("right", "left")],
        }
