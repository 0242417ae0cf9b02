"""A power cut on a board without a clock, after which nothing can tell how old a visit is."""

import pytest

from helpers.drawn_stories import PICO_W_HEAP_BYTES, WEEK_MINUTES
from helpers.stored_exams import levels_in_flash, records_in_flash
from helpers.ward_story import Story


@pytest.fixture
def story(monkeypatch):
    return Story(monkeypatch, "pico-2cuff")


def to_the_question(story, finding, minutes):
    story.examine(finding)
    story.cut_power(minutes)
    story.go_to_ready()
    story.scan("4711")
    story.press("start")
    assert story.ward.lines()[:3] == ["Exam 1: was it", "in the last 2 hours?", "4711"]


def firsts(story):
    story.end()
    return [record["visit"].get("first") for record in records_in_flash(story.ward.chip)]


@pytest.mark.requirement("SR-34")
@pytest.mark.parametrize("minutes_ahead", [-180, 0, 180, 24 * 60])
def test_today_outlasts_a_clock_that_is_set_after_the_cut(story, minutes_ahead):
    story.examine("severe")
    story.cut_power()
    story.set_clock(minutes_ahead)
    story.cut_power() if minutes_ahead == 180 else story.wait(1)
    story.examine("healthy")
    assert levels_in_flash(story.ward.chip) == ["today", "today"]


@pytest.mark.requirement("SR-34")
@pytest.mark.parametrize(
    ("finding", "minutes", "answer", "first"),
    [
        ("healthy", 5, "up", 1),
        ("mild", WEEK_MINUTES, "down", None),
        ("mild", WEEK_MINUTES, "start", 1),
        ("healthy", WEEK_MINUTES, "start", None),
    ],
)
def test_the_nurse_says_how_old_it_is_and_in_doubt_only_a_concern_goes_on(
    story, finding, minutes, answer, first
):
    to_the_question(story, finding, minutes)
    story.press(answer)
    assert story.ward.sees("setup.confirm")
    story.start("healthy")
    assert firsts(story) == [None, first]
    assert story.ward.exams[-1].patient == "4711"


def test_last_week_s_leg_completes_no_all_clear(story):
    to_the_question(story, "healthy", WEEK_MINUTES)
    story.change_side("leg")
    story.start("healthy")
    judgement = story.ward.ask("result")["record"]["judgement"]
    assert (judgement["legs_read"], judgement["all_clear"]) == (["left"], False)


def test_stop_leaves_the_question_open_and_an_answer_closes_it(story):
    to_the_question(story, "mild", 5)
    story.press("stop", "start")
    assert story.ward.sees("visit.how_old")
    story.press("up", "stop", "start")
    assert story.ward.sees("setup.confirm")


@pytest.mark.parametrize("days", [0, 31], ids=["a wrong key", "a wrong month"])
def test_a_visit_that_was_not_joined_by_mistake_is_offered_again(story, days):
    story.examine("severe")
    story.cut_power()
    story.set_clock(days * 24 * 60)
    story.go_to_ready()
    story.scan("4711")
    story.press("start")
    story.ward.press("start" if days else "down")
    assert "Joins exam 1" not in story.ward.screen()
    story.set_clock(0)
    story.examine("healthy")
    assert levels_in_flash(story.ward.chip) == ["today", "today"]


def test_in_doubt_a_visit_is_not_joined_once_the_clock_shows_that_days_have_passed(story):
    story.examine("mild")
    story.cut_power(WEEK_MINUTES)
    story.set_clock(0)
    story.examine("healthy")
    assert firsts(story) == [None, None]


@pytest.mark.requirement("SR-41")
@pytest.mark.parametrize(("finding", "numbers"), [("severe", [1, 2, 3]), ("healthy", [2, 3])])
def test_a_corrected_exam_joins_a_visit_of_unknown_age_only_if_that_has_a_concern(story, finding, numbers):
    story.examine(finding)
    story.cut_power()
    story.begin_new_patient()
    story.examine("healthy", way=None)
    story.correct_over_usb(1, "4711")
    story.examine("healthy")
    assert story.ward.ask("result")["record"]["judgement"]["numbers"] == numbers


def test_a_restart_of_the_interpreter_asks_nothing_and_loses_no_time(monkeypatch):
    story = Story(monkeypatch, "pico-2cuff", PICO_W_HEAP_BYTES)
    story.cut_power()  # The clock is now unset.
    story.examine("mild")
    story.examine("healthy")
    story.wait(90)
    story.examine("healthy", number="B-2")
    story.wait(40)
    story.examine("healthy")
    assert (firsts(story), story.ward.was_unsure) == ([None, 1, None, None], False)
