"""Fewer names for the chip. MicroPython keeps every distinct name that it has loaded until it restarts,
and searches them all for each new one. Line numbers stay as they are, so a traceback still points true."""

import ast
import re
from collections.abc import Iterable, Iterator
from itertools import count

_PRIVATE = re.compile(r"\b_[A-Za-z]\w*")
_TYPE_CHECKING_FLAG = re.compile(r"^TYPE_CHECKING = False$", re.MULTILINE)


def shrunk(sources: dict[str, str]) -> dict[str, str]:
    """Every module draws its private names from the same few, and loses what only the type checker reads."""
    shared = _shared_names(sources.values())
    return {name: _shrunk(source, shared) for name, source in sources.items()}


def _shared_names(sources: Iterable[str]) -> set[str]:
    """The private names that may mean something outside their module, and so must stay."""
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    bases = {name for node in classes for name in _base_names(node)} & {node.name for node in classes}
    texts = [ast.unparse(node) for node in classes if bases & {node.name, *_base_names(node)}]
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id="self")):
                pass
            case ast.Attribute(attr=text) | ast.alias(name=text) | ast.keyword(arg=str(text)):
                texts.append(text)
            case ast.Constant(value=str() | bytes() as value):
                texts.append(value if isinstance(value, str) else value.decode("latin-1"))
    return set(_PRIVATE.findall(" ".join(texts)))


def _shrunk(source: str, shared: set[str]) -> str:
    unused = _short_names(shared)
    names = {name: next(unused) for name in dict.fromkeys(_PRIVATE.findall(source)) if name not in shared}
    source = _PRIVATE.sub(lambda match: names.get(match[0], match[0]), source)
    return re.sub(r"\bTYPE_CHECKING\b", "False", _TYPE_CHECKING_FLAG.sub("", source))


def _base_names(node: ast.ClassDef) -> list[str]:
    return [ast.unparse(base).rpartition(".")[2] for base in node.bases]


def _short_names(taken: set[str]) -> Iterator[str]:
    return (name for number in count() if (name := f"_n{number}") not in taken)
