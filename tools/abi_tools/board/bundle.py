"""The files that go onto a board, and what they need of its MicroPython."""

import ast
import json
import struct
import subprocess
import tempfile
from binascii import crc32
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path, PurePosixPath
from typing import Any

import mpy_cross

from abi_tools.board.shrink import shrunk
from abi_tools.errors import UserError
from abi_tools.paths import ENTRY_SCRIPTS, FIRMWARE_PACKAGE

MAIN = "/main.py"
PACKAGE = "/abi"
PACK = "/abi.pack"
_PACK_READER = FIRMWARE_PACKAGE / "drivers" / "pack.py"
_MOUNT_PACK = b"\nimport pack\n\npack.mount()\n"


def bundle(profile: dict[str, Any]) -> dict[str, bytes]:
    """By path on the board. MicroPython runs boot.py and main.py from source only."""
    files = {
        "/board.json": json.dumps(profile).encode(),
        "/pack.mpy": _compiled(_PACK_READER.read_text("utf-8"), "pack"),
        "/boot.py": (ENTRY_SCRIPTS / "boot.py").read_bytes() + _MOUNT_PACK,
        MAIN: (ENTRY_SCRIPTS / "main.py").read_bytes(),
    }
    sources = {}
    for path in _package_files():
        name = f"{PACKAGE}/{path.relative_to(FIRMWARE_PACKAGE).as_posix()}"
        if path.suffix != ".py":
            files[name] = path.read_bytes()
        elif path != _PACK_READER:
            sources[name.removesuffix(".py")] = path.read_text("utf-8")
    modules = {
        name + ".mpy": _compiled(source, name[1:].removesuffix("/__init__").replace("/", "."))
        for name, source in shrunk(sources).items()
    }
    return files | {PACK: _packed(modules)}


def _packed(modules: dict[str, bytes]) -> bytes:
    """In the format that firmware/abi/drivers/pack.py describes."""
    folders = sorted({str(folder) for path in modules for folder in PurePosixPath(path).parents[:-1]})
    entry = struct.Struct(">II")
    index_bytes = entry.size * (len(folders) + len(modules))
    starts = accumulate(map(len, modules.values()), initial=4 + index_bytes)
    places = dict.fromkeys(folders, 0) | dict(zip(modules, starts))
    index = b"".join(entry.pack(crc32(path.encode()), start) for path, start in places.items())
    return struct.pack(">I", index_bytes) + index + b"".join(modules.values())


def _compiled(source: str, name: str) -> bytes:
    """`name` is what a traceback on the board will show. The module's own name takes no more heap."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "module.mpy"
        done = subprocess.run(
            [mpy_cross.mpy_cross, "-s", name, "-o", output, "-"],
            input=source,
            capture_output=True,
            encoding="utf-8",
        )
        if done.returncode:
            raise UserError(f"mpy-cross cannot compile {name}: {' '.join(done.stderr.split())}")
        return output.read_bytes()


def ulab_names() -> list[str]:
    """What the firmware uses of ulab, such as "numpy.fft.fft". Read from its source, it cannot go stale."""
    trees = [ast.parse(path.read_bytes()) for path in _package_files() if path.suffix == ".py"]
    nodes = [node for tree in trees for node in _nodes_on_board(tree)]
    imported = {
        alias.asname or alias.name: f"{node.module}.{alias.name}".removeprefix("ulab.")
        for node in nodes
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "ulab"
        for alias in node.names
    }
    names = set(imported.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            root, _, rest = ast.unparse(node).partition(".")
            if root in imported and all(part.isidentifier() for part in rest.split(".")):
                names.add(f"{imported[root]}.{rest}")
    return sorted(names)


def _nodes_on_board(node: ast.AST) -> Iterator[ast.AST]:
    """All but those under `except ImportError`, which is CPython's branch."""
    if isinstance(node, ast.ExceptHandler) and node.type and ast.unparse(node.type) == "ImportError":
        return
    yield node
    for child in ast.iter_child_nodes(node):
        yield from _nodes_on_board(child)


def _package_files() -> list[Path]:
    return sorted(
        path
        for path in FIRMWARE_PACKAGE.rglob("*")
        if path.suffix in (".py", ".txt") and not path.name.startswith(".")
    )
