"""Tops that the detector cut off. Peaks point up, and lengths are in points."""

import math
from dataclasses import replace

import numpy as np

from alphabc.peaks import Peak
from alphabc.peaks.smoothing import run_round
from alphabc.types import Bools, Floats, Ints

#: A clipped top has this many equal readings or more. They may differ by this share of the height, as float32 do.
LEAST_EQUAL, EQUAL_SHARE = 3, 1e-6
#: After a dark reading or a baseline is subtracted it is only flat: this many readings keep to a line, within
#: this many standard deviations of the noise or this share of the height.
LEAST_FLAT, FLAT_NOISE, FLAT_SHARE = 5, 4.0, 1e-4
#: A quarter of its length beyond each end of a flat top, the trace has fallen by this many times what the top
#: keeps within. A round top falls by 2.3 times, and the flattest that two merged peaks can make by 5.
LEAST_FALL = 10.0
#: The tilt that a baseline may have left on a top is judged over this share of the height.
TILTED = 0.05
#: Absorbance is saturated where the light that is left is under this many standard deviations of its noise.
LEAST_LIGHT = 3.0
#: Few instruments can measure this absorbance. Zero and negative readings, which have no logarithm, are given it.
MOST_ABSORBANCE = 5.0


def _is_abrupt(y: Floats, start: int, stop: int, level: float) -> bool:
    beyond = -(-(stop - start) // 4)
    return (
        beyond <= start and stop + beyond <= len(y) and max(y[start - beyond], y[stop - 1 + beyond]) < level
    )


def _clipped(y: Floats, height: float, noise: float) -> Bools:
    """Equal readings at the very top. Rounding makes those too, but then they fall away by a step at a time."""
    limit = y.max()
    flagged = y >= limit - EQUAL_SHARE * height
    if flagged.sum() >= LEAST_EQUAL:
        edges = np.diff(flagged, prepend=False, append=False).nonzero()[0].reshape(-1, 2)
        start, stop = edges[np.diff(edges).argmax()].tolist()
        changes = np.abs(np.diff(y))
        step = changes[changes > EQUAL_SHARE * height].min(initial=height)
        fall = max(LEAST_FALL * max(step, EQUAL_SHARE * height), 3 * noise)
        if stop - start >= LEAST_EQUAL and _is_abrupt(y, start, stop, limit - fall):
            return flagged  # with any narrower peak that touches the same limit
    return np.zeros(len(y), bool)


def _is_flat(y: Floats, top: int, height: float, within: float) -> bool:
    start, stop = run_round(y, top, y[top] - TILTED * height - within)
    if stop - start < LEAST_FLAT:
        return False
    # The middle half of that stretch is all on the flat, unless hardly anything was cut off.
    quarter, low = (stop - start) // 4, max(0, 2 * start - stop)
    first, last, near = start + quarter - low, stop - 1 - quarter - low, y[low : 2 * stop - start]
    near = near - np.arange(len(near)) * ((near[last] - near[first]) / (last - first))
    level = near[first : last + 1].sum() / (last + 1 - first)
    if np.abs(near[first : last + 1] - level).max() > within:
        return False
    start, stop = run_round(near, first, level - within)
    return stop - start >= LEAST_FLAT and _is_abrupt(near, start, stop, level - LEAST_FALL * within)


def _flat(y: Floats, height: float, noise: float) -> Bools:
    """The highest readings of flat tops, from the tallest down. Without the baseline each has its own level."""
    within, flagged = max(FLAT_NOISE * noise, FLAT_SHARE * height), np.zeros(len(y), bool)
    lowest, rest = y.max() - height / 2, y.copy()
    while rest[top := int(rest.argmax())] >= lowest and _is_flat(y, top, height, within):
        flagged |= y >= y[top] - within  # with any narrower peak that touches the same limit
        runs = (y < lowest).cumsum()
        rest[np.isin(runs, runs[flagged])] = -np.inf
    return flagged


def saturated_points(y: Floats, readings: Floats, noise: float, absorbance: bool) -> Ints:
    """In ascending order. `readings` are the corrected `y` with its baseline, where that is known."""
    height = max(float(y.max()), 0)
    if not (flagged := _clipped(readings, height, noise)).any():
        flagged = _flat(readings, height, noise)
    if absorbance:  # with no light left, a top is noisy and not flat
        least_light = max(LEAST_LIGHT * math.log(10) * noise, 10**-MOST_ABSORBANCE)
        flagged |= y >= max(-math.log10(least_light), 1) - 1e-6
    return flagged.nonzero()[0]


def as_saturated(peak: Peak) -> Peak:
    """Nothing bounds what was cut off, so it has no interval."""
    return replace(peak, saturated=True, area_uncertainty=math.nan)
