"""The ABI exam again, at once after exercise, to compare with the one at rest."""

from abi.exams import abi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.types import Record

ASKS = ()
BRIEFING = "exercise.briefing"
placements = abi.placements
run = abi.run


def analysis(sites: tuple[str, ...], options: "Record") -> "Any":
    from abi.clinical.exercise import Analysis

    return Analysis(sites, options)
