"""Tables in which each trace, or each group of them, has a column of x to itself."""

import re
from itertools import pairwise

import numpy as np

from alphabc.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.document import Document, Layout, ReadOptions
from alphabc.io.table import shapes
from alphabc.io.table.fields import Table
from alphabc.io.table.roles import find_ys
from alphabc.types import Trace

#: What a chromatograph lists by volume beside its curves.
_EVENTS = re.compile(r"(.*[\W_])?(fractions?|inject(ion)?s?|log ?book|run log|set ?marks?)\W*", re.I)


def _stem(name: str) -> str:
    """What the names of like axes share: "nm" of "nm.1", or "volume" of "UV_volume"."""
    stem = name.rstrip("0123456789").rstrip(" ._-#")
    ending = stem.rpartition("_")[2]
    return ending if words.names_axis(ending) else stem


def _named_xs(table: Table) -> list[int]:
    """The columns that are named as the first is, if that is an axis."""
    first = table.numeric[0]
    stem = _stem(table.role_name(first))
    is_axis_name = words.axis_rank(stem) is not None or words.names_axis(table.role_name(first))
    if not is_axis_name and not (stem and axes.is_even_axis(table[first])):
        return []
    if not is_axis_name and len({table.name(x) for x in table.numeric[::2]}) > 1:
        return []
    xs = [column for column in table.numeric if _stem(table.role_name(column)) == stem]
    if len(xs) < 2 or any(after - x == 1 for x, after in pairwise([*xs, table.block.values.shape[1]])):
        return []
    plain_pairs = is_axis_name and xs == table.numeric[::2] and len({table.name(x) for x in xs}) == 1
    long = [x for x in xs if np.isfinite(table[x]).sum() >= MIN_POINTS]
    return xs if plain_pairs or all(axes.is_axis(table[x]) for x in long) else []


def _xs_by_values(table: Table) -> list[int]:
    xs, ys = table.numeric[::2], table.numeric[1::2]
    if len(xs) < 2 or len(xs) != len(ys) or len({words.axis_rank(table.name(x)) for x in xs}) > 1:
        return []
    if any(map(table.is_marked, xs)) or not all(axes.is_even_axis(table[x]) for x in xs):
        return []
    return [] if any(axes.is_monotonic(table[y]) for y in ys) else xs


def _title(table: Table, x: int) -> str:
    """The name above a pair, where the line over the columns' names has one for each pair."""
    titles = table.header.titles if table.header else ()
    return titles[x] or titles[x + 1] if titles else ""


def _is_curve(table: Table, x: int, y: int) -> bool:
    if table.is_marked(y):
        return True
    events = _EVENTS.fullmatch(table.name(y)) or _EVENTS.fullmatch(_title(table, x))
    return not events and np.isfinite(table[x]).sum() >= MIN_POINTS


def _interleaved(table: Table, xs: list[int]) -> Document | None:
    """One trace, written several points to a line."""
    if table.header or len(table.numeric) != 2 * len(xs):
        return None
    x, y = (table.block.values[:, columns] for columns in (xs, table.numeric[1::2]))
    listed = np.isfinite(x)
    steps = np.diff(x[listed])
    if not (np.abs(steps / np.median(steps) - 1) < 0.2).all() or not shapes.continue_each_other(y):
        return None
    table.block.require_numbers(table.numeric)
    trace = Trace(x[listed], y[listed], **table.block.preamble.declared(x[listed])._asdict())
    return Document([trace], f"{len(xs)} pairs of x and y to a line", Layout(has_header=False))


def read_pairs(table: Table, options: ReadOptions, suffix: str) -> Document | None:
    xs = _named_xs(table) or _xs_by_values(table)
    if not xs:
        return None
    options.check_size(len(xs), int(np.isfinite(table.block.values).sum()) // 2)
    if whole := _interleaved(table, xs):
        return whole
    titled = all(_title(table, x) for x in xs) and len({table.name(x) for x in xs}) == 1
    numeric, traces, notes, left_out = set(table.numeric), [], [], []
    for x, end in pairwise([*xs, table.block.values.shape[1]]):
        beside = [y for y in range(x + 1, end) if y in numeric and _is_curve(table, x, y)]
        if not beside:
            left_out.append(repr(_title(table, x)) if titled else table.title(x + 1))
            continue
        chosen = find_ys(table, beside, suffix)
        names = [
            f"{_title(table, x)} {table.name(y)}".strip() if titled else table.name(y) for y in chosen.ys
        ]
        declared = table.declared(x, chosen.ys, names_are_units=titled)
        traces += table.traces(x, chosen.ys, names, declared)
        notes += chosen.notes
    if left_out:
        notes.append(f"left out {', '.join(left_out[:8])}: marks or too few points, not a curve")
    layout = Layout(has_header=table.header is not None, x_name=table.name(xs[0]) or "x")
    return Document(traces, "pairs of x and y columns", layout, tuple(notes))
