"""Printing an exam's papers. It runs in the background, as the device's `print_job`."""

from abi import const, stages
from abi.cuffs.supervisor import AlarmError
from abi.drivers.escpos import DOT_ROW_MS, EscPosPrinter, PaperOutError
from abi.report.paper import sheet
from abi.ui.paper import Paper

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import ExamRecord
    from abi.device import Device
    from abi.exams.types import ExamPaper
    from abi.types import Task

# This file exists while a sheet is being printed, so that the next job knows if that sheet was cut short.
_MARKER = const("printing")


def job(device: "Device", record: "ExamRecord", clinician: bool = False) -> "Task":
    """Print the patient's slip or the `clinician`'s part. The setting "print" can ask for both."""
    row_ms = round(device.settings.get("printer_row_ms", DOT_ROW_MS))
    printer = EscPosPrinter(device.profile["printer"], row_ms)
    paper, exam = Paper(printer, device.words.copy()), record["result"]["exam"].replace("-", "_")
    try:
        yield from printer.begin()
        if _MARKER in device.flash.names():
            yield from sheet.cut_off(Paper(printer, paper.words))
        device.flash.mark(_MARKER, True)
        if not clinician:
            yield from _slip(paper, record, exam)
        if clinician or device.settings.get("print") == "both":
            exam_paper: ExamPaper = stages.load("exams.%s.paper" % exam)
            yield from stages.load("report.paper.clinician_part").whole(paper, record, exam_paper.body)
        yield from printer.finish()
    except PaperOutError:
        raise AlarmError("paper_out")
    device.flash.mark(_MARKER, False)


def _slip(paper: Paper, record: "ExamRecord", exam: str) -> "Task":
    yield from sheet.head(paper, record)
    yield from stages.load("report.paper.patient_part").body(paper, record)
    screens, code = stages.load("exams.%s.screens" % exam), stages.load("report.paper.result_code")
    exam_lines = screens.code_lines(paper.words, record) if hasattr(screens, "code_lines") else []
    yield from code.draw(paper, code.text(paper.words, record, exam_lines))
    yield from sheet.foot(paper)
