"""What a column's name says: its site, or that it is the time, and its unit."""

import re
import unicodedata
from dataclasses import dataclass

from abi_tools.errors import UserError
from abi_tools.recording import ECG
from abi_tools.recording.text import quoted

TIME = "time"
LONE_CUFF = "cuff"
MMHG_PER_UNIT = {
    "mmhg": 1.0,
    "torr": 1.0,
    "kpa": 7.50062,
    "hpa": 0.750062,
    "mbar": 0.750062,
    "pa": 0.00750062,
    "bar": 750.062,
    "psi": 51.7149,
    "cmh2o": 0.735559,
}
SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
_SIDE = "right|left|r|l"
_CUFF = re.compile(
    rf"(?:cuff)?(?:pressure)?(?P<side>{_SIDE})?(?P<part>arm|ankle|wrist|foot|finger|toe)?(?P<side_after>{_SIDE})?"
    rf"(?:cuff)?(?:pressure)?(?:in)?(?P<unit>{'|'.join(MMHG_PER_UNIT)})?"
)
_TIME = re.compile(
    rf"(?:t|time|timestamp|elapsed|elapsedtime)?(?:in)?(?P<unit>{'|'.join(SECONDS_PER_UNIT)})??"
)
_ECG = re.compile(r"e[ck]g(?:mv)?")
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    site: str  # or TIME, or ECG; a cuff that lacks its side is only the part, and one that lacks both is ""
    scale: float | None  # to mmHg or to seconds; None where the name gives no unit

    @property
    def is_cuff(self) -> bool:
        return self.site not in (TIME, ECG)


def recognise(titles: list[str]) -> list[Column]:
    """The columns that mean something here, whatever their letter case and punctuation."""
    columns = []
    for index, title in enumerate(titles):
        name = unicodedata.normalize("NFKC", title[:_LONGEST_NAME]).lower().replace("\u03bc", "u")
        name = re.sub(r"[\W_]", "", name)
        if not name:
            continue
        if _ECG.fullmatch(name):
            columns.append(Column(index, title, ECG, 1.0))
        elif match := _TIME.fullmatch(name):
            columns.append(Column(index, title, TIME, SECONDS_PER_UNIT.get(match["unit"])))
        elif match := _CUFF.fullmatch(name):
            side, part = match["side"] or match["side_after"], match["part"]
            if side and part:
                site = f"{'right' if side[0] == 'r' else 'left'}_{part}"
            elif side:
                continue
            else:
                site = part or (LONE_CUFF if LONE_CUFF in name else "")
            columns.append(Column(index, title, site, MMHG_PER_UNIT.get(match["unit"])))
    return columns


def settle(columns: list[Column]) -> dict[str, Column]:
    """One column a site. A name that could mean two things is refused."""
    # Beside named cuffs a bare "pressure" is some other column, as a date is beside `time_s`.
    if any(column.is_cuff and column.site for column in columns):
        columns = [column for column in columns if column.site]
    with_unit = {column.site for column in columns if column.scale}
    columns = [column for column in columns if column.scale or column.site not in with_unit]
    cuff_count = sum(column.is_cuff for column in columns)
    settled: dict[str, Column] = {}
    for column in columns:
        sideless = column.is_cuff and "_" not in column.site
        site = LONE_CUFF if sideless else column.site
        if site in settled:
            if site == TIME:
                continue  # Two clocks tell the same time.
            raise UserError(
                f"columns {quoted(settled[site].title)} and {quoted(column.title)} name the same thing"
            )
        if sideless and cuff_count > 1:
            raise UserError(
                f"column {quoted(column.title)} does not say which limb it is; name it like right_arm_mmhg"
            )
        settled[site] = column
    return settled
