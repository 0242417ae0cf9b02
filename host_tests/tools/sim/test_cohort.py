import numpy as np
import pytest

from abi_tools.errors import UserError
from abi_tools.sim.artery import FAMILIES
from abi_tools.sim.cohort import FULL_COHORT, arterial_traces, cohort
from abi_tools.sim.patient import Patient, make_patient
from abi_tools.sim.synthetic import course, record, staircase
from abi_tools.sim.traits import Traits


def envelope(patient, site):
    """Cuff pressures, rising, and the pulse's height at each: by plain peak to peak, with no estimator."""
    top_mmhg = patient.closing_mmhg(site) + 25
    air = course((0.1, top_mmhg), (2, top_mmhg), ((top_mmhg - 45) / 3, 45))
    pulse = record(patient, {site: air}, noise_mmhg=0).column(site) - air
    width = int(6600 / patient.traits.pulse_rate)
    pressures, beats = (
        each[200:][: (len(each) - 200) // width * width].reshape(-1, width) for each in (air, pulse)
    )
    return pressures.mean(axis=1)[::-1], np.convolve(np.ptp(beats, axis=1), [0.25, 0.5, 0.25], "same")[::-1]


def test_arms_behave_like_those_of_a_clinic():
    peaks, ratios = [], []
    for case in [case for case in cohort(FULL_COHORT // 3) if case.complication == "none"]:
        patient = case.patient()
        pressures, heights = envelope(patient, "right_arm")
        truth = patient.truth("right_arm")
        peaks.append(heights.max())
        ratios.append(np.interp([truth["systolic"], truth["diastolic"]], pressures, heights) / heights.max())
    assert 1.2 < min(peaks) < 1.9
    assert 4.5 < max(peaks) < 6.5
    assert np.mean(ratios, axis=0) == pytest.approx([0.62, 0.66], abs=0.03)
    assert np.std(ratios, axis=0).min() > 0.035


def test_the_cohort_holds_every_hard_case():
    cases = cohort(FULL_COHORT)
    kinds = {"healthy", "borderline", "mild", "moderate", "severe", "calcified", "calcified_narrowed"}
    complications = {
        "none",
        "fibrillation",
        "ectopic_beats",
        "tremor",
        "movement",
        "subclavian",
        "slow_pulse",
        "fast_pulse",
    }
    met = {(kind, case.complication) for case in cases for kind in case.legs.values()}
    assert met == {(kind, complication) for kind in kinds for complication in complications}
    assert {case.traits.artery_family for case in cases} == set(FAMILIES)
    rates = [case.traits.pulse_rate for case in cases]
    assert 40 <= min(rates) < 43
    assert 140 < max(rates) <= 150


def test_a_leg_has_the_true_index_of_its_kind():
    bounds = {"healthy": (1.0, 1.4), "calcified": (1.0, 1.4), "borderline": (0.905, 0.995)}
    for case in cohort(13):
        patient = case.patient()
        for side, kind in case.legs.items():
            low, high = bounds.get(kind, (0.15, 0.905))
            assert low <= patient.true_index(side) < high


def test_seeds_give_separate_patients_and_a_larger_cohort_keeps_the_smaller():
    small, large, other = ([case.seed for case in cohort(*each)] for each in ((5, 0), (500, 0), (500, 1)))
    assert small == large[:5]
    assert not set(large) & set(other)


def test_a_real_artery_keeps_its_rhythm_at_the_patients_pressures(recordings):
    for trace in arterial_traces(recordings / "arterial")[::3]:
        patient = Patient(Traits(arterial_trace=trace, pulse_rate=6000 * len(trace.feet) / len(trace.ecg_mv)))
        pressures, heights = envelope(patient, "right_arm")
        assert 80 < pressures[heights.argmax()] < 120
        assert patient.ecg_mv() in trace.ecg_mv


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no .csv file"),
        ("a,b\n1,2\n", "needs the columns"),
        ("time_s,abp_mmhg,ecg\n0,1,2\n0.008,1,2\n", "sampled at 100 Hz"),
        ("abp_mmhg,ecg\n1,2\n", "no unbroken minute"),
    ],
)
def test_a_folder_without_arterial_pressure_is_refused(tmp_path, content, cause):
    if content:
        (tmp_path / "one.csv").write_text(content)
    with pytest.raises(UserError, match=cause):
        cohort(1, arterial=tmp_path)


def test_a_recording_follows_its_courses_and_gates_the_lower_cuff():
    courses = {"right_arm": staircase([150, 60]), "right_wrist": course((1, 40))}
    recording = record(make_patient("healthy"), courses, ecg=True, noise_mmhg=0)
    assert recording.sites == ("right_arm", "right_wrist", "ecg")
    shut, open_again = slice(1200, 1500), slice(1800, 2100)
    assert recording.column("right_arm")[shut].mean() == pytest.approx(150, abs=1)
    assert (
        recording.column("right_wrist")[shut].std() < 0.3 * recording.column("right_wrist")[open_again].std()
    )
