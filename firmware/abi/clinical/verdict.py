"""Does this leg need a closer look, and why?"""

from abi.clinical.index import category_of, index_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Summary = dict[str, Any]

_INDEX_REASONS = {"abnormal": "low_index", "borderline": "borderline_index", "noncompressible": "high_index"}


def judge_leg(ankle: "Summary", arm: "Summary | None", other_ankle: "Summary | None") -> "Summary":
    """`arm` is the higher arm. It and `other_ankle` are None unless they gave a reading."""
    index = index_of(ankle["systolic"], arm["systolic"]) if arm and ankle["status"] == "ok" else None
    category = category_of(index)
    reasons = [_INDEX_REASONS[category]] if category in _INDEX_REASONS else []
    if ankle["status"] != "ok":
        reasons.append(ankle["status"])
    if not arm:
        reasons.append("no_arm_reading")
    elif index is not None and ankle["upstroke_ms"] > max(180, 1.3 * arm["upstroke_ms"]):
        reasons.append("slow_upstroke")
    return {"abi": index, "category": category, "refer": bool(reasons), "reasons": reasons}
