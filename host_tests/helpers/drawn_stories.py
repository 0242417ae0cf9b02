"""Drawing a story for helpers/ward_story.py, playing it, and cutting a failed one down to its cause."""

import pytest

from helpers.ward_story import CODES, Story
from helpers.watched_ward import BrokenRuleError

EXAMS_A_STORY = 5
PICO_W_HEAP_BYTES = 190_000  # With so little, the interpreter restarts between exams.
WEEK_MINUTES = 7 * 24 * 60

# Each argument's choices. One that stands several times is drawn that much more often.
KEY = ("start", "start", "stop", "up", "down")
NUMBER = ("4711", "4711", "4711", "B-2")
RIGHT_NUMBER = ("B-2", "B-2", "4711")
FINDING = (
    "severe",
    "severe",
    "healthy",
    "healthy",
    "healthy",
    "mild",
    "mild",
    "unread",
    "swapped",
    "nothing",
)
WAY = ("scan", "scan", "scan", "keys", "usb", None, None)
EXAM = ("abi",) * 12 + ("toe", "pulse_return", "pulse_wave")
LIMB = ("right_arm", "left_arm", "right_ankle")
MISHAP = (None,) * 20 + ("stop", "alarm", 0, 10, 40, 70, 100, 130)

SET_UPS = [("set_up", WAY, NUMBER, EXAM, LIMB + (None,) * 9)] * 3 + [("accept_an_offer",)]
CORRECTION = ("correct_over_usb", (1, 1, 1, 2), RIGHT_NUMBER)
AT_ANY_TIME = [
    ("press", KEY),
    ("press", KEY, KEY, KEY, KEY),
    ("scan", tuple(CODES)),
    ("give_number_over_usb", NUMBER),
    CORRECTION,
    CORRECTION,
    ("set_clock", (-24 * 60, -180, 0, 180, 24 * 60)),
    ("wait", (6, 12, 20, 90, 200)),
    ("cut_power", (0, 0, 12, 200, WEEK_MINUTES)),
    ("fail",),
    ("fill_heap",),
]
BEFORE_START = AT_ANY_TIME + [CORRECTION, ("tick", LIMB), ("free", LIMB), ("change_side", ("arm", "leg"))]
AFTER_RESULT = AT_ANY_TIME + [("begin_new_patient",)] * 2 + [("correct_by_keys", RIGHT_NUMBER), SET_UPS[0]]
AFTER_RESULT += [("follow_up_under", ("scan", "keys"), NUMBER, FINDING)]


def drawn(random):
    """The heap's size, and the steps. Each step is a method of Story and its arguments."""
    kinds = []
    for _ in range(EXAMS_A_STORY):
        kinds += [random.choice(SET_UPS), *random.choices(BEFORE_START, k=random.choice([0, 0, 1, 1, 2]))]
        kinds += [("start", FINDING, MISHAP), *random.choices(AFTER_RESULT, k=random.randrange(4))]
    steps = [(name, *map(random.choice, choices)) for name, *choices in kinds]
    return random.choice([None, None, PICO_W_HEAP_BYTES]), steps


def broken_rule(board, heap_bytes, steps):
    """The BrokenRuleError that ends the story, or None."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        story = Story(monkeypatch, board, heap_bytes)
        try:
            for name, *arguments in [*steps, ("end",)]:
                getattr(story, name)(*arguments)
        except BrokenRuleError as error:
            return error
    return None


def shortest(board, heap_bytes, steps, rule):
    """The story without the steps that are not needed to break `rule`."""
    count = len(steps) // 2
    while count:
        for at in reversed(range(0, len(steps), count)):
            shorter = steps[:at] + steps[at + count :]
            error = broken_rule(board, heap_bytes, shorter)
            steps = shorter if error and error.rule == rule else steps
        count //= 2
    return steps


def as_code(board, heap_bytes, steps):
    """Lines to paste into a test."""
    calls = [f"story.{name}({', '.join(map(repr, arguments))})" for name, *arguments in steps]
    return "\n".join([f"story = Story(monkeypatch, {board!r}, {heap_bytes})", *calls])
