"""Where the firmware and the board profiles lie, in a checkout and in an installed package alike."""

from pathlib import Path

import abi
from abi_tools.errors import UserError

TOOLS = Path(__file__).resolve().parent
FIRMWARE_PACKAGE = Path(abi.__file__).resolve().parent
_ROOT = TOOLS / "device" if (TOOLS / "device").is_dir() else TOOLS.parents[1]
ENTRY_SCRIPTS = _ROOT / "firmware"
BOARDS = _ROOT / "boards"


def board_names() -> list[str]:
    return sorted(path.parent.name for path in BOARDS.glob("*/board.json"))


def board_profile(name: str) -> Path:
    """The profile of a named board, or a builder's own profile file."""
    for path in (BOARDS / name / "board.json", Path(name)):
        if path.is_file():
            return path
    raise UserError(f"no board named {name!r}; choose from {', '.join(board_names())}, or give a file")
