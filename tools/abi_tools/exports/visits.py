"""Exams of any devices, patients and formats, grouped into visits and judged as the device judges them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cmp_to_key
from typing import TYPE_CHECKING

from abi.clinical.visit import grouping, trend
from abi.clinical.visit.grouping import first_number
from abi.clinical.visit.judgement import judged
from abi.records import message
from abi.records.patient_number import same, text_of
from abi_tools.exports.wording import local_time

if TYPE_CHECKING:
    from abi.clinical.visit.types import ExamRecord, Judgement, TrendRow
    from abi.records.types import PatientNumber

    Exams = list[ExamRecord]

IsKnown = Callable[[str | None, int | None], bool]
"""Whether the exam of that device and number is on record, under whichever patient."""

_LONGEST_VISIT = timedelta(days=1)


@dataclass(frozen=True)
class JudgedVisit:
    exams: Exams
    """Oldest first. Each is judged as the visit then stood, so the last one has the whole visit's level."""
    judgement: Judgement

    @property
    def patient(self) -> PatientNumber | None:
        return patient_of(self.exams)


def judged_visits(records: Iterable[ExamRecord], is_known: IsKnown | None = None) -> list[JudgedVisit]:
    """Each patient's visits come oldest first. Give the latest version of each exam.

    A message names exams that its device knows and `records` may lack. What those found still counts,
    unless `is_known` says that they are on record elsewhere, as after a correction.
    """
    exams = sorted(records, key=lambda record: (record.get("device") or "", record["number"] or 0))
    at_hand = {(record.get("device"), record["number"]) for record in exams}

    def is_missing(device: str | None, number: int | None) -> bool:
        return (device, number) not in at_hand and not (is_known and is_known(device, number))

    by_number: dict[str, list[Exams]] = defaultdict(list)
    for visit in grouped(exams):
        by_number[text_of(patient_of(visit)).lstrip("0")].append(visit)
    return [visit for visits in by_number.values() for visit in _judged_in_turn(visits, is_missing)]


def judged_exams(records: Exams) -> Exams:
    """Every exam, judged as its visit then stood, in each device's order."""
    exams = [record for visit in judged_visits(records) for record in visit.exams]
    return sorted(exams, key=lambda record: (record.get("device") or "", record["number"] or 0))


def as_visits(records: Exams) -> list[JudgedVisit]:
    """The visits of an export, in the order of their first exams."""
    return [JudgedVisit(exams, exams[-1]["judgement"]) for exams in grouped(judged_once(records))]


def with_visits(records: Exams) -> list[tuple[ExamRecord, JudgedVisit]]:
    """Each exam, judged, with the visit that it belongs to."""
    records = judged_once(records)
    visit_of = {id(record): visit for visit in as_visits(records) for record in visit.exams}
    return [(record, visit_of[id(record)]) for record in records]


def judged_once(records: Exams) -> Exams:
    """Exams that are judged already keep their judgement, which may rest on more exams than these."""
    return records if all("judgement" in record for record in records) else judged_exams(records)


def judgement_of(visit: Exams) -> Judgement:
    """The judgement of one visit's exams, whether they are judged copies or as stored."""
    return visit[-1].get("judgement") or judged_visits(visit)[-1].judgement


def grouped(records: Exams) -> list[Exams]:
    """A list a visit. An exam whose number was corrected leaves the visit: no report has two patients."""
    taken_as_one: list[Exams] = []
    by_key: dict[tuple[str | None, int | None], list[Exams]] = defaultdict(list)
    for record in records:
        candidates = by_key[grouping.visit_key(record)]
        exams = _visit_that_goes_on(candidates, record)
        if exams is None:
            candidates.append(exams := [])
            taken_as_one.append(exams)
        exams.append(record)
    return [visit for exams in taken_as_one for visit in grouping.by_patient(exams, same)]


def _visit_that_goes_on(candidates: list[Exams], record: ExamRecord) -> Exams | None:
    """A wiped device gives its numbers out again, so the same key may come back in another visit.

    The time tells such visits apart. Where none is near, the clock may have been set in the middle of one.
    """
    possible = [exams for exams in candidates if all(each["number"] != record["number"] for each in exams)]
    near = [exams for exams in possible if _is_near(exams[0], record)]
    found = near or [exams for exams in possible if _outlasts_the_clock(exams, record)]
    return found[-1] if found else None


def _is_near(one: ExamRecord, other: ExamRecord) -> bool:
    times = [time for each in (one, other) if (time := _utc(each))]
    return not times or max(times) - min(times) <= _LONGEST_VISIT


def _outlasts_the_clock(exams: Exams, record: ExamRecord) -> bool:
    """Firmware of history format 3 times a visit by its ticks. Older firmware ended one by the clock."""
    is_format_3 = any(message.format_of(each) >= 3 or "first" in each["visit"] for each in (*exams, record))
    patient, theirs = patient_of([record]), [patient_of([each]) for each in exams]
    return is_format_3 and any(same(patient, other) or not (patient or other) for other in theirs)


def _judged_in_turn(visits: list[Exams], is_missing: IsKnown) -> Iterator[JudgedVisit]:
    """The patients' numbers of `visits` differ in leading zeros at most."""
    usual_minutes = next(
        (exams[0]["utc_offset_minutes"] for exams in visits if "utc_offset_minutes" in exams[0]), 0
    )
    before: list[tuple[Exams, list[TrendRow]]] = []
    for exams in _oldest_first(visits, usual_minutes):
        patient = patient_of(exams)
        rows = _rows_of_missing_exams(exams, is_missing)
        for other, other_rows in before:
            if same(patient_of(other), patient) and _is_before(other, exams, usual_minutes):
                rows += other_rows
        lacks_first = is_missing(*grouping.visit_key(exams[0])) or grouping.follows_unstored(exams[0])
        steps = [exams[:count] for count in range(1, len(exams) + 1)]
        shown = [judged(grouping.with_stand_in(step) if lacks_first else step, rows) for step in steps]
        yield JudgedVisit(shown, shown[-1]["judgement"])
        if patient:
            before.append((exams, [trend.row_of(record) for record in exams]))


def _rows_of_missing_exams(exams: Exams, is_missing: IsKnown) -> list[TrendRow]:
    """From the trend in a message. One that the station has corrected since has another patient's."""
    record = next((each for each in reversed(exams) if each.get("trend")), None)
    if record is None or any(each.get("by") == "station" for each in record.get("corrections", ())):
        return []
    own, rows = trend.row_of(record), []
    for row in record["trend"][:-1]:
        row = own | {"right_estimate": None, "left_estimate": None} | row
        is_this_visit = row["device"] == own["device"] and (row["number"] or 0) >= (own["number"] or 0)
        if not is_this_visit and is_missing(row["device"], row["number"]):
            rows.append(row)
    return rows


def _oldest_first(visits: list[Exams], usual_minutes: int) -> list[Exams]:
    """An undated visit takes its place by its device's numbers, after that device's previous visit."""
    by_device: dict[str | None, list[Exams]] = defaultdict(list)
    for exams in visits:
        by_device[exams[0].get("device")].append(exams)

    def compare(one: Exams, other: Exams) -> int:
        return -1 if _is_before(one, other, usual_minutes) else 1

    placed = []
    for own in by_device.values():
        since = datetime.min
        for exams in sorted(own, key=cmp_to_key(compare)):
            since = max(since, _utc(exams[0], usual_minutes) or since)
            placed.append((since, exams))
    return [exams for _, exams in sorted(placed, key=lambda pair: pair[0])]


def _is_before(one: Exams, other: Exams, usual_minutes: int) -> bool:
    """One device's numbers outrank its clock, unless more than a day lies between, as after a wipe.

    The numbers of two devices say nothing, so an undated visit is before no other device's.
    """
    time, other_time = _utc(one[0], usual_minutes), _utc(other[0], usual_minutes)
    is_one_device = one[0].get("device") == other[0].get("device")
    if time and other_time and (not is_one_device or abs(time - other_time) > _LONGEST_VISIT):
        return time < other_time
    return is_one_device and (first_number(one[0]) or 0) < (first_number(other[0]) or 0)


def _utc(record: ExamRecord, usual_minutes: int = 0) -> datetime | None:
    """An exam that was stored without a time zone is taken to be `usual_minutes` ahead of UTC."""
    if not record["time"]:
        return None
    offset = timedelta(minutes=record.get("utc_offset_minutes", usual_minutes))
    return local_time(record["time"]) - offset


def patient_of(exams: Exams) -> PatientNumber | None:
    return next((record["visit"]["patient"] for record in exams if record["visit"].get("patient")), None)
