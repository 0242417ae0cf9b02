"""Feeds frames to an exam's analysis as the device does. CPython and MicroPython both run this file."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator, Sequence
    from typing import Any

    Steps = Generator[None, None, dict[str, Any]]


def new_analysis(module: str, sites: "Sequence[str]", options: "dict[str, Any]") -> "Any":
    return __import__("abi.clinical." + module, None, None, ["Analysis"]).Analysis(tuple(sites), options)


def replay(analysis: "Any", frames: "Iterable[Sequence[int]]") -> "Steps":
    push = analysis.push
    for frame in frames:
        push(frame)
        yield
    return (yield from analysis.finish())


def replay_file(module: str, sites: "Sequence[str]", options: "dict[str, Any]", path: str) -> "Steps":
    """The file holds frames of 32-bit ints."""
    return replay(new_analysis(module, sites, options), _frames(path, len(sites)))


def _frames(path: str, width: int) -> "Iterator[Sequence[int]]":
    frame = array("i", [0] * width)
    with open(path, "rb") as file:
        while file.readinto(frame):
            yield frame
