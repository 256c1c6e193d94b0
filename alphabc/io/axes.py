"""Telling an axis from intensities by its values. `words` tells it by its name."""

import numpy as np

from alphabc.grid import MIN_POINTS
from alphabc.types import Floats


def steps_of(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.diff(values[np.isfinite(values)])


def is_monotonic(values: Floats) -> bool:
    """Rising or falling throughout, with repeats allowed for up to two points in three."""
    steps = steps_of(values)
    moving = np.count_nonzero(steps)
    return bool(moving > max(1, len(steps) / 3) and ((steps >= 0).all() or (steps <= 0).all()))


def _is_rounded_steady(values: Floats, steps: Floats) -> bool:
    """Steps such as 2, 3, 3, 2, which differ only by the last digit that was written."""
    if not is_monotonic(values):
        return False
    for unit in (1, 0.1, 0.01, 0.001):
        if np.abs(steps / unit - np.round(steps / unit)).max() < 1e-6:
            return bool(
                (np.abs(np.diff(steps)) < 1.5 * unit).mean() > 0.95 and np.ptp(steps[:16]) < 2.5 * unit
            )
    return False


def is_steady(values: Floats) -> bool:
    """Steps that are alike nearly everywhere, as an axis's are even where two ranges are stitched."""
    steps = steps_of(values)
    if len(steps) >= MIN_POINTS - 1 and _is_rounded_steady(values, steps):
        return True
    if len(steps) < 2 or not (usual := np.median(steps)):
        return False
    with np.errstate(all="ignore"):
        alike = (steps / usual > 0.3) & (steps / usual < 3)
        return bool(alike.mean() > 0.9 and np.median(np.abs(np.diff(steps))) <= 0.25 * abs(usual))


def is_axis(values: Floats) -> bool:
    """Monotonic, or steady apart from a few jumps back."""
    if is_monotonic(values):
        return True
    steps = steps_of(values)
    # Smooth intensities turn round gently, through steps smaller than usual; an axis jumps back.
    return (
        is_steady(values)
        and bool((steps / np.median(steps) < 0).sum() <= max(2, len(steps) // 50))
        and (bool((steps / np.median(steps)).min() < -0.9))
    )


def is_counter(values: Floats) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_index(values: Floats) -> bool:
    """Whole numbers that go up by one, from anywhere."""
    return len(values) > 1 and float(values[0]).is_integer() and bool((np.diff(values) == 1).all())


def is_ramp(values: Floats) -> bool:
    """A straight line, to within half a step."""
    line = np.linspace(values[0], values[-1], len(values))
    return len(values) > 2 and bool(np.abs(values - line).max() < 0.5 * abs(line[1] - line[0]))


def is_shuffled_axis(values: Floats) -> bool:
    steps = np.diff(np.sort(values))
    return is_steady(steps.cumsum()) and bool(np.median(np.abs(np.diff(steps))) < 0.05 * np.median(steps))


def is_even_axis(values: Floats) -> bool:
    return is_monotonic(values) and is_steady(values)


def follows(axis: Floats, value: float, reach: float = 20) -> bool:
    """Whether `value` could be the next point of `axis`, at most `reach` steps on."""
    steps = steps_of(axis)
    if not len(steps) or (len(steps) > 1 and not is_monotonic(axis)):
        return False
    return bool(0 <= (value - axis[np.isfinite(axis)][-1]) / steps[-20:].mean() <= reach)
