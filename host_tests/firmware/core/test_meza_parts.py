"""Meza's building blocks, against SciPy."""

import numpy as np
import pytest
from scipy import signal
from scipy.interpolate import make_smoothing_spline

from abi.core.meza_parts import Extremes, hamming_low_pass
from abi.core.spline import SmoothingSpline
from abi_tools.analysis.run import complete


@pytest.mark.parametrize("cutoff_hz", [0.1, 20])
def test_the_filters_are_hamming_windows_of_order_100(cutoff_hz):
    expected = signal.firwin(101, cutoff_hz, window="hamming", fs=100)
    assert hamming_low_pass(cutoff_hz) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_the_extremes_alternate_and_are_the_prominent_peaks(seed):
    noise = np.random.default_rng(seed).normal(0, 0.08, 1000)
    wave = np.sin(np.arange(1000) / 13) * np.linspace(1, 3, 1000) + noise
    extremes = Extremes(1.0)
    found = [each for at, value in enumerate(wave) if (each := extremes.push(at, value))]
    assert [is_maximum for is_maximum, _, _ in found] == [at % 2 == 0 for at in range(len(found))]
    for first, sign in enumerate((1, -1)):
        expected = signal.find_peaks(sign * wave, prominence=1.0)[0]
        assert [at for _, at, _ in found[first::2] if at > 30] == [at for at in expected if at > 30]


@pytest.mark.parametrize(("count", "stiffness"), [(5, 1.0), (30, 0.01), (30, 1.0), (100, 50.0)])
def test_the_spline_is_scipys(count, stiffness):
    rng = np.random.default_rng(count)
    knots, heights = np.cumsum(rng.uniform(0.4, 1.5, count)), rng.normal(size=count)
    spline = SmoothingSpline(knots.tolist())
    complete(spline.fit(heights.tolist(), stiffness))
    where = np.linspace(knots[0], knots[-1], 150)
    expected = make_smoothing_spline(knots, heights, lam=stiffness)(where)
    assert [spline.at(each) for each in where] == pytest.approx(expected, abs=1e-6)
