"""JSON's data in a fifth of its bytes, as the chips have no compressor. docs/formats.md has the layout.

Neither packing nor unpacking recurses: the chip's stack holds few calls, and the screens take most of them.
"""

from array import array

from abi import const
from abi.records.vocabulary import ADDED_WORDS, WORDS

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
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
_SIX_DIGITS = const(100_000)  # The chip's float32 holds six significant digits.
_MOST_DECIMALS = const(9)
_NOT_STORED = const("detail")
_CURVE_POINTS = const(16)  # From format 2 on, a series this long is taken for a smooth curve.


class LaterWordsError(ValueError):
    """The data was packed with a longer vocabulary than this one."""


def pack(value: "Any", version: int = 1) -> bytearray:
    packer = _Packer(version)
    unfinished: "list[Iterator[Any]]" = [iter((value,))]
    while unfinished:
        for member in unfinished[-1]:
            members = packer.begin(member)
            if members is not None:
                unfinished.append(members)
                break
        else:
            unfinished.pop()
    return packer.data


def unpack(data: bytes, version: int = 1, emptied: tuple[str, ...] = ()) -> "Any":
    """The packed value, with the objects under `emptied` keys left empty. Bad bytes raise ValueError."""
    try:
        return _Unpacker(data, version, emptied).value()
    except IndexError:
        raise ValueError("not packed data")


class _Words:
    """The vocabulary, then an entry's own texts.

    The vocabulary's two texts are searched where they lie. A list of their words would take 8 kB of heap,
    and joining them 2.5 kB in one piece, which a small heap may not have.
    """

    def __init__(self, version: int) -> None:
        # On MicroPython `encode` copies nothing, and bytes are quicker to search than a str.
        self._texts = (WORDS.encode(), ADDED_WORDS.encode()) if version > 1 else (WORDS.encode(),)
        counts = [text.count(b" ") + 1 for text in self._texts]
        self._first_added, self.count = counts[0], sum(counts)
        self.own: list[str] = []
        self._starts = [array("H", [0]) for _ in counts]
        self._met: dict[int, str] = {}

    def index(self, word: str) -> "int | None":
        raw = word.encode()
        for part, text in enumerate(() if " " in word else self._texts):
            start = text.find(b" " + raw + b" ") + 1
            if not start and text.endswith(b" " + raw):
                start = len(text) - len(raw)
            if start or text.startswith(raw + b" "):
                return part * self._first_added + text.count(b" ", 0, start)
        return self.count + self.own.index(word) if word in self.own else None

    def word(self, index: int) -> str:
        if index >= self.count:
            return self.own[index - self.count]
        if index not in self._met:
            part = int(index >= self._first_added)
            text, starts, at = self._texts[part], self._starts[part], index - part * self._first_added
            while len(starts) < at + 2:
                starts.append(text.find(b" ", starts[-1]) + 1 or len(text) + 1)
            self._met[index] = text[starts[at] : starts[at + 1] - 1].decode()
        return self._met[index]


class _Packer:
    def __init__(self, version: int) -> None:
        self.data = bytearray()
        self._version = version
        self._words = _Words(version)
        self._key_lists: list[list[str]] = []
        if version > 1:
            self._number(self._words.count)

    def begin(self, value: "Any") -> "Iterator[Any] | None":
        """Pack a value, or a container's head. Returns the members that are still to be packed, if any."""
        if value is None or isinstance(value, bool):
            self._head(_WORD, _CONSTANTS.index(value))
        elif isinstance(value, int):
            self._head(_INTEGER, _zigzag(value))
        elif isinstance(value, float):
            self._decimal(value)
        elif isinstance(value, str):
            self._text(value)
        elif isinstance(value, dict):
            return self._table(value)
        elif isinstance(value, (list, tuple)):
            return self._list(value)
        else:
            raise ValueError("cannot store a " + type(value).__name__)
        return None

    def _decimal(self, value: float) -> None:
        if value - value != 0:  # NaN and infinity are no readings, and are stored as None.
            self._head(_WORD, 0)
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
        index = self._words.index(text)
        if index is not None:
            self._head(_WORD, len(_CONSTANTS) + index)
            return
        self._words.own.append(text)
        raw = text.encode()
        self._head(_TEXT, len(raw))
        self.data.extend(raw)

    def _table(self, table: "dict[str, Any]") -> "Iterator[Any]":
        keys = [key for key in table if key != _NOT_STORED]
        if self._version == 1:
            self._head(_TABLE, len(keys))
        elif keys in self._key_lists:
            self._head(_TABLE, 2 * self._key_lists.index(keys) + 1)
        else:
            self._key_lists.append(keys)
            self._head(_TABLE, 2 * len(keys))
            for key in keys:
                self._key(key)
        for key in keys:
            if self._version == 1:
                self._key(key)
            yield table[key]

    def _key(self, key: str) -> None:
        index = self._words.index(str(key))
        self._number(0 if index is None else 1 + index)
        if index is None:
            self._text(str(key))

    def _list(self, values: "list[Any] | tuple[Any, ...]") -> "Iterator[Any] | None":
        is_series = all(type(value) is int for value in values)
        self._head(_SERIES if is_series else _LIST, len(values))
        if not is_series:
            return iter(values)
        if self._version > 1 and len(values) >= _CURVE_POINTS:
            self._curve(values)
            return None
        before = 0
        for value in values:
            self._number(_zigzag(value - before))
            before = value
        return None

    def _curve(self, values: "list[int] | tuple[int, ...]") -> None:
        """Pack a smooth curve as its changes of slope, most of which take only half a byte."""
        halves = bytearray()
        before = slope = 0
        for value in values:
            bend = _zigzag(value - before - slope)
            before, slope = value, value - before
            while bend > 7:
                halves.append(8 | bend & 7)
                bend >>= 3
            halves.append(bend)
        halves.append(0)
        for at in range(1, len(halves), 2):
            self.data.append(halves[at - 1] | halves[at] << 4)

    def _head(self, kind: int, number: int) -> None:
        self._number(number << 3 | kind)

    def _number(self, number: int) -> None:
        while number > 0x7F:
            self.data.append(0x80 | number & 0x7F)
            number >>= 7
        self.data.append(number)


class _Unpacker:
    def __init__(self, data: bytes, version: int, emptied: tuple[str, ...]) -> None:
        self._data = data
        self._emptied = emptied
        self._at = 0
        self._version = version
        self._words = _Words(version)
        self._key_lists: list[list[str]] = []
        if version > 1:
            count = self._number()
            if count > self._words.count:
                raise LaterWordsError
            self._words.count = count

    def value(self) -> "Any":
        whole: list[Any] = []
        # A stack of open containers: each with how many members it lacks, its keys if known, and whether it
        # is kept.
        outer: list[tuple[Any, int, list[str], bool]] = [(whole, 1, [], True)]
        while outer:
            filling, lacking, keys, is_kept = outer.pop()
            while lacking:
                key = None if isinstance(filling, list) else keys[-lacking] if keys else self._key()
                lacking -= 1
                head = self._number()
                kind, number = head & 7, head >> 3
                member = [] if kind == _LIST else {} if kind == _TABLE else self._plain(kind, number)
                if is_kept and key is None:
                    filling.append(member)
                elif is_kept:
                    filling[key] = member
                if kind in (_LIST, _TABLE):
                    outer.append((filling, lacking, keys, is_kept))
                    filling, lacking, keys = member, number, []
                    is_kept = is_kept and key not in self._emptied
                    if kind == _TABLE and self._version > 1:
                        keys = self._keys(number)
                        lacking = len(keys)
        return whole[0]

    def _plain(self, kind: int, number: int) -> "Any":
        if kind == _WORD:
            return (
                _CONSTANTS[number] if number < len(_CONSTANTS) else self._words.word(number - len(_CONSTANTS))
            )
        if kind == _INTEGER:
            return _signed(number)
        if kind == _TENTHS:
            return number / 10
        if kind == _DECIMAL:
            return _signed(self._number()) / 10 ** min(number, _MOST_DECIMALS)
        if kind == _TEXT:
            self._at += number
            self._words.own.append(self._data[self._at - number : self._at].decode())
            return self._words.own[-1]
        return self._series(number)

    def _series(self, count: int) -> list[int]:
        if self._version > 1 and count >= _CURVE_POINTS:
            return self._curve(count)
        values, value = [], 0
        for _ in range(count):
            value += _signed(self._number())
            values.append(value)
        return values

    def _curve(self, count: int) -> list[int]:
        values: list[int] = []
        at = 2 * self._at
        value = slope = bend = shift = 0
        while len(values) < count:
            half = self._data[at >> 1] >> 4 * (at & 1)
            at += 1
            bend |= (half & 7) << shift
            shift += 3
            if not half & 8:
                slope += _signed(bend)
                value += slope
                values.append(value)
                bend = shift = 0
        self._at = (at + 1) >> 1
        return values

    def _keys(self, number: int) -> list[str]:
        if number & 1:
            return self._key_lists[number >> 1]
        self._key_lists.append([self._key() for _ in range(number >> 1)])
        return self._key_lists[-1]

    def _key(self) -> str:
        word = self._number()
        if word:
            return self._words.word(word - 1)
        head = self._number()
        return str(self._plain(head & 7, head >> 3))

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
