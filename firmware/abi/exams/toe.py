"""The toe exam: the ABI exam's protocol, with each ankle's cuff changed for one on the great toe."""

from abi.exams import abi

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.types import Record

ASKS = ()
run = abi.run


def placements(sites: tuple[str, ...], proportional: bool) -> "list[tuple[str | None, ...]]":
    if not proportional:  # A fixed bleed that suits an arm empties a toe's cuff in five beats.
        return []
    if len(sites) > 2:
        return [tuple(site.replace("ankle", "toe") for site in sites)]
    arm = [site for site in sites if site.endswith("_arm")][0]
    return [tuple(arm if site == arm else side + "_toe" for site in sites) for side in ("right", "left")]


def arranged(offered: "list[tuple[str | None, ...]]", visit: "Record") -> "list[tuple[str | None, ...]]":
    """With one toe cuff, the leg that the first exam measured comes first."""
    sides = visit.get("earlier", {}).get("legs", ())
    return sorted(
        offered, key=lambda each: (not any(side + "_toe" in each for side in sides), offered.index(each))
    )


def analysis(sites: tuple[str, ...], options: "Record") -> "Any":
    from abi.clinical.toe import Analysis

    return Analysis(sites, options)
