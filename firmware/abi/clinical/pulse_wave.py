"""The pulse wave exam's analysis, after Jilek and Stork (2020). Every wave value is a research estimate."""

from abi.core.plateaus import PlateauFinder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.clinical.held_wave import HeldWave
    from abi.core.arrays import Steps

    Record = dict[str, Any]

_ARTERIES = {"arm": "brachial", "cuff": "brachial", "wrist": "radial"}
_LOADED_LAST = "core.arrays core.ensemble core.harmonics core.landmarks clinical.central clinical.held_wave"


class Analysis:
    """After `finish`, `waves` holds what was made of each arm's and wrist's hold, for plots."""

    def __init__(
        self, sites: "tuple[str, ...]", options: "Record", release_code: "Callable[[], None] | None" = None
    ) -> None:
        """`release_code` runs between the pressures and the waves, whose code is too large together."""
        from abi.clinical.wave_pressures import Pressures

        self._sites = sites
        self._options = options
        self._release_code = release_code
        self.waves: "dict[str, HeldWave]" = {}
        self._finders: "dict[str, PlateauFinder]" = {}
        self._feeds = []
        for site in sorted(sites):  # An arm comes before its wrist.
            if _part(site) in _ARTERIES:
                finder = self._finders[site] = PlateauFinder(self._finders.get(_arm_above(site)))
                self._feeds.append((sites.index(site), finder))
        self.pressures: "Any" = Pressures(sites, options, self._finders)

    def push(self, frame: "Sequence[int]") -> None:
        self.pressures.push(frame)
        for feed in self._feeds:
            feed[1].push(frame[feed[0]])

    def finish(self) -> "Steps[Record]":
        for _, finder in self._feeds:
            finder.flush()
            yield
        result: "Record" = yield from self.pressures.finish()
        self.pressures = None
        yield
        if self._release_code:
            self._release_code()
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
