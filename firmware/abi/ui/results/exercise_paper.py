"""A result after exercise on paper: each leg beside its resting index, and how far it fell."""

from abi.clinical.earlier import EXERCISE_ANKLE_FALL_MMHG, EXERCISE_INDEX_FALL_PERCENT
from abi.ui.results import abi_paper, common
from abi.ui.results.exercise_screens import change_texts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record, Task
    from abi.ui.paper import Paper


def body(paper: "Paper", record: "Record") -> "Task":
    result = record["result"]
    for side in common.sides(result):
        leg = result["legs"][side]
        yield from abi_paper.leg(paper, side, leg)
        yield from abi_paper.earlier_leg(paper, side, record)
        for name, change in zip(("index_change", "ankle_change"), change_texts(leg)):
            yield from paper.row(paper.words.text("paper_exercise." + name), change)
    yield from paper.gap()
    yield from paper.say(
        "paper_exercise.key", percent=EXERCISE_INDEX_FALL_PERCENT, mmhg=EXERCISE_ANKLE_FALL_MMHG
    )
    yield from abi_paper.visit_advice(paper, record)
    yield from abi_paper.pressures(paper, result)
    yield from abi_paper.arms(paper, result)
    yield from abi_paper.pulses(paper, result)
