"""Restarting the interpreter between two exams.

MicroPython never frees a name that it has loaded, so each part of the firmware that is used leaves the heap
a little smaller. Only a restart gives that back. It happens with the cuffs empty and the visit stored, and
leads to the Ready screen or to an exam's set-up: no cuff fills until the nurse presses Start.

One exam with its papers loads about 2,300 names. The 2,541st doubles MicroPython's table of them, by 15 kB
in one piece. A small heap can never spare that, so there every exam gets a fresh interpreter.
"""

import json

from abi import const, stages
from abi.cuffs.supervisor import AlarmError
from abi.drivers import chip
from abi.drivers.clock import ticks_diff, ticks_ms
from abi.ui import sounds

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from abi.clinical.visit.types import Visit
    from abi.device import Device
    from abi.types import Task

_FILE_NAME = const("restart")
_NOTICE_FRAMES = const(100)
_LONGEST_REPLY_FRAMES = const(1000)
# The tick counter runs on through a restart of the interpreter, but starts again after a power cut or a
# watchdog reset. So a note that is younger than this was left by the restart that has just happened.
_LONGEST_RESTART_MS = const(8000)


def if_heap_is_small(device: "Device", exam: "str | None", visit: "Visit") -> "Task":
    """On a small heap, restart the interpreter into `exam`'s set-up, or with no `exam` into Ready."""
    if not chip.is_heap_small():
        return
    device.state = "starting"
    device.show("home.clearing")
    while device.print_job or device.lcd.is_painting() or not device.supervisor.has_settled():
        yield
    # A number or a correction from the host can bring the restart about, which must not cut off the reply.
    for _ in range(_LONGEST_REPLY_FRAMES):
        if device.request not in ("patient", "correct"):
            break
        yield
    if device.visit.heard or device.visit.refusal:  # The scan is dealt with first.
        return
    try:
        _restart(device, exam, visit)
    except OSError:
        pass  # A worn flash must not stop an exam.


def for_exam(device: "Device", exam: str, visit: "Visit") -> "Task":
    """Restart into the set-up of a confirmed exam that found too little heap. Never returns."""
    device.show("home.restarting")
    device.buzzer.play(sounds.NOTICE)
    for _ in range(_NOTICE_FRAMES):
        yield
    device.buzzer.play("")
    yield
    try:
        _restart(device, exam, visit)
    except OSError:
        raise AlarmError("exam_too_large")


def _restart(device: "Device", exam: "str | None", visit: "Visit") -> None:
    """Raises OSError instead, if the flash does not hold all that the heap would lose."""
    held = device.visit
    # Without a clock, only a fresh file can tell the next start how old the open visits are.
    if held.write_waits or held.open_visits:
        stages.load("flows.visit.keeping").save_soon(device)
    if held.unsaved or held.unstored:
        raise OSError("the visit is not in the flash")
    device.mark_cycle(False)  # Otherwise the next start would take an aborted exam for a power cut.
    note = [ticks_ms(), exam, visit, device.supervisor.rest_left_ms, held.refusal]
    device.flash.write(_FILE_NAME, json.dumps(note).encode())
    chip.restart_interpreter()


def resumed(device: "Device") -> "tuple[str | None, Visit] | None":
    """The exam and visit to resume, or None unless this start is such a restart.

    It restores the limbs' rest, and the refusal of a scan that came while the restart was announced.
    """
    try:
        left_ms, exam, visit, rest_left_ms, refusal = json.loads(device.flash.read(_FILE_NAME) or b"null")
    except (OSError, ValueError, TypeError):
        return None
    if not 0 <= ticks_diff(ticks_ms(), left_ms) < _LONGEST_RESTART_MS:
        return None
    device.supervisor.rest_left_ms, device.visit.refusal = rest_left_ms, refusal
    return exam, visit


def drop_note(device: "Device") -> None:
    """Delete the restart's note, which may name a patient. The cuffs must be known to be empty."""
    device.flash.mark(_FILE_NAME, False)
