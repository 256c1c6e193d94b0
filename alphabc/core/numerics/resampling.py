"""Change the length of evenly spaced rows. First and last points keep their places."""

import math

import numpy as np

from alphabc.types import Floats, Ints

#: Points interpolated at once, so that the temporaries of a very long trace stay in the cache.
BLOCK = 2**15


def sample(rows: Floats, place: Floats) -> Floats:
    """Linear interpolation of (rows, points) at fractional indices."""
    left = np.minimum(place.astype(np.intp), rows.shape[1] - 2)
    start = rows.take(left, axis=1)
    return start + (rows.take(left + 1, axis=1) - start) * (place - left).astype(rows.dtype, copy=False)


def stretch(rows: Floats, points: int) -> Floats:
    last = rows.shape[1] - 1
    if points == last + 1:
        return rows
    if points <= BLOCK:
        return sample(rows, np.linspace(0, last, points))
    stretched = np.empty((len(rows), points), rows.dtype)
    for start in range(0, points, BLOCK):
        index = np.arange(start, min(points, start + BLOCK), dtype=float)
        stretched[:, start : start + BLOCK] = sample(rows, index * last / (points - 1))
    return stretched


def shrink(rows: Floats, points: int) -> Floats:
    """As `stretch`, but each new point averages the old ones around it, so noise falls and no peak is skipped."""
    return stretch(rows, points) if points >= rows.shape[1] else window_means(rows, points)


def window_means(rows: Floats, points: int) -> Floats:
    """For fewer points than the rows have."""
    count, old = rows.shape
    centres = np.linspace(0.5, old - 0.5, points)
    # Windows narrow to stay centred at the ends, where a one-sided mean would be biased by any slope.
    reach = np.minimum(0.5 * (old - 1) / (points - 1), np.minimum(centres, old - centres))
    totals = np.zeros_like(rows, float, "C", shape=(count, old + 1))
    np.cumsum(rows, axis=1, out=totals[:, 1:])
    return (sample(totals, centres + reach) - sample(totals, centres - reach)) / (2 * reach)


def outline(y: Floats, most: int) -> Ints:
    """Indices of about `most` points that draw like all of `y`: the lowest and highest of each stretch."""
    if len(y) <= most:
        return np.arange(len(y))
    size = math.ceil(2 * len(y) / most)
    blocks = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    gaps, starts = np.isnan(blocks), np.arange(0, len(y), size)
    low, high = np.where(gaps, np.inf, blocks).argmin(axis=1), np.where(gaps, -np.inf, blocks).argmax(axis=1)
    return np.unique(np.concatenate([[0, len(y) - 1], starts + low, starts + high]))
