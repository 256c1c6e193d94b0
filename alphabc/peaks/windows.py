"""Rows of a peak table for limits that the user set: fixed windows on every trace, or limits moved on one."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from alphabc.io.document import same_axis
from alphabc.peaks import Peak, areas
from alphabc.peaks.areas import Ascending
from alphabc.peaks.saturation import as_saturated, saturated_points
from alphabc.types import Floats, Ints, Trace


def half_height_width(x: Floats, y: Floats, top: Ints) -> Floats:
    """The width of each row's upward peak at `top`, or as much of it as the rows hold."""
    rows, index, last = np.arange(len(y)), np.arange(len(x)), len(x) - 1
    half = y[rows, top] / 2
    low = y <= half[:, None]
    before = np.where(low & (index < top[:, None]), index, -1).max(axis=1)
    after = np.where(low & (index > top[:, None]), index, last + 1).min(axis=1)

    def crossing(outer: Ints, inner: Ints) -> Floats:
        outer, inner = outer.clip(0, last), inner.clip(0, last)
        rise = y[rows, inner] - y[rows, outer]
        share = np.divide(half - y[rows, outer], rise, out=np.zeros(len(y)), where=rise > 0)
        return x[outer] + share.clip(0, 1) * (x[inner] - x[outer])

    return crossing(after, after - 1) - crossing(before, before + 1)


def window_rows(traces: Ascending, signs: Ints, windows: Floats) -> list[list[Peak]]:
    """For each trace, a row for each window. Position and height are those of its highest reading."""
    found = areas.window_areas(traces, windows)
    total = np.nansum(np.abs(found.area), axis=1)
    noise = np.maximum(traces.noise, 1e-300)
    table: list[list[Peak]] = [[] for _ in traces.y]
    for number, (start, end) in enumerate(windows.tolist()):
        area = found.area[:, number]
        position, height, width = np.full((3, len(area)), np.nan)
        if not areas.lies_outside(traces.x, start, end):
            start, end = max(start, float(traces.x[0])), min(end, float(traces.x[-1]))
            inside = (traces.x >= start) & (traces.x <= end)
            x, y = traces.x[inside], traces.y[:, inside]
            if not inside.any():  # narrower than a step
                x = np.array([start, end])
                y = np.array([np.interp(x, traces.x, row) for row in traces.y])
            side = np.where(signs == 0, np.where(area < 0, -1, 1), signs)
            y = side[:, None] * y
            top, known = y.argmax(axis=1), np.isfinite(area)
            position[known] = x[top][known]
            height[known] = (side * y.max(axis=1))[known]
            width[known] = half_height_width(x, y, top)[known]
        percent = 100 * np.abs(area) / np.where(total > 0, total, 1)
        with np.errstate(over="ignore"):
            snr = np.abs(height) / noise
        limits = np.broadcast_to([start, end], (len(area), 2))
        fields = np.column_stack(
            [position, height, width, limits, area, percent, snr, found.uncertainty[:, number]]
        )
        for peaks, values in zip(table, fields.tolist(), strict=True):
            peaks.append(Peak(*values))
    return table


def with_saturation(
    table: list[list[Peak]], traces: Ascending, readings: Floats, signs: Ints, absorbance: list[bool]
) -> Iterator[list[Peak]]:
    """Each trace's rows, flagged where the window holds a saturated top. `readings` have their baselines."""
    for rows, y, measured, sign, noise, is_logarithm in zip(
        table, traces.y, readings, signs.tolist(), traces.noise.tolist(), absorbance, strict=True
    ):
        ways = (sign,) if sign else (1, -1)
        points = [saturated_points(way * y, way * measured, noise, is_logarithm and way > 0) for way in ways]
        if len(x := traces.x[np.concatenate(points)]):
            rows = [as_saturated(row) if ((row.start <= x) & (x <= row.end)).any() else row for row in rows]
        yield rows


def _is_empty(trace: Trace, start: float, end: float) -> bool:
    measured = np.isfinite(trace.y)
    if (measured & (start <= trace.x) & (trace.x <= end)).any():
        return False
    whole = Ascending.of(trace.y[None], trace.x, None)
    return not areas.holds_data(whole, start, end)[0]


def window_cautions(traces: list[Trace], windows: ArrayLike) -> list[str]:
    """What the user must be told of windows that the traces do not cover."""
    cautions = []
    for start, end in areas.checked_windows(windows):
        missed, empty, overhang = 0, 0, ""
        for members in same_axis(traces):
            x = traces[members[0]].x
            if areas.lies_outside(x, start, end):
                missed += len(members)
            else:
                empty += sum(_is_empty(traces[number], start, end) for number in members)
                overhang = overhang or areas.overhang_message(x, start, end)
        if missed:
            cautions.append(
                f"window {start:g} to {end:g} is outside {missed:,} of the traces; their areas are NaN"
            )
        if empty:
            cautions.append(
                f"window {start:g} to {end:g} holds no data point in {empty:,} of the traces; their areas are NaN"
            )
        if overhang:
            cautions.append(overhang)
    return cautions
