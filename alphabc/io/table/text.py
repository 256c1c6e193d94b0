"""Delimited text: lines -> cells -> blocks of numbers -> traces."""

from dataclasses import replace

from alphabc.errors import ReadError
from alphabc.io.document import Document, Layout, ReadOptions, TextDialect
from alphabc.io.table.blocks import Block, find_blocks
from alphabc.io.table.cells import choose_dialect
from alphabc.io.table.columns import read_columns
from alphabc.io.table.decoding import TextLines, decode
from alphabc.io.table.orientation import orientation_of
from alphabc.io.table.rows import read_rows
from alphabc.io.table.sheet import Sheet


def _read_block(block: Block, options: ReadOptions, suffix: str) -> Document:
    picks_columns = bool(options.y_columns) or (options.x_column is not None and not options.no_x)
    if (options.orientation or ("columns" if picks_columns else orientation_of(block))) == "columns":
        return read_columns(block, options, suffix)
    if picks_columns:
        raise ReadError("--x-column and --y-column apply only to traces in columns")
    return read_rows(block, use_axis=not options.no_x)


def _section(block: Block) -> str:
    titles = [line.strip() for line in block.preamble()[-20:] if line.startswith("[")]
    return titles[-1].strip("[],;\t") if titles else ""


def read_table(lines: TextLines, options: ReadOptions, suffix: str) -> tuple[Document, str]:
    """Return the traces, and the dialect in words."""
    dialect = choose_dialect(lines, options.separator, options.decimal)
    blocks, notes = find_blocks(Sheet.parse(lines, dialect))
    parts = [_read_block(block, options, suffix) for block in blocks]
    cautions = (*notes, *(note for part in parts for note in part.cautions))
    if len(parts) == 1:
        return replace(parts[0], cautions=cautions), dialect.describe()
    traces = [
        replace(trace, name=_section(block) or f"{trace.name} {number}".strip())
        for number, (block, part) in enumerate(zip(blocks, parts, strict=True), 1)
        for trace in part.traces
    ]
    how = f"{len(parts)} blocks, {parts[0].how}"
    return Document(traces, how, Layout(x_name=parts[0].layout.x_name), cautions), dialect.describe()


def read_text(content: bytes, options: ReadOptions, suffix: str) -> Document:
    """Read text that no format claims."""
    lines, encoding = decode(content, options.encoding)
    dialect = choose_dialect(lines, options.separator, options.decimal)
    document, words = read_table(lines, options, suffix)
    how = (
        f"{document.how}; {words}" if encoding.startswith("utf-8") else f"{document.how}; {words}, {encoding}"
    )
    layout = replace(document.layout, dialect=TextDialect(dialect.separator, dialect.decimal, encoding))
    return replace(document, how=how, layout=layout)
