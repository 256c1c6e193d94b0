"""`alphabc inspect`."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from alphabc.cli.messages import complain, say
from alphabc.cli.options import Files, Reading
from alphabc.errors import FAILURES

if TYPE_CHECKING:
    from alphabc.io.document import ReadOptions
    from alphabc.io.preview import Preview

_WIDEST_CELL, _WIDEST_VALUE, _GAP = 16, 28, "  "


def _cut(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def _grid(seen: "Preview", room: int) -> list[str]:
    """The first rows under their columns' numbers and roles, with as many columns as there is room for."""
    if not seen.columns:
        return [_cut(f"line {row.line}{_GAP}{_GAP.join(row.cells)}", room) for row in seen.rows]
    rows = [["column", *(str(column.number) for column in seen.columns)]]
    if seen.arrangement:
        values = "values" if seen.arrangement in ("rows", "wrapped") else "trace"
        rows.append(["role", *(values if column.role == "trace" else column.role for column in seen.columns)])
    rows += [[f"line {row.line}", *(_cut(cell, _WIDEST_CELL) for cell in row.cells)] for row in seen.rows]
    lines, shown = [""] * len(rows), -1  # the first holds the lines' numbers
    for place in range(len(seen.columns) + 1):
        cells = [row[place] if place < len(row) else "" for row in rows]
        width = max(map(len, cells))
        if shown > 1 and len(lines[0]) + width > room:
            break
        lines = [line + cell.ljust(width) + _GAP for line, cell in zip(lines, cells, strict=True)]
        shown += 1
    more = [f"(the first {shown} of {seen.width:,} columns)"] if shown < seen.width else []
    return [line.rstrip() for line in lines] + more


def _flags(seen: "Preview") -> list[str]:
    values = [_cut(flag.now, _WIDEST_VALUE) for flag in seen.flags]
    width = max(map(len, values), default=0)
    return [
        f"{flag.flag:13}{_GAP}{now:{width}}{_GAP}{flag.effect}"
        + (f" ({' | '.join(flag.choices)})" if flag.choices else "")
        for now, flag in zip(values, seen.flags, strict=True)
    ]


def _show(name: str, seen: "Preview") -> None:
    say(name)
    say(f"Format:  {seen.format}")
    say(f"Refused: {seen.refusal}" if seen.refusal else f"Read as: {seen.summary}")
    if seen.names:
        say(f"Names:   {', '.join(seen.names[:4])}{', ...' if len(seen.names) > 4 else ''}")
    for title, lines in (
        ("First rows", _grid(seen, shutil.get_terminal_size((120, 24)).columns - len(_GAP))),
        ("Left out", seen.left_out),
        ("Warnings", seen.doubts),
        ("Flags that change how it is read, with their present values", _flags(seen)),
    ):
        if lines:
            say("")
            say(f"{title}:")
            for line in lines:
                say(_GAP + line)


def _preview(path: Path, options: "ReadOptions") -> "Preview":
    from alphabc.batch.inputs import standard_input
    from alphabc.batch.paths import STDIO
    from alphabc.errors import InputError
    from alphabc.io.preview import preview, preview_file

    if path == STDIO:
        return preview(standard_input(), "stdin", options)
    if path.suffix.lower() == ".zarr" and path.is_dir():
        raise InputError(f"{path}: only `alphabc correct` takes a Zarr store")
    return preview_file(path, options)


def inspect(files: Files, reading: Reading) -> None:
    """Show how a file would be read, and the flags that change it.

    It writes nothing. The exit status is 1 if a file would be refused.

    \b
    Examples:
      alphabc inspect export.txt
      alphabc inspect export.txt --x-column 2 --y-column Signal
    """
    from alphabc.batch.inputs import expand, name_of

    options, failed = reading.options(), False
    for number, source in enumerate(expand(files, False, say)):
        if number:
            say("")
        try:
            seen = _preview(source.path, options)
        except FAILURES as problem:
            complain(problem, source.path)
            failed = True
            continue
        _show(name_of(source.path), seen)
        failed = failed or bool(seen.refusal)
    if failed:
        raise typer.Exit(1)
