"""How the host shows each exam, in a module with the same name as its analysis in `abi.clinical`.

It has `describe(result)`, which gives lines of text, and `plot(figure, recording, analysis, result)`.
"""

import importlib
from types import ModuleType

EXAMS = {"abi": "abi", "stepped": "stepped", "pulse-return": "pulse_return", "pulse-wave": "pulse_wave"}


def presentation(exam: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{EXAMS[exam]}")
