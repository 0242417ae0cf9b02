from typing import Literal, NotRequired, TypeAlias, TypedDict

from abi.clinical.visit.types import Earlier, Visit
from abi.records.wristband import Refusal

ScanRefusal: TypeAlias = Refusal | Literal["busy", "declined"]
"""Each has its text in the wording's section [visit]."""

class VisitFile(TypedDict, total=False):
    visit: Visit
    finished: bool
    lost: bool
    moved_to: list[str | None] | None
    time: list[int] | None
    # From version 2 on.
    abandoned: bool
    recall_owed: bool
    awaited: int | None
    idle_minutes: int
    open_visits: list[list[int]]
    """Each visit's first exam, the minutes since its latest, and perhaps `is_timed` and `has_walked`."""

class LatestExam(TypedDict):
    number: int | None
    time: list[int] | None
    has_concern: bool
    """Whether its visit has any level but "none"."""

class SoFar(TypedDict):
    """What setting up an exam needs to know of its visit's stored exams."""

    resting: Earlier | None
    answers: list[str] | None
    untimed: NotRequired[LatestExam]
    """Only where the visit's age is unknown."""
