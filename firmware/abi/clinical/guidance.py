"""What the exam needs to know about one cuff while it runs. Integers only."""

from abi import const
from abi.core.channel import Channel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.beats import Beat

_CLEAR_UMMHG = const(450)
_PUMP_SETTLED_CMMHG = const(4500)
_SHOWS_WAVE_CMMHG = const(7500)  # the wave's shape is judged at low pressure, whatever the diastolic


class Guide:
    def __init__(self) -> None:
        self.channel = Channel(self._hear)
        self._rising_peak = self._rising_beats = self._strong_cmmhg = self._strong_ms = 0
        self._interval_ms = 0
        self._top_ms = -1
        self._restart()

    def _restart(self) -> None:
        self._heights = [0, 0, 0]
        self._beats = self._first_height = self._peak = self._faded = 0

    def _hear(self, beat: "Beat") -> None:
        height = beat.height_ummhg
        sweep = self.channel.sweeps.current
        if beat.ramp_cmmhg_s > 300:
            if beat.cuff_cmmhg > _PUMP_SETTLED_CMMHG:
                self._rising_peak = max(self._rising_peak, height)
                if 100 * height >= 55 * self._rising_peak:
                    self._rising_beats += 1
                    self._strong_cmmhg, self._strong_ms = beat.cuff_cmmhg, beat.time_ms
                    self._interval_ms = beat.interval_ms or self._interval_ms
            return
        if sweep.top_ms != self._top_ms:
            self._top_ms = sweep.top_ms
            self._restart()
        heights = self._heights
        heights[self._beats % 3] = height
        self._beats += 1
        usual = sum(heights) - min(heights) - max(heights)
        if self._beats == 3:
            self._first_height = usual
        self._peak = max(self._peak, usual)
        self._faded = self._faded + 1 if 100 * height < 58 * self._peak else 0

    def occluded(self) -> "bool | None":
        if self._rising_peak < _CLEAR_UMMHG or self._rising_beats < 2:
            return None
        return self.channel.now_ms - self._strong_ms > 1000 + 2 * min(self._interval_ms, 1200)

    def started_too_low(self) -> bool:
        sweeps = self.channel.sweeps
        if self._top_ms != sweeps.current.top_ms or not sweeps.falling():
            return False
        return self._first_height > _CLEAR_UMMHG and 100 * self._first_height > 65 * max(
            self._rising_peak, self._peak
        )

    def passed_diastolic(self) -> bool:
        sweeps = self.channel.sweeps
        return (
            self._top_ms == sweeps.current.top_ms
            and sweeps.level_cmmhg < _SHOWS_WAVE_CMMHG
            and self._faded >= 3
            and self._peak > _CLEAR_UMMHG
            and 2 * self._peak > self._rising_peak
        )
