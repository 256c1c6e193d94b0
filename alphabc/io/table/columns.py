"""Read a block whose traces run down its columns."""

import re
from dataclasses import replace

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions, traces_of
from alphabc.io.table import doubts, shapes
from alphabc.io.table.blocks import Block, without_stray_ends
from alphabc.io.table.fields import Table
from alphabc.io.table.header import header_of, without_header_rows
from alphabc.io.table.long import read_long
from alphabc.io.table.pairs import read_pairs
from alphabc.io.table.roles import Chosen, find_x, find_ys


def _with_time_axis(table: Table, options: ReadOptions) -> Table:
    """Take a column of clock times or dates for x, unless the table has a better one."""
    if options.no_x or not table.textual:
        return table
    if options.x_column is not None:
        column = table.find(options.x_column)
        return (table.with_times(column) if column in table.textual else None) or table
    if (x := find_x(table)) is not None:
        even = axes.is_even_axis(table[x]) and not axes.is_counter(table[x])
        if even or words.names_axis(table.name(x)):
            return table
    for column in table.textual[:3]:
        if (timed := table.with_times(column)) and axes.is_axis(timed[column]):
            return timed
    return table


def _as_numbered_lines(table: Table) -> Document | None:
    """One trace, wrapped, with the channel of each line's first value before it, as analysers write."""
    first, *rest = table.numeric
    if len(rest) < 2 or not (np.diff(table[first]) == len(rest)).all() or table[first][0] not in (0, 1):
        return None
    values = table.block.values[:, rest]
    tagged = table.textual == [0] and set(table.cells(0)) == {"A004"}  # IEC 61455 starts every line so
    if not tagged and (table.name(rest[-1]) or not shapes.continue_each_other(values)):
        return None
    table.block.require_numbers(table.numeric)
    y = values.ravel()[: np.flatnonzero(np.isfinite(values))[-1] + 1]
    # The last line may be filled up with zeros, beyond the count that the header gives.
    stated = {int(word) for line in table.block.preamble.lines for word in re.findall(r"\b\d{2,9}\b", line)}
    fitting = [
        count for count in range(len(y) - len(rest) + 1, len(y)) if count in stated and not y[count:].any()
    ]
    y = y[: fitting[0]] if fitting else y
    x = table[first][0] + np.arange(len(y))
    return Document(
        traces_of(x, y, declared=table.block.preamble.declared(x)),
        "x from the lines' channel numbers, y wrapped over the lines",
    )


def _with_one_x(table: Table, options: ReadOptions, suffix: str) -> Document:
    picked = [table.find(column) for column in options.y_columns]
    if options.x_column is not None:
        x = None if options.no_x else table.find(options.x_column)
    else:
        x = find_x(table) if table.timed is None else table.timed
        x = None if x in picked else x
    rest = [column for column in table.numeric if column != x]
    ys, notes = Chosen(picked or rest, []) if picked or x is None else find_ys(table, rest, suffix)
    if not ys:
        raise ReadError("has no column of intensities beside x")
    options.check_size(len(ys), len(ys) * len(table.block.lines))
    traces = table.traces(x, ys, [table.name(y) for y in ys], table.declared(x, ys))
    if lost := len(table.block.lines) - len(traces[0].x):
        notes.append(f"{lost:,} {'row' if lost == 1 else 'rows'} with no x left out")
    if options.x_column is None and not picked and len(table.block.lines) >= MIN_POINTS:
        notes += doubts.about_columns(table, x, ys)
    shown = (
        ", ".join(map(table.title, ys)) if len(ys) <= 3 else f"{table.title(ys[0])} to {table.title(ys[-1])}"
    )
    how = f"no x column, y {shown}" if x is None else f"x {table.title(x)}, y {shown}"
    x_name = "x" if x is None else table.name(x) or "x"
    layout = Layout("columns", has_x=x is not None, has_header=table.header is not None, x_name=x_name)
    return Document(traces, how, layout, tuple(notes))


def read_columns(block: Block, options: ReadOptions, suffix: str) -> Document:
    body = without_header_rows(block)
    data = without_stray_ends(body)
    strays = body.lines[(body.lines < data.lines[0]) | (body.lines > data.lines[-1])]
    notes = [f"line {line + 1} is out of line with x and was not read as data" for line in strays]
    table = Table.of(data, header_of(data))
    found = None if options.no_x else read_long(table, options, suffix)
    if found is None and options.x_column is None and not options.y_columns:
        found = read_pairs(table, options, suffix) or (
            None if options.orientation else _as_numbered_lines(table)
        )
    found = found or _with_one_x(_with_time_axis(table, options), options, suffix)
    return replace(found, cautions=(*notes, *found.cautions))
