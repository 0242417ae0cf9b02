"""Runs inside MicroPython, which collects garbage only between calls from JavaScript: hence the slices."""

import io
import json
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_STEPS_A_SLICE = 100
_job: "Generator[Any, None, Any]"


def _work(request: str) -> "Generator[Any, None, Any]":
    module, function, arguments = json.loads(request)
    result = getattr(__import__(module, None, None, [function]), function)(*arguments)
    if hasattr(result, "send"):
        result = yield from result
    return json.dumps({"result": result})


def start(request: str) -> None:
    """`request` is the JSON of [module, function, arguments]."""
    global _job
    _job = _work(request)


def advance() -> "str | None":
    """The JSON of the outcome, or None while there is more to do."""
    try:
        for _ in range(_STEPS_A_SLICE):
            next(_job)
    except StopIteration as stop:
        return stop.value
    except BaseException as error:  # Uncaught, it would print the whole minified loader.
        traceback = io.StringIO()
        sys.print_exception(error, traceback)  # type: ignore[attr-defined]
        return json.dumps({"error": traceback.getvalue()})
    return None
