"""The visit that the device holds between screens. keeping.py makes every change to it.

It holds what the nurse has entered, and under "first" which stored exams belong to it. It holds no finding.
"""

from abi import const
from abi.drivers.clock import ticks_diff, ticks_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import ExamRecord, Visit
    from abi.flows.visit.types import ScanRefusal

# For this long an unfinished exam's patient is taken to be still there. A new patient must first lie flat for
# 5 to 10 minutes.
RECENT_MINUTES = const(10)


class OpenVisit:
    """A visit that an exam may still join, though other patients may have come since."""

    def __init__(self, examined_ms: int, is_timed: bool = True, has_walked: bool = False) -> None:
        self.examined_ms = examined_ms
        """The ticks at its latest exam."""
        self.is_timed = is_timed
        """False if the power has been off since, for a time that no clock has counted."""
        self.has_walked = has_walked
        """Whether an exercise exam was begun. If that was stopped, no stored exam tells of the walk."""


class HeldVisit:
    def __init__(self) -> None:
        self.visit: Visit = {}
        self.finished = False
        """Whether the visit's last exam gave a result, so that the next may well be another patient's."""
        self.lost = False
        """Whether the stored visit could not be trusted. Every limb is then left out."""
        self.moved_to: list[str | None] | None = None
        """Each cuff's site, from when the nurse is asked to move them until they are put back."""
        self.open_visits: dict[int, OpenVisit] = {}
        """By the number of each one's first exam."""
        self.awaited: int | None = None
        """The number that the exam under way will get. After a power cut it tells whether it was stored."""
        self.unstored: list[ExamRecord] = []
        """The visit's exams that the flash has refused."""
        self.touched_ms = ticks_ms()
        self.restarted = True
        self.abandoned = False
        """Whether the patient may have changed, so that the next exam must ask whose it is."""
        self.flash_tried = False
        """Whether writing the visit's file has been tried since power-on."""
        self.unsaved = self.write_waits = True
        self.recall_owed = False
        """Whether a correction gave the visit a patient number not yet looked up in the history."""
        self.exam_time: list[int] | None = None
        """The clock when the exam under way began."""
        self.concluding = False
        """Whether the latest exam has yet to be stored, judged and added to the visit."""
        self.unseen = False
        """Whether the latest exam was stored, but a power cut or a fault kept its result from showing."""
        self.heard: str | None = None
        """A patient's number from the scanner or the host, until a screen takes it."""
        self.refusal: ScanRefusal | None = None
        """Why the latest scan was refused, until the nurse has said whose exam is next."""
        self.interruptions = 0
        """Counts refused scans and corrections. Each ends a waiting screen, as its patient is in doubt."""

    def is_untimed(self, first: "int | None") -> bool:
        return first in self.open_visits and not self.open_visits[first].is_timed

    def idle_ms(self) -> int:
        return ticks_diff(ticks_ms(), self.touched_ms)

    def is_recent(self) -> bool:
        """Whether the same patient is surely still here. Expiry is latched, or a tick wrap would undo it."""
        self.abandoned = self.abandoned or not 0 <= self.idle_ms() < RECENT_MINUTES * 60_000
        return not (self.abandoned or self.refusal or self.heard)
