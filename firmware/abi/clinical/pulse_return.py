"""The pulse-return exam's analysis (Sorvoja et al., IEEE EMBC 2001): one cuff occludes, one below senses."""

from abi import const
from abi.clinical.guidance import Guide
from abi.core.beats import BeatFinder
from abi.core.gate import Gate
from abi.core.stream import SAMPLE_MS, Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.core.arrays import Array, Steps

OWN, REFERENCE = 0, 1  # a gate's clocks: the occluding cuff itself, and the ECG or another limb
ECG_STRENGTH = const(0xFFFF)  # no pulse marks a heartbeat as surely
_SENSES = {"arm": ("_wrist", "_finger"), "ankle": ("_foot", "_toe")}
# From the R wave to the steepest rise, roughly. An excerpt leaves room for 150 ms either way.
_ARRIVAL_MS = {"arm": 180, "wrist": 220, "finger": 240, "ankle": 320, "foot": 350, "toe": 370}
_ECG_LOST_MS = const(4000)
_OPEN_BELOW_CMMHG = const(2500)
_LOADED_LAST = "clinical.limb clinical.verdict core.matching core.onset clinical.return_reading"


def _part(site: str) -> str:
    return site.split("_")[-1]


def _limb(site: str) -> "tuple[str, bool]":
    return site[0], _part(site) in ("arm", "wrist", "finger")


class Cuff:
    """A cuff whose own beats are followed. With a sensing cuff below it, it has a gate."""

    def __init__(self, site: str, sites: "tuple[str, ...]") -> None:
        self.guide = Guide()
        self.channel = self.guide.channel
        self._tell_guide = self.channel.finder.on_upstroke
        self.channel.finder.on_upstroke = self._hear_upstroke
        self.site = site
        self.reference_site = ""
        self.clocks_for: "list[Cuff]" = []
        below = [site.split("_")[0] + part for part in _SENSES.get(_part(site), ())]
        self.sensing_site = ([each for each in below if each in sites] + [""])[0]
        self.gate = Gate(self.channel, 2) if self.sensing_site else None
        self._arrival_ms = _ARRIVAL_MS.get(_part(site), 0)
        self._sensed_ms = _ARRIVAL_MS.get(_part(self.sensing_site), 0)
        self._r_wave_ms = -_ECG_LOST_MS
        self._sensed_finder: "BeatFinder | None" = None
        self._unheard_ms = 0

    def feed(self, block: "Array") -> "Steps[None]":
        """The sensing cuff's column. While this cuff is slack, that one keeps time for the other limbs."""
        assert self.gate is not None
        yield from self.gate.feed(block)
        if self.clocks_for and self.channel.sweeps.level_cmmhg < _OPEN_BELOW_CMMHG:
            if not self._sensed_finder:
                self._sensed_finder = BeatFinder(lambda beat: None)
                self._sensed_finder.on_upstroke = self._hear_sensed_upstroke
            yield
            yield from self._sensed_finder.feed(block)
        else:
            self._sensed_finder = None
            self._unheard_ms = self.gate.samples * SAMPLE_MS

    def hear_r_wave(self, time_ms: int) -> None:
        self._r_wave_ms = time_ms
        self._expect(REFERENCE, time_ms, ECG_STRENGTH)

    def _hear_upstroke(self, time_ms: int, rise: int) -> None:
        if self._tell_guide:
            self._tell_guide(time_ms, rise)
        self._expect(OWN, time_ms - self._arrival_ms, min(rise, ECG_STRENGTH - 1))
        if not self._sensed_finder:
            self._tell_others(time_ms - self._arrival_ms, rise)

    def _hear_sensed_upstroke(self, time_ms: int, rise: int) -> None:
        self._tell_others(time_ms + self._unheard_ms - self._sensed_ms, rise)

    def _tell_others(self, r_wave_ms: int, rise: int) -> None:
        for other in self.clocks_for:
            if r_wave_ms - other._r_wave_ms >= _ECG_LOST_MS:
                other._expect(REFERENCE, r_wave_ms, min(rise, ECG_STRENGTH - 1))

    def _expect(self, clock: int, r_wave_ms: int, strength: int) -> None:
        if self.gate:
            self.gate.expect(clock, r_wave_ms + self._sensed_ms, strength)


class Analysis:
    """After `finish`, `readings` holds each occluded limb's pulses, for plots."""

    def __init__(self, sites: "tuple[str, ...]", options: "dict[str, Any]") -> None:
        self._earlier = options.get("earlier")
        self.inflating = bool(options.get("inflating"))  # for the protocol; a reading follows the trace
        self.readings: "dict[str, Any]" = {}
        self.cuffs: "dict[str, Cuff]" = {}
        listeners: "dict[str, Any]" = {}
        # Arms and ankles come first, to claim the cuffs below them.
        for site in sorted(sites, key=lambda site: (_part(site) not in _SENSES, sites.index(site))):
            if site != "ecg" and site not in listeners:
                cuff = self.cuffs[site] = Cuff(site, sites)
                listeners[site] = cuff.channel
                listeners[cuff.sensing_site] = cuff
        for cuff in self.cuffs.values():
            if cuff.gate:
                self._choose_reference(cuff)
        if "ecg" in sites:
            from abi.core.qrs import QrsFinder

            listeners["ecg"] = QrsFinder(self._hear_r_wave)
        self._stream = Stream([listeners[site] for site in sites])
        self.push: "Callable[[Sequence[int]], None]" = self._stream.push

    def _choose_reference(self, cuff: Cuff) -> None:
        """A cuff on another limb that occludes nothing is best; then an arm, whose pulse is the surest."""
        ranked = [
            (other.gate is not None, not _limb(site)[1], site)
            for site, other in self.cuffs.items()
            if _limb(site) != _limb(cuff.site)
        ]
        if ranked:
            cuff.reference_site = min(ranked)[-1]
            self.cuffs[cuff.reference_site].clocks_for.append(cuff)

    def _hear_r_wave(self, time_ms: int) -> None:
        for cuff in self.cuffs.values():
            cuff.hear_r_wave(time_ms)

    def finish(self) -> "Steps[dict[str, Any]]":
        yield from self._stream.drain()
        for module in _LOADED_LAST.split():
            __import__("abi." + module)
            yield
        from abi.clinical.return_result import result_of

        return (yield from result_of(self.cuffs, self._earlier, self.readings))
