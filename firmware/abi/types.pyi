"""Names for annotations. A stub alone, so nothing of it reaches the board."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

_T = TypeVar("_T")

Record: TypeAlias = dict[str, Any]
"""Plain data that JSON can carry: a profile, settings, a result."""

Steps: TypeAlias = Generator[None, None, _T]
"""Work that takes longer than a frame: it yields once a frame, and returns a value."""

Task: TypeAlias = Steps[None]
