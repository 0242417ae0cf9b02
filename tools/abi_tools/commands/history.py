"""`abi history`: list, save and export a device's exams. It never changes the device."""

import argparse
import re
import sys
from datetime import timedelta
from pathlib import Path
from typing import Any

from abi.ui.dates import time_text
from abi.ui.results import common
from abi_tools import saved_history
from abi_tools.analysis.text import table
from abi_tools.arguments import within
from abi_tools.board.link import Link, add_port_argument
from abi_tools.errors import UserError
from abi_tools.exports import FORMATS, export


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("copy", nargs="?", type=Path, metavar="COPY", help="a saved copy to read, in place of a device")
    add_port_argument(parser)
    add("--patient", type=within(int, 1, 99_999_999), metavar="N", help="only this patient's exams")
    add("--number", type=_numbers, metavar="N[-M]", help="only this exam, or these")
    add(
        "--save", type=Path, metavar="FILE", help="save a copy; one that exists gains the exams that it lacks"
    )
    add(
        "--export",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"in the format that its name ends in: {', '.join(FORMATS.values())}; may be repeated",
    )
    add("--format", choices=FORMATS, help="the exports' format, whatever their names")
    add("--overwrite", action="store_true", help="let an export replace a file")
    add(
        "--utc-offset",
        type=within(float, -12, 14),
        metavar="HOURS",
        help="the device's time zone, for FHIR (default: this computer's)",
    )


def run(args: argparse.Namespace) -> int:
    if args.copy and args.port:
        raise UserError("give a saved copy or --port, not both")
    exports = [(path, _format_of(path, args)) for path in args.export]  # Before a minute of reading.
    if args.copy:
        copy = saved_history.from_disk(args.copy)
    else:
        with Link(args.port) as link:
            copy = saved_history.from_device(link)
    chosen = [
        found
        for found in copy.entries
        if args.patient in (None, found.patient) and (not args.number or found.number in args.number)
    ]
    records = list(copy.records(chosen))
    for problem in copy.problems:
        print(f"abi: {problem}", file=sys.stderr)
    if args.save:
        print(f"{args.save}: {_count(saved_history.save(chosen, args.save))} added.")
    if exports and not records:
        raise UserError("there is no exam to export")
    for path, format_name in exports:
        export(
            records, format_name, path, None if args.utc_offset is None else timedelta(hours=args.utc_offset)
        )
        print(f"{path}: {_count(len(records))} exported.")
    if not (args.save or exports):
        rows = [["Exam", "Time", "Patient", "Kind", "Right leg", "Left leg", ""], *map(_row, records)]
        print(*table(rows) if records else (), f"{_count(len(records))}.", sep="\n")
    return int(bool(copy.problems))


def _numbers(text: str) -> range:
    match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text)
    if not match or not (numbers := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor a range such as 10-20")
    return numbers


def _format_of(path: Path, args: argparse.Namespace) -> str:
    if args.save and path.resolve() == args.save.resolve() or path.is_file() and saved_history.is_copy(path):
        raise UserError(f"{path} is a saved copy, and no export replaces one")
    if path.exists() and not args.overwrite:
        raise UserError(f"{path} exists; --overwrite replaces it")
    fitting = [name for name, suffix in FORMATS.items() if path.name.lower().endswith(suffix)]
    if not (args.format or fitting):
        raise UserError(f"{path}: end the name in {', '.join(FORMATS.values())}, or give --format")
    return str(args.format or max(fitting, key=lambda name: len(FORMATS[name])))


def _row(record: dict[str, Any]) -> list[str]:
    result = record["result"]
    return [
        str(record["number"]),
        time_text(record["time"]) or "-",
        str(record["visit"].get("patient", "-")),
        result["exam"],
        *(_leg(result["legs"].get(side)) for side in ("right", "left")),
        "" if record["calibrated"] else "not calibrated",
    ]


def _leg(leg: dict[str, Any] | None) -> str:
    if leg is None:
        return "-"
    category = leg["category"].replace("_", " ")
    return f"{common.index_text(common.index(leg))} {category}{', refer' if leg['refer'] else ''}"


def _count(exams: int) -> str:
    return f"{exams} exam{'' if exams == 1 else 's'}"
