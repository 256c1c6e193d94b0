"""Read a block with one trace in each row, and decide whether a block is of that kind."""

import re
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io import axes
from alphabc.io.blocks import Block
from alphabc.io.document import Document, Layout, traces_of
from alphabc.io.sheet import WIDE
from alphabc.types import Bools, Floats

_LABEL = re.compile(r"\b(id|sample|name|label|spectrum|class|group|index|no|file|row)\b|_id$", re.I)
_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*(?:-1)?\W?)")


class _RowAxis(NamedTuple):
    x: Floats
    columns: slice
    names: list[str]  # the header's cells
    body: Block
    numbered_names: bool = False  # x was taken from names such as "950 nm"


def _longest_run(flags: Bools) -> slice:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.diff(edges)[:, 0].argmax()].tolist()) if len(edges) else slice(0, 0)


def _row_axis(block: Block) -> _RowAxis | None:
    """The axis in the block's first row, or in the names above it."""
    first, sheet = block.values[0], block.sheet
    span = _longest_run(np.isfinite(first))
    names = sheet.cells(block.lines[0], len(first))
    if len(block.lines) > 1 and span.stop - span.start >= MIN_POINTS:
        # Some programs fill the corner above the labels with zeros.
        for skip in range(4):
            columns = slice(span.start + skip, span.stop)
            x = first[columns]
            padded = skip < 3 and x[0] == 0 and (x[1] == 0 or abs(x[1]) > 20 * abs(x[2] - x[1]))
            headed = (
                span.start > 0
                and not axes.names_intensity(names[0])
                and not np.isfinite(block.values[1:, span.start - 1]).all()
            )
            if (
                not padded
                and axes.is_axis(x)
                and (
                    axes.is_steady(x)
                    or (span.start > 0 and axes.is_monotonic(x))
                    or (headed and axes.is_monotonic(x))
                )
            ):
                return _RowAxis(x, columns, names, block.without(1))
            if x[0] != 0:
                break
    header = block.header() or []
    parts = [_NUMBERED.fullmatch(name) for name in header]
    if middle := parts[len(parts) // 2] if parts else None:
        columns = _longest_run(
            np.array([bool(part and (part[1], part[3]) == (middle[1], middle[3])) for part in parts])
        )
        x = np.array([float(part[2].replace(",", ".")) for part in parts[columns] if part])
        if len(x) >= MIN_POINTS and axes.is_monotonic(x):
            return _RowAxis(x, columns, header, block, numbered_names=True)
    return None


def _smoother_way(values: Floats) -> str | None:
    """ "rows" or "columns" if neighbours are clearly more alike that way, as along a spectrum."""
    corner = np.nan_to_num(values[:300, -2000:], posinf=0, neginf=0)
    corner = corner / max(np.abs(corner).max(), 1e-300)
    across, down = (np.abs(np.diff(corner, 2, axis=axis)).mean() for axis in (1, 0))
    return "rows" if across < 0.5 * down else "columns" if down < 0.5 * across else None


def _between_two_axes(block: Block, axis: _RowAxis, column: Floats) -> str | None:
    """Both the first row and the first column could be x: weigh names, then regularity, then length."""
    corner = next((name for name in axis.names[: axis.columns.start] if name), "")
    rank = axes.axis_rank(corner)
    if (
        rank is not None
        and rank < axes.COUNTER
        and (axis.columns.start == 1 or not axes.axis_rank(axis.names[1]))
    ):
        return "columns" if axis.columns.start == 1 or axes.is_steady(column) else "rows"
    if _LABEL.search(corner) or sum(map(bool, axis.names[: axis.columns.start])) > 1:
        return "rows"
    if axes.is_counter(column) != axes.is_counter(axis.x):
        return "rows" if axes.is_counter(column) else "columns"
    if axes.is_steady(column) != axes.is_steady(axis.x):
        return "columns" if axes.is_steady(column) else "rows"
    ratio = len(column) / len(axis.x)
    return "columns" if ratio >= 3 or axis.numbered_names else "rows" if ratio <= 1 / 3 else None


def orientation_of(block: Block) -> str:
    if block.sheet.kinds[block.lines[0]] != WIDE:
        return "columns"
    if len(block.lines) < MIN_POINTS:
        return "rows"
    axis = _row_axis(block)
    body = axis.body if axis else block
    labelled = any(len(lines) > len(body.lines) / 2 for lines in body.text_columns().values())
    column = body.values[:, int(np.isfinite(body.values[-1]).argmax())]
    down = axes.is_axis(column) and len(column) >= MIN_POINTS
    header = block.header() or [""]
    if axis and down and not labelled:
        found = _between_two_axes(block, axis, column)
    elif axis and not (axis.numbered_names and axes.is_counter(axis.x)):
        named_x = axis.columns.start == 1 and axes.axis_rank(axis.names[0]) in range(axes.COUNTER)
        found = "columns" if named_x and not labelled and axes.is_steady(np.sort(column)) else "rows"
    elif down and not labelled and not (axes.is_counter(column) and _LABEL.search(header[0])):
        found = _smoother_way(body.values[:, 1:]) if axes.is_counter(column) else None
        found = found or "columns"
    elif axes.axis_rank(header[0]) in range(axes.COUNTER):
        found = "columns"
    else:
        found = "rows" if labelled else _smoother_way(body.values) or ("columns" if header[-1] else None)
    if found is None:
        rows, columns = body.values.shape
        raise ReadError(
            f"its {rows:,} x {columns:,} table could hold traces in rows or in columns; "
            "pass --orientation rows or --orientation columns"
        )
    return found


def read_rows(block: Block, use_axis: bool) -> Document:
    axis, sheet, width = _row_axis(block) if use_axis else None, block.sheet, block.values.shape[1]
    if axis:
        body, columns, names = axis.body, axis.columns, axis.names
    else:
        body, names = block, block.header() or [""] * width
        usable = ~np.isnan(block.values).all(axis=0)
        labels = [
            column for column, lines in block.text_columns().items() if len(lines) > len(block.lines) / 2
        ]
        ends = np.zeros(width, bool)
        ends[usable.argmax() : width - usable[::-1].argmax()] = True
        ends[
            labels
            + [
                column
                for column, name in enumerate(names[:8])
                if _LABEL.search(name) and not name[-1].isdigit()
            ]
        ] = False
        columns = _longest_run(ends)
    body.require_numbers(list(range(width)[columns]))
    x = axis.x if axis else np.arange(columns.stop - columns.start, dtype=float)
    texts = body.text_columns()
    outside = [*range(columns.start), *range(columns.stop, width)]
    keys = [key for key in outside if names[key] or key in texts or not np.isnan(body.values[:, key]).all()]
    after = [key for key in keys if key >= columns.stop]
    if after and not any(names[key] or key in texts for key in after):
        raise ReadError("its rows have more numbers than the axis in the first row has points")
    reach = keys[-1] + 1 if keys else 0
    cells = [sheet.cells(line, reach) for line in body.lines.tolist()] if keys else [[]] * len(body.lines)
    rows = tuple(tuple(row[key] for key in keys) for row in cells)
    # The first label that tells all rows apart names them; map coordinates do so only together.
    unique = [n for n in range(len(keys)) if len({row[n] for row in rows}) == len(rows)]
    naming = [n for n in unique if keys[n] in texts][:1] or unique[:1] or range(min(3, len(keys)))
    trace_names = [" ".join(row[n] for n in naming).strip() for row in rows]
    layout = Layout(
        "rows",
        has_x=axis is not None,
        has_header=axis is not None or any(names),
        label_names=tuple(names[key] for key in keys),
        labels=rows,
        labels_after=len(after),
    )
    how = f"traces in rows, {'x from the header' if axis else 'no x'}"
    how += f", {len(keys)} label column{'s' * (len(keys) != 1)}" * bool(keys)
    return Document(traces_of(x, body.values[:, columns], trace_names), how, layout)
