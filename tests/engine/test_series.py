import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core.prepare import grid_for
from alphabc.core.settings import Settings
from alphabc.engine.job import Job
from alphabc.engine.series import axes, consistency, sample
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


def found(result, code):
    (diagnostic,) = (each for each in result.diagnostics if each.code == code)
    return diagnostic


def test_the_changes_of_wide_bands_are_kept():
    time, rng = np.linspace(0, 1, 20)[:, None], np.random.default_rng(0)
    signal = np.exp(-3 * time) * band(0.42, 0.05) + (1 - np.exp(-3 * time)) * band(0.55, 0.06)
    y = signal + 0.1 * (1 + time) * (T - 0.3) ** 2 + rng.normal(0, 0.002, signal.shape)
    miss = alphabc.correct(y, kind="infrared", series=True).corrected - signal
    assert np.abs(miss - miss.mean(axis=0)).mean() < 0.1 * np.abs(signal - signal.mean(axis=0)).mean()


@pytest.mark.parametrize("count", [3, 12])
@pytest.mark.parametrize("fault", ["saturated", "dropout", "noise"])
def test_a_bad_row_is_named_and_harms_no_other(count, fault):
    y = mixtures(1)[0] * np.linspace(1, 2, count)[:, None] + np.random.default_rng(0).normal(
        0, 0.01, (count, 500)
    )
    clean = alphabc.correct(y[1:], series=True)
    y[0] = {
        "saturated": np.where(abs(T - 0.4) < 0.15, 60, y[0]),
        "dropout": np.where(abs(T - 0.4) < 0.02, -9999, y[0]),
        "noise": np.random.default_rng(1).normal(0, 9, 500),
    }[fault]
    with pytest.warns(alphabc.AlphaBCWarning) as warned:
        result = alphabc.correct(y, series=True)
    assert any("(row 0) is unlike the rest of the series" in str(each.message) for each in warned)
    assert found(result, "series_stray").traces == (0,)
    assert_allclose(result.baseline[1:], clean.baseline, atol=2e-3)


def test_one_point_of_nonsense_leaves_its_row_in_the_series():
    y, baselines = mixtures(12)
    y[3, 230] = -9999
    assert misses(y, baselines, polarity="up").max() < 0.02


def test_unlike_traces_are_grouped_or_left_alone():
    rng, (like, _) = np.random.default_rng(0), mixtures(10)
    others = rng.uniform(0.5, 1, (4, 1)) * (band(0.8) + band(0.9) + 1 - T)
    y = np.vstack([others, [band(0.03) + T]])
    y = np.vstack([like, y + rng.normal(0, 0.005, y.shape)])
    with pytest.warns(alphabc.AlphaBCWarning):
        result = alphabc.correct(y, series=True)
    assert found(result, "series_groups").values["group"] == (1,) * 10 + (2,) * 4
    assert "group 2 has 4 traces (row 10, " in found(result, "series_groups").message
    assert found(result, "series_stray").traces == (14,)
    assert_allclose(result.baseline[:10], alphabc.correct(like, series=True).baseline, atol=2e-3)
    assert_allclose(result.baseline[14], alphabc.correct(y[14]).baseline, atol=1e-4)
    with pytest.warns(alphabc.AlphaBCWarning, match="each was corrected on its own"):
        assert found(alphabc.correct(y[[0, 14]], series=True), "series_unlike").traces == (0, 1)


def test_the_start_and_the_end_of_a_reaction_are_one_series_with_its_empty_rows():
    share, rng = np.linspace(0, 1, 12)[:, None], np.random.default_rng(0)
    y = np.vstack([share * band(0.3) + (1 - share) * band(0.7), np.zeros((2, 500))])
    result = alphabc.correct(y + T + rng.normal(0, 0.01, y.shape), series=True)
    assert not [each for each in result.diagnostics if each.code.startswith("series")]


def test_rows_that_are_padded_to_different_lengths():
    y, baselines = mixtures(12)
    for row, end in ((2, 470), (5, 440)):
        y[row, end:] = baselines[row, end:] = 0
    assert misses(y, baselines).max() < 0.02


def runs(*axes_of_runs):
    rng = np.random.default_rng(0)
    for number, x in enumerate(axes_of_runs):
        peaks = sum(np.exp(-0.5 * ((x - at) / 0.05) ** 2) for at in (2, 5, 7))
        drift = (1 + 0.1 * number) * (x / 10) ** 2
        yield alphabc.Trace(x, (1 + number) * peaks + drift + rng.normal(0, 0.003, len(x))), drift


def test_runs_on_nearly_the_same_x_are_one_series_and_keep_their_own():
    near = np.linspace(0, 10, 1000), np.linspace(0, 10.01, 1001), np.linspace(10.1, 0.05, 990)
    traces, drifts = zip(*runs(*near, np.linspace(0, 8, 1000), np.linspace(0, 8, 1000)), strict=True)
    with pytest.warns(
        alphabc.AlphaBCWarning, match="2 separate series.*3 traces of 1,000 points from x = 0 to 10"
    ):
        results = alphabc.correct(list(traces), series=True)
    assert found(results, "series_separate").values["series"] == (1, 1, 1, 2, 2)
    for result, drift in zip(results, drifts, strict=True):
        assert np.abs(result.baseline - drift).max() < 0.03


def test_traces_longer_than_a_series_axis(monkeypatch):
    monkeypatch.setattr(axes, "LONGEST", 256)
    assert misses(*mixtures(8)).max() < 0.02


def test_a_stray_among_the_test_rows_is_corrected_alone():
    y = mixtures(20)[0]
    stray = band(0.9) + T + np.random.default_rng(0).normal(0, 0.005, 500)
    with pytest.warns(alphabc.AlphaBCWarning, match="unlike the rest"):
        corrected = BaselineCorrector(series=True).fit(y).transform([y[0], stray])
    assert_allclose(corrected[1], alphabc.correct(stray).corrected, atol=1e-4)


def test_like_traces_whose_hump_was_read_in_two_ways_are_found():
    y, baselines = mixtures(12)
    y, grid = y + 0.5 * band(0.45, 0.1), grid_for(None, 500)
    assert not consistency.in_arrays(baselines, y - baselines, 1, grid)
    baselines[[4, 9]] += 0.5 * band(0.45, 0.1)
    (diagnostic,) = consistency.in_arrays(baselines.T, (y - baselines).T, 0, grid)
    assert {4, 9} <= set(diagnostic.traces)
    assert "row 4" in diagnostic.message and diagnostic.message.endswith("pass series=True")
