"""Any order of keys, scans, USB requests, corrections, clock changes, faults and power cuts.

helpers/watched_ward.py has the rules that must hold. `make faults` draws many more of these stories.
"""

import os
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from abi.clinical.visit import grouping
from abi.flows.visit import joining, listening, placement, refiling, stored, time_off
from abi.flows.visit.limbs import LIMBS
from helpers.drawn_stories import as_code, broken_rule, drawn, shortest

STORIES_A_BOARD = int(os.environ.get("ABI_VISIT_STORIES", 2))


# Hypothesis draws one seed a story. If it draws each step, most of these costly runs are near copies.
@pytest.mark.requirement("SR-30")
@pytest.mark.requirement("SR-33")
@pytest.mark.requirement("SR-34")
@pytest.mark.requirement("SR-35")
@pytest.mark.requirement("SR-37")
@pytest.mark.requirement("SR-41")
@pytest.mark.parametrize("board", ["pico-2cuff", "pico-3cuff", "pico-4cuff"])
@settings(max_examples=STORIES_A_BOARD, phases=[Phase.generate])
@given(seed=st.integers(0, 2**32))
def test_no_story_breaks_a_rule_of_the_visit(board, seed):
    heap_bytes, steps = drawn(Random(f"{board} {seed}"))
    error = broken_rule(board, heap_bytes, steps)
    assert not error, as_code(board, heap_bytes, shortest(board, heap_bytes, steps, error.rule))


def without(key):
    """A fault: the visit's file loses this fact."""
    decode = stored.decode
    return stored, "decode", lambda raw: {name: value for name, value in decode(raw).items() if name != key}


def nothing(*arguments):
    return None


SEVERE, HEALTHY = ("examine", "severe"), ("examine", "healthy")
FAULTS = {
    "no patient has another's finding": (
        (grouping, "by_patient", lambda exams, same: [list(exams)]),
        [SEVERE, HEALTHY, ("correct_over_usb", 1, "B-2")],
    ),
    "a follow-up takes its exam's corrected number": (
        (refiling, "corrected", nothing),
        [("examine", "mild"), ("accept_an_offer",), ("correct_over_usb", 1, "B-2"), ("start", "mild")],
    ),
    "a limb that the history leaves out is not squeezed": (
        (joining, "patient", lambda device, visit: iter(())),
        [("examine", "healthy", "scan", "4711", "abi", LIMBS[1]), ("begin_new_patient",), HEALTHY],
    ),
    "no left-out limb is squeezed": (
        without("visit"),
        [("set_up", None, "", "abi", LIMBS[1]), ("cut_power",), ("start", "healthy")],
    ),
    "no side is confused": (
        without("moved_to"),
        [("set_up",), ("change_side", "leg"), ("set_up",), ("begin_new_patient",), ("cut_power",), HEALTHY],
    ),
    "a cuff that was taken off is asked back": (
        (placement, "lacks_a_cuff", nothing),
        [
            ("set_up", None, "", "abi", LIMBS[1]),
            ("change_side", "arm"),
            ("free", LIMBS[1]),
            ("start", "mild"),
        ],
    ),
    "a level falls only by a correction or a reading": (
        without("open_visits"),
        [SEVERE, ("examine", "mild", "scan", "B-2"), ("cut_power",), HEALTHY],
    ),
    "no exam joins a visit that is over": (
        (time_off, "count", nothing),
        [HEALTHY, ("cut_power", 200), HEALTHY],
    ),
    "a scan is taken or refused aloud": ((listening, "listen", nothing), [("scan", "4711")]),
}


@pytest.mark.parametrize("rule", FAULTS)
def test_the_onlooker_sees_a_fault_that_is_put_into_the_firmware(monkeypatch, rule):
    fault, steps = FAULTS[rule]
    monkeypatch.setattr(*fault)
    assert broken_rule("pico-2cuff", None, steps).rule == rule


def test_a_failed_story_is_cut_down_to_its_cause(monkeypatch):
    monkeypatch.setattr(listening, "listen", nothing)
    steps = [("press", "up"), ("scan", "B-2"), ("wait", 6), ("set_clock", 180)]
    found = shortest("pico-2cuff", None, steps, "a scan is taken or refused aloud")
    assert as_code("pico-2cuff", None, found).splitlines()[1:] == ["story.scan('B-2')"]
