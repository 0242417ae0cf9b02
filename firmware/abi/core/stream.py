"""Frames in, beats out: the front end that every exam shares."""

from abi import const
from abi.core.arrays import floats

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Protocol

    from abi.core.arrays import Array, Steps

    class Listener(Protocol):
        def feed(self, block: Array) -> Steps[None]: ...


SAMPLE_MS = const(20)  # after decimation
UNITS_PER_CMMHG = const(8)  # the filter's gain, left in so that no sample needs a division
_BLOCK_FRAMES = const(48)
_OVERLAP_FRAMES = const(4)  # what the filter needs of the block before


class Stream:
    """Low-passes each column at 9 Hz, halves its rate, and feeds it in blocks to its listener.

    The filter is a short symmetric FIR: it cannot ring after a valve, shifts no landmark against another
    and loses no digits on a ramp. A block's work is spread over the frames that follow it.
    """

    def __init__(self, listeners: "Sequence[Listener | None]") -> None:
        self._listeners = listeners
        self._raw = [0] * ((_OVERLAP_FRAMES + _BLOCK_FRAMES) * len(listeners))
        self._at = 0
        self._work: "Steps[None] | None" = None

    def push(self, frame: "Sequence[int]") -> None:
        raw = self._raw
        at = self._at
        for value in frame:
            raw[at] = value
            at += 1
        self._at = at
        if at == len(raw):
            for _ in self._work or ():  # only a file with many columns has work left by now
                pass
            self._work = self._feed(self._take())
        elif self._work:
            for _ in self._work:
                return
            self._work = None

    def drain(self) -> "Steps[None]":
        """Work off what was pushed, the last part of a block included."""
        if self._work:
            yield from self._work
        if self._at >= (_OVERLAP_FRAMES + 2) * len(self._listeners):
            yield from self._feed(self._take())

    def _take(self) -> "Array":
        raw = self._raw
        width = len(self._listeners)
        end = self._at - self._at % (2 * width)
        frames = floats(raw if end == len(raw) else raw[:end])
        self._at = _OVERLAP_FRAMES * width
        raw[: self._at] = raw[end - self._at : end]
        return frames

    def _feed(self, frames: "Array") -> "Steps[None]":
        width = len(self._listeners)
        for column, listener in enumerate(self._listeners):
            if listener:
                block = frames[column :: 2 * width] + frames[column + width :: 2 * width]
                block = block[1:] + block[:-1]
                yield from listener.feed(block[1:] + block[:-1])
                yield
