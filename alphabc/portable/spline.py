"""The standard model's spline, solved and drawn with ONNX's operators, which have no solver.

This is Gaussian elimination in the order of nested dissection. The trace is cut into pieces that share three
coefficients with each neighbour; what only one piece touches is eliminated, and then neighbours are joined.
Every piece of every row is worked at once, so 131 unknowns take 22 steps.
"""

from typing import Any

import numpy as np

from alphabc.neural.standard import spline
from alphabc.neural.standard.bins import BINS
from alphabc.neural.standard.features import Array
from alphabc.portable.tracing.arrays import traced

#: Segments in each of the first pieces, whose middle coefficient is then their own.
EACH = 4
PIECES = spline.SEGMENTS // EACH
SHARED = spline.BANDS - 1
#: A piece's equations and unknowns are held with those to be eliminated first, then its left and right ends.
_FIRST_ORDER = [3, 0, 1, 2, 4, 5, 6]
_LEFT_ORDER, _RIGHT_ORDER = [3, 4, 5, 0, 1, 2], [0, 1, 2, 6, 7, 8]


def _first_pieces(weights: Array, target: Array) -> Array:
    """Normal equations (7, 8, PIECES * rows), the last column being their right-hand side."""

    def by_piece(terms: Array) -> Array:
        return terms.T.reshape(PIECES, terms.shape[1] // PIECES, -1).transpose(1, 0, 2)

    weights, bins = weights.astype(float), BINS // PIECES
    starts = 0, BINS, BINS + spline.SEGMENTS
    terms = [weights[:, start:end] for start, end in zip(starts, (*starts[1:], spline.TERMS), strict=True)]
    terms = [part.reshape(-1, size) for part, size in zip(terms, np.diff([*starts, spline.TERMS]), strict=True)]
    given: Array = np.concatenate([by_piece(part) for part in (*terms, terms[0] * target)])

    own = np.concatenate([start + np.arange(count) for start, count in zip(starts, (bins, EACH, EACH), strict=True)])
    design, size = spline.design().toarray()[np.ix_(own, _FIRST_ORDER)], len(_FIRST_ORDER)
    # As in `spline.factorise`, the diagonal is raised to stay positive where stiffness dwarfs the weights.
    shares = np.zeros((size, size + 1, len(own) + bins))
    shares[:, :size, : len(own)] = np.einsum("ti,tj->ijt", design, design) * (1 + 1e-14 * np.eye(size)[..., None])
    shares[:, size, len(own) :] = design[:bins].T
    equations = shares.reshape(size * (size + 1), -1) @ given.reshape(len(own) + bins, -1)
    return equations.reshape(size, size + 1, -1) + 1e-10 * np.eye(size, size + 1)[..., None]


def _joined(pieces: Array, count: int) -> Array:
    """From (6, 7, count * rows) to (9, 10, count / 2 * rows)."""
    size, joined = 2 * SHARED, 3 * SHARED
    pairs = pieces.reshape(size * (size + 1), count // 2, 2, -1).transpose(2, 0, 1, 3)
    halves = []
    for half, order in zip(pairs, (_LEFT_ORDER, _RIGHT_ORDER), strict=True):
        entries = half.reshape(size * (size + 1), -1)
        source = np.full((joined, joined + 1), -1)
        source[np.ix_(order, [*order, joined])] = np.arange(size * (size + 1)).reshape(size, -1)
        halves.append(np.concatenate([entries, 0 * entries[:1]]).take(source, 0))
    return halves[0] + halves[1]


def _eliminated(equations: Array, unknowns: int) -> tuple[Array, list[Array]]:
    """What is left without the first unknowns, and the equations that give those from the rest."""
    pivots = []
    for _ in range(unknowns):
        pivots.append(equations[0, 1:] / equations[0, 0])
        equations = equations[1:, 1:] - equations[1:, :1] * pivots[-1]
    return equations, pivots


def _substituted(pivots: list[Array], known: Array) -> Array:
    for pivot in reversed(pivots):
        found = pivot if known is None else pivot[-1:] - (pivot[:-1] * known).sum(axis=0, keepdims=True)
        known = found if known is None else np.concatenate([found, known])
    return known


def _solved(equations: Array, count: int) -> Array:
    """The unknowns of `count` pieces in a row, (unknowns, count * rows)."""
    size = equations.shape[0]
    if count == 1:
        return _substituted(_eliminated(equations, size)[1], None)
    ends, pivots = _eliminated(equations, size - 2 * SHARED)
    of_pairs = _solved(_joined(ends, count), count // 2).reshape(3 * SHARED, count // 2, -1)
    of_ends = of_pairs[np.array([_LEFT_ORDER, _RIGHT_ORDER])].transpose(1, 2, 0, 3)
    return _substituted(pivots, of_ends.reshape(2 * SHARED, -1))


def fit(weights: Array, target: Array) -> Array:
    """As `spline.fit`."""
    unknowns = _solved(_first_pieces(weights, target), PIECES).reshape(len(_FIRST_ORDER) * PIECES, -1)
    piece = np.minimum(np.arange(spline.COEFFICIENTS) // EACH, PIECES - 1)
    place = np.argsort(_FIRST_ORDER)[np.arange(spline.COEFFICIENTS) - EACH * piece]
    return unknowns[place * PIECES + piece].T


def _windows(coefficients: Array) -> Array:
    """Each segment's four coefficients, (4, SEGMENTS * rows)."""
    places = np.arange(spline.BANDS)[:, None] + np.arange(spline.SEGMENTS)
    return coefficients.T[places].reshape(spline.BANDS, -1)


def at_bins(coefficients: Array) -> Array:
    """As `spline.at_bins`."""
    each = BINS // spline.SEGMENTS
    values = (spline.bin_basis().toarray()[:each, : spline.BANDS] @ _windows(coefficients)).astype(np.float32)
    return values.reshape(each, spline.SEGMENTS, -1).transpose(1, 0, 2).reshape(BINS, -1).T


def at(coefficients: Array, position: Any) -> Array:
    """The curves at positions counted in bins, (rows, positions), in the precision of the coefficients."""
    place, dtype = position * (spline.SEGMENTS / BINS), coefficients.dtype
    segment = place.astype(int).clip(0, spline.SEGMENTS - 1)
    u = (place - segment).astype(dtype)[:, None]
    powers = traced(spline.POWERS.T, dtype) @ _windows(coefficients)
    a, b, c, d = (power[segment] for power in powers.reshape(spline.BANDS, spline.SEGMENTS, -1))
    return (((d * u + c) * u + b) * u + a).T
