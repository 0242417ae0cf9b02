"""Reads a folder's references.csv, as people save it."""

import re
from collections.abc import Iterator
from functools import partial
from math import isnan
from pathlib import Path
from unicodedata import normalize

from abi.clinical.index import category_of
from abi_tools.errors import UserError
from abi_tools.recording.header import LONE_CUFF
from abi_tools.recording.reader import read_recording
from abi_tools.recording.text import number, quoted, read_lines, split
from abi_tools.sim.cuff_site import SITES
from abi_tools.validation.sample import LegReference, LimbReference, Sample

REFERENCES = "references.csv"
_RANGES = {"systolic": (10, 350), "diastolic": (5, 250), "pulse_rate": (20, 250), "abi": (0, 3)}
_UNIT = r"(?i)mm ?hg|bpm|/min"
_SYNONYMS = {
    **dict.fromkeys(("file_name", "filename", "recording"), "file"),
    **dict.fromkeys(("sys", "sbp"), "systolic"),
    **dict.fromkeys(("dia", "dbp"), "diastolic"),
    **dict.fromkeys(("pulse", "heart_rate", "hr"), "pulse_rate"),
    **dict.fromkeys(("label", "pad"), "diseased"),
}
_LABELS = {
    **dict.fromkeys(("1", "yes", "true", "diseased", "ill", "pad"), True),
    **dict.fromkeys(("0", "no", "false", "healthy", "normal"), False),
}


def folder_samples(folder: Path) -> list[Sample]:
    places = [folder] if folder.is_file() else [folder / REFERENCES, *sorted(folder.glob(f"*/{REFERENCES}"))]
    found = [path for path in places if path.is_file()]
    if not found or (len(found) > 1 and found[0] != places[0]):
        cause = f"holds no {REFERENCES} of its own" if folder.is_dir() else "no such folder"
        raise UserError(f"{folder}: {cause}")
    samples: dict[str, Sample] = {}
    try:
        for line, row in _rows(found[0]):
            _add_row(samples, found[0].parent, line, row)
    except UserError as error:
        raise UserError(f"{found[0]}: {error}") from None
    if not samples:
        raise UserError(f"{found[0]}: no row gives a systolic pressure, an index or a label")
    return list(samples.values())


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    titles: list[str] = []
    for line, text in enumerate(read_lines(path), 1):
        if not titles:
            delimiter = max(",;\t", key=text.count)
            names = [_keyword(re.sub(_UNIT, "", cell)) for cell in split(text, delimiter)]
            names = [_SYNONYMS.get(name, name) for name in names]
            titles = names if "file" in names else []
        elif cells := split(text, delimiter):
            if len(cells) > len(titles) and titles[-1] != "notes":
                raise UserError(f"line {line} has more cells than the header")
            yield line, {title: cell.strip() for title, cell in zip(titles, cells)}
    if not titles:
        raise UserError("expected a header such as file,systolic,diastolic")


def _keyword(text: str) -> str:
    """Whatever its letter case, spacing and punctuation."""
    return "_".join(re.findall(r"[^\W_]+", normalize("NFKC", text).casefold()))


def _add_row(samples: dict[str, Sample], folder: Path, line: int, row: dict[str, str]) -> None:
    systolic, diastolic, pulse_rate, index = (_value(line, row, title) for title in _RANGES)
    diseased = _label(line, row)
    if systolic is None and index is None and diseased is None:
        return
    name, site = row.get("file", "").replace("\\", "/"), _keyword(row.get("site", "")) or LONE_CUFF
    if not name:
        raise UserError(f"line {line} names no file")
    if site not in (LONE_CUFF, *SITES):
        raise UserError(f"line {line}: {quoted(site)} is not a site such as right_arm")
    if index is not None and not site.endswith("_ankle"):
        raise UserError(f"line {line}: an index belongs to the site right_ankle or left_ankle")
    sample = samples.setdefault(
        name, Sample(name, _keyword(row.get("subject", "")) or name, partial(read_recording, folder / name))
    )
    if site in sample.limbs or site in sample.diseased:
        raise UserError(f"line {line}: {quoted(name)} has a reference for {site} already")
    if diseased is not None:
        sample.diseased[site] = diseased
    if systolic is not None:
        sample.limbs[site] = LimbReference(row.get("source") or "recordings", systolic, diastolic, pulse_rate)
    if index is not None:
        category = category_of(round(index, 2))
        sample.legs[site.split("_")[0]] = LegReference("healthy" if category == "normal" else category, index)


def _label(line: int, row: dict[str, str]) -> bool | None:
    text = row.get("diseased", "")
    if text and _keyword(text) not in _LABELS:
        raise UserError(f"line {line}: the label is {quoted(text)}, not one of {', '.join(_LABELS)}")
    return _LABELS[_keyword(text)] if text else None


def _value(line: int, row: dict[str, str], title: str) -> float | None:
    value = number(row.get(title, ""))
    if value is not None and isnan(value):
        return None
    low, high = _RANGES[title]
    if value is None or not low <= value <= high:
        raise UserError(f"line {line}: {title} is {quoted(row[title])}, not a number from {low} to {high}")
    return value
