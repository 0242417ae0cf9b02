"""Every change to the stored exams. Each function works within its caller's transaction."""

from __future__ import annotations

import hashlib
import json
from datetime import datetime
from enum import Enum
from sqlite3 import Connection, Row
from typing import TYPE_CHECKING

from abi.clinical.visit.grouping import first_number, said_of
from abi.records.patient_number import same
from abi.ui.dates import time_text
from abi_tools.board import messages
from abi_tools.station import judging, marks, queries, trace
from abi_tools.station.database import now
from abi_tools.station.judging import Owner

if TYPE_CHECKING:
    from abi.clinical.visit.types import Correction, ExamRecord
    from abi.records.types import PatientNumber


class Outcome(Enum):
    NEW = "new"
    REPLACED = "replaced"
    KNOWN = "already stored"
    SET_ASIDE = "set aside"


def add(
    connection: Connection,
    record: ExamRecord,
    source: str,
    is_current: bool = False,
    to_judge: set[Owner] | None = None,
) -> Outcome:
    """Stores a checked exam, and judges every visit that it bears on.

    `is_current` says that the device has only now worked out the exam's trend. A caller that adds many exams
    can pass `to_judge`, which then collects whom it must give to `judging.judge_again` before it commits.
    """
    query = "SELECT * FROM exams WHERE device = ? AND number = ? AND fingerprint = ?"
    stored = connection.execute(query, messages.identity(record)).fetchone()
    if not stored:
        exam, owners = _insert(connection, record, source), set()
    elif later := _later_version(connection, record, stored, is_current):
        exam, owners = stored["id"], _replace(connection, stored, later, source)
        if not _is_same_patient(_patient(later), _patient(record)) and _new_corrections(record, stored):
            trace.note(connection, [exam], "disputed", source, str(_patient(record) or "no number"))
            marks.put_back(connection, [exam])
    else:
        return Outcome.KNOWN
    owners |= judging.owners_around(connection, exam, [each["was"] for each in _corrections(record)])
    if to_judge is None:
        judging.judge_again(connection, owners)
    else:
        to_judge |= owners
    return Outcome.REPLACED if stored else Outcome.NEW


def correct(connection: Connection, exams: list[int], patient: str, person: str) -> None:
    """Files the exams under another number, with the same trace that a device leaves."""
    owners: set[Owner] = set()
    for exam in exams:
        stored = connection.execute("SELECT * FROM exams WHERE id = ?", (exam,)).fetchone()
        record: ExamRecord = json.loads(stored["body"])
        time = list(datetime.now().timetuple()[:5])
        correction: Correction = {"time": time, "was": stored["patient"], "now": patient, "by": "station"}
        owners |= _replace(
            connection, stored, _filed_under(record, patient, [*_corrections(record), correction]), person
        )
        owners |= judging.owners_around(connection, exam)
    judging.judge_again(connection, owners)


def _insert(connection: Connection, record: ExamRecord, source: str) -> int:
    taken = time_text(record["time"])
    exam: int = connection.execute(
        """INSERT INTO exams (device, number, fingerprint, first_number, kind, ordered_at, received_at,
            patient, patient_key, body, urgency) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 0) RETURNING id""",
        (*messages.identity(record), first_number(record), record["result"]["exam"])
        + (taken or f"{datetime.now():%Y-%m-%d %H:%M}", now(), *_patient_and_body(record)),
    ).fetchone()["id"]
    trace.note(connection, [exam], "received", source)
    connection.execute(
        """INSERT INTO devices (device, latest_exam) VALUES (?, ?) ON CONFLICT (device) DO UPDATE
        SET latest_exam = excluded.latest_exam
        WHERE NOT EXISTS (SELECT 1 FROM exams WHERE id = latest_exam
            AND (ordered_at, number) > (coalesce(?, ordered_at), ?))""",
        (record["device"], exam, taken or None, record["number"]),
    )
    return exam


def _later_version(
    connection: Connection, record: ExamRecord, stored: Row, is_current: bool
) -> ExamRecord | None:
    """What should replace the stored exam now that this copy of it has come, or None if nothing should."""
    former: ExamRecord = json.loads(stored["body"])
    added, has_more_notes = _new_corrections(record, stored), len(said_of(record)) > len(said_of(former))
    if any(each["by"] == "station" and each not in _corrections(record) for each in _corrections(former)):
        # The device knows nothing of the station's correction. Only one that it made later outranks it.
        ours = max(each["time"] or [] for each in _corrections(former) if each["by"] == "station")
        is_later = any((each["time"] or [])[:5] > ours for each in added)
        patient = _patient(record if is_later else former)
        merged = _filed_under(record if has_more_notes else former, patient, _corrections(former) + added)
        return merged if added or has_more_notes else None
    if lead := len(_corrections(record)) - len(_corrections(former)) or len(said_of(record)) - len(
        said_of(former)
    ):
        return record if lead > 0 else None
    if not _is_same_patient(_patient(record), stored["patient"]):  # Someone has edited an export.
        query = "SELECT former_patient FROM events WHERE exam = ? AND kind = 'corrected'"
        had_it = any(
            _is_same_patient(_patient(record), was) for (was,) in connection.execute(query, (stored["id"],))
        )
        return None if had_it else record
    # The trend in a device's message can name earlier exams that a saved copy, and the station, lack.
    is_better = (
        record["falls"] != former["falls"] if is_current else record["falls"].keys() > former["falls"].keys()
    )
    return record if is_better else None


def _replace(connection: Connection, stored: Row, record: ExamRecord, source: str) -> set[Owner]:
    """Returns those whose judgement could depend on the exam as it was."""
    exam, is_moved = stored["id"], not _is_same_patient(_patient(record), stored["patient"])
    former_owners = judging.owners_around(connection, exam)
    query = """UPDATE exams SET patient = ?, patient_key = ?, body = ?, first_number = ?,
        version = version + 1 WHERE id = ?"""
    connection.execute(query, (*_patient_and_body(record), first_number(record), exam))
    trace.note(connection, [exam], "corrected" if is_moved else "replaced", source, former=stored)
    if is_moved:  # Whoever saw it, referred it or entered its outcome took it for another patient's.
        marks.put_back(connection, [exam])
        connection.execute("DELETE FROM marked WHERE exam = ?", (exam,))
        connection.execute("UPDATE exams SET outcome = NULL WHERE id = ?", (exam,))
    return former_owners


def _filed_under(
    record: ExamRecord, patient: PatientNumber | None, corrections: list[Correction]
) -> ExamRecord:
    """The device's trend is dropped, since it may compare the exam with another patient's."""
    visit = record["visit"].copy()
    visit.pop("patient", None)
    if patient:
        visit["patient"] = patient
    return record | {"visit": visit, "corrections": corrections, "trend": [], "falls": {}}


def _corrections(record: ExamRecord) -> list[Correction]:
    return record.get("corrections", [])


def _new_corrections(record: ExamRecord, stored: Row) -> list[Correction]:
    known = _corrections(json.loads(stored["body"]))
    return [each for each in _corrections(record) if each not in known]


def _patient(record: ExamRecord) -> PatientNumber | None:
    return record["visit"].get("patient") or None


def _patient_and_body(record: ExamRecord) -> tuple[PatientNumber | None, str | None, str]:
    return _patient(record), queries.patient_key(_patient(record)), json.dumps(record, separators=(",", ":"))


def _is_same_patient(one: PatientNumber | None, other: PatientNumber | None) -> bool:
    return same(one, other) or not (one or other)


def note_contact(connection: Connection, device: str, way: str) -> None:
    connection.execute(
        """INSERT INTO devices (device, contact_at, contact_by) VALUES (?, ?, ?) ON CONFLICT (device)
        DO UPDATE SET contact_at = excluded.contact_at, contact_by = excluded.contact_by""",
        (device, now(), way),
    )


def set_aside(connection: Connection, payload: bytes, source: str, sender: str | None, cause: str) -> None:
    """A message that comes twice is kept once. Of one beyond the size limit, only the start is kept."""
    digest = hashlib.sha256(json.dumps([source, cause]).encode() + payload).hexdigest()
    connection.execute(
        """INSERT OR IGNORE INTO set_aside (digest, time, source, sender, cause, size, payload)
        VALUES (?, ?, ?, ?, ?, ?, ?)""",
        (digest, now(), trace.storable(source), sender, trace.storable(cause), len(payload))
        + (payload[: messages.LARGEST_BYTES],),
    )


def dismiss(connection: Connection, message: int, person: str, with_earlier: bool = False) -> int:
    """Returns how many messages were still open."""
    query = "UPDATE set_aside SET dismissed_by = ? WHERE id BETWEEN ? AND ? AND dismissed_by IS NULL"
    return connection.execute(query, (person, 0 if with_earlier else message, message)).rowcount
