"""Settings as a file on the host, in the form that the device stores."""

import json
from pathlib import Path
from typing import Any

from abi.records import settings
from abi.records.store import DamagedError
from abi_tools.errors import UserError

_LARGEST_BYTES = 100_000


def read_settings(path: Path) -> dict[str, Any]:
    """A device's settings file, or a plain JSON object that a person wrote."""
    with open(path, "rb") as file:
        raw = file.read(_LARGEST_BYTES)
    try:
        if raw.startswith(b"ABI "):
            return settings.decode(raw.replace(b"\r\n", b"\n"))
        values = json.loads(raw)
        if not isinstance(values, dict):
            raise DamagedError("settings are a JSON object")
        settings.check(values)
    except DamagedError as error:
        raise UserError(f"{path}: {error}") from None
    except (ValueError, RecursionError):
        raise UserError(f"{path}: neither a settings file nor JSON") from None
    return values


def update_settings(path: Path, changes: dict[str, Any]) -> None:
    """Write settings. Those already in the file stay, and a file of another kind is not overwritten."""
    present = read_settings(path) if path.is_file() and path.stat().st_size else {}
    try:
        raw = settings.encode({**present, **changes})
    except DamagedError as error:
        raise UserError(f"the device would refuse these settings: {error}") from None
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(raw)
