import json
import os
import shutil
import subprocess
import sys

import pytest

from abi_tools.board.shrink import shrunk
from abi_tools.paths import FIRMWARE_PACKAGE, TOOLS

BASE = """
class Base:
    def __init__(self):
        self._level, self._seen = 1, 2
    def level(self):
        return self._level
_limit = 3
"""
CASES = {
    "inherited": "class Own(Base):\n def more(self):\n  self._extra = 9\n  return self._seen, self.level()\n"
    "value = Own().more()",
    "reached into": "_other = 0; value = Base()._seen",
    "named in a text": "_other = 0; value = getattr(Base(), '_seen'), f'{_other}_seen'",
    "imported": "_other = 0; from base import _limit; value = _limit",
    "a short name that is taken": "_first = 1; _n0 = 2; value = _first, globals()['_n0']",
}


def value_of(sources, monkeypatch):
    base, own = type(sys)("base"), {}
    exec(sources["base"], vars(base))
    monkeypatch.setitem(sys.modules, "base", base)
    exec(sources["own"], own)
    return own["value"]


@pytest.mark.parametrize("case", CASES)
def test_a_private_name_that_leaves_its_module_keeps_its_meaning(case, monkeypatch):
    sources = {"base": BASE, "own": "from base import Base\n" + CASES[case]}
    assert value_of(shrunk(sources), monkeypatch) == value_of(sources, monkeypatch)


def test_the_shrunk_firmware_gives_the_same_exam_and_keeps_its_lines(tmp_path):
    shutil.copytree(FIRMWARE_PACKAGE, tmp_path / "abi", ignore=shutil.ignore_patterns("__pycache__"))
    sources = {str(path): path.read_text("utf-8") for path in tmp_path.rglob("*.py")}
    for path, source in shrunk(sources).items():
        assert source.count("\n") == sources[path].count("\n")
        assert "TYPE_CHECKING" not in source
        assert "_tidy_or_paint" not in source
        with open(path, "w", encoding="utf-8") as file:
            file.write(source)
    command = "from abi_tools.cli import main; main(['simulate', '--cuffs', '2', '--json'])"
    outcomes = [
        json.loads(
            subprocess.check_output(
                [sys.executable, "-c", command],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (folder, TOOLS.parent)))},
            )
        )
        for folder in (tmp_path, FIRMWARE_PACKAGE.parent)
    ]
    assert outcomes[0] == outcomes[1]
    assert outcomes[0]["limbs"]["right_arm"]["status"] == "ok"
