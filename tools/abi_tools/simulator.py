"""The simulator on the host: a board by name, and the firmware's entry scripts from disk."""

import json
from typing import Any

from abi_tools import paths
from abi_tools.errors import UserError
from abi_tools.sim.patient import Patient, make_patient
from abi_tools.sim.simulation import Simulation

DEFAULT_BOARD = "pico-4cuff"


def entry_scripts() -> dict[str, str]:
    return {name: (paths.ENTRY_SCRIPTS / name).read_text(encoding="utf-8") for name in ("boot.py", "main.py")}


def load_profile(board: str) -> dict[str, Any]:
    """A named board's profile, or a profile file, checked as the firmware checks it."""
    from abi.profile import check

    path = paths.board_profile(board)
    try:
        profile: dict[str, Any] = json.loads(path.read_bytes())
    except ValueError as error:
        raise UserError(f"{path} is not JSON: {error}") from None
    try:
        check(profile)
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    return profile


def new_simulation(
    patient: str | Patient = "healthy",
    board: str | dict[str, Any] = DEFAULT_BOARD,
    seed: int = 0,
    **more: Any,
) -> Simulation:
    """A device about to be switched on. `more` goes to Simulation."""
    profile = load_profile(board) if isinstance(board, str) else board
    patient = make_patient(patient, seed) if isinstance(patient, str) else patient
    return Simulation(entry_scripts(), profile, patient, seed, **more)
