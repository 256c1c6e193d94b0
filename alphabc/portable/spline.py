"""The standard model's spline, solved and drawn with ONNX's operators, which have no solver.

The solver is Gaussian elimination in the order of nested dissection. The trace is cut into pieces, each of which
shares three coefficients with a neighbour. What only one piece touches is eliminated, and neighbours are then
joined. Every piece of every row is worked at once, along the last axis, so 131 unknowns take 22 steps.

A piece's equations have a column for each unknown, and a last one for the right-hand side. Its own unknowns come
first, and then its two ends.
"""

from typing import NamedTuple

import numpy as np

from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import BINS, bin_position
from alphabc.neural.standard.features import Array
from alphabc.types import Ints

#: Segments in each of the first pieces, which then have one coefficient of their own.
EACH = 4
PIECES = spline.SEGMENTS // EACH
#: The unknowns at a piece's two ends.
ENDS = 2 * (spline.BANDS - 1)
#: A first piece's coefficients, in the order of its unknowns.
_FIRST = np.array([3, 0, 1, 2, 4, 5, 6])
#: Where the ends of a left and of a right piece lie among the unknowns of the two joined.
_JOINED = np.array([[3, 4, 5, 0, 1, 2], [0, 1, 2, 6, 7, 8]])
#: With the bits of their numbers reversed, the left pieces of all pairs come first, at every level.
_ORDER = np.arange(PIECES).reshape([2] * (PIECES.bit_length() - 1)).T.ravel()


def _first_pieces(weights: Array, target: Array) -> tuple[Array, Array]:
    """The equations of the pieces' own unknowns, and of their ends."""
    bins, size = BINS // PIECES, len(_FIRST)
    starts = (0, bins), (BINS, EACH), (BINS + spline.SEGMENTS, EACH)
    terms = np.vstack(
        [start + np.arange(count)[:, None] + count * np.arange(PIECES) for start, count in starts]
    )
    design = spline.design().toarray()[np.ix_(terms[:, 0], _FIRST)]
    # The diagonal is raised as in `spline.factorise`. Equal products are worked out once.
    products = np.einsum("ti,tj->ijt", design, design) * (1 + 1e-14 * np.eye(size))[..., None]
    distinct, which = np.unique(products.reshape(size * size, -1), axis=0, return_inverse=True)
    which = np.column_stack([which.reshape(size, size), len(distinct) + np.arange(size)])
    ridge = np.zeros((len(distinct), 1))
    ridge[which.diagonal(), 0] = 1e-10 * np.array([1] + [0.5] * ENDS)  # the ends get the rest from neighbours

    given = weights.T[terms[:, _ORDER]].astype(float).reshape(len(terms), -1)
    wanted = target.T[terms[:bins, _ORDER]].astype(float).reshape(bins, -1)
    entries = np.concatenate([distinct @ given + ridge, design[:bins].T @ (given[:bins] * wanted)])
    return entries[which[:1]], entries[which[1:, 1:]]


def _picked(entries: Array, which: Ints) -> Array:
    """With zeros where `which` is negative."""
    return entries[which] * (which >= 0)[..., None].astype(float)


def _joined(pieces: Array) -> tuple[Array, Array]:
    """As `_first_pieces`, for pairs of pieces of which only the ends are left."""
    own, size, count = ENDS // 2, ENDS + ENDS // 2, 2 * ENDS * (ENDS + 1)
    entries, numbers = pieces.reshape(count, -1), np.arange(count).reshape(ENDS, ENDS + 1, 2)
    sources = np.full((2, size, size + 1), -1)
    for side, places in enumerate(_JOINED):
        sources[side][np.ix_(places, [*places, size])] = numbers[..., side]
    one, other = sources.max(axis=0), sources.min(axis=0)  # only the shared unknowns have terms from both
    return entries[one[:own]] + _picked(entries, other[:own]), _picked(entries, one[own:, own:])


def _solved(own: Array, ends: Array, pieces: int) -> Array:
    """The unknowns of pieces that lie end to end, (unknowns, pieces * rows)."""
    pivots = []
    for remaining in reversed(range(own.shape[0])):
        row = own[0, 1:]
        pivots.append(row / own[0, 0])
        if remaining:
            own = own[1:, 1:] - row[:remaining, None] * pivots[-1]
        if ends is not None:
            ends = ends - row[remaining:-1, None] * pivots[-1][remaining:]
    if ends is None:
        known = pivots.pop()
    elif pieces == 1:
        known = _solved(ends, None, 1)
    else:
        known = _solved(*_joined(ends), pieces // 2)[_JOINED.T].reshape(ENDS, -1)
    for pivot in reversed(pivots):
        known = np.concatenate([pivot[-1:] - (pivot[:-1] * known).sum(axis=0, keepdims=True), known])
    return known


def fit(weights: Array, target: Array) -> Array:
    """As `spline.fit`."""
    unknowns = _solved(*_first_pieces(weights, target), PIECES).reshape(len(_FIRST) * PIECES, -1)
    piece = np.minimum(np.arange(spline.COEFFICIENTS) // EACH, PIECES - 1)
    place = np.argsort(_FIRST)[np.arange(spline.COEFFICIENTS) - EACH * piece]
    return unknowns[place * PIECES + np.argsort(_ORDER)[piece]].T


class Basis(NamedTuple):
    """The B-splines' values at even steps, in blocks so short that each needs few coefficients."""

    coefficients: Array  # (PIECES, needed) their numbers
    values: Array  # (PIECES, needed, points in a block)
    points: Array

    @classmethod
    def of(cls, points: Array) -> "Basis":
        each, needed = -(-points // PIECES), np.arange(EACH + spline.BANDS)
        index = np.minimum(np.arange(PIECES * each, like=points), points - 1).reshape(PIECES, 1, each)
        place = bin_position(index, points) * (spline.SEGMENTS / BINS)
        numbers = place[:, :, :1].astype(int) + needed[:, None]
        distance = abs(place - (numbers - 1.0))  # from the B-spline's centre
        outer, inner = np.maximum(2 - distance, 0), np.maximum(1 - distance, 0)
        values = (outer * outer * outer - 4 * inner * inner * inner) / 6
        return cls(np.minimum(numbers[..., 0], spline.COEFFICIENTS - 1), values, points)

    def curves(self, coefficients: Array) -> Array:
        """(rows, points), in the precision of the coefficients."""
        blocks = coefficients.T[self.coefficients].transpose(0, 2, 1) @ self.values.astype(coefficients.dtype)
        return blocks.transpose(1, 0, 2).reshape(coefficients.shape[0], -1)[:, : self.points]


def index_line(points: Array) -> Array:
    """As `spline.index_line`."""
    first, second = bin_position(np.arange(2), points)
    return ((np.arange(spline.COEFFICIENTS) - 1) * (BINS / spline.SEGMENTS) - first) / (second - first)


def at_bins(coefficients: Array) -> Array:
    """As `spline.at_bins`."""
    values = spline.bin_basis().toarray()[: BINS // PIECES, : len(_FIRST)].T
    numbers = EACH * np.arange(PIECES)[:, None] + np.arange(len(_FIRST))
    return (coefficients[:, numbers].reshape(-1, len(_FIRST)) @ values).astype(np.float32).reshape(-1, BINS)
