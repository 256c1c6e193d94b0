"""Read a block whose traces run down its columns: x and y, pairs of them, or a long list of many traces."""

import re
from dataclasses import dataclass

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io.document import Document, Layout, ReadOptions
from alphabc.io.table import axes
from alphabc.io.table.blocks import Block, column_block
from alphabc.types import Floats, Ints, Trace

_UNCERTAINTY = re.compile(
    r"(y[_ ]?)?(err(or)?|e\.?s\.?d\.?|s\.?u\.?|sig(ma)?|std|stdev|sd|uncertainty)(\W.*|_[yi])?|step \(.*",
    re.I,
)
#: Where a spectrometer lists each stage of its processing by pixel: the stage wanted, best first.
_STAGES = [re.compile(pattern, re.I) for pattern in ("processed|dark.?subtracted", "raw")]


@dataclass(frozen=True, eq=False)
class _Table:
    block: Block
    header: list[str] | None
    numeric: list[int]
    textual: list[int]

    @classmethod
    def of(cls, block: Block, header: list[str] | None) -> "_Table":
        counts, texts = (~np.isnan(block.values)).sum(axis=0), block.text_columns
        textual = [column for column, lines in texts.items() if len(lines) > counts[column]]
        first = block.sheet.cells(block.lines[0], len(counts))
        # A named column of NaN is a trace that was not measured; an empty one is only spacing.
        numeric = [
            column
            for column, count in enumerate(counts)
            if column not in textual and (count or (header and header[column] and first[column]))
        ]
        if not numeric:
            raise ReadError("holds no column of numbers")
        if counts[numeric[-1]] < min(3, counts.max()) and not header and counts[numeric[-1]]:
            line = block.lines[np.flatnonzero(~np.isnan(block.values[:, numeric[-1]]))[0]]
            raise ReadError(f"line {line + 1} has more numbers than the other rows")
        return cls(block, header, numeric, sorted(textual))

    def __getitem__(self, column: int) -> Floats:
        return self.block.values[:, column]

    def name(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def title(self, column: int) -> str:
        return repr(self.name(column)) if self.name(column) else f"column {column + 1}"

    def find(self, wanted: int | str) -> int:
        names = [name.casefold() for name in self.header or []]
        if isinstance(wanted, str) and wanted.casefold() in names:
            return names.index(wanted.casefold())
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.block.values.shape[1]:
            return int(wanted) - 1
        known = ", ".join(f"{column + 1} {self.name(column)}".strip() for column in self.numeric[:12])
        raise ReadError(f"has no column {wanted!r}; its columns of numbers are {known}")


def _find_x(table: _Table, columns: list[int]) -> int | None:
    if len(columns) < 2:
        return None
    names = {column: table.name(column) for column in columns}
    named = [column for column in columns if axes.names_axis(names[column]) and axes.is_axis(table[column])]
    if named:
        return min(named, key=lambda column: axes.axis_rank(names[column]) or 0)

    def could_be(column: int) -> bool:
        return axes.is_even_axis(table[column]) and not axes.names_intensity(names[column])

    first, second, last = *columns[:2], columns[-1]
    if not axes.names_intensity(names[first]):
        if axes.is_axis(table[first]):
            return (
                second if len(columns) > 2 and axes.is_counter(table[first]) and could_be(second) else first
            )
        if axes.axis_rank(names[first]) not in (None, axes.axis_rank(names[second])):
            return first
        steps = np.diff(np.sort(table[first]))
        if axes.is_steady(steps.cumsum()) and np.median(np.abs(np.diff(steps))) < 0.05 * np.median(steps):
            return first  # an even axis, shuffled
    return last if could_be(last) else None


def _find_y(table: _Table, columns: list[int], x: int | None, suffix: str) -> list[int]:
    def is_other_axis(column: int) -> bool:
        named = axes.axis_rank(table.name(column)) is not None
        return (
            axes.is_even_axis(table[column])
            if named
            else column == columns[0] and axes.is_counter(table[column])
        )

    rest = [column for column in columns if column != x]
    if x is None:
        return rest
    rest = [column for column in rest if not is_other_axis(column)] or rest
    if len(rest) == 2 and (suffix == ".xye" or [table.name(column).lower() for column in rest] == ["y", "e"]):
        return rest[:1]
    if any("pixel" in name.lower() for name in table.header or []):
        for stage in _STAGES:
            if found := [column for column in rest if stage.match(table.name(column))]:
                return found
    # Only where each trace has one beside it: among many samples, "SD" is just a name.
    measured = [column for column in rest if not _UNCERTAINTY.fullmatch(table.name(column))]
    return measured if 2 * len(measured) == len(rest) else rest


def _traces(table: _Table, x: int | None, ys: list[int], rows: Ints | slice, names: list[str]) -> list[Trace]:
    table.block.require_numbers(ys if x is None else [x, *ys])
    values = table.block.values[rows]
    axis = np.arange(len(values), dtype=float) if x is None else values[:, x].copy()
    if not np.isfinite(axis).all():
        values, axis = values[np.isfinite(axis)], axis[np.isfinite(axis)]
    declared = any(
        axes.says_transmittance(line) and re.match(r"\W*(y.?(units?|axis)|vertical|%T\W*$)", line, re.I)
        for line in table.block.preamble()
    )
    return [
        Trace(axis, y, name, "down" if declared or axes.says_transmittance(table.name(column)) else "auto")
        for y, name, column in zip(np.ascontiguousarray(values.T[ys]), names, ys, strict=True)
    ]


def _as_pairs(table: _Table) -> Document | None:
    xs, ys = table.numeric[::2], table.numeric[1::2]
    if len(xs) < 2 or len(xs) != len(ys):
        return None
    names = {re.sub(r"[\W_]*\d+$", "", table.name(x)) for x in xs}
    repeated = len(names) == 1 and axes.axis_rank(min(names)) is not None
    repeated &= all(axes.axis_rank(table.name(y)) is None or not axes.is_monotonic(table[y]) for y in ys)
    repeated &= len({table.name(x) for x in xs}) == 1 or all(axes.is_axis(table[x]) for x in xs)
    if not repeated and not (
        all(axes.is_even_axis(table[x]) for x in xs) and not any(axes.is_monotonic(table[y]) for y in ys)
    ):
        return None
    if not repeated and len({axes.axis_rank(table.name(x)) for x in xs}) > 1:
        return None
    traces = [_traces(table, x, [y], slice(None), [table.name(y)])[0] for x, y in zip(xs, ys, strict=True)]
    layout = Layout(has_header=table.header is not None, x_name=table.name(xs[0]) or "x")
    return Document(traces, "pairs of x and y columns", layout)


def _groups(table: _Table, keys: list[int]) -> list[Ints] | None:
    """The rows of each distinct set of labels, in order of first appearance, if all are long enough."""
    block, lines = table.block, table.block.lines.tolist()
    codes = [
        np.unique([block.sheet.cells(line, key + 1)[key] for line in lines], return_inverse=True)[1]
        if key in table.textual
        else np.unique(table[key], return_inverse=True)[1]
        for key in keys
    ]
    combined = codes[0]
    for code in codes[1:]:
        combined = np.unique(combined * (code.max() + 1) + code, return_inverse=True)[1]
    counts = np.bincount(combined)
    if counts.min() < MIN_POINTS:
        return None
    return sorted(
        np.split(np.argsort(combined, kind="stable"), counts.cumsum()[:-1]), key=lambda rows: rows[0]
    )


def _restarts(values: Floats) -> list[Ints] | None:
    """The rows of each pass, where x runs over the same range again and again."""
    steps = np.diff(values)
    with np.errstate(invalid="ignore"):
        jumps = np.flatnonzero(steps * np.sign(np.median(steps)) < -0.5 * np.ptp(values)) + 1
    if not 0 < len(jumps) <= len(values) // MIN_POINTS:
        return None
    passes = np.split(np.arange(len(values)), jumps)
    sound = all(len(rows) >= MIN_POINTS and axes.is_monotonic(values[rows]) for rows in passes)
    return passes if sound and axes.is_steady(values[passes[0]]) else None


def _as_long(table: _Table, options: ReadOptions) -> Document | None:
    """Traces listed one after another, told apart by labels or coordinates, or by x starting again."""
    chosen = None if options.x_column is None else table.find(options.x_column)
    first = table.numeric[0]
    if chosen is None and axes.is_monotonic(table[first]) and not table.textual:
        return None
    for x in table.numeric[:-1][:6] if chosen is None else [chosen]:
        before = [column for column in table.numeric if column < x]
        ys = [table.find(y) for y in options.y_columns] or [column for column in table.numeric if column > x]
        for keys in (sorted(before + table.textual), before):
            groups = _groups(table, keys) if keys else _restarts(table[x])
            if not (groups and ys and (len(groups) > 1 or before)):
                continue
            if all(axes.is_monotonic(table[x][rows]) for rows in groups):
                return _long_document(table, x, ys, keys, groups)
    return None


def _long_document(table: _Table, x: int, ys: list[int], keys: list[int], groups: list[Ints]) -> Document:
    traces, labels = [], []
    for number, rows in enumerate(groups, 1):
        cells = table.block.sheet.cells(table.block.lines[rows[0]], table.block.values.shape[1])
        own = tuple(cells[key] for key in keys) or (str(number),)
        names = [" ".join([*own, *([table.name(y) or str(y + 1)] if len(ys) > 1 else [])]) for y in ys]
        traces += _traces(table, x, ys, rows, names)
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
    return Document(traces, f"x {table.title(x)}, y {', '.join(map(table.title, ys))}, a trace {by}", layout)


def read_columns(block: Block, options: ReadOptions, suffix: str) -> Document:
    block, header, notes = column_block(block)
    table = _Table.of(block, header)
    found = None if options.no_x else _as_long(table, options)
    if found is None and options.x_column is None and not options.y_columns:
        found = _as_pairs(table)
    if found:
        return Document(found.traces, found.how, found.layout, tuple(notes))
    ys = [table.find(column) for column in options.y_columns]
    if options.x_column is not None:
        x = None if options.no_x else table.find(options.x_column)
    else:
        x = _find_x(table, table.numeric)
        x = None if x in ys else x
    ys = ys or _find_y(table, table.numeric, x, suffix)
    if not ys:
        raise ReadError("has no column of intensities beside x")
    traces = _traces(table, x, ys, slice(None), [table.name(y) for y in ys])
    if lost := len(block.lines) - len(traces[0].x):
        notes.append(f"{lost:,} row{'s' * (lost != 1)} with no x left out")
    if x is None and len(ys) == 1 and not options.no_x and axes.is_even_axis(traces[0].y):
        notes.append("its only column of numbers looks like an axis, but was read as intensities")
    shown = (
        ", ".join(map(table.title, ys)) if len(ys) <= 3 else f"{table.title(ys[0])} to {table.title(ys[-1])}"
    )
    how = f"{'no x column' if x is None else 'x ' + table.title(x)}, y {shown}"
    x_name = "x" if x is None else table.name(x) or "x"
    return Document(traces, how, Layout("columns", x is not None, header is not None, x_name), tuple(notes))
