"""Where the cuffs go for an exam, and the screens that have the nurse move them."""

from abi import const
from abi.drivers.buttons import DOWN, START, STOP, UP
from abi.flows.visit import keeping, limbs
from abi.ui.widgets import confirm, next_key

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.exams.types import Exam, Placement
    from abi.types import Steps


def labelled(device: "Device") -> tuple[str, ...]:
    return tuple(cuff["site"] for cuff in device.profile["cuffs"])


def offered(device: "Device", exam: "Exam", visit: "Visit") -> "list[Placement]":
    """The exam's placements, best first: clear of left-out limbs, then by its preference, then by side."""
    sites = limbs.on_chosen_sides(labelled(device), visit)
    found = exam.placements(sites, device.profile["valves"] == "proportional")
    sides = visit.get("sides", {})
    astray = [
        sum(sides.get(limbs.kind_of(site)) == limbs.other(limbs.side_of(site)) for site in each if site)
        for each in found
    ]
    found = exam.arranged(_ranked(found, astray), visit)
    return _ranked(found, [limbs.allowed(each, visit) != each for each in found])


def choose(device: "Device", exam: "Exam", visit: "Visit") -> "Steps[Placement | None]":
    """Have the nurse choose a placement and move the cuffs to it. None if the nurse goes back."""
    device.state = "setup"
    found, usual = offered(device, exam, visit), labelled(device)
    if not found:
        yield from confirm(device, "setup.board_cannot")
        return None
    moved_to, index = device.visit.moved_to, 0
    if moved_to:
        limbs.note_idle_cuffs(moved_to, usual, visit)
    # A cuff that the nurse was told to take off may stay off for as long as its limb is left out.
    is_as_labelled = moved_to is None or tuple(moved_to) == limbs.allowed(usual, visit)
    if found != [usual] or not is_as_labelled:
        key = exam.TOO_FEW_CUFFS.get(len(usual), "setup.move" if found[1:] else "setup.move_one")
        if not (yield from confirm(device, key)):
            return None
        while True:
            shown = limbs.allowed(found[index], visit)
            # Record the move now: the nurse may move the cuffs and never press Start.
            if is_as_labelled and shown != usual:
                keeping.note_cuffs(device, shown)
                is_as_labelled = found[index] == usual
            names = [device.words.text("site." + (site or "off")) for site in shown]
            device.lcd.show(["%d: %s" % (number + 1, name) for number, name in enumerate(names)])
            pressed = yield from next_key(device)
            if pressed == STOP:
                return None
            if pressed == START:
                break
            index = (index + (1 if pressed == DOWN else -1)) % len(found)
        keeping.note_cuffs(device, shown if shown != usual else None)
    for cuff, site, usual_site in zip(device.supervisor.cuffs, found[index], usual):
        cuff.place(site or usual_site)
    return found[index]


def lacks_a_cuff(device: "Device", placement: "Placement", visit: "Visit") -> bool:
    """Whether a limb has been freed since the nurse was told to take its cuff off."""
    wanted = limbs.allowed(placement, visit)
    return any(site and not is_on for site, is_on in zip(wanted, device.visit.moved_to or ()))


def cleared(
    device: "Device", placement: "Placement", visit: "Visit", sound_toes: "list[str] | None" = None
) -> "Steps[Placement | None]":
    """The cuffs that may be powered, or None if the nurse goes back.

    The nurse must press Up to power a cuff that was on a left-out limb, or one on the toe of a wounded leg.
    Each allowed toe is added to `sound_toes`, so that the question comes only once an exam.
    """
    sound_toes = [] if sound_toes is None else sound_toes
    limbs.note_idle_cuffs(placement, labelled(device), visit)
    in_use = list(limbs.allowed(placement, visit))
    for index, site in enumerate(in_use):
        limb = visit.get("cuffs", {}).get(str(index + 1))
        if site and limb:
            pressed = yield from _ask(device, "setup.taken_off", limb, index)
            if pressed == UP:
                del visit["cuffs"][str(index + 1)]
                keeping.keep(device, visit)
        else:
            pressed = UP
        if (
            pressed == UP
            and site
            and limbs.limb_of(site) in visit.get("left_out", ())
            and site not in sound_toes
        ):
            pressed = yield from _ask(device, "setup.sound_toe", site, index)
            if pressed == UP:
                sound_toes.append(site)
        if pressed == STOP:
            return None
        if pressed != UP:
            in_use[index] = None
    return tuple(in_use)


def _ask(device: "Device", key: str, site: str, cuff_index: int) -> "Steps[str]":
    device.state = "setup"
    device.show(key, cuff=cuff_index + 1, limb=device.words.text("site." + site))
    while True:
        pressed = yield from next_key(device)
        if pressed != DOWN:
            return pressed


def _ranked(placements: "list[Placement]", costs: list[int]) -> "list[Placement]":
    """The placements sorted by cost. Ties keep their order, which MicroPython's sort does not promise."""
    return [placements[at] for _, at in sorted(zip(costs, range(len(costs))))]
