"""Write traces or a table in the format that a suffix names, with every digit."""

from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from alphabc.io.document import Document, TextDialect
from alphabc.io.files import atomic_file
from alphabc.io.write.arrangement import Cells, Lines, arrange
from alphabc.io.write.delimited import write_delimited
from alphabc.io.write.jcamp import write_jcamp
from alphabc.io.write.npz import write_npz

__all__ = ["SUFFIXES", "TABLE_SUFFIXES", "Cells", "Lines", "write", "write_stream", "write_table"]

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
TABLE_SUFFIXES = (*SEPARATORS, ".xlsx")
SUFFIXES = (*TABLE_SUFFIXES, ".npz", ".jdx", ".dx")


def write_table(
    stream: BinaryIO,
    table: Iterable[Lines],
    suffix: str,
    *,
    record: str = "",
    dialect: TextDialect | None = None,
    summary: Iterable[Cells] | None = None,
) -> None:
    """`record` is a recipe's JSON, for formats with room for it; `dialect` is for text, `summary` for workbooks."""
    if suffix == ".xlsx":
        from alphabc.io.write.workbook import write_workbook

        write_workbook(stream, table, record, summary)
    else:
        write_delimited(stream, table, dialect or TextDialect(SEPARATORS[suffix], ".", "utf-8"))


def write_stream(
    stream: BinaryIO,
    document: Document,
    suffix: str,
    *,
    record: str = "",
    dialect: TextDialect | None = None,
    summary: Iterable[Cells] | None = None,
) -> None:
    if suffix == ".npz":
        write_npz(stream, document, record)
    elif suffix in TABLE_SUFFIXES:
        write_table(stream, arrange(document), suffix, record=record, dialect=dialect, summary=summary)
    else:
        write_jcamp(stream, document, record)


def write(path: Path, document: Document, *, record: str = "", dialect: TextDialect | None = None) -> None:
    """Write atomically, in the format that the path's suffix names."""
    with atomic_file(path) as stream:
        write_stream(stream, document, path.suffix.lower(), record=record, dialect=dialect)
