"""The stepped exam's indices and verdict for each leg."""

from abi.clinical.index import ABNORMAL_UP_TO, TOE_ABNORMAL_UP_TO, index_of
from abi.clinical.verdict import judge_leg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Summary = dict[str, Any]

# The leg's part, the hand's, the index's key, and up to where it is abnormal. The paper reads both like the
# ABI, but a healthy toe's pressure is below a finger's, so the toe-brachial limit is borrowed for it.
STEP_INDICES = (
    ("ankle", "wrist", "wrist_ankle_index", ABNORMAL_UP_TO),
    ("toe", "finger", "finger_toe_index", TOE_ABNORMAL_UP_TO),
)
_PROBABLE_FROM = 0.7


def judge_legs(limbs: "dict[str, Summary]", waves: "dict[str, Summary]") -> "dict[str, Summary]":
    """The probability of disease can refer a leg, but only an index can clear one."""
    read = {site: dict(limbs[site], **waves[site]) for site in waves}
    legs = {}
    for side, other in (("right", "left"), ("left", "right")):
        cuffs = [limbs[side + part] for part in ("_ankle", "_foot", "_toe") if side + part in limbs]
        if not cuffs:
            continue
        ankle, arm = side + "_ankle", _higher(read, "arm", "systolic")
        leg: "Summary" = {"abi": None, "category": "no_reading", "reasons": []}
        if arm and ankle in limbs:
            leg = judge_leg(read.get(ankle, limbs[ankle]), arm, read.get(other + "_ankle"))
        indexed = _add_indices(leg, side, read) or leg["abi"] is not None
        reasons = leg["reasons"]
        for cuff in cuffs:
            if cuff["status"] != "ok" and cuff["status"] not in reasons:
                reasons.append(cuff["status"])
        if max([cuff["disease_probability"] or 0 for cuff in cuffs]) > _PROBABLE_FROM - 0.005:
            reasons.append("flat_oscillogram")
        if not (indexed or reasons):
            reasons.append("no_arm_reading")
        leg["refer"] = bool(reasons)
        legs[side] = leg
    return legs


def _higher(read: "dict[str, Summary]", part: str, key: str) -> "Summary | None":
    both = [limb for site, limb in read.items() if site.endswith("_" + part)]
    return max(both, key=lambda limb: limb[key]) if both else None


def _add_indices(leg: "Summary", side: str, read: "dict[str, Summary]") -> bool:
    """Ratios of the pressures of greatest oscillation, which the paper calls the mean pressures."""
    added = False
    for part, hand_part, key, abnormal_up_to in STEP_INDICES:
        limb, hand = read.get(side + "_" + part), _higher(read, hand_part, "envelope_peak_mmhg")
        if limb and hand:
            added = True
            leg[key] = index_of(limb["envelope_peak_mmhg"], hand["envelope_peak_mmhg"])
            if leg[key] < abnormal_up_to + 0.005 and "low_step_index" not in leg["reasons"]:
                leg["reasons"].append("low_step_index")
    return added
