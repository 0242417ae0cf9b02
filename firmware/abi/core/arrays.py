"""The one place that chooses between ulab and numpy."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any, TypeAlias, TypeVar

    Array: TypeAlias = Any
    _Result = TypeVar("_Result")
    # Work that is too long for one frame: it yields every few milliseconds and returns its result.
    Steps: TypeAlias = Generator[None, None, _Result]

try:
    from ulab import numpy as np

    FLOAT = np.float

    def to_bytes(values: "Array") -> bytes:
        """Values from 0 to 255, rounded, a byte each."""
        return np.array(values, dtype=np.uint8).tobytes()

except ImportError:
    import numpy as np

    FLOAT = np.float32  # as on the chip, so that the host meets the same rounding

    def to_bytes(values: "Array") -> bytes:
        """Values from 0 to 255, rounded, a byte each."""
        return (values + 0.5).astype(np.uint8).tobytes()


def floats(values: "Any") -> "Array":
    return np.array(values, dtype=FLOAT)


def median(values: "list[Any]") -> "Any":
    """Of a plain list, which sorts small integers without allocating."""
    ordered = sorted(values)
    middle = len(ordered) // 2
    return ordered[middle] if len(ordered) % 2 else (ordered[middle - 1] + ordered[middle]) / 2


def vertex(before: float, at: float, after: float) -> float:
    """Where the parabola through three samples peaks, in samples from the middle one."""
    bend = 2 * at - before - after
    return max(-0.5, min(0.5, (after - before) / (2 * bend))) if bend > 0 else 0.0
