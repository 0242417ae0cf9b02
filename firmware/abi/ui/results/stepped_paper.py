"""A stepped result on paper: each leg, what to do, the pressures, and each limb's step oscillogram."""

from abi import const
from abi.clinical.index import pressure_class
from abi.drivers.escpos import DOTS
from abi.ui.paper import bars, picture
from abi.ui.results import abi_paper, common
from abi.ui.results.stepped_screens import as_shown, percent, rated_sites

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record, Task
    from abi.ui.paper import Paper

_ROWS = const(64)
_LABEL_DOTS = const(60)  # three digits and two spaces
_INDEX_TEXTS = {"low_step_index": "paper_steps.low_step_index", "high_index": "paper_meaning.noncompressible"}


def body(paper: "Paper", record: "Record") -> "Task":
    result = as_shown(record["result"])
    for side in common.sides(result):
        yield from _leg(paper, side, result["legs"][side])
    arm = common.higher_arm(result)
    crisis = bool(arm and pressure_class(arm["systolic"], arm["diastolic"]) == "crisis")
    if result["legs"]:
        yield from abi_paper.advice(paper, result, crisis, bool(record.get("falls")))
    yield from abi_paper.pressures(paper, result)
    if crisis:
        yield from paper.stress("paper_steps.crisis")
    yield from _origins(paper, result, "thresholds")
    yield from _probabilities(paper, result)
    yield from _oscillograms(paper, result)


def _leg(paper: "Paper", side: str, leg: "Record") -> "Task":
    if leg["kind"] == "abi":
        yield from abi_paper.leg(paper, side, leg)
        return
    yield from paper.headline(paper.words.text("site." + side), common.index_text(leg["abi"]))
    yield from paper.say("paper_steps." + leg["kind"])
    yield from paper.stress("paper_verdict." + common.verdict(leg))
    for reason in leg["reasons"]:
        yield from paper.say(_INDEX_TEXTS.get(reason, "paper_reason." + reason))
    if not leg["refer"] and leg["category"] == "borderline":
        yield from paper.say("paper_meaning.borderline")
    elif not leg["refer"]:
        yield from paper.say("paper_steps.less_sure")


def _origins(paper: "Paper", result: "Record", key: str) -> "Task":
    for origin in sorted({limb[key] for limb in result["limbs"].values() if key in limb}):
        yield from paper.say("paper_steps.%s_%s" % (key, origin))


def _probabilities(paper: "Paper", result: "Record") -> "Task":
    sites = rated_sites(result)
    if sites:
        yield from paper.heading("paper_steps.probability")
        for site in sites:
            yield from paper.row(paper.words.text("site." + site), percent(result["limbs"][site]))
        yield from paper.say("paper_steps.probability_key")
        yield from _origins(paper, result, "densities")


def _oscillograms(paper: "Paper", result: "Record") -> "Task":
    """Every limb to one scale, so that a weak pulse looks weak."""
    traces = result["traces"]
    if not traces:
        return
    yield from paper.heading("paper_steps.oscillogram")
    yield from paper.say("paper_steps.oscillogram_key")
    full_scale = max([max(trace["sd_cmmhg"]) for trace in traces.values()])
    for site in common.sites(result):
        if site in traces:
            levels, sds = traces[site]["cuff_mmhg"], traces[site]["sd_cmmhg"]
            yield from paper.gap()
            largest = paper.words.text("paper_steps.largest", mmhg="%.2f" % (max(sds) / 100))
            yield from paper.row(paper.words.text("site." + site), largest)
            yield from paper.image(picture(_ROWS, bars(sds, full_scale, 0, DOTS, _ROWS)))
            pitch = DOTS // len(sds)
            labelled = range(0, len(sds), (_LABEL_DOTS + pitch - 1) // pitch)
            yield from paper.labels([(at * pitch + pitch // 3, str(levels[at])) for at in labelled])
