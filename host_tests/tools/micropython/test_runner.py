import os

import pytest

from abi.clinical.codes import METHODS
from abi_tools.analysis.run import analyze, analyze_on, complete
from abi_tools.micropython.runner import MicroPython, MicroPythonError
from abi_tools.recording.reader import read_recording
from abi_tools.sim.patient import make_patient
from abi_tools.sim.synthetic import record_exam

PROBE = """
import gc, sys
from abi_tools.sim.patient import make_patient
from abi_tools.sim.rng import Rng

def identity(text):
    import ulab
    print("a line that is not the answer")
    return sys.implementation.name, text

def fail():
    yield
    raise KeyError("lost")

def litter(megabytes):
    for _ in range(16 * megabytes):
        bytearray(65536)
        yield
    return gc.mem_alloc() >> 20

def live(name):
    patient, rng, samples = make_patient(name, 3), Rng(-9), []
    for step in range(400):
        patient.advance()
        samples += [patient.pulse_mmhg("left_foot", 40, step / 4), patient.ecg_mv(), rng.gauss()]
        yield
    return samples
"""


@pytest.fixture(scope="module")
def runtime():
    with MicroPython({"/lib/probe.py": PROBE.encode()}) as micropython:
        yield micropython


def assert_agree(runtime, recording, name, method="default"):
    here, there = (
        analyze(recording, options={"method": method}),
        analyze_on(runtime, recording, options={"method": method}),
    )
    for site, limb in here["limbs"].items():
        for key in ("status", "systolic", "diastolic", "mean", "pulse_rate"):
            assert there["limbs"][site][key] == pytest.approx(limb[key], abs=0.5), (name, site, key)
    for side, leg in here["legs"].items():
        assert there["legs"][side]["refer"] == leg["refer"], (name, side)


def test_it_is_real_micropython_with_ulab(runtime):
    assert runtime.call("probe", "identity", 'pié "\n') == ["micropython", 'pié "\n']


def test_an_exception_comes_back_as_its_traceback_and_the_interpreter_lives_on(runtime):
    with pytest.raises(MicroPythonError, match="(?s)probe.py.*KeyError: lost"):
        runtime.call("probe", "fail")
    assert runtime.call("probe", "identity", "")[0] == "micropython"


def test_a_generators_garbage_is_collected_between_slices(runtime):
    assert runtime.call("probe", "litter", 120) < 60


@pytest.mark.parametrize("name", ["irregular_rhythm", "tremor"])
def test_the_patient_is_the_same_on_both_runtimes(runtime, name):
    probe = {}
    exec(PROBE, probe)
    assert runtime.call("probe", "live", name) == pytest.approx(complete(probe["live"](name)), abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_the_runtimes_agree_on_a_simulated_exam(runtime, method):
    recording = record_exam(make_patient("one_diseased_leg", 1), ("right_arm", "right_ankle", "left_ankle"))
    assert_agree(runtime, recording, "simulated", method)


def test_the_runtimes_agree_on_real_recordings(runtime, recordings):
    """On every one under CI=true; else on a sixth, to keep `make test` quick."""
    paths = sorted((recordings / "cuff").glob("*/*.csv"))
    assert paths
    for path in paths[:: 1 if os.environ.get("CI") else 6]:
        assert_agree(runtime, read_recording(path), path.name)
