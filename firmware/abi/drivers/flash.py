"""Files on the board's littlefs. A write stops interrupts, so none is allowed while a cuff holds pressure."""

import uio
import uos

from abi import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

DATA_FOLDER = "/data"
_ENOENT = const(2)
_EBUSY = const(16)


class Flash:
    """The user's data, by file name. A deployment leaves this folder alone."""

    def __init__(self, holds_pressure: "Callable[[], bool]") -> None:
        self._holds_pressure = holds_pressure

    def names(self) -> list[str]:
        return sorted(uos.listdir(DATA_FOLDER)) if DATA_FOLDER[1:] in uos.listdir("/") else []

    def free_bytes(self) -> int:
        figures = uos.statvfs("/")
        return int(figures[1] * figures[3])

    def size(self, name: str) -> int:
        with uio.open(_path(name), "rb") as file:
            return int(file.seek(0, 2))

    def read(self, name: str, start: int = 0, count: int = -1) -> "bytes | None":
        """The file's bytes, or None if there is no such file."""
        try:
            with uio.open(_path(name), "rb") as file:
                file.seek(start)
                return bytes(file.read(count))
        except OSError as error:
            if error.args[0] != _ENOENT:
                raise
        return None

    def write(self, name: str, data: bytes) -> None:
        """After a power cut the file is the old one or the new one, whole: renaming is atomic."""
        self._prepare()
        with uio.open(_path("new"), "wb") as file:
            file.write(data)
        uos.rename(_path("new"), _path(name))

    def append(self, name: str, data: bytes) -> None:
        """After a power cut the file has all of `data` or none of it: littlefs commits on close."""
        self._prepare()
        with uio.open(_path(name), "ab") as file:
            file.write(data)

    def remove(self, name: str) -> None:
        self._prepare()
        uos.remove(_path(name))

    def mark(self, name: str, is_present: bool) -> None:
        """Make an empty file, or remove the file. A flash that refuses must not stop an exam or a paper."""
        try:
            if is_present:
                self.write(name, b"")
            elif name in self.names():
                self.remove(name)
        except OSError:
            pass

    def _prepare(self) -> None:
        if self._holds_pressure():
            raise OSError(_EBUSY)
        if DATA_FOLDER[1:] not in uos.listdir("/"):
            uos.mkdir(DATA_FOLDER)


def _path(name: str) -> str:
    return DATA_FOLDER + "/" + name
