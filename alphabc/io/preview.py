"""How a file is read, or how far it could be, as plain data. `alphabc inspect` and the page show it."""

from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Literal

import numpy as np

from alphabc.errors import InputError, MissingExtraError, ReadError, unknown
from alphabc.io.document import Document, ReadOptions, TooLargeError
from alphabc.io.reading import open_source, read_source
from alphabc.io.source import Source
from alphabc.io.table.cells import SEPARATORS
from alphabc.io.table.header import names_of
from alphabc.io.table.procedure import Progress
from alphabc.io.table.proposal import Part, Proposal, columns_of
from alphabc.io.table.sheet import BLANK

MOST_COLUMNS = 60
_ROWS_ABOVE, _ROWS, _MOST_NAMES, _MOST_NOTES, _LONGEST_CELL = 3, 6, 8, 12, 80
_WAYS = {"columns": "columns", "pairs": "columns", "long": "columns", "rows": "rows", "wrapped": ""}
_CHOICES = ("x", "trace", "neither")


@dataclass(frozen=True)
class Column:
    number: int  # from 1
    name: str
    role: Part | Literal[""]  # "" where no proposal was settled on
    reason: str  # why it is unused, or may be no trace


@dataclass(frozen=True)
class Row:
    line: int  # from 1
    cells: tuple[str, ...]
    is_data: bool


@dataclass(frozen=True)
class Flag:
    """A flag that could change the reading."""

    flag: str
    option: str  # its field of ReadOptions
    now: str  # its value, given or worked out; "" if it has none
    choices: tuple[str, ...]  # empty where they are too many to list
    effect: str


@dataclass(frozen=True)
class Preview:
    format: str
    summary: str  # "" if the file is refused
    refusal: str  # "" if it is read
    doubts: tuple[str, ...]
    arrangement: str  # "" for a file that is no table, or where none was settled on
    columns: tuple[Column, ...]  # the first MOST_COLUMNS
    width: int
    rows: tuple[Row, ...]
    left_out: tuple[str, ...]
    flags: tuple[Flag, ...]
    names: tuple[str, ...]  # of the first traces
    can_choose: bool  # whether `with_role` applies
    x_numbers: tuple[int, ...]  # of all columns with these roles, shown or not
    trace_numbers: tuple[int, ...]


def _rows(progress: Progress) -> tuple[Row, ...]:
    """The lines just above the first numbers, and the first of those; with no numbers, the first lines."""
    sheet, lines = progress.sheet, progress.lines
    if sheet is None:
        heads = (lines.head(line, _LONGEST_CELL) for line in range(min(len(lines), _ROWS))) if lines else ()
        return tuple(Row(number, (head,), False) for number, head in enumerate(heads, 1) if head)
    blocks = [proposal.table.block for proposal in progress.proposals] or progress.blocks
    filled = np.flatnonzero(sheet.kinds != BLANK)
    data = blocks[0].lines[:_ROWS].tolist() if blocks else []
    above = filled[filled < data[0]][-_ROWS_ABOVE:] if data else filled[: _ROWS_ABOVE + _ROWS]
    return tuple(
        Row(line + 1, tuple(cell[:_LONGEST_CELL] for cell in sheet.cells(line)[:MOST_COLUMNS]), line in data)
        for line in [*above.tolist(), *data]
    )


def _columns(progress: Progress) -> tuple[Column, ...]:
    if not progress.proposals:
        names = names_of(progress.blocks[0]) if progress.blocks else []
        return tuple(Column(number, name, "", "") for number, name in enumerate(names[:MOST_COLUMNS], 1))
    proposal = progress.proposals[0]
    roles = [proposal.role(column) for column in range(min(len(proposal.table.counts), MOST_COLUMNS))]
    return tuple(
        Column(column + 1, proposal.table.name(column), role.part, role.looks_like)
        for column, role in enumerate(roles)
    )


def _left_out(progress: Progress) -> tuple[str, ...]:
    if not progress.proposals or progress.sheet is None:
        return ()
    proposal, notes = progress.proposals[0], []
    held = [*proposal.table.numeric, *proposal.table.textual]
    for role, columns in proposal.like(held).items():
        if role.part == "unused":
            notes.append(f"{proposal.table.titles(columns)}: {role.looks_like or 'not chosen'}")
    unread = progress.sheet.kinds != BLANK
    for one in progress.proposals:
        unread[one.table.block.lines if one.lines is None else one.lines] = False
    filled = np.flatnonzero(progress.sheet.kinds != BLANK)
    places = np.flatnonzero(unread[filled])
    for run in np.split(filled[places] + 1, np.flatnonzero(np.diff(places) > 1)[:_MOST_NOTES] + 1):
        if len(run):
            lines = f"line {run[0]}" if len(run) == 1 else f"lines {run[0]} to {run[-1]}"
            is_header = run[-1] <= proposal.table.block.lines[0]
            notes.append(f"{lines}: {'header' if is_header else 'not rows of a table of traces'}")
    return tuple(notes)


def _table_flags(source: Source, proposal: Proposal | None) -> list[Flag]:
    way = _WAYS[proposal.arrangement] if proposal else ""
    flags = [Flag("--orientation", "orientation", way, ("columns", "rows"), "which way the traces run")]
    if proposal and way != "columns":
        flags.append(Flag("--x-column", "x_column", "", ("none",), "number the points from 0"))
    else:
        x = proposal.table.titles(columns_of(proposal.roles, "x")) or "none" if proposal else ""
        ys = proposal.table.titles(columns_of(proposal.roles, "trace")) if proposal else ""
        flags += [
            Flag("--x-column", "x_column", x, (), "the name or number of x, or none"),
            Flag("--y-column", "y_columns", ys, (), "the name or number of a trace; repeat it for more"),
        ]
    if source.format == "text":
        dialect = source.progress.sheet.dialect if source.progress.sheet else None
        separator, decimal = (dialect.separator_name, dialect.decimal) if dialect else ("", "")
        flags += [
            Flag("--separator", "separator", separator, tuple(SEPARATORS), "what stands between cells"),
            Flag("--decimal", "decimal", decimal, (".", ","), "the decimal mark"),
            Flag("--encoding", "encoding", source.decoded[1], (), "such as cp1251, if names look wrong"),
        ]
    return flags


def _flags(source: Source, proposal: Proposal | None, document: Document | None) -> tuple[Flag, ...]:
    flags = _table_flags(source, proposal) if source.progress.lines is not None else []
    if len(source.sheets) > 1:
        flags.append(Flag("--sheet", "sheet", source.sheet, source.sheets, "the sheet to read"))
    if source.format in ("MATLAB", "NumPy archive"):
        flags.append(Flag("--x-column", "x_column", "", (), "the name of the array of x, or none"))
        flags.append(Flag("--y-column", "y_columns", "", (), "the name of an array of traces"))
    if source.format in ("MATLAB", "NumPy array"):
        flags.append(
            Flag("--orientation", "orientation", "", ("columns", "rows"), "which way the traces run")
        )
    if source.format in ("NumPy array", "Princeton SPE", "Andor SIF"):
        flags.append(Flag("--x-column", "x_column", "", ("none",), "number the points from 0"))
    if document:
        first = document.traces[0]
        if source.format == "JCAMP-DX" and first.kind == "nmr":
            flags.append(Flag("--ppm", "ppm", "on" if source.options.ppm else "", (), "give x in ppm"))
        span = f"{first.x.min():g}:{first.x.max():g}" if len(first.x) else ""
        flags.append(Flag("--x-range", "x_range", span, (), "keep only this range of x"))
    return tuple(flags)


def _format(source: Source) -> str:
    if source.sheet:
        return f"{source.format}, sheet {source.sheet!r}"
    if source.format == "text" and source.progress.sheet:
        return f"text, {source.progress.sheet.dialect}"
    is_refused_whole = source.format == "text" and source.progress.lines is None
    return "not one that AlphaBC reads" if is_refused_whole or not source.format else source.format


def _preview(source: Source) -> Preview:
    document, refusal = None, ""
    try:
        document = read_source(source)
    except TooLargeError:
        raise
    except (ReadError, MissingExtraError) as problem:
        refusal = str(problem)
    progress = source.progress
    proposal = progress.proposals[0] if progress.proposals else None
    block = proposal.table.block if proposal else progress.blocks[0] if progress.blocks else None
    arrangement, roles = (proposal.arrangement, proposal.roles) if proposal else ("", {})
    return Preview(
        format=_format(source),
        summary=document.summary() if document else "",
        refusal=refusal,
        doubts=document.cautions if document else (),
        arrangement=arrangement,
        columns=_columns(progress),
        width=block.values.shape[1] if block else 0,
        rows=_rows(progress),
        left_out=_left_out(progress),
        flags=_flags(source, proposal, document),
        names=tuple(trace.name for trace in document.traces[:_MOST_NAMES]) if document else (),
        can_choose=block is not None and arrangement not in ("rows", "wrapped"),
        x_numbers=tuple(column + 1 for column in columns_of(roles, "x")),
        trace_numbers=tuple(column + 1 for column in columns_of(roles, "trace")),
    )


def preview(content: bytes, name: str, options: ReadOptions | None = None) -> Preview:
    """Of a file's bytes. A refusal is part of the preview; only the caller's limits raise."""
    return _preview(Source(content, PurePath(name), options or ReadOptions()))


def preview_file(path: Path, options: ReadOptions | None = None) -> Preview:
    return _preview(open_source(path, options))


def with_role(seen: Preview, options: ReadOptions, number: int, role: str) -> ReadOptions:
    """The options by which one column becomes "x", a "trace" or "neither", while the others stay as they are."""
    if role not in _CHOICES:
        raise InputError(unknown("role", role, _CHOICES))
    if not seen.can_choose or not 1 <= number <= seen.width:
        raise InputError(f"column {number} cannot be given a role; the traces must run down the columns")
    x, ys = options.x_column, set(seen.trace_numbers) - {number}
    if role == "x":
        return replace(options, x_column=number, y_columns=tuple(sorted(ys)))
    if seen.x_numbers == (number,):
        x = "none"
    elif number in seen.x_numbers:  # one of several, whose traces cannot do without it
        following = min((other for other in seen.x_numbers if other > number), default=seen.width + 1)
        ys -= set(range(number, following))
    elif len(seen.x_numbers) == 1:
        x = seen.x_numbers[0]
    if role == "trace":
        ys.add(number)
    if not ys:
        raise InputError("that would leave no trace; make another column a trace first")
    return replace(options, x_column=x, y_columns=tuple(sorted(ys)))
