"""The compiled firmware as one file, mounted for imports. Loose, each module would take a 4 kB block.

The pack is the index's length (4 bytes), the index, and the modules. An entry of the index is the CRC-32
of a path and where its module begins, or 0 for a folder (4 bytes each, high byte first).
"""

from binascii import crc32

import uio
import uos
import usys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FILE = "/abi.pack"
_MOUNT_POINT = "/packed"
_FOLDER_MODE, _FILE_MODE = 0x4000, 0x8000
_ENOENT = 2


def mount() -> None:
    uos.mount(_Pack(), _MOUNT_POINT)
    usys.path.insert(0, _MOUNT_POINT)


class _Pack:
    """As much of a file system as `import` needs. It keeps the index: an import asks three times."""

    def mount(self, read_only: bool, make: bool) -> None:
        with uio.open(_FILE, "rb") as file:
            self._index = file.read(int.from_bytes(file.read(4), "big"))

    def stat(self, path: str) -> tuple[int, ...]:
        start = self._start_of(path)
        if start is None:
            raise OSError(_ENOENT)
        return (_FILE_MODE if start else _FOLDER_MODE,) + (0,) * 9

    def open(self, path: str, mode: str) -> "Any":
        """The loader reads no further than a module's end. The wording needs an end, so it lies outside."""
        start = self._start_of(path)
        if not start:
            return uio.open(path, mode)
        file = uio.open(_FILE, "rb")
        file.seek(start)
        return file

    def _start_of(self, path: str) -> "int | None":
        if not path.startswith("/abi") or path.endswith(".py"):  # Every import asks here first.
            return None
        at = self._index.find(crc32(path.encode()).to_bytes(4, "big"))
        return None if at % 8 else int.from_bytes(self._index[at + 4 : at + 8], "big")
