import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.bench.measures import gaussian
from alphabc.peaks.windows import window_cautions
from alphabc.results.areas import window_peaks
from alphabc.types import Correction, Trace

X = np.linspace(0, 100, 1001)


def corrected(y, x=X):
    return Trace(name="a", x=x, y=y), Correction(np.zeros(len(y)), y, None, "up")


def test_limits_may_lie_between_points_on_any_x():
    x = np.random.default_rng(0).permutation(np.append(X**2 / 100, 25))  # uneven, unordered, with a repeat
    y = np.array([[2 * x], [-x]])
    y[..., np.abs(x - 30) < 2] = np.nan
    area = alphabc.integrate(y, x, [(10.03, 50.5), (70, 60)]).area
    exact = np.array([50.5**2 - 10.03**2, 70**2 - 60**2])
    assert_allclose(area, [[exact], [-exact / 2]])


def test_a_window_with_no_reading_has_no_area():
    y = np.where(np.abs(X - 50) < 10, np.nan, 1.0)
    assert_allclose(alphabc.integrate(y, X, [(45, 55), (0, 10)]).area, [np.nan, 10])


def test_the_interval_covers_nine_in_ten_and_adds_up_the_band():
    noise = np.random.default_rng(0).normal(size=(2000, len(X)))
    areas = alphabc.integrate(noise, X, [(20, 40)])
    assert (np.abs(areas.area) < areas.uncertainty).mean() == pytest.approx(0.9, abs=0.025)
    assert_allclose(alphabc.integrate(0 * X, X, [(20, 40)], uncertainty=0 * X + 0.5).uncertainty, [10])


@pytest.mark.parametrize(
    ("windows", "words"), [([(5, 5)], "no width"), ([(200, 300)], "outside x"), ([1, 2], "pairs")]
)
def test_bad_windows(windows, words):
    with pytest.raises(alphabc.InputError, match=words):
        alphabc.integrate(X, X, windows)


def test_an_overhanging_window_warns():
    with pytest.warns(alphabc.AlphaBCWarning, match="only where there is x"):
        assert_allclose(alphabc.integrate(0 * X + 1, X, [(90, 150)]).area, [10])


def test_rows_keep_the_windows_order_and_a_trace_out_of_range_is_reported():
    y = 3 * gaussian(X, 70, 2) + gaussian(X, 30, 2)
    traces, results = zip(corrected(y), corrected(y[:500], X[:500]), strict=True)
    windows = [(60, 80), (20, 40)]
    (late, early), (missing, _) = window_peaks(list(traces), results, windows)
    assert (late.position, late.height, late.width) == pytest.approx((70, 3, 4.71), rel=0.001)
    assert (late.area_percent, early.area_percent) == pytest.approx((75, 25))
    assert np.isnan(missing.area)
    (caution,) = window_cautions(list(traces), windows)
    assert "60 to 80 is outside 1 of the traces" in caution
