"""The toe-brachial index. Calcification spares the toes, so it holds where an ankle cannot be compressed."""

from abi.clinical import abi
from abi.clinical.earlier import higher_arm, keep_referrals
from abi.clinical.index import TOE_ABNORMAL_UP_TO, index_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Steps

    Result = dict[str, Any]

# A damped toe reads up to 0.1 too high. These were set on simulated patients only.
_UNSURE_UP_TO = 0.805
_SLOWER, _FAR_SLOWER = 1.1, 1.7  # the toe's upstroke over the arm's
_RACING = 105  # beats a minute, from which even a healthy upstroke is blunt


class Analysis(abi.Analysis):
    def __init__(self, sites: "tuple[str, ...]", options: "Result") -> None:
        """The published methods' thresholds belong to arm cuffs, so the setting is passed over."""
        super().__init__(sites, dict(options, method="default"))
        self._earlier = options.get("earlier")

    def finish(self) -> "Steps[Result]":
        result = yield from super().finish()
        limbs = result["limbs"]
        arm = higher_arm(limbs)
        legs = {
            side: _leg(limbs[side + "_toe"], limbs[arm] if arm else None)
            for side in ("right", "left")
            if side + "_toe" in limbs
        }
        keep_referrals(legs, self._earlier)
        result.update({"exam": "toe", "legs": legs})
        return result


def _leg(toe: "Result", arm: "Result | None") -> "Result":
    """The index stands under "tbi", so that nothing can take it for an ankle's."""
    index, category = None, "no_reading"
    reasons = ([] if toe["status"] == "ok" else [toe["status"]]) + ([] if arm else ["no_arm_reading"])
    if arm and not reasons:
        index = index_of(toe["systolic"], arm["systolic"])
        category = "abnormal" if index < TOE_ABNORMAL_UP_TO + 0.005 else "normal"
        if category == "abnormal":
            reasons.append("low_toe_index")
        elif _is_slow(toe, arm, index):
            reasons.append("slow_upstroke")
    return {"abi": None, "tbi": index, "category": category, "refer": bool(reasons), "reasons": reasons}


def _is_slow(toe: "Result", arm: "Result", index: float) -> bool:
    slowness = toe["upstroke_ms"] / arm["upstroke_ms"]
    if index < _UNSURE_UP_TO:
        return bool(slowness > _SLOWER)
    return bool(slowness > _FAR_SLOWER and arm["pulse_rate"] < _RACING)
