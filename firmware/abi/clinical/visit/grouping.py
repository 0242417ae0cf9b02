"""Which exams make one visit, and what a stored exam says about that in each history format."""

from abi import const
from abi.clinical.visit.levels import REASONS, SETTLED_BY_A_READING

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.clinical.visit.triage_types import Triage
    from abi.clinical.visit.types import ExamRecord


def first_number(record: "ExamRecord") -> "int | None":
    """The number of the exam that began the visit. Formats 1 and 2 kept it under "earlier".

    A correction can move an exam to its patient's own visit, even to one that began later. Taking the
    correction back, or removing the number, returns the exam to where it was taken.
    """
    visit, corrections = record["visit"], record.get("corrections", [])
    for correction in reversed(corrections):
        if "joins" in correction:
            return correction["joins"]
        if not correction.get("now") or str(correction["now"]) == str(corrections[0]["was"]):
            break
    return visit.get("first") or ("earlier" in visit and visit["earlier"].get("number")) or record["number"]


def visit_key(record: "ExamRecord") -> "tuple[str | None, int | None]":
    """A key that all exams of one visit on one device share. After a correction two patients may share it."""
    return record.get("device"), first_number(record)


def said_of(record: "ExamRecord") -> "list[Triage]":
    """The triages that were printed for this exam. Format 2 kept one in the result, and format 1 none."""
    if "said" in record:
        return record["said"]
    stored = record["result"].get("triage")
    return [stored] if stored else []


def holds_true_merge(exams: "Sequence[ExamRecord]") -> bool:
    """Whether the latest exam is of format 1 or 2, and what it merged from earlier exams still holds.

    Such a record is shown as it was stored. One whose visit a correction has split is not.
    """
    visit = exams[-1]["visit"]
    if "earlier" not in visit or "first" in visit or not exams[1:] or not exams[-1]["number"]:
        return False
    earlier, numbers = visit["earlier"], [record["number"] for record in exams]
    sources = [earlier.get("number")] + [leg.get("number") for leg in earlier["legs"].values()]
    return "floor" in exams[0] or all(number in numbers for number in sources if number)


def follows_unstored(record: "ExamRecord") -> bool:
    """Whether the record is a follow-up, of format 1 or 2, to an exam that could not be stored."""
    return "earlier" in record["visit"] and first_number(record) == record["number"]


def floor_of(exams: "Sequence[ExamRecord]") -> "Triage | None":
    """The stored triage that must stand, because an exam is missing or a reason is unknown here.

    An unknown reason comes from newer firmware. After a correction it is ignored, as it may be another
    patient's.
    """
    if "floor" in exams[0]:
        return exams[0]["floor"]
    for record in reversed(exams):
        for said in () if record.get("corrections") else said_of(record)[-1:]:
            unknown = [why for why in said["reasons"] if not any(why in group for group in REASONS)]
            if unknown:
                return {"level": said["level"], "reasons": unknown}
    return None


def by_patient(exams: "Sequence[ExamRecord]", same: "Callable[[Any, Any], bool]") -> "list[list[ExamRecord]]":
    """Split the exams of one `visit_key` into a visit for each patient, since a correction can part them.

    An exam that never had a number goes with the number that the visit was given at the bedside.
    """
    at_the_bedside = [each["visit"].get("patient") for each in exams if not each.get("corrections")]
    known = [patient for patient in at_the_bedside if patient]
    visits: list[tuple[object, list[ExamRecord]]] = []
    for record in exams:
        patient = record["visit"].get("patient")
        if not patient and known and not record.get("corrections"):
            patient = known[0]
        for whose, visit in visits:
            if same(whose, patient) or not (whose or patient):
                visit.append(record)
                break
        else:
            visits.append((patient, [record]))
    return [visit for _, visit in visits]


def alone(record: "ExamRecord") -> "list[ExamRecord]":
    """The visit of an exam whose other exams are not at hand."""
    visit = record["visit"]
    has_others = "first" in visit or "earlier" in visit or first_number(record) != record["number"]
    return with_stand_in([record]) if has_others else [record]


def with_stand_in(exams: "Sequence[ExamRecord]") -> "list[ExamRecord]":
    """The exams, led by a stand-in for a lost or overwritten one, so that its findings do not vanish.

    The stand-in holds the level that the device last gave the visit, and whatever readings of the missing
    exam a message, or a record of format 1 or 2, has kept.
    """
    first, last = exams[0], exams[-1]
    kept: Any = first["visit"].get("earlier") or {}
    unread = {"status": "ok", "systolic": None, "diastolic": None, "mean": None, "pulse_rate": None}
    result: Any = {
        "exam": kept.get("exam", "abi"),
        "limbs": {site: dict(unread, **limb) for site, limb in kept.get("limbs", {}).items()},
        "legs": kept.get("legs", {}),
    }
    floor: Any = last["result"].get("triage") or (last["said"][-1] if last.get("said") else None)
    # No triage was stored. Reasons that a reading can settle are left to the legs, which are judged anew.
    if not floor:
        reasons = (
            kept["triage"]["reasons"] if "triage" in kept else ["extreme_pressure"] * kept.get("crisis", 0)
        )
        floor = {"level": "none", "reasons": [why for why in reasons if why not in SETTLED_BY_A_READING]}
    stand_in: Any = dict(first, number=kept.get("number") or first_number(first), visit={}, result=result)
    stand_in["floor"] = floor
    return [stand_in] + list(exams)
