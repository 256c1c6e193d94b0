"""The weighted, penalised cubic spline fit that draws the standard model's baselines.

It minimises  sum(weight * (target - curve)**2) + sum(stiffness * differences(coefficients)**2),
with second and third differences, as in the P-splines of Eilers and Marx.
"""

from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse
from scipy.linalg import lapack

from alphabc.neural.standard.bins import BINS, bin_position
from alphabc.types import Floats

SEGMENTS = 128
COEFFICIENTS = SEGMENTS + 3
BANDS = 4
#: Rows of `design()`: the bins, then the second differences, then the third.
TERMS = BINS + 2 * SEGMENTS
#: The most points for which the basis is kept between calls.
LONGEST_BASIS = 2**17
#: From a segment's four coefficients to its polynomial's, constant first.
_POWERS = np.array([[1, -3, 3, -1], [4, 0, -6, 3], [1, 3, 3, -3], [0, 0, 0, 1]]) / 6


def basis(position: Floats) -> sparse.csr_array:
    """The B-splines' values, (positions, COEFFICIENTS), at positions counted in bins."""
    place = position * (SEGMENTS / BINS)
    first = np.clip(place.astype(np.int32), 0, SEGMENTS - 1)
    u = place - first
    square, rest = u * u, 1 - u
    values = np.empty((len(u), 4))
    values[:, 0] = rest * rest * rest / 6
    values[:, 1] = square * (0.5 * u - 1) + 2 / 3
    values[:, 3] = square * u / 6
    values[:, 2] = 1 - values[:, 0] - values[:, 1] - values[:, 3]
    columns = first[:, None] + np.arange(4, dtype=np.int32)
    starts = np.arange(0, 4 * len(u) + 1, 4, dtype=np.int32)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(u), COEFFICIENTS))


@cache
def bin_basis() -> sparse.csr_array:
    return basis(np.arange(BINS) + 0.5)


@cache
def _bin_basis_transposed() -> sparse.csr_array:
    return sparse.csr_array(bin_basis().T)


@cache
def design() -> sparse.csr_array:
    """Every squared term of the objective as a row, (TERMS, COEFFICIENTS)."""
    identity = np.eye(COEFFICIENTS)
    second = np.diff(identity, 2, axis=0)[:SEGMENTS]  # at the start of each segment
    return sparse.csr_array(np.vstack([bin_basis().toarray(), second, np.diff(identity, 3, axis=0)]))


@cache
def band_map() -> sparse.csr_array:
    """From the terms' weights to the normal matrix's lower bands, (COEFFICIENTS * BANDS, TERMS)."""
    rows = design().toarray()
    padded = np.pad(rows, ((0, 0), (0, BANDS)))
    products = np.stack([rows * padded[:, band : band + COEFFICIENTS] for band in range(BANDS)], axis=2)
    return sparse.csr_array(products.reshape(TERMS, -1).T)


def factorise(weights: Floats) -> Floats:
    """Cholesky factors for term weights (rows, TERMS). All rows make one banded matrix, so one LAPACK call."""
    bands = np.ascontiguousarray((band_map() @ np.ascontiguousarray(weights.T, float)).T).reshape(-1, BANDS)
    # Keeps the matrix positive definite in floating point when stiffness dwarfs the weights.
    bands[:, 0] = bands[:, 0] * (1 + 1e-14) + 1e-10
    factor, failed = lapack.dpbtrf(bands.T, lower=1, overwrite_ab=1)
    if failed:
        raise np.linalg.LinAlgError("the spline's normal matrix is not positive definite")
    return factor


def solve(factor: Floats, right: Floats) -> Floats:
    """Solve for right-hand sides (rows, COEFFICIENTS), with a factor for each row or one for all."""
    return lapack.dpbtrs(factor, right.reshape(-1, factor.shape[1]).T, lower=1)[0].T.reshape(right.shape)


def project(values: Floats) -> Floats:
    """Right-hand sides (rows, COEFFICIENTS) from weighted targets (rows, BINS)."""
    return (_bin_basis_transposed() @ np.ascontiguousarray(values.T, float)).T


def at_bins(coefficients: Floats, dtype: DTypeLike = np.float32) -> Floats:
    """The curves at the bins' centres, (rows, BINS)."""
    return np.ascontiguousarray((bin_basis() @ coefficients.T).T, dtype)


def fit(weights: Floats, target: Floats) -> Floats:
    """Coefficients (rows, COEFFICIENTS) for term weights (rows, TERMS) and targets (rows, BINS)."""
    # The product is taken in float64: rounding it would undo the balance between the two sides.
    return solve(factorise(weights), project(np.multiply(weights[:, :BINS], target, dtype=float)))


def _pooled(position: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Anchors within two segments of each other, as one: the slope between them would swing the curve."""
    starts = [0]
    for number, place in enumerate(position):
        if place - position[starts[-1]] > 2 * BINS / SEGMENTS:
            starts.append(number)
    counts = np.diff(starts, append=len(position))
    return np.add.reduceat(position, starts) / counts, np.add.reduceat(values, starts) / counts


def fit_through(weights: Floats, target: Floats, position: Floats, values: Floats) -> Floats:
    """As `fit`, constrained to take `values` (rows, anchors; NaN for none) at `position`, ascending."""
    coefficients = fit(weights, target)
    for row, heights in enumerate(values):
        given = np.isfinite(heights)
        if given.any():
            places, wanted = _pooled(position[given], heights[given])
            rows = basis(places).toarray()
            response = solve(factorise(weights[row : row + 1]), rows)  # to a unit pull at each anchor
            coupling = rows @ response.T
            # The ridge keeps the system sound where anchors are as dense as the knots.
            coupling[np.diag_indices_from(coupling)] += 1e-4 * coupling.diagonal().min()
            coefficients[row] += np.linalg.solve(coupling, wanted - rows @ coefficients[row]) @ response
    return coefficients


@lru_cache(maxsize=8)
def _point_basis(points: int) -> sparse.csr_array:
    return basis(bin_position(np.arange(points, dtype=float), points))


@lru_cache(maxsize=8)
def index_line(points: int) -> Floats:
    """The coefficients of the straight line that takes each point's index."""
    first, last = bin_position(np.array([0.0, points - 1]), points)
    return ((np.arange(COEFFICIENTS) - 1) * (BINS / SEGMENTS) - first) * ((points - 1) / (last - first))


def _by_segment(coefficients: Floats, points: int) -> Floats:
    """Each segment's cubic by Horner's rule, for traces whose basis would be too large to keep."""
    first, last = bin_position(np.array([0.0, points - 1]), points) * (SEGMENTS / BINS)
    step, curves = (last - first) / (points - 1), np.empty((len(coefficients), points))
    edges = np.ceil((np.arange(SEGMENTS + 1) - first) / step).clip(0, points).astype(int)
    for segment, (start, end) in enumerate(pairwise(edges)):
        u = np.arange(start, end, dtype=float) * step + (first - segment)
        a, b, c, d = (coefficients[:, segment : segment + 4] @ _POWERS).T[..., None]
        curves[:, start:end] = ((d * u + c) * u + b) * u + a
    return curves


def at_points(coefficients: Floats, points: int) -> Floats:
    """The curves on the trace's own grid, (rows, points)."""
    if points > LONGEST_BASIS:
        return _by_segment(coefficients, points)
    return np.ascontiguousarray((_point_basis(points) @ np.ascontiguousarray(coefficients.T)).T)
