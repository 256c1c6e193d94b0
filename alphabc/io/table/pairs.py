"""Tables in which each trace, or each group of them, has a column of x to itself."""

from itertools import pairwise

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions
from alphabc.io.table import roles
from alphabc.io.table.fields import Table
from alphabc.io.table.proposal import TRACE, Evidence, Proposal, Roles, X, columns_of


def _stem(name: str) -> str:
    """What the names of like axes share: "nm" of "nm.1", or "volume" of "UV_volume"."""
    stem = name.rstrip("0123456789").rstrip(" ._-#")
    ending = stem.rpartition("_")[2]
    return ending if words.names_axis(ending) else stem


def _named_xs(table: Table) -> list[int]:
    """The columns that are named as the first is, if that is an axis."""
    first = table.numeric[0]
    stem = _stem(table.role_name(first))
    xs = [column for column in table.numeric if stem and _stem(table.role_name(column)) == stem]
    if len(xs) < 2 or any(after - x == 1 for x, after in pairwise([*xs, table.block.values.shape[1]])):
        return []
    by_turns = len({table.name(x) for x in table.numeric[::2]}) == 1
    if words.axis_rank(stem) is None and not words.names_axis(table.role_name(first)):
        if not by_turns or not axes.is_even_axis(table[first]):
            return []
    elif by_turns and xs == table.numeric[::2]:
        return xs
    return xs if all(axes.is_axis(table[x]) for x in xs if table.counts[x] >= MIN_POINTS) else []


def _start_groups(table: Table, xs: list[int]) -> bool:
    """Whether there are several, from the first column on, each with more columns after it."""
    ends = pairwise([*xs, table.numeric[-1] + 1])
    return len(xs) > 1 and xs[0] == table.numeric[0] and all(end - x > 1 for x, end in ends)


def _xs_by_word(table: Table) -> list[int]:
    """The columns whose names have the first one's word for an axis, as "X a" and "X b" do."""
    word = words.axis_word(table.role_name(table.numeric[0]))
    xs = [column for column in table.numeric if word and words.axis_word(table.role_name(column)) == word]
    return xs if _start_groups(table, xs) and all(axes.runs_one_way(table[x]) for x in xs) else []


def xs_by_values(table: Table) -> list[int]:
    xs, ys = table.numeric[::2], table.numeric[1::2]
    if len(xs) < 2 or len(xs) != len(ys) or len({words.axis_rank(table.name(x)) for x in xs}) > 1:
        return []
    if any(map(table.is_marked, xs)) or not all(axes.runs_one_way(table[x]) for x in xs):
        return []
    # Points read off a plot are uneven and may step back, but so may a featureless trace. Two signs must agree.
    if not all(axes.is_even_axis(table[x]) for x in xs):
        signs = (
            not axes.is_ramp(table[xs[0]][np.isfinite(table[xs[0]])]),
            all(axes.is_steady(table[x]) for x in xs),
            axes.overlap([table[x] for x in xs]),
        )
        if sum(signs) < 2:
            return []
    return [] if any(axes.is_monotonic(table[y]) for y in ys) else xs


def _titled_xs(table: Table) -> list[int]:
    xs = sorted(table.group_titles)
    if len({words.axis_rank(table.name(x)) for x in xs}) > 1:
        return []
    return xs if _start_groups(table, xs) and all(axes.is_even_axis(table[x]) for x in xs) else []


def _is_curve(table: Table, x: int, y: int) -> bool:
    events = words.EVENTS.fullmatch(table.name(y)) or words.EVENTS.fullmatch(table.heading(x))
    return table.is_marked(y) or (not events and table.counts[x] >= MIN_POINTS)


def propose(table: Table, options: ReadOptions) -> Proposal | None:
    if options.x_column is not None:
        return None
    xs = _named_xs(table) or xs_by_values(table) or _xs_by_word(table) or _titled_xs(table)
    picked = {table.find(column) for column in options.y_columns}
    if not xs or picked.intersection(xs):
        return None
    numeric, given, ys_of = set(table.numeric), Roles(), {}
    for x, end in pairwise([*xs, table.block.values.shape[1]]):
        if picked:
            own = {y: TRACE for y in range(x + 1, end) if y in picked}
        else:
            curves = [y for y in range(x + 1, end) if y in numeric and _is_curve(table, x, y)]
            own = roles.beside(table, x, curves) or {x + 1: roles.MARKS}
        if ys := columns_of(own, "trace"):
            ys_of[x], own[x] = ys, X
        given |= own

    def build() -> Document:
        options.check_size(len(ys_of), int(table.counts[columns_of(given, "trace")].sum()))
        headed, traces = table.has_headings(xs), []
        every_y = columns_of(given, "trace")
        named = dict(zip(every_y, table.trace_names(every_y), strict=True))
        for x, ys in ys_of.items():
            names = [f"{table.heading(x)} {table.name(y)}".strip() if headed else named[y] for y in ys]
            traces += table.traces(x, ys, names, table.declared(x, ys, names_are_units=headed))
        layout = Layout(has_header=table.header is not None, x_name=table.name(xs[0]) or "x")
        return Document(traces, "pairs of x and y columns", layout)

    return Proposal("pairs", table, given, build, Evidence.SPECTRAL)
