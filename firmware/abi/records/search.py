"""Finding a patient's exams in the history, an entry a frame. It needs none of the code that judges them."""

from abi import const
from abi.records.patient_number import same

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.records.history import History
    from abi.records.types import PatientNumber
    from abi.types import Steps


def numbers_of(
    history: "History", patient: "PatientNumber", after: int = 0, before: "int | None" = None
) -> "Steps[list[int]]":
    """The numbers of the patient's exams, oldest first."""
    numbers: set[int] = set()
    end = before or history.last + 1
    for start in [start for start in history.starts if history.start_of(after) <= start < end]:
        yield from _collect(history, start, patient, numbers)
    return sorted(number for number in numbers if after < number < end)


def _collect(history: "History", start: int, patient: "PatientNumber", numbers: set[int]) -> "Steps[None]":
    """Add the patient's exams in one file to `numbers`. An exam's last entry says whose it is."""
    for entry in history.entries(start):
        (numbers.add if same(entry.patient, patient) else numbers.discard)(entry.number)
        yield
