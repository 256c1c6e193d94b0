"""A series has one axis of its own. Traces are brought onto it, and their baselines back onto theirs."""

import numpy as np

from alphabc.core.grid import Grid
from alphabc.core.numerics.resampling import sample, shrink
from alphabc.types import Fit, Floats, Rows

#: The most points of a series' axis. More would leave too few traces in its sample, and make an operator of gigabytes.
LONGEST = 2**17
#: Two axes are nearly the same if their ends are within this share of the range, and their steps within this share.
ENDS, STEPS = 0.02, 0.1


def _positions(grid: Grid, points: int) -> Floats:
    """The x of so many points, spread evenly over the grid."""
    return grid.position(np.linspace(0, grid.size - 1, points))


def axis_for(grid: Grid) -> Floats:
    return _positions(grid, min(grid.size, LONGEST))


def nearly_same(one: Floats, other: Floats) -> bool:
    """For two ascending axes."""
    apart = max(abs(one[0] - other[0]), abs(one[-1] - other[-1]))
    return bool(apart <= ENDS * (one[-1] - one[0]) and abs(len(one) - len(other)) <= STEPS * len(one))


def _carried(rows: Floats, old: Floats, new: Floats) -> Floats:
    """Rows at the positions `new`. Past their ends they go on at the slope that they had there."""
    ends = new.clip(old[0], old[-1])
    index = np.arange(len(old), dtype=float)
    return 2 * sample(rows, np.interp(ends, old, index)) - sample(rows, np.interp(2 * ends - new, old, index))


def onto(axis: Floats, rows: Rows, grid: Grid) -> Rows:
    """Without their anchors. Where the axis is the longer, they have a gap."""
    own = axis_for(grid)
    y, valid = rows.y, rows.valid
    if len(own) < grid.size:
        y = y[:, :1] + shrink(y - y[:, :1], len(own))
        valid = None if valid is None else shrink(valid.astype(float), len(own)) > 0.25
    if np.array_equal(own, axis):
        return Rows(y, valid)
    places = np.interp(axis, own, np.arange(len(own), dtype=float))
    step = (own[-1] - own[0]) / (len(own) - 1)
    inside = np.tile((axis > own[0] - step) & (axis < own[-1] + step), (len(y), 1))
    if valid is not None:
        inside &= valid[:, places.round().astype(int)]
    return Rows(sample(y, places), None if inside.all() else inside)


def back_from(axis: Floats, fit: Fit, grid: Grid) -> Fit:
    own = _positions(grid, grid.size)
    if np.array_equal(own, axis):
        return fit
    places = np.interp(own, axis, np.arange(len(axis), dtype=float))
    return Fit(_carried(fit.baseline, axis, own), fit.signs, sample(np.asarray(fit.uncertainty), places))
