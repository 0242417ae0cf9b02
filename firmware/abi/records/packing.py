"""JSON's data in a fifth of its bytes, as the chips have no compressor. docs/formats.md has the layout."""

from abi import const
from abi.records.vocabulary import WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WORD = const(0)
_INTEGER = const(1)
_TENTHS = const(2)
_DECIMAL = const(3)
_TEXT = const(4)
_LIST = const(5)
_SERIES = const(6)
_TABLE = const(7)

_CONSTANTS = (None, False, True)
_SIX_DIGITS = const(100_000)  # What float32 holds.
_MOST_DECIMALS = const(9)
_NOT_STORED = "detail"


def pack(value: "Any") -> bytearray:
    packer = _Packer()
    packer.value(value)
    return packer.data


def unpack(data: bytes) -> "Any":
    """Raises ValueError for bytes that `pack` cannot have made."""
    try:
        return _Unpacker(data).value()
    except (IndexError, RuntimeError):
        raise ValueError("not packed data")


class _Packer:
    def __init__(self) -> None:
        self.data = bytearray()
        self._words = WORDS.split()

    def value(self, value: "Any") -> None:
        if value is None or isinstance(value, bool):
            self._head(_WORD, _CONSTANTS.index(value))
        elif isinstance(value, int):
            self._head(_INTEGER, _zigzag(value))
        elif isinstance(value, float):
            self._decimal(value)
        elif isinstance(value, str):
            self._text(value)
        elif isinstance(value, dict):
            self._table(value)
        elif isinstance(value, (list, tuple)):
            self._list(value)
        else:
            raise ValueError("cannot store a " + type(value).__name__)

    def _decimal(self, value: float) -> None:
        if value - value != 0:  # Neither NaN nor infinity is a reading.
            self.value(None)
            return
        for decimals in range(1, _MOST_DECIMALS + 1):
            digits = round(value * 10**decimals)
            if digits / 10**decimals == value or abs(digits) >= _SIX_DIGITS:
                break
        if decimals == 1 and digits >= 0:
            self._head(_TENTHS, digits)
        else:
            self._head(_DECIMAL, decimals)
            self._number(_zigzag(digits))

    def _text(self, text: str) -> None:
        if text in self._words:
            self._head(_WORD, len(_CONSTANTS) + self._words.index(text))
            return
        self._words.append(text)
        raw = text.encode()
        self._head(_TEXT, len(raw))
        self.data.extend(raw)

    def _table(self, table: "dict[str, Any]") -> None:
        keys = [key for key in table if key != _NOT_STORED]
        self._head(_TABLE, len(keys))
        for key in keys:
            if key in self._words:
                self._number(1 + self._words.index(key))
            else:
                self._number(0)
                self._text(str(key))
            self.value(table[key])

    def _list(self, values: "list[Any] | tuple[Any, ...]") -> None:
        is_series = all(type(value) is int for value in values)
        self._head(_SERIES if is_series else _LIST, len(values))
        before = 0
        for value in values:
            if is_series:
                self._number(_zigzag(value - before))
                before = value
            else:
                self.value(value)

    def _head(self, kind: int, number: int) -> None:
        self._number(number << 3 | kind)

    def _number(self, number: int) -> None:
        while number > 0x7F:
            self.data.append(0x80 | number & 0x7F)
            number >>= 7
        self.data.append(number)


class _Unpacker:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0
        self._words = WORDS.split()

    def value(self) -> "Any":
        head = self._number()
        kind, number = head & 7, head >> 3
        if kind == _WORD:
            return _CONSTANTS[number] if number < len(_CONSTANTS) else self._words[number - len(_CONSTANTS)]
        if kind == _INTEGER:
            return _signed(number)
        if kind == _TENTHS:
            return number / 10
        if kind == _DECIMAL:
            return _signed(self._number()) / 10 ** min(number, _MOST_DECIMALS)
        if kind == _TEXT:
            self._at += number
            self._words.append(self._data[self._at - number : self._at].decode())
            return self._words[-1]
        if kind == _LIST:
            return [self.value() for _ in range(number)]
        return self._series(number) if kind == _SERIES else self._table(number)

    def _series(self, count: int) -> list[int]:
        values, value = [], 0
        for _ in range(count):
            value += _signed(self._number())
            values.append(value)
        return values

    def _table(self, count: int) -> "dict[str, Any]":
        table = {}
        for _ in range(count):
            word = self._number()
            key = self._words[word - 1] if word else str(self.value())
            table[key] = self.value()
        return table

    def _number(self) -> int:
        number = shift = 0
        while True:
            byte = self._data[self._at]
            self._at += 1
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                return number
            shift += 7


def _zigzag(value: int) -> int:
    return value << 1 if value >= 0 else ~value << 1 | 1


def _signed(number: int) -> int:
    return ~(number >> 1) if number & 1 else number >> 1
