"""The shape that an exam from outside must have. A key or a code that it does not name may be added."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from abi_tools.reports import findings

_FIRST_YEAR, _LAST_YEAR = 1971, 2999  # Every system can place these in its time zone.
_HUGE = 1e6
_FIGURES = {key for key, *_ in findings.LIMB_FIGURES + findings.LEG_FIGURES + findings.RESEARCH_FIGURES}


def _possible_time(parts: list[int]) -> list[int]:
    year, month, day, hour, minute = [*parts, 0, 0][:5]
    if not _FIRST_YEAR <= year <= _LAST_YEAR:
        raise ValueError(f"{year} is not a possible year")
    datetime(year, month, day, hour, minute)
    return parts


def _printable(text: str) -> str:
    if not (text.isprintable() and text.strip()):
        raise ValueError("it is blank, or holds a control character")
    return text


def _not_null(part: object) -> object:
    if part is None:
        raise ValueError("it may be left out, but not be null")
    return part


_Text = Annotated[str, Field(max_length=64), AfterValidator(_printable)]
_Codes = Annotated[list[_Text], Field(max_length=40)]
_Number = Annotated[float, Field(gt=-_HUGE, lt=_HUGE)]
_Count = Annotated[int, Field(ge=0, lt=2**32)]
_Patient = _Count | Annotated[str, Field(max_length=20), AfterValidator(_printable)]
_Parts = list[Annotated[int, Field(ge=0, lt=10_000)]]
_Time = Annotated[_Parts, Field(min_length=5, max_length=6), AfterValidator(_possible_time)]
_Date = Annotated[_Parts, Field(min_length=3, max_length=3), AfterValidator(_possible_time)]
_Samples = Annotated[list[_Number], Field(max_length=256)]
_Side = Literal["right", "left"]
_Site = Annotated[str, Field(pattern="^(right|left)_[a-z]{1,12}$")]
_FEW = Field(max_length=12)


class _Part(BaseModel):
    model_config = ConfigDict(strict=True)


class _Figures(_Part):
    """A limb, a leg or a wave. Whichever of the reports' figures it has is a number."""

    @model_validator(mode="before")
    @classmethod
    def _has_numbers(cls, given: object) -> object:
        for key, value in given.items() if isinstance(given, dict) else ():
            if (
                key in _FIGURES
                and value is not None
                and not (type(value) in (int, float) and abs(value) < _HUGE)
            ):
                raise ValueError(f"{key} is not a possible number")
        return given


class _Limb(_Figures):
    status: _Text
    systolic: _Number | None
    diastolic: _Number | None
    mean: _Number | None
    pulse_rate: _Number | None
    above_mmhg: _Number = 0
    thresholds: _Text = ""


class _Leg(_Figures):
    abi: _Number | None
    category: _Text
    refer: bool
    reasons: _Codes
    tbi: _Number | None = None
    wrist_ankle_index: _Number | None = None
    finger_toe_index: _Number | None = None
    step_category: _Text = ""
    abi_estimate: _Number | None = None
    abi_range: Annotated[list[_Number], Field(min_length=2, max_length=2)] | None = None
    abi_mean: _Number = 0
    abi_readings: Annotated[list[_Number], _FEW] = []
    severity: _Text | None = None
    waveform: _Text | None = None


class _Wave(_Figures):
    status: _Text
    notes: _Codes
    missing: _Codes


class _Trace(_Part):
    top_mmhg: Annotated[float, Field(ge=-50, le=400)] | None = None
    bottom_mmhg: _Number | None = None
    cuff_mmhg: _Samples = []
    sd_cmmhg: _Samples = []
    envelope: _Samples = []
    wave: _Samples = []
    central: _Samples = []

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        has_no_ends = self.top_mmhg is None or self.bottom_mmhg is None
        if self.envelope and has_no_ends or len(self.cuff_mmhg) != len(self.sd_cmmhg):
            raise ValueError("it lacks the cuff's pressures")
        return self


class _Arms(_Part):
    pressure_class: _Text | None
    difference_mmhg: _Number | None
    differ: bool


class _Triage(_Part):
    level: Literal["none", "routine", "soon", "today", "repeat"]
    reasons: _Codes
    emergency: bool = False


class _Result(_Part):
    exam: _Text
    method: _Text = "default"
    limbs: Annotated[dict[_Site, _Limb], _FEW]
    legs: dict[_Side, _Leg]
    traces: Annotated[dict[_Site, _Trace], _FEW] = {}
    waves: Annotated[dict[_Site, _Wave], _FEW] = {}
    arms: Annotated[_Arms | None, AfterValidator(_not_null)] = None
    triage: _Triage | None = None
    irregular_rhythm: bool = False
    misplaced: _Codes = []
    verdict_table: _Text | None = None


class _Systolic(_Part):
    systolic: _Number | None


class _Earlier(_Part):
    exam: _Text
    number: _Count | None
    legs: dict[_Side, _Leg]
    limbs: Annotated[dict[_Site, _Systolic], _FEW] = {}
    triage: _Triage | None = None


class _Visit(_Part):
    first: _Count = 0
    answers: _Codes = []
    walked: bool = False
    left_out: _Codes = []
    left_out_why: Annotated[dict[_Site, _Text], _FEW] = {}
    patient: _Patient | None = None
    age_years: _Number | None = None
    height_cm: _Number | None = None
    weight_kg: _Number | None = None
    earlier: Annotated[_Earlier | None, AfterValidator(_not_null)] = None


class _Correction(_Part):
    was: _Patient | None
    time: _Time | None
    joins: Annotated[_Count, Field(ge=1)] = 1


class _TrendRow(_Part):
    number: _Count
    time: _Time | None
    right: _Number | None
    left: _Number | None
    alike: bool
    device: _Text | None = None
    kind: _Text = ""
    method: _Text | None = None
    right_estimate: _Number | None = None
    left_estimate: _Number | None = None


class Exam(_Part):
    device: _Text
    number: Annotated[_Count, Field(ge=1)]
    firmware: _Text
    time: _Time | None
    calibrated: bool
    calibrated_on: _Date | None = None
    visit: _Visit
    result: _Result
    corrections: Annotated[list[_Correction], Field(max_length=100)] = []
    blind: bool = False
    utc_offset_minutes: Annotated[int, Field(ge=-12 * 60, le=14 * 60)] = 0
    said: Annotated[list[_Triage], Field(max_length=100)] = []
    falls: dict[_Side, _Number] = {}
    trend: Annotated[list[_TrendRow], _FEW] = []
