"""How right the areas of peaks and windows are on synthetic runs, and how often their 90% intervals hold the truth.

The runs are made here, and not by the generator that the model was trained on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage, stats

from alphabc.api import correct
from alphabc.bench.measures import gaussian, show
from alphabc.measure import find_peaks, integrate
from alphabc.peaks import Peak
from alphabc.types import Floats

#: A window reaches this many full widths to each side of its peak, as a user might draw it.
WINDOW_REACH = 1.5


class Run(NamedTuple):
    y: Floats  # (points,), with x counting points
    shapes: Floats  # (peaks, points): each peak by itself


class Measured(NamedTuple):
    truth: float
    area: float  # NaN for a peak that was not found
    uncertainty: float


def _drift(x: Floats, rng: np.random.Generator) -> Floats:
    along = x / len(x)
    return np.sin(along * rng.uniform(2, 7) + rng.uniform(0, 6)) + rng.uniform(-2, 2) * along**2


def _tailing(x: Floats, centre: float, sigma: float, tail: float) -> Floats:
    shape = stats.exponnorm.pdf((x - centre) / sigma, tail)
    return shape / shape.max()


def impurities(rng: np.random.Generator) -> Run:
    """A main peak and seven resolved ones of 10 to 1,000 times the white noise."""
    x = np.arange(6000.0)
    places = rng.permutation(np.arange(400, 5700, 480))[:8] + rng.uniform(-60, 60, 8)
    heights = np.append(1e5, 10 ** rng.uniform(1, 3, 7))
    peaks = zip(heights, places, strict=True)
    shapes = np.array([top * _tailing(x, at, rng.uniform(8, 16), rng.uniform(0.2, 1)) for top, at in peaks])
    return Run(
        shapes.sum(axis=0) + 10 ** rng.uniform(1, 3) * _drift(x, rng) + rng.normal(size=len(x)), shapes
    )


def crowded(rng: np.random.Generator) -> Run:
    """Twenty tailing peaks placed at random, so that some overlap, with a detector's filtered noise."""
    x = np.arange(5000.0)
    peaks = zip(10 ** rng.uniform(1.2, 4, 20), rng.uniform(300, 4600, 20), strict=True)
    tail = rng.uniform(0.3, 2)
    shapes = np.array([top * _tailing(x, at, 5 + at / 700, tail) for top, at in peaks])
    noise = ndimage.gaussian_filter1d(rng.normal(size=len(x)), rng.uniform(1, 3))
    return Run(shapes.sum(axis=0) + 10 ** rng.uniform(1, 2.5) * _drift(x, rng) + noise / noise.std(), shapes)


def bands(rng: np.random.Generator) -> Run:
    """Eight bands between Gaussian and Lorentzian on fluorescence, with counting noise."""
    x, lorentzian, level = np.arange(1500.0), rng.uniform(0, 1), 10 ** rng.uniform(2.5, 4.5)
    shapes = []
    for at, half_width in zip(rng.uniform(80, 1420, 8), rng.uniform(3, 10, 8), strict=True):
        wings, core = 1 / (1 + ((x - at) / half_width) ** 2), gaussian(x, at, half_width / 1.1774)
        shapes.append(level**0.5 * 10 ** rng.uniform(1, 2.7) * (lorentzian * wings + (1 - lorentzian) * core))
    fluorescence = level * (0.5 + gaussian(x, rng.uniform(0, 1500), rng.uniform(500, 1200)))
    return Run(rng.poisson(np.sum(shapes, axis=0) + fluorescence).astype(float), np.array(shapes))


FAMILIES: tuple[Callable[[np.random.Generator], Run], ...] = (impurities, crowded, bands)


def _against_truth(found: list[Peak], shapes: Floats) -> list[Measured]:
    """Each listed peak beside the whole area of the true peaks that have their tops in it, and the missed ones."""
    truths, missed = np.zeros(len(found)), []
    for shape in shapes:
        around = [number for number, peak in enumerate(found) if peak.start <= shape.argmax() <= peak.end]
        if around:  # a rider's limits lie inside its parent's
            truths[min(around, key=lambda number: found[number].end - found[number].start)] += shape.sum()
        else:
            missed.append(Measured(shape.sum(), np.nan, np.nan))
    listed = zip(truths, found, strict=True)
    return [Measured(truth, peak.area, peak.area_uncertainty) for truth, peak in listed] + missed


def measure(run: Run) -> tuple[list[Measured], list[Measured]]:
    """The run's peaks, and a window round each true peak."""
    result = correct(run.y, polarity="up")
    found = find_peaks(
        result.corrected, polarity="up", uncertainty=result.uncertainty, baseline=result.baseline
    )
    widths = (run.shapes > run.shapes.max(axis=1, keepdims=True) / 2).sum(axis=1)
    windows = run.shapes.argmax(axis=1)[:, None] + WINDOW_REACH * widths[:, None] * [-1, 1]
    areas = integrate(result.corrected, None, windows, uncertainty=result.uncertainty)
    truths = integrate(run.shapes.sum(axis=0), None, windows).area
    in_windows = [Measured(*row) for row in zip(truths, areas.area, areas.uncertainty, strict=True)]
    return _against_truth(found, run.shapes), in_windows


def summary(measured: list[Measured]) -> list[object]:
    truth, area, uncertainty = np.array(measured).T
    real = np.isfinite(area) & (truth > 0)
    error = np.abs(area - truth)[real]
    shares = (
        (error <= uncertainty[real]).mean(),
        np.median(error / truth[real]),
        np.median(uncertainty[real] / truth[real]),
    )
    return [
        int(real.sum()),
        int(np.isnan(area).sum()),
        int((truth == 0).sum()),
        *(f"{share:.1%}" for share in shares),
    ]


def run(seed: int, quick: bool) -> None:
    rng, count = np.random.default_rng(seed), 3 if quick else 100
    rows = []
    for family in FAMILIES:
        peaks, windows = zip(*(measure(family(rng)) for _ in range(count)), strict=True)
        for name, runs in (("peaks", peaks), ("windows", windows)):
            rows.append([f"{family.__name__}, {name}", *summary([one for each in runs for one in each])])
    header = ["runs", "areas", "missed", "false", "covered", "median error", "median uncertainty"]
    show(f"Areas on {count} synthetic runs of each family; the intervals should cover 90%", header, rows)
