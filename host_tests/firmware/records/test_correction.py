"""The patient's number as text, and correcting it: from the buttons, over USB, and across a power cut."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from abi.drivers import hd44780
from abi.records import correction, entry, patient_number, visits
from abi.records.history import History
from abi_tools.analysis.run import complete
from abi_tools.board import saved_history
from abi_tools.cli import main
from abi_tools.sim.board.chip import Chip
from helpers.bedside import Bedside
from helpers.real_flash import LittleFlash
from helpers.service_pin import open_tool
from helpers.stored_exams import exam, flash_of, of_kind, store
from helpers.usb_port import PORT, plugged_in

AWKWARD = '=007 {x}%s"A,b;<i>/9'


def device_with(*records):
    return store(Bedside(board="pico-2cuff"), records).ready()


def history_of(bedside):
    return History(flash_of(bedside.chip.flash))


def judged(bedside, number):
    history = history_of(bedside)
    return complete(visits.judged(history, history.get(number)))


def abi(bedside, *arguments):
    with plugged_in(bedside):
        return main([*arguments[:1], "--port", PORT, *arguments[1:]])


@given(st.text("0a \t\x1b\x7f\\~|{%ñ", max_size=4) | st.text("09Az -", max_size=22))
def test_a_number_is_refused_or_is_kept_to_the_letter(given_text):
    try:
        text = patient_number.parse(given_text)
    except ValueError:
        return
    assert text == given_text.strip()
    assert len(text) <= hd44780.COLUMNS
    assert all(" " <= letter <= "}" and letter not in "\\|" for letter in text)
    found = entry.Entry(entry.encode(1, exam(text)))
    assert found.patient == found.record()["visit"]["patient"] == text


@pytest.mark.requirement("SR-40")
@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        (4711, "4711", True),
        (4711, "00004711", True),
        ("0", "0", True),
        ("007", "7", False),
        ("a1", "A1", False),
        (4711, "47110", False),
        (4711, "4711-A", False),
        (0, "0", False),
        (None, None, False),
    ],
)
def test_whose_exams_join_up(one, other, is_same):
    assert patient_number.same(one, other) == patient_number.same(other, one) == is_same


@pytest.mark.requirement("SR-40")
@pytest.mark.parametrize(
    ("sent", "cause"),
    [("Añ12", "ASCII"), ("12\x1b@3", "ASCII"), ("1" * 21, "1 to 20"), ("", "1 to 20"), ("a|b", "signs")],
)
def test_a_number_that_cannot_be_shown_is_refused_and_never_cut_to_another(sent, cause):
    bedside = device_with(exam(7))
    assert cause in bedside.ask("patient " + sent)["error"]
    assert cause in bedside.ask("correct 1 " + (sent or " "))["error"]
    assert history_of(bedside).get(1)["visit"]["patient"] == 7


def test_a_number_from_usb_is_on_the_screen_and_the_paper_and_in_the_history(capsys):
    bedside = Bedside("hypotensive", "pico-2cuff").ready()
    assert abi(bedside, "patient", AWKWARD) == 0
    assert AWKWARD in capsys.readouterr().out
    bedside.press("start")
    assert AWKWARD[-8:] in bedside.screen()
    bedside.press("start")
    bedside.finish(until_printed=True)
    assert AWKWARD in bedside.rig.printer.text()
    assert history_of(bedside).get(1)["visit"]["patient"] == AWKWARD


@pytest.mark.requirement("SR-37")
@pytest.mark.parametrize("code", ["\u00c412", "a|b", "7\nmaintenance", "7" * 5000], ids=lambda code: code[:3])
def test_abi_patient_lets_the_device_refuse_a_bad_number_so_that_it_drops_the_last(code):
    bedside = Bedside(board="pico-2cuff").ready()
    assert [abi(bedside, "patient", each) for each in ("A-1", code)] == [0, 1]
    assert bedside.ready().sees("visit.bad_scan")
    assert "A-1" not in bedside.screen()


def test_abi_patient_takes_a_whole_wristband_and_the_device_keeps_no_name(capsys):
    bedside = Bedside(board="pico-2cuff", stored_settings={"patient_format": "nhs"}).ready()
    assert abi(bedside, "patient", "8018505089894347659192\x1d91RXX\x1d93M\u00dcLLER,Ann") == 0
    assert "patient 9434765919." in capsys.readouterr().out
    assert not any(b"LLER" in data for data in bedside.chip.flash.files.values())


@pytest.mark.requirement("SR-41")
def test_a_correction_moves_an_exam_between_trends_rejudges_it_and_reaches_a_saved_copy(tmp_path, capsys):
    misfiled = exam("A-1", 1.05)
    misfiled["said"] = said = [{"level": "soon", "reasons": ["significant_fall"], "emergency": False}]
    bedside = device_with(exam("A-1", 1.30), misfiled, exam("A-1", 1.25), exam("B-2", 0.85))
    bedside.ask('configure {"time": [2026, 3, 2, 9, 15, 0]}', 2)
    copy, before = tmp_path / "ward.abi", bedside.chip.flash.files["/data/exams-000001"]
    assert abi(bedside, "history", "--save", str(copy)) == 0
    assert abi(bedside, "patient", "B-2", "--exam", "2") == 0
    assert "Exam 2: patient A-1 is now patient B-2" in capsys.readouterr().out
    assert bedside.chip.flash.files["/data/exams-000001"].startswith(before)
    corrected = judged(bedside, 2)
    assert corrected["corrections"] == [
        {"time": [2026, 3, 2, 9, 15], "was": "A-1", "now": "B-2", "by": "usb"}
    ]
    assert "significant_fall" not in corrected["result"]["triage"]["reasons"]
    assert corrected["said"] == said
    assert abi(bedside, "history", "--save", str(copy)) == 0
    saved = saved_history.from_disk(copy).records()
    assert [each["visit"]["patient"] for each in saved] == ["A-1", "B-2", "A-1", "B-2"]
    records = [judged(bedside, number) for number in range(1, 5)]
    assert [[row["number"] for row in each["trend"]] for each in records] == [[], [], [1, 3], [2, 4]]
    assert [each["trend"] for each in saved] == [each["trend"] for each in records]
    assert records[3]["falls"] == {"right": 0.2}
    assert abi(bedside, "patient", "--remove", "--exam", "2") == 0
    assert [each["now"] for each in judged(bedside, 2)["corrections"]] == ["B-2", None]
    assert ("patient" in judged(bedside, 2)["visit"], judged(bedside, 4)["trend"]) == (False, [])


@pytest.mark.requirement("SR-41")
def test_after_a_power_cut_at_any_write_an_exam_is_corrected_and_owed_or_is_as_it_was():
    live = LittleFlash()
    flash = flash_of(live)
    for patient in ("A", "B", "A"):
        History(flash).add(exam(patient))
    History(flash).mark_sent(3)
    device = SimpleNamespace(flash=flash, profile={"rtc": False}, print_job=None, remote=None, record=None)
    device.release = lambda: None
    device.supervisor = SimpleNamespace(holds_pressure=lambda: False)
    outcomes = set()
    for Chip.current.flash in live.after_every_power_cut(
        lambda: complete(correction.correct(device, 1, "C", "usb"))
    ):
        history = History(flash)
        outcomes.add(
            ("".join(history.get(n)["visit"]["patient"] for n in history.numbers()), *history.owed())
        )
    assert outcomes == {("ABA",), ("ABA", 1, 3), ("CBA", 1, 3)}


def test_an_exam_that_is_corrected_while_it_is_on_its_way_stays_owed():
    flash = flash_of()
    History(flash).add(exam())
    History(flash).mark_sent(0)
    sending = History(flash)
    for _ in range(2):
        History(flash).send_again([1])
        sending.mark_delivered(1)
        assert History(flash).owed() == [1]
    sending.mark_delivered(1)
    assert History(flash).owed() == []


@pytest.mark.parametrize(("choice", "patients"), [("Visit 1-2", [8, 8, 7]), ("Only exam 2", [7, 8, 7])])
def test_the_buttons_correct_a_visit_or_one_of_its_exams(choice, patients):
    bedside = device_with(of_kind("abi", 7), of_kind("follow-up", 7), exam(7))
    open_tool(bedside, "history", "correct").press("down", "start")
    bedside.enter("00000008")
    bedside.choose(choice)
    bedside.press("start", "start")
    assert history_of(bedside).get(2)["visit"]["patient"] == 7
    bedside.press("up")
    bedside.expect("history.was_corrected").press("stop")
    assert bedside.screen().split()[1:5] == ["corr.", "#2", "Pat.", "8"]
    found = [history_of(bedside).get(number)["visit"]["patient"] for number in (1, 2, 3)]
    assert all(map(patient_number.same, found, patients))


def test_over_usb_the_visit_s_other_exams_are_named_and_a_mistake_changes_nothing(capsys):
    bedside = device_with(of_kind("abi", 7), of_kind("follow-up", 7))
    before = dict(bedside.chip.flash.files)
    assert [abi(bedside, "patient", *each) for each in (["8", "--exam", "3"], ["--remove"], [])] == [1] * 3
    assert abi(bedside, "patient", "7", "--exam", "1") == 0
    printed = capsys.readouterr()
    assert "no exam 3 is stored" in printed.err
    assert printed.out == "Exam 1 has patient 7 already.\nOf the same visit, and left alone: --exam 2\n"
    assert bedside.chip.flash.files == before


def test_an_exam_that_starts_meanwhile_ends_a_correction_from_usb():
    bedside = device_with(*[exam(7)] * 60)
    bedside.press("start")
    bedside.simulation.later(0.3, lambda: bedside.simulation.press("start"))
    assert "under way" in bedside.ask("correct 1 8", 5)["error"]
    assert "corrections" not in history_of(bedside).get(1)


def test_the_list_leads_with_the_level_that_a_fall_gives_and_keys_find_a_scanned_number():
    bedside = device_with(exam("007", 1.30), exam("007", 1.05), exam(AWKWARD))
    open_tool(bedside, "history", "latest")
    assert bedside.rig.lcd.lines()[:2] == ["OK" + " " * 16 + "#3", AWKWARD]
    bedside.press("stop")
    bedside.choose("By patient number")
    bedside.enter("00000007")
    bedside.expect("history.patient")
    assert bedside.screen().split()[:4] == ["Soon", "#2", "Pat.", "007"]
