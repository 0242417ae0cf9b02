"""The one judgement of a visit, from its exams, the answers in them, and the patient's earlier visits.

It is pure, and nothing that it derives is stored. So a correction needs no undoing: judge again.
"""

from abi import const
from abi.clinical.visit import findings, trend, vitals, wound_care
from abi.clinical.visit.answers import SIDES, answers_of, left_out_of, sides_with, wounded_sides
from abi.clinical.visit.grouping import (
    alone,
    first_number,
    floor_of,
    holds_true_merge,
    said_of,
)
from abi.clinical.visit.legs import Leg
from abi.clinical.visit.levels import REPEAT_REASONS, ranked
from abi.clinical.visit.resting import resting

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from abi.clinical.result import LegResult, Result, Side
    from abi.clinical.visit.triage_types import Advice, Triage, TriageReason
    from abi.clinical.visit.types import ExamRecord, Judgement, TrendRow, Visit, VisitLeg


class Evidence:
    """What a visit's exams hold about each leg, beside what the nurse was told about it."""

    def __init__(self, exams: "Sequence[ExamRecord]") -> None:
        self.answers = answers_of(exams)
        self.left_out = left_out_of(exams)
        self.legs = {side: Leg(exams, side, self.left_out) for side in SIDES}
        self.has_diabetes = "diabetes" in (self.answers or ())
        self.wounded = wounded_sides(exams)
        self.painful_at_rest = sides_with(self.answers, "rest_pain")

    def is_amputated(self, side: "Side") -> bool:
        return self.left_out.get(side + "_ankle") == "amputated"

    def has_symptom(self, side: "Side") -> bool:
        """A wound or pain at rest: the two signs of a limb that is threatened by ischaemia."""
        return side in self.wounded or side in self.painful_at_rest

    def is_threatened(self, side: "Side") -> bool:
        return self.has_symptom(side) and (self.has_diabetes or self.legs[side].is_referred())

    def needs_toe(self, side: "Side") -> bool:
        """Whether an ankle's index cannot clear this foot, and no toe pressure has been read yet."""
        leg = self.legs[side]
        if self.is_amputated(side) or leg.has_had("toe") or leg.has_finding():
            return False
        return self.has_diabetes or self.has_symptom(side)

    def needs_exercise(self, side: "Side") -> bool:
        """Whether the leg hurts on walking, and no exam has explained that yet."""
        leg = self.legs[side]
        if self.is_amputated(side) or leg.has_had("exercise") or leg.has_finding():
            return False
        return side in sides_with(self.answers, "walking_pain")

    def is_stiff(self, side: "Side") -> bool:
        """Whether the ankle's artery may be incompressible, and no toe pressure has been read yet."""
        leg = self.legs[side]
        return not leg.has_had("toe") and any(findings.is_stiff(reading.leg) for reading in leg.readings)


def judge(exams: "Sequence[ExamRecord]", earlier: "Sequence[TrendRow]" = ()) -> "Judgement":
    """Judge a visit's `exams`, oldest first. `earlier` has `trend.row_of` for each earlier visit's exams."""
    evidence = Evidence(exams)
    rows, falls, falls_estimated = trend.compared(exams, earlier)
    found = list(_of_the_latest_exam(exams[-1]["result"]))
    for record in exams:
        found += vitals.reasons_of(record["result"])
    for side in SIDES:
        found += _of_a_leg(evidence, side)
    if falls:
        found.append("significant_fall")
    triage = ranked(found, floor_of(exams))
    legs_read = [side for side in SIDES if evidence.legs[side].is_read()]
    is_complete = all(side in legs_read or evidence.is_amputated(side) for side in SIDES)
    legs: dict[str, VisitLeg] = {
        side: _visit_leg(evidence, side) for side in SIDES if evidence.legs[side].readings
    }
    return {
        "triage": triage,
        "answers": evidence.answers,
        "legs": legs,
        "legs_read": legs_read,
        "all_clear": triage["level"] == "none" and bool(legs_read) and is_complete,
        "left_out": evidence.left_out,
        "advice": _advice(evidence, triage, legs),
        "falls": falls,
        "falls_estimated": falls_estimated,
        "trend": rows,
        "numbers": [record["number"] for record in exams if "floor" not in record],
    }


def judged(exams: "Sequence[ExamRecord]", earlier: "Sequence[TrendRow]" = ()) -> "ExamRecord":
    """A copy of the visit's latest exam for the outputs, with its "judgement". Never store it.

    Its legs carry a referral by an earlier exam and the mean of repeated readings, and `visit.earlier`
    has the readings at rest before it.
    """
    judgement, latest = judge(exams, earlier), exams[-1]
    said, triage = said_of(latest), judgement["triage"]
    record: Any = dict(latest, judgement=judgement, trend=judgement["trend"], falls=judgement["falls"])
    record["result"] = dict(latest["result"], triage=triage)
    if [(each["level"], each["reasons"]) for each in said] != [(triage["level"], triage["reasons"])]:
        record["said"] = said  # Keep the triage as first printed: format 2 had it only in the result.
    if not holds_true_merge(exams):
        record["result"]["legs"] = {
            side: _shown_leg(exams, side) for side in SIDES if side in latest["result"]["legs"]
        }
        visit = record["visit"] = latest["visit"].copy()
        if visit.pop("earlier", None):
            visit["first"] = first_number(latest) or 0
        if exams[1:]:
            record["visit"]["earlier"] = resting(exams[:-1])
    shown: ExamRecord = record
    return shown


def _shown_leg(exams: "Sequence[ExamRecord]", side: "Side") -> "LegResult":
    whole = Leg(exams, side, left_out_of(exams))
    latest = whole.readings[-1]
    leg = latest.leg.copy()
    if whole.has_finding() and not leg["refer"]:
        leg["refer"], leg["reasons"] = True, ["referred_earlier"]
    if latest.exam == "abi" and latest.index and latest.at_rest:
        whole.add_mean(leg)
    return leg


def judgement_of(record: "ExamRecord") -> "Judgement":
    """The judgement in a `judged` copy. Any other record is judged now, from its own contents."""
    return record.get("judgement") or judge(alone(record))


def unstored(result: "Result", visit: "Visit | None" = None) -> "ExamRecord":
    """A record for a result that no device has stored, such as a file's analysis."""
    return {
        "number": None,
        "firmware": "",
        "time": None,
        "calibrated": True,
        "visit": visit or {},
        "result": result,
    }


def needs_review(judgement: "Judgement") -> "bool | None":
    """Whether a clinician should see the visit. None if nothing asks for that, but it is no all-clear."""
    is_referred = any(leg["refer"] for leg in judgement["legs"].values())
    if is_referred or any(why not in REPEAT_REASONS for why in judgement["triage"]["reasons"]):
        return True
    return False if judgement["all_clear"] else None


def _of_the_latest_exam(result: "Result") -> "Iterator[TriageReason]":
    """The reasons for which the latest exam failed as a whole. Each leg's reasons are found separately."""
    if result.get("misplaced"):
        yield "check_cuffs"
    if not any(limb["systolic"] for limb in result["limbs"].values()):
        if not any(leg["abi"] for leg in result["legs"].values()):
            yield "nothing_read"


def _of_a_leg(evidence: Evidence, side: "Side") -> "Iterator[TriageReason]":
    leg = evidence.legs[side]
    is_left_out = side + "_ankle" in evidence.left_out
    for reading in leg.standing:
        # No repeat can be asked of an ankle that has been left out since.
        if reading.why and not (is_left_out and reading.test == "ankle" and reading.why in REPEAT_REASONS):
            yield reading.why
    if is_left_out and not evidence.is_amputated(side) and not leg.has_had("ankle"):
        yield "leg_left_out"
    if side in sides_with(evidence.answers, "sudden_cold"):
        yield "sudden_cold"
    if evidence.is_threatened(side):
        yield "threatened_leg"
    if side in evidence.wounded:
        yield "wound"
    if side in evidence.painful_at_rest:
        yield "rest_pain"
    # A suddenly cold leg is an emergency, which no further test may delay.
    if sides_with(evidence.answers, "sudden_cold"):
        return
    if evidence.needs_toe(side):
        yield "toe_needed"
    if evidence.needs_exercise(side):
        yield "exercise_needed"


def _visit_leg(evidence: Evidence, side: "Side") -> "VisitLeg":
    leg = evidence.legs[side]
    summary: Any = leg.summary()
    latest = {}
    for reading in leg.readings:
        if reading.index or reading.exam not in latest:
            latest[reading.exam] = reading
    summary["indices"] = [
        {
            "exam": each.exam,
            "number": each.record["number"],
            "key": each.key,
            "index": each.index,
            "mmhg": each.mmhg,
        }
        for each in leg.readings
        if latest[each.exam] is each
    ]
    is_cold = side in sides_with(evidence.answers, "sudden_cold")
    is_critical = is_cold or side in evidence.painful_at_rest and leg.is_referred()
    summary["wifi_ischaemia"] = None if is_cold else wound_care.wifi_ischaemia(leg, evidence.needs_toe(side))
    summary["compression"] = wound_care.compression(leg, is_critical, evidence.is_threatened(side))
    shown: VisitLeg = summary
    return shown


def _advice(evidence: Evidence, triage: "Triage", legs: "dict[str, VisitLeg]") -> "list[Advice]":
    # In an emergency, any other advice would only delay the call to the vascular team.
    if triage["emergency"]:
        return ["call_vascular_team", "no_compression"]
    reasons = triage["reasons"]
    open_reasons = [reason for leg in evidence.legs.values() for reason in leg.reasons()]
    is_arm_left_out = "right_arm" in evidence.left_out or "left_arm" in evidence.left_out
    is_stiff = any(evidence.is_stiff(side) for side in SIDES)
    # A Doppler's cuff overreads a stiff ankle too, and could overrule a right referral.
    needs_doppler = "leg_left_out" in reasons or any(
        (leg.has_finding() or "unread_leg" in reasons and leg.is_referred())
        and not any(findings.is_stiff(reading.leg) for reading in leg.readings)
        for leg in evidence.legs.values()
    )
    has_disease = any(
        reading.is_finding()
        and (findings.is_referred_for_its_pulse(reading.leg) or reading.test == "exercise")
        for leg in evidence.legs.values()
        for reading in leg.standing
    )
    is_due: tuple[tuple[Advice, bool], ...] = (
        ("other_arm", "doubtful_arm" in open_reasons and not is_arm_left_out),
        ("lie_flat", "ankle_below_heart" in open_reasons),
        ("refit_arm_cuff", "doubtful_arms" in open_reasons),
        ("doppler", needs_doppler),
        ("toe_pressure", is_stiff or "toe_needed" in reasons),
        ("exercise_test", "exercise_needed" in reasons and may_walk(evidence, triage)),
        ("ecg", "irregular_rhythm" in reasons),
        ("no_compression", any(leg["compression"] == "forbidden" for leg in legs.values())),
        ("artery_care", has_disease),
    )
    return [advice for advice, applies in is_due if applies]


def may_walk(evidence: Evidence, triage: "Triage") -> bool:
    """Whether an exercise test is safe, as far as the device can know."""
    if triage["level"] == "today" or any(evidence.has_symptom(side) for side in SIDES):
        return False
    return "very_high_pressure" not in triage["reasons"] and "irregular_rhythm" not in triage["reasons"]
