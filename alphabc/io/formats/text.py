"""Delimited text: any text that no other format claims is read as a table."""

from dataclasses import replace

from alphabc.io.document import Document, TextDialect
from alphabc.io.formats import exports, foreign
from alphabc.io.source import Format, Source
from alphabc.io.table.procedure import read_table

SUFFIXES = (
    ".csv", ".tsv", ".txt", ".tab", ".dat", ".asc", ".prn", ".dpt", ".xy", ".xye",
    ".asp", ".chi", ".cpi", ".dsp", ".gsa", ".iec", ".mca", ".tat", ".trt", ".ttt", ".udf", ".uxd",
)  # fmt: skip


def _read(source: Source) -> Document:
    foreign.refuse_unless_text(source)
    document = read_table(
        exports.lines_of(source), source.options, exports.quirks_of(source), source.progress
    )
    assert source.progress.sheet is not None
    dialect, encoding = source.progress.sheet.dialect, source.decoded[1]
    how = f"{document.how}; {dialect}" + ("" if encoding.startswith("utf-8") else f", {encoding}")
    layout = replace(document.layout, dialect=TextDialect(dialect.separator, dialect.decimal, encoding))
    layout = replace(layout, stage_unit=exports.stage_unit(source))
    return replace(document, how=how, layout=layout)


FORMAT = Format("text", SUFFIXES, lambda source: True, _read)
