"""Judging a stored exam with its visit and its patient's earlier visits. Each step reads one entry."""

from abi import const
from abi.clinical.visit import grouping, judgement, trend
from abi.records.linking import exams_of
from abi.records.patient_number import same
from abi.records.store import DamagedError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from abi.clinical.visit.types import ExamRecord, TrendRow
    from abi.records.history import History
    from abi.types import Steps


def judged(
    history: "History", record: "ExamRecord", unstored: "Sequence[ExamRecord]" = ()
) -> "Steps[ExamRecord]":
    """`judgement.judged` for an exam. Later exams play no part, so that a reprint is the same paper.

    `unstored` are the visit's exams before it that the flash refused.
    """
    exams = yield from exams_of(history, record)
    exams[-1:] = list(unstored) + [record]
    return judgement.judged(exams, (yield from earlier_rows(history, record, exams)))


def earlier_rows(
    history: "History", record: "ExamRecord", exams: "Sequence[ExamRecord]" = ()
) -> "Steps[list[TrendRow]]":
    """A row for each of the patient's exams in the latest visits before the one of `exams`."""
    patient, kinds = record["visit"].get("patient"), trend.kinds_of(exams or [record])
    first = grouping.first_number(record) or history.last + 1
    starts = [start for start in history.starts if start < first and patient]
    rows: list[TrendRow] = []
    # One visit more than is compared, since the oldest may have begun in the file before.
    while starts and any(len(trend.by_visit(rows, kind)) <= trend.EARLIER_VISITS for kind in kinds):
        in_file: dict[int, TrendRow] = {}
        for entry in history.entries(starts.pop()):
            in_file.pop(entry.number, None)  # A correction may have taken the exam from this patient.
            if same(entry.patient, patient) and entry.number < first:
                try:
                    row = trend.row_of(entry.record(brief=True))
                    if (row["number"] or 0) < first:  # Otherwise a correction has moved it into this visit.
                        in_file[entry.number] = row
                except DamagedError:
                    pass
            yield
        rows = [in_file[number] for number in sorted(in_file)] + rows
    return rows
