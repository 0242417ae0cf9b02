"""The printed report: the head and foot that every exam shares, around the exam's own part."""

from abi.cuffs.supervisor import AlarmError
from abi.drivers.escpos import BOLD, COLUMNS, TALL, EscPosPrinter, PaperOutError
from abi.ui import trend
from abi.ui.dates import time_text
from abi.ui.paper import Paper
from abi.ui.wording import Wording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Record, Task

_TEAR_OFF_LINES = 3


def job(device: "Device", record: "Record") -> "Task":
    printer = EscPosPrinter(device.profile["printer"])
    paper = Paper(printer, Wording(device.words.language))
    exam = record["result"]["exam"].replace("-", "_")
    try:
        yield from printer.begin()
        rows = yield from trend.find(device.flash, record)
        falls = trend.falls(rows, record)
        yield from paper.text(paper.words.text("paper_title." + exam), TALL, True)
        yield from _head(paper, record, falls)
        own = device.load("ui.results.%s_paper" % exam)
        yield from own.body(paper, record)
        if rows:
            yield from trend.table(paper, rows)
        own_lines = own.code_lines(record["result"]) if hasattr(own, "code_lines") else []
        paper.words.forget()
        code = device.load("ui.result_code")
        yield from code.draw(paper, code.text(paper.words, record, falls, own_lines))
        yield from _foot(paper)
    except PaperOutError:
        raise AlarmError("paper_out")


def _head(paper: Paper, record: "Record", falls: list[tuple[str, float]]) -> "Task":
    words = paper.words
    yield from paper.gap()
    yield from paper.row(
        words.text("paper.number", number=record["number"] or "-"), time_text(record["time"])
    )
    if "patient" in record["visit"]:
        yield from paper.say("paper.patient", patient=record["visit"]["patient"])
    yield from paper.gap()
    name = words.text("paper.name") + " "
    yield from paper.text(name + "_" * (COLUMNS - len(name)))
    if not record["calibrated"]:
        yield from paper.gap()
        yield from paper.stress("paper.uncalibrated")
    if falls:
        yield from paper.heading("paper.fall_heading")
        for side, fall in falls:
            yield from paper.say("paper.fall", leg=words.text("site." + side), fall="%.2f" % fall)
        yield from paper.stress("paper.fall_advice")


def _foot(paper: Paper) -> "Task":
    yield from paper.text(paper.words.text("paper.scan"), centred=True)
    yield from paper.gap()
    yield from paper.text(paper.words.text("paper.not_certified"), BOLD, True)
    for _ in range(_TEAR_OFF_LINES):
        yield from paper.gap()
