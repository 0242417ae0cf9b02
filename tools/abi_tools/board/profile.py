"""Reading a board profile by the firmware's own rules."""

import json
from typing import Any

from abi import profile as rules
from abi_tools.errors import UserError
from abi_tools.paths import board_profile


def read_profile(name: str) -> dict[str, Any]:
    """The profile of a named board, or a builder's own file. JSON's reader copes with a BOM and UTF-16."""
    path = board_profile(name)
    try:
        profile: dict[str, Any] = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path} is not JSON: {error}") from None
    try:
        rules.check(profile)
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
    return profile
