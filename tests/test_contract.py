"""What every method and model must do."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.classical.catalogue import CATALOGUE

CONTENDERS = {
    "standard": {},
    "paper": {"model": "paper"},
    "paper-as-printed": {"model": "paper", "resample": False},
    **{name: {"method": name} for name in (*CATALOGUE, "aspls", "rolling_ball")},
}
pytestmark = pytest.mark.filterwarnings("ignore::pybaselines.utils.ParameterWarning")


@pytest.fixture
def known(known):
    """With a drift that even the crudest method must notice."""
    drift = np.linspace(0, 2, len(known.y))
    return known._replace(y=known.y + drift, baseline=known.baseline + drift)


@pytest.fixture(params=CONTENDERS)
def correct(request):
    return partial(alphabc.correct, **CONTENDERS[request.param])


def test_result_is_consistent_and_beats_a_constant(correct, known):
    result = correct(known.y, known.x)
    assert_array_equal(result.corrected, known.y - result.baseline)
    assert result.polarity == "up"
    assert known.error(result.baseline) < known.error(np.median(known.y))
    assert result.uncertainty is None or (result.uncertainty > 0).all()


def test_lists_and_integer_counts(correct, known):
    counts = np.round(1000 * known.y).astype(np.uint16)
    expected = correct(counts.astype(float)).baseline
    assert_array_equal(correct(counts).baseline, expected)
    assert_array_equal(correct(counts.tolist()).baseline, expected)


def test_any_axis_of_any_shape_and_rows_stay_independent(correct, make_known):
    rows = np.array([make_known(200, seed).y * (-10.0) ** seed for seed in range(6)])
    alone = np.array([correct(row).baseline for row in rows])
    result = correct(rows.reshape(2, 3, 200).transpose(0, 2, 1), axis=1)
    assert result.polarity.shape == (2, 3)
    assert_allclose(result.baseline.transpose(0, 2, 1).reshape(6, 200), alone, rtol=1e-6)
    assert correct(np.empty((0, 50))).baseline.shape == (0, 50)


def test_order_of_x_does_not_matter(correct, known):
    expected = correct(known.y, known.x).baseline
    for order in (
        np.arange(600)[::-1],
        np.random.default_rng(0).permutation(600),
        np.repeat(np.arange(600), 2),
    ):
        assert_allclose(correct(known.y[order], known.x[order]).baseline, expected[order], atol=1e-5)


def test_uneven_x(correct, known):
    kept = np.flatnonzero(np.random.default_rng(1).random(600) < np.linspace(1, 0.6, 600))
    found = correct(known.y[kept], known.x[kept]).baseline
    assert np.abs(found - known.baseline[kept]).mean() < np.abs(np.median(known.y) - known.baseline).mean()


def test_gaps_stay_local(correct, known):
    y = known.y.copy()
    y[[0, 140, 141, 599]], y[250] = np.nan, np.inf
    result = correct(y)
    assert_array_equal(np.isnan(result.baseline), ~np.isfinite(y))
    assert_array_equal(np.isnan(result.corrected), ~np.isfinite(y))
    assert known.error(result.baseline) < known.error(np.median(known.y))


def test_constant_and_empty_rows(correct, known):
    result = correct([np.full(600, 7.25), np.full(600, np.nan), np.zeros(600), known.y])
    assert_array_equal(result.baseline[:3], np.repeat([[7.25], [np.nan], [0]], 600, axis=1))
    assert_allclose(result.baseline[3], correct(known.y).baseline, rtol=1e-6)
    assert list(result.polarity) == ["up"] * 4


def test_masked_values_have_no_influence(correct, known):
    mask = (known.x > 740) & (known.x < 790)
    spoiled = correct(np.where(mask, -1e6, known.y), known.x, mask=mask)
    assert_array_equal(spoiled.baseline, correct(known.y, known.x, mask=[(790, 740)]).baseline)
    assert np.isfinite(spoiled.corrected).all()


def test_anchors_are_met(correct, known):
    baseline = correct(known.y, known.x, anchors=known.x[[0, 90, 91, 400]]).baseline
    assert_allclose(baseline[[0, 90, 91, 400]], known.y[[0, 90, 91, 400]], atol=1e-9)
    baseline = correct(known.y, known.x, anchors=[(1000.3, 1.5)]).baseline
    assert np.interp(1000.3, known.x, baseline) == pytest.approx(1.5, abs=1e-6)


def test_peaks_down(correct, known):
    result = correct(-known.y)
    assert result.polarity == "down"
    assert_allclose(result.baseline, -correct(known.y).baseline)
    assert_array_equal(correct(-known.y, polarity="down").baseline, result.baseline)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units(correct, known, unit):
    assert_allclose(correct(known.y * unit).baseline / unit, correct(known.y).baseline, atol=2e-3)


@pytest.mark.parametrize("points", [16, 17, 99, 101, 513, 25_000])
@pytest.mark.slow
def test_lengths(correct, make_known, points):
    y = make_known(points).y
    baseline = correct(y).baseline
    assert baseline.shape == y.shape
    assert (np.abs(baseline - y.mean()) < 2 * np.ptp(y)).all()


def test_inputs_are_untouched_and_threads_agree(correct, make_known):
    rows = np.array([make_known(200, seed).y for seed in range(6)])
    rows[:, 5], x, mask = np.nan, np.arange(200.0)[::-1], np.arange(200) == 50
    for array in (rows, x, mask):
        array.flags.writeable = False
    run = partial(correct, x=x, mask=mask)
    with ThreadPoolExecutor(4) as pool:
        together = [result.baseline for result in pool.map(run, rows)]
    assert_array_equal(together, [run(row).baseline for row in rows])
