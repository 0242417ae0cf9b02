"""A result after exercise on the LCD: the ABI's pages, and each leg's change from rest."""

from abi.ui.results import abi_screens, common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record
    from abi.ui.wording import Wording


def pages(words: "Wording", record: "Record") -> list[list[str]]:
    result = record["result"]
    changes = [words.text("exercise.change")]
    for side in common.sides(result):
        changes.append("%s %6s %9s" % ((words.text("result." + side),) + change_texts(result["legs"][side])))
    screens = abi_screens.pages(words, record)
    return screens[:1] + [changes] + screens[1:]


def change_texts(leg: "Record") -> tuple[str, str]:
    """Of the index, and of the ankle's pressure."""
    index, ankle = leg["index_fall_percent"], leg["ankle_fall_mmhg"]
    return "--" if index is None else "%+d%%" % -index, "--" if ankle is None else "%+d mmHg" % -ankle
