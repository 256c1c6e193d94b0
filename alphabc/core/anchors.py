"""Bring baselines through their anchors: a lone one acts locally, and those that agree are joined by a smooth curve."""

from collections.abc import Iterator

import numpy as np

from alphabc.core.grid import Grid
from alphabc.types import Floats, Ints

#: How far, as a share of the trace, a curve is bent to meet an anchor.
ANCHOR_REACH = 0.1
#: Two anchors agree if meeting them one by one leaves the curve between them this many times as rough as moving it
#: as a whole does. Where each only pulls a hump out, the curve between is smooth already, and stays.
ROUGHER = 8
#: Between anchors closer than this share of the trace, as along a stretch marked as baseline, no bump has room.
SHORTEST_SPAN = 0.03


def _by_anchors(x: Floats, values: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Rows with the same anchors, their x and their heights. They are bent at once, to let other threads run."""
    sets, which = np.unique(np.isfinite(values), axis=0, return_inverse=True)
    for number, given in enumerate(sets):
        if given.any():
            rows = np.flatnonzero(which == number)
            yield rows, x[given], values[rows][:, given]


def meet_anchors(baseline: Floats, grid: Grid, x: Floats, values: Floats) -> None:
    """Bend baselines (at the user's x), in place, by whatever still parts them from their anchors."""
    from scipy.interpolate import PchipInterpolator

    reach = ANCHOR_REACH * (grid.distinct[-1] - grid.distinct[0])
    for rows, at, heights in _by_anchors(x, values):
        curves = baseline[rows]
        # The bend comes to rest on each side of an anchor, where there is room before the next.
        apart = np.diff(at, prepend=-np.inf, append=np.inf) > 2.1 * reach
        rests = np.concatenate(
            [at[apart[:-1]] - reach, at[apart[1:]] + reach, [at[0] - 2 * reach, at[-1] + 2 * reach]]
        )
        knots = np.concatenate([at, rests])
        order = knots.argsort()
        for _ in range(3):  # an anchor between two points is met by the line that joins them
            gaps = np.pad(heights - grid.between(curves, at), ((0, 0), (0, len(rests))))
            curves += np.nan_to_num(
                PchipInterpolator(knots[order], gaps[:, order], 1, extrapolate=False)(grid.x)
            )
        baseline[rows] = curves


def _share(one: Floats, other: Floats, power: int) -> Floats:
    """From 0 where `one` is much the smaller, to 1 where it is much the larger."""
    larger = np.maximum(np.maximum(one, other), np.finfo(float).tiny)
    one, other = (one / larger) ** power, (other / larger) ** power
    return one / np.maximum(one + other, 1)


def join_anchors(baseline: Floats, free: Floats, grid: Grid, x: Floats, values: Floats) -> None:
    """Redraw baselines that meet their anchors, in place, between those that agree. `free` was fitted without any."""
    from scipy.interpolate import PchipInterpolator

    ascending = np.arange(len(grid.x))[grid.order]
    for rows, at, heights in _by_anchors(x, values):
        points = ascending[(grid.x[ascending] >= at[0]) & (grid.x[ascending] < at[-1])]
        if not len(points):
            continue
        inside, places = np.ix_(rows, points), grid.x[points]
        spans, starts, span_of = np.unique(
            at.searchsorted(places, "right") - 1, return_index=True, return_inverse=True
        )
        misses = heights - grid.between(free[rows], at)
        smooth = PchipInterpolator(at, heights, 1)(places)
        # The two ways to meet the anchors, each as what it adds to a smooth curve through them.
        bent = baseline[inside] - smooth
        moved = free[inside] + PchipInterpolator(at, misses, 1)(places) - smooth
        # Where the fit missed both anchors on one side, its details that are smaller than that mean nothing.
        left, right = misses[:, spans], misses[:, spans + 1]
        missed = np.minimum(np.abs(left), np.abs(right)) * (np.sign(left) == np.sign(right))
        moved *= 1 - _share(missed, np.maximum.reduceat(np.abs(moved), starts, axis=1), 4)[:, span_of]

        slopes = np.diff([bent, moved], prepend=0)
        slopes /= np.abs(slopes).max(axis=(0, 2), keepdims=True) + np.finfo(float).tiny
        of_bent, of_moved = np.add.reduceat(slopes**2, starts, axis=2)
        has_room = np.diff(at)[spans] > SHORTEST_SPAN * (grid.distinct[-1] - grid.distinct[0])
        agreement = has_room * _share(of_bent, ROUGHER * of_moved, 2)
        baseline[inside] += agreement[:, span_of] * (moved - bent)
    meet_anchors(baseline, grid, x, values)
