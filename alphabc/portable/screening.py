"""Which traced rows may have steps, padding or zero filling, which the package allows for and the graph does not.

Each screen stops short of the package's last tests, so it flags a few rows too many and none too few.
"""

import numpy as np

from alphabc.neural.architectures import Architecture
from alphabc.neural.standard import padding, steps
from alphabc.neural.standard.features import Array
from alphabc.neural.standard.zero_filling import may_be_zero_filled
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


def _beside(y: Array, rows: Array, edges: Array, outwards: int) -> Array:
    """The points past the `edges` of runs of one value, in the direction `outwards`."""
    places = edges[:, None] + outwards * np.arange(1, padding.WITNESSES + 1)
    return y[rows[:, None], places.clip(0, y.shape[1] - 1)]


def _breaks_off(y: Array, rows: Array, edges: Array, outwards: int, allow_for_rounding: bool) -> Array:
    value, beside = y[rows, edges], _beside(y, rows, edges, outwards)
    breaks_off = padding.breaks_off(value[:, None], beside)
    if not allow_for_rounding:
        return breaks_off
    changes = np.abs(np.diff(y))
    digit = np.where(changes > 0, changes, np.inf).min(axis=1)
    return breaks_off & (abs(beside[:, 1] - value) >= padding.FEW_DIGITS * digit[rows])


def _padded(y: Array, valid: Array, inwards: int, allow_for_rounding: bool) -> Array:
    end = 0 if inwards > 0 else y.shape[1] - 1
    is_level = (y[:, end] == y[:, end + inwards * (padding.SHORTEST_RUN - 1)]) & valid[:, end]

    def judged() -> list[Array]:
        rows, order = np.arange(y.shape[0], like=y), end + inwards * np.arange(y.shape[1], like=y)
        run = (y != y[:, end, None])[:, order].argmax(axis=1)
        edges = order[np.maximum(run - 1, 0)]
        may_be_noise = (np.diff(_beside(y, rows, edges, inwards)) != 0).all(axis=1)
        stops_dead = (run >= padding.WITNESSES) & may_be_noise
        breaks_off = (run >= padding.SHORTEST_RUN) & _breaks_off(y, rows, edges, inwards, allow_for_rounding)
        return [is_level & (breaks_off | stops_dead)]

    return either(is_level.any(), judged, lambda: _none(y))[0]


def _dropouts(y: Array, allow_for_rounding: bool) -> Array:
    zero, shortest = y == 0, padding.SHORTEST_RUN

    def has_break(edges: Array, offset: int, outwards: int, allow_for_rounding: bool) -> Array:
        def judged() -> list[Array]:
            return [_flags(y, rows[_breaks_off(y, rows, places + offset, outwards, allow_for_rounding)])]

        rows, places = np.divmod(np.flatnonzero(edges), edges.shape[1])
        return either(rows.shape[0] > 0, judged, lambda: _none(y))[0]

    def judged() -> list[Array]:
        run = zero
        for _ in range(shortest - 1):
            run = run[:, 1:] & run[:, :-1]
        starts, ends = ~zero[:, :-shortest] & run[:, 1:], run[:, :-1] & ~zero[:, shortest:]
        return [has_break(starts, 1, -1, False) & has_break(ends, shortest - 1, 1, allow_for_rounding)]

    return either(zero.any(), judged, lambda: _none(y))[0]


def needs_more(rows: Rows, architecture: Architecture) -> Array:
    y, allow_for_rounding = rows.y, architecture.allows_for_rounding
    (stepped,) = either(y.shape[1] >= steps.SHORTEST, lambda: [_steps(y)], lambda: _none(y))
    padded = _padded(y, rows.valid, 1, allow_for_rounding) | _padded(y, rows.valid, -1, allow_for_rounding)
    found = stepped | padded | _dropouts(y, allow_for_rounding)
    if architecture.detects_zero_filling:
        found = found | either((y == 0).any(), lambda: [may_be_zero_filled(y)], lambda: _none(y))[0]
    return found
