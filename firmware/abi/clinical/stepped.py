"""The stepped exam's analysis (Elbischger, Mischitz and Sander): frames in, a result out."""

from abi.core.holds import HoldFinder
from abi.core.oscillogram import Oscillogram
from abi.core.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.clinical.step_limb import StepLimb
    from abi.core.arrays import Steps

# One a frame, after those that it imports.
_LOADED_LAST = (
    "core.gaussian clinical.estimator clinical.step_model clinical.step_doubt clinical.step_limb "
    "clinical.step_summary clinical.index clinical.verdict"
)


class Analysis:
    """After `finish`, `limbs` holds each site's steps and curve, for plots and the study."""

    def __init__(self, sites: "tuple[str, ...]", options: "dict[str, Any]") -> None:
        self._options = options
        self._oscillograms = [(site, Oscillogram()) for site in sites if site != "ecg"]
        self.finders = {site: HoldFinder(oscillogram.measure) for site, oscillogram in self._oscillograms}
        self._stream = Stream([self.finders.get(site) for site in sites])
        self.push: "Callable[[Sequence[int]], None]" = self._stream.push
        self.limbs: "dict[str, StepLimb]" = {}

    def finish(self) -> "Steps[dict[str, Any]]":
        yield from self._stream.drain()
        for finder in self.finders.values():
            yield from finder.flush()
        for module in _LOADED_LAST.split():
            yield
            __import__("abi." + module)
        yield
        from abi.clinical.step_legs import judge_legs
        from abi.clinical.step_limb import StepLimb
        from abi.clinical.step_summary import summary_of, trace_of, wave_measures

        summaries, traces, waves = {}, {}, {}
        for site, oscillogram in self._oscillograms:
            yield
            limb = self.limbs[site] = StepLimb(oscillogram.steps)
            yield
            yield from limb.fit()
            summaries[site] = yield from summary_of(limb, site, self._options)
            yield
            if "detail" in summaries[site]:
                traces[site] = trace_of(limb)
            if summaries[site]["status"] == "ok":
                waves[site] = wave_measures(limb)
        yield
        return {"exam": "stepped", "limbs": summaries, "legs": judge_legs(summaries, waves), "traces": traces}
