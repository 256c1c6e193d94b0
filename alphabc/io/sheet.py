"""Every line of a text table, parsed once into flat arrays."""

import re
from dataclasses import dataclass

import numpy as np
import orjson

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io.cells import Dialect, as_text
from alphabc.io.limits import ALLOWANCE
from alphabc.types import Floats, Ints

#: Kinds of line. Others are positive, and tell which of a line's leading cells are text.
BLANK, TEXT, WIDE = -1, -2, -3
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/?[AV]\b)|//|!|%|\*)")
_BATCH_CHARACTERS = 2**16


def _quick(text: str, dialect: Dialect) -> Floats | None:
    """Parse lines of nothing but plain numbers as JSON: exact, and several times quicker than float()."""
    if dialect.decimal == ",":
        if "." in text or dialect.separator == ",":
            return None
        text = text.replace(",", ".")
    elif dialect.separator != "," and "," in text:
        return None
    if any(mark in text for mark in '"[]{lr'):  # all that JSON would take for something else
        return None
    if dialect.separator == " ":
        text = "\n".join(",".join(line.split()) for line in text.split("\n"))
    elif dialect.separator != ",":
        text = text.replace(dialect.separator, ",")
    try:
        values = np.array(orjson.loads("[[" + text.replace("\n", "],[") + "]]"), float)
    except ValueError:
        return None
    return values if values.size else None


def _rejoined(lines: list[str]) -> list[str]:
    """Put a quoted cell that holds a line break back on one line, keeping the count of lines."""
    odd = [number for number, line in enumerate(lines[:200]) if line.count('"') % 2]
    for start, end in zip(odd[::2], odd[1::2], strict=False):
        if end - start <= 2 and re.search(r'(^|[,;\t])"[^",;\t][^"]*$', lines[start]):
            lines[start : end + 1] = [""] * (end - start) + [" ".join(lines[start : end + 1])]
    return lines


@dataclass(frozen=True, eq=False)
class Sheet:
    lines: list[str]
    dialect: Dialect
    values: Floats  # all cells, line after line; NaN where there is no number
    starts: Ints  # (lines + 1,) of each line in `values`
    kinds: Ints  # (lines,)
    text_cells: dict[int, list[int]]  # for lines that have numbers too: the columns that hold text

    @classmethod
    def parse(cls, lines: list[str], dialect: Dialect) -> "Sheet":
        lines = _rejoined(lines)
        widths, kinds = np.zeros(len(lines), np.int64), np.full(len(lines), BLANK, np.int64)
        pieces: list[Floats] = [np.empty(0)]
        text_cells: dict[int, list[int]] = {}
        labels = 0  # leading cells that the last wide line needed parsed one by one

        def parse_line(number: int) -> None:
            nonlocal labels
            line, rest = lines[number], None
            if len(line) > 200 and line.rfind('"') < 0:
                *cells, tail = line.split(
                    None if dialect.separator == " " else dialect.separator, labels
                ) or [""]
                rest = _quick(tail, dialect)
            cells = dialect.split(line) if rest is None else [cell.strip() for cell in cells]
            parsed = [dialect.number(cell) for cell in cells]
            texts = [place for place, value in enumerate(parsed) if value is None]
            values = np.array(parsed, float) if rest is None else np.append(np.array(parsed, float), rest)
            numeric = np.flatnonzero(~np.isnan(values))
            if (
                len(values) >= MIN_POINTS
                and (not texts or len(numeric) > 1.5 * len(texts))
                and any(cells or [1])
            ):
                kinds[number] = WIDE
                if rest is None:
                    labels = min(
                        64, max((p + 1 for p, v in enumerate(parsed[:64]) if v is None or v != v), default=1)
                    )
            elif rest is None and not any(cells):
                return
            elif _COMMENT.match(line) or (texts and not len(numeric)):
                kinds[number] = TEXT
                return
            else:
                # Text after the last number is a note, unless it stands where a first y would.
                last = max(1, numeric[-1]) if len(numeric) else 0
                kinds[number] = sum(1 << min(place, 60) for place in texts if place <= last) % 2**62
            pieces.append(values)
            widths[number] = len(values)
            if texts:
                text_cells[number] = texts

        step = max(1, _BATCH_CHARACTERS // (len(lines[len(lines) // 2]) + 20))
        for start in range(0, len(lines), step):
            batch = _quick("\n".join(lines[start : start + step]), dialect)
            if batch is None:
                for number in range(start, min(len(lines), start + step)):
                    if lines[number]:
                        parse_line(number)
            else:
                pieces.append(batch.ravel())
                widths[start : start + step] = batch.shape[1]
                kinds[start : start + step] = WIDE if batch.shape[1] >= MIN_POINTS else 0
        return cls(lines, dialect, np.concatenate(pieces), np.append(0, widths.cumsum()), kinds, text_cells)

    def widths(self, lines: Ints) -> Ints:
        return self.starts[lines + 1] - self.starts[lines]

    def cells(self, line: int, count: int = -1) -> list[str]:
        """A line's cells as written; with `count`, exactly so many."""
        cells = [as_text(cell) for cell in self.dialect.split(self.lines[line], count)]
        return cells if count < 0 else (cells + [""] * count)[:count]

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
        for column in range(width):
            reach = widths > column
            table[reach, column] = self.values[self.starts[lines[reach]] + column]
        return table

    def refuse_cell(self, line: int, column: int) -> ReadError:
        cell = self.cells(line, column + 1)[column]
        return ReadError(
            f"line {line + 1}: {cell[:30]!r} is not a number; correct it, or leave the cell empty"
        )
