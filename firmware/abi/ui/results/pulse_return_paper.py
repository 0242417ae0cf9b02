"""A pulse-return result on paper: the leg by both exams, the pressures, and the pulses that got past."""

from abi.ui.results import abi_paper, common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from abi.types import Record, Task
    from abi.ui.paper import Paper


def body(paper: "Paper", record: "Record") -> "Task":
    result = record["result"]
    for side in common.sides(result):
        yield from abi_paper.leg(paper, side, result["legs"][side])
        yield from abi_paper.earlier_leg(paper, side, record)
    if result["legs"] or "earlier" in record["visit"]:
        yield from abi_paper.visit_advice(paper, record)
    else:
        yield from paper.gap()
        yield from paper.stress("paper_return.arm_only")
    yield from abi_paper.pressures(paper, result)
    arm = common.higher_arm(result)
    if arm and arm["method"] == "oscillometric":
        yield from paper.say("paper_return.arm_oscillometric")
    elif result["arm_mmhg"] and not arm:
        number = record["visit"]["earlier"]["number"] or "-"
        yield from paper.say("paper_return.arm_earlier", number=number, mmhg=common.whole(result["arm_mmhg"]))
    yield from abi_paper.arms(paper, result)
    yield from _diastolic(paper, result)
    yield from abi_paper.pulses(paper, result, "paper_return.pulses_key")


def _diastolic(paper: "Paper", result: "Record") -> "Task":
    sites = [site for site in common.sites(result) if result["limbs"][site]["direction"]]
    if sites:
        yield from paper.heading("paper_return.diastolic")
        yield from paper.row("", "%6s %6s" % tuple(paper.words.text("paper_return.columns").split()))
    for site in sites:
        limb = result["limbs"][site]
        both = common.whole(limb["diastolic_amplitude_mmhg"]), common.whole(limb["diastolic_transit_mmhg"])
        yield from paper.row(paper.words.text("site." + site), "%6s %6s" % both)
