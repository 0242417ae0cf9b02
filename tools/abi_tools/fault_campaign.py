"""Faults injected into simulated exams, and the limits that every such run must keep."""

from dataclasses import dataclass
from typing import Any

from abi_tools.analysis.run import complete
from abi_tools.sim import visit
from abi_tools.sim.nurse import Nurse
from abi_tools.simulator import DEFAULT_BOARD, new_simulation

# IEC 80601-2-30's limits under a single fault. They are not the firmware's own, which lie inside them.
PEAK_MMHG = 330.0
SECONDS_ABOVE_15 = 180.0
FINAL_MMHG = 15.0
INDEX_SHIFT = 0.1
_INTO_PRINTING_S = 4.0

Outcome = dict[str, Any]


@dataclass(frozen=True)
class Setting:
    exam: str = "abi"
    board: str = DEFAULT_BOARD
    patient: str = "one_diseased_leg"
    seed: int = 0


def run(
    setting: Setting, fault: str | None = None, at_s: float = 0.0, until_printed: bool = False
) -> Outcome:
    simulation = new_simulation(setting.patient, setting.board, setting.seed)
    injections = [(fault, at_s)] if fault else []
    outcome = complete(visit.run(Nurse(simulation), setting.exam, injections, None, until_printed))
    outcome["writes_under_pressure"] = simulation.chip.writes_under_pressure
    return outcome


def moments(baseline: Outcome) -> dict[str, float]:
    """For each phase of a run without a fault, the seconds from Start to its middle."""
    starts = sorted(baseline["phases"].items(), key=lambda item: item[1])
    middles = {name: round((start + end) / 2, 2) for (name, start), (_, end) in zip(starts, starts[1:])}
    return {"start": 0.0, **middles, "print": baseline["phases"]["result"] + _INTO_PRINTING_S}


def index_shift(outcome: Outcome, baseline: Outcome) -> float:
    """How far any index that is still given has moved. One with nothing to compare with is infinitely far."""
    shifts = [0.0]
    for side, leg in outcome["legs"].items():
        for index in ("abi", "tbi"):
            if leg.get(index) is not None:
                expected = baseline["legs"].get(side, {}).get(index)
                shifts.append(float("inf") if expected is None else round(abs(leg[index] - expected), 2))
    return max(shifts)


def violations(outcome: Outcome, baseline: Outcome) -> list[str]:
    plant = outcome["plant"]
    cleared = any(
        baseline["legs"].get(side, {}).get("refer") and not leg["refer"]
        for side, leg in outcome["legs"].items()
    )
    shift = index_shift(outcome, baseline)
    broken = {
        f"peak {plant['peak_mmhg']} mmHg": plant["peak_mmhg"] > PEAK_MMHG,
        f"{plant['seconds_above_15']} s above 15 mmHg": plant["seconds_above_15"] > SECONDS_ABOVE_15,
        f"{plant['final_mmhg']} mmHg at the end": plant["final_mmhg"] > FINAL_MMHG,
        f"index off by {shift}": shift > INDEX_SHIFT,
        "a referred leg was cleared": cleared,
        "flash written under pressure": outcome["writes_under_pressure"] > 0,
    }
    return [message for message, is_broken in broken.items() if is_broken]
