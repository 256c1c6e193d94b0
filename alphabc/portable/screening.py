"""Which traced rows may have steps or padding, which the package takes out and the graph does not.

Each screen stops short of the package's last tests, so it flags a few rows too many and none too few.
"""

import numpy as np

from alphabc.neural.standard import padding, steps
from alphabc.neural.standard.features import Array
from alphabc.portable.tracing.flow import either
from alphabc.types import Rows


def _flags(y: Array, rows: Array) -> Array:
    """For each row of `y`, whether it is among `rows`."""
    numbers = np.arange(y.shape[0], like=y)[:, None]
    return (numbers == np.concatenate([rows, np.array([-1])])).any(axis=1)


def _none(y: Array) -> list[Array]:
    return [np.zeros_like(y, bool, shape=y.shape[:1])]


def _lasting(y: Array, rows: Array, _: Array, before: Array, after: Array, jump: Array) -> Array:
    """The rows of the jumps after which the level stays apart."""
    points, outwards = y.shape[1], np.arange(steps.LONGEST_REACH // 2)
    half = np.minimum(steps.reach_for(points), np.minimum(before, points - after))[:, None] // 2
    left, right = before[:, None] - outwards, after[:, None] + outwards
    levels = (
        steps.median_among(y[rows[:, None], places.clip(0, points - 1)], outwards < half)[:, 0]
        for places in (left - half, left, right, right + half)
    )
    return rows[steps.stay_apart(*(gap / jump for gap in steps.gaps_between(*levels)))]


def _steps(y: Array) -> Array:
    change = np.diff(y)

    def weighed(rows: Array, places: Array) -> list[Array]:
        def judged() -> list[Array]:
            jumps = steps.clear_jumps(y, rows, places)
            return either(jumps[0].shape[0] > 0, lambda: [_flags(y, _lasting(y, *jumps))], lambda: _none(y))

        rows, places = steps.candidates(change, rows, places)
        return either(rows.shape[0] > 0, judged, lambda: _none(y))

    sieved = steps.sieve(change)
    return either(sieved[0].shape[0] > 0, lambda: weighed(*sieved), lambda: _none(y))[0]


def _runs_that_break_off(y: Array, rows: Array, edges: Array, outwards: int) -> Array:
    """For the last points of runs of one value, going in the direction `outwards`."""
    places = (edges[:, None] + outwards * np.arange(1, padding.WITNESSES + 1)).clip(0, y.shape[1] - 1)
    return padding.breaks_off(y[rows, edges][:, None], y[rows[:, None], places])


def _padded(y: Array, valid: Array, inwards: int) -> Array:
    end = 0 if inwards > 0 else y.shape[1] - 1
    is_level = (y[:, end] == y[:, end + inwards * (padding.SHORTEST_RUN - 1)]) & valid[:, end]

    def judged() -> list[Array]:
        order = end + inwards * np.arange(y.shape[1], like=y)
        run = (y != y[:, end, None])[:, order].argmax(axis=1)
        edges = order[np.maximum(run - 1, 0)]
        breaks_off = _runs_that_break_off(y, np.arange(y.shape[0], like=y), edges, inwards)
        return [is_level & (run >= padding.SHORTEST_RUN) & (breaks_off | (run >= padding.WITNESSES))]

    return either(is_level.any(), judged, lambda: _none(y))[0]


def _dropouts(y: Array) -> Array:
    zero = y == 0

    def beside(edges: Array, offset: int, outwards: int) -> Array:
        def judged() -> list[Array]:
            return [_flags(y, rows[_runs_that_break_off(y, rows, places + offset, outwards)])]

        rows, places = np.divmod(np.flatnonzero(edges), edges.shape[1])
        return either(rows.shape[0] > 0, judged, lambda: _none(y))[0]

    def judged() -> list[Array]:
        run, shortest = zero, padding.SHORTEST_RUN
        for _ in range(shortest - 1):
            run = run[:, 1:] & run[:, :-1]
        starts, ends = ~zero[:, :-shortest] & run[:, 1:], run[:, :-1] & ~zero[:, shortest:]
        return [beside(starts, 1, -1) & beside(ends, shortest - 1, 1)]

    return either(zero.any(), judged, lambda: _none(y))[0]


def needs_more(rows: Rows) -> Array:
    y = rows.y
    (stepped,) = either(y.shape[1] >= steps.SHORTEST, lambda: [_steps(y)], lambda: _none(y))
    return stepped | _padded(y, rows.valid, 1) | _padded(y, rows.valid, -1) | _dropouts(y)
