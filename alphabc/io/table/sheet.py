"""Every line of a text table, parsed once into flat arrays."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
import orjson

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io.decoding import TextLines
from alphabc.io.document import ReadOptions
from alphabc.io.limits import ALLOWANCE
from alphabc.io.table.cells import Dialect, as_text
from alphabc.io.table.quirks import Quirks
from alphabc.io.table.times import seconds_of
from alphabc.types import Floats, Ints

#: Kinds of line. Others are positive, and tell which of a line's leading cells are text.
BLANK, TEXT, WIDE = -1, -2, -3
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/?[AV]\b)|//|!|%|\*)")
#: Axes, labels and other stages of processing make a table larger than its traces, but hardly by more than this.
MOST_CELLS_A_VALUE = 16
_BATCH_CHARACTERS = 2**16
#: Labels are looked for in this many leading cells of a wide line.
_MOST_LABELS = 64
#: A line's kind has a bit for each cell of text, and must fit a 64-bit integer.
_LAST_BIT = 60
#: A wide line has at least this many numbers for each cell of text.
_NUMBERS_A_TEXT = 1.5
#: A quoted line break is looked for in this many first lines, where a header would be.
_HEADER_LINES = 200
_IS_OTHER = bytearray(code not in b"0123456789+-.eENa, \t\n" for code in range(256))
_NOTHING = np.empty(0)


def _json_rows(text: bytes) -> list[list[float]]:
    """Numbers as JSON spells them: exact, and several times quicker than float()."""
    if any(mark in text for mark in (b"[", b"]", b"t", b"f")):  # true and false would pass for numbers
        raise ValueError("not numbers")
    return orjson.loads(b"[[%b]]" % text.replace(b"\n", b"],["))


def _float_rows(text: bytes) -> list[list[float]]:
    """Also +1, .5, 5., NaN and empty cells."""
    if text.replace(b"NaN", b"").translate(None, b"0123456789+-.eE, \n"):
        raise ValueError("not numbers")
    lines = text.split(b"\n")
    if not all(line.strip(b", ") for line in lines):
        raise ValueError("a blank line")
    return [[float(cell) if cell else math.nan for cell in line.split(b",")] for line in lines]


def _quick(text: bytes, dialect: Dialect) -> Floats | None:
    """Parse equally long lines of plain numbers at once, as (lines, cells)."""
    if dialect.decimal == ",":
        if b"." in text or dialect.separator == ",":
            return None
        text = text.replace(b",", b".")
    elif dialect.separator != "," and b"," in text:
        return None
    if dialect.separator == " ":
        text = b"\n".join(b",".join(line.split()) for line in text.split(b"\n"))
    elif dialect.separator != ",":
        text = text.replace(dialect.separator.encode(), b",")
    for parse in (_json_rows, _float_rows):
        try:
            rows = parse(text)
            cells = rows[0] if len(rows) == 1 else chain.from_iterable(rows)
            if not rows[0] or len(set(map(len, rows))) > 1:
                return None
            return np.frombuffer(struct.pack(f"{len(rows) * len(rows[0])}d", *cells)).reshape(len(rows), -1)
        except (ValueError, struct.error):
            continue
    return None


def _stretches(lines: TextLines, step: int, dialect: Dialect) -> Iterator[tuple[int, int, bool]]:
    """Runs of up to `step` lines, and whether they hold only the characters of plain numbers."""
    other = _IS_OTHER.copy()
    other[dialect.separator.encode()[0]] = False
    for first in range(0, len(lines), step):
        end = min(len(lines), first + step)
        sizes = lines.sizes(first, end)
        is_other = np.frombuffer(lines.raw(first, end).translate(other) + b"\0", bool)
        plain = sizes > 1
        if is_other.any():
            plain &= ~np.logical_or.reduceat(is_other, sizes.cumsum() - sizes)
        edges = [0, *(np.flatnonzero(plain[1:] != plain[:-1]) + 1).tolist(), len(plain)]
        for start, stop in pairwise(edges):
            yield first + start, first + stop, bool(plain[start])


def _rejoined(lines: TextLines) -> TextLines:
    """Put a quoted cell that holds a line break back on one line, keeping the count of lines."""
    if b'"' not in lines.raw(0, min(len(lines), _HEADER_LINES)):
        return lines
    head = lines[:_HEADER_LINES]
    odd = [number for number, line in enumerate(head) if '"' in line and line.count('"') % 2]
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        if end - start <= 2 and re.search(r'(^|[,;\t])"[^",;\t][^"]*$', head[start]):
            head[end] = " ".join(head[start : end + 1])
            head[start:end] = [""] * (end - start)
    if not odd or head == lines[:_HEADER_LINES]:
        return lines
    return TextLines.of(head + lines[_HEADER_LINES:])


class _LineParser:
    """Parses the lines that are more than plain numbers."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.labels = 0  # how many leading cells of the last wide line were not plain numbers

    def _after_labels(self, line: bytes) -> tuple[list[str], Floats] | None:
        """The common wide line: a few labels, then plain numbers."""
        if len(line) < 200 or self.dialect.separator == " ":
            return None
        start, mark = 0, self.dialect.separator.encode()
        for _ in range(self.labels):
            start = line.find(mark, start) + 1
        head = line[: max(0, start - 1)].decode()
        cells = self.dialect.split(head) if self.labels else []
        if len(cells) != self.labels or head.count('"') % 2:
            return None
        rest = _quick(line[start:].rstrip(mark), self.dialect)
        if rest is None:
            return None
        spare = len(line) - len(line.rstrip(mark))  # empty cells at the end
        return cells, np.append(rest, [np.nan] * spare) if spare else rest[0]

    def parse(self, line: bytes) -> tuple[int, list[Floats], list[int]]:
        """The line's kind, its values in pieces, and the columns that hold text."""
        cells, rest = self._after_labels(line) or (self.dialect.split(line.decode()), _NOTHING)
        parsed = [self.dialect.number(cell) for cell in cells]
        texts = [place for place, value in enumerate(parsed) if value is None]
        numeric = [place for place, value in enumerate(parsed) if value is not None and value == value]
        pieces, count = [np.array(parsed, float), rest], len(numeric) + len(rest)
        if not len(rest) and not any(cells):
            return BLANK, [], []
        if len(cells) + len(rest) >= MIN_POINTS and (not texts or count > _NUMBERS_A_TEXT * len(texts)):
            if not len(rest):
                leading = range(min(_MOST_LABELS, len(cells) // 2))
                self.labels = 1 + max(set(leading) - set(numeric), default=0)
            return WIDE, pieces, texts
        if texts == [0] and not count and len(cells) > 1 and seconds_of(cells[:1]) is not None:
            return 1, pieces, texts  # a time at which nothing was measured
        if _COMMENT.match(line[:40].decode(errors="ignore")) or (texts and not count):
            return TEXT, [], []
        # Text after x and a first y is a note or a mark, and does not make the line one of another kind.
        if numeric[:2] == [0, 1]:
            return 0, pieces, texts
        last = len(cells) if len(rest) else max([1, *numeric])
        return sum(2**place for place in texts if place <= min(last, _LAST_BIT)), pieces, texts


@dataclass(frozen=True, eq=False)
class Sheet:
    lines: TextLines
    dialect: Dialect
    quirks: Quirks
    values: Floats  # all cells, line after line; NaN where there is no number
    starts: Ints  # (lines + 1,) of each line in `values`
    kinds: Ints  # (lines,)
    text_cells: dict[int, list[int]]  # for lines that have numbers too: the columns that hold text

    @classmethod
    def parse(cls, lines: TextLines, dialect: Dialect, quirks: Quirks, options: ReadOptions) -> "Sheet":
        lines, parser = _rejoined(lines), _LineParser(dialect)
        widths, kinds = np.zeros(len(lines), np.int64), np.full(len(lines), BLANK, np.int64)
        numbers, text_cells = bytearray(), {}  # it grows in place, so the values are never held twice
        step = max(1, _BATCH_CHARACTERS // (len(lines[len(lines) // 2]) + 20))
        for start, end, is_plain in _stretches(lines, step, dialect):
            options.check_size(0, len(numbers) // 8 // MOST_CELLS_A_VALUE)
            if is_plain and (batch := _quick(lines.raw(start, end), dialect)) is not None:
                numbers += batch.data
                widths[start:end] = batch.shape[1]
                kinds[start:end] = WIDE if batch.shape[1] >= MIN_POINTS else 0
                continue
            for number in range(start, end):
                if line := lines.raw(number, number + 1):
                    kinds[number], values, texts = parser.parse(line)
                    for piece in values:
                        numbers += piece.data
                    widths[number] = sum(map(len, values))
                    if texts:
                        text_cells[number] = texts
        return cls(
            lines, dialect, quirks, np.frombuffer(numbers), np.append(0, widths.cumsum()), kinds, text_cells
        )

    def widths(self, lines: Ints) -> Ints:
        return self.starts[lines + 1] - self.starts[lines]

    def numbers(self, line: int) -> Floats:
        cells = self.values[self.starts[line] : self.starts[line + 1]]
        return cells[np.isfinite(cells)]

    def cells(self, line: int, count: int = -1) -> list[str]:
        """A line's cells as written; with `count`, exactly so many."""
        cells = self.dialect.split(self.lines.head(line, 500), count) if count >= 0 else []
        if len(cells) <= count or count < 0:  # the start of the line was not enough
            cells = self.dialect.split(self.lines[line], count)
        return [*map(as_text, cells if count < 0 else (cells + [""] * count)[:count])]

    def is_comment(self, line: int) -> bool:
        return bool(_COMMENT.match(self.lines[line]))

    def matrix(self, lines: Ints, width: int) -> Floats:
        """The lines' numbers, (lines, width), padded with NaN."""
        widths, first = self.widths(lines), self.starts[lines[0]]
        if (widths == width).all() and self.starts[lines[-1] + 1] - first == width * len(lines):
            return self.values[first : first + width * len(lines)].reshape(-1, width)
        if 8 * width * len(lines) > max(ALLOWANCE, 100 * len(self.values)):
            raise ReadError("its rows differ too much in length to be a table")
        table = np.full((len(lines), width), np.nan)
        for column in range(min(width, int(widths.max()))):
            reach = widths > column
            table[reach, column] = self.values[self.starts[lines[reach]] + column]
        return table

    def refuse_cell(self, line: int, column: int) -> ReadError:
        cell = self.cells(line, column + 1)[column]
        return ReadError(
            f"line {line + 1}: {cell[:30]!r} is not a number; correct it, or leave the cell empty"
        )
