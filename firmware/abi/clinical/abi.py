"""The ABI exam's analysis: frames in, a result out. The same object serves a file and a live exam."""

from abi.clinical.guidance import Guide
from abi.core.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from abi.clinical.limb import Limb
    from abi.core.arrays import Steps

    Result = dict[str, Any]

# What only `finish` needs stays off the heap until then. Each comes after those that it imports.
_LOADED_LAST = (
    "core.rhythm core.screening core.envelope core.wave clinical.estimator clinical.doubt clinical.limb "
    "clinical.index clinical.verdict clinical.abi_result"
)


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
        for module in _LOADED_LAST.split():
            __import__("abi." + module)
            yield
        from abi.clinical.abi_result import result_of

        yield from self._read_limbs()
        return (yield from result_of(self.limbs, self._method, self._options.get("height_cm")))

    def _read_limbs(self) -> "Steps[None]":
        from abi.clinical.limb import Limb

        yield from self._stream.drain()
        for site, guide in zip(self._sites, self._guides):
            if guide:
                yield from guide.channel.finder.flush()
                limb = self.limbs[site] = Limb(guide.channel)
                yield from limb.screen()
                guide.channel.release()
        ranked = sorted(self.limbs.items(), key=lambda item: (-item[1].clarity, item[0]))
        clocks = [limb.clock() for _, limb in ranked[:2]] + [[], []]
        for rank, (site, limb) in enumerate(ranked):
            yield
            yield from limb.read(clocks[0 if rank else 1])
            if self.published and limb.status == "ok":
                yield from self.published.read(site, limb)
