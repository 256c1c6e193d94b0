import numpy as np
import pytest

import alphabc
from alphabc.neural.standard.zero_filling import zero_filled


def lines_between_zeros(seed, points_a_line=19, floor=300):
    rng, offsets = np.random.default_rng(seed), 0.8 * (np.arange(points_a_line) - points_a_line // 2)
    y = (10 ** rng.uniform(3.2, 7, (100, 1)) * np.exp(-0.5 * offsets**2)).ravel()
    return np.where(y < floor, 0, y * rng.normal(1, 0.02, len(y)))


@pytest.mark.parametrize("points_a_line", [13, 19, 101])
def test_a_zero_filled_spectrum_has_the_baseline_zero(points_a_line):
    y = lines_between_zeros(0, points_a_line)
    result = alphabc.correct(np.array([y, y + 1e5]))
    assert not result.baseline[0].any()
    assert np.median(result.baseline[1]) == pytest.approx(1e5, rel=0.5)
    assert list(result.polarity) == ["up", "up"]


def test_an_anchor_outranks_the_zeros():
    assert alphabc.correct(lines_between_zeros(1), anchors=[(500, 2e4)]).baseline[500] == pytest.approx(2e4)


def test_counts_clipped_noise_and_humps_are_not_zero_filling():
    rng, t = np.random.default_rng(0), np.linspace(0, 1, 1900)
    peak = 5000 * np.exp(-0.5 * ((t - 0.5) / 0.003) ** 2)
    counts = [rng.poisson(rate + peak) for rate in (0.02, 0.1, 0.3, 1, 1.5, 2, 2.3)]
    smoothed = np.convolve(counts[1], np.ones(5) / 5, "same")
    clipped = [np.maximum(rng.normal(level, 1, len(t)) + peak, 0) for level in (0, 0.5, 1, 1.2)]
    on_a_hump = lines_between_zeros(2) + np.maximum(0, 1e5 * (0.3 - t))
    assert not zero_filled(np.array([*counts, smoothed, *clipped, on_a_hump], float)).any()
