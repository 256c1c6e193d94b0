"""Write Excel workbooks."""

import io
import json
import math
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import BinaryIO

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, WriteOnlyCell
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

from alphabc.errors import InputError
from alphabc.io.summaries import SUMMARY_SHEET
from alphabc.io.write.arrangement import Cells, Lines

EXCEL_ROWS, EXCEL_COLUMNS, EXCEL_CELL_CHARACTERS = 1_048_576, 16_384, 32_767
RECORD_SHEET = "AlphaBC record"
#: Labels that survive as numbers: no leading zero, and no more digits than Excel keeps.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?", re.A)


def _cell(sheet: WriteOnlyWorksheet, content: str, is_number: bool = False) -> Cell:
    # The type is set by hand: openpyxl would make "=A1" a formula, and round numbers to 16 digits.
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", content))
    cell.data_type = "n" if is_number else "s"
    return cell


def _label(sheet: WriteOnlyWorksheet, text: str) -> Cell | None:
    return _cell(sheet, text, bool(_PLAIN_NUMBER.fullmatch(text))) if text else None


def _number(sheet: WriteOnlyWorksheet, value: float | None) -> Cell | str | None:
    """None, past the end of a shorter trace, leaves the cell empty."""
    if value is None:
        return None
    return _cell(sheet, repr(value), True) if math.isfinite(value) else "NaN"


def _add_summary(sheet: WriteOnlyWorksheet, summary: Iterable[Cells]) -> None:
    sheet.freeze_panes = "A2"
    for letter in "ABDEFGJK":
        sheet.column_dimensions[letter].width = 18
    for cells in summary:
        filled = (None if cell == "" else cell for cell in cells)
        sheet.append(
            [_cell(sheet, cell) if isinstance(cell, str) else _number(sheet, cell) for cell in filled]
        )


def _add_table(sheet: WriteOnlyWorksheet, table: list[Lines]) -> None:
    for before, values, after in table:
        for row in values.tolist():
            numbers = [_number(sheet, value) for value in row]
            first, last = [_label(sheet, text) for text in before], [_label(sheet, text) for text in after]
            sheet.append([*first, *numbers, *last])


def _record_rows(record: str) -> Iterator[tuple[str, str]]:
    """Each entry for the eye, and then the whole as JSON, which can be pasted into a recipe's file."""
    content = json.loads(record)
    for key, value in content.items():
        entries = value if isinstance(value, dict) else {"": value}
        for name, entry in entries.items():
            if key == "blank" and name in ("x", "y"):  # thousands of numbers
                continue
            yield f"{key} {name}".strip(), entry if isinstance(entry, str) else json.dumps(entry)
    whole = json.dumps(content)
    for start in range(0, len(whole), EXCEL_CELL_CHARACTERS):
        yield "as JSON", whole[start : start + EXCEL_CELL_CHARACTERS]


def _add_record(sheet: WriteOnlyWorksheet, record: str) -> None:
    sheet.column_dimensions["A"].width = 24
    for row in _record_rows(record):
        sheet.append([_cell(sheet, text) for text in row])


def _abandon(book: Workbook) -> None:
    """Close the sheets' half-written temporary files. Left to the garbage collector, each prints a traceback."""
    for sheet in book.worksheets:
        writer = sheet._writer
        if writer is None:
            continue
        for generator in (sheet._rows, writer.xf):
            if generator is not None:
                with suppress(Exception):
                    generator.close()
        with suppress(OSError, ValueError):
            writer.cleanup()


def write_workbook(
    stream: BinaryIO, table: Iterable[Lines], record: str, summary: Iterable[Cells] | None = None
) -> None:
    parts = list(table)
    widest = max(len(part.before) + part.values.shape[1] + len(part.after) for part in parts)
    if widest > EXCEL_COLUMNS or sum(len(part.values) for part in parts) > EXCEL_ROWS:
        raise InputError("the table is larger than a workbook can hold; write .csv or .npz")
    # Zipped in memory: openpyxl leaves its archive open on a stream that fails, to complain at exit.
    book, archive = Workbook(write_only=True), io.BytesIO()
    try:
        _add_table(book.create_sheet("AlphaBC"), parts)
        if record:
            _add_record(book.create_sheet(RECORD_SHEET), record)
        if summary is not None:  # last, so that the earlier sheets keep their numbers
            _add_summary(book.create_sheet(SUMMARY_SHEET), summary)
        book.save(archive)
    except BaseException as problem:
        _abandon(book)
        # With lxml installed, openpyxl reports a full disk by one of lxml's errors.
        if isinstance(problem, OSError) or type(problem).__name__ == "SerialisationError":
            cause = getattr(problem, "strerror", None) or problem
            where = f"{cause} (in {tempfile.gettempdir()}, where a workbook is drafted)"
            raise OSError(getattr(problem, "errno", None), where) from None
        raise
    stream.write(archive.getbuffer())
