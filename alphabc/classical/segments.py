"""Baselines drawn region by region: a polynomial under each stretch of signal."""

import numpy as np
from scipy import ndimage

from alphabc.types import Bools, Floats, Ints

#: Neighbours, of all regions together, that are fitted at once. It bounds the memory on a long, noisy trace.
MOST_NEIGHBOURS = 2**18


def runs(flags: Bools) -> Ints:
    """The start and the end (exclusive) of each run of True, (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _under_regions(y: Floats, signal: Bools, order: int, neighbours: int) -> Floats:
    """One trace with each region replaced by a polynomial through the free points on either side."""
    free, (starts, ends) = np.flatnonzero(~signal), runs(signal).T
    if not len(free):
        return np.linspace(y[0], y[-1], len(y))
    centres, reach = (starts + ends - 1) / 2, (ends - starts) / 2 + neighbours
    at_an_end = (starts == 0) | (ends == len(y))
    coefficients, size = np.empty((len(starts), order + 1)), max(1, MOST_NEIGHBOURS // (2 * neighbours))
    for first in range(0, len(starts), size):
        some = slice(first, first + size)
        picks = np.searchsorted(free, starts[some])[:, None] + np.arange(-neighbours, neighbours)
        points = free[picks.clip(0, len(free) - 1)]  # (regions, 2 * neighbours)
        places = (points - centres[some, None]) / reach[some, None]
        powers = np.polynomial.polynomial.polyvander(places, order)
        powers[(picks < 0) | (picks >= len(free))] = 0
        # With neighbours on one side only, there are too few to carry a slope across the region.
        powers[at_an_end[some], :, 1:] = 0
        coefficients[some] = (np.linalg.pinv(powers) @ y[points][..., None])[..., 0]
    inside, region = np.flatnonzero(signal), np.repeat(np.arange(len(starts)), ends - starts)
    filled = y.copy()
    filled[inside] = np.polynomial.polynomial.polyval(
        (inside - centres[region]) / reach[region], coefficients[region].T, tensor=False
    )
    return filled


def segmented_baseline(y: Floats, signal: Bools, order: int, neighbours: int) -> Floats:
    """The papers define a baseline only under the signal; elsewhere it is the smoothed trace."""
    filled = np.array([_under_regions(*row, order, neighbours) for row in zip(y, signal, strict=True)])
    return np.where(signal, filled, ndimage.uniform_filter1d(filled, 2 * neighbours + 1, mode="nearest"))
