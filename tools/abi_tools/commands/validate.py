"""`abi validate`: every method against references."""

import argparse
import importlib
import importlib.util
import json
import sys
from dataclasses import asdict
from pathlib import Path

from abi.clinical.codes import METHODS
from abi_tools.analysis.exams import EXAMS
from abi_tools.analysis.run import analyze
from abi_tools.settings_file import read_settings
from abi_tools.validation import plots, tables
from abi_tools.validation.references import add_source_arguments, chosen_samples, loaded
from abi_tools.validation.scores import Outcomes, score


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser, seed=0)
    add = parser.add_argument
    exams = ["abi", *(exam for exam in EXAMS if importlib.util.find_spec(_report_module(exam)))]
    add("--exam", choices=exams, default="abi", help="another exam has a report of its own (default: abi)")
    add("--method", action="append", choices=METHODS, help="only this method; may be repeated")
    add("--settings", type=Path, metavar="FILE", help="ratios or thresholds from `abi fit`")
    add(
        "--out",
        type=Path,
        default=Path("build/validation"),
        metavar="FOLDER",
        help="for the plots and scores",
    )
    add("--json", action="store_true", help="print the scores as JSON")


def _report_module(exam: str) -> str:
    return f"abi_tools.validation.{EXAMS[exam]}"


def run(args: argparse.Namespace) -> int:
    if args.exam != "abi":
        return importlib.import_module(_report_module(args.exam)).report(args) or 0
    options = read_settings(args.settings) if args.settings else {}
    origin, samples = chosen_samples(args)
    args.out.mkdir(parents=True, exist_ok=True)
    outcomes = {method: Outcomes() for method in args.method or METHODS}
    problems: list[str] = []
    for sample, recording in loaded(samples, problems):
        for method, each in outcomes.items():
            each.add(sample, analyze(recording, options={**options, "method": method}) if recording else None)

    scores = {method: score(each) for method, each in outcomes.items()}
    methods = {method: asdict(each) for method, each in scores.items()}
    document = json.dumps({"origin": origin, "methods": methods, "problems": problems}, indent=1)
    scores_path = args.out / "scores.json"
    scores_path.write_text(document + "\n", encoding="utf-8")
    written = [*plots.draw(outcomes, origin, args.out), scores_path]
    if args.json:
        print(document)
    else:
        caveat = "Agreement with references" if args.folder else "Simulation"
        print(origin, *tables.describe(scores), f"{caveat} is not a clinical validation.", "", sep="\n")
        print("Written:", *written)
    for problem in problems:
        print(f"abi: {problem}", file=sys.stderr)
    return int(bool(problems))
