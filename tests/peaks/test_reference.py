"""Stored tables for a range of synthetic runs, so that no rule changes an area unseen. No model takes part.

After a change that is meant, run this file to store the new tables, and read their difference.
"""

import csv
import warnings
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.special import erfc, ndtr

import alphabc
from alphabc.bench.measures import gaussian

STORED = Path(__file__).with_name("reference.csv")
X = np.arange(1500.0)
FIELDS = [
    field.name for field in fields(alphabc.Peak) if field.name not in ("area_percent", "edited", "removed")
]


def tailing(at, sigma, tail):
    z = ((X - at) / sigma).clip(-12)
    shape = np.exp(0.5 / tail**2 - z / tail) * erfc((1 / tail - z) / np.sqrt(2))
    return shape / shape.max()


def lorentzian(at, half_width):
    return 1 / (1 + ((X - at) / half_width) ** 2)


def scattered(rng, count, decades, shape):
    """Peaks at random places, whose heights in units of the noise span `decades`."""
    return sum(10 ** rng.uniform(*decades) * shape(at) for at in rng.uniform(60, 1440, count))


def left_over(rng, size):
    """What a baseline misses."""
    return size * np.sin(X / rng.uniform(60, 250) + rng.uniform(0, 6))


def noise(rng, filtered=0.0):
    values = rng.normal(size=len(X))
    values = gaussian_filter1d(values, filtered) if filtered else values
    return values / values.std()


def impurities(rng):
    peaks = 1e5 * tailing(700, 5, 2) + scattered(rng, 6, (1, 3), lambda at: tailing(at, 5, 1))
    return peaks + left_over(rng, 3) + noise(rng), {"uncertainty": np.full(len(X), 3.0)}


def crowded(rng):
    peaks = scattered(rng, 16, (1.2, 4), lambda at: tailing(at, 3 + at / 400, 1.5))
    return peaks + left_over(rng, 8) + noise(rng, 1.5), {"uncertainty": np.full(len(X), 8.0)}


def wings(rng):
    return scattered(rng, 6, (1, 3.5), lambda at: lorentzian(at, rng.uniform(2, 9))) + noise(rng), {}


def pedestals(rng):
    peaks = 2e4 * gaussian(X, 200, 5) + scattered(rng, 9, (1.3, 3), lambda at: gaussian(X, at, 6))
    return peaks + left_over(rng, 60) + 20 + noise(rng), {}


def small_on_high_ground(rng):
    peaks = 1e5 * gaussian(X, 30, 4) + scattered(rng, 22, (1.2, 2.3), lambda at: lorentzian(at, 4))
    return peaks + 600 * gaussian(X, 800, 900) + noise(rng), {}


def small_pairs(rng):
    places = np.arange(150, 1400, 110) + [[0], [1]] * rng.uniform(14, 45, 12)
    pairs = sum(10 ** rng.uniform(1.2, 2) * lorentzian(at, 5) for at in places.flat)
    return 2e4 * gaussian(X, 30, 4) + pairs + noise(rng), {}


def slow_flanks(rng):
    """Each flank fades in a way of its own."""
    y = 0.01 * noise(rng)
    for at in (400, 1100):
        sigma, away = rng.uniform(12, 32), np.abs(X - at) / 150
        for side in (at > X, at <= X):
            faint = 10 ** rng.uniform(0.7, 1.3) * np.maximum(away, 0.5) ** -rng.uniform(1, 3)
            y += side * (1e3 * gaussian(X, at, sigma) + faint * (1 - gaussian(X, at, sigma)))
    return y, {}


def baseline_too_high(rng):
    peaks = scattered(rng, 10, (2, 3.7), lambda at: gaussian(X, at, 7))
    return peaks - 30 + left_over(rng, 40) + noise(rng), {}


def riders(rng):
    peaks = 5e3 * tailing(300, 6, 15) + scattered(rng, 8, (1.5, 2.7), lambda at: gaussian(X, 300 + at / 3, 3))
    return peaks + noise(rng), {}


def sharp_on_wide(rng):
    wide = scattered(rng, 2, (2.5, 3), lambda at: gaussian(X, at, 90))
    return wide + scattered(rng, 6, (2, 3), lambda at: gaussian(X, at, 2.5)) + noise(rng), {}


def both_signs(rng):
    peaks = scattered(rng, 10, (1.3, 3), lambda at: rng.choice([-1, 1]) * tailing(at, 6, 1))
    return peaks + left_over(rng, 2) + noise(rng), {"polarity": "both"}


def no_noise(rng):
    shapes = (lambda at: gaussian(X, at, 6), lambda at: lorentzian(at, 1.5))
    return sum(scattered(rng, 3, (0, 3), shape) for shape in shapes) + left_over(rng, 0.01), {}


def faint(rng):
    peaks = scattered(rng, 6, (0.5, 1.3), lambda at: gaussian(X, at, rng.uniform(2, 15)))
    return peaks + left_over(rng, 0.7) + noise(rng), {}


def whole_counts(rng):
    baseline = left_over(rng, 40)
    peaks = 3e4 * tailing(500, 7, 5) + scattered(rng, 4, (1, 2.5), lambda at: gaussian(X, at, 6))
    return np.round(peaks + baseline + 0.2 * noise(rng, 2)) - baseline, {"baseline": baseline}


def stepped(rng):
    step = 150 * ndtr((X - rng.uniform(500, 1000)) / 4)
    baseline = gaussian_filter1d(step, 20, mode="nearest")
    peaks = scattered(rng, 4, (2, 3), lambda at: gaussian(X, at, 6))
    return peaks + step - baseline + noise(rng), {"baseline": baseline}


def saturated(rng):
    baseline = 0.1 * X
    peaks = 3e3 * gaussian(X, 900, 12) + scattered(rng, 4, (1.5, 3), lambda at: gaussian(X, at, 6))
    return np.minimum(peaks + baseline + noise(rng), 1500) - baseline, {"baseline": baseline}


def absorbance(rng):
    bands = 4 * gaussian(X, 400, 25) + scattered(rng, 6, (-1.5, 0.3), lambda at: lorentzian(at, 6))
    return -np.log10(np.maximum(10**-bands + 0.002 * noise(rng), 1e-5)), {"absorbance": True}


FAMILIES = (
    *(impurities, crowded, wings, pedestals, baseline_too_high, riders, sharp_on_wide),
    *(small_on_high_ground, small_pairs, slow_flanks),
    *(both_signs, no_noise, faint, whole_counts, stepped, saturated, absorbance),
)
RUNS = {f"{family.__name__} {seed}": (family, seed) for family in FAMILIES for seed in range(3)}


def table(run):
    family, seed = RUNS[run]
    y, given = family(np.random.RandomState(seed))  # whose stream, unlike a Generator's, is frozen
    with warnings.catch_warnings(action="ignore", category=alphabc.AlphaBCWarning):
        peaks = alphabc.find_peaks(y, **{"polarity": "up", **given})
    return np.array([[getattr(peak, name) for name in FIELDS] for peak in peaks])


@pytest.fixture(scope="module")
def stored():
    return list(csv.reader(STORED.read_text().splitlines()))[1:]


@pytest.mark.parametrize("run", RUNS)
def test_the_table_is_the_stored_one(run, stored):
    expected = np.array([row[1:] for row in stored if row[0] == run], float)
    np.testing.assert_allclose(table(run), expected, rtol=1e-4, atol=1e-9)


if __name__ == "__main__":
    lines = [[run, *(f"{value:.6g}" for value in row)] for run in RUNS for row in table(run)]
    STORED.write_text("".join(",".join(line) + "\n" for line in [["run", *FIELDS], *lines]))
