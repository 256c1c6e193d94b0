"""Read a block with one trace in each row."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions, traces_of
from alphabc.io.table.blocks import Block
from alphabc.io.table.cells import number_within
from alphabc.io.table.header import names_of
from alphabc.types import Bools, Floats

_LABEL = re.compile(r"\b(id|sample|name|label|spectrum|class|group|index|no|file|row)\b|_id$", re.I)
_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*(?:-1)?\W?)")


class RowAxis(NamedTuple):
    x: Floats
    columns: slice
    names: list[str]  # the header's cells
    body: Block
    numbered_names: bool = False  # x was taken from names such as "950 nm"
    unit: str = ""  # of such names


def names_label(name: str) -> bool:
    """Whether a cell heads a column of labels; "Sample 1" is a label itself."""
    return bool(_LABEL.search(name)) and not name[-1].isdigit()


def _longest_run(flags: Bools) -> slice:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.diff(edges)[:, 0].argmax()].tolist()) if len(edges) else slice(0, 0)


def _axis_in_first_row(block: Block) -> RowAxis | None:
    first = block.values[0]
    span, names = _longest_run(np.isfinite(first)), _first_cells(block)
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
    if not axes.is_axis(x):
        return None
    apart = np.abs(x - below)[np.isfinite(below)]
    is_near_below = len(apart) > 0 and np.median(apart) < 0.5 * np.ptp(x)
    unlike_below = len(apart) > 0 and not is_near_below and not axes.is_monotonic(below)
    if not (start or axes.is_steady(x) or unlike_below):
        return None
    # A featureless spectrum can rise throughout too, but then it is like the one below it.
    if axes.is_monotonic(below) and is_near_below and names[0]:
        return RowAxis(x, columns, names, block.without(1)) if start and names_label(names[0]) else None
    return RowAxis(x, columns, names, block.without(1))


def _axis_in_names(block: Block) -> RowAxis | None:
    header = names_of(block)
    parts = [_NUMBERED.fullmatch(name) for name in header]
    if not (middle := parts[len(parts) // 2]):
        return None
    columns = _longest_run(
        np.array([bool(part and part.group(1, 3) == middle.group(1, 3)) for part in parts])
    )
    x = np.array([float(part[2].replace(",", ".")) for part in parts[columns] if part])
    if len(x) < MIN_POINTS or not axes.is_monotonic(x):
        return None
    unit = middle[3].strip(" _")
    return RowAxis(x, columns, header, block, True, unit if words.names_axis(unit) else "")


def _aligned(block: Block) -> Block:
    """The block with its first row moved right, if that has no cells above the labels, as R writes it."""
    if len(block.lines) < 2:
        return block
    first, second = block.sheet.widths(block.lines[:2]).tolist()
    missing, body = second - first, block.values[1:, :second]
    if missing <= 0 or np.isnan(body[:, -1]).all() or not axes.is_axis(block.values[0, first // 2 : first]):
        return block
    values = block.values.copy()
    values[0] = np.roll(values[0], missing)
    if np.isnan(body[:, missing - 1]).all():  # labels of text
        return replace(block, values=values)
    # Where labels meet a spectrum, the values jump.
    jumps = np.nan_to_num(np.abs(np.diff(body[:100], axis=1))).mean(axis=0)
    return replace(block, values=values) if jumps[missing - 1] > 3 * jumps[-missing] else block


def _first_cells(block: Block) -> list[str]:
    """The first row's cells, under the columns that `_aligned` has put them in."""
    width, written = block.values.shape[1], block.sheet.matrix(block.lines[:1], block.values.shape[1])[0]
    cells = block.sheet.cells(block.lines[0], width)
    if np.array_equal(written, block.values[0], equal_nan=True):
        return cells
    missing = int(np.diff(block.sheet.widths(block.lines[:2]))[0])
    return ([""] * missing + cells)[:width]


def row_axis(block: Block) -> RowAxis | None:
    """The axis in the block's first row, or in the names above it."""
    return _axis_in_first_row(_aligned(block)) or _axis_in_names(block)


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
            (inside and value is None and axes.follows(edge, inside, 1.5))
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


def _x_label(axis: RowAxis | None) -> str:
    corner = axis.names[0] if axis and axis.columns.start == 1 else ""
    if words.names_spectral_axis(corner):
        return corner
    return axis.unit if axis else ""


def _stray_axes(body: Block, values: Floats, names: list[str]) -> list[str]:
    """Notes on a row among the traces that looks like an axis."""
    rows = sorted({*range(min(len(values), 8)), len(values) - 1})
    even = [row for row in rows if axes.is_even_axis(values[row])]
    for row in even:
        if words.names_spectral_axis(names[row]) and not re.search(r"\d\d", names[row]):
            raise ReadError(
                f"line {body.lines[row] + 1} looks like an axis, but stands among the traces; "
                "keep one axis, in the first row, or pass --x-column none to read it as a trace"
            )
    if even and len(even) <= len(rows) / 2:
        return [f"line {body.lines[even[0]] + 1} looks like an axis, but was read as a trace"]
    return []


def read_rows(block: Block, options: ReadOptions) -> Document:
    axis, sheet, width = None if options.no_x else row_axis(block), block.sheet, block.values.shape[1]
    if axis:
        x, columns, names, body = axis.x, axis.columns, axis.names, axis.body
    else:
        body, names = block, names_of(block)
        columns = _value_columns(block, names)
        x = np.arange(columns.stop - columns.start, dtype=float)
    options.check_size(len(body.lines), len(body.lines) * len(x))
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
    preferred = [n for n in unique if keys[n] in texts] or unique
    naming = preferred[:1] or range(min(3, len(keys)))
    layout = Layout(
        "rows",
        has_x=axis is not None,
        has_header=axis is not None or any(names),
        label_names=tuple(names[key] for key in keys),
        labels=labels,
        labels_after=sum(key >= columns.stop for key in keys),
    )
    how = f"traces in rows, {'x from the header' if axis else 'no x'}"
    if keys:
        how += ", 1 label column" if len(keys) == 1 else f", {len(keys)} label columns"
    trace_names = [" ".join(row[n] for n in naming).strip() for row in labels]
    values = body.values[:, columns]
    notes = [] if options.no_x else _stray_axes(body, values, trace_names)
    declared = block.preamble.declared(x, _x_label(axis))
    return Document(traces_of(x, values, trace_names, declared), how, layout, tuple(notes))
