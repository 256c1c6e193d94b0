"""A block as named columns, and the traces made from them."""

import re
from bisect import bisect
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from alphabc.errors import ReadError
from alphabc.io import words
from alphabc.io.document import Declared
from alphabc.io.meaning import declared_by
from alphabc.io.table.blocks import Block, NoTableError
from alphabc.io.table.cells import lenient_number
from alphabc.io.table.channels import channel_at
from alphabc.io.table.header import NO_LABEL, Header, titles_over_columns
from alphabc.io.table.times import seconds_of
from alphabc.types import Floats, Ints, Trace


@dataclass(frozen=True, eq=False)
class Table:
    block: Block
    header: Header | None
    numeric: list[int]
    textual: list[int]
    counts: Ints  # of the numbers in each column
    timed: int | None = None  # a column of times that `block` holds as seconds

    @classmethod
    def of(cls, block: Block, header: Header | None) -> "Table":
        counts = (~np.isnan(block.values)).sum(axis=0)
        textual = {column for column, lines in block.text_columns.items() if len(lines) > counts[column]}
        first = block.sheet.cells(block.lines[0], len(counts))
        # A named column of NaN is a trace that was not measured; an empty one is only spacing.
        numeric = [
            column
            for column, count in enumerate(counts)
            if column not in textual and (count or (header and header.names[column] and first[column]))
        ]
        if not numeric:
            raise NoTableError("holds no column of numbers")
        return cls(block, header, numeric, sorted(textual), counts)

    def __getitem__(self, column: int) -> Floats:
        return self.block.values[:, column]

    def name(self, column: int) -> str:
        return self.header.names[column] if self.header else ""

    def is_marked(self, column: int) -> bool:
        return self.header is not None and column in self.header.marked

    def role_name(self, column: int) -> str:
        """The name by which to judge what a column is for."""
        return "intensity" if self.is_marked(column) else self.name(column)

    def named_like_axis(self, columns: list[int]) -> int | None:
        """The one of several columns that may be an axis by its name. Where more are, they name samples."""
        named = [column for column in columns if words.may_name_axis(self.role_name(column))]
        return named[0] if len(named) == 1 and len(columns) > 1 else None

    def heading(self, x: int) -> str:
        """The name above a pair of columns, on the line over their own names."""
        titles = self.header.titles if self.header else ()
        return "".join(titles[x : x + 1]) or "".join(titles[x + 1 : x + 2])

    def has_headings(self, xs: list[int]) -> bool:
        return all(map(self.heading, xs)) and len({self.name(x) for x in xs}) == 1

    @cached_property
    def group_titles(self) -> dict[int, str]:
        return titles_over_columns(self.block)

    def trace_names(self, ys: list[int], share_x: bool = False) -> list[str]:
        """The columns' names; where those are missing or repeated, after the titles of their groups."""
        names = [self.name(y) for y in ys]
        if len(set(names)) == len(names) or not self.group_titles or min(self.group_titles) > ys[0]:
            return names
        starts = sorted(self.group_titles)
        titles = [self.group_titles[starts[bisect(starts, y) - 1]] for y in ys]
        # With no x of their own, only groups of one size show that the line holds titles.
        if share_x and len(ys) != len(starts) * max(2, *Counter(titles).values()):
            return names
        return [f"{title} {name}".strip() for title, name in zip(titles, names, strict=True)]

    def title(self, column: int) -> str:
        return repr(self.name(column)) if self.name(column) else f"column {column + 1}"

    def titles(self, columns: list[int]) -> str:
        if len(columns) <= 4:
            return ", ".join(map(self.title, columns))
        is_run = columns[-1] - columns[0] == len(columns) - 1
        first, last = self.title(columns[0]), self.title(columns[-1])
        return f"{first} to {last}" if is_run else f"{first}, {last} and {len(columns) - 2:,} between"

    def cells(self, column: int) -> list[str]:
        return [self.block.sheet.cells(line, column + 1)[column] for line in self.block.lines.tolist()]

    def find(self, wanted: int | str) -> int:
        names = (
            [name.casefold() for name in self.header.names] if self.header and isinstance(wanted, str) else []
        )
        if isinstance(wanted, str) and wanted.casefold() in names:
            return names.index(wanted.casefold())
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.block.values.shape[1]:
            return int(wanted) - 1
        headings = self.header.names if self.header else []
        if (channel := channel_at(str(wanted), headings)) is not None:
            return channel
        if str(wanted).isdecimal() and any(name.endswith(" nm") for name in headings):
            raise ReadError(f"has no column number {wanted}; for a wavelength, ask for {wanted}nm")
        known = ", ".join(f"{column + 1} {self.name(column)}".strip() for column in self.numeric[:12])
        raise ReadError(f"has no column {wanted!r}; its columns of numbers are {known}")

    def with_times(self, column: int) -> "Table | None":
        """The table with a column of times as seconds, if that is what the column holds."""
        first = self.block.sheet.cells(self.block.text_columns[column][0], column + 1)[column]
        if seconds_of([first]) is None or (seconds := seconds_of(self.cells(column))) is None:
            return None
        if seconds_of([self.name(column)]) is not None:  # no header, but a first row with a bad cell
            raise self.block.sheet.refuse_cell(self.block.lines[0] - 1, self.numeric[0])
        values = self.block.values.copy()
        values[:, column] = seconds
        header = self.header or Header([""] * values.shape[1])
        names = [*header.names]
        names[column] = re.sub(r"\s*[(\[].*", "", names[column]) or "time"
        names[column] += " (s)"
        textual = [other for other in self.textual if other != column]
        block = replace(self.block, values=values)
        counts = (~np.isnan(values)).sum(axis=0)
        numeric = sorted([*self.numeric, column])
        return Table(block, replace(header, names=names), numeric, textual, counts, column)

    def x_label(self, x: int) -> str:
        name, above = self.name(x), self.block.preamble.x_label
        if self.header and name == "x":
            return self.header.labels.get(x, above)
        if words.names_axis(name):
            return name
        # A last setting, such as "Points,40", stands where two columns' names would.
        is_setting = len(self.numeric) == 2 and lenient_number(self.name(self.numeric[1])) is not None
        return above or ("" if is_setting else name)

    def y_label(self, y: int, above: str) -> str:
        own = self.header.labels.get(y, "") if self.header else ""
        if self.is_marked(y):
            return "" if own == NO_LABEL else own
        if words.names_quantity(self.name(y)) and not (own and self.name(y).endswith(own)):
            own = f"{self.name(y)} {own}".strip()
        if own and above and above.lower() not in own.lower() and not re.search(r"[(\[]", own):
            return f"{own} ({above})"
        return own or above

    def declared(
        self, x: int | Floats | None, ys: list[int], names_are_units: bool = False
    ) -> list[Declared]:
        preamble = self.block.preamble
        x_label, axis = (self.x_label(x), self[x]) if isinstance(x, int) else (preamble.x_label, x)
        above = preamble.y_label()
        labels = [self.name(y) if names_are_units else self.y_label(y, above) for y in ys]
        said = {
            y: declared_by("" if x is None else x_label, y, preamble.technique, axis) for y in set(labels)
        }
        return [said[label] for label in labels]

    def traces(
        self,
        x: int | Floats | None,
        ys: list[int],
        names: list[str],
        declared: list[Declared] | None = None,
        rows: Ints | None = None,
    ) -> list[Trace]:
        """The traces in these rows, or in all, less rows that have no x. `x` is a column, or the axis itself."""
        used = [x, *ys] if isinstance(x, int) else ys
        self.block.require_numbers([column for column in used if column != self.timed])
        if rows is None:
            rows = np.arange(len(self.block.lines))
        if isinstance(x, int):
            rows = rows[np.isfinite(self[x][rows])]
            axis = self[x][rows]
        else:
            axis = np.arange(len(rows), dtype=float) if x is None else x
        values = np.ascontiguousarray(self.block.values.T[np.ix_(np.array(ys), rows)])
        return [
            Trace(axis, y, name, **said._asdict())
            for y, name, said in zip(values, names, declared or self.declared(x, ys), strict=True)
        ]
