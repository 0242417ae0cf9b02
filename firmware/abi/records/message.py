"""An exam as it is sent to the broker or exported as JSON."""

from abi import const
from abi.clinical.visit.judgement import judgement_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import ExamRecord

FORMAT_VERSION = 3


def format_of(record: "ExamRecord") -> int:
    """The oldest format that can hold the exam, so that a program written for it still reads old exams."""
    visit = record["visit"]
    is_new = "blind" in record or "utc_offset_minutes" in record
    is_new = is_new or any("joins" in correction for correction in record.get("corrections", ()))
    if is_new or record.get("said") or "answers" in visit or "left_out_why" in visit or "walked" in visit:
        return 3
    return 2 if isinstance(visit.get("patient"), str) or record.get("corrections") else 1


def of(record: "ExamRecord") -> dict[str, object]:
    """The message for an exam. Pass a `judged` record, since the triage depends on other exams."""
    triage = record["result"].get("triage") or judgement_of(record)["triage"]
    message: dict[str, object] = {"triage": triage, "format": format_of(record)}
    message.update({key: value for key, value in record.items() if key not in message})
    message["result"] = dict(record["result"], triage=triage)
    return message
