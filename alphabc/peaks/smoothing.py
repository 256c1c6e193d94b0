"""Smoothing and following a curve, to find tops and valleys. Areas are always those of the readings themselves."""

from functools import cache

import numpy as np
from scipy import ndimage

from alphabc.types import Floats

#: A smoothing narrower than this, in points, is none.
LEAST_SIGMA = 0.7
#: Up to this many products, one convolution is quicker than SciPy's three running sums.
MOST_PRODUCTS = 150_000
#: A wider smoothing is done on the means of blocks of points, so that all the wide ones cost as much as one.
WIDEST_SIGMA = 256


@cache
def _kernel(radius: int) -> Floats:
    box = np.full(2 * radius + 1, 1 / (2 * radius + 1))
    return np.convolve(np.convolve(box, box), box)


def smoothed(y: Floats, sigma: float) -> Floats:
    """Three box filters: nearly a Gaussian, at a cost that does not grow with its width."""
    if sigma < LEAST_SIGMA:
        return y
    radius = round(sigma)
    margin = 3 * radius
    if margin < len(y) < MOST_PRODUCTS / (2 * margin):
        mirrored = np.concatenate([y[margin - 1 :: -1], y, y[: -margin - 1 : -1]])
        return np.correlate(mirrored, _kernel(radius))
    for _ in range(3):
        y = ndimage.uniform_filter1d(y, 2 * radius + 1, mode="reflect")
    return y


def block_length(sigma: int) -> int:
    return max(1, sigma // WIDEST_SIGMA)


def smoothed_blocks(y: Floats, sigma: int) -> Floats:
    """`smoothed`, with one point for each block of `block_length`."""
    if (block := block_length(sigma)) > 1:
        y = y[: len(y) // block * block].reshape(-1, block).mean(axis=1)
    return smoothed(y, sigma / block)


def smoothing_gain(sigma: float) -> float:
    """What `smoothed` leaves of white noise."""
    return 1.0 if sigma < LEAST_SIGMA else (0.55 / (2 * round(sigma) + 1)) ** 0.5


def guide(y: Floats, first: int, last: int, sigma: float) -> Floats:
    """The points from `first` to `last`, smoothed with their neighbours."""
    if sigma < LEAST_SIGMA:
        return y[first : last + 1]
    margin = 3 * round(sigma)
    low = max(0, first - margin)
    return smoothed(y[low : last + margin + 1], sigma)[first - low : last - low + 1]


def run_round(y: Floats, top: int, level: float) -> tuple[int, int]:
    """The start and stop of the points round `top` that are at `level` or above."""
    lower = np.concatenate([[True], y < level, [True]])
    return top + 1 - int(lower[top + 1 :: -1].argmax()), top + int(lower[top + 1 :].argmax())


def reach(side: Floats, level: float) -> float:
    """How far along `side`, which starts at the top, it first falls to `level`."""
    first = int((side <= level).argmax())
    if not first:
        return 0.0 if side[0] <= level else len(side) - 1.0
    above, below = side[first - 1 : first + 1].tolist()
    return first - (level - below) / (above - below)
