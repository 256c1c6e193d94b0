import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import alphabc
from alphabc.bench import ilewicz
from alphabc.bench.measures import gaussian

X = np.linspace(0, 100, 2001)


def test_a_gaussian_is_measured_in_x_units_in_either_order():
    y = 4 * gaussian(X, 30.02, 1.5) + np.random.default_rng(0).normal(0, 0.01, len(X))
    (peak,) = alphabc.find_peaks(y, X)
    assert alphabc.find_peaks(y[::-1], X[::-1]) == [peak]
    assert (peak.position, peak.height, peak.width) == pytest.approx((30.02, 4, 1.5 * 2.3548), rel=0.01)
    assert (peak.area, peak.area_percent) == pytest.approx((4 * 1.5 * 2.5066, 100), rel=0.003)
    assert peak.snr == pytest.approx(400, rel=0.1)
    assert 20 < peak.start < 26 < 34 < peak.end < 40


def test_overlapping_peaks_split_at_the_valley():
    left, right = alphabc.find_peaks(gaussian(X, 48, 1) + gaussian(X, 52, 1), X)
    assert left.end == right.start == pytest.approx(50)
    assert left.area_percent == pytest.approx(50, abs=0.01)


def test_a_wide_peak_under_the_noise_is_found_once():
    (peak,) = alphabc.find_peaks(2 * gaussian(X, 60, 3) + np.random.default_rng(0).normal(size=len(X)), X)
    assert peak.position == pytest.approx(60, abs=1)


def test_signs_and_gaps():
    y = gaussian(X, 30, 1) - 2 * gaussian(X, 70, 1)
    y[100:110] = np.nan
    assert [round(peak.height, 2) for peak in alphabc.find_peaks(y, X)] == [-2]
    assert [round(peak.height, 2) for peak in alphabc.find_peaks(y, X, polarity="both")] == [1, -2]


@pytest.mark.parametrize("points", [16, 100, 2000, 50_000])
def test_pure_noise_gives_no_peaks(points):
    for noise in np.random.default_rng(points).normal(size=(12, points)):
        assert alphabc.find_peaks(noise) == []
        assert alphabc.find_peaks(alphabc.correct(noise).corrected) == []
        assert points < 2000 or alphabc.find_peaks(gaussian_filter1d(noise, 3)) == []
    assert alphabc.find_peaks(np.zeros(points)) == alphabc.find_peaks(np.full(points, np.nan)) == []


def test_a_clear_peak_is_found_in_the_shortest_trace():
    y = np.random.default_rng(0).normal(0, 0.01, 16) + np.exp(-((np.arange(16) - 7) ** 2))
    assert [round(peak.position) for peak in alphabc.find_peaks(y)] == [7]


@pytest.mark.parametrize("name", ilewicz.BASELINES)
def test_ilewicz_areas_are_within_a_quarter_point(name):
    y = ilewicz.signal(ilewicz.BASELINES[name], np.random.default_rng(0))
    assert np.abs(ilewicz.area_errors(y, {})).max() < 0.25
    assert [peak.area for peak in alphabc.find_peaks(alphabc.correct(y).corrected)] == pytest.approx(
        [300.8, 1253.3, 1128.0], rel=0.02
    )
