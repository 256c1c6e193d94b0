"""Recognise a file by its content and hand it to its reader."""

import os
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from tokenize import TokenError

import numpy as np

from alphabc.errors import AlphaBCWarning, ReadError
from alphabc.io.document import Document, ReadOptions
from alphabc.io.formats import andi, arrays, jcamp, markup, opus, spa, spc, wdf
from alphabc.io.formats.workbook import read_workbook
from alphabc.io.limits import MOST_BYTES, open_archive
from alphabc.io.table.decoding import decode
from alphabc.io.table.text import read_table
from alphabc.types import Trace

#: What is taken from a folder. OPUS files, which end in a number, are taken too.
SUFFIXES = frozenset(
    [
        ".asc",
        ".cdf",
        ".csv",
        ".dat",
        ".dpt",
        ".dx",
        ".jcamp",
        ".jcm",
        ".jdx",
        ".mzml",
        ".npy",
        ".npz",
        ".prn",
        ".spa",
        ".spc",
        ".tab",
        ".tsv",
        ".txt",
        ".wdf",
        ".xlsx",
        ".xrdml",
        ".xy",
        ".xye",
    ]
)
_BY_MAGIC = (
    (opus.MAGIC, opus.read_opus),
    (spa.MAGIC, spa.read_spa),
    (wdf.MAGIC, wdf.read_wdf),
    (andi.MAGIC, andi.read_andi),
)
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "is an old Office (.xls) or compound file; save it as .xlsx or CSV",
    b"\x89HDF": "is an HDF5 or netCDF-4 file, which AlphaBC does not read",
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"%PDF": "is a PDF document, not data",
}
#: How parsers, ours and the libraries', fail on bytes that are not what they claim.
_DAMAGE = (
    struct.error, zipfile.BadZipFile, zlib.error, SyntaxError, TokenError, ValueError, LookupError, ArithmeticError,
    TypeError, AttributeError, EOFError, OSError, RuntimeError, MemoryError,
)  # fmt: skip


def is_data(path: Path) -> bool:
    """Whether a file in a folder looks like an input, and not like one of our own results."""
    known = path.suffix.lower() in SUFFIXES or path.suffix[1:].isdecimal()
    ours = re.search(r"\.(corrected|baseline|peaks)\.\w+$", path.name)
    return known and not ours and not path.name.startswith((".", "~$"))


def data_files(path: Path) -> list[Path]:
    """The file itself, or the data files directly inside a folder."""
    if not path.is_dir():
        return [path]
    if not (files := sorted(file for file in path.iterdir() if file.is_file() and is_data(file))):
        raise ReadError(f"{path}: holds no file of a kind that AlphaBC reads")
    return files


def _parse(content: bytes, suffix: str, options: ReadOptions) -> Document:
    for magic, why in _FOREIGN.items():
        if content.startswith(magic):
            raise ReadError(why)
    if content.startswith(arrays.MAGIC):
        return arrays.read_npy(content, options)
    if content.startswith(b"PK\x03\x04"):
        archive = open_archive(content)
        if "[Content_Types].xml" in archive.namelist():
            return read_workbook(content, options)
        if any(name.endswith(".npy") for name in archive.namelist()):
            return arrays.read_npz(archive, options)
        raise ReadError("is an archive, but neither an .xlsx workbook nor an .npz")
    for magics, reader in _BY_MAGIC:
        if content.startswith(magics):
            return reader(content)
    if spc.is_spc(content, suffix):
        return spc.read_spc(content)
    if markup.is_markup(content):
        return markup.read_markup(content)
    lines, encoding = decode(content, options.encoding)
    if jcamp.is_jcamp(lines):
        return jcamp.read_jcamp(lines, len(content))
    document, dialect = read_table(lines, options, suffix)
    return replace(
        document, how=f"{document.how}; {dialect}" + f", {encoding}" * (not encoding.startswith("utf-8"))
    )


def parse(content: bytes, name: str, options: ReadOptions | None = None) -> Document:
    """Read a file's bytes. `name` appears in errors, and names traces that have no name."""
    options, path = options or ReadOptions(), PurePath(name)
    try:
        if not content or content.isspace():
            raise ReadError("is empty")
        with np.errstate(all="ignore"):
            document = _parse(content, path.suffix.lower(), options)
        if not document.traces or not any(len(trace.y) for trace in document.traces):
            raise ReadError("holds no trace")
        if options.x_range is not None:
            document = document.cropped(*options.x_range)
        options.check_size(len(document.traces), sum(len(trace.y) for trace in document.traces))
    except ReadError as problem:
        raise type(problem)(f"{name}: {problem}") from None
    except _DAMAGE as problem:
        raise ReadError(
            f"{name}: is cut short or damaged ({' '.join(str(problem).split())[:80]})"
        ) from problem
    several = len(document.traces) > 1
    named = [
        trace if trace.name else replace(trace, name=f"{path.stem} {number}" if several else path.stem)
        for number, trace in enumerate(document.traces, 1)
    ]
    return replace(document, traces=named)


def read_document(path: Path, options: ReadOptions | None = None) -> Document:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ReadError(
                f"{path}: is larger than {MOST_BYTES >> 30} GB; convert it to .zarr or .npy to stream it"
            )
        content = path.read_bytes()
    except OSError as problem:
        raise ReadError(f"{path}: {problem.strerror}") from None
    return parse(content, str(path), options)


def read(
    path: str | os.PathLike[str],
    *,
    x_column: int | str | None = None,
    y_columns: Sequence[int | str] = (),
    orientation: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: int | str | None = None,
    x_range: tuple[float, float] | None = None,
    ppm: bool = False,
) -> list[Trace]:
    """Read every trace in a file, in the file's own order. The format is told from the content.

    The options are needed only where a file is ambiguous, and the error then names the one to give.

    Parameters
    ----------
    x_column, y_columns
        Names, or numbers from 1. ``x_column="none"`` says that there is no x.
    orientation : {"columns", "rows"}
        Which way the traces run.
    separator, decimal, encoding
        Of a text file. The separator is one character, or "tab", "space", "comma" or "semicolon".
    sheet
        Of a workbook: a name, or a number from 1.
    x_range
        Keep only the points between these two values of x.
    ppm
        Give the x of an NMR spectrum in JCAMP-DX as referenced ppm, where the file has it in Hz.

    Raises
    ------
    ReadError
        With the file's name and the cause. Anything passed over gives an `AlphaBCWarning`.
    """
    ys = (y_columns,) if isinstance(y_columns, str | int) else tuple(y_columns)
    options = ReadOptions(x_column, ys, orientation, separator, decimal, encoding, sheet, x_range, ppm)
    document = read_document(Path(path), options)
    for caution in document.cautions:
        warnings.warn(f"{path}: {caution}", AlphaBCWarning, stacklevel=2)
    return document.traces
