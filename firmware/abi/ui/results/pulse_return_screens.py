"""A pulse-return result on the LCD: the leg and its two pressures, then the first exam's result."""

from abi.ui.results import abi_screens, common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record
    from abi.ui.wording import Wording

_STILL_REFERRED = {"abi": None, "category": "refer", "refer": True}


def pages(words: "Wording", record: "Record") -> list[list[str]]:
    result = record["result"]
    earlier = record["visit"].get("earlier", {}).get("legs", {})
    # A good leg on the screen must not hide the other, which was referred.
    others = {side: _STILL_REFERRED for side in earlier if earlier[side]["refer"]}
    first = abi_screens.leg_lines(words, {"legs": dict(others, **result["legs"])})
    for site in common.sites(result)[:: -1 if len(first) > 1 else 1]:
        first.append("%-6s %s" % (words.text("short." + site), common.pressure_text(result["limbs"][site])))
    if not result["legs"]:
        first += words.lines("result.arm_only")
    screens = [first[:3]] + abi_screens.reason_pages(words, result) + abi_screens.earlier_pages(words, record)
    return screens + abi_screens.arm_pages(words, result) + abi_screens.limb_pages(words, result)
