"""Files on the board's littlefs. A write stops interrupts, so none is allowed while a cuff holds pressure."""

import uio
import uos

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

DATA_FOLDER = "/data"
_ENOENT = 2
_EBUSY = 16


class Flash:
    """The user's data, by file name. A deployment leaves this folder alone."""

    def __init__(self, holds_pressure: "Callable[[], bool]") -> None:
        self._holds_pressure = holds_pressure

    def names(self) -> list[str]:
        return sorted(uos.listdir(DATA_FOLDER)) if DATA_FOLDER[1:] in uos.listdir("/") else []

    def read(self, name: str) -> "bytes | None":
        """The file's bytes, or None if there is no such file."""
        try:
            with uio.open(_path(name), "rb") as file:
                return bytes(file.read())
        except OSError as error:
            if error.args[0] != _ENOENT:
                raise
        return None

    def write(self, name: str, data: bytes) -> None:
        """After a power cut the file is the old one or the new one, whole: renaming is atomic."""
        self._prepare()
        with uio.open(_path("new"), "wb") as file:
            file.write(data)
        self.rename("new", name)

    def rename(self, name: str, new_name: str) -> None:
        self._prepare()
        uos.rename(_path(name), _path(new_name))

    def remove(self, name: str) -> None:
        self._prepare()
        uos.remove(_path(name))

    def _prepare(self) -> None:
        if self._holds_pressure():
            raise OSError(_EBUSY)
        if DATA_FOLDER[1:] not in uos.listdir("/"):
            uos.mkdir(DATA_FOLDER)


def _path(name: str) -> str:
    return DATA_FOLDER + "/" + name
