"""The size and time of each pulse below an occluding cuff, and the pressure at which the pulses cease."""

from math import sqrt

from abi import const
from abi.core.arrays import floats, np, vertex
from abi.core.gate import BEFORE_MS, POINT_MS
from abi.core.matching import PLACES, SHAPES, Filters
from abi.core.stream import SAMPLE_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.arrays import Array, Steps
    from abi.core.beats import Beat

_LATEST = const(3)  # points; a pulse that barely lifts the cuff comes about 100 ms late
_CORNERS = const(28)
_SPANS = (0.12, 0.2, 0.32, 0.5)  # over which pulses fade, as shares of the systolic pressure
_FLOOR_PRIOR = const(12)  # beats
_WORTH_TIMING = const(3)  # standard errors


class Pulses:
    """After `measure`, lists in order of rising pressure in the occluding cuff, a heartbeat each."""

    def __init__(self, beats: "list[Beat]") -> None:
        self._beats = beats
        self.pressures_mmhg = [beat.cuff_cmmhg / 100 for beat in beats]
        self.sizes_mmhg: "list[float]" = []
        self.times_ms: "list[int]" = []
        self.noise_mmhg = self.full_mmhg = 0.0  # of one size, and the usual size while the artery is open
        self.evidence = 0.0  # that there is a pulse at all, in standard errors
        self.end_mmhg = self.doubt_mmhg = 0.0  # where the pulses cease, and its standard error
        self.floor_mmhg = 0.0  # the mean size above that pressure

    def measure(self, interval_ms: int) -> "Steps[None]":
        filters = Filters(self._beats)
        yield from filters.prepare(interval_ms)
        shape, place, count = yield from self._search(filters)
        if self.evidence < _WORTH_TIMING:
            return
        yield from self._time(filters, place, shape)
        first, fading = self._tail(count)
        yield
        sizes, noise = yield from self._last_pulses(filters, shape, place, self.pressures_mmhg[fading])
        sizes = floats((yield from self._mended(sizes[first:].tolist(), noise)))
        yield from self._fit_end(
            floats(self.pressures_mmhg[first:]), sizes, noise, self.pressures_mmhg[fading]
        )

    def _search(self, filters: Filters) -> "Steps[tuple[int, int, int]]":
        """The shape, the place and the number of beats from the lowest that stand out most from zero."""
        found = (0, 0, 0)
        for shape in range(len(SHAPES)):
            for place in range(PLACES):
                count, size_mmhg, noise_mmhg = filters.best_run(shape, place)
                if size_mmhg * sqrt(count) > self.evidence * noise_mmhg:
                    self.evidence = size_mmhg * sqrt(count) / noise_mmhg
                    self.full_mmhg, self.noise_mmhg, found = size_mmhg, noise_mmhg, (shape, place, count)
                yield
        return found

    def _time(self, filters: Filters, place: int, shape: int) -> "Steps[None]":
        first = max(0, place - 2)
        columns = []
        for at in range(first, min(PLACES, place + _LATEST + 2)):
            columns.append((yield from filters.sizes(shape, at))[0].tolist())
        sizes = []
        for beat, matches in zip(self._beats, zip(*columns)):
            best = matches.index(max(matches[1:-1]), 1)
            between_ms = vertex(matches[best - 1], matches[best], matches[best + 1], POINT_MS)
            sizes.append(matches[best])
            start_ms = beat.time_ms - beat.time_ms % SAMPLE_MS - BEFORE_MS
            self.times_ms.append(start_ms + (first + best) * POINT_MS + between_ms)
            yield
        self.sizes_mmhg = yield from self._mended(sizes, self.noise_mmhg)

    def _mended(self, sizes: "list[float]", noise_mmhg: float) -> "Steps[list[float]]":
        """A knock, or a heartbeat that the clock imagined, takes the size of the beats around it."""
        allowed_mmhg = 3 * noise_mmhg + 0.3 * self.full_mmhg
        mended = list(sizes)
        for at in range(1, len(sizes)):
            around = sorted(sizes[max(0, at - 2) : at + 3])
            usual = around[len(around) // 2]
            if abs(sizes[at] - usual) > allowed_mmhg:
                mended[at] = usual
            if at % 4 == 0:
                yield
        return mended

    def _tail(self, count: int) -> "tuple[int, int]":
        """The first beat that the end is fitted to, and the last that surely has a pulse.

        Clear pulses need only the last few, whatever curve they fade along; faint ones need many.
        """
        sizes = self.sizes_mmhg
        seen_mmhg = max(0.25 * self.full_mmhg, 3 * self.noise_mmhg)
        fading = count - 1
        while fading + 2 < len(sizes) and sizes[fading + 1] + sizes[fading + 2] > 2 * seen_mmhg:
            fading += 1
        clear_mmhg = max(0.35 * self.full_mmhg, 8 * self.noise_mmhg)
        lowest_mmhg = 0.55 * self.pressures_mmhg[fading] - 10
        at = fading
        while at > 1 and self.pressures_mmhg[at] > lowest_mmhg and min(sizes[at - 1], sizes[at]) < clear_mmhg:
            at -= 1
        return at - 1, fading

    def _last_pulses(
        self, filters: Filters, shape: int, place: int, fading_mmhg: float
    ) -> "Steps[tuple[Array, float]]":
        """The sizes by the filter that suits the last pulses, which are narrower and later than the rest."""
        near = np.maximum(abs(floats(self.pressures_mmhg) - fading_mmhg) * (-5 / fading_mmhg) + 1, 0)
        last_pulse = yield from filters.blend(near.tolist())
        best = None
        for narrower in range(shape + 1):
            for later in range(place, min(PLACES, place + _LATEST + 1 + shape - narrower)):
                weights, noise_mmhg = filters.weights(narrower, later)
                worth = float(np.dot(last_pulse, weights)) / noise_mmhg
                if best is None or worth > best[0]:
                    best = worth, narrower, later
                yield
        assert best is not None
        return (yield from filters.sizes(best[1], best[2]))

    def _fit_end(self, pressures: "Array", sizes: "Array", noise: float, fading_mmhg: float) -> "Steps[None]":
        """Weigh every course that is level, fades along a line, and ends on a floor."""
        clear = self.full_mmhg > 12 * noise
        step_mmhg = (0.012 if clear else 0.02) * fading_mmhg + 0.3
        corners = floats(range(_CORNERS)) * step_mmhg + (fading_mmhg - 4 * step_mmhg)
        # As if some more beats lay at zero: the floor is only what reaches the cuff through the tissue.
        count = len(sizes) + _FLOOR_PRIOR
        sizes_mean = float(np.sum(sizes)) / count
        worths = np.zeros((len(_SPANS), _CORNERS))
        for at, corner in enumerate(corners.tolist()):
            below = np.maximum(pressures * -1 + corner, 0)
            for row, span in enumerate(_SPANS):
                course = np.minimum(below, span * corner)
                total = float(np.sum(course))
                shared = max(0.0, float(np.dot(course, sizes)) - total * sizes_mean)
                spread = float(np.dot(course, course)) - total * total / count
                worths[row, at] = shared * shared / (spread + 1e-3)
                yield
        best = float(np.max(worths))
        left = float(np.dot(sizes, sizes)) - sizes_mean * sizes_mean * count - best
        variance = (4 * noise * noise + max(0.0, left)) / (len(sizes) + 2)
        weights = np.sum(np.exp(np.maximum((worths - best) / (2 * variance), -30)), axis=0)
        yield
        weights /= np.sum(weights)
        self.end_mmhg = float(np.dot(weights, corners))
        corners -= self.end_mmhg
        self.doubt_mmhg = sqrt(float(np.dot(weights, corners * corners)))
        self.evidence *= min(1.0, noise / sqrt(variance))
        below_end = int(np.sum(pressures < self.end_mmhg))
        self.floor_mmhg = float(np.mean(sizes[min(below_end, len(sizes) - 2) :]))
