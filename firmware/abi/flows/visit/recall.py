"""What the history knows of a visit. Every finding on the device comes through here.

With the history and the judgement this is the largest stage. A small heap has room for little beside it.
"""

from abi import const
from abi.clinical.visit import grouping, judgement, offers
from abi.clinical.visit.answers import answers_of, left_out_of
from abi.clinical.visit.resting import resting
from abi.flows.hurry import hurried
from abi.flows.visit import limbs
from abi.records import linking, visits
from abi.records.history import History
from abi.records.store import DamagedError

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from abi.clinical.visit.types import ExamRecord, OfferName, Visit
    from abi.device import Device
    from abi.flows.visit.types import SoFar
    from abi.types import Steps, Task

# Any other offer would tell a blinded operator that a leg is in doubt.
_BLIND_OFFERS: "tuple[OfferName, ...]" = ("again", "other_leg")


def so_far(device: "Device", visit: "Visit") -> "Steps[SoFar]":
    exams = yield from exams_before(device, visit)
    at_rest = resting(exams)
    if at_rest:
        left_out = list(left_out_of(exams)) + visit.get("left_out", [])
        at_rest["next_leg"] = offers.next_leg(exams, left_out)
    found: SoFar = {"resting": at_rest, "answers": answers_of(exams)}
    if exams and device.visit.is_untimed(visit.get("first")):
        latest = exams[-1]
        found["untimed"] = {
            "number": latest["number"],
            "time": latest["time"],
            "has_concern": has_concern(exams),
        }
    return found


def has_concern(exams: "Sequence[ExamRecord]") -> bool:
    """Whether a visit has any level but "none". Its last paper counts too, as that knew of earlier visits."""
    triages = [judgement.judge(exams)["triage"]] + grouping.said_of(exams[-1])[-1:]
    return any(triage["level"] != "none" for triage in triages)


def latest_of(device: "Device", visit: "Visit") -> "Steps[tuple[ExamRecord, list[str] | None] | None]":
    """The visit's latest exam, whole, and the answers so far. None if that exam cannot be read."""
    exams = yield from exams_before(device, visit)
    try:
        return History(device.flash).get(exams[-1]["number"] or 0), answers_of(exams)
    except (DamagedError, IndexError):
        return None


def exams_before(device: "Device", visit: "Visit") -> "Steps[list[ExamRecord]]":
    """The earlier exams of this visit, oldest first, with those that could not be stored."""
    coming = judgement.unstored({"exam": "abi", "limbs": {}, "legs": {}, "traces": {}}, visit)
    exams = yield from hurried(device, linking.exams_of(History(device.flash), coming))
    return exams[:-1] + device.visit.unstored


def judged(
    device: "Device", record: "ExamRecord", unstored: "Sequence[ExamRecord]" = ()
) -> "Steps[ExamRecord]":
    """A copy for the screen and the paper, with its visit's judgement and what to offer next.

    `unstored` are the visit's exams that the flash refused.
    The copy's "blind" follows the setting, so that a study's results can be read once that is switched off.
    """
    try:
        history = History(device.flash)
        exams = yield from hurried(device, linking.exams_of(history, record))
        rows = yield from hurried(device, visits.earlier_rows(history, record, exams))
    except (OSError, MemoryError):
        if "first" in record["visit"]:  # Without the visit's other exams the level could be too low.
            raise
        exams, rows = [record], []
    exams[-1:] = list(unstored) + [record]
    shown, is_blind = judgement.judged(exams, rows), device.settings.get("blind") == "on"
    is_proportional = device.profile["valves"] == "proportional"
    one_leg_cuff = "leg" in limbs.lone_sides([cuff["site"] for cuff in device.profile["cuffs"]])
    found = offers.offers(exams, shown["judgement"], is_proportional, one_leg_cuff)
    shown["offers"] = [offer for offer in found if offer["name"] in _BLIND_OFFERS or not is_blind]
    for offer in shown["offers"]:
        sides = offers.sides_for(offer, record) if one_leg_cuff else None
        if sides:
            offer["sides"] = sides
    shown.pop("blind", None)
    if is_blind:
        shown["blind"] = True
    return shown


def judge_latest_again(device: "Device") -> "Task":
    """After a correction or a change of settings, for the latest exam's screen and paper."""
    held, before = device.visit, device.record
    if not (before and before["number"]):
        return
    unstored = held.unstored if held.visit.get("first") == grouping.first_number(before) else ()
    try:
        shown = yield from judged(device, History(device.flash).get(before["number"]), unstored)
    except DamagedError:
        return  # The stored exam is damaged, so the copy in memory stays on show.
    if device.record is before:
        device.record = shown
