"""Excel .xlsx workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING

from alphabc.io.document import Document
from alphabc.io.formats.worksheets import Cell, Uncalculated, Worksheet, read_worksheets
from alphabc.io.source import Format, Source

if TYPE_CHECKING:
    from openpyxl import Workbook


class _Book:
    def __init__(self, content: bytes) -> None:
        self.content = content
        self.values = self._load(data_only=True)

    def _load(self, data_only: bool) -> "Workbook":
        import openpyxl

        stream = io.BytesIO(self.content)
        return openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def formulas(self) -> "Workbook | None":
        """The book with formulas in place of their results; None if it has none, to spare a second pass."""
        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
            found = any(tag in part for part in parts for tag in (b"<f>", b"<f ", b":f>", b":f "))
        return self._load(data_only=False) if found else None

    def rows(self, place: int) -> Iterator[list[Cell]]:
        sheet = self.values.worksheets[place]
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        if self.formulas is None:
            yield from map(list, sheet.iter_rows(values_only=True))
            return
        twin = self.formulas.worksheets[place]
        twin.reset_dimensions()
        for cells, sources in zip(sheet.iter_rows(), twin.iter_rows(), strict=True):
            # A formula whose result is empty text is marked as text, and is a gap like any other.
            yield [
                Uncalculated(source.coordinate)
                if source.data_type == "f" and cell.value is None and cell.data_type != "str"
                else cell.value
                for cell, source in zip(cells, sources, strict=True)
            ]


def _read(source: Source) -> Document:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not touch the values
        book = _Book(source.content)
        sheets = [
            Worksheet(sheet.title, sheet.sheet_state == "visible", partial(book.rows, place))
            for place, sheet in enumerate(book.values.worksheets)
        ]
        return read_worksheets(sheets, source)


def _recognises(source: Source) -> bool:
    """Word's documents and Agilent's archives have this list of contents too."""
    has_workbook = any(re.search(r"workbook\d*\.xml$", name, re.I) for name in source.members)
    return "[Content_Types].xml" in source.members and (has_workbook or source.suffix == ".xlsx")


FORMAT = Format("Excel workbook", (".xlsx",), _recognises, _read)
