"""The triage levels, and the reasons that ask for each. docs/triage.md explains every code."""

from abi import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Collection

    from abi.clinical.visit.triage_types import Triage, TriageLevel, TriageReason

# Each level outranks those after it.
LEVELS: "tuple[TriageLevel, ...]" = ("today", "soon", "repeat", "routine", "none")
# The reasons for each level but "none", in the order of LEVELS.
REASONS: "tuple[tuple[TriageReason, ...], ...]" = (
    (
        "sudden_cold",
        "threatened_leg",
        "severe_leg",
        "pulseless_leg",
        "extreme_pressure",
        "very_low_pressure",
        "very_slow_pulse",
        "very_fast_pulse",
    ),
    (
        "referred_leg",
        "wound",
        "rest_pain",
        "unread_leg",
        "significant_fall",
        "very_high_pressure",
        "irregular_rhythm",
    ),
    ("check_cuffs", "nothing_read", "unjudged_leg", "doubtful_reference"),
    (
        "leg_left_out",
        "toe_needed",
        "exercise_needed",
        "borderline_leg",
        "high_pressure",
        "low_pressure",
        "arms_differ",
        "weak_arm",
        "slow_pulse",
        "fast_pulse",
    ),
)
REPEAT_REASONS = REASONS[LEVELS.index("repeat")]
SETTLED_BY_A_READING = REPEAT_REASONS + (
    "unread_leg",
    "leg_left_out",
    "toe_needed",
    "exercise_needed",
    "borderline_leg",
)
# Each row holds the grades of one finding, worst first. Only the worst that was found is named.
_GRADES: "tuple[tuple[TriageReason, ...], ...]" = (
    ("extreme_pressure", "very_high_pressure", "high_pressure"),
    ("very_low_pressure", "low_pressure"),
    ("very_slow_pulse", "slow_pulse"),
    ("very_fast_pulse", "fast_pulse"),
    ("check_cuffs", "nothing_read", "unjudged_leg"),
)


def ranked(found: "Collection[TriageReason]", floor: "Triage | None" = None) -> "Triage":
    """The level that the reasons ask for. `floor` is a triage whose level and reasons must stand as well."""
    found = list(found) + (floor["reasons"] if floor else [])
    for grades in _GRADES:
        lesser = [why for why in grades if why in found][1:]
        found = [why for why in found if why not in lesser]
    ranks = [rank for rank, group in enumerate(REASONS) if any(why in found for why in group)]
    ranks.append(LEVELS.index(floor["level"] if floor else "none"))
    reasons = [why for group in REASONS for why in group if why in found]
    # The floor may hold reasons from newer firmware, which are kept.
    reasons += [why for why in found if why not in reasons]
    return {"level": LEVELS[min(ranks)], "reasons": reasons, "emergency": "sudden_cold" in reasons}
