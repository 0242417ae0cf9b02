"""A stepped result on the LCD: both legs and their probability of disease, the reasons, then every limb."""

from abi.drivers.hd44780 import COLUMNS, ROWS
from abi.ui.layout import spread
from abi.ui.results import abi_screens, common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record
    from abi.ui.wording import Wording


def as_shown(result: "Record") -> "Record":
    """The result with each leg's index, of whichever kind, where the ABI's screens and paper look for it."""
    legs = {}
    for side, leg in result["legs"].items():
        legs[side] = shown = dict(leg, kind="abi")
        for key in ("finger_toe_index", "wrist_ankle_index"):
            if leg["abi"] is None and key in leg:
                shown.update({"abi": leg[key], "kind": key, "category": leg["step_category"]})
    return dict(result, legs=legs)


def percent(limb: "Record") -> str:
    return common.whole(100 * limb["disease_probability"]) + "%"


def rated_sites(result: "Record") -> list[str]:
    return [site for site in common.sites(result) if result["limbs"][site]["disease_probability"] is not None]


def pages(words: "Wording", record: "Record") -> list[list[str]]:
    result = as_shown(record["result"])
    limbs = abi_screens.limb_pages(words, result)
    if result["legs"]:
        kinds = sorted([leg["kind"] for leg in result["legs"].values()])
        first = abi_screens.leg_lines(words, result) + [words.text("steps." + kinds[-1])]
    else:
        first = limbs[-1][: ROWS - 1]
    return [first] + abi_screens.reason_pages(words, result) + _probability_pages(words, result) + limbs


def _probability_pages(words: "Wording", result: "Record") -> list[list[str]]:
    pages = []
    for site in rated_sites(result):
        limb = result["limbs"][site]
        line = spread(words.text("site." + site), percent(limb), COLUMNS)
        pages.append([line] + words.lines("steps.probability") + [words.text("steps." + limb["densities"])])
    return pages
