"""Excel workbooks. A sheet is turned into lines of text and read by the same rules."""

import io
import warnings
from dataclasses import replace
from typing import Any

from alphabc.errors import ReadError
from alphabc.io.document import Document, ReadOptions
from alphabc.io.limits import Budget
from alphabc.io.table.decoding import TextLines
from alphabc.io.table.text import read_table

MOST_ROWS = 1_048_576  # Excel's own limit


def _cell_text(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = " ".join(value.splitlines()).replace("\t", " ")
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _lines(sheet: Any, budget: Budget) -> list[str]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    lines = []
    for row in sheet.iter_rows(values_only=True):
        budget.spend(8 * len(row))
        lines.append("\t".join(map(_cell_text, row)))
        if len(lines) > MOST_ROWS:
            raise ReadError(f"sheet {sheet.title!r} claims more rows than a workbook can hold")
    width = max((line.count("\t") for line in lines), default=0)
    budget.spend(width * len(lines))
    return [line + "\t" * (width - line.count("\t")) if line else "" for line in lines] or [""]


def read_workbook(content: bytes, options: ReadOptions) -> Document:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not touch the values
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets, budget = book.worksheets, Budget(len(content))
        if options.sheet is not None:
            wanted = str(options.sheet)
            chosen = [sheet for sheet in sheets if sheet.title == wanted]
            chosen = chosen or [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
            if not chosen:
                raise ReadError(
                    f"has no sheet {wanted!r}; its sheets are {', '.join(repr(s.title) for s in sheets)}"
                )
            sheets = chosen
        found: list[tuple[str, Document]] = []
        problems = []
        for sheet in sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible"):
            lines = _lines(sheet, budget)
            # Text pasted into a single column keeps its own separators.
            separator = options.separator or ("\t" if any("\t" in line for line in lines) else None)
            try:
                found.append(
                    (
                        sheet.title,
                        read_table(TextLines.of(lines), replace(options, separator=separator), "")[0],
                    )
                )
            except ReadError as problem:
                if not found and "holds no table" not in str(problem):
                    raise ReadError(f"sheet {sheet.title!r}: {problem}") from None
                problems.append(problem)
    if not found:
        raise problems[0] if problems else ReadError("holds no sheet")
    title, document = found[0]
    others = ", ".join(repr(name) for name, _ in found[1:])
    cautions = (f"read sheet {title!r}; pass --sheet for {others}",) if others else ()
    return replace(document, how=f"sheet {title!r}, {document.how}", cautions=document.cautions + cautions)
