"""The printed report: the head and foot that every exam shares, around the exam's own part."""

from abi.cuffs.supervisor import AlarmError
from abi.drivers.escpos import BOLD, COLUMNS, TALL, EscPosPrinter, PaperOutError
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
    try:
        yield from printer.begin()
        yield from _head(paper, record)
        yield from device.load("ui.results.%s_paper" % record["result"]["exam"].replace("-", "_")).body(
            paper, record
        )
        yield from _foot(paper)
    except PaperOutError:
        raise AlarmError("paper_out")


def _head(paper: Paper, record: "Record") -> "Task":
    words = paper.words
    yield from paper.text(words.text("paper_title." + record["result"]["exam"].replace("-", "_")), TALL, True)
    yield from paper.gap()
    number = words.text("paper.number", number=record["number"] or "-")
    time = "%04d-%02d-%02d %02d:%02d" % tuple(record["time"][:5]) if record["time"] else ""
    yield from paper.row(number, time)
    if "patient" in record["visit"]:
        yield from paper.say("paper.patient", patient=record["visit"]["patient"])
    yield from paper.gap()
    name = words.text("paper.name") + " "
    yield from paper.text(name + "_" * (COLUMNS - len(name)))
    if not record["calibrated"]:
        yield from paper.gap()
        yield from paper.stress("paper.uncalibrated")


def _foot(paper: Paper) -> "Task":
    yield from paper.gap()
    yield from paper.text(paper.words.text("paper.not_certified"), BOLD, True)
    for _ in range(_TEAR_OFF_LINES):
        yield from paper.gap()
