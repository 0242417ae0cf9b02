"""Exams as a device sends them: the stored kinds of format 1, and what later firmware adds."""

import json

from abi_tools.board import saved_history
from helpers.stored_exams import WARD, exam

NO_READING = {"status": "weak_pulse"} | dict.fromkeys(("systolic", "diastolic", "mean", "pulse_rate"))
DEVICE = "e6614103e7452d2f"


def ward():
    return saved_history.from_disk(WARD).records()


def sent(number, patient=None, level=None, reasons=(), **changes):
    """Healthy legs. Without a level it is of format 1, which stored none."""
    record = exam(patient, **changes) | {"number": number, "trend": [], "falls": {}}
    if level:
        record["result"]["triage"] = {"level": level, "reasons": list(reasons)}
    return record


def severe(number, patient="MR-7/26"):
    """The left leg is severe, the right ankle gave no reading, and the left arm was left out."""
    record = sent(number, patient, "today", ["severe_leg"], calibrated_on=[2025, 11, 3])
    result, record["visit"]["left_out"] = record["result"], ["left_arm"]
    del result["limbs"]["left_arm"], result["traces"]["left_arm"]
    result["limbs"]["right_ankle"] = NO_READING
    result["legs"]["right"] = {
        "abi": None,
        "category": "no_reading",
        "refer": True,
        "reasons": ["weak_pulse"],
    }
    result["legs"]["right"] |= dict.fromkeys(("abi_estimate", "abi_range", "severity", "waveform"))
    result["legs"]["left"] = {"abi": 0.68, "category": "abnormal", "refer": True, "reasons": ["low_index"]}
    result["legs"]["left"] |= {"abi_estimate": 0.38, "abi_range": [0.27, 0.49], "severity": "severe"}
    result["legs"]["left"]["waveform"] = "severe"
    return record


def swapped(number, patient=9):
    record = sent(number, patient, "repeat", ["check_cuffs"])
    record["result"]["misplaced"] = ["right_arm", "right_ankle"]
    for leg in record["result"]["legs"].values():
        leg |= {"abi": None, "category": "no_reading", "refer": True, "reasons": ["check_cuffs"]}
    return record


def corrected(record, patient, **more):
    trace = {"was": record["visit"].get("patient"), "now": patient, "time": [2026, 3, 2, 8, 5], "by": "keys"}
    visit = record["visit"] | {"patient": patient}
    return record | {"visit": visit, "corrections": [*record.get("corrections", ()), trace | more]}


def as_message(record):
    """The chip spells 120.0 as 120."""
    return json.dumps(json.loads(json.dumps(record), parse_float=_whole_if_it_is)).encode()


def _whole_if_it_is(text):
    return int(float(text)) if float(text).is_integer() else float(text)
