"""The ABI exam's analysis: frames in, a result out. The same object serves a file and a live exam."""

from abi.clinical.guidance import Guide
from abi.clinical.index import ARMS_DIFFER_ABOVE_MMHG, pressure_class
from abi.clinical.limb import Limb, tenths
from abi.clinical.verdict import judge_leg
from abi.core.stream import Stream
from abi.core.wave import usual_lag_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.core.arrays import Steps

    Result = dict[str, Any]

# Heart to ankle less heart to arm, from the height. Unconfirmed against its source.
_PATH_PER_HEIGHT = 0.5934
_PATH_OFFSET_CM = 14.4014
_VELOCITY_HOLDS_FROM_INDEX = 0.95
_TYPICAL_DELAY_MS = 120


class Analysis:
    """After `finish`, `limbs` holds each site's beats and envelope, for plots and fits."""

    def __init__(self, sites: "tuple[str, ...]", options: "dict[str, Any]") -> None:
        self._sites = sites
        self._options = options
        self._method = options.get("method") or "default"
        self._guides = [None if site == "ecg" else Guide() for site in sites]
        self._stream = Stream([guide.channel if guide else None for guide in self._guides])
        self.push: "Callable[[Sequence[int]], None]" = self._stream.push
        self.limbs: "dict[str, Limb]" = {}
        self.published: "Any" = None
        if self._method == "dewi":
            from abi.clinical.dewi import Dewi

            self.published = Dewi(options)
        elif self._method == "meza":
            from abi.clinical.meza import Meza

            self.published = Meza(sites, options, self._stream.push)
            self.push = self.published.push
        elif self._method != "default":
            raise ValueError("unknown method " + self._method)

    def occluded(self, cuff: int) -> "bool | None":
        """While inflating: True once pulses have come and gone, False while they last, None if unclear."""
        guide = self._guides[cuff]
        return guide.occluded() if guide else None

    def started_too_low(self, cuff: int) -> bool:
        """Early in a deflation: there were strong pulses at the top."""
        guide = self._guides[cuff]
        return guide.started_too_low() if guide else False

    def passed_diastolic(self, cuff: int) -> bool:
        """This deflation has all that it needs."""
        guide = self._guides[cuff]
        return guide.passed_diastolic() if guide else True

    def finish(self) -> "Steps[Result]":
        yield from self._read_limbs()
        limbs = self.limbs
        summaries = {}
        traces = {}
        for site, limb in limbs.items():
            summaries[site] = limb.summary()
            yield
            trace = limb.trace()
            if trace:
                traces[site] = trace
            yield
        read = [site for site in self._sites if site in limbs and limbs[site].status == "ok"]
        arms = [site for site in read if site.endswith("_arm") or site == "cuff"]
        arms.sort(key=lambda site: -limbs[site].systolic)
        legs = {}
        for site in read:
            if arms and site.endswith("_ankle"):
                yield from self._time_ankle(site, arms[0], summaries[site])
        for side, other in (("right", "left"), ("left", "right")):
            ankle = summaries.get(side + "_ankle")
            if ankle:
                arm = summaries[arms[0]] if arms else None
                leg = judge_leg(ankle, arm, summaries[other + "_ankle"] if other + "_ankle" in read else None)
                leg["delay_ms"] = ankle.get("delay_ms")
                leg["pwv_m_s"] = self._velocity(leg["abi"], ankle.get("transit_ms"))
                legs[side] = leg
                yield
        clearest = max(read, key=lambda site: limbs[site].clarity) if read else None
        return {
            "exam": "abi",
            "method": self._method,
            "limbs": summaries,
            "legs": legs,
            "arms": _compare_arms([summaries[site] for site in arms]),
            "irregular_rhythm": limbs[clearest].irregular if clearest else False,
            "traces": traces,
        }

    def _read_limbs(self) -> "Steps[None]":
        yield from self._stream.drain()
        for site, guide in zip(self._sites, self._guides):
            if guide:
                yield from guide.channel.finder.flush()
                limb = self.limbs[site] = Limb(guide.channel)
                yield from limb.screen()
        ranked = sorted(self.limbs.items(), key=lambda item: (-item[1].clarity, item[0]))
        clocks = [limb.clock() for _, limb in ranked[:2]] + [[], []]
        for rank, (site, limb) in enumerate(ranked):
            yield
            yield from limb.read(clocks[0 if rank else 1])
            if self.published and limb.status == "ok":
                yield from self.published.read(site, limb)

    def _time_ankle(self, ankle_site: str, arm_site: str, summary: "Result") -> "Steps[None]":
        ankle, arm = self.limbs[ankle_site], self.limbs[arm_site]
        clock = arm.clock()
        lag_ms = yield from usual_lag_ms(ankle.low, clock, _TYPICAL_DELAY_MS)
        if lag_ms is None:  # the arm's sweep had ended by then
            lag_ms = yield from usual_lag_ms(ankle.strong, clock, _TYPICAL_DELAY_MS)
        if lag_ms is not None and ankle.wave and arm.wave:
            summary["delay_ms"] = tenths(lag_ms + ankle.wave.lag_ms(arm.wave))
            summary["transit_ms"] = tenths(lag_ms + ankle.wave.foot_ms - arm.wave.foot_ms)
        yield

    def _velocity(self, index: "float | None", transit_ms: "float | None") -> "float | None":
        height_cm = self._options.get("height_cm")
        if not (height_cm and index and transit_ms) or transit_ms < 20:
            return None
        if index < _VELOCITY_HOLDS_FROM_INDEX - 0.005:
            return None
        return tenths(10 * (_PATH_PER_HEIGHT * height_cm + _PATH_OFFSET_CM) / transit_ms)


def _compare_arms(arms: "list[Result]") -> "Result":
    """`arms` are those that gave a reading, the higher first."""
    difference = tenths(arms[0]["systolic"] - arms[1]["systolic"]) if len(arms) > 1 else None
    return {
        "pressure_class": pressure_class(arms[0]["systolic"], arms[0]["diastolic"]) if arms else None,
        "difference_mmhg": difference,
        "differ": difference is not None and difference > ARMS_DIFFER_ABOVE_MMHG,
    }
