"""Traces listed one after another, told apart by labels or coordinates, or by x starting again or turning back."""

from typing import Literal, NamedTuple

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions
from alphabc.io.table import checks, columns, roles
from alphabc.io.table.fields import Table
from alphabc.io.table.proposal import LABEL, TRACE, Proposal, Role, X, columns_of
from alphabc.types import Floats, Ints

#: Coordinates and labels come first, and x is among the first so many columns.
_MOST_KEYS = 6


class _Grouping(NamedTuple):
    x: int
    keys: list[int]
    groups: list[Ints]  # the rows of each trace
    by_x: Literal["", "passes", "sweeps"] = ""  # where the columns before x are not known to be labels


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


def _runs_straight_through(x: Floats, groups: list[Ints]) -> bool:
    """Whether x takes no notice where the labels change, which then only note a state, such as a range."""
    changes = np.concatenate([rows[np.diff(rows, append=-1) != 1] for rows in groups])
    take_turns = len(changes) > len(x) * 2 / 3  # as channels do that are logged one after another
    if len(groups) < 2 or take_turns or axes.is_index(x) or not axes.is_monotonic(x):
        return False
    steps = np.diff(x)[changes[changes < len(x) - 1]]
    return bool(np.median(np.abs(steps)) < 5 * np.ptp(x) / len(x))


def _grouping(table: Table, candidates: list[int], chosen_x: int | None) -> _Grouping | None:
    for x in candidates[:-1][:_MOST_KEYS] if chosen_x is None else [chosen_x]:
        before = [column for column in candidates if column < x]
        if any(map(table.is_marked, [*before, x])):
            return None
        for keys in (sorted(before + table.textual), before) if table.textual else (before,):
            groups = _groups(table, keys) if keys else _restarts(table[x])
            if not groups or not (len(groups) > 1 or before):
                continue
            if all(axes.is_monotonic(table[x][rows]) for rows in groups):
                return _Grouping(x, keys, groups)
    return None


def _by_x_alone(table: Table, chosen_x: int | None) -> _Grouping | None:
    """Where x, in whichever column, starts again, or goes up and comes back while no other column is an axis."""
    x = columns.find_x(table) if chosen_x is None else chosen_x
    known = table.named_like_axis(table.numeric) if chosen_x is None else chosen_x
    if x is None or (chosen_x is None and not axes.is_axis(table[x])):
        candidates = [x, known, *table.numeric[:_MOST_KEYS]]
    elif chosen_x is None and axes.is_index(table[x]) and not words.names_axis(table.name(x)):
        candidates = [known, *table.numeric[:-1][:2]]
    else:
        candidates = [x]
    for column in candidates:
        if column is None or table.is_marked(column):
            continue
        if groups := _restarts(table[column]):
            return _Grouping(column, [], groups, "passes")
        if groups := axes.sweeps(table[column], is_known=column == known):
            return _Grouping(column, [], groups, "sweeps")
    return None


def _find_grouping(table: Table, chosen_x: int | None) -> _Grouping | None:
    first, *others = table.numeric
    if axes.is_index(table[first]) and not words.names_axis(table.name(first)) and chosen_x != first:
        found = _grouping(table, others, chosen_x)
        if found and len(found.groups) > 1:
            return found
    is_plain = chosen_x is None and axes.is_monotonic(table[first]) and not table.textual
    if not others or (is_plain and not axes.is_index(table[first])):
        return None
    return (None if is_plain else _grouping(table, table.numeric, chosen_x)) or _by_x_alone(table, chosen_x)


def propose(table: Table, options: ReadOptions) -> Proposal | None:
    chosen_x = None if options.x_column is None or options.no_x else table.find(options.x_column)
    if options.no_x or not (grouping := _find_grouping(table, chosen_x)):
        return None
    x, keys, groups, by_x = grouping
    swept = by_x == "sweeps"
    after = [column for column in table.numeric if column > x or (by_x and column != x)]

    def runs_like_x(column: int) -> bool:
        named = words.axis_rank(table.role_name(column)) is not None
        return named and all(axes.is_even_axis(table[column][rows]) for rows in groups[:20])

    def is_label(column: int) -> bool:
        steady = all((table[column][rows] == table[column][rows[0]]).all() for rows in groups)
        return steady and len(groups) > 1 and not table.is_marked(column)

    all_axes = [x, *filter(runs_like_x, after[:-1])]
    if chosen_x is None and not by_x:
        named = [column for column in all_axes if words.names_axis(table.name(column))]
        x = min(named, key=lambda column: words.axis_rank(table.name(column)) or 0, default=x)
    if _runs_straight_through(table[x], groups):
        return None
    rest = [column for column in after if column not in all_axes]
    if not swept:  # several sweeps may have one cycle's number
        keys = keys + list(filter(is_label, rest))
    picked = [table.find(y) for y in options.y_columns]
    given = dict.fromkeys(all_axes, Role("unused", "another axis")) | dict.fromkeys(keys, LABEL) | {x: X}
    given |= dict.fromkeys(picked, TRACE) or roles.beside(table, x, [y for y in rest if y not in keys])
    ys = picked or columns_of(given, "trace")

    def build() -> Document:
        if not ys:
            raise ReadError(
                f"has no column of intensities beside x ({table.title(x)}) and labels; "
                "if there is one, pass --y-column"
            )
        options.check_size(len(groups) * len(ys), len(table.block.lines) * len(ys))
        declared, traces, labels = table.declared(x, ys), [], []
        for number, rows in enumerate(groups, 1):
            cells = table.block.sheet.cells(table.block.lines[rows[0]], table.block.values.shape[1])
            own = tuple(cells[key] for key in keys) or (f"sweep {number}" if swept else str(number),)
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
        each = "for each sweep" if swept else "each time x starts again"
        by = f"for each {table.titles(keys)}" if keys else each
        note = f"x ({table.title(x)}) runs back over itself, so each of its {len(groups)} sweeps is a trace"
        notes = [note] if swept and chosen_x is None else []
        notes += checks.about_gaps_in_x(table, x)
        return Document(
            traces, f"x {table.title(x)}, y {table.titles(ys)}, a trace {by}", layout, tuple(notes)
        )

    return Proposal("long", table, given, build, columns.evidence_of(table, x))
