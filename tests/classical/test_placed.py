import numpy as np
import pytest
from numpy.testing import assert_allclose
from pybaselines import Baseline

import alphabc

POINTS = 300
_rng = np.random.default_rng(0)
AXES = {
    "descending": np.linspace(1800, 400, POINTS),
    "shuffled": _rng.permutation(np.linspace(400, 1800, POINTS)),
    "uneven": np.sort(np.append(_rng.uniform(400, 1800, POINTS - 2), [400, 1800]))[::-1],
}
RAMP = np.linspace(0.01, 1, POINTS) ** 4
CASES = [
    ("poly", {"weights": RAMP}),
    ("aspls", {"lam": 1e4, "alpha": RAMP, "max_iter": 0}),
    ("optimize_extended_range", {"max_value": 3, "method_kwargs": {"weights": RAMP}}),
    ("interp_pts", {"baseline_points": [(400, 2), (1000, 3), (1800, 2.5)]}),
    ("rubberband", {"segments": [40, 220]}),
    ("custom_bc", {"regions": [(20, 90)], "sampling": 7}),
]


def trace(x):
    return 2 + np.sin(x / 300) + 2 * np.exp(-(((x - 900) / 20) ** 2))


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize(("method", "options"), CASES)
def test_the_numbers_are_those_of_pybaselines(axis, method, options):
    x = AXES[axis]
    expected = getattr(Baseline(x), method)(trace(x), **options)[0]
    found = alphabc.correct(trace(x), x, method=method, polarity="up", **options)
    assert_allclose(found.baseline, expected, atol=1e-6)


@pytest.mark.parametrize("y", [1e6 - trace(AXES["uneven"]), np.ones(POINTS)])
def test_baseline_points_hold_whatever_the_trace_does(y):
    x = AXES["uneven"]
    found = alphabc.correct(
        y, x, method="interp_pts", polarity="down", baseline_points=[(400, 4), (1800, 18)]
    )
    assert_allclose(found.baseline, x / 100)
    assert found.polarity == "down"


def test_weights_at_a_repeated_x_are_averaged():
    x, weights = AXES["descending"], RAMP
    once = alphabc.correct(trace(x), x, method="poly", polarity="up", weights=weights)
    x, weights = np.tile(x, 2), np.append(0.5 * weights, 1.5 * weights)
    twice = alphabc.correct(trace(x), x, method="poly", polarity="up", weights=weights)
    assert_allclose(twice.baseline[:POINTS], once.baseline)
    with pytest.raises(alphabc.InputError, match="repeats"):
        alphabc.correct(trace(x), x, method="rubberband", segments=[40])


def test_what_cannot_be_placed_is_said():
    x = AXES["descending"]
    with pytest.raises(alphabc.InputError, match="each of the 300 points"):
        alphabc.correct(trace(x), x, method="asls", weights=RAMP[1:])
    with pytest.warns(alphabc.AlphaBCWarning, match="do not reach"):
        alphabc.correct(trace(x), x, method="interp_pts", baseline_points=[(500, 1), (1800, 1)])


def test_a_long_trace_is_averaged_for_snip_or_else_warned_of(make_known, monkeypatch):
    from alphabc.classical import catalogue

    monkeypatch.setattr(catalogue, "LONGEST", 1000)
    monkeypatch.setattr(catalogue, "SLOW_POINTS", 2000)
    y, settings = make_known(3000).y, {"method": "snip", "polarity": "up"}
    assert_allclose(
        alphabc.correct(y, decreasing=True, **settings).baseline, alphabc.correct(y, **settings).baseline
    )
    with pytest.warns(alphabc.AlphaBCWarning, match="their square"):
        alphabc.correct(y, smooth_half_window=3, **settings)
