"""Matched filters for a Gate's excerpts: how much of a pulse of a given shape and delay each one holds."""

from math import cos, exp, pi, sqrt

from abi import const
from abi.core.arrays import FLOAT, floats, np
from abi.core.gate import POINT_MS, POINTS, UNITS_PER_MMHG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat

# Rise and decay in ms: the tip of a pulse that barely lifts the cuff, a healthy pulse, a damped one.
SHAPES = ((110, 70), (140, 260), (260, 600))
PLACES = const(12)  # of the foot, a point apart
_STEPS = POINTS - 1
_ROWS_A_STEP = const(40)
_QUIETEST_MMHG = 0.002


def _steps_of(beat: "Beat") -> "Array":
    """From point to point, less their mean: the cuff's own pressure and any leak drop out."""
    points = floats(np.frombuffer(beat.shape, dtype=np.int16)) / UNITS_PER_MMHG
    steps = points[1:] - points[:-1]
    return steps - np.mean(steps)


def undisturbed(beats: "list[Beat]") -> "Steps[list[Beat]]":
    """Without the excerpts that swing far more than their neighbours, as in a movement."""
    swings = []
    for beat in beats:
        points = floats(np.frombuffer(beat.shape, dtype=np.int16))
        swings.append(int(np.std(points - floats(range(POINTS)) * float(points[-1] / _STEPS))) + 5)
        yield
    kept = []
    for at, beat in enumerate(beats):
        start = max(0, min(at - 4, len(beats) - 9))
        around = sorted(swings[start : start + 9])
        if 2 * swings[at] < 5 * around[len(around) // 2]:
            kept.append(beat)
        yield
    return kept


class Filters:
    """`beats` are in order of rising pressure in the occluding cuff, so the last show the noise alone."""

    def __init__(self, beats: "list[Beat]") -> None:
        self._beats = beats
        self._rows = np.zeros((len(beats), _STEPS), dtype=FLOAT)
        self._inverse = self._runs = self._rows
        self._counts: "list[int]" = []
        self._waves: "list[Array]" = []

    def prepare(self, interval_ms: int) -> "Steps[None]":
        total = floats([0] * _STEPS)
        runs = []
        for at, beat in enumerate(self._beats):
            self._rows[at] = steps = _steps_of(beat)
            total += steps
            if at + 1 >= (self._counts[-1] * 9 // 8 + 1 if runs else 3):
                self._counts.append(at + 1)
                runs.append(total / sqrt(at + 1))
            yield
        self._runs = floats(runs)
        for rise_ms, decay_ms in SHAPES:
            yield
            times_ms = range((1 - PLACES) * POINT_MS, POINTS * POINT_MS, POINT_MS)
            wave = floats([_pulse(ms % interval_ms, rise_ms, decay_ms, interval_ms) for ms in times_ms])
            self._waves.append(wave[1:] - wave[:-1])
        self._inverse = yield from _inverted((yield from self._noise_covariance()))

    def weights(self, shape: int, place: int) -> "tuple[Array, float]":
        """What turns an excerpt's steps into its pulse height in mmHg, and the noise in that height."""
        wave = self._waves[shape][PLACES - 1 - place :][:_STEPS]
        wave = wave - np.mean(wave)
        weights = np.dot(self._inverse, wave)
        gain = float(np.dot(weights, wave))
        return weights / gain, 1 / sqrt(gain)

    def best_run(self, shape: int, place: int) -> "tuple[int, float, float]":
        """How many excerpts from the first show this pulse best, their mean height, and the noise in one."""
        weights, noise_mmhg = self.weights(shape, place)
        sums = np.dot(self._runs, weights)
        best = int(np.argmax(sums))
        return self._counts[best], float(sums[best]) / sqrt(self._counts[best]), noise_mmhg

    def sizes(self, shape: int, place: int) -> "Steps[tuple[Array, float]]":
        """Each excerpt's pulse height, and the noise in one."""
        weights, noise_mmhg = self.weights(shape, place)
        sizes = np.zeros(len(self._beats), dtype=FLOAT)
        for start in range(0, len(sizes), _ROWS_A_STEP):
            yield
            sizes[start : start + _ROWS_A_STEP] = np.dot(self._rows[start : start + _ROWS_A_STEP], weights)
        return sizes, noise_mmhg

    def blend(self, shares: "list[float]") -> "Steps[Array]":
        """The steps of the excerpts added up, each to its share."""
        total = floats([0] * _STEPS)
        for at, share in enumerate(shares):
            if share:
                total += self._rows[at] * share
                yield
        return total

    def _noise_covariance(self) -> "Steps[Array]":
        """With it the filters turn a deaf ear to breathing and to a tremor."""
        quiet = self._rows[-max(6, len(self._beats) // 4) :]
        sums = floats([0] * (2 * _STEPS - 1))
        for at in range(1, len(quiet)):
            row = quiet[at] - quiet[at - 1]  # What is left of a pulse cancels.
            sums += np.convolve(row, row[::-1])
            yield
        sums /= 2 * (len(quiet) - 1) * _STEPS
        sums[_STEPS - 1] = 1.02 * sums[_STEPS - 1] + _QUIETEST_MMHG**2
        return floats([sums[_STEPS - 1 - at :][:_STEPS] for at in range(_STEPS)])


def _pulse(time_ms: int, rise_ms: int, decay_ms: int, interval_ms: int) -> float:
    rise_ms = min(rise_ms, interval_ms // 2)
    if time_ms < rise_ms:
        return (1 - cos(pi * time_ms / rise_ms)) / 2
    left = exp((rise_ms - interval_ms) / decay_ms)
    return (exp((rise_ms - time_ms) / decay_ms) - left) / (1 - left)


def _inverted(matrix: "Array") -> "Steps[Array]":
    """Of a covariance, by the sweep operator. The library's own would take two frames in one call."""
    for at in range(_STEPS):
        pivot = float(matrix[at, at])
        row = matrix[at] / pivot
        matrix -= floats(matrix[at]).reshape((_STEPS, 1)) * row
        row[at] = -1 / pivot
        matrix[at] = row
        matrix[:, at] = row
        yield
    return matrix * -1
