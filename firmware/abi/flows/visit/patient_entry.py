"""A patient's number from the keys, and what erasing the history does to the held visit."""

from abi import const
from abi.flows.visit import keeping, listening
from abi.flows.visit.limbs import cautions
from abi.flows.visit.scans import patient_format
from abi.flows.visit.waiting import until_scan
from abi.records import wristband
from abi.records.patient_number import text_of
from abi.ui.widgets import confirm, enter_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.device import Device
    from abi.records.types import PatientNumber
    from abi.types import Steps

_KEYED_DIGITS = const(8)
_NHS_DIGITS = const(10)


def key_in(device: "Device", title: str, present: "PatientNumber | None") -> "Steps[PatientNumber | None]":
    """A keyed patient number: 0 for none, None if given up or refused. An NHS number comes as text."""
    is_nhs, digits = patient_format(device) == "nhs", text_of(present)
    length = _NHS_DIGITS if is_nhs else _KEYED_DIGITS
    value = int(digits) if digits.isdigit() and len(digits) <= length else 0
    number = yield from enter_number(device, title, value, length, not is_nhs)
    if not (is_nhs and number):
        return number
    try:
        return wristband.in_format("%010d" % number, "nhs")
    except wristband.RefusedError as error:
        listening.refuse(device, error.refusal)
        return None


def enter_patient(
    device: "Device", title: str, present: "PatientNumber" = ""
) -> "Steps[PatientNumber | None]":
    """A keyed or scanned number for the history's tools. Empty for none; None if refused or given up."""
    held, state = device.visit, device.state
    interruptions, refusal = held.interruptions, held.refusal
    device.state = "patient_number"  # The one screen of the history that takes a scan.
    number = yield from until_scan(device, key_in(device, title, present))
    device.state, heard, held.heard = state, held.heard, None
    if heard:
        # A scan for the history says nothing of whose exam is next, so an earlier refusal stands.
        held.refusal = refusal
    elif held.refusal and held.interruptions != interruptions:
        yield from confirm(device, "visit.number_refused", detail=device.words.text("visit." + held.refusal))
    return heard or (None if number is None else number or "")


def erased(device: "Device") -> None:
    """After the history is erased, drop the visit's number and exams, but keep its left-out limbs."""
    device.visit.open_visits, device.visit.unseen = {}, False
    keeping.amend(device, cautions(device.visit.visit))
