"""Shapes that the default model once got plainly wrong. None of these traces is from the generator."""

import numpy as np
import pytest

import alphabc

SEEDS = range(10)


def gauss(t, centre, sigma):
    return np.exp(-0.5 * ((t - centre) / sigma) ** 2)


def area_kept(signal, background, noise, **settings):
    return (
        signal + background - alphabc.correct(signal + background + noise, **settings).baseline
    ).sum() / signal.sum()


@pytest.mark.parametrize("way", [1, -1])
def test_a_lopsided_main_band_is_kept(way):
    t, kept = np.linspace(0, 1, 1800), []
    for rng in map(np.random.default_rng, SEEDS):
        top, tail = rng.uniform(0.3, 0.7), rng.uniform(0.04, 0.08)
        band = np.where(t < top, np.exp((t - top) / tail), gauss(t, top, tail / 4))[::way]
        lines = sum(rng.uniform(0.1, 0.7) * gauss(t, at, 0.002) for at in rng.uniform(0.05, 0.95, 3))
        kept.append(area_kept(band + lines, rng.normal(0, 0.4) * t, rng.normal(0, 0.004, len(t))))
    assert np.sort(kept)[1] > 0.85


def test_the_baseline_climbs_a_tall_photoelectron_step():
    t, kept = np.linspace(0, 1, 300), []
    for rng in map(np.random.default_rng, SEEDS):
        first, sigma = rng.uniform(0.25, 0.35), rng.uniform(0.03, 0.05)
        doublet = gauss(t, first, sigma) + 0.5 * gauss(t, first + rng.uniform(0.2, 0.35), sigma)
        step = rng.uniform(0.5, 1.2) * np.cumsum(doublet) / doublet.sum()
        kept.append(area_kept(doublet, step, rng.normal(0, 0.02, len(t)), kind="region"))
    assert np.median(np.abs(np.array(kept) - 1)) < 0.2


@pytest.mark.parametrize("periods", [8, 15, 20])
def test_fringes_are_removed(periods):
    t, left = np.linspace(0, 1, 1600), []
    for rng in map(np.random.default_rng, SEEDS):
        fringes = 0.3 * np.sin(2 * np.pi * (periods * t + rng.random()))
        lines = sum(rng.uniform(0.5, 1) * gauss(t, at, 0.003) for at in rng.uniform(0.1, 0.9, 4))
        left.append(
            np.abs(alphabc.correct(fringes + lines + rng.normal(0, 0.02, len(t))).baseline - fringes).mean()
        )
    assert np.sort(left)[-2] < 0.03


def test_a_ladder_of_bands_is_not_taken_for_fringes():
    t, kept = np.linspace(0, 1, 1600), []
    for rng in map(np.random.default_rng, SEEDS):
        places = np.linspace(0.2, 0.8, rng.integers(8, 16))
        ladder = sum(gauss(at, 0.5, 0.2) * gauss(t, at, 0.2 * (places[1] - places[0])) for at in places)
        kept.append(area_kept(ladder, rng.normal(0, 0.3) * t, rng.normal(0, 0.01, len(t))))
    assert min(kept) > 0.8


def test_a_short_scan_of_sparse_counts_has_a_baseline_above_zero():
    t, levels = np.linspace(0, 1, 240), []
    for rng in map(np.random.default_rng, SEEDS):
        y = rng.poisson(0.4 + 12 * gauss(t, 0.75, 0.02)) * (np.abs(t - 0.5) < 0.45)
        levels.append(alphabc.correct(y, kind="diffraction").baseline[30:150].mean())
    assert (
        0.2 < np.median(levels) < 0.5
    )  # the mean is 0.4; the manual states that the model falls short of it
    assert min(levels) > 0.05


def test_coarse_rounding_is_not_taken_for_peaks_of_both_signs():
    t, rng = np.linspace(0, 1, 900), np.random.default_rng(0)
    lines = rng.uniform(3, 15, (60, 3, 1)) * gauss(t, rng.uniform(0.05, 0.95, (60, 3, 1)), 0.006)
    drift = rng.uniform(2, 10, (60, 1)) * np.sin(rng.uniform(1, 5, (60, 1)) * t)
    y = np.round(lines.sum(axis=1) + drift + rng.normal(0, 0.15, drift.shape))
    assert (alphabc.correct(y).polarity != "up").sum() <= 1


@pytest.mark.parametrize("points", [20, 35, 50])
def test_a_trace_of_a_few_dozen_points_keeps_its_peak(points):
    t, kept = np.linspace(0, 1, points), []
    for rng in map(np.random.default_rng, SEEDS):
        drift = rng.normal() * t + np.sin(rng.uniform(1, 3) * t + rng.uniform(0, 6))
        kept.append(area_kept(gauss(t, rng.uniform(0.3, 0.7), 0.05), drift, rng.normal(0, 0.01, points)))
    assert np.median(np.abs(np.array(kept) - 1)) < 0.08
