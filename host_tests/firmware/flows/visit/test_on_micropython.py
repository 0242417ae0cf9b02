"""The visit's dialogues on real MicroPython, which lacks some of what CPython allows."""

from abi_tools.board.profile import read_profile
from abi_tools.micropython.runner import MicroPython
from abi_tools.sim.host import entry_scripts

STORY = b"""
from abi_tools.sim.nurse import Nurse
from abi_tools.sim.patient import make_patient
from abi_tools.sim.simulation import Simulation

def run(scripts, profile):
    nurse = Nurse(Simulation(scripts, profile, make_patient("healthy"), 0, {"patient_format": "nhs"}))
    yield from nurse.wait_for("home.ready")
    seen = [(yield from nurse.ask("patient 9434765918"))]
    yield from nurse.scan("]d28018505089894347659192\\x1d93SMITH,Ann" * 2)
    yield from nurse.press("start")
    yield from nurse.leave_out("right_ankle", "wound")
    yield from nurse.press("up", "up", "start")
    yield from nurse.answer(["diabetes", "sudden_cold:left"])
    yield from nurse.press("stop")
    seen.append((yield from nurse.ask("result")))
    nurse.simulation.power(False)
    nurse.simulation.power(True)
    yield from nurse.wait_for("home.ready")
    yield from nurse.begin_new_patient()
    yield from nurse.scan("943 476 5919")
    yield from nurse.press("start")
    seen.append(nurse.screen())
    yield from nurse.press("start", "up")
    return seen + [nurse.screen()]
"""


def test_a_scan_a_left_out_limb_and_an_emergency_are_taken_stored_and_recalled():
    with MicroPython({"/lib/story.py": STORY}) as micropython:
        refused, result, question, screen = micropython.call(
            "story", "run", entry_scripts(), read_profile("pico-2cuff")
        )
    assert refused == {"error": "the number's check digit is wrong"}
    assert result["record"]["judgement"]["answers"] == ["diabetes", "sudden_cold:left"]
    assert question.startswith("Exam 1: was it")
    assert screen.split() == "Lie flat 9434765919 Right arm No leg Joins exam 1 START yes UP change".split()
