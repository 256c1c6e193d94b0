"""Salient space detection: Jia, Sun, Yang and Wang (2018), equations 1 to 8."""

import numpy as np
from scipy import ndimage

from alphabc.types import Bools, Floats

SMALLEST_SCALE = 3


def salience(y: Floats, scale: int) -> Floats:
    """Equations 1 and 2, for the points at least `scale` from both ends. A negative spectrum is passed as -y."""
    return y[:, scale:-scale] - 0.5 * (y[:, : -2 * scale] + y[:, 2 * scale :])


def _noise_free_regions(y: Floats, scales: range) -> Bools:
    """Equation 3: a region lies around each maximum of the salient space, as wide as its scale."""
    space = np.array([np.pad(salience(y, scale), ((0, 0), (scale, scale))) for scale in scales])
    best = space.max(axis=0)
    # The first scale to come within 1% of the best, by which the paper defines a signal's breadth.
    level = (space >= 0.99 * best).argmax(axis=0)
    centres = (best == ndimage.maximum_filter1d(best, 3)) & (best > 0.01 * best.max(axis=1, keepdims=True))
    regions = np.zeros(y.shape, bool)
    for number, scale in enumerate(scales):
        regions |= ndimage.maximum_filter1d(centres & (level == number), 2 * scale + 1)
    return regions


def ssd_regions(y: Floats, max_scale: int, scale_step: int, k: float, d: int, noise_free: bool) -> Bools:
    """Flag the signal regions of each row. With d = 0, equation 5 becomes equation 6."""
    scales = range(SMALLEST_SCALE, max(SMALLEST_SCALE, min(max_scale, y.shape[1] // 2 - 2)) + 1, scale_step)
    if noise_free:
        return _noise_free_regions(y, scales)
    candidates = np.zeros(y.shape, bool)
    for scale in scales:
        salient = salience(y, scale)
        noise = np.abs(np.diff(salient)).mean(axis=1, keepdims=True)  # equation 4
        local = ndimage.uniform_filter1d(salient, 2 * d + 1) if d else salient
        candidates[:, scale:-scale] |= (salient > k * noise) & (local > noise)  # equation 5
    # Equations 7 and 8 extend each group of candidates by r_T at both ends.
    return ndimage.maximum_filter1d(candidates, 2 * 3 * scale_step + 1)
