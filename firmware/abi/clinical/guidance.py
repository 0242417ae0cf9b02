"""What the exam needs to know about one cuff while it runs. Integers only."""

from abi import const
from abi.core.channel import Channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.beats import Beat

_CLEAR_UMMHG = const(450)
_CLEAR_RISE = const(900)  # the upstroke of such a pulse
_PUMP_SETTLED_CMMHG = const(5500)
_LOWEST_TOP_CMMHG = const(11_000)
_WIDEST_HALF_CMMHG = const(11_000)  # no envelope reaches further above its peak
_HEARD_AFTER_MS = const(900)
_SHOWS_WAVE_CMMHG = const(7500)  # the wave is judged at low pressure, whatever the diastolic


class Guide:
    def __init__(self) -> None:
        self.channel = Channel(self._hear_beat)
        self.channel.finder.on_upstroke = self._hear_upstroke
        # While inflating.
        self._steepest = self._steepest_cmmhg = self._strong_count = self._strong_ms = 0
        self._interval_ms = 800
        self._rising_height = 0
        # While deflating.
        self._top_ms = -1
        self._heights = [0, 0, 0]
        self._beats = self._first_height = self._peak = self._faded = self._gone = 0

    def _hear_upstroke(self, time_ms: int, rise: int) -> None:
        sweeps = self.channel.sweeps
        if sweeps.current.top_ms != self.channel.now_ms or sweeps.level_cmmhg < _PUMP_SETTLED_CMMHG:
            return
        if rise > self._steepest:
            self._steepest, self._steepest_cmmhg = rise, sweeps.level_cmmhg
        if 100 * rise >= 55 * self._steepest:
            if self._strong_count:
                self._interval_ms = max(self._interval_ms * 9 // 10, min(1500, time_ms - self._strong_ms))
            self._strong_count += 1
            self._strong_ms = time_ms

    def _hear_beat(self, beat: "Beat") -> None:
        height = beat.height_ummhg
        if beat.ramp_cmmhg_s > 300:
            if beat.cuff_cmmhg > _PUMP_SETTLED_CMMHG and beat.interval_ms:
                self._rising_height = max(self._rising_height, height)
            return
        top_ms = self.channel.sweeps.current.top_ms
        if top_ms != self._top_ms:
            self._top_ms = top_ms
            self._beats = self._first_height = self._peak = self._faded = self._gone = 0
        heights = self._heights
        heights[self._beats % 3] = height
        self._beats += 1
        if self._beats < 3:
            return
        usual = sum(heights) - min(heights) - max(heights)
        self._first_height = self._first_height or usual
        self._peak = max(self._peak, usual)
        self._faded = self._faded + 1 if 100 * height < 60 * self._peak else 0
        self._gone = self._gone + 1 if 100 * height < 42 * self._peak else 0

    def occluded(self) -> "bool | None":
        level_cmmhg = self.channel.sweeps.level_cmmhg
        if self._steepest < _CLEAR_RISE or self._strong_count < 2:
            return None
        if level_cmmhg > self._steepest_cmmhg + _WIDEST_HALF_CMMHG:
            return None  # a tremor does not fade, and must not drive the pump on
        quiet_ms = self.channel.now_ms - self._strong_ms - _HEARD_AFTER_MS
        return level_cmmhg >= _LOWEST_TOP_CMMHG and 4 * quiet_ms > 5 * self._interval_ms

    def _deflating(self) -> bool:
        sweeps = self.channel.sweeps
        return self._top_ms == sweeps.current.top_ms and sweeps.falling()

    def started_too_low(self) -> bool:
        if not self._deflating() or self._first_height < _CLEAR_UMMHG:
            return False
        if self._rising_height > self._first_height or self._beats > 8:
            return 100 * self._first_height > 62 * max(self._peak, self._rising_height)
        return 100 * self._first_height > 80 * self._peak

    def passed_diastolic(self) -> bool:
        if not self._deflating() or self._faded < 3 or self._peak < _CLEAR_UMMHG:
            return False
        if self.channel.sweeps.level_cmmhg < _SHOWS_WAVE_CMMHG:
            return True
        # Higher up, a movement could pass for the peak: it must match what the inflation showed.
        return self._gone >= 4 and 2 * self._rising_height < 3 * self._peak < 4 * self._rising_height
