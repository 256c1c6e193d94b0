"""Excel 97-2003 .xls workbooks."""

import io
import re
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.worksheets import Cell, Worksheet, read_worksheets
from alphabc.io.limits import open_compound
from alphabc.io.source import COMPOUND_MAGIC, Format, Source

if TYPE_CHECKING:
    from xlrd.sheet import Sheet

#: A date cell counts days from 1900. With fewer than these, it is a length of time.
_LONGEST_DURATION = 366
#: The first record of a workbook that is not wrapped in a compound file.
_BARE_START = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x10]\0")


def _rows(sheet: "Sheet") -> Iterator[list[Cell]]:
    import xlrd

    def content(kind: int, value: str | float) -> Cell:
        if kind == xlrd.XL_CELL_ERROR:
            return "#N/A"
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        if isinstance(value, str):
            return value
        if kind != xlrd.XL_CELL_DATE:
            return int(value) if float(value).is_integer() and abs(value) < 2**53 else value
        if value < _LONGEST_DURATION:
            return timedelta(milliseconds=round(value * 86_400_000))
        return xlrd.xldate_as_datetime(value, sheet.book.datemode)

    for row in range(sheet.nrows):
        yield list(map(content, sheet.row_types(row), sheet.row_values(row)))


def _records(content: bytes) -> bytes:
    """The workbook's stream. xlrd can find it too, but follows a damaged file's chain of sectors for ever."""
    if not content.startswith(COMPOUND_MAGIC):
        return content
    compound = open_compound(content)
    return compound.openstream("Workbook" if compound.exists("Workbook") else "Book").read()


def _read(source: Source) -> Document:
    import xlrd

    records = _records(source.content)
    try:
        book = xlrd.open_workbook(file_contents=records, logfile=io.StringIO(), ragged_rows=True)
    except Exception as problem:  # xlrd reports damage by assertions and bare exceptions too
        if "encrypted" in str(problem):
            raise ReadError("is protected by a password; save a copy without one") from None
        raise ReadError(f"is cut short or damaged ({' '.join(str(problem).split())[:80]})") from problem
    sheets = [Worksheet(sheet.name, sheet.visibility == 0, partial(_rows, sheet)) for sheet in book.sheets()]
    return read_worksheets(sheets, source)


def _recognises(source: Source) -> bool:
    if source.suffix == ".xls" and _BARE_START.match(source.content):
        return True
    return source.has_stream("Workbook") or source.has_stream("Book")


FORMAT = Format("Excel 97 workbook", (".xls",), _recognises, _read)
