"""Cuts a short excerpt of a sensing cuff's pressure at each heartbeat that another signal has shown.

The first pulses to pass an occluding cuff are smaller than the noise, so they cannot be found on their own.
"""

from abi import const
from abi.core.arrays import buffer, np
from abi.core.beats import SHAPE, Beat
from abi.core.stream import BLOCK, SAMPLE_MS, UNITS_PER_CMMHG
from abi.core.table import BeatTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps
    from abi.core.channel import Channel

POINTS = SHAPE // 2  # of an excerpt, two bytes each
POINT_MS = const(40)
UNITS_PER_MMHG = 200 * UNITS_PER_CMMHG
BEFORE_MS = const(280)  # an excerpt starts this long before the pulse is expected
_BLOCK_MS = BLOCK * SAMPLE_MS
_KEPT_BLOCKS = const(6)  # an upstroke is reported up to a second and a half after it came
_KEPT = _KEPT_BLOCKS * BLOCK
_FASTEST_RISE_CMMHG = const(620)  # in a block
_FASTEST_FALL_CMMHG = const(900)
_LOWEST_CMMHG = const(500)
_LONGEST_MS = const(3000)
_SLACK_CMMHG = const(1000)  # a sensing cuff below this has lost touch with the limb

_SUMS_MEMORY, _SUMS = buffer(POINTS)
_EXCERPT_MEMORY = bytearray(SHAPE)
_EXCERPT = np.frombuffer(_EXCERPT_MEMORY, dtype=np.int16)


class Gate:
    """Listens to the sensing cuff's column of a Stream, and fills one table for each clock.

    A row is a Beat with the occluding cuff's pressure and ramp, the clock's strength as its height, the
    interval since the heartbeat before, and the excerpt as its shape.
    """

    def __init__(self, occluder: "Channel", clocks: int) -> None:
        self.tables = [BeatTable() for _ in range(clocks)]
        self.slack = False  # heartbeats went by while the sensing cuff was empty
        self.samples = 0
        self._occluder = occluder
        self._memory, self._signal = buffer(_KEPT)
        self._newest = self._signal[-BLOCK:]
        self._levels_cmmhg = [0] * _KEPT_BLOCKS
        self._latest_ms = [0] * clocks
        self._waiting: "list[tuple[int, int, int, int]]" = []

    def expect(self, clock: int, time_ms: int, strength: int) -> None:
        """A pulse should come at about this time. `strength` says how clearly the clock saw the heartbeat."""
        self._waiting.append((clock, time_ms, strength, min(time_ms - self._latest_ms[clock], _LONGEST_MS)))
        self._latest_ms[clock] = time_ms

    def feed(self, block: "Array") -> "Steps[None]":
        if len(block) < BLOCK:
            return
        self._memory[:-BLOCK] = self._memory[BLOCK:]
        newest = self._newest
        newest -= newest
        newest += block
        self.samples += BLOCK
        occluder = self._occluder
        self._levels_cmmhg[(occluder.now_ms // _BLOCK_MS - 1) % _KEPT_BLOCKS] = occluder.sweeps.level_cmmhg
        at = 0
        while at < len(self._waiting):
            heartbeat = self._waiting[at]
            # The occluding cuff's column may be a block behind, and its ramp needs the block after.
            if heartbeat[1] + 2 * _BLOCK_MS > self.samples * SAMPLE_MS:
                at += 1
            else:
                yield
                self._cut(*self._waiting.pop(at))

    def _cut(self, clock: int, time_ms: int, strength: int, interval_ms: int) -> None:
        start = (time_ms - BEFORE_MS) // SAMPLE_MS - self.samples + _KEPT
        if start < BLOCK or time_ms < BEFORE_MS + _BLOCK_MS:
            return
        block, into_ms = divmod(time_ms - _BLOCK_MS // 2, _BLOCK_MS)
        level_cmmhg = self._levels_cmmhg[block % _KEPT_BLOCKS]
        step_cmmhg = self._levels_cmmhg[(block + 1) % _KEPT_BLOCKS] - level_cmmhg
        if not -_FASTEST_FALL_CMMHG < step_cmmhg < _FASTEST_RISE_CMMHG or level_cmmhg < _LOWEST_CMMHG:
            return
        if self._memory[start] < _SLACK_CMMHG * UNITS_PER_CMMHG:
            self.slack = self.slack or level_cmmhg > 4 * _SLACK_CMMHG
            return
        sums = _SUMS
        sums[:] = self._signal[start : start + SHAPE : 2]
        sums += self._signal[start + 1 : start + SHAPE : 2]
        sums -= _SUMS_MEMORY[0]
        if np.max(sums) - np.min(sums) > 0x7FFF:
            return
        _EXCERPT[:] = np.around(sums)
        sweep = self._occluder.sweeps.latest()
        self.tables[clock].add(
            Beat(
                time_ms,
                level_cmmhg + step_cmmhg * into_ms // _BLOCK_MS,
                strength,
                max(1, interval_ms),
                step_cmmhg * 1000 // _BLOCK_MS,
                0,
                bytes(_EXCERPT_MEMORY),
            ),
            sweep.top_ms if sweep.measures() and not sweep.measures_rising() else sweep.start_ms,
        )
