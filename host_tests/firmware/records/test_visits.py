"""Visits out of a history, and out of its copy on the host: both must be judged alike."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abi.records import correction, entry, search, visits
from abi.records.history import History
from abi_tools.analysis.run import complete
from abi_tools.board import saved_history
from abi_tools.exports.visits import judged_visits
from helpers.findings import leg_at, toes
from helpers.stored_exams import exam, flash_of
from helpers.varied_exams import corrected

TODAY = {"level": "today", "reasons": ["severe_leg"], "emergency": False}


def history_of(*records):
    flash = flash_of()
    history = History(flash)
    for record in records:
        history.add(record)
    return flash, history


def on_device(history, number):
    return complete(visits.judged(history, history.get(number)))


def copy_of(flash):
    names = sorted(name for name in flash.names() if name.startswith("exams-"))
    return saved_history.from_bytes("copy", b"".join(flash.read(name) for name in names))


def follow_up(record, first):
    record["visit"]["first"] = first
    return record


def test_a_corrected_exam_takes_nothing_of_the_other_patient_along():
    second = follow_up(exam("A", said=[TODAY]), 1)
    flash, history = history_of(leg_at(exam("A"), "left", 0.4), second, follow_up(exam("A"), 1))
    assert on_device(history, 2)["result"]["legs"]["left"]["abi_mean"] == 0.75
    history.amend(corrected(history.get(2), "B"))
    for record in (on_device(history, 2), copy_of(flash).records()[1]):
        assert (record["result"]["triage"]["level"], record["said"]) == ("none", [TODAY])
        assert record["result"]["legs"] == second["result"]["legs"]
        assert "earlier" not in record["visit"]
    assert on_device(history, 3)["judgement"]["numbers"] == [1, 3]
    assert on_device(history, 3)["result"]["triage"]["level"] == "today"


@pytest.mark.parametrize(("moved", "joins", "left"), [(1, 3, 2), (3, 1, 4)], ids=["earlier", "later"])
def test_a_correction_moves_an_exam_to_its_patient_s_visit_and_taking_it_back_returns_it(moved, joins, left):
    was, now = ("A", "B") if moved == 1 else ("B", "A")
    flash, history = history_of(
        leg_at(exam("A"), "left", 0.4), follow_up(exam("A"), 1), exam("B"), follow_up(exam("B"), 3)
    )

    def visits_of(*numbers):
        assert [on_device(history, number) for number in history.numbers()] == copy_of(flash).records()
        return [complete(correction.visit_of(history, number)) for number in numbers]

    history.amend(corrected(history.get(moved), now, joins=joins))
    assert visits_of(joins, left) == [sorted([moved, joins, joins + 1]), [left]]
    assert on_device(history, 3)["result"]["triage"]["level"] == "today"
    assert on_device(history, left)["result"]["triage"]["level"] == "none"
    history.amend(corrected(history.get(moved), was))
    assert visits_of(1, 3) == [[1, 2], [3, 4]]


def test_a_format_2_follow_up_loses_what_it_merged_when_it_is_corrected():
    first = leg_at(exam("A"), "left", 0.4)
    merged = leg_at(exam("A"), "left", 1.1, refer=True, reasons=["referred_earlier"], abi_mean=0.75)
    merged["visit"]["earlier"] = {"exam": "abi", "number": 1, "limbs": {}, "legs": first["result"]["legs"]}
    merged["result"]["triage"] = TODAY
    _, history = history_of(first, merged)
    assert on_device(history, 2)["result"] == merged["result"]
    history.amend(corrected(history.get(2), "B"))
    record = on_device(history, 2)
    assert (record["result"]["triage"]["level"], record["said"]) == ("none", [TODAY])
    assert not record["result"]["legs"]["left"]["refer"]
    assert "abi_mean" not in record["result"]["legs"]["left"]


def test_answers_given_later_are_a_small_note_that_reaches_the_broker_and_a_copy():
    flash, history = history_of(record := exam("A"), exam("B"))
    history.mark_sent(2)
    size, version = flash.size("exams-000001"), entry.version_of(record)
    record["visit"]["answers"] = ["diabetes", "wound:left"]
    history.note(record, TODAY)
    assert flash.size("exams-000001") - size < 90
    assert (History(flash).owed(), entry.version_of(history.get(1))) == ([1], version + 1)
    history.amend(corrected(history.get(1), "C"))
    copy = copy_of(flash)
    assert [each["result"]["triage"]["level"] for each in copy.records()] == ["today", "none"]
    assert copy.stored()[0] == history.get(1)
    assert len(copy.entries_of(copy.records()[:1])) == 3
    assert complete(search.numbers_of(history, "C")) == [1]


def test_a_visit_goes_on_after_another_patient_s_exam():
    _, history = history_of(exam("A"), exam("B"), follow_up(exam("A"), 1), exam("A"))
    assert [complete(correction.visit_of(history, number)) for number in (1, 2, 3)] == [[1, 3], [2], [1, 3]]


def test_the_trend_has_a_row_a_visit_and_follows_the_estimate_of_a_leg_that_calcifies():
    narrowed = {"refer": True, "reasons": ["damped_pulse"]}
    before = leg_at(exam("A"), "left", 0.93, abi_estimate=0.90, **narrowed)
    now = leg_at(exam("A"), "left", 1.02, abi_estimate=0.62, **narrowed)
    _, history = history_of(before, follow_up(toes(patient="A"), 1), now, follow_up(toes(patient="A"), 3))
    judgement = on_device(history, 4)["judgement"]
    assert [(row["number"], row["left"], row["left_estimate"]) for row in judgement["trend"]] == [
        (1, 0.93, 0.90),
        (3, 1.02, 0.62),
    ]
    assert (judgement["falls"], judgement["falls_estimated"]) == ({"left": 0.28}, ["left"])


def test_a_fall_shows_across_devices_whatever_their_numbers_and_zones():
    before = exam("A", left=1.11, number=40, device="aa", time=[2026, 3, 1, 16, 0], utc_offset_minutes=420)
    later = {"device": "bb", "time": [2026, 3, 1, 14, 0], "utc_offset_minutes": 0}
    exams = [exam("A", left=1.0, number=1, **later), follow_up(exam("A", left=0.90, number=2, **later), 1)]
    found = judged_visits([*exams, before, exam("A", left=1.39, number=1, device="cc", time=None)])
    assert [visit.judgement["falls"] for visit in found] == [{}, {}, {"left": 0.21}]


def test_a_message_s_trend_counts_until_its_exam_turns_up_under_another_patient():
    _, history = history_of(exam("A", left=1.30), exam("A", left=1.05))
    sent = on_device(history, 2)
    del sent["judgement"]
    assert judged_visits([sent])[0].judgement["falls"] == {"left": 0.25}
    assert judged_visits([sent], is_known=lambda device, number: True)[0].judgement["falls"] == {}


_STEPS = st.tuples(
    st.sampled_from([None, "A", "B"]),
    st.sampled_from([0.45, 0.8, 1.05, 1.3]),
    st.booleans(),
    st.sampled_from([None, None, "A", "C"]),
)


@settings(max_examples=25)
@given(st.lists(_STEPS, min_size=1, max_size=6))
def test_the_device_and_the_host_judge_any_history_alike(steps):
    flash, history = history_of()
    first = owner = None
    for patient, index, joins, _ in steps:
        record = leg_at(exam(owner if joins and first else patient), "left", index)
        history.add(follow_up(record, first) if joins and first else record)
        if not (joins and first):
            first, owner = record["number"], patient
    for number, (*_, right_patient) in enumerate(steps, 1):
        if right_patient:
            history.amend(corrected(history.get(number), right_patient))
    assert [on_device(history, number) for number in history.numbers()] == copy_of(flash).records()
