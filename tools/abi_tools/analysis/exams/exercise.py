"""The repeat after exercise on the host."""

from typing import Any

from abi.ui.results.exercise_screens import change_texts
from abi_tools.analysis.exams import abi

plot = abi.plot


def describe(result: dict[str, Any]) -> list[str]:
    lines = abi.describe(result)
    for side, leg in result["legs"].items():
        if leg["ankle_fall_mmhg"] is None:
            lines.append(f"Change from rest, {side}: unknown; it needs this ankle's reading in both exams")
        else:
            lines.append("Change from rest, {}: index {}, ankle {}".format(side, *change_texts(leg)))
    return lines
