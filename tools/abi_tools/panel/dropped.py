"""A recording that was dropped on the page, through the firmware's analysis. It runs inside MicroPython."""

from abi.clinical.visit.grouping import alone
from abi.clinical.visit.judgement import judged, unstored
from abi.records.store import DamagedError
from abi_tools.analysis.measurements import FRAMES_A_LEVEL, divide, start_s
from abi_tools.analysis.options import check, tidied
from abi_tools.analysis.replay import frames_of, replay_file
from abi_tools.analysis.suitability import caveats, unsuited
from abi_tools.reports import findings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from abi.types import Record, Steps


def analyse(
    exam: str, sites: list[str], options: "Any", frames_path: str, shortened: "Sequence[Sequence[float]]" = ()
) -> "Steps[Record]":
    """The last measurement's findings, with all `measurements` and the `caveats`; or an `error`.

    `options` are those that `abi record` saved, which name the exam, and those of the file's reader.
    """
    try:
        options = tidied(dict({"sample_rate_hz": 100}, **options))
        check(options)
    except DamagedError as error:
        return {"error": "in its settings, %s" % error}
    exam = options.pop("exam", exam).replace("_", "-")
    if exam == "exercise" and not options.get("earlier"):
        return {
            "error": "an exercise exam is judged against rest; "
            "choose it together with the .settings.json file that “abi record” saved"
        }
    cause = unsuited(exam, sites, options["sample_rate_hz"])
    if cause:
        return {"error": cause}
    try:
        spans, notes = yield from _divide(sites, frames_path)
        measurements = []
        for span in spans:
            result = yield from replay_file(exam.replace("-", "_"), sites, options, frames_path, span)
            record = judged(alone(unstored(result, options)))
            shown: Any = dict(record["result"], judgement=record["judgement"])
            measurements.append(dict(findings.summarise(shown), start_s=start_s(span[0], shortened)))
    except Exception as error:
        return {"error": "the analysis failed on this recording and its settings (%r)" % error}
    notes = caveats(exam, sites, options) + notes
    return dict(measurements[-1], exam=findings.exam_name(exam), measurements=measurements, caveats=notes)


def _divide(sites: list[str], frames_path: str) -> "Steps[tuple[list[tuple[int, int]], list[str]]]":
    levels: list[list[int]] = [[] for _ in sites]
    count = 0
    for frame in frames_of(frames_path, len(sites)):
        if not count % FRAMES_A_LEVEL:
            for at in range(len(sites)):
                levels[at].append(frame[at])
            yield
        count += 1
    return divide(sites, levels, count)
