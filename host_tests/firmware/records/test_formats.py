"""Each format of every stored file, as devices hold it. They never change: every firmware must read them."""

import json
from binascii import crc32

import pytest
from hypothesis import given
from hypothesis import strategies as st

from abi.records import calibration, entry, message, network, pin, settings, store, visits, vocabulary
from abi.records.history import History
from abi.records.packing import pack, unpack
from abi.records.vocabulary import ADDED_WORDS, WORDS
from abi_tools.analysis.run import complete
from abi_tools.board import messages
from abi_tools.exports.visits import judged_visits
from abi_tools.micropython.runner import MicroPython
from helpers.stored_exams import FORMAT_1, flash_of

FORMAT_2 = FORMAT_1.with_name("format_2")
FORMAT_3 = FORMAT_1.with_name("format_3")
EXAM = json.loads((FORMAT_1 / "exam.json").read_text())
DECIMALS = st.builds(
    lambda digits, places: digits / 10**places, st.integers(-99_999, 99_999), st.integers(0, 6)
)
TEXTS = st.text("añ€ ", max_size=5) | st.sampled_from(WORDS.split())
CURVES = st.lists(st.integers(-9, 9) | st.integers(), min_size=15, max_size=18)
DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | DECIMALS | TEXTS | CURVES,
    lambda inner: st.lists(inner, max_size=5) | st.dictionaries(TEXTS, inner, max_size=5),
    max_leaves=15,
)


def flash_with(folder):
    flash = flash_of()
    for path in folder.iterdir():
        flash.write(path.name, path.read_bytes())
    return flash


def without_new_keys(part):
    return {key: value for key, value in part.items() if key not in ("judgement", "emergency")}


def test_format_1_is_read():
    flash = flash_with(FORMAT_1)
    history = History(flash)
    assert settings.load(flash) == {"language": "es", "method": "dewi", "systolic_ratio": 0.58}
    assert calibration.load(flash) == {"72/0": [1332, 20705]}
    assert network.load(flash)["broker"] == "broker.example"
    assert (history.numbers(), history.unsent()) == (range(1, 3), range(2, 3))
    assert history.get(1) == EXAM
    assert history.get(1, brief=True) == EXAM | {"result": EXAM["result"] | {"limbs": {}, "traces": {}}}
    assert history.get(2)["result"]["novel"] == [-3, -0.25, 0.001, "né", "né", None, True, [5, 1, 900]]


def test_format_1_keeps_its_vocabulary():
    assert crc32(WORDS.encode()) == 0xCE29C8AF


def test_format_2_is_read():
    flash = flash_with(FORMAT_2)
    history, cuffs = History(flash), [{"adc": 72, "input": 0}, {"adc": 72, "input": 1}]
    assert calibration.load(flash) == {"72/0": [1332, 20705], "72/1": [1330, 20700]}
    assert [calibration.calibrated_on(flash, cuffs[:count]) for count in (1, 2)] == [[2025, 11, 3], None]
    assert [found.patient for found in history.entries(1)] == ["0047-11 b", 1234, "0047-12 b"]
    assert (history.numbers(), history.owed()) == (range(1, 3), [1])
    assert history.get(1) == json.loads((FORMAT_2 / "exam.json").read_text())
    curve = [(-1) ** point * point**5 for point in range(17)]
    assert history.get(2)["result"]["novel"] == [-3, "né", "né", {"a": 1}, {"a": 2}, curve]
    sent = message.of(complete(visits.judged(history, history.get(1))))
    released = json.loads((FORMAT_2 / "message.json").read_text())
    assert json.loads(json.dumps(sent), object_hook=without_new_keys) == released
    assert pin.load(flash)["wrong"] == 1
    assert pin.opens(flash, pin.load(flash), "2580")


def test_format_3_is_read():
    history = History(flash_with(FORMAT_3))
    exams = json.loads((FORMAT_3 / "exams.json").read_text())
    assert [history.get(number) for number in history.numbers()] == exams
    assert [found.is_note for found in history.entries(1, notes=True)] == [False, True, False]
    assert exams[0]["visit"]["answers"] == ["diabetes", "wound:left"]
    sent = (FORMAT_3 / "message.json").read_bytes()
    now = message.of(complete(visits.judged(history, history.get(2))))
    assert (now["format"], now["triage"]) == (3, json.loads(sent)["triage"])
    assert judged_visits([messages.read(sent)])[0].judgement["triage"] == now["triage"]


def test_every_word_is_packed_as_its_place_in_the_vocabulary():
    for place, word in enumerate(f"{WORDS} {ADDED_WORDS}".split()):
        head = (3 + place) << 3  # After None, False and True.
        ending = bytes([head] if head < 0x80 else [0x80 | head & 0x7F, head >> 7])
        assert (pack(word, 3)[2:], unpack(pack(word, 3), 3)) == (ending, word)


def test_the_vocabulary_only_grows_at_its_end():
    assert crc32(" ".join(ADDED_WORDS.split()[:79]).encode()) == 0x4046C134
    assert (
        crc32(" ".join(ADDED_WORDS.split()[:113]).encode()) == 0x434C4186
    )  # All that format 3's sample knew.
    words = WORDS.split() + ADDED_WORDS.split()
    assert len(set(words)) == len(words)


def test_an_entry_outlives_a_longer_vocabulary_and_a_shorter_one_names_it(monkeypatch):
    record = EXAM | {"firmware": "spelled", "device": "spelled"}
    earlier = entry.encode(1, record)
    with monkeypatch.context() as patch:
        patch.setattr("abi.records.packing.ADDED_WORDS", vocabulary.ADDED_WORDS + " spelled")
        later = entry.encode(1, record)
        assert entry.Entry(earlier).record() == entry.Entry(later).record() == record
    with pytest.raises(store.DamagedError, match="a later firmware wrote it"):
        entry.Entry(later).record()


def test_a_format_1_history_goes_on_in_format_3_and_its_bytes_stay():
    flash = flash_with(FORMAT_1)
    History(flash).add(later := EXAM | {"visit": {"patient": "001234"}})
    assert flash.read("exams-000001").startswith((FORMAT_1 / "exams-000001").read_bytes())
    history = History(flash)
    assert (history.get(1), history.get(3)) == (EXAM, later)
    assert [row["number"] for row in complete(visits.judged(history, later))["trend"]] == [1, 3]
    assert [message.of(history.get(number))["format"] for number in (1, 3)] == [1, 2]


@given(DATA, st.sampled_from([1, 2]))
def test_packing_loses_nothing(value, version):
    assert json.dumps(unpack(bytes(pack(value, version)), version)) == json.dumps(value)


def test_packing_drops_details_and_what_is_no_number_and_keeps_six_digits():
    value = {"a": {"detail": [1], "b": (float("nan"), float("inf"), 1 / 3, 1234.56789)}}
    assert unpack(bytes(pack(value))) == {"a": {"b": [None, None, 0.333333, 1234.57]}}


def test_micropython_writes_what_cpython_reads_and_draws_the_same_qr_code():
    from abi.report.paper import qr

    text = "Presión 120/80\n" * 15
    with MicroPython({"/lib/probe.py": _PROBE}) as micropython:
        raw, again, rows = micropython.call("probe", "run", EXAM, text)
    assert entry.Entry(bytes(raw)).record() == again == EXAM
    assert rows == [list(row) for row in complete(qr.encode(text))]


_PROBE = b"""
from abi.records import entry
from abi.report.paper import qr

def run(record, text):
    raw = entry.encode(record["number"], record)
    found = [each for each in entry.scan(lambda at, count: raw[at : at + count])]
    rows = yield from qr.encode(text)
    return list(raw), found[0].record(), [list(row) for row in rows]
"""


def test_micropython_hashes_a_pin_and_words_a_message_as_cpython_does():
    record = json.loads((FORMAT_3 / "exams.json").read_text())[0]
    with MicroPython({"/lib/probe.py": _SERVICE_PROBE}) as micropython:
        hashed, sent, whole = micropython.call("probe", "run", record)
    assert hashed == pin.hashed("2580", "5a" * 16)
    assert (sent, whole) == (message.of(record), [True, False])


_SERVICE_PROBE = b"""
from abi.records import certificate, entry, message, pin

def run(record):
    stored = entry.Entry(entry.encode(record["number"], record)).record()
    whole = [certificate.is_whole(text) for text in ("MIEDAgEB", "MIEEAgEB")]
    return pin.hashed("2580", "5a" * 16), message.of(stored), whole
"""
