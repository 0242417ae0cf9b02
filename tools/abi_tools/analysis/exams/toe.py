"""The toe exam on the host."""

from typing import Any

from abi_tools.analysis.exams import abi
from abi_tools.analysis.text import leg_lines

plot = abi.plot


def describe(result: dict[str, Any]) -> list[str]:
    legs = {side: {**leg, "abi": leg["tbi"]} for side, leg in result["legs"].items()}
    return abi.describe({**result, "legs": {}}) + leg_lines(legs, "TBI")
