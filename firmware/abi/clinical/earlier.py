"""What a follow-up knows of the exam before it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Result = dict[str, Any]

# After exercise a fall beyond either is abnormal (ACC/AHA; unconfirmed against its source).
EXERCISE_INDEX_FALL_PERCENT = 20
EXERCISE_ANKLE_FALL_MMHG = 30
_URGENT_BELOW = 0.5  # NICE: no compression, and urgent referral.


def digest(result: "Result") -> "Result":
    return {
        "exam": result["exam"],
        "limbs": {site: {"systolic": limb["systolic"]} for site, limb in result["limbs"].items()},
        "legs": {
            side: {key: leg[key] for key in ("abi", "category", "refer", "reasons")}
            for side, leg in result["legs"].items()
        },
    }


def higher_arm(limbs: "Result") -> "str | None":
    """Of those that gave a reading."""
    read = [site for site in sorted(limbs) if site.endswith("_arm") and limbs[site]["systolic"]]
    return max(read, key=lambda site: limbs[site]["systolic"]) if read else None


def is_urgent(leg: "Result") -> bool:
    """The limit is for an ankle at rest."""
    at_rest = leg["abi"] is not None and "index_fall_percent" not in leg
    return bool(leg.get("urgent")) or "no_pulse" in leg["reasons"] or (at_rest and leg["abi"] < _URGENT_BELOW)


def with_findings(first: "Result", legs: "Result") -> "Result":
    """The first exam's legs, and whatever a follow-up has found in them since."""
    first = dict(first)
    for side, leg in legs.items():
        if leg["refer"]:
            known = first.get(side) or {"abi": None, "category": "no_reading", "reasons": []}
            reasons = known["reasons"] or ["referred_earlier"]
            first[side] = dict(known, refer=True, reasons=reasons, urgent=is_urgent(known) or is_urgent(leg))
    return first


def keep_referrals(legs: "Result", earlier: "Result | None") -> None:
    """A stiff wall fools the second test as it did the first, so a better number clears no leg."""
    for side, leg in legs.items():
        if earlier and not leg["refer"] and earlier["legs"].get(side, {}).get("refer"):
            leg["refer"], leg["reasons"] = True, ["referred_earlier"]


def note_falls(result: "Result", resting: "Result | None") -> None:
    """Give each leg its falls after exercise, None where either exam has no number, and refer it for them."""
    for side, leg in result["legs"].items():
        ankle = side + "_ankle"
        index_fall = ankle_fall = None
        if resting and side in resting["legs"]:
            before, after = resting["legs"][side]["abi"], leg["abi"]
            if before and after:
                # In whole numbers, as the paper shows them, so that it never contradicts its own limit.
                index_fall = (200 * round(100 * (before - after)) // round(100 * before) + 1) // 2
            before, after = resting["limbs"][ankle]["systolic"], result["limbs"][ankle]["systolic"]
            if before and after:
                ankle_fall = (round(10 * (before - after)) + 5) // 10
        leg["index_fall_percent"], leg["ankle_fall_mmhg"] = index_fall, ankle_fall
        if (index_fall or 0) > EXERCISE_INDEX_FALL_PERCENT or (ankle_fall or 0) > EXERCISE_ANKLE_FALL_MMHG:
            leg["refer"], leg["reasons"] = True, ["exercise_fall"] + leg["reasons"]
