import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from abi_tools.sim.artery import FAMILIES, Wall
from abi_tools.sim.cuff_site import SITES
from abi_tools.sim.patient import PATIENTS, Patient, make_patient
from abi_tools.sim.rng import Rng
from abi_tools.sim.traits import Traits

STILL = Traits(pulse_rate=60.0, interval_scatter=0.0, breathing_swing=0.0, breathing_mmhg=0.0)


def held(patient, site, cuff_mmhg, upstream_mmhg=0.0, seconds=4):
    """What a cuff held at one pressure picks up, after a second to settle."""
    trace = []
    for _ in range(100 * (seconds + 1)):
        patient.advance()
        trace.append(patient.pulse_mmhg(site, cuff_mmhg, upstream_mmhg))
    return np.array(trace[100:])


def upstroke_s(traits, site, cuff_mmhg, upstream_mmhg=0.0):
    """When the pulse passes half its height, in the last of some beats of one second."""
    trace = held(Patient(traits), site, cuff_mmhg, upstream_mmhg)
    beat = trace[-200:]
    high = beat > beat.min() + 0.6 * np.ptp(beat)
    return np.flatnonzero(high[1:] & ~high[:-1])[0] / 100


def later_by_s(later, earlier):
    return (later - earlier + 0.5) % 1.0 - 0.5


def intervals_s(patient, seconds=40):
    ecg = [patient.advance() or patient.ecg_mv() for _ in range(100 * seconds)]
    return np.diff(find_peaks(ecg, height=0.6)[0]) / 100


def test_random_numbers_have_the_stated_spread_and_neighbouring_seeds_are_unrelated():
    rng = Rng(5)
    normal = [rng.gauss() for _ in range(20000)]
    assert (np.mean(normal), np.std(normal)) == pytest.approx((0, 1), abs=0.02)
    firsts = [Rng(seed).uniform(-1, 1) for seed in range(2000)]
    assert np.std(firsts) == pytest.approx(3**-0.5, abs=0.02)
    assert abs(np.corrcoef(firsts[1:], firsts[:-1])[0, 1]) < 0.06


@given(st.sampled_from(sorted(FAMILIES)), st.floats(3, 60), st.floats(3, 60))
def test_an_artery_swells_with_pressure_and_most_easily_when_unloaded(family, collapse, distension):
    transmural = np.arange(-150, 150, 0.5)
    compliance = np.diff([Wall(family, collapse, distension).volume(mmhg) for mmhg in transmural])
    assert compliance.min() >= 0
    assert abs(transmural[compliance.argmax()]) <= 1


@pytest.mark.parametrize("name", PATIENTS)
def test_every_site_has_ordered_pressures_and_an_empty_cuff_feels_nothing(name):
    patient = make_patient(name, 1)
    for site in ("aorta", *SITES):
        truth = patient.truth(site)
        assert 15 < truth["diastolic"] < truth["mean"] < truth["systolic"] < 220
    assert not held(patient, "left_ankle", 0.0, seconds=1).any()


def test_the_healthy_patient_is_120_over_80_whatever_the_seed():
    for seed in (0, 7):
        truth = make_patient("healthy", seed).truth("cuff")
        assert (truth["systolic"], truth["diastolic"]) == pytest.approx((120, 80))


def test_a_seed_repeats_exactly_and_another_differs():
    first, again, other = (held(make_patient("restless", seed), "left_arm", 100) for seed in (1, 1, 2))
    assert (first == again).all()
    assert np.abs(first - other).max() > 1


def test_a_misspelt_trait_is_refused():
    with pytest.raises(AttributeError):
        Traits(leg_stenoses=(0.5, 0.5))


def test_pulses_peak_between_the_true_pressures_and_persist_faintly_above_them():
    patient = Patient(STILL)
    heights = {mmhg: np.ptp(held(patient, "right_arm", mmhg, seconds=2)) for mmhg in range(40, 181, 10)}
    assert 90 <= max(heights, key=heights.get) <= 110
    assert 0.05 < heights[170] / max(heights.values()) < 0.25


def test_a_stenosis_makes_the_pulse_small_and_late():
    narrowed = STILL.but(leg_stenosis=(0.4, 0.0))
    assert Patient(narrowed).true_index("right") == pytest.approx(0.6 * 1.13)
    largest = [
        max(np.ptp(held(Patient(traits), "right_ankle", mmhg, seconds=2)) for mmhg in (65, 85, 105))
        for traits in (narrowed, STILL)
    ]
    assert largest[0] < 0.6 * largest[1]
    assert later_by_s(upstroke_s(narrowed, "right_ankle", 55), upstroke_s(STILL, "right_ankle", 75)) > 0.05


def test_the_ankle_lags_the_arm_by_the_path_over_the_wave_speed():
    lag_s = later_by_s(upstroke_s(STILL, "right_ankle", 70), upstroke_s(STILL, "right_arm", 75))
    assert lag_s == pytest.approx(1.165 / STILL.wave_speed_m_s, abs=0.02)


def test_a_calcified_ankle_pulses_far_above_its_true_pressure_but_its_toe_does_not():
    patient = make_patient("calcified")
    above_mmhg = patient.truth("right_ankle")["systolic"] + 35
    assert np.ptp(held(patient, "right_ankle", above_mmhg)) > np.ptp(held(patient, "right_ankle", 90))
    assert patient.closing_mmhg("right_toe") == patient.truth("right_toe")["systolic"]


@pytest.mark.parametrize(("upper", "lower"), [("right_arm", "right_wrist"), ("left_ankle", "left_foot")])
def test_an_upstream_cuff_shrinks_delays_and_then_stops_the_pulse(upper, lower):
    traits = STILL.but(arm_pulse_mmhg=20.0)  # far above the muscles' noise
    truth = Patient(traits).truth(upper)
    below, between, above = truth["diastolic"] - 15, truth["systolic"] - 15, truth["systolic"] + 6
    free, *gated = (np.ptp(held(Patient(traits), lower, 40, mmhg)) for mmhg in (0, below, between, above))
    assert gated[0] == pytest.approx(free, rel=0.05)
    assert 0.1 * free < gated[1] < 0.7 * free
    assert gated[2] < 0.05 * free
    assert 0.04 < later_by_s(upstroke_s(traits, lower, 40, between), upstroke_s(traits, lower, 40)) < 0.15


def test_the_ecg_shows_each_rhythm():
    regular, fibrillating = (intervals_s(make_patient(name)) for name in ("healthy", "irregular_rhythm"))
    assert 60 / regular.mean() == pytest.approx(70, abs=1.5)
    assert regular.std() / regular.mean() < 0.05 < 0.15 < fibrillating.std() / fibrillating.mean()
    assert 60 / intervals_s(make_patient("fast_pulse"), 10).mean() == pytest.approx(145, abs=3)


def test_tremor_shakes_at_its_own_rate_and_movement_dwarfs_the_pulse():
    shaking = held(make_patient("tremor"), "right_arm", 220, seconds=10)
    assert np.abs(np.fft.rfft(shaking - shaking.mean())).argmax() / 10 == pytest.approx(5, abs=0.3)
    assert np.ptp(held(make_patient("restless"), "right_arm", 200, seconds=90)) > 3


def test_exercise_unmasks_a_borderline_leg_and_spares_a_healthy_one():
    patient = make_patient("claudicant")
    resting = {side: patient.true_index(side) for side in ("right", "left")}
    patient.exercise()
    assert resting["left"] > 0.9
    assert patient.true_index("left") < 0.8 * resting["left"]
    assert patient.true_index("right") > 0.95 * resting["right"]
