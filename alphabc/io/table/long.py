"""Traces listed one after another, told apart by labels or coordinates, or by x starting again."""

from typing import NamedTuple

import numpy as np

from alphabc.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions
from alphabc.io.table.fields import Table
from alphabc.io.table.roles import Chosen, find_ys
from alphabc.types import Floats, Ints

#: Coordinates and labels come first, and x is among the first so many columns.
_MOST_KEYS = 6


class _Grouping(NamedTuple):
    x: int
    keys: list[int]
    groups: list[Ints]  # the rows of each trace


def _groups(table: Table, keys: list[int]) -> list[Ints] | None:
    """The rows of each distinct set of labels, in order of first appearance, if all are long enough."""
    combined = np.zeros(len(table.block.lines), np.int64)
    for key in sorted(keys, key=lambda key: key in table.textual):  # numbers first: they are quicker
        code = np.unique(table.cells(key) if key in table.textual else table[key], return_inverse=True)[1]
        combined = np.unique(combined * (code.max() + 1) + code, return_inverse=True)[1]
        if np.bincount(combined).min() < MIN_POINTS:
            return None
    groups = np.split(np.argsort(combined, kind="stable"), np.bincount(combined).cumsum()[:-1])
    return sorted(groups, key=lambda rows: rows[0])


def _restarts(values: Floats) -> list[Ints] | None:
    """The rows of each pass, where x runs over the same range again and again."""
    if len(values) < 2 * MIN_POINTS:
        return None
    steps = np.diff(values)
    with np.errstate(invalid="ignore"):
        jumps = np.flatnonzero(steps * np.sign(np.median(steps)) < -0.5 * np.ptp(values)) + 1
    if not 0 < len(jumps) <= len(values) // MIN_POINTS:
        return None
    passes = np.split(np.arange(len(values)), jumps)
    sound = all(len(rows) >= MIN_POINTS and axes.is_monotonic(values[rows]) for rows in passes)
    return passes if sound and axes.is_steady(values[passes[0]]) else None


def _grouping(table: Table, columns: list[int], chosen_x: int | None) -> _Grouping | None:
    for x in columns[:-1][:_MOST_KEYS] if chosen_x is None else [chosen_x]:
        before = [column for column in columns if column < x]
        if any(map(table.is_marked, [*before, x])):
            return None
        for keys in (sorted(before + table.textual), before) if table.textual else (before,):
            groups = _groups(table, keys) if keys else _restarts(table[x])
            if (
                groups
                and (len(groups) > 1 or before)
                and all(axes.is_monotonic(table[x][rows]) for rows in groups)
            ):
                return _Grouping(x, keys, groups)
    return None


def _find_grouping(table: Table, chosen_x: int | None) -> _Grouping | None:
    first, *others = table.numeric
    if axes.is_index(table[first]) and not words.names_axis(table.name(first)) and chosen_x != first:
        found = _grouping(table, others, chosen_x)
        if found and len(found.groups) > 1:
            return found
    if chosen_x is None and axes.is_monotonic(table[first]) and not table.textual:
        return None
    return _grouping(table, table.numeric, chosen_x)


def _with_roles(table: Table, grouping: _Grouping, x_is_chosen: bool) -> tuple[_Grouping, list[int]]:
    """Sort the columns after x: a better axis, further labels, and the rest, which are returned."""
    x, keys, groups = grouping
    after = [column for column in table.numeric if column > x]

    def runs_like_x(column: int) -> bool:
        named = words.axis_rank(table.role_name(column)) is not None
        return named and all(axes.is_even_axis(table[column][rows]) for rows in groups[:20])

    def is_label(column: int) -> bool:
        steady = all((table[column][rows] == table[column][rows[0]]).all() for rows in groups)
        return steady and not table.is_marked(column)

    others = [column for column in after[:-1] if runs_like_x(column)]
    if others and not x_is_chosen:
        named = [column for column in (x, *others) if words.names_axis(table.name(column))]
        x = min(named, key=lambda column: words.axis_rank(table.name(column)) or 0, default=x)
    rest = [column for column in after if column not in others]
    labels = [column for column in rest[1:] if len(groups) > 1 and is_label(column)]
    return _Grouping(x, keys + labels, groups), [column for column in rest if column not in labels]


def read_long(table: Table, options: ReadOptions, suffix: str) -> Document | None:
    chosen_x = None if options.x_column is None else table.find(options.x_column)
    if not (grouping := _find_grouping(table, chosen_x)):
        return None
    (x, keys, groups), rest = _with_roles(table, grouping, chosen_x is not None)
    picked = [table.find(y) for y in options.y_columns]
    ys, notes = Chosen(picked, []) if picked else find_ys(table, rest, suffix)
    if not ys:
        return None
    options.check_size(len(groups) * len(ys), len(table.block.lines) * len(ys))
    declared, traces, labels = table.declared(x, ys), [], []
    for number, rows in enumerate(groups, 1):
        cells = table.block.sheet.cells(table.block.lines[rows[0]], table.block.values.shape[1])
        own = tuple(cells[key] for key in keys) or (str(number),)
        name = " ".join(own)
        names = [f"{name} {table.name(y) or y + 1}" for y in ys] if len(ys) > 1 else [name]
        traces += table.traces(x, ys, names, declared, rows)
        labels += [own] * len(ys)
    layout = Layout(
        "long",
        has_header=table.header is not None,
        x_name=table.name(x) or "x",
        label_names=tuple(table.name(key) for key in keys) or ("trace",),
        labels=tuple(labels),
        y_names=tuple(table.name(y) or "y" for y in ys),
    )
    by = "for each " + ", ".join(map(table.title, keys)) if keys else "each time x starts again"
    how = f"x {table.title(x)}, y {', '.join(map(table.title, ys))}, a trace {by}"
    return Document(traces, how, layout, tuple(notes))
