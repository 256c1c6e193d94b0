"""Find the blocks of numbers among a file's titles, settings and footers."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io.table.axes import axis_rank, follows, is_monotonic, is_steady
from alphabc.io.table.cells import number_within
from alphabc.io.table.sheet import BLANK, TEXT, WIDE, Sheet
from alphabc.types import Floats, Ints

# Chromatography software exports these beside the chromatograms, and they may be longer.
_NOT_TRACES = re.compile(r"\[.*(status trace|peak table|results).*\]", re.I)
_UNIT = re.compile(r"|[(\[].*[)\]]|[a-z%\u00b5\u00b0/. ]{1,6}(\^?-1)?|1/cm|counts?|arb.*", re.I)
_TOTALS = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.I)


class NoTableError(ReadError):
    def __init__(self, message: str = f"holds no table of at least {MIN_POINTS} numbers") -> None:
        super().__init__(message)


@dataclass(frozen=True, eq=False)
class Block:
    sheet: Sheet
    lines: Ints
    values: Floats  # (lines, columns)

    def without(self, start: int, end: int | None = None) -> "Block":
        """The block less its lines before `start` and from `end`."""
        return Block(self.sheet, self.lines[start:end], self.values[start:end])

    @cached_property
    def text_columns(self) -> dict[int, list[int]]:
        """For each column that holds any text, the lines on which it does."""
        found: dict[int, list[int]] = {}
        if self.sheet.text_cells:
            for line in self.lines[np.isin(self.lines, list(self.sheet.text_cells))].tolist():
                for column in self.sheet.text_cells[line]:
                    found.setdefault(column, []).append(line)
        return found

    def label_columns(self) -> list[int]:
        return [column for column, lines in self.text_columns.items() if len(lines) > len(self.lines) / 2]

    def require_numbers(self, columns: list[int]) -> None:
        texts = self.text_columns
        for column in columns:
            if column in texts:
                raise self.sheet.refuse_cell(texts[column][0], column)

    def header(self) -> list[str] | None:
        """The columns' names, from the lines just above."""
        first, width = int(self.lines[0]), self.values.shape[1]
        above = [
            line for line in range(first - 1, max(-1, first - 7), -1) if self.sheet.kinds[line] != BLANK
        ][:2]
        nearest, upper = ([self._names_on(line, width) for line in above] + [None, None])[:2]
        if nearest and upper and self.sheet.kinds[above[1]] == TEXT:
            pairs = list(zip(upper, nearest, strict=True))
            if all(_UNIT.fullmatch(unit) and (name or not unit) for name, unit in pairs):
                return [f"{name} {unit}".strip() for name, unit in pairs]
        if not nearest and upper and axis_rank(lone := self.sheet.cells(above[0], 1)[0]) is not None:
            return [lone, *upper[1:]]
        return nearest

    def _names_on(self, line: int, width: int) -> list[str] | None:
        cells = self.sheet.cells(line)
        if self.sheet.is_comment(line) and cells[0] != "#" * (self.sheet.dialect.separator != " "):
            cells = [cell.lstrip("#").strip() for cell in cells]
            cells = (
                cells[1:]
                if self.sheet.dialect.separator == " " and cells[0] in ("", "%", "!", "//")
                else cells
            )
        used = np.flatnonzero(~np.isnan(self.values[:200]).all(axis=0))
        filled = [cell for cell in cells if cell]
        if (
            not filled
            or filled[0].endswith(("=", ":"))
            or filled[0].lower().startswith("sep=")
            or not len(used)
        ):
            return None
        if (
            not any(cells[width:])
            and len(cells) > used[-1]
            and len(filled) >= max(1, len(used) - 1) + (len(used) == 2 and bool(cells[used[0]]))
        ):
            return (cells + [""] * width)[:width]
        if len(filled) == len(used):  # the header is spaced differently from the numbers
            names = dict(zip(used.tolist(), filled, strict=True))
            return [names.get(column, "") for column in range(width)]
        return None

    def preamble(self) -> list[str]:
        return self.sheet.lines[max(0, int(self.lines[0]) - 150) : int(self.lines[0])]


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


def _continues(sheet: Sheet, before: Ints, after: Ints) -> bool:
    """Whether two runs of rows, with other lines between them, are one block."""
    between = range(before[-1] + 1, after[0])
    others = [line for line in between[:50] if sheet.kinds[line] != BLANK]
    width = _usual_width(sheet.widths(before[-50:]))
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
    """Refuse a first or last row that fell outside the block only through a bad cell."""
    sheet, axis = block.sheet, _leading(block.values)
    for line, edge in ((block.lines[0] - 1, axis[:20][::-1]), (block.lines[-1] + 1, axis[-20:])):
        if 0 <= line < len(sheet.lines) and sheet.kinds[line] > 0 and block.values.shape[1] > 1:
            x = number_within(sheet.cells(line, 1)[0])
            # A header's first name may hold a number too, but hardly the very next x.
            reach = 20 if np.isfinite(sheet.values[sheet.starts[line]]) else 1.01
            if x is not None and x != edge[-1] and follows(edge, x, reach):
                _check_between(sheet, range(line, line + 1), block.values.shape[1])


def _without_stray_ends(block: Block) -> Block:
    """Drop a numeric header or footer: a row at either end that is out of line with a steady axis."""
    axis = _leading(block.values)
    if (
        block.values.shape[1] < 2
        or len(axis) < MIN_POINTS + 2
        or not (is_monotonic(axis[3:-3]) and is_steady(axis[3:-3]))
    ):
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
    if max(block.values.shape) < MIN_POINTS:
        return False
    titles = [line for line in block.preamble()[-20:] if line.startswith("[")]
    return not (titles and _NOT_TRACES.match(titles[-1]))


def find_blocks(sheet: Sheet) -> tuple[list[Block], list[str]]:
    """The largest block and those shaped like it, in the file's order, with notes on any other."""
    filled = np.flatnonzero(sheet.kinds != BLANK)
    kinds, widths = sheet.kinds[filled], sheet.widths(filled)
    blocks = []
    numeric = kinds != TEXT
    # A file of prose has many kinds of line, and none but the commonest could be its table.
    names, member = np.unique(kinds[numeric], return_inverse=True)
    for kind in names[np.argsort(-np.bincount(member, widths[numeric]))[:4]]:
        places = np.flatnonzero(kinds == kind)
        runs = np.split(filled[places], np.flatnonzero(np.diff(places) > 1) + 1)
        if kind != WIDE and max(map(len, runs)) < 5:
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
    kept, notes = [], []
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
            kept.append(block)
        elif (
            len(block.lines) >= MIN_POINTS
            and sheet.kinds[block.lines[0]] in (0, WIDE)
            and block.values.shape[1] > 1
        ):
            notes.append(f"the numbers on lines {block.lines[0] + 1} to {block.lines[-1] + 1} were left out")
    return kept, notes


def column_block(block: Block) -> tuple[Block, list[str] | None, list[str]]:
    """For traces in columns: the rows of data, the columns' names, and notes on rows left out."""
    body = block
    while len(body.lines) > 1 and np.isnan(_leading(body.values)[0]) and _heads(body):
        body = body.without(1)
    data = _without_stray_ends(body)
    strays = body.lines[(body.lines < data.lines[0]) | (body.lines > data.lines[-1])]
    notes = [f"line {line + 1} is out of line with x and was not read as data" for line in strays]
    return data, data.header(), notes


def _heads(block: Block) -> bool:
    """Whether a first row that has no x is the header, and not a row of data under one."""
    if int(block.lines[0]) in block.sheet.text_cells:
        return True
    return block.values.shape[1] > 1 and is_monotonic(_leading(block.values)) and not block.header()
