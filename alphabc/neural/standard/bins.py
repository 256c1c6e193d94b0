"""Reduce traces of any length and unit to 512 bins, so that cost and behaviour hardly depend on either.

Offset, scale, tilt and one-point spikes are taken out here: the network never sees them.
The portable graph is traced from this code, so it may branch on values or lengths only for a true `np.ndarray`.
"""

from typing import Any, NamedTuple

import numpy as np

from alphabc.core.numerics.resampling import sample, stretch
from alphabc.types import Bools, Floats

BINS = 512


class Bins(NamedTuple):
    """Per-bin statistics, float32 (rows, BINS), of traces scaled to span one unit."""

    mean: Floats
    below: Floats  # from the mean down to the bin's lowest point
    above: Floats  # and up to its highest
    rough: Floats  # mean size of the second differences between points
    cover: Floats  # share of the bin that was measured and not masked

    def turned(self, signs: Floats) -> "Bins":
        """The bins of the same traces times `signs`, (rows, 1)."""
        if isinstance(signs, np.ndarray) and (signs > 0).all():
            return self
        below, above = (
            np.where(signs > 0, self.below, self.above),
            np.where(signs > 0, self.above, self.below),
        )
        return self._replace(mean=self.mean * signs.astype(np.float32), below=below, above=above)

    def pick(self, rows: Bools) -> "Bins":
        return Bins(*(field[rows] for field in self))


class Frame(NamedTuple):
    """The way back to a trace's own units: level + slope * index + scale * binned. Each is (rows, 1)."""

    level: Floats
    slope: Floats
    scale: Floats

    def enter(self, values: Floats, index: Floats) -> Floats:
        return (values - self.level - self.slope * index) / np.where(self.scale != 0, self.scale, 1)


def whole(number: Any) -> Any:
    """As `int`, also for a traced number."""
    return int(number) if isinstance(number, float | int) else number.astype(int)


def at_least(least: int, number: Any) -> Any:
    """As `max`, also for a traced number."""
    return max(least, number) if isinstance(number, float | int) else np.maximum(least, number)


def quantile(values: Floats, share: float) -> Floats:
    """Each row's order statistic, (rows, 1). A SIMD sort is several times quicker than np.quantile."""
    return np.sort(values, axis=1)[:, whole(share * values.shape[1]), None]


def row_mean(values: Floats) -> Floats:
    """(rows, 1). On one row, `ndarray.mean` spends most of its time before it starts."""
    return np.add.reduce(values, axis=1, keepdims=True) / values.shape[1]


def _median(values: Floats) -> Floats:
    # Exactly odd in its argument, so that a trace upside down is binned to the exact opposite.
    ordered, count = np.sort(values, axis=1), values.shape[1]
    return 0.5 * (ordered[:, (count - 1) // 2, None] + ordered[:, count // 2, None])


def second_differences(values: Floats, lag: int = 1) -> Floats:
    """Same shape as `values`; the ends repeat their neighbours."""
    result = np.empty_like(values)
    step = values[:, lag:] - values[:, :-lag]
    np.subtract(step[:, lag:], step[:, :-lag], out=result[:, lag:-lag])
    result[:, :lag], result[:, -lag:] = result[:, lag, None], result[:, -lag - 1, None]
    return result


def _despike(y: Floats, spare_counts: bool) -> None:
    """Replace, in place, each point that stands far outside both of its neighbours."""
    stride = at_least(1, y.shape[1] // 256)
    bends = np.sort(np.abs(y[:, :-2:stride] - 2 * y[:, 1:-1:stride] + y[:, 2::stride]), axis=1)
    limit = 2.5 * bends[:, bends.shape[1] // 2, None]  # four standard deviations of white noise
    if spare_counts:  # spikes are rare: what happens at one point in thirty is the noise of sparse counts
        limit = np.maximum(limit, 1.01 * bends[:, at_least(0, whole(0.97 * bends.shape[1]) - 3), None])

    def tame(middle: Floats, one: Floats, other: Floats) -> None:
        median = np.minimum(np.maximum(middle, np.minimum(one, other)), np.maximum(one, other))
        np.copyto(middle, median, where=np.abs(middle - median) > limit)

    tame(y[:, 1:-1], y[:, :-2], y[:, 2:])
    # Tukey's end-point rule. Each of these views holds two points, one from each end.
    points = y.shape[1]
    ends, second, third = y[:, :: points - 1], y[:, 1 :: points - 3], y[:, 2 :: points - 5]
    tame(ends, second, 3 * second - 2 * third)


def _per_bin(points: int) -> int:
    return -(-points // BINS)


def bin_position(index: Floats, points: int) -> Floats:
    """Where a point lies among the bins, from 0 to BINS."""
    each = _per_bin(points)
    return (index * ((BINS * each - 1) / (points - 1)) + 0.5) / each


def split(values: Floats) -> Floats:
    """Resample (rows, points) to (rows, points in a bin, BINS).

    Bins of unequal counts would turn a steep baseline into noise; interpolation keeps a line a line.
    """
    rows, points = values.shape
    each = _per_bin(points)
    if not isinstance(values, np.ndarray):  # a graph has no quick way to turn so short an axis
        index = np.arange(each, like=values)[:, None] + each * np.arange(BINS)
        return sample(values, index * ((points - 1) / (BINS * each - 1)))
    parts = stretch(values, BINS * each).reshape(rows, BINS, each).transpose(0, 2, 1)
    # NumPy reduces slowly along a short contiguous axis.
    return np.ascontiguousarray(parts) if each < 64 else parts


def _bin_means(parts: Floats) -> Floats:
    return np.add.reduce(parts, axis=1) / parts.shape[1]


def to_bins(y: Floats, valid: Bools | None = None, spare_counts: bool = True) -> tuple[Bins, Frame]:
    """Bin finite rows (rows, points)."""
    points = y.shape[1]
    stride = at_least(1, points // 128)
    sparse = y[:, ::stride]
    lag = sparse.shape[1] // 3
    slope = _median(sparse[:, lag:] - sparse[:, :-lag]) / (lag * stride)
    flat = slope * np.arange(points, dtype=float, like=y)
    np.subtract(y, flat, out=flat)
    level = _median(flat[:, ::stride])
    flat -= level
    reach = np.maximum(flat.max(axis=1, keepdims=True), -flat.min(axis=1, keepdims=True))
    flat /= np.where(reach > 0, reach, 1)
    small = flat.astype(np.float32)
    _despike(small, spare_counts)

    parts = split(small)
    mean = _bin_means(parts)
    span = np.maximum(mean.max(axis=1, keepdims=True) - mean.min(axis=1, keepdims=True), np.float32(1e-30))
    cover = np.ones_like(mean) if valid is None else split(valid.astype(np.float32)).mean(axis=1)
    bins = Bins(
        mean=mean / span,
        below=(mean - parts.min(axis=1)) / span,
        above=(parts.max(axis=1) - mean) / span,
        rough=_bin_means(split(np.abs(second_differences(small)))) / span,
        cover=cover,
    )
    return bins, Frame(level, slope, reach * span)
