"""The same answer however a trace was framed. None of these traces is from the generator."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.core.kinds import NAMES
from alphabc.neural.folder import open_model
from alphabc.neural.standard import series, spline
from alphabc.neural.standard.bins import BINS
from alphabc.neural.standard.draft import Networks
from alphabc.types import Rows


def lone_band(points, width, noise=0.003, ripple=0.0):
    t = np.linspace(0, 1, points)
    band = np.exp(-2.773 * ((t - 0.52) / width) ** 2)
    wobble = ripple * np.sin(90 * t) + np.random.default_rng(points).normal(0, noise, points)
    return band, 3 + 0.4 * t + band + wobble


def long_run(points, turns):
    """Narrow peaks, thirty to each turn of a wandering baseline."""
    rng, t = np.random.default_rng(0), np.linspace(0, turns, points)
    baseline = (
        np.sin(2 * np.pi * t) + 0.6 * np.sin(2 * np.pi * 0.61 * t + 1) + 0.3 * np.sin(2 * np.pi * 1.7 * t)
    )
    sticks = np.zeros(points)
    sticks[rng.integers(points, size=15 * turns)] = rng.lognormal(0, 0.8, 15 * turns)
    width = points / turns / 500
    shape = np.exp(-0.5 * (np.arange(-int(5 * width), int(5 * width) + 1) / width) ** 2)
    return baseline + np.convolve(sticks, shape, "same") + rng.normal(0, 0.01, points), baseline


def error(y, baseline, found):
    return np.nanmean(np.abs(found - baseline)) / np.abs(y - baseline).mean()


@pytest.mark.parametrize("points", [40, 100, 400, 2000])
@pytest.mark.parametrize("width", [0.1, 0.2, 0.33])
def test_a_band_that_fills_its_window_is_kept(points, width):
    band, y = lone_band(points, width)
    for sign in (1, -1):
        assert sign * alphabc.correct(sign * y).corrected.sum() == pytest.approx(band.sum(), rel=0.1)


@pytest.mark.parametrize("points", [60, 600, 6000])
@pytest.mark.parametrize("width", [0.15, 0.4])
def test_a_region_keeps_its_main_band_under_ripples_and_spikes(points, width):
    band, y = lone_band(points, width, ripple=0.03)
    for place in (0.3, 0.5, 0.62):
        y += 0.15 * np.exp(-0.5 * ((np.linspace(0, 1, points) - place) / 0.006) ** 2)
    assert alphabc.correct(y, kind="region").corrected.sum() > 0.8 * band.sum()


@pytest.mark.parametrize("kind", NAMES)
def test_a_wrong_kind_does_little_harm(make_known, kind):
    known = make_known(1500)
    assert known.error(alphabc.correct(known.y, kind=kind).baseline) < 0.1


def test_the_kind_reaches_the_networks(known):
    assert len({alphabc.correct(known.y, kind=kind).baseline.tobytes() for kind in NAMES}) == len(NAMES)
    for wrong in ("ramen", 2):
        with pytest.raises(alphabc.InputError, match="unknown kind"):
            alphabc.correct(known.y, kind=wrong)


@pytest.mark.parametrize(("points", "turns"), [(12_000, 8), (60_000, 40), (1_500_000, 1000)])
@pytest.mark.slow
def test_a_long_trace_is_corrected_as_well_as_a_piece_of_it(points, turns):
    y, baseline = long_run(points, turns)
    result = alphabc.correct(-y)
    assert result.polarity == "down"
    assert error(y, baseline, -result.baseline) < 0.08
    assert np.mean(np.abs(result.baseline + baseline) < result.uncertainty) > 0.85
    # A seam would be a kink far sharper than any in the true baseline.
    assert np.abs(np.diff(result.baseline + baseline)).max() < 0.01


def test_windows_take_masks_anchors_and_other_rows(make_known):
    y, baseline = long_run(30_000, 20)
    plain = make_known(30_000)
    rows = alphabc.correct([y, plain.y]).baseline
    assert_allclose(rows, [alphabc.correct(y).baseline, alphabc.correct(plain.y).baseline], atol=1e-4)

    spoiled = y + 50 * (np.abs(np.arange(len(y)) - 9000) < 60)
    spoiled[20_000:25_000] = np.nan
    anchor = (15_000, baseline[15_000] - 0.1)
    found = alphabc.correct(spoiled, mask=[(8930, 9070)], anchors=[anchor]).baseline
    assert found[15_000] == pytest.approx(anchor[1])
    found[25_000:25_010] = np.nan  # half a peak, cut by the gap, might be anything
    assert np.nanmax(np.abs(found - baseline)) < 0.15
    assert error(y, baseline, found) < 0.12


def test_a_series_of_long_traces_is_linear():
    y, baseline = long_run(20_000, 14)
    tilt = np.linspace(0, 1, len(y))
    rows = np.array([y, 2 * y + tilt, 1.5 * y + tilt / 2])
    found = alphabc.correct(rows, series=True).baseline
    assert_allclose(found[2], (found[0] + found[1]) / 2, atol=1e-5)
    assert error(y, baseline, found[0]) < 0.1


@pytest.mark.parametrize("background", [0.1, 0.3, 2])
def test_sparse_counts_are_not_biased(background):
    rng, t = np.random.default_rng(1), np.linspace(0, 1, 8000)
    lines = sum(30 * np.exp(-0.5 * ((t - at) / 0.001) ** 2) for at in (0.2, 0.5, 0.7))
    found = alphabc.correct(rng.poisson(background * (1.5 - t) + lines, (6, len(t)))).baseline
    assert found.mean() == pytest.approx(background, rel=0.1)


def test_a_filter_edge_is_followed_without_ringing(make_known):
    known, t = make_known(2000), np.linspace(0, 1, 2000)
    passed = 0.5 + 0.5 * np.tanh((t - 0.05) / 0.003)
    corrected = alphabc.correct((known.y - known.baseline) + 3 * known.baseline * passed).corrected
    beside = (t < 0.11) & (np.abs(t - 0.05) > 0.008)
    assert np.abs(corrected[beside]).max() < 0.07  # 1% of the edge


@pytest.mark.parametrize(("width", "followed"), [(0.005, True), (0.05, False)])
def test_a_series_follows_a_curved_drift_only_where_bands_part(width, followed):
    """However supple the networks' own fit was."""
    t = np.linspace(0, 1, BINS)[None]
    bands = sum(np.exp(-0.5 * ((t - at) / width) ** 2) for at in (0.1, 0.24, 0.39, 0.61, 0.75, 0.9))
    seen = SimpleNamespace(mean=bands, cover=np.ones_like(t), noise=np.array(0.001))
    weights = series.for_crowding(np.ones((1, spline.TERMS)), seen, np.zeros((1, spline.COEFFICIENTS)))
    wave = np.sin(15 * t)
    share = (spline.at_bins(spline.fit(weights, wave)) * wave).sum() / (wave**2).sum()
    assert share > 0.95 if followed else share < 0.2


def test_no_trace_is_turned_down_before_it_is_tried_up(known):
    networks = Networks(open_model("standard"))
    up, down = networks.first_pass(Rows(np.array([known.y, -known.y])), "auto").lean
    assert up < 0 < down < np.inf


def test_a_long_trace_has_both_signs_only_if_its_windows_do():
    y, baseline = long_run(30_000, 20)
    assert alphabc.correct(y).polarity == "up"
    y = y - (y - baseline)[::-1]
    result = alphabc.correct(y)
    assert result.polarity == "both"
    assert error(y, baseline, result.baseline) < 0.1
