"""The ABI exam again after exercise: more flow makes a narrowing cost pressure that it did not at rest."""

from abi.clinical import abi
from abi.clinical.earlier import keep_referrals, note_falls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Steps

    Result = dict[str, Any]


class Analysis(abi.Analysis):
    def __init__(self, sites: "tuple[str, ...]", options: "Result") -> None:
        super().__init__(sites, dict(options, height_cm=None))  # The wave speed's limits are for rest too.
        self._resting = options.get("earlier")

    def finish(self) -> "Steps[Result]":
        result = yield from super().finish()
        result["exam"] = "exercise"
        result["arms"]["pressure_class"] = None  # The classes are for an arm at rest.
        note_falls(result, self._resting)
        keep_referrals(result["legs"], self._resting)
        return result
