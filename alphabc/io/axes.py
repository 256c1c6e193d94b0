"""Telling an axis from intensities by its values. `words` tells it by its name."""

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.types import Floats, Ints


def steps_of(values: Floats) -> Floats:
    values = values[np.isfinite(values)]
    with np.errstate(over="ignore"):
        return values[1:] - values[:-1]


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


def runs_one_way(values: Floats) -> bool:
    """Monotonic but for a few lone steps back, as where two points have changed places."""
    steps = steps_of(values)
    if not len(steps) or is_monotonic(values):
        return is_monotonic(values)
    steps = steps * np.sign(steps.sum())
    back = steps < 0
    # Intensities that turn round do so for several points, or fall far.
    are_lone = not (back[1:] & back[:-1]).any() and back.sum() <= max(2, len(steps) // 20)
    return bool(are_lone and (steps > 0).mean() > 1 / 3 and -steps[back].sum() < 0.1 * steps.sum())


def overlap(several: list[Floats]) -> bool:
    """Whether half of the range of each lies within that of the first."""
    low, high = np.transpose([(np.nanmin(values), np.nanmax(values)) for values in several])
    shared = np.minimum(high, high[0]) - np.maximum(low, low[0])
    return bool((shared > 0.5 * np.maximum(high - low, 0.5 * (high[0] - low[0]))).all())


def is_axis(values: Floats) -> bool:
    """Monotonic, or steady apart from a few jumps back."""
    if is_monotonic(values):
        return True
    if not is_steady(values):
        return False
    steps = steps_of(values)
    paces = steps / np.median(steps)
    # Smooth intensities turn round gently, through steps smaller than usual. An axis jumps back, or makes
    # up for a short step back with the next.
    is_abrupt = paces.min() < -0.9 or ((paces[:-1] < 0) & (paces[1:] > 1)).any()
    return bool((paces < 0).sum() <= max(2, len(steps) // 50) and is_abrupt)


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


def is_conversion(values: Floats, x: Floats) -> bool:
    """Whether they are x in another unit: a multiple of it or of 1/x, or that counted from another origin."""
    known = np.isfinite(values) & np.isfinite(x)
    if not is_monotonic(values := values[known]):
        return False
    half_step = np.ptp(values) / len(values) / 2
    for base in (x[known], 1 / x[known]):
        slope = (values[-1] - values[0]) / (base[-1] - base[0])
        origin = values - slope * base
        # 1e7 turns nm into cm-1, as for a Raman shift.
        is_shift = np.isclose(abs(slope), [1, 1e7], rtol=1e-3).any()
        if np.ptp(origin) < half_step and (is_shift or np.ptp(values / base) < 1e-3 * abs(slope)):
            return True
    return False


def sweeps(values: Floats, is_known: bool = False) -> list[Ints] | None:
    """The rows of each sweep, where the values go up and down in straight lines, as a swept potential does.

    Values that are known to be an axis may slow down to turn, as a sine does. So do intensities.
    """
    values = values[rows := np.flatnonzero(np.isfinite(values))]
    if len(values) < 2 * MIN_POINTS or is_monotonic(values):
        return None
    lag = max(2, min(len(values) // 200, MIN_POINTS // 2))  # a measured axis jitters
    ahead = np.sign(values[lag:] - values[:-lag])
    moving = np.flatnonzero(ahead)
    changes = np.flatnonzero(np.diff(ahead[moving]))
    if not 0 < len(changes) <= len(values) // MIN_POINTS:
        return None
    ends = [0]
    for before, after in zip(moving[changes], moving[changes + 1], strict=True):
        turn = before + int((ahead[before] * values[before : after + lag]).argmax()) + 1
        if turn - ends[-1] >= MIN_POINTS and len(values) - turn >= MIN_POINTS:
            ends.append(turn)
    pace = np.abs(values[lag:] - values[:-lag])
    usual = np.median(pace)
    is_straight = (np.abs(pace - usual) < 0.3 * usual).mean() > 0.85
    is_swept = (is_known or is_straight) and pace.max() < 3 * usual
    ways = np.sign([part[-1] - part[0] for part in np.split(values, ends[1:])])
    return np.split(rows, ends[1:]) if len(ends) > 1 and is_swept and np.diff(ways).all() else None
