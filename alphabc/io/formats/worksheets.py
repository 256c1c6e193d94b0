"""The sheets of a workbook, whatever its format. Each is turned into lines of text and read by the same rules."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date, time, timedelta
from typing import NamedTuple, TypeAlias

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io.decoding import TextLines
from alphabc.io.document import Document, ReadOptions, TooLargeError
from alphabc.io.formats.exports import quirks_of
from alphabc.io.limits import Budget
from alphabc.io.source import Source
from alphabc.io.summaries import SUMMARY_SHEET
from alphabc.io.table.blocks import NoTableError
from alphabc.io.table.procedure import Progress, read_table
from alphabc.io.table.sheet import MOST_CELLS_A_VALUE

MOST_ROWS = 1_048_576  # Excel's own limit
#: The sheet on which AlphaBC records how it made a workbook.
RECORD_SHEET = "AlphaBC record"


class Uncalculated(NamedTuple):
    """A formula whose result the workbook does not hold, as when a script wrote it."""

    cell: str


Cell: TypeAlias = str | float | date | time | timedelta | Uncalculated | None


class Worksheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterable[list[Cell]]]


def _cell_text(value: Cell) -> str:
    if value is None or isinstance(value, Uncalculated):
        return ""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if not isinstance(value, str):
        return str(value)
    text = " ".join(value.splitlines()).replace("\t", " ")
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _lines(sheet: Worksheet, budget: Budget, options: ReadOptions) -> tuple[list[str], list[str]]:
    """The sheet as tab-separated lines of equal width, and the cells of its uncalculated formulas."""
    lines, formulas, numbers = [], [], 0
    for row in sheet.rows():
        budget.spend(8 * len(row))
        numbers += sum(isinstance(cell, int | float) for cell in row)
        options.check_size(0, numbers // MOST_CELLS_A_VALUE)
        formulas += [cell.cell for cell in row if isinstance(cell, Uncalculated)]
        lines.append("\t".join(map(_cell_text, row)))
        budget.spend(len(lines[-1]))  # many cells can share one long text
        if len(lines) > MOST_ROWS:
            raise ReadError("claims more rows than a workbook can hold")
    tabs = max((line.count("\t") for line in lines), default=0)
    budget.spend(tabs * len(lines))
    return [line + "\t" * (tabs - line.count("\t")) if line else "" for line in lines] or [""], formulas


def _read_sheet(sheet: Worksheet, source: Source, progress: Progress) -> Document:
    options, quirks = source.options, quirks_of(source)
    lines, formulas = _lines(sheet, source.budget, options)
    if any("\t" in line for line in lines):  # text pasted into a single column keeps its own separators
        options = replace(options, separator="\t")
    if not formulas:
        return read_table(TextLines.of(lines), options, quirks, progress)
    cells = formulas[0] if len(formulas) == 1 else f"{formulas[0]} to {formulas[-1]}"
    cause = f"the formulas in {cells} have no stored results"
    remedy = "open and save the workbook in a spreadsheet program"
    try:
        document = read_table(TextLines.of(lines), options, quirks, progress)
    except TooLargeError:
        raise
    except ReadError:
        raise ReadError(f"{cause}; {remedy}") from None
    lost_x = not (document.layout.has_x or options.no_x)
    if lost_x or any(len(trace.x) < MIN_POINTS for trace in document.traces):
        raise ReadError(f"{cause}; {remedy}")
    return replace(document, cautions=(*document.cautions, f"{cause} and were read as empty; {remedy}"))


def _chosen(sheets: list[Worksheet], wanted: int | str | None) -> list[Worksheet]:
    if wanted is None:
        return sorted(
            (s for s in sheets if s.title not in (RECORD_SHEET, SUMMARY_SHEET)),
            key=lambda sheet: not sheet.visible,
        )
    by_title = [sheet for sheet in sheets if sheet.title == str(wanted)]
    by_number = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    if not by_title and not by_number:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise ReadError(f"has no sheet {str(wanted)!r}; its sheets are {titles}")
    return by_title or by_number


def read_worksheets(sheets: list[Worksheet], source: Source) -> Document:
    """Read the first sheet that holds a table, and name the others that do."""
    options, source.sheets = source.options, tuple(sheet.title for sheet in sheets)
    document, title, others = None, "", []
    for sheet in _chosen(sheets, options.sheet):
        progress = Progress()
        if document is None:
            source.progress, source.sheet = progress, sheet.title
        try:
            found = _read_sheet(sheet, source, progress)
        except NoTableError:
            continue
        except ReadError as problem:
            if document is None:
                several = len(sheets) > 1 and options.sheet is None
                advice = "; or pass --sheet for another" if several else ""
                raise type(problem)(f"sheet {sheet.title!r}: {problem}{advice}") from None
        if document is None:
            document, title = found, sheet.title
        else:
            others.append(repr(sheet.title))
    if document is None:
        raise NoTableError
    cautions = (f"read sheet {title!r}; pass --sheet for {', '.join(others)}",) if others else ()
    return replace(document, how=f"sheet {title!r}, {document.how}", cautions=document.cautions + cautions)
