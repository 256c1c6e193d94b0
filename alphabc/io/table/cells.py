"""From a line to its cells and numbers, and which separator and decimal mark a file uses."""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io.decoding import TextLines
from alphabc.types import Ints

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}  # in order of trust
_MISSING = re.compile(
    r"|[-+]?(na|n\.a\.?|n/a|nan(\(ind\))?|null|none|nd|n\.d\.|missing)|-+|[?.\u2013\u2014]|#[a-z/0]+[!?]|#n/a|#nv|-?1\.#\w+",
    re.I,
)
_PLAIN = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|inf(inity)?)", re.I | re.A)
_FORTRAN = re.compile(r"(?<=[\d.])[dD](?=[-+]\d)")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other} '\u2019\xa0\u202f]\d{{3}})+(\{mark}\d*)?", re.A)
    for mark, other in ((".", ","), (",", "."))
}
#: Numbers whose mark could be a decimal or a thousands one.
_EITHER = {mark: re.compile(rf"-?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}
_SMALL, _HUNDREDS = re.compile(r"-?\d{1,3}"), re.compile(r"-?\d{3}")
_COMMA_PAIR = re.compile(r"\s*(-?\d+)(?:,(\d+(?:[eE][-+]?\d+)?))?\s*")
#: A sample that is enough to outweigh any header, and quick to parse in every dialect.
_LINES_JUDGED, _CHARACTERS_JUDGED, _LONG_LINE = 150, 400, 10_000
_LEADING_ZERO = re.compile(rb"0(?<!\d0)")
_AS_ONES = bytes.maketrans(b"0123456789\x01", b"11111111110")
#: This share of the sample speaks for the file. The rest may be titles and settings.
_MOSTLY = 0.8
#: Splitting at spaces also finds the numbers inside names, so a more trusted mark needs only this share of its score.
_NEAR_TIE = 0.9
#: A spreadsheet runs a cell that starts so; writers put an apostrophe first, and readers take it off.
FORMULA = re.compile(r"'*\s*[-=+@]")


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str

    def split(self, line: str, most: int = -1) -> list[str]:
        """The line's cells. After `most` of them, the rest may be left unsplit."""
        if '"' in line:
            text = line.replace("\t", " ").strip() if self.separator == " " else line
            try:
                cells = next(csv.reader([text], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                cells = text.split(self.separator)
        else:
            cells = line.split(None if self.separator == " " else self.separator, most)
        return [cell.strip().strip("\u200b\ufeff") for cell in cells]

    def number(self, cell: str) -> float | None:
        """The cell's value: NaN where it is empty or marked as missing, None where it is text."""
        if not cell.isascii() and re.search("[\uff0b-\uff19]", cell):  # full-width digits
            cell = unicodedata.normalize("NFKC", cell)
        plain = cell
        if self.decimal == ",":
            plain = cell.replace(".", "!").replace(",", ".")
        if _PLAIN.fullmatch(plain):
            return float(plain)
        if _MISSING.fullmatch(cell):
            return math.nan
        if _GROUPED[self.decimal].fullmatch(cell):
            return float(re.sub(rf"[^-\d{self.decimal}]", "", cell).replace(",", "."))
        if cell[0] in "'=\u2212" and len(cell) < 40:  # numbers kept as text by a spreadsheet; a typeset minus
            tidy = cell.lstrip("'=").strip('"').replace("\u2212", "-")
            if tidy != cell and any(map(str.isdigit, tidy)):
                return self.number(tidy)
        plain = _FORTRAN.sub("e", plain.replace("\u2212", "-"))
        return float(plain) if _PLAIN.fullmatch(plain) else None

    @property
    def separator_name(self) -> str:
        return next(
            (name for name, mark in SEPARATORS.items() if mark == self.separator), repr(self.separator)
        )

    def __str__(self) -> str:
        return f"{self.separator_name}-separated" + (", decimal commas" if self.decimal == "," else "")


def number_within(cell: str) -> float | None:
    """The first number in a cell that may hold other text too."""
    found = re.search(r"-?\d+([.,]\d+)?([eE][-+]?\d+)?", cell, re.A)
    return float(found[0].replace(",", ".")) if found else None


def lenient_number(word: str) -> float | None:
    """A setting's number, with either decimal mark."""
    plain = word.replace(",", ".")
    return float(plain) if _PLAIN.fullmatch(plain) and math.isfinite(float(plain)) else None


def as_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


@lru_cache(maxsize=512)
def _covered(dialect: Dialect, line: str) -> int:
    # In "12, 15" the comma separates, and is no decimal mark.
    cells = [cell for cell in dialect.split(line) if dialect.separator != " " or not cell.endswith(",")]
    values = map(dialect.number, cells)
    return sum(
        len(cell) + 1
        for cell, value in zip(cells, values, strict=True)
        if value is not None and value == value
    )


def _coverage(dialect: Dialect, lines: Iterable[str]) -> int:
    """How many characters lie in cells that are numbers."""
    return sum(count * _covered(dialect, shape) for shape, count in _shapes("\n".join(lines)))


@lru_cache(maxsize=4)
def _shapes(text: str) -> list[tuple[str, int]]:
    """Lines that differ only in their digits are judged as one. A leading 0 stays: 0,123 has no thousands."""
    shaped = _LEADING_ZERO.sub(b"\x01", text.encode()).translate(_AS_ONES).decode()
    return list(Counter(shaped.split("\n")).items())


def _comma_is_decimal(lines: Sequence[str], sample: list[str]) -> bool:
    """Settle lines such as 12,5: two whole numbers, or one with a decimal comma."""
    pairs = [match for line in sample if "." not in line and (match := _COMMA_PAIR.fullmatch(line))]
    if len(pairs) < _MOSTLY * len(sample) or not any(match[2] for match in pairs):
        return False
    if any(not match[2] or re.match(r"0\d", match[2]) or match[1] == "-0" for match in pairs):
        return True
    firsts = [int(match[1][:18]) for match in pairs]
    if len(set(firsts)) == len(firsts) and firsts in (sorted(firsts), sorted(firsts, reverse=True)):
        return False
    start = next(number for number, line in enumerate(lines) if _COMMA_PAIR.fullmatch(line))
    if start and lines[start - 1].strip():
        return "," not in lines[start - 1]
    raise ReadError(
        f"{pairs[0][0].strip()!r} may be two numbers or one; pass --separator comma or --decimal ,"
    )


def _decimal_mark(separator: str, sample: list[str]) -> str:
    if separator == ",":  # a decimal comma can only be inside quotes
        sample = [line for line in sample if '"' in line]
    if not any("," in line for line in sample):
        return "."
    point, comma = (_coverage(Dialect(separator, mark), sample) for mark in ".,")
    return (
        ","
        if comma > point or (comma == point and _has_cell(Dialect(separator, ","), sample, _EITHER[","]))
        else "."
    )


def _has_cell(dialect: Dialect, sample: list[str], pattern: re.Pattern[str]) -> bool:
    return any(
        pattern.fullmatch(cell) for shape, _ in _shapes("\n".join(sample)) for cell in dialect.split(shape)
    )


def _check_not_thousands(dialect: Dialect, sample: list[str]) -> None:
    """Refuse a column or row such as 987, 1,002, 995 where nothing else in the file shows what the mark means."""
    # Points seldom mark thousands, but in files with semicolons, so they need the plainer sign.
    small = _SMALL if dialect.decimal == "," or dialect.separator == ";" else _HUNDREDS
    either = _EITHER[dialect.decimal]
    if dialect == Dialect(",", ".") or not all(_has_cell(dialect, sample, one) for one in (small, either)):
        return
    rows = [cells for cells in map(dialect.split, sample) if cells and dialect.number(cells[-1]) is not None]
    lines = [dialect.separator.join(f'"{cell}"' for cell in cells) for cells in rows]
    if _coverage(Dialect(dialect.separator, "." if dialect.decimal == "," else ","), lines) < _coverage(
        dialect, lines
    ):
        return
    beside_small = Counter(
        place for cells in rows for place, cell in enumerate(cells) if small.fullmatch(cell)
    )
    for cells in rows:
        in_row = (
            len(cells) >= MIN_POINTS and len([*filter(_HUNDREDS.fullmatch, cells[4:])]) > 1
        )  # past any labels
        for place, cell in enumerate(cells):
            if either.fullmatch(cell) and (in_row or beside_small[place] > 1):
                raise ReadError(f"in {cell!r} the mark could be a decimal or a thousands one; pass --decimal")


def check_commas_only_separate(lines: TextLines) -> None:
    """For a refused table whose numbers seem to be split at their thousands: 1,004 gives a cell 004."""
    found = re.findall(
        r"(?<![\d.\"])[1-9]\d{0,2},0\d\d(?![\d\"])", "\n".join(_sample(lines) + _long_lines(lines))
    )
    if len(set(found)) > 1:
        raise ReadError(
            f"its commas seem to mark thousands, as in {found[0]!r}, and to separate cells too; "
            "export it without thousands marks"
        )


def _whole_cells(head: str) -> str:
    """The start of a line, less the number in which it was cut."""
    if head.count('"') % 2:
        return head[: head.rfind('"')]
    shorter = head.rstrip("0123456789+-.eE,")  # which is all of it where commas separate
    return shorter if len(head) - len(shorter) < 40 else head[: head.rfind(",")]


def _heads(lines: TextLines, chosen: Ints, size: int) -> list[str]:
    heads = (head.decode(errors="ignore") for head in lines.heads(chosen, size))
    whole = (head if len(head) < size else _whole_cells(head).rstrip(",;| \t") for head in heads)
    return list(filter(str.strip, whole))


def _long_lines(lines: TextLines) -> list[str]:
    """More of the first long lines: a map's axis may pass 1,000 late."""
    return _heads(lines, np.flatnonzero(lines.sizes() > _CHARACTERS_JUDGED)[:2], _LONG_LINE)


def _sample(lines: TextLines) -> list[str]:
    """The starts of lines from all over the file."""
    filled = np.flatnonzero(lines.sizes() > 1)
    stride = len(filled) // _LINES_JUDGED
    if stride % 2 == 0:
        stride += 1  # where two kinds of line take turns, an even stride would meet only one
    return _heads(lines, filled[::stride], _CHARACTERS_JUDGED)


def choose_dialect(lines: TextLines, separator: str | None, decimal: str | None) -> Dialect:
    """The dialect under which most of the file is numbers."""
    sample = _sample(lines)
    if separator is None and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip("\r "), re.I)):
        separator = declared[1]
    if separator is not None:
        symbol = SEPARATORS.get(separator, "\t" if separator == r"\t" else separator)
        if len(symbol) != 1 or symbol in '"\r\n':
            raise ReadError(f"the separator must be one character or one of {', '.join(SEPARATORS)}")
        candidates = [symbol]
    elif decimal == "," or (decimal is None and _comma_is_decimal(lines, sample)):
        candidates, decimal = [symbol for symbol in SEPARATORS.values() if symbol != ","], ","
    else:
        marks = [symbol for symbol in SEPARATORS.values() if symbol in "".join(sample)]
        candidates = list(dict.fromkeys([*(marks or [","]), " "]))
    dialects = [Dialect(symbol, decimal or _decimal_mark(symbol, sample)) for symbol in candidates]
    scores = [_coverage(dialect, sample) for dialect in dialects]
    chosen = next(
        dialect for dialect, score in zip(dialects, scores, strict=True) if score >= _NEAR_TIE * max(scores)
    )
    if decimal is None:
        _check_not_thousands(chosen, sample + _long_lines(lines))
    return chosen
