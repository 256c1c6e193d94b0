import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc


def band(x, centre, sigma, height):
    return height * np.exp(-0.5 * ((x - centre) / sigma) ** 2)


@pytest.mark.parametrize(
    "x", [np.linspace(100, 0, 300), np.linspace(30, 80, 300) ** 2 / 55 - 16, np.geomspace(1, 100, 300)]
)
@pytest.mark.parametrize("polarity", ["up", "down", "both"])
def test_ends_is_straight_in_x_on_any_spacing(x, polarity):
    y = 3 - 0.2 * x + band(x, 40, 4, 50)
    assert_allclose(alphabc.correct(y, x, method="ends", polarity=polarity).baseline, 3 - 0.2 * x, atol=1e-6)


def test_ends_averages_noise_but_not_a_peak_near_an_end():
    x, noise = np.arange(500.0), np.random.default_rng(0).normal(0, 1, (50, 500))
    y = 0.5 * x + band(x, 40, 5, 100) + noise
    errors = alphabc.correct(y, x, method="ends", polarity="up").baseline - 0.5 * x
    assert np.sqrt((errors**2).mean()) < 0.4
    exact = alphabc.correct(y, x, method="ends", polarity="up", points=1).corrected
    assert_allclose(exact[:, [0, -1]], 0, atol=1e-9)


def photoelectrons(step):
    binding = np.arange(740, 700, -0.1)
    signal = band(binding, 711, 1.6, 3000) + band(binding, 724.3, 1.8, 1350)
    return binding, signal, 4000 + step * (np.cumsum(signal[::-1])[::-1] - signal / 2) / signal.sum()


@pytest.mark.parametrize("step", [0, 300, 2500, 9000])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kinetic", [False, True])
@pytest.mark.parametrize(("polarity", "sign"), [("up", 1), ("down", -1)])
def test_shirley_finds_the_step_in_any_direction(step, order, kinetic, polarity, sign):
    binding, signal, background = (values[::order] for values in photoelectrons(step))
    x = 1486.6 - binding if kinetic else binding
    found = alphabc.correct(sign * (signal + background), x, method="shirley", polarity=polarity).baseline
    assert_allclose(sign * found, background, atol=5)


def test_shirley_on_counts_and_on_uneven_steps():
    x, signal, background = photoelectrons(2500)
    counts = np.random.default_rng(0).poisson(signal + background, (40, len(x)))
    areas = alphabc.correct(counts, x, method="shirley", polarity="up").corrected.sum(axis=1) / signal.sum()
    assert abs(areas.mean() - 1) < 0.02
    assert areas.std() < 0.04
    kept = (x < 716) | (np.arange(len(x)) % 4 == 0)
    found = alphabc.correct((signal + background)[kept], x[kept], method="shirley", polarity="up").baseline
    assert_allclose(found, background[kept], atol=10)


def test_shirley_says_when_there_is_no_peak():
    with pytest.warns(alphabc.AlphaBCWarning, match="straight line"):
        result = alphabc.correct(np.arange(100.0), method="shirley", polarity="up")
    assert_allclose(result.corrected, 0, atol=1e-9)


@pytest.mark.parametrize("points", [0, 51, 2.5, "a"])
def test_a_bad_number_of_points_is_refused(points):
    with pytest.raises(alphabc.InputError, match="from 1 to 50"):
        alphabc.correct(np.arange(100.0), method="ends", polarity="up", points=points)
