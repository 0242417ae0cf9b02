"""How the host shows each exam, in a module with the same name as its analysis in `abi.clinical`.

It has `describe(result)`, which gives lines of text, and `plot(figure, recording, analysis, result)`.
"""

import importlib
import pkgutil
from types import ModuleType

EXAMS = {module.name.replace("_", "-"): module.name for module in pkgutil.iter_modules(__path__)}


def presentation(exam: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{EXAMS[exam]}")
