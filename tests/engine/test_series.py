import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core.settings import Settings
from alphabc.engine.job import Job
from alphabc.engine.series import sample
from alphabc.engine.traces import look_alike
from alphabc.sklearn import BaselineCorrector

pytestmark = pytest.mark.filterwarnings("error", "ignore::alphabc.ReviewWarning")
T = np.linspace(0, 1, 500)


def band(at, width=0.006):
    return np.exp(-0.5 * ((T - at) / width) ** 2)


def mixtures(count, noise=0.01, seed=0):
    """Three substances on two glows, and the true baselines."""
    rng = np.random.default_rng(seed)
    pure = [sum(map(band, places)) for places in ((0.1, 0.35, 0.6), (0.2, 0.4, 0.7), (0.28, 0.5, 0.64))]
    baselines = rng.uniform(0.5, 2, (count, 2)) @ [np.exp(-2 * T), band(0.6, 0.35)]
    return baselines + rng.dirichlet([1, 1, 1], count) @ pure + rng.normal(
        0, noise, baselines.shape
    ), baselines


def misses(y, baselines, **settings):
    return np.nanmean(np.abs(alphabc.correct(y, **{"series": True, **settings}).baseline - baselines), axis=1)


@pytest.fixture
def small_samples(monkeypatch):
    monkeypatch.setattr(sample, "MOST_ROWS", 96)


@pytest.mark.slow
def test_noisy_rows_help_each_other():
    y, baselines = mixtures(150, noise=0.08)
    assert misses(y, baselines).mean() < 0.8 * misses(y[:30], baselines[:30], series=False).mean()


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_few_rows_are_a_series_too(count):
    assert misses(*mixtures(count)).max() < 0.015


@pytest.mark.slow
def test_a_rare_substance_is_kept_with_its_glow_taken_off_and_not_spread(small_samples):
    y, baselines = mixtures(1500)
    rare, glow = band(0.85, 0.01), 2 * band(0.8, 0.2)
    y[700] += rare + glow
    baselines[700] += glow
    result = alphabc.correct(y, series=True)
    assert result.corrected[700, rare.argmax()] == pytest.approx(1, abs=0.06)
    assert np.abs(result.baseline - baselines).mean(axis=1).max() < 0.02
    assert abs(np.delete(result.corrected[:, rare.argmax()], 700).mean()) < 0.01


def test_a_spike_moves_no_baseline(small_samples):
    y, baselines = mixtures(600)
    y[300, 200:202] += 200
    assert misses(y, baselines).max() < 0.015


def test_a_fitted_operator_is_linear_and_takes_off_drift_that_it_never_saw():
    fitted = pickle.loads(pickle.dumps(BaselineCorrector(series=True).fit(mixtures(40)[0])))
    (a, b), baselines = mixtures(2, seed=1)
    found = fitted.transform([a, b, 2 * a - 3 * b + 1e4 + 5 * T, a + 0.3 * np.sin(9 * T)])
    assert_allclose(found[2], 2 * found[0] - 3 * found[1], atol=1e-6)
    assert np.abs(found[3] - (a - baselines[0])).mean() < 0.03


@pytest.mark.slow
def test_the_order_and_the_blocks_do_not_matter_and_the_sample_is_bounded(small_samples):
    y = mixtures(1200)[0]
    job = Job.of(y.shape, None, 1, Settings(series=True))
    first, *others = (job.totals(block) for block in np.array_split(y[::-1], 23))
    totals = sum(others, first)
    assert sum(len(block.y) for block in totals.blocks) <= 2 * sample.MOST_ROWS
    assert_allclose(
        job.run(y, job.reference(totals)).baseline, alphabc.correct(y, series=True).baseline, atol=1e-6
    )


def test_gaps_masks_anchors_and_padding():
    y, baselines = mixtures(30)
    y[:, :50] = baselines[:, :50] = 0
    y[0, 150:260], y[:, 400:420] = np.nan, -50
    result = alphabc.correct(y, series=True, mask=[(400, 419)], anchors=[(460, 0.8)])
    assert (result.corrected[:, :50] == 0).all()
    assert_allclose(result.baseline[:, 460], 0.8)
    assert np.nanmean(np.abs(result.baseline - baselines)[:, :405], axis=1).max() < 0.02


@pytest.mark.parametrize("unit", [1e-12, -1e12])
def test_units_and_polarity(unit):
    y = mixtures(12)[0]
    result, expected = alphabc.correct(unit * y, series=True), alphabc.correct(y, series=True)
    assert_allclose(result.baseline / unit, expected.baseline, atol=2e-3)
    assert_allclose(result.uncertainty / abs(unit), expected.uncertainty, rtol=0.05)
    assert set(result.polarity) == {"up" if unit > 0 else "down"}


def test_humps_reach_the_series():
    y = mixtures(12)[0] + 0.6 * band(0.45, 0.1)
    kept, removed = (
        alphabc.correct(y, series=True, humps=word).corrected[:, 225] for word in ("keep", "remove")
    )
    assert (kept - removed).min() > 0.3


@pytest.mark.parametrize(
    "y", [np.empty((0, 50)), np.full((3, 50), np.nan), np.zeros((8, 16)), np.outer([1, 2], np.arange(50.0))]
)
def test_rows_with_nothing_in_them(y):
    assert_allclose(alphabc.correct(y, series=True).baseline, y, atol=1e-6)


def test_only_many_like_traces_look_alike():
    def traces(rows):
        return [alphabc.Trace(T, row) for row in rows]

    rng, (y, baselines) = np.random.default_rng(0), mixtures(200, noise=0.03)
    assert look_alike(traces(y))
    assert not look_alike(traces(y[:5]))
    assert not look_alike(traces(row + sum(map(band, rng.random(6))) for row in baselines))


def test_waves_that_differ_from_row_to_row_are_not_taken_for_bands():
    rng = np.random.default_rng(40)
    pure = [
        sum(band(at, 0.015) for at in places) for places in ((0.1, 0.16, 0.6, 0.7), (0.2, 0.55, 0.65, 0.9))
    ]
    signal = rng.uniform(0.1, 0.6, (40, 2)) @ pure
    waves = np.array(
        [rng.uniform(0.3, 1) * np.sin(rng.uniform(4, 14) * T + rng.uniform(0, 7)) for _ in signal]
    )
    found = alphabc.correct(signal + waves + rng.normal(0, 0.02, signal.shape), series=True).baseline
    assert np.abs(found - waves).mean() < 0.5 * signal.mean()
