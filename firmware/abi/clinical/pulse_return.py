"""The pulse-return exam's analysis (Sorvoja et al., IEEE EMBC 2001): one cuff occludes, one below senses."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from abi.core.arrays import Steps
    from abi.core.channel import Channel

    Result = dict[str, Any]

# One module a frame, each after those that it imports.
_ENVELOPES = (
    "core.screening core.timing core.envelope core.wave clinical.estimator clinical.doubt clinical.limb"
)
_PULSES = "core.matching core.onset core.triangle clinical.return_reading clinical.index clinical.verdict"


class Analysis:
    """After `finish`, `readings` holds each occluded limb's pulses, for plots."""

    def __init__(
        self, sites: "tuple[str, ...]", options: "Result", release_code: "Callable[[], None] | None" = None
    ) -> None:
        """`release_code` runs between the stages, whose code does not fit a heap together."""
        from abi.clinical.return_cuffs import Cuffs

        self._earlier = options.get("earlier")
        self._release_code = release_code
        self.inflating = bool(options.get("inflating"))  # for the protocol; a reading follows the trace
        self.readings: "Result" = {}
        self.streaming: "Any" = Cuffs(sites)
        self.push: "Any" = self.streaming.push

    def finish(self) -> "Steps[Result]":
        self.push = None
        channels, sensed = yield from self.streaming.close()
        self.streaming = None
        yield from self._load(_ENVELOPES)
        envelopes = {}
        for site in list(channels):
            envelopes[site] = yield from _envelope(channels.pop(site))
        yield from self._load(_PULSES)
        from abi.clinical.return_result import result_of

        return (yield from result_of(envelopes, sensed, self._earlier, self.readings))

    def _load(self, modules: str) -> "Steps[None]":
        yield
        if self._release_code:
            self._release_code()
        for module in modules.split():
            yield
            __import__("abi." + module)
        yield


def _envelope(channel: "Channel") -> "Steps[Result]":
    """An occluding cuff's own pulses, as the ABI exam reads them."""
    from abi.clinical.limb import Limb

    limb = Limb(channel)
    yield from limb.screen()
    channel.release()
    yield from limb.read()
    return dict(limb.summary(), irregular=limb.status == "ok" and limb.irregular)
