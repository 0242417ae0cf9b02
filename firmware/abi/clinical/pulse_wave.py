"""The pulse wave exam's analysis, after Jilek and Stork (2020). Every wave value is a research estimate."""

from abi import const
from abi.clinical import abi
from abi.clinical.limb import Limb  # Now, because an import under pressure would cost frames.
from abi.core.plateaus import PlateauFinder
from abi.core.sweep import SweepTracker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from abi.clinical.held_wave import HeldWave
    from abi.core.arrays import Steps
    from abi.core.sweep import Sweep

    Record = dict[str, Any]

_ARTERIES = {"arm": "brachial", "cuff": "brachial", "wrist": "radial"}
_LOADED_LAST = "core.ensemble core.harmonics core.landmarks clinical.central clinical.held_wave"
_LOWER_CMMHG = const(2000)
_ALIKE_MMHG = const(10)


class _Sweeps(SweepTracker):
    """A slow rise to the hold, or a slow fall from it, is not a second measurement."""

    def latest(self) -> "Sweep":
        earlier = self._earlier
        if earlier.measures() and self.current.top_cmmhg < earlier.top_cmmhg - _LOWER_CMMHG:
            return earlier
        return super().latest()


class Analysis(abi.Analysis):
    """After `finish`, `waves` holds what was made of each arm's and wrist's hold, for plots."""

    def __init__(self, sites: "tuple[str, ...]", options: "Record") -> None:
        super().__init__(sites, options)
        self.waves: "dict[str, HeldWave]" = {}
        self._finders: "dict[str, PlateauFinder]" = {}
        self._feeds = []
        for site in sorted(sites):  # An arm comes before its wrist.
            guide = self._guides[sites.index(site)]
            if guide and _part(site) in _ARTERIES:
                guide.channel.sweeps = _Sweeps()
                finder = self._finders[site] = PlateauFinder(self._finders.get(_arm_above(site)))
                self._feeds.append((sites.index(site), finder.push))
        self._push_pressures, self.push = self.push, self._push

    def _push(self, frame: "Sequence[int]") -> None:
        self._push_pressures(frame)
        for feed in self._feeds:
            feed[1](frame[feed[0]])

    def diastolic_cmmhg(self, cuff: int) -> "Steps[int | None]":
        """Read the deflation so far, while frames go on being pushed."""
        guide = self._guides[cuff]
        assert guide
        limb = Limb(guide.channel)
        yield from limb.screen()
        yield from limb.read([])
        return int(limb.diastolic * 100) if limb.status == "ok" else None

    def finish(self) -> "Steps[Record]":
        for site in sorted(self._finders):
            self._finders[site].flush()
        result = yield from super().finish()
        self.limbs.clear()  # Their beats make room for the waves.
        for module in _LOADED_LAST.split():
            yield
            __import__("abi." + module)
        from abi.clinical.held_wave import HeldWave

        limbs = result["limbs"]
        result.update({"exam": "pulse-wave", "research_estimate": True, "waves": {}, "traces": {}})
        for site in self._sites:
            if site in self._finders:
                wave = HeldWave(_ARTERIES[_part(site)], self._options, result["irregular_rhythm"])
                self.waves[site] = wave
                source = _calibrating_site(site, limbs)
                if source:
                    yield from wave.read(self._finders[site].plateaus, limbs[source])
                summary = result["waves"][site] = wave.summary()
                summary["calibrated_from"] = source if wave.status == "ok" else None
                yield
                if wave.status == "ok":
                    result["traces"][site] = wave.trace()
        return result

    def _read_limbs(self) -> "Steps[None]":
        yield from super()._read_limbs()
        for site, limb in self.limbs.items():
            if _part(site) == "wrist" and self._gives_wave_only(site):
                limb.status = "wave_only"

    def _gives_wave_only(self, site: str) -> bool:
        """A wrist cuff that only held, or whose reading the arm's cuff above it has spoilt."""
        wrist, arm = self.limbs[site], self.limbs.get(_arm_above(site))
        if wrist.status != "ok":
            only_waited = wrist.status == "not_inflated" or bool(self._finders[site].plateaus)
            return only_waited and any(_part(other) == "arm" for other in self.limbs)
        if not (arm and arm.strong):
            return False
        if (
            arm.strong[-1].time_ms < wrist.strong[0].time_ms
            or wrist.strong[-1].time_ms < arm.strong[0].time_ms
        ):
            return False  # one fell after the other
        apart_mmhg = max(abs(wrist.systolic - arm.systolic), abs(wrist.diastolic - arm.diastolic))
        return arm.status != "ok" or apart_mmhg > _ALIKE_MMHG


def _calibrating_site(site: str, limbs: "Record") -> "str | None":
    """Its own reading; for a wrist without one, the arm's above it or else the other arm's."""
    choices = (site, _arm_above(site), "right_arm", "left_arm") if _part(site) == "wrist" else (site,)
    for choice in choices:
        if choice in limbs and limbs[choice]["status"] == "ok":
            return choice
    return None


def _part(site: str) -> str:
    return site.split("_")[-1]


def _arm_above(site: str) -> str:
    return site.replace("wrist", "arm")
