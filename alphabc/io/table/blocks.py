"""Find the blocks of numbers among a file's titles, settings and footers."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io.axes import follows, is_even_axis, is_monotonic
from alphabc.io.table.cells import number_within
from alphabc.io.table.preamble import Preamble
from alphabc.io.table.sheet import BLANK, TEXT, WIDE, Sheet
from alphabc.types import Floats, Ints

_TOTALS = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.I)
#: Fewer like lines in a row show no table.
_SHORTEST_RUN = 5
#: An axis is looked for in so many leading columns.
_AXIS_WITHIN = 32


class NoTableError(ReadError):
    def __init__(self, message: str = f"holds no table of at least {MIN_POINTS} numbers") -> None:
        super().__init__(message)


@dataclass(frozen=True, eq=False)
class Block:
    sheet: Sheet
    lines: Ints
    values: Floats  # (lines, columns)
    preamble_start: int = 0  # the line after the block before

    def without(self, start: int, end: int | None = None) -> "Block":
        """The block less its lines before `start` and from `end`."""
        return replace(self, lines=self.lines[start:end], values=self.values[start:end])

    @cached_property
    def text_columns(self) -> dict[int, list[int]]:
        """For each column that holds any text, the lines on which it does."""
        found: dict[int, list[int]] = {}
        if self.sheet.text_cells:
            for line in self.lines.tolist():
                for column in self.sheet.text_cells.get(line, ()):
                    found.setdefault(column, []).append(line)
        return found

    def label_columns(self) -> list[int]:
        return [column for column, lines in self.text_columns.items() if len(lines) > len(self.lines) / 2]

    def require_numbers(self, columns: list[int]) -> None:
        texts = self.text_columns
        for column in columns:
            if column in texts:
                raise self.sheet.refuse_cell(texts[column][0], column)

    @cached_property
    def used_columns(self) -> list[int]:
        return np.flatnonzero(~np.isnan(self.values[:200]).all(axis=0)).tolist()

    @cached_property
    def leading(self) -> Floats:
        return _leading(self.values)

    @cached_property
    def preamble(self) -> Preamble:
        return Preamble(self.sheet, self.preamble_start, int(self.lines[0]))

    def axis_above(self, points: int) -> Floats | None:
        """An axis of so many points in the preamble: as its start, step and count, or written out on a line."""
        scale = self.preamble.scale()
        if scale and set(scale.counts) == {points} and (scale.start, scale.step) != (0, 1):
            return scale.x(points)
        written = (self.sheet.numbers(line) for line in reversed(self.preamble.numbered))
        return next((x for x in written if len(x) == points and is_even_axis(x)), None)

    def section(self) -> str:
        """The nearest "[title]" line above, if there is one close by."""
        first = int(self.lines[0])
        above = (self.sheet.lines.head(line, 200) for line in range(first - 1, max(-1, first - 21), -1))
        return next((line.strip() for line in above if line.startswith("[")), "")

    def rows_above(self) -> list[list[str]]:
        """The cells of the few lines that could be its names, units and titles, the nearest first."""
        near = [line for line in self.preamble.numbered[:-7:-1] if self.sheet.kinds[line] != BLANK]
        return [self.sheet.cells(line, self.values.shape[1]) for line in near[:4]]


def _usual_width(widths: Ints) -> int:
    return int((np.bincount(widths) * np.arange(widths.max() + 1)).argmax())


def _leading(values: Floats) -> Floats:
    """The first column that holds numbers."""
    return values[:, int((np.isfinite(values[:200]).mean(axis=0) > 0.5).argmax())]


def _trimmed(sheet: Sheet, lines: Ints) -> Block:
    """Drop the counts and settings that touch a block's ends, known by their other number of cells."""
    widths = sheet.widths(lines)
    usual = _usual_width(widths)
    regular = np.flatnonzero(widths == usual)
    start, end = int(regular[0]), int(regular[-1]) + 1
    axis = _leading(sheet.matrix(lines[start:end], usual))

    def belongs(row: int, edge: Floats) -> bool:
        if sheet.kinds[lines[row]] == WIDE:
            return True
        # Columns of unequal length leave short rows at the end.
        return follows(edge, sheet.values[sheet.starts[lines[row]]]) or (
            row >= end and 2 <= widths[row] < usual
        )

    def edge(rows: Ints) -> Floats:
        return sheet.values[sheet.starts[rows]] if is_monotonic(axis[:50]) else np.empty(0)

    while start > 0 and belongs(start - 1, edge(lines[start : start + 20][::-1])):
        start -= 1
    while end < len(lines) and belongs(end, edge(lines[max(start, end - 20) : end])):
        end += 1
    lines = lines[start:end]
    return Block(sheet, lines, sheet.matrix(lines, int(widths[start:end].max())))


def _check_between(sheet: Sheet, lines: range, width: int) -> None:
    """Refuse a line inside the data that was meant as a row of it."""
    for line in lines:
        cells = sheet.cells(line)
        if sheet.kinds[line] == BLANK or sheet.is_comment(line) or abs(len(cells) - width) > 1:
            continue
        if sheet.kinds[line] != TEXT or width == 1 or any(cell[:1].isdigit() for cell in cells):
            bad = [place for place, cell in enumerate(cells) if sheet.dialect.number(cell) is None]
            if bad:
                raise sheet.refuse_cell(line, bad[0])
            raise ReadError(f"line {line + 1} is laid out differently from the rows around it")


def _is_axis_line(sheet: Sheet, line: int) -> bool:
    cells = sheet.values[sheet.starts[line] : sheet.starts[line + 1]]
    return sheet.kinds[line] == WIDE and is_even_axis(cells[len(cells) // 4 : -len(cells) // 4])


def _continues(sheet: Sheet, before: Ints, after: Ints) -> bool:
    """Whether two runs of rows, with other lines between them, are one block."""
    between = range(before[-1] + 1, after[0])
    others = [line for line in between[:50] if sheet.kinds[line] != BLANK]
    width = _usual_width(sheet.widths(before[-50:]))
    # Lines of types, roles or units may stand between an axis and its spectra, as in Orange's tables.
    only_text = len(others) <= 3 and (sheet.kinds[others] == TEXT).all()
    if len(before) == 1 and only_text and _is_axis_line(sheet, before[0]):
        return bool(abs(width - sheet.widths(after[:1])[0]) <= 8)  # the axis may have no cells above labels
    if len(between) > 50 or width != _usual_width(sheet.widths(after[:50])):
        return False
    end, start = _leading(sheet.matrix(before[-20:], width)), _leading(sheet.matrix(after[:20], width))
    if width > 1 and (is_monotonic(end) or is_monotonic(start)):
        joined = follows(end, start[0]) or follows(start[::-1], end[-1])
    else:
        long = min(len(before), len(after)) >= 3 and max(len(before), len(after)) >= MIN_POINTS
        joined = (long or width >= MIN_POINTS) and (len(others) == 1 or all(map(sheet.is_comment, others)))
        if joined and sheet.kinds[others[0]] == TEXT and sheet.lines[others[0]] == sheet.lines[before[0] - 1]:
            return True  # the header again, after a page break
    if joined and not (width >= MIN_POINTS and all(sheet.kinds[others] == TEXT)):
        _check_between(sheet, between, width)
    return joined


def _check_ends(block: Block) -> None:
    """Refuse a first or last row that fell outside the block only through a bad cell, as it carries on x."""
    sheet, width = block.sheet, block.values.shape[1]
    for line, near in (
        (int(block.lines[0]) - 1, slice(19, None, -1)),
        (int(block.lines[-1]) + 1, slice(-20, None)),
    ):
        if line not in sheet.text_cells or width < 2:
            continue
        first_value, axis = sheet.values[sheet.starts[line]], block.leading[near]
        x = number_within(sheet.cells(line, 1)[0])
        # A header's first name may hold a number too, but hardly the very next x. (0.5) may be -0.5.
        reach, is_new = 20 if np.isfinite(first_value) else 1.01, sheet.kinds[line] > 0 and x != axis[-1]
        if x is not None and is_new and (follows(axis, x, reach) or follows(axis, -x, 1.01)):
            _check_between(sheet, range(line, line + 1), width)


def carries_on(sheet: Sheet, before: Ints, line: int) -> bool:
    """Whether a line has the very next value of an axis that runs through the lines before it."""
    width = min(int(sheet.widths(before).min()), _AXIS_WITHIN)
    *edge, beside = sheet.matrix(np.append(before, line), width)
    columns = np.transpose(edge)
    # Numbered names can carry on one column by chance, but then the name above x is text.
    under_text = [columns[column] for column in sheet.text_cells.get(line, ()) if column < width]
    if any(np.isfinite(column).all() and is_even_axis(column) for column in under_text):
        return False
    return width > 1 and any(
        follows(column, value, 1.5) and not follows(column, value, 0.5) and is_even_axis(column)
        for column, value in zip(columns, beside, strict=True)
    )


def with_marked_rows(sheet: Sheet) -> Sheet:
    """Give a row that differs from its neighbours by some text, but carries on their axis, their kind.

    The text may be a mark, or part of a table at the side. It is refused later if it lies in a trace or in x.
    """
    kinds, numbers = sheet.kinds.copy(), np.arange(len(sheet.kinds))
    for way in (slice(None, None, -1), slice(None)):  # upwards first: a table at the side starts at the top
        seen, lines = kinds[way], numbers[way]
        start = 0  # of the run of like lines that ends here
        for first, end in pairwise([*(np.flatnonzero(np.diff(seen)) + 1).tolist(), len(seen)]):
            is_open = first - start >= _SHORTEST_RUN and not {seen[start], seen[first]} & {BLANK, TEXT}
            if seen[first] == seen[start] or (
                is_open
                and all(
                    carries_on(sheet, lines[max(start, place - 20) : place], int(lines[place]))
                    for place in range(first, end)
                )
            ):
                seen[first:end] = seen[start]
            else:
                start = first
    return replace(sheet, kinds=kinds)


def without_stray_ends(block: Block) -> Block:
    """Drop a numeric header or footer: a row at either end that is out of line with a steady axis."""
    axis = block.leading
    if block.values.shape[1] < 2 or len(axis) < MIN_POINTS + 2:
        return block
    # The usual case, and quick to see: each step at either end is like the next.
    ends = np.array([axis[:5], axis[-5:]])
    steps = ends[:, 1:] - ends[:, :-1]
    if np.ptp(steps) < 0.5 * abs(steps[0, -1]) or not is_even_axis(axis[3:-3]):
        return block
    cuts = []
    for values, ordered in ((block.values[::-1], axis[::-1]), (block.values, axis)):
        kept = len(ordered) - 3
        while kept < len(ordered):
            inner, value = ordered[max(3, kept - 20) : kept], ordered[kept]
            # A jump onward is only a gap in the data, unless the row has no y or numbers its columns.
            backward = (value - inner[-1]) * (inner[-1] - inner[0]) < 0
            hollow = np.isfinite(values[kept]).sum() < 2 or (values[kept] == np.arange(values.shape[1])).all()
            if np.isfinite(value) and not follows(inner, value) and (hollow or backward):
                break
            kept += 1
        cuts.append(len(ordered) - kept)
    return block.without(cuts[0], len(axis) - cuts[1])


def _is_trace(block: Block) -> bool:
    return max(block.values.shape) >= MIN_POINTS and not block.sheet.quirks.is_aside(block.section())


def _headings(sheet: Sheet) -> list[int]:
    """Lines with a number over each pair of columns, and names below them."""
    found = np.flatnonzero((sheet.kinds[:-1] == WIDE) & (sheet.kinds[1:] == TEXT))[:10].tolist()
    return [line for line in found if not any(sheet.cells(line)[1::2])]


def find_blocks(sheet: Sheet) -> tuple[list[Block], list[str]]:
    """The largest block and those shaped like it, in the file's order, with notes on any other."""
    is_filled = sheet.kinds != BLANK
    is_filled[_headings(sheet)] = False
    filled = np.flatnonzero(is_filled)
    kinds, widths = sheet.kinds[filled], sheet.widths(filled)
    blocks = []
    numeric = kinds != TEXT
    # A file of prose has many kinds of line, and none but the commonest could be its table.
    names, member = np.unique(kinds[numeric], return_inverse=True)
    for kind in names[np.argsort(-np.bincount(member, widths[numeric]))[:4]]:
        places = np.flatnonzero(kinds == kind)
        runs = np.split(filled[places], np.flatnonzero(np.diff(places) > 1) + 1)
        if kind != WIDE and max(map(len, runs)) < _SHORTEST_RUN:
            continue
        groups = [[runs[0]]]
        for run in runs[1:]:
            if _continues(sheet, groups[-1][-1], run):
                groups[-1].append(run)
            else:
                groups.append([run])
        joined = (np.concatenate(group) for group in groups)
        blocks += [_trimmed(sheet, lines) for lines in joined if kind == WIDE or len(lines) >= MIN_POINTS]
    blocks = sorted((block for block in blocks if _is_trace(block)), key=lambda block: block.lines[0])
    if not blocks:
        raise NoTableError
    main = max(blocks, key=lambda block: np.isfinite(block.values).sum())
    kept: list[Block] = []
    notes = []
    for block in blocks:
        alike = (
            sheet.kinds[block.lines[0]] == sheet.kinds[main.lines[0]]
            and block.values.shape[1] == main.values.shape[1]
        )
        if alike:
            _check_ends(block)
            if _TOTALS.fullmatch(sheet.cells(block.lines[-1], 1)[0]) and len(block.lines) > 2:
                notes.append(f"line {block.lines[-1] + 1} was taken for a summary and left out")
                block = block.without(0, -1)
            kept.append(replace(block, preamble_start=int(kept[-1].lines[-1]) + 1) if kept else block)
        elif (
            len(block.lines) >= MIN_POINTS
            and sheet.kinds[block.lines[0]] in (0, WIDE)
            and block.values.shape[1] > 1
        ):
            notes.append(f"the numbers on lines {block.lines[0] + 1} to {block.lines[-1] + 1} were left out")
    return kept, notes
