"""A row a visit: its judgement on every page, its marks, corrections and outcome."""

import csv
import io
import re
import subprocess
from datetime import date, timedelta

import pytest

from abi_tools.exports import Options
from helpers.running_station import (
    BEARER,
    Visitor,
    app_of,
    at_level,
    listed,
    publish,
    stored,
    told,
    visit_of,
    words_on,
)
from helpers.varied_exams import corrected, sent, severe

LATER = [2026, 9, 1, 8, 0]
DOPPLER = {"right_arm": "140", "left_arm": "150", "right_ankle": "153", "left_ankle": "90"}


@pytest.fixture
def doctor(database):
    return Visitor(app_of(database, options=Options(patient_system="urn:x")))


def everywhere(doctor, exam):
    """The words of the exam's page, PDF and FHIR bundle."""
    pdf = subprocess.check_output(
        ["pdftotext", "-", "-"], input=doctor.get(f"/exams/{exam}/pdf").data
    ).decode()
    return [
        words_on(doctor.get(f"/exams/{exam}")),
        " ".join(pdf.split()),
        doctor.get(f"/exams/{exam}/fhir").text,
    ]


def test_a_visit_is_one_row_and_has_its_level_on_the_page_and_files_of_each_exam(doctor, database):
    publish(database, at_level("soon", 1, "7"), told(severe(2, "7"), first=1), at_level("soon", 3, "8"))
    assert listed(doctor.get("/")) == [2, 3]
    for exam in (1, 2):
        assert all("should see this patient today" in text for text in everywhere(doctor, exam))
    assert all("<title>(1 today) " in doctor.get(page).text for page in ("/", "/exams/3", "/devices"))
    doctor.mark(1)
    assert (listed(doctor.get("/")), [each.seen_by for each in stored(database)]) == (
        [3],
        ["Dr A", "Dr A", None],
    )


def test_the_pages_word_an_emergency_the_answers_left_out_limbs_and_compression(doctor, database):
    wounded = told(severe(2, "8"), answers=["diabetes", "wound:left"], left_out_why={"left_arm": "fistula"})
    publish(
        database, told(sent(1, "7"), answers=["sudden_cold:right"]), wounded | {"time": LATER}, sent(3, "9")
    )
    assert listed(doctor.get("/")) == [1, 2, 3]
    for page, phrases in {
        "/": ["(2 today, EMERGENCY)", "suddenly cold leg (right leg)", "No compression", "Nobody asked"],
        "/exams/1": ["Emergency", "Call the vascular team now"],
        "/exams/2": [
            "diabetes; a wound (left leg)",
            "left out (a fistula",
            "WIfI ischaemia grade",
            "NO COMPRESSION",
        ],
        "/exams/3": ["Nobody asked the patient", "An emergency is waiting"],
    }.items():
        text = words_on(doctor.get(page))
        assert [each for each in phrases if each not in text] == []


def test_a_fall_from_someone_else_s_exam_goes_with_the_correction(doctor, database):
    def has_fall():
        api = doctor.get("/api/exams", headers=BEARER).json["exams"][1]
        texts = everywhere(doctor, 2)
        return {
            bool(api["falls"]),
            bool(api["station"]["falls"]),
            *("FALL of 0.20" in text for text in texts),
        }

    misfiled = sent(1, "7", left=1.30)
    rows = [
        {"number": at, "time": None, "alike": True, "right": 1.12, "left": left}
        for at, left in ((1, 1.3), (2, 1.1))
    ]
    publish(
        database,
        misfiled,
        sent(2, "7", "soon", ["significant_fall"]) | {"falls": {"left": 0.2}, "trend": rows},
    )
    assert has_fall() == {True}
    publish(database, corrected(misfiled, "8"))
    assert has_fall() == {False}
    assert doctor.get("/").text.count("Its paper said: Soon") == 1
    assert "The paper of exam 2 said: Soon" in words_on(doctor.get("/exams/2"))


def test_an_exam_that_the_device_corrects_into_another_visit_moves_to_that_row(doctor, database):
    misfiled, follow_up = severe(1, "7"), told(sent(2, "7"), first=1)
    publish(database, misfiled, follow_up, sent(3, "8"))
    doctor.mark(3)
    publish(database, corrected(misfiled, "8", joins=3))
    assert "should see this patient today" in words_on(doctor.get("/exams/3"))
    assert "should see this patient today" not in words_on(doctor.get("/exams/2"))
    assert listed(doctor.get("/")) == [3, 2]


def test_a_fall_across_devices_returns_a_seen_visit_even_if_its_level_stays(doctor, database):
    later = at_level("soon", 1, "7") | {"device": "f0", "time": LATER}
    publish(database, later, told(later | {"number": 2}, first=1))
    stale_form = doctor.action("/", "/seen/")
    doctor.mark(2, "referred")
    publish(database, sent(5, "7"))
    assert (listed(doctor.get("/?level=soon")), [each.seen_by for each in stored(database)]) == (
        [2],
        [None] * 3,
    )
    assert doctor.post(stale_form, decision="no_action").status_code == 409
    text = words_on(doctor.get("/exams/1"))
    assert re.search(r"Left leg fell by 0.30.*Back on the list. Earlier seen by Dr A.*New finding: ", text)
    assert listed(doctor.get("/?level=awaiting")) == [2]


def test_late_answers_return_a_seen_visit_only_if_they_are_a_finding(doctor, database):
    def answered(record, *answers):
        return told(record, answers=answers) | {"said": [{"level": "none", "reasons": []}]}

    publish(database, sent(1, "7"), sent(2, "8"))
    doctor.mark(1), doctor.mark(2)
    publish(database, answered(sent(1, "7"), "none"), answered(sent(2, "8"), "rest_pain:left"), sent(2, "8"))
    assert listed(doctor.get("/")) == listed(doctor.get("/?level=soon")) == [2]


def test_a_mark_does_not_cover_an_exam_that_arrived_after_the_page_was_drawn(doctor, database):
    publish(database, sent(1, "7"))
    form = doctor.action("/", "/seen/")
    publish(database, told(severe(2, "7"), first=1))
    response = doctor.post(form, decision="no_action")
    assert (listed(response), "waits to be seen again" in response.text) == ([2], True)


def test_a_leftover_undo_or_reopen_leaves_another_person_s_later_mark(doctor, database):
    publish(database, severe(1))
    other = Visitor(doctor.client.application, "Dr B")
    marked = doctor.mark(1, "referred")
    undo, reopen = doctor.action(marked, "/undo/"), doctor.action("/exams/1", "/reopen")
    assert other.post(undo).status_code == 409
    assert (listed(doctor.post(undo)), listed(doctor.get("/?level=awaiting"))) == ([1], [])
    other.mark(1)
    assert [doctor.post(each).status_code for each in (undo, reopen)] == [409, 409]
    assert (stored(database)[0].seen_by, "Undo" in doctor.get(marked.request.url).text) == ("Dr B", False)
    assert listed(doctor.post("/exams/1/reopen")) == [1]


def test_a_second_different_mark_is_refused_and_gives_its_note_back(doctor, database):
    publish(database, severe(1))
    form = doctor.action("/", "/seen/")
    assert [doctor.post(form, decision=each).status_code for each in ("", "soon", "repeat", "repeat")] == [
        400,
        400,
        200,
        200,
    ]
    refused = doctor.post(form, decision="referred", note="<b>To Dr C")
    assert (refused.status_code, "You had written: <b>To Dr C" in words_on(refused)) == (409, True)
    assert [mark.decision for mark in visit_of(database, 1).marks] == ["repeat"]


def test_an_undated_exam_is_named_where_the_trend_lacks_it(doctor, database):
    publish(database, sent(1, "7"), sent(4, "7", time=None, device="f0"), sent(2, "8"))
    pages = ("/patient?number=7", "/exams/1", "/exams/3", "/patient?number=8")
    assert ["with no date (number 4)" in doctor.get(page).text for page in pages] == [
        True,
        True,
        False,
        False,
    ]


def test_a_patient_s_page_plots_the_estimate_of_a_leg_that_calcifies_as_it_narrows(doctor, database):
    exams = [sent(1, "7", left=0.93), sent(2, "7", left=1.02, time=LATER)]
    for record, estimate in zip(exams, (0.90, 0.62)):
        record["result"]["legs"]["left"]["abi_estimate"] = estimate
    publish(database, *exams)
    assert re.search(
        "Estimated ABI.*Left leg 0.62 on 2026-09-01.*FALL of 0.28", words_on(doctor.get("/patient?number=7"))
    )


def test_a_search_lists_the_very_number_first_and_warns_of_its_likes(doctor, database):
    publish(database, sent(1, "007"), sent(2, "7", time=LATER), sent(3, "71"))
    found = doctor.get("/search?patient=007")
    assert (listed(found), "7 is not 007" in words_on(found)) == ([1, 2, 3], True)
    assert "No exam has this very number" in doctor.get("/search?patient=07").text
    assert "Check the number" not in doctor.get("/search?patient=71").text


def test_a_referred_visit_awaits_its_outcome_and_shows_when_that_is_overdue(doctor, database):
    publish(database, severe(1, "7"), at_level("soon", 2, "8"), at_level("soon", 3, "9"))
    doctor.mark(2, "referred", note="To the vascular clinic"), doctor.mark(1, "referred"), doctor.mark(3)
    assert [visit_of(database, exam).due_on for exam in (1, 2, 3)] == [
        *(str(date.today() + timedelta(days)) for days in (2, 28)),
        None,
    ]
    with database.writing() as connection:
        connection.execute("UPDATE visits SET due_on = ? WHERE id = 2", (str(date.today() - timedelta(1)),))
    page = doctor.get("/?level=awaiting")
    assert (listed(page), page.text.count("OVERDUE"), "1 overdue" in page.text) == ([2, 1], 1, True)
    assert "Referred: To the vascular clinic" in page.text
    for exam, fields, cause in (
        (1, {}, "Give the Doppler's pressures"),
        (1, DOPPLER | {"left_ankle": "0.6"}, "The left ankle has"),
        (1, {"left_ankle": "90"}, "an arm and of an ankle"),
        (3, DOPPLER, "marked as referred"),
    ):
        refused = doctor.post(f"/exams/{exam}/outcome", **fields)
        assert (refused.status_code, cause in words_on(refused)) == (400, True)
    shown = visit_of(database, 1).state
    assert "Doppler ABI 0.60" in words_on(doctor.post("/exams/1/outcome", shown=shown, **DOPPLER))
    assert doctor.post("/exams/1/outcome", shown=shown, diagnosis="From a stale page").status_code == 409
    doctor.post("/exams/2/outcome", diagnosis="Spinal stenosis")
    assert listed(doctor.get("/?level=awaiting")) == []
    assert "Outcome entered by Dr A: Spinal stenosis" in words_on(doctor.post("/exams/2/outcome/remove"))
    assert listed(doctor.get("/?level=awaiting")) == [2]


def test_the_agreement_counts_each_leg_once_and_its_pressures_export_for_a_study(doctor, database):
    publish(
        database,
        told(at_level("soon", 1, "7"), answers=["diabetes"]),
        *(at_level("soon", at, f"={at}") for at in (2, 3, 4)),
    )
    for exam, fields in enumerate(
        (
            DOPPLER,
            DOPPLER | {"right_ankle": "0", "left_ankle": "150"},
            DOPPLER | {"right_ankle": ">250"},
            {"diagnosis": "x"},
        ),
        1,
    ):
        doctor.mark(exam, "referred"), doctor.post(f"/exams/{exam}/outcome", **fields)
    page = doctor.get("/agreement")
    assert re.findall(r"<td>(\d+)</td>", page.text) == ["2", "1", "1", "1"]
    mean = ((1.12 - 1.02) + 2 * (0.8 - 0.6) + 1.12 + (0.8 - 1)) / 5
    for phrase in (
        "Only referred patients",
        "2 of the 3 legs",
        "1 noncompressible",
        f"is {mean:+.2f}",
        "1 with a diagnosis",
    ):
        assert phrase in words_on(page)
    rows = list(csv.DictReader(io.StringIO(doctor.get("/references.csv").data.decode("utf-8-sig"))))
    assert {row["site"]: row["systolic"] for row in rows[:4]} == DOPPLER
    assert {(row["file"], row["subject"], row["diabetes"]) for row in rows[:4]} == {
        ("e6614103e7452d2f-000001.csv", "7", "yes")
    }
    assert (len(rows), rows[-2]["systolic"], rows[-1]["subject"].startswith("=3")) == (12, "NC", False)


def test_a_number_corrected_here_leaves_a_trace_and_no_older_copy_undoes_it(doctor, database):
    exams = [at_level("soon", 1, "7"), told(at_level("soon", 2, "7"), first=1)]
    publish(database, *exams)
    doctor.mark(1, "referred"), doctor.post("/exams/1/outcome", **DOPPLER)
    assert "has only ASCII" in doctor.post("/exams/1/patient", patient="é").text
    text = words_on(doctor.post("/exams/1/patient", patient=" 008 "))
    assert ("Exam 1, 2 corrected from patient 7: Dr A" in text, "left ankle 90" in text) == (True, True)
    assert publish(database, *exams) == ["KNOWN"] * 2
    visit = visit_of(database, 2)
    assert (visit.patient, len(visit.exams), visit.is_waiting, visit.outcome, visit.marks) == (
        "008",
        2,
        True,
        None,
        [],
    )
    assert all("008" in each for each in everywhere(doctor, 1))
    assert "filed under this number by mistake" in doctor.get("/patient?number=7").text
    answered = told(exams[1], answers=["diabetes"]) | {"said": [{"level": "soon", "reasons": []}]}
    publish(database, answered)
    assert (visit_of(database, 2).patient, visit_of(database, 1).judgement["answers"]) == (
        "008",
        ["diabetes"],
    )


def test_only_a_later_correction_on_the_device_outranks_the_station_s(doctor, database):
    publish(database, sent(1, "7"))
    doctor.post("/exams/1/patient", patient="8"), doctor.mark(1)
    older = corrected(sent(1, "7"), "9")
    older["corrections"][0]["time"] = [2020, 1, 1, 0, 0]
    assert publish(database, older, older) == ["REPLACED", "KNOWN"]
    assert (visit_of(database, 1).patient, listed(doctor.get("/"))) == ("8", [1])
    assert "also corrected on its device, to 9" in doctor.get("/exams/1").text
    later = corrected(older, "10")
    later["corrections"][1]["time"] = [date.today().year + 1, 1, 1, 0, 0]
    assert publish(database, later, older, later) == ["REPLACED", "KNOWN", "KNOWN"]
    assert visit_of(database, 1).patient == "10"


def test_one_exam_can_be_taken_out_of_a_visit_with_its_findings(doctor, database):
    publish(database, severe(1, "7"), told(sent(2, "7", "today", ["severe_leg"]), first=1))
    doctor.post("/exams/2/patient", patient="8", only="on")
    assert [listed(doctor.get(f"/?level={level}")) for level in ("today", "none")] == [[1], [2]]
