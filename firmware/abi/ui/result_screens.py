"""A result on the LCD, page by page, and the exams that it calls for next."""

from abi.drivers.buttons import DOWN, START, UP
from abi.drivers.hd44780 import ROWS
from abi.ui.widgets import confirm, next_key

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Record, Steps
    from abi.ui.wording import Wording


def run(device: "Device", visit: "Record") -> "Steps[str | None]":
    """Show the latest result. Returns the follow-up exam that the nurse accepts, and fills in its visit."""
    record = device.record
    assert record is not None
    device.state = "result"
    pressed = yield from browse(device, record)
    device.result_on_screen = False
    if pressed == START:
        device.state = "offer"
        for exam in device.load("exams.follow_up").offers(record["result"]):
            if (yield from confirm(device, "offer." + exam)):
                visit.update(device.load("exams.follow_up").visit_after(record))
                return str(exam)
    return None


def browse(device: "Device", record: "Record") -> "Steps[str]":
    """Up turns the page and Down prints. Returns the button that ended it."""
    screens = pages(device.words, record)
    page = 0
    while True:
        device.lcd.show(screens[page])
        pressed = yield from next_key(device)
        if pressed == UP:
            page = (page + 1) % len(screens)
        elif pressed == DOWN:
            device.print_job = device.print_job or device.load("ui.report").job(device, record)
        else:
            return pressed


def pages(words: "Wording", record: "Record") -> list[list[str]]:
    """The exam's own pages. The first has three lines, and the buttons or a warning below them."""
    result = record["result"]
    module = __import__(
        "abi.ui.results.%s_screens" % result["exam"].replace("-", "_"), None, None, ("pages",)
    )
    screens: list[list[str]] = module.pages(words, record)
    first = screens[0]
    first += [""] * (ROWS - 1 - len(first))
    first.append(words.text("result.keys" if record["calibrated"] else "result.uncalibrated"))
    return screens
