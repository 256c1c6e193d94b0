"""The shipped model between its two opposite faults: drift left in, and a band erased.

The traces are not from the generator. New weights must pass both halves, so that mending one cannot hide the other.
"""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc

LENGTHS = (120, 250, 500, 1000, 3000)
HEIGHTS = (8, 30, 300)  # of the tallest peak, over the noise
EACH = 8


def gauss(t, centre, width):
    return np.exp(-2.773 * ((t - centre) / width) ** 2)


def lorentz(t, centre, width):
    return 1 / (1 + 4 * ((t - centre) / width) ** 2)


def sharp_peaks(rng, t):
    peaks = sum(
        rng.uniform(0.3, 1) * gauss(t, at, max(0.012, 2.5 / len(t))) for at in rng.uniform(0.08, 0.92, 5)
    )
    return peaks / peaks.max()


def with_hydroxyl(rng, t):
    fingerprint = sum(rng.uniform(0.2, 1) * lorentz(t, at, 0.012) for at in rng.uniform(0.05, 0.35, 9))
    return fingerprint + 0.5 * gauss(t, 0.68, 0.02) + rng.uniform(0.4, 1) * gauss(t, 0.8, 0.11)


def gentle(rng, t):
    return rng.normal(0, 0.3) * t + rng.uniform(0, 0.3) * (t - 0.5) ** 2


DRIFTS = {
    "hump": lambda rng, t: gauss(t, rng.uniform(0.3, 0.7), rng.uniform(0.45, 0.9)),
    "s-shape": lambda rng, t: 0.5 * np.tanh((t - rng.uniform(0.3, 0.7)) / rng.uniform(0.08, 0.2)),
    "wave": lambda rng, t: 0.5 * np.sin(rng.uniform(6, 13) * t + rng.uniform(0, 7)),
    "dip": lambda rng, t: -gauss(t, rng.uniform(0.4, 0.6), rng.uniform(0.3, 0.6)),
}
BANDS = {
    "lone": lambda rng, t: gauss(t, rng.uniform(0.4, 0.6), rng.uniform(0.12, 0.3)),
    "carbon": lambda rng, t: rng.uniform(0.5, 1) * lorentz(t, 0.42, 0.16) + lorentz(t, 0.62, 0.07),
    "hydroxyl": with_hydroxyl,
    "crowded": lambda rng, t: sum(
        rng.uniform(0.15, 0.5) * gauss(t, at, rng.uniform(0.03, 0.09)) for at in rng.uniform(0.12, 0.88, 16)
    ),
    "glass": lambda rng, t: (
        rng.uniform(0.5, 1) * gauss(t, 0.28, 0.2) + rng.uniform(0.4, 1) * gauss(t, 0.76, 0.13)
    ),
}


def grid(signal, drift, **options):
    """For each length and height: the noise, the signals, and how far the baselines found lie over the true ones."""
    rng = np.random.default_rng(17)
    for points, height in product(LENGTHS, HEIGHTS):
        t = np.linspace(0, 1, points)
        signals, baselines = (np.array([make(rng, t) for _ in range(EACH)]) for make in (signal, drift))
        y = signals + baselines + rng.normal(0, 1 / height, signals.shape)
        yield 1 / height, signals, alphabc.correct(y, **options).baseline - baselines


def left_in(drift, **options):
    cells = grid(sharp_peaks, lambda rng, t: rng.uniform(1, 6) * DRIFTS[drift](rng, t), **options)
    return np.mean([np.abs(miss).mean(axis=1) > 2 * noise + 0.03 for noise, _, miss in cells])


def erased(bands, **options):
    cells = grid(BANDS[bands], gentle, **options)
    return np.mean([miss.mean(axis=1) > 0.45 * signals.mean(axis=1) for _, signals, miss in cells])


@pytest.mark.parametrize("drift", DRIFTS)
def test_drift_is_not_left_in(drift):
    assert left_in(drift) <= 0.04
    assert left_in(drift, humps="remove") <= 0.01


@pytest.mark.parametrize("bands", BANDS)
def test_bands_are_not_erased(bands):
    assert erased(bands) <= 0.04
    assert erased(bands, humps="keep") <= 0.01


@pytest.mark.parametrize("points", [500, 1000, 2000])
@pytest.mark.parametrize("height", [0, 4, 8])
def test_fluorescence_goes_from_under_faint_raman_peaks(points, height):
    rng, t = np.random.default_rng(points + height), np.linspace(0, 1, points)
    glow = np.array([rng.uniform(20, 500) * DRIFTS["hump"](rng, t) for _ in range(20)])
    y = glow + height * np.array([sharp_peaks(rng, t) for _ in glow]) + rng.normal(size=glow.shape)
    found = alphabc.correct(y, 200 + 1600 * t, kind="raman").baseline
    assert (np.abs(found - glow).mean(axis=1) > 2).sum() <= 1


def hump_under_peaks(points=1000):
    rng, t = np.random.default_rng(0), np.linspace(0, 1, points)
    line, hump = 2 + 0.5 * t, 0.7 * gauss(t, 0.5, 0.3)
    return line, hump, line + hump + sharp_peaks(rng, t) + rng.normal(0, 0.01, points)


@pytest.mark.parametrize("points", [200, 1000, 20_000])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("options", [{}, {"series": True}, {"mask": [(10, 14)]}, {"kind": "region"}])
def test_the_word_settles_a_hump(points, sign, options):
    line, hump, y = hump_under_peaks(points)
    for word, truth in (("keep", line), ("remove", line + hump)):
        found = alphabc.correct(sign * np.array([y, y]), humps=word, **options).baseline
        assert np.abs(sign * found - truth).mean() < 0.025


@pytest.mark.parametrize("word", ["keep", "remove"])
def test_an_anchor_outranks_the_word(word):
    line, hump, y = hump_under_peaks()
    height = line[500] + hump[500] / 2
    assert alphabc.correct(y, humps=word, anchors=[(500, height)]).baseline[500] == pytest.approx(height)


def test_remove_spares_a_tall_band_that_has_feet():
    t = np.linspace(0, 1, 600)
    band = gauss(t, 0.5, 0.14)
    y = band + 0.3 * t + np.random.default_rng(0).normal(0, 0.005, len(t))
    assert alphabc.correct(y, humps="remove").corrected.sum() > 0.85 * band.sum()


def test_the_span_tells_a_window_from_a_whole_spectrum():
    rng, t = np.random.default_rng(0), np.linspace(0, 1, 400)
    humps = np.array([gauss(t, 0.5, width) for width in np.linspace(0.35, 0.5, 10)])
    y = humps + rng.normal(0, 0.01, humps.shape)
    window, whole = (alphabc.correct(y, x, kind="raman").corrected for x in (2850 + 150 * t, 200 + 3000 * t))
    assert window.sum() > 0.7 * humps.sum()
    assert whole.sum() < 0.2 * humps.sum()
    pixels = alphabc.correct(y, np.arange(400), kind="raman").baseline
    assert_allclose(pixels, alphabc.correct(y, kind="raman").baseline, atol=1e-6)


def signed(rng, t, shape, width, signs):
    places = rng.permutation(np.linspace(0.25, 0.9, len(signs)))
    return sum(
        sign * rng.uniform(0.4, 1) * shape(t, at, width) for sign, at in zip(signs, places, strict=True)
    )


BOTH_SIGNS = {
    "refractive index": lambda rng, t: signed(rng, t, gauss, 0.015, [1, 1, 1, -1, -1]),
    "DEPT": lambda rng, t: signed(rng, t, lorentz, 0.002, [1] * 5 + [-1] * 3),
    "EPR": lambda rng, t: (slope := np.gradient(lorentz(t, 0.5, rng.uniform(0.02, 0.1)))) / slope.max(),
    "dichroism": lambda rng, t: rng.uniform(1, 2) * gauss(t, 0.17, 0.13) - gauss(t, 0.36, 0.16),
}
ONE_SIGN = {
    "injection dip": lambda rng, t: (
        signed(rng, t, gauss, 0.01, [1] * 5)
        - rng.uniform(0.1, 0.4) * gauss(t, rng.uniform(0.05, 0.12), 0.008)
    ),
    "carbon dioxide": lambda rng, t: (
        with_hydroxyl(rng, t) - rng.uniform(0.03, 0.15) * (gauss(t, 0.525, 0.006) + gauss(t, 0.532, 0.006))
    ),
    "blank": lambda rng, t: 0 * t,
}


def measured(make):
    rng, t = np.random.default_rng(0), np.linspace(0, 1, 1500)
    return np.array([make(rng, t) + 0.5 * gentle(rng, t) + rng.normal(0, 0.005, len(t)) for _ in range(20)])


@pytest.mark.parametrize("name", BOTH_SIGNS)
def test_peaks_of_both_signs_are_noticed(name):
    y = measured(BOTH_SIGNS[name])
    found, told = alphabc.correct(y), alphabc.correct(y, polarity="both")
    noticed = found.polarity == "both"
    assert noticed.sum() >= 18
    assert_allclose(found.baseline[noticed], told.baseline[noticed], atol=1e-4)


@pytest.mark.parametrize("name", ONE_SIGN)
def test_an_artefact_is_not_a_second_sign(name):
    assert (alphabc.correct(measured(ONE_SIGN[name])).polarity == "both").sum() <= 1


def test_an_older_model_never_chooses_both_signs():
    assert "both" not in alphabc.correct(measured(BOTH_SIGNS["DEPT"]), model="standard-2").polarity


def test_the_uncertainty_is_smooth_and_narrow_on_bare_baseline(make_known):
    for known in (make_known(1024, seed) for seed in range(5)):
        uncertainty = alphabc.correct(known.y).uncertainty
        assert np.median(uncertainty) < 0.01  # the noise
        assert np.abs(np.diff(np.log(uncertainty[::8]), 2)).mean() < 0.02
