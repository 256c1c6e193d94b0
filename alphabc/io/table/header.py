"""The names and units of a block's columns, from the lines above it."""

import re
from dataclasses import dataclass, field

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.io import axes, words
from alphabc.io.table.blocks import Block, carries_on
from alphabc.io.table.cells import number_within
from alphabc.io.table.sheet import BLANK, TEXT
from alphabc.io.table.times import seconds_of

#: AlphaBC heads a column that it writes with the trace's name, this mark, and its label.
LABEL_MARK = " | "
#: Stands after the mark where a trace has no label, but a name such as "sd" that needs marking.
NO_LABEL = "y"
#: Units short enough to stand in a name: "a" above "mV" is the column "a mV".
_SHORT_UNIT = re.compile(r"|[(\[].*[)\]]|[a-z%\u00b5\u00b0/. ]{1,6}(\^?-1)?|1/cm|counts?|arb.*", re.I)
#: In a line of units, a dash stands under a quantity that has none.
_NO_UNIT = ("-", "--", "\u2013")
_LONG_UNIT = re.compile(r"(\w+\.? )?(1/cm|cm-1|cts|cps|counts|units|deg(rees)?)( ?/ ?\w+)?", re.I)
_MOST_LINES = 12


@dataclass(frozen=True)
class Header:
    names: list[str]
    #: What each column holds, where a line of units or the mark gives that apart from its name.
    labels: dict[int, str] = field(default_factory=dict)
    marked: frozenset[int] = frozenset()  # columns that AlphaBC wrote as traces, whatever their names
    titles: tuple[str, ...] = ()  # the line above the names, which may name each pair of x and y


def _names_on(block: Block, line: int) -> list[str] | None:
    """The line's cells, if there is about one for each column."""
    sheet, width = block.sheet, block.values.shape[1]
    cells, by_blanks = sheet.cells(line), sheet.dialect.separator == " "
    heads_a_counter = cells[0] == "#" and not by_blanks
    if sheet.is_comment(line) and not heads_a_counter:
        cells = [cell.lstrip("#").strip() for cell in cells]
        if by_blanks and cells[0] in ("", "%", "!", "//"):
            cells = cells[1:]
    used, filled = block.used_columns, [cell for cell in cells if cell]
    if not filled or not used or filled[0].endswith(("=", ":")) or filled[0].lower().startswith("sep="):
        return None
    if len(cells) > used[-1] and not any(cells[width:]):
        # One name may be missing; but above two columns, a lone first cell is a title.
        needed = 2 if len(used) == 2 and cells[used[0]] else len(used) - 1
        if len(filled) >= needed:
            return (cells + [""] * width)[:width]
    if len(filled) == len(used):  # the header is spaced differently from the numbers
        names = dict(zip(used, filled, strict=True))
        return [names.get(column, "") for column in range(width)]
    return None


def _marked(cells: list[str]) -> Header:
    parts = [cell.rpartition(LABEL_MARK) if LABEL_MARK in cell else (cell, "", "") for cell in cells]
    names = [name for name, _, _ in parts]
    labels = {column: label for column, (_, _, label) in enumerate(parts) if label}
    if set(names[::2]) == {"x"}:  # each trace has its own
        xs = list(range(0, len(names), 2))
    elif names[0] == "x":
        xs = [0]
    else:
        xs = []
    return Header(names, labels, frozenset(labels).difference(xs))


def _above_units(names: list[str], units: list[str]) -> Header:
    """An axis is known by its name and unit together; a trace keeps just its name."""
    joined = [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=True)]
    is_axis = [
        words.names_axis(name) and words.names_axis(unit) for name, unit in zip(names, units, strict=True)
    ]
    shown = [joined[column] if is_axis[column] or not name else name for column, name in enumerate(names)]
    return Header(shown, {column: unit for column, unit in enumerate(units) if not is_axis[column]})


def _with_row_titles(block: Block, lines: list[int]) -> Header | None:
    """Row numbers first, under which each line of the header has a title of its own."""
    width = block.values.shape[1]
    if width < 3 or not axes.is_counter(block.values[:, 0]) or not axes.is_axis(block.values[:, 1]):
        return None
    rows = [block.sheet.cells(line, width) for line in lines]
    units = next((row for row in rows if row[0].lower() in ("unit", "units")), None)
    names = next(
        (
            row
            for row in rows
            if row is not units
            and all(row[column] for column in block.used_columns)
            and words.names_axis(row[1])
        ),
        None,
    )
    if names is None or (units is None and names is rows[0]):
        return None
    return _above_units(["", *names[1:]], ["", *units[1:]] if units else [""] * width)


def header_of(block: Block) -> Header | None:
    sheet, first = block.sheet, int(block.lines[0])
    above = range(first - 1, max(-1, first - 1 - _MOST_LINES), -1)
    lines = [line for line in above if sheet.kinds[line] != BLANK]
    near = [line for line in lines[:2] if first - line <= 6]
    nearest = _names_on(block, near[0]) if near else None
    upper = _names_on(block, near[1]) if len(near) > 1 else None
    if nearest and any(LABEL_MARK in cell for cell in nearest):
        return _marked(nearest)
    if titled := _with_row_titles(block, lines):
        return titled
    if nearest and upper and sheet.kinds[near[1]] == TEXT:
        nearest = ["" if cell in _NO_UNIT else cell for cell in nearest]
        pairs, is_short = list(zip(upper, nearest, strict=True)), _SHORT_UNIT.fullmatch
        mostly_known = 2 * sum(map(bool, map(words.UNIT.fullmatch, nearest))) > sum(map(bool, nearest))
        if all((mostly_known or is_short(unit)) and (name or not unit) for name, unit in pairs):
            names = [f"{name} {unit}".strip() if is_short(unit) else name for name, unit in pairs]
            if words.is_title_over_unit(*pairs[x := block.used_columns[0]]):
                names[x] = nearest[x]
            plain = [c for c, name in enumerate(upper) if name == names[c] or not words.names_quantity(name)]
            return Header(names, {c: nearest[c] for c in plain if c != block.used_columns[0]})
    if nearest and upper:
        ys = block.used_columns[1:]
        all_units = all(_SHORT_UNIT.fullmatch(cell) or _LONG_UNIT.fullmatch(cell) for cell in nearest)
        repeated = len(ys) > 1 and len({nearest[y] for y in ys}) == 1 and len({upper[y] for y in ys}) > 1
        if (repeated or (all_units and any(map(_LONG_UNIT.fullmatch, nearest)))) and all(
            upper[y] for y in ys
        ):
            x = block.used_columns[0]
            if words.names_axis(nearest[x]) and not words.names_axis(upper[x]):
                upper[x] = ""
            return _above_units(upper, nearest)
    if not nearest and upper and words.axis_rank(lone := sheet.cells(near[0], 1)[0]) is not None:
        return Header([lone, *upper[1:]])
    if nearest and len(near) > 1:
        return Header(nearest, titles=tuple(sheet.cells(near[1], len(nearest))))
    return Header(nearest) if nearest else None


def titles_over_columns(block: Block) -> dict[int, str]:
    """Titles that stand apart on one line above the block, each over a group of columns, by their columns."""
    for cells in block.rows_above():
        titles = {column: cell for column, cell in enumerate(cells) if cell}
        if len(set(titles.values())) > 1 and not any(column + 1 in titles for column in titles):
            is_setting = any(title.endswith((":", "=")) for title in titles.values())
            return {} if is_setting or cells == names_of(block) else titles
    return {}


def titles_over_blocks(blocks: list[Block]) -> list[str]:
    """For blocks one below another: the nearest line above each that is one cell, and not the same for all."""
    lone = []
    for block in blocks:
        rows = [[cell for cell in cells if cell] for cells in block.rows_above() if cells != names_of(block)]
        lone.append([cells[0].lstrip("# ") for cells in rows if len(cells) == 1])
    common = set(lone[0]).intersection(*lone)
    titles = [next((title for title in own if title not in common), "") for own in lone]
    # What stands only above the first block is the file's title, and equal titles tell nothing apart.
    given = list(filter(None, titles))
    return titles if any(titles[1:]) and len(set(given)) == len(given) else [""] * len(blocks)


def names_of(block: Block) -> list[str]:
    """Each column's name; empty where it has none."""
    header = header_of(block)
    return header.names if header else [""] * block.values.shape[1]


def without_header_rows(block: Block) -> Block:
    """The block less leading rows that have no x, and are a header whose names are numbers."""
    while len(block.lines) > 1 and np.isnan(block.leading[0]):
        if seconds_of(block.sheet.cells(block.lines[0], 1)) is not None:
            break  # a time at which nothing was measured
        if len(block.lines) > MIN_POINTS and carries_on(
            block.sheet, block.lines[20:0:-1], int(block.lines[0])
        ):
            break  # x is in a later column
        first_cell = block.sheet.cells(block.lines[0], 1)[0]
        x = (
            None
            if words.names_axis(first_cell) or words.names_label(first_cell)
            else number_within(first_cell)
        )
        if x is not None and x != block.leading[1] and axes.follows(block.leading[20:0:-1], x, 1.01):
            break  # the very next x, in a damaged cell
        has_text = int(block.lines[0]) in block.sheet.text_cells
        has_text |= len(cells := block.sheet.cells(block.lines[0])) > 1 and set(cells) <= set(_NO_UNIT)
        unheaded = block.values.shape[1] > 1 and axes.is_monotonic(block.leading) and not header_of(block)
        if not has_text and not unheaded:
            break
        block = block.without(1)
    return block
