"""What is known of a patient's visit, what an analysis is told, and an exam as it is stored."""

from collections.abc import Sequence
from typing import Generic, Literal, NotRequired, TypeAlias, TypedDict

from typing_extensions import ReadOnly, TypeVar

from abi.clinical.result import ExamCode, IndexKey, LegResult, Method, Result, Side, Systolic
from abi.clinical.visit.triage_types import Advice, Triage

_Result = TypeVar("_Result", bound=Result, default=Result, covariant=True)

BodyDetail: TypeAlias = Literal["age_years", "height_cm", "weight_kg"]
Detail: TypeAlias = BodyDetail | Literal["patient", "inflating"]
Answer: TypeAlias = Literal["none", "diabetes", "walking_pain", "rest_pain", "wound", "sudden_cold"]
LeftOutReason: TypeAlias = Literal["amputated", "wound", "fistula", "other"]
Compression: TypeAlias = Literal["forbidden", "specialist", "not_cleared"]
OfferName: TypeAlias = Literal[
    "again", "other_leg", "toe", "pulse_return", "exercise", "second_reading", "answers"
]

class Earlier(TypedDict):
    """A visit's readings at rest, worked out from its exams when needed, and never stored."""

    exam: ExamCode
    limbs: dict[str, Systolic]
    legs: dict[str, LegResult]
    number: NotRequired[int | None]
    next_leg: NotRequired[Side | None]
    """The side that the pulse return should take next."""
    # Only history formats 1 and 2 have these, which stored all of this with each follow-up.
    done: NotRequired[list[str]]
    crisis: NotRequired[bool]
    decided: NotRequired[bool]
    triage: NotRequired[Triage]
    unjudged: NotRequired[list[str]]
    readings: NotRequired[dict[str, list[float]]]

class Visit(TypedDict, total=False):
    first: int
    """The number of the visit's first stored exam, on the same device. That exam itself has none."""
    answers: list[str]
    """Each an Answer, with ":right" or ":left" if it is about one leg. Absent if nobody was asked."""
    left_out: list[str]
    left_out_why: dict[str, LeftOutReason]
    """A left-out limb with no entry counts as "other"."""
    walked: bool
    """The patient has been sent to walk in this visit, so no later reading is a resting one."""
    patient: int | str
    refiling_owed: bool
    """Only before an exam: the visit's exams are yet to be moved into its patient's open visit."""
    age_years: float
    height_cm: float | None
    weight_kg: float
    inflating: bool
    earlier: Earlier
    sides: dict[str, str]
    """For "arm" and "leg", the side on which a board's lone cuff goes."""
    cuffs: dict[str, str]
    """By its number, the left-out limb that a cuff may still be on."""

class AnalysisSettings(TypedDict, total=False):
    """An absent key means the default of whatever reads it."""

    method: Method
    verdict_table: str
    systolic_ratio: float
    diastolic_ratio: float
    meza_systolic_mmhg: float
    meza_diastolic_mmhg: float
    step_thresholds: Literal["fitted", "paper"]
    step_ratios_arm: Sequence[float]
    step_ratios_wrist: Sequence[float]
    step_ratios_finger: Sequence[float]
    step_ratios_ankle: Sequence[float]
    step_ratios_foot: Sequence[float]
    step_ratios_toe: Sequence[float]
    step_densities_arm: Sequence[float]
    step_densities_wrist: Sequence[float]
    step_densities_finger: Sequence[float]
    step_densities_ankle: Sequence[float]
    step_densities_foot: Sequence[float]
    step_densities_toe: Sequence[float]

class Options(AnalysisSettings, Visit, total=False):
    keep_beats: bool
    sample_rate_hz: float

class TrendRow(TypedDict):
    """One exam's indices at rest or, in a judgement, one visit's."""

    number: int | None
    """The visit's first exam."""
    time: list[int] | None
    alike: bool
    """False for an uncalibrated device, or for another method than this visit's."""
    right: float | None
    left: float | None
    # A row in a message of format 1 or 2 has none of these.
    device: NotRequired[str | None]
    kind: NotRequired[str]
    """The exam's code, or "finger_toe". Only rows of one kind are compared."""
    method: NotRequired[Method | None]
    right_estimate: NotRequired[float | None]
    left_estimate: NotRequired[float | None]

class LegIndex(TypedDict):
    exam: ExamCode
    number: int | None
    key: IndexKey
    index: float | None
    mmhg: float | None
    """The ankle's or the toe's systolic."""

class VisitLeg(LegResult):
    """The leg's standing reading at rest, with `refer`, `reasons` and `urgent` for the whole visit."""

    indices: list[LegIndex]
    """The latest from each kind of exam."""
    wifi_ischaemia: int | None
    compression: Compression

class Judgement(TypedDict):
    triage: Triage
    answers: list[str] | None
    """None if nobody was asked."""
    legs: dict[str, VisitLeg]
    legs_read: list[Side]
    """The sides with an index or a finding."""
    all_clear: bool
    """The level is "none", a leg was read, and a leg that was not read is amputated."""
    left_out: dict[str, LeftOutReason]
    advice: list[Advice]
    falls: dict[str, float]
    falls_estimated: list[Side]
    """The sides whose fall shows in the estimate alone."""
    trend: list[TrendRow]
    """A row a visit, this one last. Empty without an earlier visit."""
    numbers: list[int | None]
    hidden: NotRequired[bool]
    """Only in what a blind study's operator is shown, which then has no legs."""

class Offer(TypedDict):
    name: OfferName
    exam: str
    """The name of the exam's folder."""
    side: Side | None
    sides: NotRequired[dict[str, str]]
    """On a device with one cuff for the legs, the visit's sides for that exam."""

class Correction(TypedDict):
    time: list[int] | None
    was: int | str | None
    now: int | str | None
    by: Literal["keys", "usb", "station"]
    joins: NotRequired[int]
    """The first exam of the new patient's visit, where the exam belongs in that."""

class ExamRecord(TypedDict, Generic[_Result]):
    number: int | None
    firmware: str
    time: list[int] | None
    calibrated: bool
    visit: Visit
    result: ReadOnly[_Result]
    device: NotRequired[str]
    calibrated_on: NotRequired[list[int] | None]
    corrections: NotRequired[list[Correction]]
    blind: NotRequired[bool]
    """The legs' result was hidden from the operator, for a study."""
    utc_offset_minutes: NotRequired[int]
    said: NotRequired[list[Triage]]
    """What its papers said, in order. Format 2 kept that as the result's "triage"."""
    # Worked out when it is shown, printed or sent, and never stored.
    floor: NotRequired[Triage | None]
    """Only in a stand-in for exams that are missing: what the device made of the visit while it had them."""
    judgement: NotRequired[Judgement]
    offers: NotRequired[list[Offer]]
    trend: NotRequired[list[TrendRow]]
    falls: NotRequired[dict[str, float]]
    format: NotRequired[int]
    triage: NotRequired[Triage]
