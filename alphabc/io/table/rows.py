"""Read a block with one trace in each row."""

import re
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io.document import Document, Layout, traces_of
from alphabc.io.table import axes
from alphabc.io.table.blocks import Block
from alphabc.io.table.cells import number_within
from alphabc.types import Bools, Floats

_LABEL = re.compile(r"\b(id|sample|name|label|spectrum|class|group|index|no|file|row)\b|_id$", re.I)
_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*(?:-1)?\W?)")


class RowAxis(NamedTuple):
    x: Floats
    columns: slice
    names: list[str]  # the header's cells
    body: Block
    numbered_names: bool = False  # x was taken from names such as "950 nm"


def names_label(name: str) -> bool:
    """Whether a cell heads a column of labels; "Sample 1" is a label itself."""
    return bool(_LABEL.search(name)) and not name[-1].isdigit()


def _longest_run(flags: Bools) -> slice:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.diff(edges)[:, 0].argmax()].tolist()) if len(edges) else slice(0, 0)


def _axis_in_first_row(block: Block) -> RowAxis | None:
    first = block.values[0]
    span, names = _longest_run(np.isfinite(first)), block.sheet.cells(block.lines[0], len(first))
    if len(block.lines) < 2 or span.stop - span.start < MIN_POINTS:
        return None
    start = span.start
    # Some programs fill the corner above the labels with zeros.
    while start < span.start + 3 and first[start] == 0:
        if first[start + 1] and abs(first[start + 1]) <= 20 * abs(first[start + 2] - first[start + 1]):
            break
        start += 1
    columns = slice(start, span.stop)
    x, below = first[columns], block.values[1, columns]
    if not axes.is_axis(x) or not (start or axes.is_steady(x)):
        return None
    # A featureless spectrum can rise throughout too, but then it is like the one below it.
    if axes.is_monotonic(below) and np.nanmedian(np.abs(x - below)) < 0.5 * np.ptp(x) and names[0]:
        return RowAxis(x, columns, names, block.without(1)) if start and names_label(names[0]) else None
    return RowAxis(x, columns, names, block.without(1))


def _axis_in_names(block: Block) -> RowAxis | None:
    header = block.header() or [""]
    parts = [_NUMBERED.fullmatch(name) for name in header]
    if not (middle := parts[len(parts) // 2]):
        return None
    columns = _longest_run(
        np.array([bool(part and part.group(1, 3) == middle.group(1, 3)) for part in parts])
    )
    x = np.array([float(part[2].replace(",", ".")) for part in parts[columns] if part])
    return RowAxis(x, columns, header, block, True) if len(x) >= MIN_POINTS and axes.is_monotonic(x) else None


def row_axis(block: Block) -> RowAxis | None:
    """The axis in the block's first row, or in the names above it."""
    return _axis_in_first_row(block) or _axis_in_names(block)


def _value_columns(block: Block, names: list[str]) -> slice:
    """With no axis to show them, the values are the longest run of columns that are not labels."""
    filled = np.flatnonzero(~np.isnan(block.values).all(axis=0))
    if not len(filled):
        raise ReadError("holds no numbers")
    usable = np.zeros(len(names), bool)
    usable[filled[0] : filled[-1] + 1] = True
    usable[block.label_columns()] = False
    usable[[column for column, name in enumerate(names[:8]) if names_label(name)]] = False
    if len(block.lines) > 2 and axes.is_counter(block.values[:, filled[0]]):
        usable[filled[0]] = False
    return _longest_run(usable)


def _check_label_names(block: Block, axis: RowAxis, keys: list[int]) -> None:
    """Refuse a damaged cell of the axis, which would turn the columns beyond it into labels."""
    for key, edge in ((axis.columns.start - 1, axis.x[::-1]), (axis.columns.stop, axis.x)):
        if key not in keys or key in axis.body.label_columns():
            continue
        name, beyond = (
            axis.names[key],
            axis.names[:key] if key < axis.columns.start else axis.names[key + 1 :],
        )
        inside, value = number_within(name), block.sheet.dialect.number(name)
        near = [number for other in beyond[-1:] + beyond[:1] if (number := block.sheet.dialect.number(other))]
        if (
            (inside and value is None and axes.follows(edge, inside, 1.01))
            or (
                value is not None
                and not np.isfinite(value)
                and (name or any(beyond) or key >= axis.columns.stop)
            )
            or any(np.isfinite(near))
        ):
            raise ReadError(
                f"line {block.lines[0] + 1}: the axis has {name!r} in column {key + 1}, not a number"
            )


def read_rows(block: Block, use_axis: bool) -> Document:
    axis, sheet, width = row_axis(block) if use_axis else None, block.sheet, block.values.shape[1]
    if axis:
        x, columns, names, body, _ = axis
    else:
        body, names = block, block.header() or [""] * width
        columns = _value_columns(block, names)
        x = np.arange(columns.stop - columns.start, dtype=float)
    body.require_numbers(list(range(width)[columns]))
    texts = body.text_columns
    outside = [*range(columns.start), *range(columns.stop, width)]
    keys = [key for key in outside if names[key] or key in texts or not np.isnan(body.values[:, key]).all()]
    if axis and not axis.numbered_names:
        _check_label_names(block, axis, keys)
    cells = [sheet.cells(line, keys[-1] + 1) if keys else [] for line in body.lines.tolist()]
    labels = tuple(tuple(row[key] for key in keys) for row in cells)
    # The first label that tells all rows apart names them; map coordinates do so only together.
    unique = [n for n in range(len(keys)) if len({row[n] for row in labels}) == len(labels)]
    naming = [n for n in unique if keys[n] in texts][:1] or unique[:1] or range(min(3, len(keys)))
    layout = Layout(
        "rows",
        has_x=axis is not None,
        has_header=axis is not None or any(names),
        label_names=tuple(names[key] for key in keys),
        labels=labels,
        labels_after=sum(key >= columns.stop for key in keys),
    )
    how = f"traces in rows, {'x from the header' if axis else 'no x'}"
    how += f", {len(keys)} label column{'s' * (len(keys) != 1)}" * bool(keys)
    trace_names = [" ".join(row[n] for n in naming).strip() for row in labels]
    return Document(traces_of(x, body.values[:, columns], trace_names), how, layout)
