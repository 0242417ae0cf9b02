"""Giving a device the next patient's number, and correcting a stored exam's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from abi.drivers.console import FIELD_END, UNREADABLE
from abi.records import patient_number
from abi_tools.board.link import Link
from abi_tools.errors import UserError

_SEARCH_S = 60  # A correction may go through the whole history.
_LONGEST_CODE = 1000  # Far more than a wristband holds, and less than a request may.


@dataclass
class Corrected:
    number: int
    was: str
    """Empty if it had none."""
    changed: bool
    visit: list[int]
    """All exams of its visit."""


def parse(text: str) -> str:
    try:
        return patient_number.parse(text)
    except ValueError as error:
        raise UserError(str(error)) from None


def give(link: Link, text: str) -> str:
    """Takes a number or a wristband's whole code, and returns the number as the device has it.

    A bad one is sent too, since only a refusal makes the device drop the last patient's number.
    """
    code = "".join(each if " " <= each <= "~" or each == FIELD_END else UNREADABLE for each in text.strip())
    return str(link.ask_checked("patient " + code[:_LONGEST_CODE])["patient"])


def correct_each(link: Link, numbers: Iterable[int], text: str | None) -> Iterator[Corrected]:
    """None removes the patient's number."""
    ending = "" if text is None else " " + parse(text)
    for number in numbers:
        reply = link.ask_checked(f"correct {number}{ending}", _SEARCH_S)
        yield Corrected(number, patient_number.text_of(reply["was"]), reply["changed"], reply["visit"])
