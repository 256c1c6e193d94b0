"""Parquet. The table is turned into text, and read by the same rules as any other."""

import io
from dataclasses import replace
from typing import TYPE_CHECKING

from alphabc.errors import ReadError, require_extra
from alphabc.io.decoding import decode
from alphabc.io.document import Document
from alphabc.io.formats.exports import quirks_of
from alphabc.io.source import Format, Source
from alphabc.io.table.procedure import read_table

if TYPE_CHECKING:
    from pyarrow import ChunkedArray, Table

_CELL_BYTES = 20  # what a number takes as text


def _plain(source: Source, column: "ChunkedArray") -> "ChunkedArray":
    """A column that is written on one line a cell, with every digit."""
    import pyarrow as arrow
    from pyarrow import compute

    if arrow.types.is_dictionary(column.type):  # where a few bytes can stand for gigabytes
        for chunk in column.chunks:
            if arrow.types.is_string(chunk.type.value_type) or arrow.types.is_large_string(
                chunk.type.value_type
            ):
                lengths = compute.binary_length(chunk.dictionary).take(chunk.indices)
                source.budget.spend(compute.sum(lengths).as_py() or 0)
        column = column.cast(column.type.value_type)
    if arrow.types.is_floating(column.type):
        return column.cast(arrow.float64())
    if arrow.types.is_string(column.type) or arrow.types.is_large_string(column.type):
        return compute.replace_substring_regex(column, r"[\t\r\n]", " ")
    return column


def _table(source: Source) -> "Table":
    import pyarrow as arrow
    from pyarrow.parquet import ParquetFile, read_schema

    schema = read_schema(io.BytesIO(source.content))
    for field in schema:
        if arrow.types.is_nested(field.type) or "binary" in str(field.type):
            raise ReadError(f"has lists or bytes in its column {field.name!r}; save one number in each cell")
    file = ParquetFile(io.BytesIO(source.content), read_dictionary=schema.names)
    groups = [file.metadata.row_group(number) for number in range(file.num_row_groups)]
    cells = sum(group.num_rows for group in groups) * len(schema)
    source.options.check_size(0, cells // 10)  # even a long list of points has a value in every ten cells
    source.budget.spend(max(_CELL_BYTES * cells, sum(group.total_byte_size for group in groups)))
    table = file.read(use_threads=False)
    # pandas stores its index last, but shows it first.
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(len(schema)), key=lambda number: schema.names[number] not in index)
    names = ["" if name.startswith("__index_level_") else " ".join(name.split()) for name in schema.names]
    columns, names = (
        [_plain(source, table.column(number)) for number in order],
        [names[number] for number in order],
    )
    # An evenly stepped index is kept in the metadata alone.
    for stepped in (entry for entry in index if isinstance(entry, dict)):
        steps, name = range(stepped["start"], stepped["stop"], stepped["step"]), stepped["name"]
        if len(steps) == len(table) and (name or steps != range(len(table))):
            columns, names = [arrow.array(steps), *columns], [" ".join(str(name or "").split()), *names]
    return arrow.table(columns, names)


def _read(source: Source) -> Document:
    require_extra("formats", "pyarrow")
    from pyarrow import ArrowException, csv

    text = io.BytesIO()
    try:
        csv.write_csv(_table(source), text, csv.WriteOptions(delimiter="\t"))
    except ArrowException as problem:
        raise ReadError(f"is cut short or damaged ({' '.join(str(problem).split())[:80]})") from None
    options = replace(source.options, separator="\t", decimal=".")
    document = read_table(decode(text.getvalue(), "utf-8")[0], options, quirks_of(source), source.progress)
    return replace(document, how=f"Parquet, {document.how}")


def _recognises(source: Source) -> bool:
    """Text may start with these letters too."""
    return source.content.startswith(b"PAR1") and 0 in source.content[:4096]


FORMAT = Format("Parquet", (".parquet", ".pq"), _recognises, _read)
