"""From the samples of a hold to one averaged beat."""

from math import pi

from abi import const
from abi.core.arrays import floats, median, np
from abi.core.beats import BeatFinder
from abi.core.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat

FRAME_MS = const(10)
_BASELINE_FRAMES = const(200)
_LEAD_FRAMES = const(13)  # from late diastole to the steepest rise
_RATE_DRIFT = 0.25
_INTERVAL_SPREAD = 0.2
_HEIGHT_SPREAD = 0.35
_LEAST_LIKENESS = 0.85
_LEAST_FUNDAMENTAL = 0.1  # of the power
_MOST_FUNDAMENTAL = 0.97
_SLICE = const(100)


def find_beats(samples: "Sequence[int]") -> "Steps[list[Beat]]":
    """Those whose cycle the next beat closed."""
    beats: "list[Beat]" = []
    finder = BeatFinder(beats.append)
    stream = Stream([finder])
    frame = [0]
    for at in range(len(samples)):
        frame[0] = samples[at]
        stream.push(frame)
        if at % 8 == 7:
            yield
    yield from stream.drain()
    yield from finder.flush()
    return [beat for beat in beats if beat.interval_ms]


def high_pass(samples: "Sequence[int]", period: float) -> "Steps[Array]":
    """Take off the mean over a whole number of beats that last 2 s or more.

    That cuts below 0.4 Hz, and leaves the size and the phase of every harmonic of the pulse as they are. A
    first-order filter at 0.5 Hz would turn a pulse of 60 a minute by 27 degrees, and sink its diastole.
    """
    count = len(samples)
    width = min(count, round(period * (int(_BASELINE_FRAMES / period) + 1)))
    passed = floats(samples)
    total = sum(samples[:width])
    for at in range(count):
        first = at - width // 2
        if 0 < first <= count - width:
            total += samples[first + width - 1] - samples[first - 1]
        passed[at] = (samples[at] * width - total) / width
        if at % _SLICE == 0:
            yield
    return passed


class Ensemble:
    """After `average`: `good` are the beats in `wave`, which starts in late diastole, at 100 Hz."""

    def __init__(self, beats: "list[Beat]", expected_ms: float) -> None:
        """`expected_ms` is the heart's known interval, which keeps a steady tremor from passing for it."""
        self.beats = beats
        self.good: "list[Beat]" = []
        near = [beat.interval_ms for beat in beats if abs(beat.interval_ms / expected_ms - 1) <= _RATE_DRIFT]
        self.period = round((median(near) if near else expected_ms) / FRAME_MS)
        self.wave: "Array" = None
        self.noise = 1.0  # the wave's standard error over its height

    def on_time(self) -> "list[Beat]":
        usual_ms = self.period * FRAME_MS
        return [
            beat for beat in self.beats if abs(beat.interval_ms - usual_ms) <= _INTERVAL_SPREAD * usual_ms
        ]

    def average(self, samples: "Sequence[int]") -> "Steps[None]":
        signal = yield from high_pass(samples, self.period)
        usual = median([beat.height_ummhg for beat in self.beats])
        cycles = []
        for beat in self.on_time():
            if abs(beat.height_ummhg - usual) <= _HEIGHT_SPREAD * usual:
                cycle = self._cycle(signal, beat)
                if cycle is not None:
                    cycles.append((beat, cycle))
            yield
        # The beat least like the others goes first, so that one knock does not condemn the rest.
        while len(cycles) > 1:
            total = _sum([cycle for _, cycle in cycles])
            likenesses = []
            for _, cycle in cycles:
                likenesses.append(_correlation(cycle, total - cycle))
                yield
            if min(likenesses) >= _LEAST_LIKENESS:
                yield from self._settle(cycles, total / len(cycles))
                return
            cycles.pop(likenesses.index(min(likenesses)))

    def is_like_a_pulse(self) -> bool:
        """A pulse has one main crest, and overtones. A rocking limb gives a plain sine, and a tremor several."""
        wave = self.wave
        turn = floats(range(len(wave))) * (2 * pi / len(wave))
        first = sum([float(np.dot(wave, basis(turn))) ** 2 for basis in (np.cos, np.sin)]) * 2 / len(wave)
        return _LEAST_FUNDAMENTAL < first / float(np.dot(wave, wave)) < _MOST_FUNDAMENTAL

    def _cycle(self, signal: "Array", beat: "Beat") -> "Array | None":
        """One beat with its ends level. Diastole alone is stretched to the usual length, as in a heart."""
        period = self.period
        start = round(beat.time_ms / FRAME_MS) - min(_LEAD_FRAMES, period // 4)
        length = round(beat.interval_ms / FRAME_MS)
        if start < 2 or start + length + 3 > len(signal):
            return None
        before, after = (float(np.mean(signal[at - 2 : at + 3])) for at in (start, start + length))
        frames = floats(range(length + 1))
        levelled = signal[start : start + length + 1] - frames * ((after - before) / length)
        systole = 0.65 * period
        where = np.interp(floats(range(period)), floats((0, systole, period)), floats((0, systole, length)))
        cycle = np.interp(where, frames, levelled)
        return cycle - np.mean(cycle)

    def _settle(self, cycles: "list[tuple[Beat, Array]]", wave: "Array") -> "Steps[None]":
        squares = 0.0
        for _, cycle in cycles:
            # A beat's size swings with the breath, which is no noise in its shape.
            residue = cycle * float(np.dot(wave, wave) / np.dot(cycle, wave)) - wave
            residue = np.convolve(residue, floats((0.25,) * 4))  # hiss, unlike tremor, will be filtered out
            squares += float(np.dot(residue, residue))
            yield
        count = len(cycles)
        self.good = [beat for beat, _ in cycles]
        self.wave = wave
        self.noise = (squares / (count * (count - 1) * len(wave))) ** 0.5 / float(np.max(wave) - np.min(wave))


def _sum(cycles: "list[Array]") -> "Array":
    total = cycles[0] + cycles[1]
    for cycle in cycles[2:]:
        total += cycle
    return total


def _correlation(one: "Array", other: "Array") -> float:
    return float(np.dot(one, other)) / (float(np.dot(one, one)) * float(np.dot(other, other)) + 1e-9) ** 0.5
