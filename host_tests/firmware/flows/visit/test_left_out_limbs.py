"""A limb that is left out stays out, whatever happens, until the nurse says otherwise."""

import os
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from abi.flows.visit import stored
from abi.flows.visit.limbs import LIMBS, limb_of
from abi_tools.analysis.run import complete
from abi_tools.sim import slips, visit
from abi_tools.validation import slip_campaign
from abi_tools.validation.fault_campaign import Setting
from helpers.bedside import Bedside
from helpers.quick_exams import shorten

FILE = "/data/" + stored.FILE_NAME
EXAMPLES = int(os.environ.get("ABI_VISIT_EXAMPLES", 4))
MISHAPS = {
    "alarm": lambda bedside: bedside.inject("exception"),
    "reset": lambda bedside: bedside.simulation.reset(),
    "power": lambda bedside: bedside.power_cycle(),
    "minutes": lambda bedside: bedside.leave_alone(6),
    "hours": lambda bedside: bedside.leave_alone(200),
    "pause": lambda bedside: bedside.wait(4),
    "scan_a": lambda bedside: bedside.scan("A-1"),
    "scan_b": lambda bedside: bedside.scan("B-2"),
    "damage": lambda bedside: bedside.chip.flash.files.update({FILE: b"ABI visit"}),
    "wear": lambda bedside: setattr(bedside.chip.flash, "worn_out", True),
}
KEYS = ["start"] * 5 + ["stop", "up", "up", "down", "down"]


@pytest.fixture(autouse=True, scope="module")
def quick():
    with pytest.MonkeyPatch.context() as monkeypatch:
        shorten(monkeypatch)
        yield


class Watched(Bedside):
    """Knows which limbs a cuff has squeezed."""

    def __init__(self, **more):
        super().__init__(**more)
        self.squeezed = set()
        step = self.simulation.step

        def step_and_feel():
            step()
            for circuit, speed in zip(self.rig.circuits, self.rig.pump_speeds):
                if circuit.site and speed > 0.05:
                    self.squeezed.add(limb_of(circuit.site))

        self.simulation.step = step_and_feel

    def without(self, limb, exam="abi"):
        complete(visit.set_up(self.nurse, exam, (), None))
        self.leave_out(limb)
        return self

    def keep_pressing_start(self, times=12):
        self.squeezed.clear()
        for _ in range(times):
            self.press("start")
            self.wait(0.4)
        return self.squeezed


def frees(bedside, key, limb, ticked_again):
    """Whether this press, on what the screen shows, is the nurse's word that the limb may be squeezed."""
    lines, words = [line.rstrip() for line in bedside.rig.lcd.lines()], bedside.nurse.words
    if key == "up":
        return (
            bedside.sees("visit.forget")
            or bedside.sees("visit.before_service")
            or words.lines("visit.scanned_other", patient="", detail="")[2] in lines
        )
    return key == "stop" and ticked_again and bedside.sees("setup.options")


@pytest.mark.requirement("SR-30")
@settings(max_examples=EXAMPLES, deadline=None)
@given(
    board=st.sampled_from(["pico-2cuff", "pico-3cuff", "pico-4cuff"]),
    exam=st.sampled_from(["abi", "abi", "pulse_return", "stepped", "pulse_wave"]),
    which=st.integers(0, 3),
    moves_cuffs=st.booleans(),
    events=st.lists(
        st.one_of(*[st.sampled_from(KEYS)] * 3, st.sampled_from(list(MISHAPS))), min_size=8, max_size=40
    ),
)
@example("pico-4cuff", "abi", 1, False, ["start", "pause", "start", "stop"])  # A follow-up needs that cuff.
@example("pico-2cuff", "abi", 1, False, ["up", "start", "stop", "start", "start", "hours"])  # None is left.
@example("pico-3cuff", "abi", 2, False, ["up", "down", "down", "down", "start", "power"])  # The other arm.
def test_no_presses_or_mishaps_but_her_word_inflate_it(board, exam, which, moves_cuffs, events):
    bedside = Watched(board=board)
    complete(visit.set_up(bedside.nurse, exam, (), None))
    limbs = sorted({limb_of(circuit.site) for circuit in bedside.rig.circuits if circuit.site})
    limb, ticked_again = limbs[which % len(limbs)], False
    bedside.leave_out(limb)
    for event in events + ["start"] * 9:
        screen = bedside.screen()
        if event in MISHAPS:
            MISHAPS[event](bedside)
        elif frees(bedside, event, limb, ticked_again):
            break
        else:
            ticked_again |= event == "start" and ">[ ] " + bedside.nurse.words.text("site." + limb) in screen
            if event == "up" and bedside.sees("setup.taken_off"):
                bedside.rig.circuits[int(screen.split()[2]) - 1].place(None)
            if moves_cuffs and screen.startswith("1: "):
                bedside.nurse.move_cuffs_as_shown()
            bedside.press(event)
        bedside.wait(0.4)
        assert limb not in bedside.squeezed, bedside.screen()
    error = (bedside.ask("status") or {}).get("last_error")
    assert error is None or "injected" in error


@pytest.mark.requirement("SR-30")
@pytest.mark.parametrize("slip", slips.RESTARTS)
def test_after_each_mishap_start_alone_finishes_the_same_patient_s_exam_without_it(slip, monkeypatch):
    monkeypatch.setattr(slips, "_MISHAP_AT_MMHG", 3.0)
    monkeypatch.setattr(slips.faults, "_POWER_OFF_S", 1.0)
    outcome = slip_campaign.run_one(Setting(board="pico-2cuff"), slip)
    assert list(outcome["limbs"]) == ["right_arm"]
    assert slip_campaign.broken_rules(outcome) == []


def test_the_campaign_sees_a_device_that_forgets(monkeypatch):
    monkeypatch.setattr(slips, "_MISHAP_AT_MMHG", 3.0)
    monkeypatch.setattr(stored, "load", lambda flash, held: None)
    outcome = slip_campaign.run_one(Setting(board="pico-2cuff"), "restart_after_watchdog")
    assert slip_campaign.broken_rules(outcome) == [
        "the right_ankle was squeezed",
        "the patient's number was lost",
    ]


@pytest.mark.requirement("SR-30")
def test_only_up_on_the_new_patient_screen_forgets_it():
    bedside = Watched().without("left_arm")
    assert "Right arm  Both legs" in bedside.screen()
    bedside.press("down", "up", "start", "start", "start")
    assert "Out: Left arm" in bedside.screen()
    bedside.press("stop", "stop")
    assert "Right arm  Both legs" in bedside.screen()
    bedside.press("down", "up", "start", "up")
    assert bedside.screen().startswith("Lie flat New patient\nBoth arms  Both legs")
    assert FILE not in bedside.chip.flash.files
    assert bedside.keep_pressing_start(4) == set(LIMBS)


@pytest.mark.requirement("SR-30")
@pytest.mark.parametrize(("keys", "is_back"), [(["start", "stop"], True), (["start"], False)])
def test_a_limb_is_ticked_again_only_by_leaving_the_list(keys, is_back):
    bedside = Watched(board="pico-2cuff").without("right_arm")
    bedside.press("up", *keys)
    bedside.leave_alone(16)
    assert bedside.keep_pressing_start(6) == {"right_ankle"} | ({"right_arm"} if is_back else set())


@pytest.mark.requirement("SR-30")
def test_start_does_not_reach_the_service_tools_which_inflate_every_cuff():
    bedside = Watched(board="pico-2cuff").without("right_arm")
    bedside.press("stop", "up")
    bedside.choose("Service")
    assert bedside.keep_pressing_start(5) == set()
    bedside.press("up")
    assert bedside.ask("status")["state"] == "service"


@pytest.mark.requirement("SR-31")
@pytest.mark.parametrize(
    ("answer", "squeezed"), [("start", {"right_ankle"}), ("up", {"left_arm", "right_ankle"})]
)
def test_a_cuff_that_was_on_it_is_powered_elsewhere_only_once_she_says_it_has_moved(answer, squeezed):
    bedside = Watched(board="pico-2cuff").without("right_arm")
    bedside.press("up")
    bedside.choose("Arm cuff")
    bedside.press("stop", "start")
    assert bedside.screen().startswith("1: Left arm")
    if answer == "up":
        bedside.nurse.move_cuffs_as_shown()
    bedside.press("start")
    assert bedside.screen().startswith("Is cuff 1 now off:  \nRight arm?")
    bedside.press(answer)
    assert bedside.keep_pressing_start(4) == squeezed


def test_a_visit_of_format_1_opens():
    bedside = Bedside()
    bedside.chip.flash.files[FILE] = (Path(__file__).parent / "stored_v1" / "visit").read_bytes()
    bedside.ready().press("start", "start")
    assert bedside.screen().startswith("Lie flat         A-1\nRight arm  Both legs")


@pytest.mark.requirement("SR-32")
@pytest.mark.parametrize("harm", ["damaged", "later_format", "worn_out"])
def test_a_visit_that_cannot_be_believed_leaves_every_limb_out(harm):
    bedside = Watched(board="pico-2cuff").ready()
    flash = bedside.chip.flash
    flash.worn_out = harm == "worn_out"
    bedside.without("right_arm")
    if harm == "damaged":
        flash.files[FILE] = flash.files[FILE].replace(b"right", b"left")
    elif harm == "later_format":
        flash.files[FILE] = stored.store.encode("visit", 3, {"visit": {}})
    for _ in range(2):
        bedside.power_cycle()
        bedside.ready().press("start")
        assert "Its notes were lost" in bedside.screen()
    assert bedside.keep_pressing_start(6) == set()
    bedside.leave_alone(16).begin_new_patient()
    bedside.press("start")
    bedside.place_cuffs()
    assert bedside.keep_pressing_start(4) == {"right_arm", "right_ankle"}


@pytest.mark.requirement("SR-32")
def test_while_it_cannot_be_stored_start_powers_no_cuff():
    bedside = Watched(board="pico-2cuff").ready()
    bedside.chip.flash.worn_out = True
    assert bedside.without("right_arm").keep_pressing_start(4) == set()
    assert bedside.sees("visit.not_saved")
    bedside.press("up")
    assert bedside.keep_pressing_start(3) == {"right_ankle"}


@pytest.mark.requirement("SR-32")
def test_a_write_that_a_full_cuff_has_put_off_is_made_once_it_is_empty():
    bedside = Watched(board="pico-2cuff").ready()
    bedside.press("start")
    sensor = bedside.rig.sensors[0]
    sensor.forced_ratio = sensor.ratio(1.0) + 0.1
    bedside.leave_out("right_arm")
    assert FILE not in bedside.chip.flash.files
    sensor.forced_ratio = None
    bedside.wait(2)
    assert stored.decode(bedside.chip.flash.files[FILE])["visit"]["left_out"] == ["right_arm"]
