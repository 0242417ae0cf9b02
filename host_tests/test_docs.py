"""What the docs promise, against what the project has."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from abi.ui.wording import Wording
from abi_tools.cli import COMMANDS
from abi_tools.sim.faults import FAULTS
from abi_tools.sim.patient import PATIENTS

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("boards/*/README.md")])


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def requirements(text):
    return set(re.findall(r"SR-\d\d", text))


def test_every_safety_requirement_has_a_test_and_every_test_a_requirement():
    marked = [path for path in ROOT.glob("host_tests/**/test_*.py") if requirements(page(path))]
    command = [sys.executable, "-m", "pytest", "--collect-only", "-p", "no:cacheprovider", *marked]
    collected = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    tested = re.search(r"^safety requirements tested: (.*)", collected, re.MULTILINE)[1]
    assert requirements(tested) == requirements(page("docs/safety.md"))


def test_the_safety_page_names_every_alarm_and_only_what_exists():
    alarms = set(Wording("en").section("alarm")) - {"acknowledge"}
    named = set(re.findall(r"`([a-z_]+)`", page("docs/safety.md")))
    assert alarms <= named <= alarms | set(FAULTS) | set(PATIENTS)


@pytest.mark.parametrize("section", ["alarm", "reason"])
def test_the_nurses_guide_has_every_message(section):
    guide = page("docs/nurse-guide.md").lower()
    for name, text in Wording("en").section(section).items():
        lines = [line for line in text.lower().split("|") if "{" not in line]
        telling = next(line for line in lines if not line.startswith("check hose"))
        assert name == "acknowledge" or telling in guide, name


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_link_and_command_in_a_page_exists(path):
    text = page(path)
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (path.parent / target).exists(), target
    assert set(re.findall(r"(?:^|`|bin/)abi ([a-z]+)", text, re.MULTILINE)) <= set(COMMANDS)


def test_the_readme_leads_to_every_page():
    for path in ROOT.glob("docs/**/*.md"):
        assert f"({path.relative_to(ROOT).as_posix()})" in page("README.md")
