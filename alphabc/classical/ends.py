"""Baselines that join a trace's two ends: a straight line, and Shirley's step for photoelectron spectra."""

import warnings
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.errors import AlphaBCWarning, InputError
from alphabc.types import Floats

#: An end is averaged over at most this share of the trace.
WIDEST_END = 0.4
#: A stretch is level if the running sum of its deviations stays under this many times the noise of their total.
#: Pure noise passes 999 times in 1,000.
LEVEL = 2.0
#: This share of the level stretch counts as free of peaks, since the rest may hide the foot of a peak.
FREE = 0.8
#: The part that is averaged has a slope within this many standard errors of none, or a peak's tail would raise it.
MOST_SLOPE = 1.5
#: The search for Shirley's constant: the step's height over the peaks' area, with x running from 0 to 1.
SHIRLEY_CONSTANTS = np.append(0, np.geomspace(0.01, 500, 60))


def _is_level(y: Floats, noise: float) -> bool:
    return bool(np.abs(np.cumsum(y - y.mean())).max() <= LEVEL * noise * np.sqrt(len(y)))


def _slope_in_errors(y: Floats) -> float:
    """The size of the slope over its standard error, for a noise of 1."""
    places = np.arange(len(y)) - (len(y) - 1) / 2
    return float(abs((places * (y - y.mean())).sum()) / np.sqrt((places**2).sum()))


class _End(NamedTuple):
    """Numbers of points, from one end of a trace."""

    free: int  # that hold no peak
    averaged: int


def _start_of(y: Floats, points: int | None) -> _End:
    """As far as the first points share one level, within their noise. Without noise that is one point."""
    if points is not None:
        if not isinstance(points, int | np.integer) or not 1 <= points <= len(y) // 2:
            raise InputError(
                f"the option points must be a whole number from 1 to {len(y) // 2}, not {points!r}"
            )
        return _End(points, points)
    y = y[: max(8, int(WIDEST_END * len(y)))]
    noise = max(white_noise(y).item(), white_noise(y[::3]).item())  # the second sees through light smoothing
    lengths = np.unique(np.geomspace(2, len(y), 40).astype(int))[::-1].tolist()
    free = next((int(FREE * length) for length in lengths if _is_level(y[:length], noise)), 1)
    flat = (
        length for length in lengths if length <= free and _slope_in_errors(y[:length]) <= MOST_SLOPE * noise
    )
    return _End(free, next(flat, 1))


def _ends(y: Floats, points: int | None) -> tuple[slice, slice]:
    """The points that are averaged at each end."""
    return slice(_start_of(y, points).averaged), slice(-_start_of(y[::-1], points).averaged, None)


def _from_0_to_1(x: Floats | None, points: int) -> Floats:
    return np.linspace(0, 1, points) if x is None else (x - x[0]) / (x[-1] - x[0])


def _line(y: Floats, x: Floats, first: slice, last: slice) -> Floats:
    slope = (y[last].mean() - y[first].mean()) / (x[last].mean() - x[first].mean())
    return y[first].mean() + slope * (x - x[first].mean())


def straight_line(rows: Floats, x: Floats | None, points: int | None) -> Floats:
    """For each row, the line through the averages of its two ends."""
    x = _from_0_to_1(x, rows.shape[1])
    lines = np.array([_line(y, x, *_ends(y, 1)) for y in rows])
    for _ in range(2):  # the ends are judged without the slope, which would pass for the foot of a peak
        lines = np.array([_line(y, x, *_ends(y - line, points)) for y, line in zip(rows, lines, strict=True)])
    return lines


def _shirley_rise(y: Floats, x: Floats, step: float) -> Floats | None:
    """The curve from 0 to `step` whose slope is a constant times the height of `y` above it, if there is one.

    The usual iteration diverges on tall steps, so this solves the equation, and searches for the constant.
    """
    from scipy.optimize import brentq

    between = (y[1:] + y[:-1]) / 2

    def curve(constant: float) -> Floats:
        growth = np.exp(constant * x)
        return np.append(0, np.cumsum(between * np.diff(growth))) / growth

    def overshoot(constant: float) -> float:
        return float(curve(constant)[-1] - step)

    if step <= 0:
        return np.zeros(len(y))
    for lower, upper in pairwise(SHIRLEY_CONSTANTS):
        if overshoot(upper) >= 0:
            return curve(brentq(overshoot, lower, upper))
    return None


def _shirley(y: Floats, x: Floats, points: int | None, may_turn: bool = True) -> Floats:
    first, last = _ends(y, points)
    start, step = y[first].mean(), y[last].mean() - y[first].mean()
    # The background rises towards the higher end, whichever energy x is. Rounding must not turn it twice.
    if step < 0 and may_turn:
        return _shirley(y[::-1], 1 - x[::-1], points, may_turn=False)[::-1]
    heights = y - start  # with flat ends, since the equation magnifies any noise that it meets there
    heights[: _start_of(y, points).free], heights[-_start_of(y[::-1], points).free :] = 0, step
    rise = _shirley_rise(heights, x, step)
    if rise is None:
        message = (
            "shirley found no peak that accounts for the step between the ends, and drew a straight line"
        )
        warnings.warn(message, AlphaBCWarning, stacklevel=2)
        return _line(y, x, first, last)
    return start + rise


def shirley(rows: Floats, x: Floats | None, points: int | None) -> Floats:
    """For each row, a background that rises from its lower end in step with the area of the peaks passed."""
    x = _from_0_to_1(x, rows.shape[1])
    return np.array([_shirley(y, x, points) for y in rows])
