"""Every measurement of one file through the analysis, as JSON and as text."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from abi.clinical.visit.grouping import alone
from abi.clinical.visit.judgement import judged, unstored
from abi.clinical.visit.offers import offers
from abi.clinical.visit.resting import resting
from abi_tools.analysis.measurements import FRAMES_A_LEVEL, divide, start_s
from abi_tools.analysis.run import Options, Result, analyze, analyze_in_detail
from abi_tools.analysis.suitability import caveats, unsuited
from abi_tools.analysis.told import as_examined
from abi_tools.errors import UserError
from abi_tools.exams import presentation
from abi_tools.exports.language import Words
from abi_tools.exports.report import worded, wound_care
from abi_tools.recording import Recording
from abi_tools.recording.reader import Loaded, Source
from abi_tools.reports import findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from abi.clinical.visit.types import ExamRecord, Judgement, Visit

_FOLLOW_UPS = ("exercise", "toe", "pulse-return")
_TEXT_WIDTH = 108

Analyzer = Callable[[Recording, str, Options], Result]


@dataclass(frozen=True, eq=False)
class Measured:
    start_s: float
    recording: Recording
    result: Result


@dataclass(frozen=True, eq=False)
class FileReport:
    exam: str
    options: Options
    measurements: list[Measured]
    source: Source
    how_read: str

    def document(self) -> dict[str, object]:
        """The last measurement stands for the file."""
        several = [{"start_s": each.start_s, **_plain(each.result)} for each in self.measurements]
        more = {"measurements": several} if several[1:] else {}
        return {**_plain(self.measurements[-1].result), **more, "source": self.source}

    def text(self, name: str) -> str:
        last = self.measurements[-1].result
        method = f", method {last['method']}" if last.get("method") else ""
        lines = []
        for number, each in enumerate(self.measurements, 1):
            if self.measurements[1:]:
                lines += [f"Measurement {number} of {len(self.measurements)}, from {each.start_s:.0f} s", ""]
            lines += [*presentation(self.exam).describe(each.result), *_visit_lines(each.result), ""]
        for sentence in (self.how_read, *(f"Note: {note}" for note in self.source["notes"])):
            lines += textwrap.wrap(sentence, _TEXT_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        return "\n".join(
            [f"{name} (exam {self.exam}{method})", "", *(f"  {line}".rstrip() for line in lines), ""]
        )

    def figure(self, title: str, measurement: int = -1) -> "Figure":
        from matplotlib.figure import Figure  # Its import takes longer than an analysis.

        measured = self.measurements[measurement]
        result, analysis = analyze_in_detail(measured.recording, self.exam, self.options)
        figure = Figure(layout="constrained")
        since = f", from {measured.start_s:.0f} s" if self.measurements[1:] else ""
        figure.suptitle(title + since, parse_math=False)
        presentation(self.exam).plot(figure, measured.recording, analysis, result)
        return figure

    def as_resting(self) -> Result:
        """What a follow-up exam is measured against, with the triage, whose findings stand for the visit."""
        if self.exam != "abi":
            raise UserError(f"it is a recording of the {self.exam} exam, not of a resting ABI")
        result = self.measurements[-1].result
        if not result["legs"]:
            raise UserError("a resting exam needs an ankle column, such as right_ankle_mmhg")
        return {**(resting([unstored(result)]) or {}), "triage": result["triage"]}


def examine(loaded: Loaded, exam: str, options: Options, analyzer: Analyzer = analyze) -> FileReport:
    whole, rate_hz = as_examined(loaded, options), loaded.source["rate_hz"]
    if exam == "exercise" and not options.get("earlier"):
        raise UserError("an exercise exam is judged against rest; give that exam with --resting")
    if cause := unsuited(exam, whole.sites, rate_hz):
        raise UserError(cause)
    options = {**options, **whole.options}
    spans, notes = divide(whole.sites, whole.frames[::FRAMES_A_LEVEL].T.tolist(), len(whole.frames))
    measurements = []
    for first, end in spans:
        part = Recording(whole.sites, whole.frames[first:end])
        measurements.append(
            Measured(start_s(first, loaded.shortened), part, _result(analyzer, part, exam, options))
        )
    source = loaded.source.copy()
    source["notes"] = caveats(exam, whole.sites, options) + notes + source["notes"]
    return FileReport(exam, options, measurements, source, loaded.how_read())


def judgement_keys(
    exams: "Sequence[ExamRecord]",
    judgement: "Judgement",
    proportional: bool = True,
    one_leg_cuff: bool = False,
) -> dict[str, object]:
    """What the JSON of `abi analyze` and of `abi simulate` says of the visit, beside its latest exam."""
    return {
        "triage": judgement["triage"],
        "answers": judgement["answers"],
        "offers": [offer["name"] for offer in offers(exams, judgement, proportional, one_leg_cuff)],
        "verdict_table": exams[-1]["result"].get("verdict_table"),
        "judgement": judgement,
    }


def check_follow_up(exam: str) -> None:
    if exam not in _FOLLOW_UPS:
        raise UserError(f"--resting goes with --exam {', '.join(_FOLLOW_UPS)}")


def _result(analyzer: Analyzer, recording: Recording, exam: str, options: Options) -> Result:
    """As on the device, a fault in the analysis costs this exam and no other."""
    try:
        exams = alone(unstored(analyzer(recording, exam, options), cast("Visit", options)))
        record = judged(exams)
        return {**record["result"], **judgement_keys(exams, record["judgement"])}
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".strip().splitlines()[-1]
        raise UserError(f"the {exam} analysis failed on this recording and its settings ({cause})") from None


def _visit_lines(result: Result) -> list[str]:
    """What no single figure says: wound care, what to do next, and what the nurse was told."""
    judgement, words = findings.judgement_in(result), Words()
    summary = worded(judgement, words)
    sentences = [f"{words.site(side)}: {wound_care(judgement, side, words)}" for side in judgement["legs"]]
    if summary.answer.emergency or summary.advice:
        sentences.append(" ".join([summary.answer.recommendation, *summary.advice]))
    if judgement["legs"] or judgement["answers"] or judgement["left_out"]:
        sentences += summary.told
    has_estimate = any(leg.get("abi_estimate") for leg in result["legs"].values())
    if has_estimate and findings.rests_on_simulation(result):
        sentences.append(findings.SIMULATED)
    lines = [line for each in sentences for line in textwrap.wrap(each, _TEXT_WIDTH, subsequent_indent="  ")]
    return ["", *lines] if lines else []


def _plain(result: Result) -> dict[str, object]:
    """The triage first, and without the traces, which are the paper's pictures."""
    keys = sorted(result.keys() - {"traces"}, key=lambda key: (key != "triage", list(result).index(key)))
    return {key: result[key] for key in keys}
