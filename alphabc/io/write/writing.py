"""Write traces back in the arrangement they were read in, with every digit."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import orjson

from alphabc.errors import InputError
from alphabc.io.document import Document, same_axis
from alphabc.io.files import atomic_file
from alphabc.io.table import axes
from alphabc.io.table.cells import FORMULA
from alphabc.io.write.jcamp import write_jcamp
from alphabc.io.write.npz import write_npz
from alphabc.types import Floats

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
TABLE_SUFFIXES = (*SEPARATORS, ".xlsx")
SUFFIXES = (*TABLE_SUFFIXES, ".npz", ".jdx", ".dx")
EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384
_NUMBER = re.compile(r"-?\d+([.,]\d*)?([eE][-+]?\d+)?", re.A)
_NO_VALUES = np.empty((1, 0))


class Lines(NamedTuple):
    """Lines of a table that share their text cells."""

    before: Sequence[str]
    values: Floats = _NO_VALUES  # (lines, numbers)
    after: Sequence[str] = ()


def _in_columns(document: Document) -> Iterator[Lines]:
    traces, layout = document.traces, document.layout
    if len(same_axis(traces)) == 1:
        # With no x, a first column that only rises would be read back as one.
        has_x = layout.has_x or (len(traces) > 1 and axes.is_axis(traces[0].y))
        names = [layout.x_name] * has_x + [trace.name for trace in traces]
        columns = [traces[0].x] * has_x + [trace.y for trace in traces]
        header = layout.has_header or (has_x and not axes.is_monotonic(traces[0].x))
    else:
        x_name = layout.x_name if axes.axis_rank(layout.x_name) is not None else "x"
        names = [name for trace in traces for name in (x_name, trace.name)]
        columns, header = [column for trace in traces for column in (trace.x, trace.y)], True
    if header:
        yield Lines(names)
    step = max(1, 2**16 // len(columns))
    for start in range(0, longest := max(map(len, columns)), step):
        block = np.full((min(step, longest - start), len(columns)), np.nan)
        for place, column in enumerate(columns):
            block[: max(0, len(column) - start), place] = column[start : start + step]
        yield Lines((), block)


def _in_rows(document: Document) -> Iterator[Lines]:
    layout, x = document.layout, document.traces[0].x
    split = len(layout.label_names) - layout.labels_after
    if layout.has_x or any(layout.label_names):
        yield Lines(layout.label_names[:split], x[None], layout.label_names[split:])
    for number, trace in enumerate(document.traces):
        labels = layout.labels[number] if layout.labels else ()
        yield Lines(labels[:split], trace.y[None], labels[split:])


def _in_long_form(document: Document) -> Iterator[Lines]:
    layout, each = document.layout, len(document.layout.y_names)
    if layout.has_header:
        yield Lines([*layout.label_names, layout.x_name, *layout.y_names])
    for start in range(0, len(document.traces), each):
        group = document.traces[start : start + each]
        yield Lines(layout.labels[start], np.column_stack([group[0].x, *(trace.y for trace in group)]))


def _text_cell(cell: str) -> str:
    cell = " ".join(cell.splitlines())
    if FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        cell = "'" + cell
    return '"' + cell.replace('"', '""') + '"' if re.search('[",;\t]', cell) else cell


def _write_delimited(stream: BinaryIO, table: Iterable[Lines], separator: str) -> None:
    mark = separator.encode()
    for before, values, after in table:
        start, end = ([_text_cell(cell).encode() for cell in cells] for cells in (before, after))
        if not values.size:
            stream.write(mark.join(start + end) + b"\n")
            continue
        prefix, suffix = mark.join([*start, b""]), mark.join([b"", *end]) + b"\n"
        # JSON's shortest exact form of each number, many times quicker than repr().
        text = orjson.dumps(np.ascontiguousarray(values, float), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
        text = text.replace(b"null", b"NaN").replace(b",", mark).replace(b"]" + mark + b"[", suffix + prefix)
        stream.write(prefix + text + suffix)


def _write_workbook(stream: BinaryIO, table: Iterable[Lines]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    parts = list(table)
    widest = max(len(before) + values.shape[1] + len(after) for before, values, after in parts)
    if widest > EXCEL_COLUMNS or sum(len(part.values) for part in parts) > EXCEL_ROWS:
        raise InputError("the table is larger than a workbook can hold; write .csv or .npz")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("AlphaBC")

    def cell(content: str, kind: str) -> Any:
        # Set by hand: openpyxl would make "=A1" a formula, and round numbers to 16 digits.
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", content))
        made.data_type = kind
        return made

    def label(text: str) -> Any:
        return (
            cell(text, "n" if re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", text, re.A) else "s")
            if text
            else None
        )

    for before, values, after in parts:
        for row in values.tolist():
            numbers = [cell(repr(value), "n") if math.isfinite(value) else "NaN" for value in row]
            sheet.append([*map(label, before), *numbers, *map(label, after)])
    book.save(stream)


def write_table(stream: BinaryIO, table: Iterable[Lines], suffix: str) -> None:
    if suffix == ".xlsx":
        _write_workbook(stream, table)
    else:
        _write_delimited(stream, table, SEPARATORS[suffix])


def write_stream(stream: BinaryIO, document: Document, suffix: str) -> None:
    if suffix == ".npz":
        write_npz(stream, document)
    elif suffix in TABLE_SUFFIXES:
        arrange = {"columns": _in_columns, "rows": _in_rows, "long": _in_long_form}[
            document.layout.orientation
        ]
        write_table(stream, arrange(document), suffix)
    else:
        write_jcamp(stream, document.traces)


def write(path: Path, document: Document) -> None:
    """Write atomically, in the format that the path's suffix names."""
    with atomic_file(path) as stream:
        write_stream(stream, document, path.suffix.lower())
