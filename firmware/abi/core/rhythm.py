"""The pulse rate, whether the rhythm is irregular, and what an irregular rhythm does to the beats."""

from abi.core.arrays import median

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.core.beats import Beat

# Irregular: this share of the beats lies this far from the mean interval (doi 10.1111/jch.14201).
_STRAY_SHARE_PERCENT = 20
_STRAY_PERCENT = 15


def rhythm_of(beats: "list[Beat]") -> "tuple[float, bool]":
    """Beats a minute, and whether they are irregular. Some beat must have an interval."""
    intervals = [beat.interval_ms for beat in beats if beat.interval_ms]
    usual_ms = median(intervals)
    whole = [ms for ms in intervals if usual_ms < 2 * ms < 3.5 * usual_ms]  # no beat missed or doubled
    mean_ms = sum(whole) // len(whole)
    stray = [ms for ms in intervals if 100 * abs(ms - mean_ms) >= _STRAY_PERCENT * mean_ms]
    return 60000 / mean_ms, 100 * len(stray) >= _STRAY_SHARE_PERCENT * len(intervals)


def unsteadiness(values: "list[int]") -> float:
    """The usual change from one to the next."""
    return median([abs(after - before) for before, after in zip(values, values[1:])] or [0])
