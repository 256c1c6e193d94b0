"""How wide a trace's peaks are, judged before its baseline is known."""

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.core.numerics.resampling import shrink
from alphabc.neural.standard.envelope import lower_envelope
from alphabc.types import Floats

MOST_POINTS = 2048
#: The width, as a share of the trace, given to a trace with no peaks.
BLANK = 0.02


def _typical_width(excess: Floats, floor: float) -> float:
    # A peak's area over its height is its width; half the total rise and fall is the sum of a group's heights.
    above = np.maximum(excess - floor, 0)
    starts = np.flatnonzero(np.diff(above > 0, prepend=False) & (above > 0))
    if not len(starts):
        return BLANK * len(excess)
    areas = np.add.reduceat(above, starts)
    widths = 2 * areas / np.add.reduceat(np.abs(np.diff(above, prepend=0)), starts)
    order = widths.argsort()
    return widths[order[np.searchsorted(areas[order].cumsum(), 0.7 * areas.sum())]]


def peak_widths(y: Floats) -> Floats:
    """For each row with peaks up, the width in points that the peaks of 70% of its signal do not exceed."""
    rows = shrink(y - y[:, :1], min(y.shape[1], MOST_POINTS))
    points = rows.shape[1]
    noise = white_noise(rows)[:, 0]
    smooth = 0.25 * (rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:])
    excess = smooth - lower_envelope(smooth, round(np.log2(points / 8)))
    floors = np.maximum(3 * noise, 0.05 * excess.max(axis=1))
    return np.array([_typical_width(*row) for row in zip(excess, floors, strict=True)]) * (
        y.shape[1] / points
    )
