"""Lay traces out as the lines of a table, in the arrangement they were read in, under their names and units."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, same_axis
from alphabc.io.table.header import LABEL_MARK, NO_LABEL
from alphabc.types import Floats, Trace

#: Long columns are written in blocks of about so many values, so that the table is never held twice.
BLOCK_VALUES = 2**16
#: Gathering a block costs a call for each column, which a very wide table would pay for every line.
FEWEST_LINES = 32
_NO_VALUES = np.empty((1, 0))

#: A line whose cells each keep their type, so that text that looks like a number stays text.
Cells = Sequence[str | float | None]


class Number(str):
    """A number among a line's text cells. It takes the table's decimal mark."""


class Lines(NamedTuple):
    """Lines of a table that share their text cells."""

    before: Sequence[str]
    values: Floats = _NO_VALUES  # (lines, numbers); masked where a column has ended
    after: Sequence[str] = ()


def x_label_of(trace: Trace, layout: Layout) -> str:
    """A table's own title for x stays, unless the declared label adds to it, as with a line of units."""
    if layout.x_name == "x" or layout.x_name in trace.x_label:
        return trace.x_label
    return layout.x_name


def _title(name: str, label: str) -> str:
    """A name and its label in one cell. A line of units would stop pandas from seeing numbers."""
    label = label.replace(LABEL_MARK, " / ")
    if not name or name == label:
        return label
    if not label and (LABEL_MARK in name or words.names_no_trace(name)):
        label = NO_LABEL  # so that the whole name is read back, and as a trace's
    return name + LABEL_MARK + label if label else name


def _paired_x_titles(document: Document) -> list[str]:
    """Titles by which a reader knows every other column for an axis."""
    labels = [x_label_of(trace, document.layout) for trace in document.traces]
    if len(set(labels)) == 1 and words.axis_rank(labels[0]) is not None:
        return labels
    return [_title("x", label) for label in labels]


def _in_columns(document: Document) -> Iterator[Lines]:
    traces, layout = document.traces, document.layout
    titles = [_title(trace.name, trace.y_label) for trace in traces]
    x_labels = {x_label_of(trace, layout) for trace in traces} - {""}
    if len(same_axis(traces)) == 1 and len(x_labels) <= 1:
        columns, x = [trace.y for trace in traces], traces[0].x
        # With no x, a first column that only rises would be read back as one.
        has_x = layout.has_x or (len(traces) > 1 and axes.is_axis(traces[0].y))
        if has_x:
            titles.insert(0, min(x_labels, default="x"))
            columns.insert(0, x)
        has_labels = any(trace.x_label or trace.y_label for trace in traces)
        if layout.has_header or has_labels or (has_x and not axes.is_monotonic(x)):
            yield Lines(titles)
    else:
        columns = [column for trace in traces for column in (trace.x, trace.y)]
        yield Lines(
            [title for pair in zip(_paired_x_titles(document), titles, strict=True) for title in pair]
        )
    lengths = np.array([len(column) for column in columns])
    step, longest = max(FEWEST_LINES, BLOCK_VALUES // len(columns)), int(lengths.max())
    for start in range(0, longest, step):
        block = np.full((min(step, longest - start), len(columns)), np.nan)
        for place, column in enumerate(columns):
            part = column[start : start + step]
            block[: len(part), place] = part
        ended = np.arange(start, start + len(block))[:, None] >= lengths
        yield Lines((), np.ma.array(block, mask=ended) if ended.any() else block)


def _in_rows(document: Document) -> Iterator[Lines]:
    layout, x = document.layout, document.traces[0].x
    split = len(layout.label_names) - layout.labels_after
    if layout.has_x or any(layout.label_names):
        yield Lines(layout.label_names[:split], x[None], layout.label_names[split:])
    for number, trace in enumerate(document.traces):
        labels = layout.labels[number] if layout.labels else ()
        yield Lines(labels[:split], trace.y[None], labels[split:])


def _in_long_form(document: Document) -> Iterator[Lines]:
    traces, layout, each = document.traces, document.layout, len(document.layout.y_names)
    if layout.has_header:
        y_titles = [
            _title("" if name == "y" else name, trace.y_label) or name
            for name, trace in zip(layout.y_names, traces, strict=False)
        ]
        yield Lines([*layout.label_names, x_label_of(traces[0], layout) or "x", *y_titles])
    for start in range(0, len(traces), each):
        group = traces[start : start + each]
        yield Lines(layout.labels[start], np.column_stack([group[0].x, *(trace.y for trace in group)]))


def arrange(document: Document) -> Iterator[Lines]:
    arrangements = {"columns": _in_columns, "rows": _in_rows, "long": _in_long_form}
    return arrangements[document.layout.orientation](document)
