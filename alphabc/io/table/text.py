"""Delimited text: lines -> cells -> blocks of numbers -> traces."""

from dataclasses import replace

import numpy as np

from alphabc.errors import ReadError
from alphabc.io import axes
from alphabc.io.decoding import TextLines, decode
from alphabc.io.document import Document, Layout, ReadOptions, TextDialect, TooLargeError
from alphabc.io.table import doubts, shapes
from alphabc.io.table.blocks import Block, find_blocks
from alphabc.io.table.cells import Dialect, choose_dialect
from alphabc.io.table.columns import read_columns
from alphabc.io.table.orientation import orientation_of
from alphabc.io.table.rows import read_rows
from alphabc.io.table.sequences import read_sequences, read_unwrapped
from alphabc.io.table.sheet import Sheet
from alphabc.types import Floats

#: How neaspec's .nea files start. Their rows are raw interferograms, which no rule could tell from spectra.
_NEA_HEADER = ["Row", "Column", "Run", "Channel"]


def _picks_columns(options: ReadOptions) -> bool:
    return bool(options.y_columns) or (options.x_column is not None and not options.no_x)


def _read_block(block: Block, options: ReadOptions, suffix: str) -> Document:
    orientation = options.orientation or ("columns" if _picks_columns(options) else orientation_of(block))
    if orientation == "columns":
        return read_columns(block, options, suffix)
    if _picks_columns(options):
        raise ReadError("--x-column and --y-column apply only to traces in columns")
    return read_rows(block, options)


def _axis_above(block: Block, points: int) -> Floats | None:
    """An axis of so many points in the preamble: as its start, step and count, or written out on a line."""
    scale, sheet = block.preamble.scale(), block.sheet
    if scale and set(scale.counts) == {points} and (scale.start, scale.step) != (0, 1):
        return scale.x(points)
    for line in reversed(block.preamble.numbered):
        cells = sheet.values[sheet.starts[line] : sheet.starts[line + 1]]
        if len(x := cells[np.isfinite(cells)]) == points and axes.is_even_axis(x):
            return x
    return None


def _accounted_for(block: Block, document: Document, options: ReadOptions) -> Document:
    """The block's reading, completed from its preamble, or refused if it leaves too much unexplained."""
    if not options.orientation and not options.y_columns and doubts.is_wrapped(block, document):
        if options.no_x:
            return read_unwrapped(block.sheet, int(block.lines[0]))
        raise ReadError(
            "its values run on from line to line, but no header gives an axis that fits them; pass "
            f"--x-column none to read them as one trace, or --orientation {document.layout.orientation}"
        )
    if options.no_x or not document.traces:
        return document
    if not document.layout.has_x and (x := _axis_above(block, len(document.traces[0].y))) is not None:
        kind, x_label = block.preamble.declared(x).kind, block.preamble.x_label
        traces = [replace(trace, x=x, x_label=x_label, kind=kind) for trace in document.traces]
        layout = replace(document.layout, has_x=True, x_name=x_label or "x")
        how = document.how.replace("no x column", "no x").replace("no x", "x from the header")
        return replace(document, traces=traces, how=how, layout=layout)
    return replace(document, cautions=(*document.cautions, *doubts.about_block(block, document, options)))


def _joined(blocks: list[Block], parts: list[Document], options: ReadOptions) -> Document:
    options.check_size(
        sum(len(part.traces) for part in parts), sum(block.values.size for block in blocks) // 2
    )
    without_x = [part for part in parts if not part.layout.has_x]
    lengths = {len(part.traces[0].y) for part in without_x}
    if without_x and not options.no_x and (len(without_x) < len(parts) or len(lengths) > 1):
        raise ReadError(
            f"holds {len(parts)} unlike blocks of numbers, not all with an axis; "
            "pass --x-column none to read each as it stands"
        )
    traces = [
        replace(trace, name=block.section().strip("[],;\t") or f"{trace.name} {number}".strip())
        for number, (block, part) in enumerate(zip(blocks, parts, strict=True), 1)
        for trace in part.traces
    ]
    cautions = tuple(dict.fromkeys(note for part in parts for note in part.cautions))
    how = f"{len(parts)} blocks, {parts[0].how}"
    return Document(traces, how, Layout(x_name=parts[0].layout.x_name), cautions)


def _read_sheet(sheet: Sheet, options: ReadOptions, suffix: str) -> Document:
    if sheet.cells(0, len(_NEA_HEADER)) == _NEA_HEADER and not options.orientation:
        raise ReadError("holds neaspec's raw interferograms, not spectra; export the spectra as text")
    may_be_sequences = not options.orientation and not _picks_columns(options)
    try:
        blocks, notes = find_blocks(sheet)
        options.check_size(len(blocks), 0)
        parts = [_read_block(block, options, suffix) for block in blocks]
    except ReadError as problem:
        if (
            may_be_sequences
            and not isinstance(problem, TooLargeError)
            and (found := read_sequences(sheet, options))
        ):
            return found
        raise
    # The first column of a wrapped trace that only rises passes for an axis.
    unsure = not all(part.layout.has_x for part in parts) or shapes.continue_each_other(
        blocks[0].values[:200]
    )
    if may_be_sequences and unsure and (found := read_sequences(sheet, options)):
        return found
    parts = [_accounted_for(block, part, options) for block, part in zip(blocks, parts, strict=True)]
    document = parts[0] if len(parts) == 1 else _joined(blocks, parts, options)
    return replace(document, cautions=(*notes, *document.cautions))


def read_table(lines: TextLines, options: ReadOptions, suffix: str) -> tuple[Document, Dialect]:
    dialect = choose_dialect(lines, options.separator, options.decimal)
    return _read_sheet(Sheet.parse(lines, dialect, options), options, suffix), dialect


def read_text(content: bytes, options: ReadOptions, suffix: str) -> Document:
    """Read text that no format claims."""
    lines, encoding = decode(content, options.encoding)
    document, dialect = read_table(lines, options, suffix)
    how = f"{document.how}; {dialect}"
    if not encoding.startswith("utf-8"):
        how += f", {encoding}"
    layout = replace(document.layout, dialect=TextDialect(dialect.separator, dialect.decimal, encoding))
    return replace(document, how=how, layout=layout)
