"""Linear algebra on rows. Products are taken with `einsum`, since BLAS would start threads of its own."""

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.types import Bools, Floats

#: A map has a few. Peaks that move from run to run need many.
MOST_COMPONENTS = 64
#: The search for them carries so many more, and takes this many steps.
SPARE, STEPS = 8, 3
#: A component is real if it is this many times what noise alone could make.
ABOVE_NOISE = 1.2


def times(left: Floats, right: Floats) -> Floats:
    return np.einsum("ik,kj->ij", left, right)


def inner(left: Floats, right: Floats) -> Floats:
    """Each row of one with each row of the other."""
    return np.einsum("ik,jk->ij", left, right)


def lengths(rows: Floats) -> Floats:
    """Euclidean, and safe for values whose squares would overflow."""
    scale = np.abs(rows).max(axis=1, initial=0)
    unit = rows / np.where(scale > 0, scale, 1)[:, None]
    return scale * np.sqrt(np.einsum("ij,ij->i", unit, unit))


def running_median(rows: Floats, width: int) -> Floats:
    from scipy.ndimage import median_filter

    reach = width // 2
    padded = np.pad(rows, ((0, 0), (reach, reach)), "reflect")
    # As one long row, for which SciPy has a much faster method.
    return median_filter(padded.ravel(), width).reshape(padded.shape)[:, reach:-reach] if len(rows) else rows


def orthonormal(rows: Floats, used: Bools | bool = True) -> Floats:
    """Combinations of `rows` that are orthonormal over the points `used`. Those that add nothing are dropped."""
    found = np.empty((0, rows.shape[1]))
    for row in rows:
        length = np.sqrt((row**2 * used).sum())
        for _ in range(2):  # once leaves rounding behind
            row = row - times(inner(row[None] * used, found), found)[0]
        if (rest := np.sqrt((row**2 * used).sum())) > 1e-9 * length:
            found = np.vstack([found, row / rest])
    return found


def principal_components(rows: Floats) -> Floats:
    """Those that stand above the noise, (components, points), by subspace iteration. Rows are not centred."""
    (count, points), most = rows.shape, MOST_COMPONENTS + SPARE
    found = orthonormal(rows if count <= most else np.random.default_rng(0).normal(size=(most, points)))
    for _ in range(0 if count <= most else STEPS):
        found = orthonormal(times(inner(found, rows), rows))
    scores = inner(found, rows)
    energies, turns = np.linalg.eigh(inner(scores, scores))
    energies, found = energies[::-1].clip(0), times(turns.T[::-1], found)
    # Each is tested against the noise that those after it hold.
    number = np.arange(1, len(found) + 1)
    after = np.maximum((rows**2).sum() - energies.cumsum(), 0)
    variance = after / np.maximum((count - number) * (points - number), 1)
    noise = np.maximum(variance, np.median(white_noise(rows)) ** 2) * (count**0.5 + points**0.5) ** 2
    is_real = energies > np.maximum(ABOVE_NOISE**2 * noise, 1e-12 * energies.sum())
    return found[: min(MOST_COMPONENTS, np.flatnonzero(is_real).max(initial=0) + 1)]
