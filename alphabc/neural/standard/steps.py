"""Jumps of the baseline from one point to the next, as where detectors or gratings meet.

No smooth curve can draw one at any zoom, so they are found here, taken out before the fit and put back after it.
A step invented at a sharp peak would be far worse than one missed, so every test leans towards missing.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from alphabc.core.numerics.noise import white_noise
from alphabc.neural.standard.bins import at_least
from alphabc.types import Bools, Floats, Ints

#: Points that must lie on each side of a step for it to be judged.
MARGIN = 12
#: Shorter traces are not searched.
SHORTEST = 8 * MARGIN
#: The least jump, in standard deviations of the differences between neighbouring points.
CLEAR = 4.5
#: And in units of `_wander`: about the same for white noise.
OVER_WANDER = 7.0
#: The new level must last for a hundredth of the trace, but no more points than this.
LONGEST_REACH = 100
#: A jump up and one down that are closer than this share of the trace are a flat-topped peak.
PULSE = 0.03
#: More steps than this in a stretch of 4,096 points are a staircase: coarse digits, or readings held.
MOST_STEPS = 6
#: Only differences that depart from those before by this many times the row's median are looked at.
SIEVE = 4.0

_NEAR = np.arange(-MARGIN, MARGIN + 1)
#: Weights of the differences round a place: for the mean of those that a step leaves alone,
#: and for the rise between the means of four points on each side.
_OTHERS = (np.abs(_NEAR) > 1) / (len(_NEAR) - 3)
_RISE = ((5 - np.abs(_NEAR)) / 4).clip(0, 1)


class Step(NamedTuple):
    before: int  # the last point at the old level
    after: int  # the first at the new one; interpolation may have put one between them
    reach: int  # points on each side from which to measure it


def _median(values: Floats) -> Floats:
    """Along the last axis. On a few values, np.median takes ten times as long."""
    ordered, count = np.sort(values), values.shape[-1]
    return 0.5 * (ordered[..., (count - 1) // 2] + ordered[..., count // 2])


def _weighed(values: Floats, weights: Floats) -> Floats:
    """As `values @ weights`, which would wake BLAS's own threads."""
    return np.einsum("...i,i", values, weights)


def _size(y: Floats, before: int, after: int, reach: int) -> Floats:
    """The gap between two parallel lines fitted to `reach` points on each side. Linear in `y`, (..., points)."""
    left, right = y[..., before - reach + 1 : before + 1], y[..., after : after + reach]
    offsets = np.arange(reach) - (reach - 1) / 2
    slope = _weighed(left + right, offsets) / (2 * offsets @ offsets)
    return right.mean(axis=-1) - left.mean(axis=-1) - slope * (after - before + reach - 1)


def sieve(change: Floats) -> tuple[Ints, Ints]:
    """Rows and places, less `MARGIN`, of the differences between points that are worth a look."""
    sharp = change[:, MARGIN:-MARGIN] - change[:, MARGIN - 2 : -MARGIN - 2]
    np.abs(sharp, out=sharp)
    sampled = np.sort(sharp[:, :: at_least(1, sharp.shape[1] // 128)], axis=1)
    sieved = np.flatnonzero(sharp > SIEVE * sampled[:, sampled.shape[1] // 2, None])
    return np.divmod(sieved, sharp.shape[1])


def candidates(change: Floats, rows: Ints, places: Ints) -> tuple[Ints, Ints]:
    """Those of the sieved that stand far out from the differences around them, and do not come straight back."""
    near = sliding_window_view(change, len(_NEAR), axis=1)[rows, places]
    near -= _weighed(near, _OTHERS)[:, None]
    near *= np.sign(near[:, MARGIN, None])
    least = CLEAR * np.sqrt(_weighed(near * near, _OTHERS))
    jump = near[:, MARGIN] + np.maximum(near[:, MARGIN - 1], near[:, MARGIN + 1]).clip(min=0)
    kept = (jump > least) & (_weighed(near, _RISE) > 0.75 * least) & (near.argmax(axis=1) == MARGIN)
    kept &= np.minimum(near[:, MARGIN - 1], near[:, MARGIN + 1]) < 0.15 * jump  # else it is a peak's flank
    return rows[kept], places[kept] + MARGIN


def gaps_between(far_left: Floats, left: Floats, right: Floats, far_right: Floats) -> tuple[Floats, Floats]:
    """Between the near levels and between the far ones, on the trend of the calmer side."""
    trend = np.where(abs(left - far_left) <= abs(far_right - right), left - far_left, far_right - right)
    return right - left - trend, far_right - far_left - 3 * trend


def _levels_apart(y: Floats, before: int, after: int, reach: int) -> tuple[Floats, Floats]:
    """The gap between the two sides: within `reach` / 2, and beyond to `reach`."""
    half = min(reach, before, len(y) - after) // 2
    sides = y[before - 2 * half + 1 : before + 1], y[after : after + 2 * half]
    return gaps_between(*_median(np.reshape(sides, (4, half))))


def reach_for(points: int) -> int:
    return np.minimum(at_least(MARGIN, points // 100), LONGEST_REACH)


def stay_apart(near: Floats, far: Floats) -> Bools:
    """From the gaps between the levels, as shares of the jump."""
    return (near > 0.7) & (near < 1.5) & (far > 0.7) & (far < 1.5)


def _lasts(y: Floats, before: int, after: int, jump: float) -> bool:
    """Whether the levels further out still differ by the jump. A peak that rises at once has begun to fall by then."""
    reach = reach_for(len(y))
    near, far = (gap / jump for gap in _levels_apart(y, before, after, reach))
    if not stay_apart(near, far):
        return False
    is_sinking = far < near - 0.02
    return not is_sinking or bool(_levels_apart(y, before, after, 5 * reach)[1] / jump > 0.6)


def median_among(values: Floats, counted: Bools) -> Floats:
    """Of the counted values in each row, (rows, 1)."""
    counts = counted.sum(axis=1, keepdims=True)
    middle = np.concatenate([(counts - 1) // 2, counts // 2], axis=1)
    ordered = np.sort(np.where(counted, values, np.inf))
    return np.take_along_axis(ordered, middle, axis=1).mean(axis=1, keepdims=True)


def _wander(y: Floats, rows: Ints, places: Ints) -> Floats:
    """How far the trace typically strays over several points at each place. Smoothed noise hides from single ones."""
    index = places[:, None] + np.arange(-64, 64)
    inside = (index >= 0) & (index < y.shape[1])
    near = y[rows[:, None], index.clip(0, y.shape[1] - 1)]
    change, counted = near[:, 8:] - near[:, :-8], inside[:, 8:] & inside[:, :-8]
    return median_among(np.abs(change - median_among(change, counted)), counted)[:, 0]


def clear_jumps(y: Floats, rows: Ints, places: Ints) -> list[Floats]:
    """The candidates that stand clear of the noise: row, place, the points before and after, and the jump.

    All are weighed at once, since a loop in Python would keep other threads waiting.
    """
    change = np.diff(y[rows[:, None], places[:, None] + np.arange(-MARGIN, MARGIN + 2)])
    change -= _median(change)[:, None]
    earlier, jump, later = change[:, MARGIN - 1 : MARGIN + 2].T
    scatter = np.sqrt(_weighed(change**2, _OTHERS))
    ends_later = later * jump > earlier * jump
    beside = np.where(ends_later, later, earlier)
    takes_two = beside * np.sign(jump) > np.maximum(3 * scatter, 0.05 * np.abs(jump))
    jump = jump + beside * takes_two
    before, after = places - (takes_two & ~ends_later), places + 1 + (takes_two & ends_later)
    clear = np.abs(jump) > np.maximum(CLEAR * scatter, OVER_WANDER * _wander(y, rows, places))
    return [values[clear] for values in (rows, places, before, after, jump)]


def _jumps(y: Floats) -> Iterator[tuple[int, int, int, int, float]]:
    change = y[:, 1:] - y[:, :-1]
    rows, places = sieve(change)
    if len(rows):
        rows, places = candidates(change, rows, places)
    if len(rows):
        yield from zip(*(values.tolist() for values in clear_jumps(y, rows, places)), strict=True)


def _judge(y: Floats, place: int, before: int, after: int, jump: float) -> Step | None:
    if not _lasts(y, before, after, jump):
        return None
    if np.ptp(y[before - 4 : before + 1]) == 0 or np.ptp(y[after : after + 5]) == 0:
        # Equal readings: a saturated top, or digits so coarse that one of them is the whole jump.
        changes = np.abs(np.diff(y[max(0, place - 2048) : place + 2048]))
        if max(y[before], y[after]) == y.max() or abs(jump) < 4 * changes[changes > 0].min():
            return None
    # Measure it over as many points as agree with fewer: more average the noise, until a peak or a bend intrudes.
    noise, reach = white_noise(y[place - MARGIN : place + MARGIN + 2]).item(), 4
    while 2 * reach <= min(32, before, len(y) - after):
        nearer, further = (_size(y, before, after, points) for points in (reach, 2 * reach))
        if abs(further - nearer) > 2.5 * 3 * noise / reach**0.5:  # in standard errors of the nearer one
            break
        reach *= 2
    return Step(before, after, reach)


def _without_pulses(y: Floats, steps: list[Step]) -> list[Step]:
    dropped = set()
    for one, other in pairwise(steps):
        close = other.before - one.after < max(2 * MARGIN, min(PULSE * len(y), 3 * LONGEST_REACH))
        if close and _size(y, *one) * _size(y, *other) < 0:
            dropped |= {one, other}
    for first, last in zip(steps, steps[MOST_STEPS:], strict=False):
        if last.before - first.before < 4096:
            return []
    return [step for step in steps if step not in dropped]


def find_steps(y: Floats) -> dict[int, list[Step]]:
    """The steps of each row that has any."""
    found: dict[int, list[Step]] = {}
    if y.shape[1] < SHORTEST:
        return found
    for row, place, before, after, jump in _jumps(y):
        if step := _judge(y[row], place, before, after, jump):
            found.setdefault(row, []).append(step)
    return {row: kept for row, steps in found.items() if (kept := _without_pulses(y[row], steps))}


def staircase(y: Floats, steps: list[Step]) -> Floats:
    """What the steps add to rows (rows, points). It is linear in them, as a series needs."""
    rises = np.zeros(y.shape)
    for step in steps:
        size = _size(y, *step)
        if step.after - step.before == 2:  # the point between the levels keeps its neighbours' mean
            part = y[:, step.before + 1] - 0.5 * (y[:, step.before] + y[:, step.after] - size)
            rises[:, step.before + 1] += part
            size = size - part
        rises[:, step.after] += size
    return rises.cumsum(axis=1, out=rises)
