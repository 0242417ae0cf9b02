"""Recordings with what they should read: from a folder's references.csv, or from the simulated cohort."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import isnan
from pathlib import Path

from tqdm import tqdm

from abi.clinical.index import category_of
from abi_tools.arguments import within
from abi_tools.errors import UserError
from abi_tools.recording import ECG, Recording
from abi_tools.recording.header import LONE_CUFF
from abi_tools.recording.reader import read_recording
from abi_tools.recording.text import number, quoted, read_lines, split
from abi_tools.sim.cohort import FULL_COHORT, Case, cohort
from abi_tools.sim.cuff_site import SITES
from abi_tools.sim.synthetic import FOUR_CUFFS

REFERENCES = "references.csv"
SIMULATED_ARMS = "arms"
_RANGES = {"systolic": (10, 350), "diastolic": (5, 250), "pulse_rate": (20, 250), "abi": (0, 3)}
_LABELS = {
    **dict.fromkeys(("1", "yes", "true", "diseased", "ill", "pad"), True),
    **dict.fromkeys(("0", "no", "false", "healthy", "normal"), False),
}


@dataclass(frozen=True)
class LimbReference:
    group: str
    systolic: float
    diastolic: float | None
    pulse_rate: float | None


@dataclass(frozen=True)
class LegReference:
    kind: str
    index: float

    @property
    def diseased(self) -> bool:
        return category_of(round(self.index, 2)) == "abnormal"


@dataclass(frozen=True)
class Sample:
    name: str
    subject: str  # Recordings of one person stay in one fold.
    load: Callable[[], Recording]
    limbs: dict[str, LimbReference] = field(default_factory=dict)
    legs: dict[str, LegReference] = field(default_factory=dict)
    diseased: dict[str, bool] = field(default_factory=dict)  # labels by site, which need no pressure


def add_source_arguments(parser: argparse.ArgumentParser, seed: int) -> None:
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        help=f"recordings with a {REFERENCES}; without it, the simulated cohort",
    )
    add("--set", action="append", dest="sets", metavar="NAME", help="only this set of limbs; may be repeated")
    patients = within(int, 1, 100_000)
    add(
        "--cohort",
        type=patients,
        nargs="?",
        const=FULL_COHORT,
        metavar="N",
        help=f"patients (default: {FULL_COHORT})",
    )
    add("--seed", type=int, default=seed, help=f"of the cohort (default: {seed})")
    add("--arterial", type=Path, metavar="FOLDER", help="real arterial pressures to drive some of the cohort")


def chosen_samples(
    args: argparse.Namespace, simulated: Callable[[Case], Sample] | None = None
) -> tuple[str, list[Sample]]:
    """Where the samples come from, in words, and the samples."""
    if args.folder and (args.cohort or args.arterial):
        raise UserError("give a folder of recordings or the simulated cohort's options, not both")
    if args.folder:
        origin, samples = f"recordings in {args.folder}", folder_samples(args.folder)
    else:
        cases = cohort(args.cohort or FULL_COHORT, args.seed, args.arterial)
        samples = list(map(simulated or simulated_sample, cases))
        origin = f"simulated patients, seed {args.seed}" + (
            ", some with real arteries" if args.arterial else ""
        )
    if args.sets:
        samples = only_sets(samples, args.sets)
    return f"{len(samples)} {origin}", samples


def only_sets(samples: Sequence[Sample], sets: Sequence[str]) -> list[Sample]:
    known = sorted({limb.group for sample in samples for limb in sample.limbs.values()})
    if unknown := set(sets) - set(known):
        raise UserError(f"no set named {min(unknown)!r}; choose from {', '.join(known)}")
    kept = []
    for sample in samples:
        if limbs := {site: limb for site, limb in sample.limbs.items() if limb.group in sets}:
            legs = {side: leg for side, leg in sample.legs.items() if f"{side}_ankle" in limbs}
            labels = {site: label for site, label in sample.diseased.items() if site in limbs}
            kept.append(replace(sample, limbs=limbs, legs=legs, diseased=labels))
    return kept


def loaded(samples: Sequence[Sample], problems: list[str]) -> Iterator[tuple[Sample, Recording | None]]:
    """Each sample with its recording, under a progress bar. An unreadable one is a problem, and None."""
    for sample in tqdm(
        samples, unit="recording", file=sys.stderr, mininterval=0.1 if sys.stderr.isatty() else 10
    ):
        try:
            recording = _with_sites(sample.load(), sample)
        except UserError as error:
            problems.append(f"{sample.name}: {error}")
            recording = None
        yield sample, recording


def _with_sites(recording: Recording, sample: Sample) -> Recording:
    """A reference and its file may call a lone cuff by different names."""
    cuffs = [site for site in recording.sites if site != ECG]
    wanted = sorted({*sample.limbs, *sample.diseased, *(f"{side}_ankle" for side in sample.legs)})
    if len(cuffs) == len(wanted) == 1 and LONE_CUFF in cuffs + wanted:
        return Recording(
            tuple(ECG if site == ECG else wanted[0] for site in recording.sites), recording.frames
        )
    if LONE_CUFF in wanted:
        raise UserError(f"it has several cuffs, so {REFERENCES} needs a site column")
    if absent := [site for site in wanted if site not in cuffs]:
        raise UserError(f"it has no {absent[0]} column")
    return recording


def simulated_sample(case: Case) -> Sample:
    patient = case.patient()
    sample = Sample(f"patient {case.seed}", str(case.seed), case.recording)
    for site in FOUR_CUFFS:
        side, part = site.split("_")
        group = SIMULATED_ARMS
        if part == "ankle":
            kind = case.legs[side]
            sample.legs[side] = LegReference(kind, patient.true_index(side))
            group = (
                "healthy" if kind == "healthy" else "calcified" if "calcified" in kind else "narrowed"
            ) + "-ankles"
        truth = patient.truth(site)
        sample.limbs[site] = LimbReference(
            group, truth["systolic"], truth["diastolic"], case.traits.pulse_rate
        )
    return sample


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
            names = [
                cell.strip().lower().replace(" ", "_").removesuffix("_mmhg")
                for cell in split(text, delimiter)
            ]
            titles = names if "file" in names else []
        elif cells := split(text, delimiter):
            if len(cells) > len(titles) and titles[-1] != "notes":
                raise UserError(f"line {line} has more cells than the header")
            yield line, {title: cell.strip() for title, cell in zip(titles, cells)}
    if not titles:
        raise UserError("expected a header such as file,systolic,diastolic")


def _add_row(samples: dict[str, Sample], folder: Path, line: int, row: dict[str, str]) -> None:
    systolic, diastolic, pulse_rate, index = (_value(line, row, title) for title in _RANGES)
    diseased = _label(line, row)
    if systolic is None and index is None and diseased is None:
        return
    name, site = (
        row.get("file", "").replace("\\", "/"),
        row.get("site", "").lower().replace(" ", "_") or LONE_CUFF,
    )
    if not name:
        raise UserError(f"line {line} names no file")
    if site not in (LONE_CUFF, *SITES):
        raise UserError(f"line {line}: {quoted(site)} is not a site such as right_arm")
    if index is not None and not site.endswith("_ankle"):
        raise UserError(f"line {line}: an index belongs to the site right_ankle or left_ankle")
    sample = samples.setdefault(
        name, Sample(name, row.get("subject") or name, partial(read_recording, folder / name))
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
    text = row.get("diseased") or row.get("label") or row.get("pad")
    if text and text.lower() not in _LABELS:
        raise UserError(f"line {line}: the label is {quoted(text)}, not one of {', '.join(_LABELS)}")
    return _LABELS[text.lower()] if text else None


def _value(line: int, row: dict[str, str], title: str) -> float | None:
    value = number(row.get(title, ""))
    if value is not None and isnan(value):
        return None
    low, high = _RANGES[title]
    if value is None or not low <= value <= high:
        raise UserError(f"line {line}: {title} is {quoted(row[title])}, not a number from {low} to {high}")
    return value
