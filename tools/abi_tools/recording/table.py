"""Finds the header and the numbers in a file's lines."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from abi_tools.errors import UserError
from abi_tools.recording import ECG
from abi_tools.recording.header import LONE_CUFF, TIME, Column, recognise, settle
from abi_tools.recording.text import DELIMITERS, MOST_ROWS, is_number, number, quoted, split

LONGEST_PREAMBLE = 200  # lines with text
LONGEST_HEADER = 10_000  # characters
_SHORTEST_BARE_ROW = 20  # values
_LARGEST_STEP_MMHG = 5  # typically, from one sample to the next
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)")
_EXPECTED = "expected a header such as time_s,cuff_mmhg or time_s,right_arm_mmhg,right_ankle_mmhg"

Lines = list[tuple[int, str]]  # with their numbers


@dataclass(frozen=True)
class Table:
    columns: dict[str, Column]
    values: dict[str, NDArray[np.float64]]  # in the file's own units; NaN where a cell is missing
    line_numbers: NDArray[np.int64]


def filled_lines(text_lines: list[str]) -> Lines:
    return [(at, line) for at, line in enumerate(text_lines, 1) if line.strip(DELIMITERS + '"')]


def parse_table(lines: Lines) -> Table:
    if not lines:
        raise UserError("the file has only empty rows")
    for position in range(min(len(lines), LONGEST_PREAMBLE)):
        if table := _table_under(lines, position):
            return table
    return _bare_values(lines)


def _table_under(lines: Lines, position: int) -> Table | None:
    """The table, if this line names a cuff and numbers follow; a title may name one too."""
    header = lines[position][1]
    if len(header) > LONGEST_HEADER:
        return None
    # Spaces part columns only as a last resort, for they also part the words of a name.
    delimiter = max(DELIMITERS[:-1], key=lambda mark: len(recognise(split(header, mark))))
    if not any(column.is_cuff for column in recognise(split(header, delimiter))):
        delimiter = " "
    titles = split(re.sub(r" +(?=[(\[])", "", header.lstrip("#")) if delimiter == " " else header, delimiter)
    if not any(column.is_cuff for column in recognise(titles)):
        return None
    if position + 1 == len(lines):
        raise UserError("the file has a header but no samples")
    units = split(lines[position + 1][1], delimiter)
    if _is_units_row(units):
        complete = {column.index for column in recognise(titles) if column.scale}
        units += [""] * len(titles)
        titles = [title if at in complete else f"{title} {units[at]}" for at, title in enumerate(titles)]
        position += 1
    following = [line for _, line in lines[position + 1 : position + 4] if not line.startswith("#")]
    first_row = split(following[0], delimiter) if following else []
    found = recognise(titles)
    if not any(is_number(first_row[column.index]) for column in found if column.index < len(first_row)):
        return None
    if delimiter == " " and len(first_row) != len(titles):
        return None
    rows = [row for row in lines[position + 1 :] if row[1] != header and not row[1].startswith("#")]
    return _read_rows(rows, delimiter, len(titles), settle(found))


def _is_units_row(cells: list[str]) -> bool:
    names_a_cuff = any(column.is_cuff and column.site for column in recognise(cells))
    return not names_a_cuff and not any(map(is_number, cells))


def _read_rows(rows: Lines, delimiter: str, width: int, columns: dict[str, Column]) -> Table:
    grid = _plain_grid(rows, delimiter, width)
    if grid is not None:
        arrays = {site: grid[:, column.index] for site, column in columns.items()}
        return Table(columns, arrays, np.array([at for at, _ in rows]))
    readers = [(column, _time if site == TIME else number) for site, column in columns.items()]
    values: list[list[float]] = [[] for _ in readers]
    line_numbers = []
    stray = None  # Text is a footer only if no sample follows it.
    for at, line in rows:
        cells = split(line, delimiter)
        count = len(cells)
        row = [read(cells[column.index]) if column.index < count else math.nan for column, read in readers]
        if None in row:
            column = readers[row.index(None)][0]
            stray = (
                stray
                or f"line {at}: {quoted(cells[column.index])} under {quoted(column.title)} is not a number"
            )
            continue
        if stray:
            raise UserError(stray)
        if count > width:
            hint = "; with decimal commas, part the columns with semicolons" if delimiter == "," else ""
            raise UserError(f"line {at} has {count} cells under a header of {width}{hint}")
        line_numbers.append(at)
        for column_values, value in zip(values, row):
            column_values.append(value)  # type: ignore[arg-type]
    if stray and len(rows) - len(line_numbers) > min(len(line_numbers), LONGEST_PREAMBLE):
        raise UserError(stray)
    arrays = {site: np.array(column_values) for site, column_values in zip(columns, values)}
    return Table(columns, arrays, np.array(line_numbers))


def _plain_grid(rows: Lines, delimiter: str, width: int) -> NDArray[np.float64] | None:
    """A quick way for the usual file, which has a plain number in every cell."""
    if not rows:
        return None
    lines = (line if delimiter == "," else line.replace(",", ".") for _, line in rows)
    try:
        grid = np.loadtxt(lines, delimiter=delimiter.strip(" \n") or None, comments=None, ndmin=2)
    except ValueError:
        return None
    return grid if grid.shape == (len(rows), width) and np.isfinite(grid).all() else None


def _time(cell: str) -> float | None:
    """A number, or the seconds of a time of day or of an ISO date and time."""
    if ":" not in cell:
        return number(cell)
    if clock := _CLOCK.fullmatch(cell.strip()):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        moment = datetime.fromisoformat(cell.strip())
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _bare_values(lines: Lines) -> Table:
    """One cuff with no header, down one column or along one row."""
    column = {LONE_CUFF: Column(0, "the values", LONE_CUFF, None)}
    if row := _bare_row(lines):
        return _read_rows(row, "\n", 1, column)
    values = [(at, line.rstrip(DELIMITERS)) for at, line in lines if not line.startswith("#")]
    for position, (_, line) in enumerate(values[:LONGEST_PREAMBLE]):
        if is_number(line):
            return _read_rows(values[position:], "\n", 1, column)
        if any(found.site in (TIME, ECG) for found in recognise([line])):
            break
    raise UserError(f"no cuff pressure column in a file that begins {quoted(lines[0][1])}; {_EXPECTED}")


def _bare_row(lines: Lines) -> Lines | None:
    """The cells of the last line, if it alone is long."""
    at, row = lines[-1][0], lines[-1][1].strip("[]() \t")
    if any(len(line) > len(row) / 4 for _, line in lines[:-1]):
        return None
    delimiter = next(mark for mark in (";", "\t", "|", ", ", '","', " ", ",") if mark in row or mark == ",")
    if row.count(delimiter) > MOST_ROWS:
        raise UserError(f"the row has more values than the limit of {MOST_ROWS:,}")
    cells = [cell for cell in (cell.strip('" ') for cell in row.split(delimiter)) if cell or delimiter != " "]
    if len(cells) < _SHORTEST_BARE_ROW or not is_number(cells[1]):
        return None
    if delimiter == "," and all(cell.isdecimal() and len(cell) < 9 for cell in cells[:200]):
        if np.median(np.abs(np.diff([int(cell) for cell in cells[:200]]))) > _LARGEST_STEP_MMHG:
            raise UserError("commas part the values and seem to mark decimals too; part them with semicolons")
    return [(at, cell) for cell in cells]
