"""Receives a live exam, as firmware/abi/link/record.py sends it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from abi_tools.board.link import Link
from abi_tools.errors import UserError
from abi_tools.recording import Recording

_SAMPLE = re.compile(rb"[\x40-\x7f]{0,4}[\x80-\xff]")
_SUM_MASK = 0xFFFFFF
_VENT_S = 60


@dataclass
class Capture:
    recording: Recording
    result: dict[str, Any] | None
    """The device's own; None if the exam was cut short."""
    options: dict[str, Any]
    """What the device gave its analysis beside the samples."""
    uncalibrated: bool = False


def capture(link: Link, say: Callable[[str], None]) -> Capture:
    link.ask("record")
    say("Start the exam on the device.")
    sites = tuple(link.reply(patience_s=None)["sites"])
    say("Recording ...")
    samples = link.line(_VENT_S)
    summary = link.reply(_VENT_S)
    changes = [_change(sample) for sample in _SAMPLE.findall(samples)]
    if not summary["frames"]:
        raise UserError("the exam ended before its first sample")
    if len(changes) != summary["frames"] * len(sites):
        raise UserError("samples were lost on the way from the device")
    frames = np.cumsum(np.reshape(changes, (-1, len(sites))), axis=0)
    if (frames.sum(axis=0) & _SUM_MASK).tolist() != summary["sums"]:
        raise UserError("samples were garbled on the way from the device")
    ending = link.reply()
    recording, record = Recording(sites, frames), ending["record"]
    if record is None:
        return Capture(recording, None, ending["settings"])
    visit = {key: value for key, value in record["visit"].items() if key != "patient"}
    options = ending["settings"] | visit | {"exam": record["result"]["exam"]}
    return Capture(recording, record["result"], options, not record["calibrated"])


def _change(sample: bytes) -> int:
    zigzag = sample[-1] & 0x7F
    for digit in reversed(sample[:-1]):
        zigzag = zigzag << 6 | digit & 0x3F
    return ~(zigzag >> 1) if zigzag & 1 else zigzag >> 1
