"""The menu behind the Up button."""

from abi import const, stages
from abi.exams import offered_on
from abi.flows.visit import whose
from abi.flows.visit.waiting import until_scan
from abi.ui.widgets import agree, choose, confirm

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.types import Steps

_SCREENS = const(("preferences", "service"))
_STAGES = const(("flows.settings.preferences", "flows.service.service_menu"))


def run(device: "Device", visit: "Visit", item: str = "") -> "Steps[str | None]":
    """Opens at `item`. Returns an exam's name, "answers" to enter the patient's answers, "history", or None.

    The caller opens the history, which a small heap cannot hold beside the menu.
    """
    while True:
        device.state = "menu"
        held = device.visit.visit
        items = tuple(offered_on(device.profile)[1:]) + ("history",) + _SCREENS
        items += (("answers",) if "first" in held else ()) + (("new_patient",) if held else ())
        labels = [device.words.text("menu." + item) for item in items]
        chosen = choose(
            device, device.words.text("menu.title"), labels, items.index(item) if item in items else 0
        )
        index = yield from until_scan(device, chosen)
        if index is None:
            return None
        item = items[index]
        if item == "history":
            return item
        if item in _SCREENS:
            if item != "service" or (yield from _cuffs_are_off(device)):
                yield from stages.enter(_STAGES[_SCREENS.index(item)]).run(device)
            continue
        if item == "new_patient":
            if (yield from whose.forget(device)):
                return None
        elif item not in ("exercise", "answers"):
            if (yield from whose.begin(device, visit, True)):
                return item
        elif "first" not in held:
            yield from confirm(device, "menu.needs_resting")
        elif (yield from whose.resume(device, visit, True)):
            return item


def _cuffs_are_off(device: "Device") -> "Steps[bool]":
    """With a limb left out, ask that the cuffs be taken off: the service tools inflate all of them."""
    if not device.visit.visit.get("left_out"):
        return True
    return (yield from agree(device, "visit.before_service"))
