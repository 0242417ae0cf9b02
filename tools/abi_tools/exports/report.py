"""What a report for a clinician says, whether it is a PDF or a page of the station."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

from abi.clinical import triage_limits
from abi.clinical.leg import index, severity
from abi.clinical.visit import trend
from abi.clinical.visit.answers import sides_with
from abi.clinical.visit.findings import index_key, is_stiff, shown_waveform
from abi.clinical.visit.grouping import said_of
from abi.exams.exercise.falls import EXERCISE_ANKLE_FALL_MMHG, EXERCISE_INDEX_FALL_PERCENT
from abi.records.calibration import is_due
from abi.ui.dates import time_text
from abi_tools.exports import visits, wording
from abi_tools.exports.language import Words, sentence
from abi_tools.reports import findings

if TYPE_CHECKING:
    from abi.clinical.result import LegResult, Result
    from abi.clinical.visit.types import Answer as AnswerCode
    from abi.clinical.visit.types import BodyDetail, ExamRecord, Judgement, LegIndex

Rows = list[list[str]]
Places = Mapping[str, Mapping[str, object]]

_DETAILS: tuple[BodyDetail, ...] = ("age_years", "height_cm", "weight_kg")
_SYMPTOMS: tuple[AnswerCode, ...] = ("sudden_cold", "wound", "rest_pain")
# The limbs that an exam is meant to have, of which a small board may lack some.
_EXPECTED_PARTS = {"abi": ("arm", "ankle"), "exercise": ("arm", "ankle"), "toe": ("arm", "toe")}


@dataclass(frozen=True)
class Answer:
    level: str
    name: str
    """The headline. It says so where a leg was not read, and calls an emergency one."""
    reasons: list[str]
    recommendation: str
    emergency: bool = False


@dataclass(frozen=True)
class Leg:
    name: str
    index: str
    verdicts: list[str]
    details: list[str]
    alerts: bool
    severity: str = ""
    """The first detail, for a list that has no room for the others."""


@dataclass(frozen=True)
class Summary:
    """A whole visit in words."""

    answer: Answer
    advice: list[str]
    told: list[str]
    """The patient's answers, or that nobody asked, and why each limb was left out."""
    legs: list[Leg]
    """Each leg with every index of the visit. Empty if no leg was measured."""


def summary_of(visit: list[ExamRecord], words: Words) -> Summary:
    return worded(visits.judgement_of(visit), words)


def answer(visit: list[ExamRecord], words: Words) -> Answer:
    return _answer(visits.judgement_of(visit), words)


def worded(judgement: Judgement, words: Words) -> Summary:
    advice = [words.code("advice", code) for code in judgement["advice"] if code != "call_vascular_team"]
    told = [answers_text(judgement["answers"], words)]
    for limb, reason in judgement["left_out"].items():
        told.append(words("visit.left_out", site=words.site(limb), reason=words.code("left_out", reason)))
    legs = [_visit_leg(judgement, side, words) for side in wording.SIDES if judgement["legs"]]
    return Summary(_answer(judgement, words), advice, told, legs)


def _answer(judgement: Judgement, words: Words) -> Answer:
    triage, legs_read = judgement["triage"], judgement["legs_read"]
    code: str = triage["level"]
    if triage.get("emergency"):
        code = "emergency"
    elif code == "none" and not judgement["all_clear"]:
        code = "incomplete"
    name = words.code("level", code)
    if not legs_read or code == "incomplete":
        name += ", " + words("report.one_leg_read" if legs_read else "report.no_leg_read")
    reasons = [words.device("finding", reason) for reason in triage["reasons"]]
    return Answer(triage["level"], name, reasons, words.code("recommendation", code), code == "emergency")


def answers_text(answers: list[str] | None, words: Words) -> str:
    if answers is None:
        return words("visit.not_asked")
    return words("visit.answers", answers="; ".join(answer_text(each, words) for each in answers))


def answer_text(answer: str, words: Words) -> str:
    name, _, side = answer.partition(":")
    text = words.code("answer", name)
    return words("visit.of_leg", answer=text, site=words.site(side).lower()) if side else text


def _visit_leg(judgement: Judgement, side: str, words: Words) -> Leg:
    """A leg with a wound, pain at rest or sudden cold is never called just normal, whatever it measured."""
    shown = _leg_as_measured(judgement, side, words)
    told = [name for name in _SYMPTOMS if side in sides_with(judgement["answers"], name)]
    if judgement["left_out"].get(side + "_ankle") == "wound" and "wound" not in told:
        told.append("wound")
    if not told:
        return shown
    verdicts = [sentence(words.code("answer", name)) for name in told]
    return replace(shown, verdicts=shown.verdicts * shown.alerts + verdicts, alerts=True)


def _leg_as_measured(judgement: Judgement, side: str, words: Words) -> Leg:
    leg, fall = judgement["legs"].get(side), judgement["falls"].get(side)
    if not leg:
        return Leg(words.site(side), words("leg.not_measured"), [], [], False)
    indices = ", ".join(_index_text(each, words) for each in leg["indices"])
    shown = _measured_leg(words.site(side), indices, leg, fall, words)
    if side in judgement["falls_estimated"]:
        shown.details.append(words("visit.fall_estimated"))
    if leg["refer"] or leg["compression"] != "not_cleared" or leg["wifi_ischaemia"]:
        shown.details.append(wound_care(judgement, side, words))
    return shown


def wound_care(judgement: Judgement, side: str, words: Words) -> str:
    """The leg's WIfI ischaemia grade, if it has one, and what holds for compression."""
    leg = judgement["legs"][side]
    grade = [] if leg["wifi_ischaemia"] is None else [words("visit.wifi", grade=leg["wifi_ischaemia"])]
    return " ".join([*grade, words.code("compression", leg["compression"])])


def _index_text(reading: LegIndex, words: Words) -> str:
    name = words.code("index", reading["key"])
    if reading["exam"] == "exercise":
        name = words("leg.after_exercise", index=name)
    text = words("leg.no_index", index=name) if reading["index"] is None else f"{name} {reading['index']:.2f}"
    return f"{text} ({words.exam(reading['exam']).lower()})" if reading["exam"] == "pulse-return" else text


def facts(visit: list[ExamRecord], words: Words) -> list[tuple[str, str]]:
    """When, on what device, and what is known of the patient's body."""
    first = visit[0]
    known = {key: record["visit"][key] for record in visit for key in _DETAILS if record["visit"].get(key)}
    body = ", ".join(words("report." + key, value=f"{value:g}") for key, value in known.items())
    least_calibrated = min(visit, key=lambda record: record["calibrated"])
    found = {
        "date": date_text(first["time"], words),
        "body": body,
        "device": words("report.firmware", device=first["device"], firmware=first["firmware"]),
        "calibration": calibration(least_calibrated, words)[0],
    }
    return [(words("report." + key), text) for key, text in found.items() if text]


def calibration(record: ExamRecord, words: Words, today: date | None = None) -> tuple[str, bool]:
    """The calibration in words, and whether it was missing or overdue on the exam's day, or on `today`."""
    if not record["calibrated"]:
        return words("report.not_calibrated"), True
    if not (day := record.get("calibrated_on")):
        return words("report.calibration_undated"), False
    then = [today.year, today.month, today.day] if today else record["time"]
    text = date(*day).isoformat()
    return (words("report.calibration_due", date=text), True) if is_due(day, then) else (text, False)


def date_text(time: list[int] | None, words: Words) -> str:
    return time_text(time) or words("report.no_date")


def patient_text(number: int | str | None, words: Words) -> str:
    return words("report.of_patient", patient=number) if number else words("report.no_patient")


def warnings(visit: list[ExamRecord], words: Words) -> list[str]:
    """What bears on every number of the report."""
    found = [] if all(record["calibrated"] for record in visit) else [words("warning.uncalibrated")]
    for record in visit:
        for correction in record.get("corrections", ()):
            former, time = patient_text(correction["was"], words), date_text(correction["time"], words)
            found.append(words("warning.corrected", number=record["number"], former=former, time=time))
    return found


def record_notes(record: ExamRecord, words: Words) -> list[str]:
    """What its paper said, if that was another level; whether it was blind; and which table judged it."""
    level, number = visits.judged_once([record])[0]["result"]["triage"]["level"], record["number"]
    others = dict.fromkeys(said["level"] for said in said_of(record) if said["level"] != level)
    found = [words("visit.said", number=number, level=words.code("level", other)) for other in others]
    if record.get("blind"):
        found.append(words("visit.blind", number=number))
    if table := record["result"].get("verdict_table"):
        found.append(words("visit.table", table=table))
    return found


def legs(record: ExamRecord, words: Words) -> list[Leg]:
    """Both legs in this one exam, or neither if its visit has measured no leg."""
    has_any = record["result"]["legs"] or wording.first_exam(record)["legs"]
    return [_leg(record, side, words) for side in wording.SIDES] if has_any else []


def _leg(record: ExamRecord, side: str, words: Words) -> Leg:
    name, leg, fall = words.site(side), record["result"]["legs"].get(side), record.get("falls", {}).get(side)
    if not leg:
        first, absent = wording.first_exam(record)["legs"].get(side), words("leg.not_measured")
        if first and first["refer"]:
            return Leg(name, absent, [words("leg.refer")], [words.reason("referred_earlier")], True)
        return Leg(name, absent, [], [], False)
    return _measured_leg(name, words.index(record["result"]["exam"], leg), leg, fall, words)


def _measured_leg(name: str, indices: str, leg: LegResult, fall: float | None, words: Words) -> Leg:
    verdicts, details = list(map(sentence, words.verdicts(leg, fall))), _grading(leg, words)
    grade = details[0].rstrip(".") if leg.get("severity") not in (None, "none") else ""
    if leg["reasons"]:
        details.append(sentence("; ".join(map(words.reason, leg["reasons"]))))
    if is_stiff(leg):
        details.append(words("visit.stiff"))
    return Leg(name, indices, verdicts, details, leg["refer"] or bool(fall), grade)


def _grading(leg: LegResult, words: Words) -> list[str]:
    found = []
    if "severity" in leg:
        found.append(words("leg.severity", severity=words.code("severity", leg["severity"] or "unknown")))
    if leg.get("abi_estimate") is not None:
        low, high = (f"{end:.2f}" for end in leg.get("abi_range") or (0, 0))
        key = "leg.estimate_in_range" if leg.get("abi_range") else "leg.estimate"
        found.append(words(key, estimate=f"{leg['abi_estimate']:.2f}", low=low, high=high))
    if waveform := shown_waveform(leg):
        found.append(words.device("paper_waveform", waveform) + ".")
    if "abi_mean" in leg:
        readings = ", ".join(f"{each:.2f}" for each in leg["abi_readings"])
        found.append(words("leg.mean", mean=f"{leg['abi_mean']:.2f}", readings=readings))
    return found


def notes(record: ExamRecord, words: Words, repeats_first: bool = True) -> list[str]:
    """Why a limb is missing, and the findings that belong to no leg."""
    result, first = record["result"], wording.first_exam(record)
    found = _missing_limbs(record, words)
    for side, leg in first["legs"].items() if repeats_first else ():
        number = leg.get("number", first.get("number"))
        key, verdict = "note.earlier_in" if number else "note.earlier", words.verdicts(leg)[0]
        text = words.index(first["exam"], leg)
        found.append(words(key, site=words.site(side), number=number, index=text, verdict=verdict))
    if not (result["legs"] or first["legs"]):
        found.append(words("note.no_legs"))
    if result.get("misplaced"):
        found.append(words("note.misplaced", sites=", ".join(map(words.site, result["misplaced"]))))
    if (arms := result.get("arms")) and arms["differ"]:
        found.append(words("note.arms_differ", mmhg=findings.number(arms["difference_mmhg"])))
    if result.get("irregular_rhythm"):
        found.append(words("note.irregular"))
    return found + _method_notes(result, words) + record_notes(record, words)


def _missing_limbs(record: ExamRecord, words: Words) -> list[str]:
    result, left_out = record["result"], record["visit"].get("left_out", [])
    found = [words("note.left_out", site=words.site(site)) for site in left_out]
    for site in (
        f"{side}_{part}" for part in _EXPECTED_PARTS.get(result["exam"], ()) for side in wording.SIDES
    ):
        is_left_out = site in left_out or site.replace("toe", "ankle") in left_out
        if site not in result["limbs"] and not is_left_out:
            found.append(words("note.no_cuff", site=words.site(site)))
    for site in findings.sites(result):
        if (status := result["limbs"][site]["status"]) not in ("ok", "wave_only"):
            found.append(words("note.no_reading", site=words.site(site), reason=words.reason(status)))
            if above_mmhg := result["limbs"][site].get("above_mmhg"):
                found[-1] += " " + words("note.above", mmhg=int(above_mmhg))
    return found


def _method_notes(result: Result, words: Words) -> list[str]:
    waves = findings.waves_of(result)
    found = [
        f"{words.site(site)}: {words.device('paper_wave', code)}"
        for site, wave in waves.items()
        for code in (wave["status"], *wave["notes"])
        if code != "ok"
    ]
    if any(wave["missing"] for wave in waves.values()):
        found.append(words.device("paper_wave", "details"))
    limbs: Places = result["limbs"]
    origins = {str(limb["thresholds"]) for limb in limbs.values() if "thresholds" in limb}
    found += [words.device("paper_steps", "thresholds_" + origin) for origin in sorted(origins)]
    if result.get("method", "default") != "default":
        found.append(words("note.method", method=words.device("preferences", result["method"])))
    return found


def tables(result: Result, words: Words) -> list[Rows]:
    """Each begins with its headings: a column a place, and a row for each figure that some place has."""
    limbs = {site: result["limbs"][site] for site in findings.sites(result)}
    sides: Places = {side: result["legs"][side] for side in wording.SIDES if side in result["legs"]}
    found = [
        _table("", limbs, findings.PRESSURES + findings.LIMB_FIGURES, words),
        _table("", sides, findings.LEG_FIGURES, words),
        _table(words("figure.research"), findings.waves_of(result), findings.RESEARCH_FIGURES, words),
    ]
    return [rows for rows in found if rows[1:]]


def _table(title: str, places: Places, figures: findings.Figures, words: Words) -> Rows:
    rows = [[title, *map(words.site, places)]]
    for key, name, _, unit, decimals in figures:
        values = [figure(place, key) for place in places.values()]
        if any(value is not None for value in values):
            cells = [findings.number(value, decimals) for value in values]
            rows.append([_figure_name(words.code("figure", key, name), unit), *cells])
    return rows


def figure(place: Mapping[str, object], key: str) -> float | None:
    """A figure of a limb, a leg or a wave. Each kind of exam has figures of its own."""
    value = place.get(key)
    return value if isinstance(value, int | float) else None


def _figure_name(name: str, unit: str) -> str:
    return name if name[0] == unit else f"{name}, {unit.replace(' to ', '–')}"


def references(visit: list[ExamRecord], words: Words) -> list[str]:
    """The reference ranges of the indices that the visit has."""
    every_leg = [leg for record in visit for leg in record["result"]["legs"].values()]
    keys = {index_key(leg) for leg in every_leg}
    edges = {"abnormal": index.ABNORMAL_UP_TO, "normal": index.NORMAL_FROM, "high": index.NORMAL_UP_TO}
    found = [words("reference.abi", **_hundredths(edges))] if "abi" in keys else []
    if "tbi" in keys:
        found.append(words("reference.tbi", abnormal=f"{index.TOE_ABNORMAL_UP_TO:.2f}"))
    if keys - {"abi", "tbi"}:
        found.append(words("reference.steps"))
    if any(record["result"]["exam"] == "exercise" for record in visit):
        percent, mmhg = EXERCISE_INDEX_FALL_PERCENT, EXERCISE_ANKLE_FALL_MMHG
        found.append(words("reference.exercise", percent=percent, mmhg=mmhg))
    if any("severity" in leg for leg in every_leg):
        edges = {
            "mild": index.ABNORMAL_UP_TO,
            "moderate": severity.MODERATE_UP_TO,
            "severe": triage_limits.SEVERE_INDEX_UP_TO,
        }
        found.append(words("reference.severity", **_hundredths(edges)))
        if any(findings.rests_on_simulation(record["result"]) for record in visit):
            found.append(words("reference.simulated"))
    if any("map_percent" in limb for record in visit for limb in record["result"]["limbs"].values()):
        found.append(words("reference.mean_height"))
    if every_leg:
        least_index, ankle_mmhg, toe_mmhg = triage_limits.NO_COMPRESSION_BELOW
        fall = f"{trend.SIGNIFICANT_FALL_HUNDREDTHS / 100:.2f}"
        found += [
            words("reference.change", fall=fall, mmhg=index.ARMS_DIFFER_ABOVE_MMHG),
            words("reference.refer"),
            words("reference.wound_care", index=f"{least_index:.2f}", ankle=ankle_mmhg, toe=toe_mmhg),
        ]
    high, slow, fast = triage_limits.HIGH_FROM_MMHG, triage_limits.SLOW_BELOW, triage_limits.FAST_ABOVE
    return [*found, words("reference.arm", high=f"{high[0]}/{high[1]}", slow=slow, fast=fast)]


def _hundredths(limits: dict[str, float]) -> dict[str, str]:
    return {name: f"{limit:.2f}" for name, limit in limits.items()}
