"""What the stepped exam needs to know about its cuffs while it runs. Integers only."""

from abi import const
from abi.clinical.guidance import Guide
from abi.clinical.stepped import Analysis

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from abi.core.arrays import Array, Steps
    from abi.core.holds import HoldFinder

_NOISE_CMMHG = const(12)  # what the sensor adds to a pulse's range
_CLEAR_CMMHG = const(45)
_PULSING_CMMHG = const(15)


class StepGuide:
    """Listens to a Stream: as the ABI exam does while the cuff inflates, and then for holds alone."""

    def __init__(self, finder: "HoldFinder") -> None:
        self.rising: "Guide | None" = Guide()
        self._finder = finder
        self._tallest_cmmhg = self._pulse_cmmhg = self._before_cmmhg = 0

    def feed(self, block: "Array") -> "Steps[None]":
        if self.rising:
            yield from self.rising.channel.feed(block)
            yield
        yield from self._finder.feed(block)

    def end_inflation(self) -> "Steps[None]":
        assert self.rising
        table, self.rising = self.rising.channel.table, None
        heights = [0, 0]
        for row in range(len(table)):
            heights.append(table[row].height_ummhg // 10)
            yield
        self._tallest_cmmhg = sorted(heights)[-2]  # one may be a knock

    def end_hold(self) -> None:
        self._before_cmmhg = self._pulse_cmmhg
        self._pulse_cmmhg = self._finder.pulse_cmmhg() - _NOISE_CMMHG
        self._tallest_cmmhg = max(self._tallest_cmmhg, min(self._pulse_cmmhg, self._before_cmmhg))

    def clear_pulse(self) -> bool:
        return self._tallest_cmmhg >= _CLEAR_CMMHG

    def faded(self) -> bool:
        return 100 * self._pulse_cmmhg < 48 * self._tallest_cmmhg

    def needs_higher(self) -> bool:
        """After a hold at the top. A tremor does not fade, and must not drive the pump on."""
        fading = not self._before_cmmhg or 100 * self._pulse_cmmhg < 92 * self._before_cmmhg
        return self._pulse_cmmhg >= _PULSING_CMMHG and fading and not self.faded()


class GuidedAnalysis(Analysis):
    def __init__(self, sites: "tuple[str, ...]", options: "dict[str, Any]") -> None:
        self.guides: "list[StepGuide]" = []
        super().__init__(sites, options)

    def _listener(self, site: str) -> StepGuide:
        self.guides.append(StepGuide(self._oscillograms[site].finder))
        return self.guides[-1]

    def occluded(self, cuff: int) -> "bool | None":
        guide = self.guides[cuff].rising
        return guide.occluded() if guide else None
