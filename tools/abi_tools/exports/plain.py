"""JSON: each exam as remote monitoring sends it."""

import json

from abi.records.entry import FORMAT_VERSION
from abi_tools.exports import Options, Record


def render(records: list[Record], options: Options) -> bytes:
    """An exam a line, which both a parser and grep can use."""
    lines = (json.dumps({"format": FORMAT_VERSION, **record}, allow_nan=False) for record in records)
    return ("[\n" + ",\n".join(lines) + "\n]\n").encode()
