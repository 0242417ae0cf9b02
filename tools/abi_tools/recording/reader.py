"""Reads a recording from a file as people save it, and brings it to 100 Hz."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from abi_tools.errors import UserError
from abi_tools.recording import ECG, RATE_HZ, Recording
from abi_tools.recording.header import TIME
from abi_tools.recording.table import Lines, Table, filled_lines, parse_table
from abi_tools.recording.text import quoted, read_lines

LOWEST_RATE_HZ = 45
HIGHEST_RATE_HZ = 2100
LONGEST_RECORDING_S = 3600
LONGEST_GAP_S = 1.0  # A longer one would hide whole beats.
_HEAD_LINES = 2000
_VENTED_MMHG = 15.0
_POSSIBLE_MMHG = (-100.0, 600.0)
_LIKE_KPA = (10.0, 42.0)  # the top of a whole exam, if the unit were kPa
_LARGEST_ECG = 2e6  # Its thousandths fit 32 bits.
_ANTI_ALIAS_HZ = 40.0

Floats = NDArray[np.float64]


def read_recording(path: Path, rate_hz: float | None = None) -> Recording:
    """`rate_hz` serves a file with no time column. A UserError gives the cause, without the file's name."""
    lines = filled_lines(read_lines(path))
    _refuse_early_if_long(lines, rate_hz)
    table = parse_table(lines)
    if len(table.line_numbers) < 2:
        raise UserError("the file has fewer than two samples")
    time_s = _time_s(table, rate_hz)
    rows = _rows_in_order(time_s, table.line_numbers)
    time_s, line_numbers = time_s[rows] - time_s[rows[0]], table.line_numbers[rows]
    source_hz = 1 / float(np.median(np.diff(time_s)))
    if not LOWEST_RATE_HZ <= source_hz <= HIGHEST_RATE_HZ:
        raise UserError(
            f"the samples come at {source_hz:.4g} Hz, outside {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz; "
            "check the unit of the time column, or --rate"
        )
    _check_length(time_s[-1])

    columns = {}
    for site, values in _signals(table).items():
        present = ~np.isnan(values[rows])
        if present.any():
            if site != ECG:
                _check_gaps(table.columns[site].title, time_s, values[rows], line_numbers)
            columns[site] = _resample(time_s[present], values[rows][present], time_s[-1], source_hz)
    if not columns.keys() - {ECG}:
        raise UserError("the cuff columns hold no values")
    return Recording.from_columns(columns)


def _refuse_early_if_long(lines: Lines, rate_hz: float | None) -> None:
    """From the rate of its first rows, and without the seconds that reading them all would take."""
    if len(lines) > LONGEST_RECORDING_S * LOWEST_RATE_HZ:
        step_s = float(np.nanmedian(np.abs(np.diff(_time_s(parse_table(lines[:_HEAD_LINES]), rate_hz)))))
        if step_s * LOWEST_RATE_HZ <= 1:  # Else the fault is the rate.
            _check_length(step_s * (len(lines) - _HEAD_LINES))


def _check_length(duration_s: float) -> None:
    if duration_s > LONGEST_RECORDING_S:
        raise UserError(f"the recording lasts about {duration_s:.0f} s; the limit is {LONGEST_RECORDING_S} s")


def _time_s(table: Table, rate_hz: float | None) -> Floats:
    counted = np.arange(len(table.line_numbers), dtype=float)
    if TIME not in table.values:
        if rate_hz is None:
            raise UserError("the file has no time column; give the samples a second with --rate")
        return counted / rate_hz
    column, times = table.columns[TIME], _ungrouped(table.values[TIME])
    known = ~np.isnan(times)
    if known.sum() < 2 or not 0 < np.ptp(times[known].clip(-1e18, 1e18)) < 1e18:
        raise UserError(f"the time under {quoted(column.title)} does not advance")
    steps = np.abs(np.diff(times[known]))
    if np.mean(steps == 0) > 0.1:
        # Times that were rounded when saved repeat; they still give an even rate.
        slope, start = np.polyfit(counted[known], times[known] - times[known][0], 1)
        even = start + slope * counted
        if np.abs(even - times + times[known][0])[known].max() > steps[steps > 0].min():
            raise UserError(f"the times under {quoted(column.title)} repeat; save them with more decimals")
        times, steps = even, np.abs(np.diff(even))
    if column.scale:
        return times * column.scale
    # Within the accepted rates, a step in seconds and one in milliseconds cannot be confused.
    step = np.median(steps)
    if step != 1:
        return times if step < 0.1 else times / 1000
    if rate_hz is None:
        raise UserError(
            f"{quoted(column.title)} may count samples or milliseconds; name it time_ms, or give --rate"
        )
    return times / rate_hz


def _ungrouped(times: Floats) -> Floats:
    """Whole milliseconds written 990, 1,000, 1,010 have been read as 990, 1.000, 1.010."""
    falls = np.flatnonzero((times[:-1] >= 900) & (times[:-1] < 1000) & (times[1:] >= 1) & (times[1:] < 1.1))
    if len(falls) != 1:
        return times
    return np.concatenate([times[: falls[0] + 1], np.rint(times[falls[0] + 1 :] * 1000)])


def _rows_in_order(time_s: Floats, line_numbers: NDArray[np.int64]) -> NDArray[np.intp]:
    """The rows that have a time, oldest first, without repeats."""
    rows = np.flatnonzero(~np.isnan(time_s))
    if (np.diff(time_s[rows]) <= 0).all():
        rows = rows[::-1]
    steps = np.diff(time_s[rows])
    if (steps < 0).any():
        line = line_numbers[rows[np.argmax(steps < 0) + 1]]
        raise UserError(f"line {line}: the time goes backwards; a file holds one recording, in order")
    return rows[np.concatenate([[True], steps > 0])]


def _signals(table: Table) -> dict[str, Floats]:
    """Each cuff in mmHg, and the ECG."""
    signals = {}
    for site, values in table.values.items():
        if site == TIME:
            continue
        column = table.columns[site]
        signals[site] = scaled = values.clip(-1e18, 1e18) * (column.scale or 1.0)
        low, high = (-_LARGEST_ECG, _LARGEST_ECG) if site == ECG else _POSSIBLE_MMHG
        if (impossible := (scaled < low) | (scaled > high)).any():
            at = int(np.argmax(impossible))
            raise UserError(
                f"line {table.line_numbers[at]}: {values[at]:g} under {quoted(column.title)} "
                "is beyond any sensor's range; check the unit"
            )
    unitless = [
        np.nan_to_num(values).max() for site, values in signals.items() if not table.columns[site].scale
    ]
    if unitless and _LIKE_KPA[0] < max(unitless) < _LIKE_KPA[1]:
        raise UserError(
            f"the pressures have no unit and reach only {max(unitless):.0f}, which may be kPa; "
            "name the column like cuff_kpa or cuff_mmhg"
        )
    return signals


def _check_gaps(title: str, time_s: Floats, cuff_mmhg: Floats, line_numbers: NDArray[np.int64]) -> None:
    present = np.flatnonzero(~np.isnan(cuff_mmhg))
    edges = np.concatenate([[0], present, [len(time_s) - 1]])
    gaps_s = np.diff(time_s[edges])
    inflated = np.fmax(cuff_mmhg[edges[:-1]], cuff_mmhg[edges[1:]]) > _VENTED_MMHG
    if (harmful := (gaps_s > LONGEST_GAP_S + 1e-6) & inflated).any():
        at = int(np.argmax(harmful))
        raise UserError(
            f"{quoted(title)} has no samples for {gaps_s[at]:.1f} s after line {line_numbers[edges[at]]}; "
            f"gaps of up to {LONGEST_GAP_S:g} s can be bridged"
        )


def _resample(time_s: Floats, values: Floats, end_s: float, source_hz: float) -> Floats:
    """A faster signal is filtered without delay first, so that hum and noise do not fold into the pulse."""
    factor = int(np.ceil(source_hz / RATE_HZ - 0.1))
    frames = int(end_s * RATE_HZ + 1e-3) + 1
    even = np.interp(np.arange(frames * factor) / (RATE_HZ * factor), time_s, values)
    if factor == 1:
        return even
    half = 8 * factor
    taps = np.sinc(2 * _ANTI_ALIAS_HZ / (RATE_HZ * factor) * np.arange(-half, half + 1)) * np.hamming(
        2 * half + 1
    )
    return np.convolve(np.pad(even, half, mode="edge"), taps / taps.sum(), "valid")[::factor]
