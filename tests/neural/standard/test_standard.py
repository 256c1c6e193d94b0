import numpy as np
import onnxruntime
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core.numerics.resampling import stretch
from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import bin_position
from alphabc.synthetic.traces import draw_trace


def test_accuracy(make_known):
    cases = [make_known(points, seed) for seed, points in enumerate((300, 1024, 5000, 40_000))]
    assert max(known.error(alphabc.correct(known.y).baseline) for known in cases) < 0.04


def test_a_blank_is_followed_and_a_flat_spectrum_stays_flat(known):
    noise = np.random.default_rng(0).normal(0, 0.01, 600)
    drift = 2 + np.exp(-known.x / 700)
    blank = alphabc.correct(drift + noise)
    assert blank.polarity == "up"
    assert np.abs(blank.baseline - drift).max() < 0.01
    assert np.abs(alphabc.correct(known.y - known.baseline).baseline).max() < 0.01


def test_tilt_offset_spike_and_dead_point_are_harmless(known):
    fitted, tilt = known._replace(baseline=alphabc.correct(known.y).baseline), np.linspace(1e6, 1e6 + 50, 600)
    assert fitted.error(alphabc.correct(known.y + tilt).baseline - tilt) < 1e-3
    for place, size in ((250, 1e4), (0, -50), (599, 50)):
        assert fitted.error(alphabc.correct(known.y + size * (np.arange(600) == place)).baseline) < 0.01


def test_peaks_of_both_signs(known):
    y = known.baseline + (known.y - known.baseline) * np.where(np.abs(known.x - 1100) < 400, -1, 1)
    result = alphabc.correct(y, polarity="both")
    assert result.polarity == "both"
    assert known.error(result.baseline) < 0.06


def test_band_covers_what_it_was_taught_to_and_polarity_is_found():
    rng = np.random.default_rng(123)
    y, truth = map(np.array, zip(*(draw_trace(rng, 1000) for _ in range(200)), strict=True))
    result = alphabc.correct(y, polarity="up")
    assert 0.9 < (np.abs(result.baseline - truth) < result.uncertainty).mean() < 0.98
    assert (alphabc.correct(y).polarity == "up").mean() > 0.98
    assert (alphabc.correct(-y).polarity == "down").mean() > 0.92


def test_series_is_linear_and_gives_the_mean_its_own_baseline(make_known):
    a, b = (make_known(seed=0).y + make_known(seed=seed).baseline for seed in (1, 2))
    rows = np.array([a, b, 2 * a - 3 * b + 7])
    baselines = alphabc.correct(np.vstack([rows, 4 * a]), series=True).baseline
    assert_allclose(baselines[2], 2 * baselines[0] - 3 * baselines[1] + 7, atol=1e-5)
    assert_allclose(alphabc.correct([a, a], series=True).baseline[0], alphabc.correct(a).baseline, atol=2e-3)


def test_series_takes_gaps_and_empty_rows(known):
    rows = np.array([known.y, 2 * known.y, np.full(600, np.nan)])
    rows[0, 140:160] = np.nan
    result = alphabc.correct(-rows, series=True)
    assert (np.isnan(result.baseline) == np.isnan(rows)).all()
    assert known.error(-result.baseline[0]) < 0.06
    assert known.error(-result.baseline[1] / 2) < 0.06


def test_an_anchor_bends_the_fit_smoothly(known):
    baseline = alphabc.correct(known.y, known.x, anchors=[(1100, known.baseline[300] - 0.1)]).baseline
    assert np.abs(np.diff(baseline, 2)).max() < 2e-3
    turned = alphabc.correct(-known.y, known.x, anchors=[(1100, 0.1 - known.baseline[300])]).baseline
    assert_allclose(turned, -baseline)


def test_banded_fit_equals_dense_least_squares():
    rng = np.random.default_rng(0)
    weights, target = np.exp(rng.normal(0, 2, (3, spline.TERMS))), rng.normal(size=(3, 512))
    for row, found in enumerate(spline.fit(weights, target)):
        root = np.sqrt(weights[row])
        padded = np.append(target[row], np.zeros(256))
        assert_allclose(
            found, np.linalg.lstsq(spline.design().toarray() * root[:, None], padded * root)[0], atol=1e-8
        )


@pytest.mark.skipif(
    "CUDAExecutionProvider" in onnxruntime.get_available_providers(), reason="CUDA is present"
)
def test_absent_cuda_is_an_error(known):
    with pytest.raises(alphabc.InputError, match="onnxruntime-gpu"):
        alphabc.correct(known.y, device="cuda")


@pytest.mark.parametrize("points", [16, 64, 256, 1024, 8000])
def test_with_no_peaks_the_polarity_is_up(points):
    t = np.linspace(0, 1, points)
    noise = np.random.default_rng(0).normal(0, 1, (100, points))
    assert (alphabc.correct(noise + 5 * t).polarity == "up").mean() >= 0.9 + 0.08 * (points > 16)


def test_a_shallow_wide_dip_in_noise_is_still_evidence():
    t = np.linspace(0, 1, 4000)
    dips = sum(np.exp(-0.5 * ((t - at) / 0.01) ** 2) for at in (0.2, 0.45, 0.7))
    assert alphabc.correct(np.random.default_rng(0).normal(0, 1, len(t)) - 3 * dips).polarity == "down"


@pytest.mark.parametrize("apart", [1, 2, 4, 8])
def test_close_anchors_are_met_without_a_swing(known, apart):
    at = [270, 270 + apart]
    heights = known.baseline[at] + [-0.05, 0.05]
    baseline = alphabc.correct(known.y, known.x, anchors=np.column_stack([known.x[at], heights])).baseline
    assert_allclose(baseline[at], heights)
    assert np.abs(baseline - known.baseline).max() < 0.15


def test_long_traces_are_drawn_as_short_ones_are():
    coefficients = np.random.default_rng(0).normal(size=(2, spline.COEFFICIENTS))
    for points in (spline.LONGEST_BASIS + 1, 300_032):
        expected = (spline.basis(bin_position(np.arange(points, dtype=float), points)) @ coefficients.T).T
        assert_allclose(spline.at_points(coefficients, points), expected, atol=1e-9)
        wanted = np.interp(np.linspace(0, 130, points), np.arange(131), coefficients[0])
        assert_allclose(stretch(coefficients, points)[0], wanted, atol=1e-9)


def test_series_meets_anchors_smoothly(known):
    rows, height = np.array([known.y, 1.2 * known.y]), known.baseline[300] - 0.1
    for sign in (1, -1):
        found = alphabc.correct(sign * rows, known.x, series=True, anchors=[(known.x[300], sign * height)])
        assert_allclose(found.baseline[:, 300], sign * height)
        assert np.abs(np.diff(found.baseline, 2)).max() < 2e-3


def test_series_follows_an_edge_that_varies_apart_from_the_peaks():
    rng, t = np.random.default_rng(0), np.linspace(0, 1, 1000)
    peaks = sum(np.exp(-0.5 * ((t - at) / 0.004) ** 2) for at in (0.4, 0.55, 0.8))
    edge = 5 * np.exp(-2 * t) / (1 + np.exp((0.06 - t) / 0.012))
    baselines = np.outer([0.5, 1, 1.5], edge)
    rows = baselines + np.outer([1.5, 1, 0.5], peaks) + rng.normal(0, 0.005, baselines.shape)
    assert np.abs(alphabc.correct(rows, series=True).baseline - baselines).mean(axis=1).max() < 0.01
