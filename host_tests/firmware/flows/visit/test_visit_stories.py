"""Stories that once went wrong. helpers/watched_ward.py checks its rules all through each."""

from binascii import crc32
from pathlib import Path

import pytest

from abi.flows.history import make_room
from abi.ui import sounds
from abi.ui.widgets import confirm as confirm_screen
from helpers.drawn_stories import PICO_W_HEAP_BYTES
from helpers.findings import leaving_out
from helpers.stored_exams import exam, levels_in_flash, records_in_flash, store
from helpers.ward_story import Story

BOX = "5012345678900"


@pytest.fixture
def story(monkeypatch):
    return Story(monkeypatch, "pico-3cuff")


def levels(story):
    story.end()
    return levels_in_flash(story.ward.chip)


def patients(story):
    story.end()
    return [exam.patient for exam in story.ward.exams]


def third_lines(ward, seconds=5):
    return {ward.lines()[2] for _ in ward.nurse.wait(seconds)}


@pytest.mark.requirement("SR-41")
@pytest.mark.parametrize("by", ["usb", "keys"])
def test_a_corrected_exam_takes_nothing_of_the_other_patient_along(story, by):
    story.examine("severe")
    story.examine("healthy")
    assert levels(story) == ["today", "today"]
    story.correct_over_usb(1, "B-2") if by == "usb" else story.correct_by_keys("B-2")
    assert levels(story) == ["today", "none"]
    shown = story.ward.ask("result")["record"]
    assert shown["result"]["triage"]["level"] == "none"
    assert "abi_mean" not in shown["result"]["legs"]["right"]
    assert [said["level"] for said in shown["said"]] == ["today"]
    assert by == "keys" or story.ward.sees("triage.none")
    story.examine("healthy")
    assert levels(story) == ["today", "none", "today"]


@pytest.mark.requirement("SR-41")
def test_a_follow_up_that_waits_takes_the_corrected_number_and_that_patient_s_left_out_limbs(story):
    story.examine("healthy", number="B-2", limb="left_ankle")
    story.begin_new_patient()
    story.examine("mild")
    story.accept_an_offer()
    story.correct_over_usb(1, "B-2")
    assert story.ward.lines()[0].endswith("B-2")
    story.start("nothing")
    assert patients(story) == ["B-2"] * 3
    assert records_in_flash(story.ward.chip)[2]["visit"]["left_out"] == ["left_ankle"]


@pytest.mark.requirement("SR-41")
def test_correcting_an_earlier_exam_leaves_the_patient_in_the_bed_alone(story):
    story.examine("severe")
    story.examine("healthy")
    story.set_up()
    story.correct_over_usb(2, "B-2")
    story.start("healthy")
    assert (patients(story), levels(story)) == (["B-2", "4711", "4711"], ["today", "none", "none"])


@pytest.mark.requirement("SR-41")
@pytest.mark.parametrize("unnumbered", [1, 2])
def test_an_exam_that_gets_its_number_afterwards_joins_that_patient_s_visit(story, unnumbered):
    for number, finding in enumerate(["severe", "healthy"], 1):
        story.examine(finding, way=None if number == unnumbered else "scan")
        story.begin_new_patient()
    assert levels(story) == ["today", "none"]
    story.correct_over_usb(3 - unnumbered, "4711")
    shown = story.ward.ask("result")["record"]
    assert (shown["judgement"]["numbers"], shown["judgement"]["trend"]) == ([1, 2], [])
    story.examine("healthy")
    assert levels(story) == ["today"] * 3


@pytest.mark.requirement("SR-34")
@pytest.mark.parametrize("heap_bytes", [None, PICO_W_HEAP_BYTES])
@pytest.mark.parametrize("way", ["scan", "keys"])
@pytest.mark.parametrize("findings", [("healthy", "severe"), ("severe", "healthy")], ids=str)
def test_a_number_that_is_given_at_a_follow_up_leaves_neither_visit_behind(
    monkeypatch, findings, way, heap_bytes
):
    story = Story(monkeypatch, "pico-2cuff", heap_bytes)
    story.examine(findings[0])
    story.begin_new_patient()
    story.examine(findings[1], way=None)
    story.follow_up_under(way, "4711", "healthy")
    assert story.ward.ask("result")["record"]["judgement"]["numbers"] == [1, 2, 3]
    assert (patients(story), levels(story)[-1]) == (["4711"] * 3, "today")


@pytest.mark.requirement("SR-41")
@pytest.mark.parametrize(("minutes_later", "last_level"), [(25, "today"), (24 * 60, "none")])
def test_a_correction_goes_by_when_the_exam_was_taken(story, minutes_later, last_level):
    story.examine("severe")
    story.wait(100)
    story.examine("healthy", way=None)
    story.wait(minutes_later)
    story.correct_over_usb(1, "4711")
    story.examine("healthy")
    assert levels(story) == ["today", "today", last_level]


def test_the_confirm_screen_names_the_patient_s_own_exam_after_two_were_exchanged(story):
    story.examine("severe")
    story.examine("healthy", number="B-2")
    story.correct_over_usb(2, "B-2")
    story.correct_over_usb(1, "4711")
    story.set_up(number="B-2")
    assert "Joins exam 1" in third_lines(story.ward, 1)
    story.start("healthy")
    assert levels(story) == ["today", "none", "today"]


@pytest.mark.requirement("SR-41")
def test_a_correction_joins_no_visit_that_is_over(story):
    story.examine("mild")
    story.wait(200)
    story.examine("healthy", number="B-2")
    story.correct_over_usb(1, "4711")
    assert levels(story) == ["soon", "none"]


@pytest.mark.requirement("SR-30")
def test_an_exam_that_is_corrected_to_the_waiting_patient_brings_its_left_out_limb(story):
    story.examine("severe", number="B-2", limb="left_ankle")
    story.begin_new_patient()
    story.set_up()
    story.correct_over_usb(1, "4711")
    assert story.ward.lines()[1] == "Right arm  Right leg"
    story.start("healthy")
    assert levels(story) == ["today", "today"]


@pytest.mark.requirement("SR-41")
def test_a_waiting_exercise_exam_is_not_measured_against_an_exam_that_has_left_the_visit(story):
    story.examine("healthy")
    story.examine("nothing", exam="pulse_wave", same_patient=True)
    story.set_up(exam="exercise", same_patient=True)
    assert story.ward.sees("setup.confirm")
    story.correct_over_usb(2, "B-2")
    assert story.ward.sees("menu.needs_resting")


@pytest.mark.requirement("SR-41")
def test_a_correction_reaches_a_follow_up_that_waits_for_room_in_the_history(story, monkeypatch):
    def ask_first(device):
        return confirm_screen(device, "history.cannot_save")

    story.examine("mild")
    story.go_to_ready()
    monkeypatch.setattr(make_room, "run", ask_first)
    story.press("down", "start", "start")
    assert story.ward.sees("history.cannot_save")
    story.correct_over_usb(1, "B-2")
    story.start("nothing")
    assert patients(story) == ["B-2", "B-2"]


def test_a_walk_is_remembered_though_its_exam_was_stopped_and_another_patient_came(story):
    story.examine("healthy")
    story.set_up(exam="exercise", same_patient=True)
    story.press("start", "start", "stop")
    story.examine("healthy", number="B-2")
    story.cut_power()
    story.examine("mild")
    assert records_in_flash(story.ward.chip)[-1]["visit"]["walked"]


@pytest.mark.requirement("SR-35")
@pytest.mark.parametrize("then", [("free", "left_ankle"), ("begin_new_patient",), ("cut_power",)], ids=str)
def test_a_cuff_that_she_was_told_to_take_off_is_asked_back_once_it_is_needed(story, then):
    story.examine("healthy", limb="left_ankle")
    story.examine("nothing", exam="pulse_wave", same_patient=True)
    story.set_up()
    assert story.ward.rig.circuits[2].site is None
    getattr(story, then[0])(*then[1:])
    if then == ("cut_power",):  # The limb is still left out, so there is nothing to ask.
        story.press("start", "start")
        assert story.ward.sees("setup.confirm")
    else:
        story.start("healthy")
        assert story.ward.exams[-1].legs == {"right", "left"}


@pytest.mark.requirement("SR-35")
@pytest.mark.parametrize("step", ["examine", "set_up"])
def test_moved_cuffs_are_asked_back_after_a_power_cut(monkeypatch, step):
    story = Story(monkeypatch, "pico-4cuff")
    story.examine("nothing", exam="pulse_return") if step == "examine" else story.set_up(exam="pulse_return")
    story.cut_power()
    story.examine("healthy", limb="right_arm")
    assert list(records_in_flash(story.ward.chip)[-1]["result"]["limbs"]) == [
        "right_ankle",
        "left_arm",
        "left_ankle",
    ]


@pytest.mark.requirement("SR-34")
def test_an_unread_leg_stays_soon_until_it_is_read(story):
    for finding in ("unread", "swapped", "nothing", "healthy"):
        story.examine(finding)
    assert levels(story) == ["soon", "soon", "soon", "none"]


@pytest.mark.requirement("SR-34")
@pytest.mark.parametrize("way", ["scan", None])
def test_today_outlasts_a_power_cut_after_any_write(monkeypatch, way):
    """The power fails as soon as the flash has changed for the first time, the second time, and so on."""
    cuts = 0
    while True:
        with monkeypatch.context() as patch:
            story = Story(patch, "pico-2cuff")
            story.set_up(way)
            if not story.start_and_cut_power_at_write("severe", cuts + 1):
                break
            cuts += 1
            story.examine("nothing", way, exam="abi" if way else "pulse_wave", same_patient=True)
            assert levels(story) == ["today", "today"]
    assert cuts >= 2


@pytest.mark.requirement("SR-34")
@pytest.mark.parametrize(
    "between",
    [
        [("set_clock", -180)],
        [("set_clock", 180), ("cut_power",)],
        [("cut_power", 20)],  # Over midnight on 30 April.
        [("wait", 20)],
        [("examine", "healthy", "scan", "B-2"), ("scan", BOX)],
    ],
    ids=str,
)
def test_today_outlasts_the_clock_midnight_and_another_patient(story, between):
    story.examine("severe")
    for name, *arguments in between:
        getattr(story, name)(*arguments)
    story.set_up("keys")
    assert "Joins exam 1" in third_lines(story.ward, 1)
    story.start("healthy")
    assert levels(story)[-1] == "today"


@pytest.mark.requirement("SR-34")
@pytest.mark.parametrize("days", [(0, 40), (40, 0)], ids=["forward", "back"])
def test_the_host_keeps_a_visit_together_whose_date_was_put_right_midway(story, days):
    story.set_clock(days[0] * 24 * 60)
    story.examine("severe")
    story.set_clock(days[1] * 24 * 60)
    story.examine("healthy")
    assert levels(story) == ["today", "today"]


def test_scanning_the_wristband_again_does_not_keep_a_visit_open(story):
    story.examine("mild")
    for _ in range(2):
        story.wait(90)
        story.scan("4711")
    story.examine("healthy")
    assert levels(story) == ["soon", "none"]


@pytest.mark.parametrize("step", ["wait", "cut_power"])
def test_after_two_hours_it_is_another_visit(story, step):
    story.examine("mild")
    getattr(story, step)(125)
    story.examine("healthy")
    assert levels(story) == ["soon", "none"]


@pytest.mark.requirement("SR-30")
@pytest.mark.parametrize("way", ["scan", "keys"])
def test_a_limb_that_the_history_leaves_out_stays_out_until_she_frees_it(story, way):
    ward = story.ward
    story.examine("healthy", limb="left_ankle")
    story.begin_new_patient()
    story.cut_power(7 * 24 * 60)
    story.set_up(way)
    assert ward.lines()[1] == "Right arm  Right leg"
    assert "Out: Left ankle" in third_lines(ward, 1)
    ward.key("up")
    ward.pick("[ ] Left ankle")
    ward.key("stop")
    story.start("healthy")
    story.wait(200)
    story.set_up(way)
    assert ward.lines()[1] == "Right arm  Both legs"


@pytest.mark.requirement("SR-30")
@pytest.mark.parametrize("corrected", [True, False])
def test_an_exam_that_was_never_shown_the_patient_s_limbs_frees_none(monkeypatch, corrected):
    """It became this patient's by a correction, or firmware that knew no better stored it."""
    story = Story(monkeypatch, "pico-3cuff")
    trace = {"time": None, "was": "B-2", "now": "4711", "by": "keys"}
    later = exam("4711", said=[], corrections=[trace]) if corrected else exam("4711")
    store(story.ward, [leaving_out(exam("4711"), left_ankle="amputated"), later])
    story.ward.checks_results = False
    story.examine("healthy")
    assert records_in_flash(story.ward.chip)[-1]["visit"]["left_out_why"] == {"left_ankle": "amputated"}


@pytest.mark.requirement("SR-34")
def test_a_visit_of_version_1_keeps_its_findings_through_the_upgrade(story):
    """The files are as 74d3059 left them after the exam of a severely diseased patient."""
    story.ward.simulation.power(False)
    for path in (Path(__file__).parent / "stored_v1" / "after_an_exam").iterdir():
        story.ward.chip.flash.files["/data/" + path.name] = path.read_bytes()
    story.ward.checks_results = False
    story.cut_power()
    story.examine("healthy")
    assert levels(story) == ["today", "today"]


def stop(story):
    story.start("healthy", "stop")
    assert story.ward.sees("home.stopped")


def alarm(story):
    story.fail()


def menu(story):
    story.press("stop", "up")


def history(story):
    menu(story)
    story.ward.pick("History")


def measuring(story):
    story.ward.key("start")


def confirm(story):
    pass


@pytest.mark.requirement("SR-37")
@pytest.mark.parametrize(
    ("reach", "code", "filed"),
    [(reach, "B-2", "B-2") for reach in (stop, alarm, menu)]
    + [(reach, "B-2", None) for reach in (history, measuring)]
    + [(reach, BOX, None) for reach in (stop, alarm, confirm)],
)
def test_after_a_scan_on_any_screen_the_next_exam_is_not_the_last_patient_s(story, reach, code, filed):
    story.set_up()
    reach(story)
    story.scan(code)
    story.press("start" if reach is alarm else "stop")
    story.examine("healthy", way=None)
    assert patients(story)[-1] == filed


@pytest.mark.requirement("SR-37")
def test_a_refusal_stays_on_the_screen_and_outlasts_the_power(story):
    story.scan("4711")
    story.scan(BOX)
    story.wait(20)
    assert story.ward.lines()[1:3] == ["Refused: a product", "START: new exam"]
    story.press("start")
    assert "Refused: a product" in third_lines(story.ward, 1)
    story.scan("4711")
    story.fail()
    story.scan("NR")
    story.cut_power()
    story.examine("healthy", way=None)
    assert patients(story) == [None]


@pytest.mark.requirement("SR-37")
def test_a_number_from_usb_that_a_cycle_refuses_disarms_the_one_before(story):
    story.set_up()
    story.ward.key("start")
    story.wait_until(lambda: story.ward.confirmed.pumped)
    assert "error" in story.ward.ask("patient B-2")
    story.press("stop")
    story.examine("healthy", way=None)
    assert patients(story) == [None]


@pytest.mark.requirement("SR-37")
def test_a_refused_scan_outlasts_a_restart_for_want_of_heap(story):
    story.set_up()
    story.fill_heap()
    story.ward.key("start")
    assert story.ward.wait_for("home.restarting")
    story.ward.rig.scan("B-2")
    story.ward.ready()
    assert story.ward.lines()[1:3] == ["Was busy: scan again", "START: new exam"]


@pytest.mark.parametrize("is_at_confirm", [False, True])
@pytest.mark.parametrize("request_line", ["patient 4711", "patient NR", "correct 1 B-2"])
def test_on_a_small_heap_no_restart_cuts_off_the_reply_to_a_number(monkeypatch, is_at_confirm, request_line):
    story = Story(monkeypatch, "pico-3cuff", PICO_W_HEAP_BYTES)
    story.examine("healthy")
    if is_at_confirm:
        story.set_up(number="B-2") if "correct" in request_line else story.set_up(None)
    assert story.ward.ask(request_line, 5).keys() & {"patient", "error"}


def test_no_restart_cuts_off_the_reply_to_a_number_that_comes_in_pieces_as_from_abi_patient(monkeypatch):
    story = Story(monkeypatch, "pico-3cuff", PICO_W_HEAP_BYTES)
    story.examine("healthy")
    story.set_up(None)
    checksum = crc32(b"patient 4711")
    story.ward.ask(f"piece 0 {checksum} patient 4711")
    assert story.ward.ask(f"whole {checksum}", 5) == {"patient": "4711"}


@pytest.mark.requirement("SR-37")
@pytest.mark.parametrize("code", ["\u00c412", "a|b", "A\x1b1", "A\x1d1", "NRNR", "7" * 50, ""])
def test_any_bad_number_from_usb_is_refused_aloud_and_disarms_the_one_before(story, code):
    story.scan("4711")
    story.ward.buzzes = 0
    assert "error" in story.ward.ask("patient " + code)
    assert story.ward.buzzes
    story.examine("healthy", way=None)
    assert patients(story) == [None]


@pytest.mark.requirement("SR-41")
def test_on_a_small_heap_a_correction_takes_the_outdated_result_off_the_screen(monkeypatch):
    story = Story(monkeypatch, "pico-3cuff", PICO_W_HEAP_BYTES)
    story.examine("severe")
    story.examine("healthy")
    story.correct_over_usb(1, "B-2")
    story.ward.ready()
    story.press("down", "start")
    story.ward.expect("triage.none")
    story.press("stop")
    assert story.ward.ready().ask("result")["record"] is None


@pytest.mark.requirement("SR-22")
def test_an_alarm_sounds_on_after_a_scan(story):
    story.fail()
    story.scan("4711")
    story.ward.buzzes = 0
    story.ward.wait(5)
    assert story.ward.buzzes == 5 * sounds.FAULT.count("#")
