"""Areas between fixed limits, for any number of traces at once, and how uncertain they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core import prepare
from alphabc.core.grid import bridge
from alphabc.core.numerics.noise import reading_noise
from alphabc.errors import InputError
from alphabc.types import Bools, Floats

#: Half the width of a 90% interval, in standard deviations: areas are as sure as the baseline.
NINETY_PERCENT = 1.645
#: A step of x that is more than this many times those around it is a gap.
WIDEST_STEP = 3


@dataclass(frozen=True, eq=False)
class Areas:
    """The result of `alphabc.integrate`.

    Attributes
    ----------
    area : ndarray, shape (..., windows)
        Negative where the trace lies below the baseline; NaN where a window holds no data point.
        Labelled traces give a pandas or xarray object.
    uncertainty : ndarray, shape (..., windows)
        Half the width of a 90% interval around each area.

    Examples
    --------
    >>> import alphabc
    >>> alphabc.integrate([[0, 1, 1, 0] * 5], None, [(0, 3), (0, 7)]).area
    array([[2., 4.]])
    """

    area: Floats
    uncertainty: Floats


@dataclass(frozen=True, eq=False)
class Ascending:
    """Corrected traces on an ascending x with no repeats, their gaps bridged."""

    x: Floats  # (points,)
    y: Floats  # (rows, points)
    measured: Bools  # (rows, points), False on the bridges
    band: Floats | None  # (rows, points)

    @cached_property
    def noise(self) -> Floats:
        """Each row's, from point to point."""
        return reading_noise(self.y)

    @classmethod
    def of(cls, corrected: Floats, x: ArrayLike | None, band: Floats | None) -> "Ascending":
        grid = prepare.grid_for(x, corrected.shape[1])

        def in_order(rows: Floats) -> tuple[Floats, Bools]:
            rows = rows[:, grid.order].astype(float)
            measured = np.isfinite(rows)
            if len(grid.distinct) < len(grid.x):  # average the readings at each x
                starts = np.searchsorted(grid.x[grid.order], grid.distinct)
                counts = np.add.reduceat(measured.astype(float), starts, axis=1)
                rows = np.add.reduceat(np.where(measured, rows, 0), starts, axis=1) / np.maximum(counts, 1)
                measured = counts > 0
            bridge(rows, measured, grid.distinct)
            return rows, measured

        y, measured = in_order(corrected)
        return cls(grid.distinct, y, measured, None if band is None else in_order(band)[0])


def like_corrected(given: ArrayLike | None, name: str, shape: tuple[int, ...]) -> Floats | None:
    """An optional array that must have the corrected traces' shape, as (rows, points)."""
    if given is None:
        return None
    values = prepare.numbers(given, name)
    if values.shape != shape:
        raise InputError(f"{name} has shape {values.shape}, but corrected has {shape}")
    return values.reshape(-1, shape[-1])


def checked_band(uncertainty: ArrayLike | None, shape: tuple[int, ...]) -> Floats | None:
    band = like_corrected(uncertainty, "uncertainty", shape)
    return None if band is None else np.abs(band)


def checked_windows(windows: ArrayLike) -> Floats:
    """Pairs in either order, as ascending (windows, 2)."""
    pairs = prepare.numbers(windows, "windows").astype(float)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or np.isnan(pairs).any():
        raise InputError("windows must be a list of (start, end) pairs in x units")
    for start, end in pairs:
        if start == end:
            raise InputError(f"window {start:g} to {end:g} has no width")
    return np.sort(pairs, axis=1)


def lies_outside(x: Floats, start: float, end: float) -> bool:
    return bool(end <= x.min() or start >= x.max())


def outside_message(x: Floats, start: float, end: float) -> str:
    return f"window {start:g} to {end:g} is outside x ({x.min():g} to {x.max():g})"


def overhang_message(x: Floats, start: float, end: float) -> str:
    """What to tell the user of a window that runs more than a step past the trace; else ""."""
    step = np.ptp(x) / max(len(x) - 1, 1)
    if start >= x.min() - step and end <= x.max() + step:
        return ""
    return f"window {start:g} to {end:g} is integrated only where there is x ({x.min():g} to {x.max():g})"


def trapezoid_weights(x: Floats, start: float, end: float) -> tuple[slice, Floats]:
    """The points that bear on the area from `start` to `end`, which may lie between points, and their weights."""
    first = max(int(np.searchsorted(x, start, "right")) - 1, 0)
    points = slice(first, int(np.searchsorted(x, end)) + 1)
    near = x[points]
    edges = near.clip(start, end)
    lengths = np.diff(edges)
    # The mean of a straight piece is its value at its middle, which its two points share.
    share_of_right = (edges[:-1] + lengths / 2 - near[:-1]) / np.diff(near)
    weights = np.zeros(len(near))
    weights[:-1] += lengths * (1 - share_of_right)
    weights[1:] += lengths * share_of_right
    return points, weights


def holds_data(traces: Ascending, start: float, end: float) -> Bools:
    """For each row, whether a window that overlaps x holds a data point, or lies between two adjacent ones."""
    first, stop = traces.x.searchsorted(start), traces.x.searchsorted(end, "right")
    if first < stop:
        return np.asarray(traces.measured[:, first:stop].any(axis=1))
    is_step = traces.x[first] - traces.x[first - 1] <= WIDEST_STEP * np.median(
        np.diff(traces.x[max(first - 9, 0) : first + 9])
    )
    return traces.measured[:, first - 1 : first + 1].all(axis=1) & is_step


def window_areas(traces: Ascending, windows: Floats) -> Areas:
    area, uncertainty = np.full((2, len(traces.y), len(windows)), np.nan)
    noise = traces.noise
    for number, (start, end) in enumerate(windows):
        if lies_outside(traces.x, start, end):
            continue
        points, weights = trapezoid_weights(traces.x, start, end)
        from_noise = NINETY_PERCENT * noise * np.linalg.norm(weights)
        # A baseline errs the same way all across a band, so its uncertainty adds up and does not average out.
        from_baseline = 0.0 if traces.band is None else traces.band[:, points] @ weights
        known = holds_data(traces, start, end)
        area[known, number] = (traces.y[:, points] @ weights)[known]
        uncertainty[known, number] = np.hypot(from_noise, from_baseline)[known]
    return Areas(area, uncertainty)


def integrate_rows(
    corrected: ArrayLike, x: ArrayLike | None, windows: ArrayLike, uncertainty: ArrayLike | None
) -> tuple[Areas, list[str]]:
    """`alphabc.integrate` for plain arrays, and what the user must be told."""
    values, pairs = prepare.numbers(corrected, "corrected"), checked_windows(windows)
    if not values.ndim or not values.size:
        raise InputError(f"corrected must hold at least one trace; its shape is {values.shape}")
    traces = Ascending.of(values.reshape(-1, values.shape[-1]), x, checked_band(uncertainty, values.shape))
    for start, end in pairs:
        if lies_outside(traces.x, start, end):
            raise InputError(outside_message(traces.x, start, end))
    areas, shape = window_areas(traces, pairs), (*values.shape[:-1], len(pairs))
    warnings = [message for pair in pairs if (message := overhang_message(traces.x, *pair))]
    return Areas(areas.area.reshape(shape), areas.uncertainty.reshape(shape)), warnings
