"""The stepped exam's analysis (Elbischger, Mischitz and Sander): frames in, a result out."""

from abi.core.oscillogram import Oscillogram
from abi.core.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.clinical.step_limb import StepLimb
    from abi.core.arrays import Steps
    from abi.core.stream import Listener


class Analysis:
    """After `finish`, `limbs` holds each site's steps and curve, for plots and the study."""

    def __init__(self, sites: "tuple[str, ...]", options: "dict[str, Any]") -> None:
        self._options = options
        self._oscillograms = {site: Oscillogram() for site in sites if site != "ecg"}
        self._sites = [site for site in sites if site != "ecg"]
        self._stream = Stream([None if site == "ecg" else self._listener(site) for site in sites])
        self.push: "Callable[[Sequence[int]], None]" = self._stream.push
        self.limbs: "dict[str, StepLimb]" = {}

    def _listener(self, site: str) -> "Listener":
        return self._oscillograms[site].finder

    def finish(self) -> "Steps[dict[str, Any]]":
        yield from self._stream.drain()
        for site in self._sites:
            yield from self._oscillograms[site].finder.flush()
        from abi.clinical.step_legs import judge_legs
        from abi.clinical.step_limb import StepLimb

        summaries, traces, waves = {}, {}, {}
        for site in self._sites:
            yield
            limb = self.limbs[site] = StepLimb(self._oscillograms[site])
            yield
            yield from limb.fit()
            summaries[site] = yield from limb.summary(site, self._options)
            yield
            if "detail" in summaries[site]:
                traces[site] = limb.trace()
            if summaries[site]["status"] == "ok":
                waves[site] = limb.wave_measures()
        yield
        return {"exam": "stepped", "limbs": summaries, "legs": judge_legs(summaries, waves), "traces": traces}
