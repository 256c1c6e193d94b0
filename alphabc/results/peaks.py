"""The table of peaks in a corrected trace."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal, special

from alphabc import prepare
from alphabc.errors import InputError, unknown
from alphabc.numerics.noise import MAD_TO_SIGMA, white_noise
from alphabc.results.areas import integrate
from alphabc.types import SIGNS, Floats, Polarity

#: A peak must also rise this share of the tallest one above its valleys, for traces with no noise.
SMALLEST = 1e-3


@dataclass(frozen=True)
class Peak:
    """One peak. Lengths are in x units; height and area are negative where the peak points down.

    Attributes
    ----------
    position, height
    width
        Full width at half height, or between the valleys where those are higher.
    start, end
        Where the trace returns to the baseline, or the valley towards the next peak.
    area, area_percent
        Between `start` and `end`, and as a share of all peaks' areas.
    snr
        Height over the standard deviation of the noise.
    area_uncertainty
        Half the width of a 90% interval around `area`.
    start_level, end_level
        The ends of the straight line that the peak stands on; 0 where that is the baseline.
    """

    position: float
    height: float
    width: float
    start: float
    end: float
    area: float
    area_percent: float
    snr: float
    area_uncertainty: float = math.nan
    start_level: float = 0.0
    end_level: float = 0.0


def _smoothed(y: Floats, sigma: float) -> Floats:
    """Three box filters: nearly a Gaussian, at a cost that does not grow with its width."""
    for _ in range(3 * (sigma >= 0.7)):
        y = ndimage.uniform_filter1d(y, 2 * round(sigma) + 1, mode="constant")
    return y


def _spread_below_zero(y: Floats, two_sided: bool) -> float:
    """The noise as the side with no peaks shows it, which counts correlated noise and baseline error too."""
    quiet = np.abs(y) if two_sided else -y[y < 0]
    return MAD_TO_SIGMA * float(np.median(quiet)) if len(quiet) > 0.02 * len(y) else 0.0


def _summits(y: Floats, threshold: float, two_sided: bool) -> list[tuple[int, float]]:
    """Each peak's index and rough width. Sharp ones are found first; smoothing then brings out weak, wide ones."""
    white = white_noise(y).item()
    # Counting noise is larger on top of a peak than beside it.
    blocks = np.abs(np.diff(y, 2))[: (len(y) - 2) // 64 * 64].reshape(-1, 64)
    local = np.quantile(blocks, 0.25, axis=1) / 0.78 if len(blocks) else np.zeros(1)
    local = np.maximum(white, 0.8 * np.interp(np.arange(len(y)), 32 + 64 * np.arange(len(local)), local))
    # Five sigmas of a short trace's noise are Student's, not Gauss's; a median uses 37% of the points.
    least_margin = special.stdtrit(0.37 * len(y), special.ndtr(5)) / 5
    found: list[tuple[int, float]] = []
    taken = np.zeros(len(y), bool)
    for sigma in [0, *(2**power for power in range(int(np.log2(max(len(y) / 100, 0.5))) + 1))]:
        z, gain = _smoothed(y, sigma), (0.55 / (2 * sigma + 1)) ** 0.5 if sigma else 1.0
        # Few independent values are left to judge the noise by, so its estimate is given a margin.
        margin = max(least_margin, 1 + 4 * np.sqrt((1 + 4 * sigma) / len(y)))
        noise = margin * np.maximum(gain * local, _spread_below_zero(z, two_sided))
        least = np.maximum(threshold * noise, SMALLEST * y.max())
        places, shape = signal.find_peaks(z, height=least, prominence=1.3 * least, width=0)
        for place, width, left, right in zip(
            places, shape["widths"], shape["left_ips"], shape["right_ips"], strict=True
        ):
            if not taken[int(left) : int(right) + 2].any():
                found.append((int(place), float(width)))
        taken[[place for place, _ in found]] = True
    return sorted(found)


def _top(y: Floats, guide: Floats, width: float) -> tuple[float, float]:
    """The place and height of a parabola through the top of a peak."""
    place, reach = int(guide.argmax()), max(1, int(width / 4))
    near = np.arange(max(0, place - reach), min(len(y), place + reach + 1))
    if len(near) >= 3:
        a, b, c = np.polyfit(near - place, y[near], 2)
        if a < 0 and abs(b) < -2 * a * reach:
            return place - b / (2 * a), c - b * b / (4 * a)
    return place, y[place]


def _reach(side: Floats, level: float) -> float:
    """How far along `side`, which starts at the top, it first falls to `level`."""
    below = np.flatnonzero(side <= level)
    if not len(below) or not below[0]:
        return 0.0 if len(below) else len(side) - 1.0
    return below[0] - (level - side[below[0]]) / (side[below[0] - 1] - side[below[0]])


def _measure(x: Floats, y: Floats, threshold: float, two_sided: bool) -> list[Peak]:
    summits, index = _summits(y, threshold, two_sided), np.arange(len(y))
    valleys = [
        left + int(_smoothed(y[left : right + 1] - y.max(), min(one, other) / 10)[1:-1].argmin()) + 1
        if right - left > 1
        else left
        for (left, one), (right, other) in pairwise(summits)
    ]
    noise, peaks = max(white_noise(y).item(), 1e-300), []
    for (place, rough), low, high in zip(summits, [0, *valleys], [*valleys, len(y) - 1], strict=False):
        # Tails are followed for 20 widths, which holds 98% of a Lorentzian.
        low, high = max(low, int(place - 20 * rough - 2)), min(high, int(place + 20 * rough + 2))
        pad = int(rough) + 2
        first = max(0, low - pad)
        guide = _smoothed(y[first : high + pad + 1], rough / 16)[low - first : high - first + 1]
        centre, height = _top(y[low : high + 1], guide, rough)
        top = int(guide.argmax())
        halves, feet = (
            (top - _reach(guide[top::-1], cut), top + _reach(guide[top:], cut))
            for cut in (height / 2, 1e-4 * height)
        )
        start, end = low + int(feet[0]), low + int(np.ceil(feet[1]))
        area = float(np.trapezoid(y[start : end + 1], x[start : end + 1]))
        position, left, right = np.interp(low + np.array([centre, *halves]), index, x).tolist()
        height = float(height)
        peaks.append(
            Peak(position, height, right - left, float(x[start]), float(x[end]), area, 0.0, height / noise)
        )
    return peaks


def find_peaks(
    corrected: ArrayLike,
    x: ArrayLike | None = None,
    *,
    polarity: Polarity = "auto",
    threshold: float = 5.0,
    min_area: float = 0.0,
    uncertainty: ArrayLike | None = None,
) -> list[Peak]:
    """Find and integrate the peaks of one corrected trace. Overlapping peaks are split at the valley.

    Parameters
    ----------
    corrected : array_like, shape (points,)
        NaN marks gaps, which are bridged.
    x : array_like, shape (points,), optional
    polarity : {"auto", "up", "down", "both"}
        "auto" takes the side of the baseline on which the trace has more weight.
    threshold : float
        How many standard deviations of the noise a peak must stand, at the smoothing that suits it.
        It is raised on short traces, whose noise is poorly known: 4.5 times at 16 points.
    min_area : float
        Leave out peaks whose `area_percent` is less. The others' percentages do not change.
    uncertainty : array_like, shape (points,), optional
        The baseline's band, `Correction.uncertainty`. Without it `area_uncertainty` counts the noise alone.

    Returns
    -------
    list of Peak
        In ascending x.
    """
    values = prepare.trace(corrected, "corrected")
    if polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))
    if not threshold > 0:
        raise InputError("threshold must be positive")
    if not 0 <= min_area <= 100:
        raise InputError("the minimum area must be a percentage, from 0 to 100")
    grid = prepare.grid_for(x, len(values))
    y = prepare.to_rows(values[None], grid, None, None, slice(None)).y[0]
    axis = np.interp(np.arange(grid.size), grid.locate(grid.distinct), grid.distinct)
    sign = SIGNS[polarity] if polarity != "auto" else -1 if (y * np.abs(y)).sum() < 0 else 1
    peaks = [
        replace(peak, height=side * peak.height, area=side * peak.area)
        for side in ([sign] if sign else [1, -1])
        for peak in _measure(axis, side * y, threshold, two_sided=not sign)
    ]
    if not peaks:
        return []
    doubts = integrate(
        values, x, [(peak.start, peak.end) for peak in peaks], uncertainty=uncertainty
    ).uncertainty
    peaks = [replace(peak, area_uncertainty=float(doubt)) for peak, doubt in zip(peaks, doubts, strict=True)]
    return [peak for peak in with_percentages(peaks) if peak.area_percent >= min_area]


def with_percentages(peaks: list[Peak]) -> list[Peak]:
    """The peaks in ascending x, each with its share of their areas."""
    total = sum(abs(peak.area) for peak in peaks) or 1.0
    shared = [replace(peak, area_percent=100 * abs(peak.area) / total) for peak in peaks]
    return sorted(shared, key=lambda peak: peak.position)
