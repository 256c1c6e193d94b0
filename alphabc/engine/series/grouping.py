"""Which traces are alike, judged by their bands.

Like traces must all be treated in one way, or the difference passes for a change in the sample. So a set is split
only where it plainly falls apart: two traces are in one group if any chain of similar traces joins them, as the steps
of a reaction join its start to its end.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.core.numerics.resampling import shrink
from alphabc.engine.series.algebra import inner, lengths, running_median, times
from alphabc.types import Bools, Floats, Ints

#: The group of a trace that is in none.
ALONE = -1
#: Bands are what lies between these widths, as shares of the trace. Peaks may shift by about the first.
FINEST, WIDEST = 0.01, 0.08
#: Traces are averaged down to the first number of points, and their bands kept at the second.
BINS, BAND_POINTS = 256, 64
#: Two traces are similar if their bands correlate by more than this, and their sizes are within this factor.
SIMILAR, SIZES = 0.6, 30
#: Bands under this many times what the noise would make are too faint to judge by.
FAINT = 3
#: A faint trace with this many times the usual noise is nothing but noise.
NOISY = 10
#: Smaller groups than the largest so many are corrected alone, which bounds the time and the memory.
MOST_GROUPS = 16


@lru_cache(maxsize=4)
def _band_pass(bins: int) -> Floats:
    """(bins, BAND_POINTS). It passes nothing of a straight line, even at the ends."""
    from scipy.ndimage import gaussian_filter1d

    rows = np.pad(np.eye(bins), ((0, 0), (bins - 1, bins - 1)), "reflect", reflect_type="odd")
    rows = gaussian_filter1d(rows, FINEST * bins)
    for _ in range(2):  # once would leave a parabola in
        rows = rows - gaussian_filter1d(rows, WIDEST * bins)
    return shrink(rows[:, bins - 1 : 2 * bins - 1], BAND_POINTS)


class Bands(NamedTuple):
    shapes: (
        Floats  # (rows, BAND_POINTS) of unit length: square roots, so that the tallest band does not decide
    )
    sizes: Floats  # (rows,)
    noise: Floats  # (rows,): the size that noise alone would have

    @classmethod
    def of(cls, y: Floats) -> "Bands":
        y, bins = y - y[:, :1], min(BINS, y.shape[1])
        bands = times(shrink(running_median(y, 5), bins), _band_pass(bins))  # a spike makes no trace unlike
        sizes = lengths(bands)
        roots = np.sign(bands) * np.sqrt(np.abs(bands))
        shapes = roots / np.where(sizes > 0, lengths(roots), 1)[:, None]
        noise = white_noise(shrink(y, bins))[:, 0] * np.sqrt((_band_pass(bins) ** 2).sum())
        return cls(shapes.astype(np.float32), sizes, noise)

    @property
    def faint(self) -> Bools:
        return self.sizes <= FAINT * self.noise


def _similarity(one: Bands, shapes: Floats, sizes: Floats) -> Floats:
    """Of each of `one` to each of the others; 0 where their sizes are far apart."""
    comparable = (one.sizes[:, None] < SIZES * sizes) & (sizes < SIZES * one.sizes[:, None])
    return inner(one.shapes, shapes) * comparable


class Groups(NamedTuple):
    """Sorts any trace into a group, by the most similar of those that the groups were found in."""

    shapes: Floats  # (members, BAND_POINTS)
    sizes: Floats  # (members,)
    numbers: Ints  # (members,): their groups, from 0 for the largest
    noise: float  # the usual one

    @classmethod
    def among(cls, bands: Bands) -> "Groups":
        from scipy.sparse.csgraph import connected_components

        clear = Bands._make(field[~bands.faint] for field in bands)
        labels = connected_components(_similarity(clear, clear.shapes, clear.sizes) > SIMILAR)[1]
        counts = np.bincount(labels)
        largest = np.argsort(-counts, kind="stable")[:MOST_GROUPS]
        largest = largest[counts[largest] > 1]
        ranks = np.full(len(counts), ALONE)
        ranks[largest] = np.arange(len(largest))
        members = ranks[labels] != ALONE
        noise = float(np.quantile(bands.noise, 0.5, method="lower")) if len(bands.noise) else 0.0
        return cls(clear.shapes[members], clear.sizes[members], ranks[labels][members], noise)

    def of(self, bands: Bands) -> Ints:
        """Faint traces, such as a map's empty pixels, go with the largest group."""
        numbers = np.full(len(bands.sizes), ALONE)
        if len(self.numbers):
            similarity = _similarity(bands, self.shapes, self.sizes)
            numbers = np.where(
                similarity.max(axis=1) > SIMILAR, self.numbers[similarity.argmax(axis=1)], ALONE
            )
        return np.where(bands.faint, np.where(bands.noise > NOISY * self.noise, ALONE, 0), numbers)
