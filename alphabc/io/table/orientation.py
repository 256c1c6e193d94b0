"""Decide whether a block's traces run down its columns or along its rows."""

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.table.blocks import Block
from alphabc.io.table.header import header_of, names_of
from alphabc.io.table.rows import RowAxis, names_label, row_axis
from alphabc.io.table.sheet import WIDE
from alphabc.types import Floats

#: By these factors one way must be smoother, or one axis longer, to settle it. Closer calls are refused.
_CLEARLY_SMOOTHER, _CLEARLY_LONGER = 2, 3


def _smoother_way(values: Floats) -> str | None:
    """The way along which neighbours are clearly more alike, as they are along a spectrum."""
    corner = np.nan_to_num(values[:300, -2000:], posinf=0, neginf=0)
    corner = corner / max(np.abs(corner).max(), 1e-300)
    across, down = (np.abs(np.diff(corner, 2, axis=axis)).mean() for axis in (1, 0))
    if _CLEARLY_SMOOTHER * across < down:
        return "rows"
    return "columns" if _CLEARLY_SMOOTHER * down < across else None


def _are_times(axis: RowAxis) -> bool:
    """Whether x came from names such as "10 min", which more often name whole spectra."""
    return bool(axis.unit) and not words.names_spectral_axis(axis.unit)


def _between_two_axes(axis: RowAxis, column: Floats) -> str | None:
    """Both the first row and the first column could be x: weigh names, then regularity, then length."""
    corner = next((name for name in axis.names[: axis.columns.start] if name), "")
    if np.isfinite(axis.body.values[-1, : axis.columns.start]).sum() > 1 or names_label(corner):
        return "rows"
    if words.names_axis(corner):
        # Spectra taken one after another are often listed by their time.
        timed = "time" in corner.lower() and len(column) < len(axis.x)
        if axis.numbered_names and not words.names_spectral_axis(axis.unit):
            return "columns"
        return None if timed else "columns"
    if corner and _are_times(axis) and len(column) > len(axis.x):
        return "columns"
    if axes.is_counter(column) != axes.is_counter(axis.x):
        if axes.is_counter(axis.x):
            return "columns"
        # Under a name of its own, a count from 0 may be a real axis.
        return None if corner and _smoother_way(axis.body.values[:, axis.columns]) == "columns" else "rows"
    if axes.is_steady(column) != axes.is_steady(axis.x):
        return "columns" if axes.is_steady(column) else "rows"
    ratio = len(column) / len(axis.x)
    if ratio >= _CLEARLY_LONGER or axis.numbered_names:
        return "columns"
    return "rows" if ratio <= 1 / _CLEARLY_LONGER else None


def _has_axis_after_index(axis: RowAxis) -> bool:
    """Whether a column before the first row's numbers is the real axis, and those numbers only name traces."""
    body = axis.body.values
    for column, name in enumerate(axis.names[: axis.columns.start]):
        follows_index = column == 1 and axes.is_counter(body[:, 0]) and (not name or axis.numbered_names)
        could_be_x = words.names_axis(name) or (follows_index and not names_label(name))
        if column and could_be_x and len(body) >= MIN_POINTS and axes.is_axis(body[:, column]):
            way = _smoother_way(body[:, axis.columns])
            if _are_times(axis) and len(body) > len(axis.x):
                return True
            only_names = axes.is_counter(axis.x)
            if words.names_spectral_axis(name):
                return only_names or way != "rows"
            return only_names and (way == "columns" or (way is None and len(body) > len(axis.x)))
    return False


def _weigh(block: Block) -> str | None:
    axis, header = row_axis(block), names_of(block)
    body = axis.body if axis else block
    labelled, column = bool(body.label_columns()), body.values[:, int(np.isfinite(body.values[-1]).argmax())]
    down = not labelled and len(column) >= MIN_POINTS and axes.is_axis(column)
    if axis and _has_axis_after_index(axis):
        return "columns"
    if axis and down:
        return _between_two_axes(axis, column)
    if axis and not (axis.numbered_names and axes.is_counter(axis.x)):
        shuffled = (
            axis.columns.start == 1 and words.names_axis(axis.names[0]) and axes.is_steady(np.sort(column))
        )
        return "columns" if shuffled and not labelled else "rows"
    if words.names_axis(header[0]) and not labelled:
        return "columns"
    if down and axes.is_counter(column):  # it may count points, or spectra
        return "rows" if names_label(header[0]) else _smoother_way(body.values[:, 1:]) or "columns"
    if down or (not labelled and axes.is_even_axis(body.values[:, -1])):
        return "columns"
    if labelled:
        return "rows"
    return _smoother_way(body.values) or ("columns" if header[-1] else None)


def orientation_of(block: Block) -> str:
    if block.sheet.kinds[block.lines[0]] != WIDE:
        return "columns"
    if len(block.lines) < MIN_POINTS:
        return "rows"
    if (header := header_of(block)) and len(header.marked) > block.values.shape[1] / 3:
        return "columns"
    if found := _weigh(block):
        return found
    rows, columns = block.values.shape
    raise ReadError(
        f"its {rows:,} x {columns:,} table could hold traces in rows or in columns; "
        "pass --orientation rows or --orientation columns"
    )
