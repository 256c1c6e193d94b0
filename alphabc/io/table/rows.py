"""One trace in each row, under a row of x or names that hold it."""

import re
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions, traces_of
from alphabc.io.table import checks
from alphabc.io.table.blocks import Block
from alphabc.io.table.cells import number_within
from alphabc.io.table.fields import Table
from alphabc.io.table.header import Header, names_of
from alphabc.io.table.proposal import LABEL, TRACE, Evidence, Proposal
from alphabc.io.table.sheet import WIDE
from alphabc.types import Bools, Floats

_NUMBERED = re.compile(r"(\D*?)(-?\d+(?:[.,]\d+)?)(\D*(?:-1)?\W?)")


class RowAxis(NamedTuple):
    x: Floats
    columns: slice
    names: list[str]  # the header's cells
    body: Block
    numbered_names: bool = False  # x was taken from names such as "950 nm"
    unit: str = ""  # of such names

    def label(self) -> str:
        is_headed = self.columns.start == 1 and words.names_spectral_axis(self.names[0])
        return self.names[0] if is_headed else self.unit


def _longest_run(flags: Bools) -> slice:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return slice(*edges[np.diff(edges)[:, 0].argmax()].tolist()) if len(edges) else slice(0, 0)


def _axis_in_first_row(block: Block) -> RowAxis | None:
    if len(block.lines) < 2:
        return None
    first = np.roll(block.values[0], missing := _cells_missing(block))
    names = [""] * missing + block.sheet.cells(block.lines[0], len(first) - missing)
    span = _longest_run(np.isfinite(first))
    if span.stop - span.start < MIN_POINTS:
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
    is_like_below = is_near_below or (not start and 0.8 < np.ptp(below) / np.ptp(x) < 1.25)
    if axes.is_monotonic(below) and is_like_below and names[0]:
        return RowAxis(x, columns, names, block.without(1)) if start and words.names_label(names[0]) else None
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
    if middle[1][-1:].isalpha() and (x <= 0).all():  # as in "nm-950", a hyphen
        x = np.abs(x)
    if len(x) < MIN_POINTS or not axes.is_monotonic(x):
        return None
    unit = middle[3].strip(" _")
    return RowAxis(x, columns, header, block, True, unit if words.names_axis(unit) else "")


def _cells_missing(block: Block) -> int:
    """How many labels the first row has no cells above, as R writes it."""
    first, second = block.sheet.widths(block.lines[:2]).tolist()
    missing, body = second - first, block.values[1:, :second]
    if missing <= 0 or np.isnan(body[:, -1]).all() or not axes.is_axis(block.values[0, first // 2 : first]):
        return 0
    # Labels are text, or the values jump where they meet a spectrum.
    jumps = np.nan_to_num(np.abs(np.diff(body[:100], axis=1))).mean(axis=0)
    return missing if np.isnan(body[:, missing - 1]).all() or jumps[missing - 1] > 3 * jumps[-missing] else 0


def _value_columns(block: Block, names: list[str]) -> slice:
    """With no axis to show them, the values are the longest run of columns that are not labels."""
    filled = np.flatnonzero(~np.isnan(block.values).all(axis=0))
    if not len(filled):
        return slice(0, 0)
    usable = np.zeros(len(names), bool)
    usable[filled[0] : filled[-1] + 1] = True
    usable[block.label_columns()] = False
    usable[[column for column, name in enumerate(names[:8]) if words.names_label(name)]] = False
    if len(block.lines) > 2 and axes.is_counter(block.values[:, filled[0]]):
        usable[filled[0]] = False
    return _longest_run(usable)


def _check_label_names(axis: RowAxis, keys: list[int], line: int) -> None:
    """Refuse a damaged cell of the axis, which would turn the columns beyond it into labels."""
    number, start, stop = axis.body.sheet.dialect.number, axis.columns.start, axis.columns.stop
    for key, edge, beyond in (
        (start - 1, axis.x[::-1], axis.names[: start - 1]),
        (stop, axis.x, axis.names[stop + 1 :]),
    ):
        if key not in keys or key in axis.body.label_columns():
            continue
        name = axis.names[key]
        inside, value = number_within(name), number(name)
        is_garbled = value is None and inside and axes.follows(edge, inside, 1.5)
        is_missing = value is not None and not np.isfinite(value) and (name or any(beyond) or key == stop)
        goes_on = any(np.isfinite(number(other) or np.nan) for other in beyond[:1] + beyond[-1:])
        if is_garbled or is_missing or goes_on:
            raise ReadError(f"line {line + 1}: the axis has {name!r} in column {key + 1}, not a number")


def _stray_axes(body: Block, values: Floats, x: Floats | None, names: list[str]) -> list[str]:
    """Notes on a row among the traces that looks like an axis."""
    rows = sorted({*range(min(len(values), 8)), len(values) - 1})
    even = [row for row in rows if axes.is_even_axis(values[row])]
    # As where each spectrum comes with a row of x. Blanks between samples would be unlike the first axis.
    by_turns = len(even) > 1 and even[:4] == rows[even[0] : 8 : 2] and even[0] < 2
    by_turns = by_turns and (x is None or np.median(np.abs(values[even[0]] - x)) < 0.1 * np.ptp(x))
    for row in even:
        if by_turns or (words.names_spectral_axis(names[row]) and not re.search(r"\d\d", names[row])):
            raise ReadError(
                f"line {body.lines[row] + 1} looks like an axis, but stands among the traces; "
                "keep one axis, in the first row, or pass --x-column none to read it as a trace"
            )
    if even and len(even) <= len(rows) / 2:
        return [f"line {body.lines[even[0]] + 1} looks like an axis, but was read as a trace"]
    return []


def _evidence(body: Block, axis: RowAxis | None, names: list[str], keys: list[int]) -> Evidence:
    if len(body.lines) < MIN_POINTS:
        return Evidence.CERTAIN
    has_labels = words.names_label(next((names[key] for key in keys if names[key]), ""))
    if body.label_columns():
        return Evidence.LABELLED
    is_spectral = axis is not None and words.names_spectral_axis(axis.unit)
    only_counts = axis is not None and axes.is_counter(axis.x) and not is_spectral
    if not axis or (axis.numbered_names and only_counts):  # such as "scan 1"
        return Evidence.STEADY if has_labels and len(keys) == 1 else Evidence.NONE
    if only_counts and len(keys) > 1 and not words.names_label(names[keys[-1]]):  # an index, then perhaps x
        return Evidence.COUNTED
    if axis.unit and not is_spectral and len(body.lines) > len(axis.x) and (len(keys) > 1 or not has_labels):
        return Evidence.NONE  # "10 min" more often names a whole spectrum than a point
    if has_labels or sum(key < axis.columns.start for key in keys) > 1:
        return Evidence.LABELLED
    return Evidence.NUMBERED_NAMES if axis.numbered_names else Evidence.of(axis.x)


def propose(block: Block, options: ReadOptions) -> Proposal | None:
    if not options.orientation and block.sheet.kinds[block.lines[0]] != WIDE:
        return None
    found = _axis_in_first_row(block) or _axis_in_names(block)
    axis, width = None if options.no_x else found, block.values.shape[1]
    body, names = (axis.body, axis.names) if axis else (block, names_of(block))
    columns = axis.columns if axis else _value_columns(block, names)
    points = columns.stop - columns.start
    if points < MIN_POINTS <= len(block.lines) and not options.orientation:
        return None
    outside, texts = [*range(columns.start), *range(columns.stop, width)], body.text_columns
    keys = [key for key in outside if names[key] or key in texts or not np.isnan(body.values[:, key]).all()]
    given = dict.fromkeys(range(width)[columns], TRACE) | dict.fromkeys(keys, LABEL)
    table = Table.of(body, Header(names))
    x = axis.x if axis else None
    if not axis and not options.no_x:
        x = block.axis_above(points)

    def build() -> Document:
        options.check_size(len(body.lines), len(body.lines) * points)
        if x is None and not options.orientation:
            checks.check_not_results(table, list(range(width)[columns]))
        body.require_numbers(list(range(width)[columns]))
        if axis and not axis.numbered_names:
            _check_label_names(axis, keys, block.lines[0])
        cells = [body.sheet.cells(line, keys[-1] + 1) if keys else [] for line in body.lines.tolist()]
        labels = tuple(tuple(row[key] for key in keys) for row in cells)
        # The first label that tells all rows apart names them; map coordinates do so only together.
        unique = [n for n in range(len(keys)) if len({row[n] for row in labels}) == len(labels)]
        naming = ([n for n in unique if keys[n] in texts] or unique)[:1] or range(min(3, len(keys)))
        trace_names = [" ".join(row[n] for n in naming).strip() for row in labels]
        layout = Layout(
            "rows",
            has_x=x is not None,
            has_header=axis is not None or any(names),
            label_names=tuple(names[key] for key in keys),
            labels=labels,
            labels_after=sum(key >= columns.stop for key in keys),
        )
        how = f"traces in rows, {'no x' if x is None else 'x from the header'}"
        if keys:
            how += ", 1 label column" if len(keys) == 1 else f", {len(keys)} label columns"
        values, positions = body.values[:, columns], np.arange(float(points)) if x is None else x
        notes = [] if options.no_x else _stray_axes(body, values, x, trace_names)
        declared = block.preamble.declared(positions, axis.label() if axis else "")
        return Document(traces_of(positions, values, trace_names, declared), how, layout, tuple(notes))

    evidence = (
        _evidence(found.body, found, found.names, keys) if found else _evidence(body, None, names, keys)
    )
    return Proposal("rows", table, given, build, evidence, has_x=axis is not None)
