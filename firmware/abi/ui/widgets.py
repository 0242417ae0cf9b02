"""What every dialogue is made of. Start accepts, Stop goes back, Up and Down move."""

from abi.drivers.buttons import DOWN, START, STOP, UP
from abi.drivers.hd44780 import ROWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.device import Device
    from abi.types import Steps


def next_key(device: "Device") -> "Steps[str]":
    yield
    while device.key is None:
        yield
    return device.key


def confirm(device: "Device", key: str, **values: object) -> "Steps[bool]":
    """Show a screen until Start (True) or Stop (False)."""
    device.show(key, **values)
    while True:
        pressed = yield from next_key(device)
        if pressed in (START, STOP):
            return pressed == START


def choose(device: "Device", title: str, labels: list[str], index: int = 0) -> "Steps[int | None]":
    """A scrolling list under a title. A label has 19 columns."""
    visible = ROWS - 1
    while True:
        first = max(0, min(index - 1, len(labels) - visible))
        rows = range(first, min(len(labels), first + visible))
        device.lcd.show([title] + [(">" if row == index else " ") + labels[row] for row in rows])
        pressed = yield from next_key(device)
        if pressed in (START, STOP):
            return index if pressed == START else None
        index = (index + (1 if pressed == DOWN else -1)) % len(labels)


def enter_number(device: "Device", title: str, value: int, length: int) -> "Steps[int | None]":
    """Digit by digit: Up and Down change one, Start goes on, Stop goes back and at last gives up."""
    digits = [value // 10**power % 10 for power in range(length - 1, -1, -1)]
    at = 0
    while 0 <= at < length:
        text = "".join(str(digit) for digit in digits)
        device.lcd.show([title, "  " + text, " " * (2 + at) + "^", device.words.text("home.digit_keys")])
        pressed = yield from next_key(device)
        if pressed in (UP, DOWN):
            digits[at] = (digits[at] + (1 if pressed == UP else -1)) % 10
        else:
            at += 1 if pressed == START else -1
    return int(text) if at == length else None
