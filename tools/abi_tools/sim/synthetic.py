"""Recordings of a simulated patient under given cuff pressures, without the device."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from abi_tools.recording import ECG, RATE_HZ, Recording
from abi_tools.sim.patient import Patient

Course = NDArray[np.float64]  # a cuff's air pressure in mmHg, at 100 Hz

FOUR_CUFFS = ("right_arm", "left_arm", "right_ankle", "left_ankle")
_UPSTREAM = {"wrist": "arm", "finger": "arm", "foot": "ankle", "toe": "ankle"}
_INFLATION_MMHG_S = 15.0
_HIGHEST_MMHG = 280.0


def course(*corners: tuple[float, float]) -> Course:
    """Straight lines from 0 mmHg through corners of (seconds since the corner before, mmHg)."""
    times_s = np.cumsum([0.0, *(seconds for seconds, _ in corners)])
    steps = np.arange(round(times_s[-1] * RATE_HZ)) / RATE_HZ
    return np.interp(steps, times_s, [0.0, *(mmhg for _, mmhg in corners)])


def deflations(
    tops_mmhg: Mapping[str, float], rate_mmhg_s: float = 4.5, bottom_mmhg: float = 20.0
) -> dict[str, Course]:
    """Cuffs that inflate together, each to its own top, start to fall together, and are dumped together."""
    highest_mmhg = max(tops_mmhg.values())
    courses = {}
    for site, top_mmhg in tops_mmhg.items():
        spare_mmhg = highest_mmhg - top_mmhg
        courses[site] = course(
            (1.0, 0.0),
            (top_mmhg / _INFLATION_MMHG_S, top_mmhg),
            (spare_mmhg / _INFLATION_MMHG_S + 1.0, top_mmhg),
            ((top_mmhg - bottom_mmhg) / rate_mmhg_s, bottom_mmhg),
            (spare_mmhg / rate_mmhg_s, bottom_mmhg),
            (0.5, 0.0),
            (0.5, 0.0),
        )
    return courses


def staircase(levels_mmhg: Sequence[float], hold_s: float = 5.0, move_s: float = 0.8) -> Course:
    """A hold at each level in turn."""
    corners = [(1.0, 0.0), (levels_mmhg[0] / _INFLATION_MMHG_S, levels_mmhg[0]), (hold_s, levels_mmhg[0])]
    for level_mmhg in levels_mmhg[1:]:
        corners += [(move_s, level_mmhg), (hold_s, level_mmhg)]
    return course(*corners, (1.0, 0.0))


def record(
    patient: Patient,
    courses: Mapping[str, Course],
    ecg: bool = False,
    noise_mmhg: float = 0.05,
    seed: int = 0,
) -> Recording:
    """What the sensors would read. A shorter course stays at its last pressure until the longest ends."""
    length = max(len(air) for air in courses.values())
    airs = {site: np.pad(air, (0, length - len(air)), mode="edge").tolist() for site, air in courses.items()}
    cuffs = []
    for site, air in airs.items():
        side, _, part = site.partition("_")
        cuffs.append((site, air, airs.get(f"{side}_{_UPSTREAM.get(part)}", [0.0] * length)))
    rows, ecg_mv = [], []
    for step in range(length):
        patient.advance()
        rows.append(
            [air[step] + patient.pulse_mmhg(site, air[step], above[step]) for site, air, above in cuffs]
        )
        if ecg:
            ecg_mv.append(patient.ecg_mv())
    sensed = np.array(rows) + np.random.default_rng(seed).normal(0.0, noise_mmhg, (length, len(airs)))
    columns = dict(zip(airs, sensed.T))
    return Recording.from_columns({**columns, ECG: np.array(ecg_mv)} if ecg else columns)


def record_exam(
    patient: Patient,
    sites: Sequence[str] = FOUR_CUFFS,
    margin_mmhg: float = 35.0,
    rate_mmhg_s: float = 4.5,
    noise_mmhg: float = 0.05,
    seed: int = 0,
) -> Recording:
    """A plain deflation, each cuff from a margin above what closes its artery or the arm's."""
    arm_mmhg = patient.closing_mmhg("right_arm")
    tops_mmhg = {
        site: min(_HIGHEST_MMHG, max(arm_mmhg, patient.closing_mmhg(site)) + margin_mmhg) for site in sites
    }
    return record(patient, deflations(tops_mmhg, rate_mmhg_s), noise_mmhg=noise_mmhg, seed=seed)
