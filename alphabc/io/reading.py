"""The registry of formats: recognise a file by its content, and hand it to its reader."""

import os
import struct
import warnings
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from tokenize import TokenError

import numpy as np

from alphabc.errors import AlphaBCWarning, MissingExtraError, ReadError
from alphabc.io.document import Document, ReadOptions
from alphabc.io.formats import (
    agilent,
    andi,
    andor,
    arrays,
    brml,
    bruker_nmr,
    bruker_raw,
    emsa,
    envi,
    foreign,
    jasco,
    jcamp,
    matlab,
    mzml,
    npz,
    ods,
    omnic,
    opus,
    parquet,
    perkinelmer,
    princeton,
    ras,
    rasx,
    spc,
    text,
    vamas,
    wdf,
    workbook,
    xls,
    xrdml,
)
from alphabc.io.limits import MOST_BYTES
from alphabc.io.source import Format, Source
from alphabc.types import Trace

#: Tried in this order, so the weakest signatures come last. Text that none of them claims is a table.
FORMATS = (
    bruker_nmr.FORMAT,
    arrays.FORMAT,
    brml.FORMAT,
    rasx.FORMAT,
    workbook.FORMAT,
    ods.FORMAT,
    npz.FORMAT,
    xls.FORMAT,
    jasco.FORMAT,
    opus.FORMAT,
    omnic.FORMAT,
    wdf.FORMAT,
    andi.FORMAT,
    bruker_raw.FORMAT,
    perkinelmer.FORMAT,
    agilent.FORMAT,
    andor.FORMAT,
    matlab.FORMAT,
    parquet.FORMAT,
    princeton.FORMAT,
    xrdml.FORMAT,
    mzml.FORMAT,
    envi.FORMAT,
    ras.FORMAT,
    vamas.FORMAT,
    emsa.FORMAT,
    spc.FORMAT,
    jcamp.FORMAT,
)
SUFFIXES = frozenset(suffix for known in (*FORMATS, text.FORMAT) for suffix in known.suffixes)
#: How parsers, ours and the libraries', fail on bytes that are not what they claim.
DAMAGE = (
    struct.error, zipfile.BadZipFile, zlib.error, SyntaxError, TokenError, ValueError, LookupError, ArithmeticError,
    TypeError, AttributeError, EOFError, OSError, RuntimeError, MemoryError,
)  # fmt: skip


def format_of(source: Source) -> Format | None:
    """The format whose signature the file has. Raises ReadError for one that is known but not read."""
    foreign.refuse_by_signature(source)
    return next((known for known in FORMATS if known.recognises(source)), None)


def _document(source: Source) -> Document:
    if not source.content or source.content.isspace():
        raise ReadError("is empty")
    known = format_of(source) or text.FORMAT
    source.format = known.name
    document = known.read(source)
    if not any(len(trace.y) for trace in document.traces):
        raise ReadError("holds no trace")
    options = source.options
    if options.ppm and not any("ppm" in trace.x_label.lower() for trace in document.traces):
        caution = "--ppm changed nothing: it applies to NMR spectra in JCAMP-DX whose x is in Hz"
        document = replace(document, cautions=(*document.cautions, caution))
    if options.x_range is not None:
        document = document.cropped(*options.x_range)
    options.check_size(len(document.traces), sum(len(trace.y) for trace in document.traces))
    return document


def read_source(source: Source) -> Document:
    """Errors do not name the file yet."""
    try:
        with np.errstate(all="ignore"):
            document = _document(source)
    except (ReadError, MissingExtraError):
        raise
    except DAMAGE as problem:
        raise ReadError(f"is cut short or damaged ({' '.join(str(problem).split())[:80]})") from problem
    stem = source.stem or source.name.stem
    several = len(document.traces) > 1
    named = [
        trace if trace.name else replace(trace, name=f"{stem} {number}" if several else stem)
        for number, trace in enumerate(document.traces, 1)
    ]
    return replace(document, traces=named, cautions=(*document.cautions, *source.cautions))


def _read(source: Source, name: str) -> Document:
    try:
        return read_source(source)
    except (ReadError, MissingExtraError) as problem:
        raise type(problem)(f"{name}: {problem}") from problem.__cause__


def parse(content: bytes, name: str, options: ReadOptions | None = None) -> Document:
    """Read a file's bytes. `name` appears in errors, and names traces that have no name."""
    return _read(Source(content, PurePath(name), options or ReadOptions()), name)


def open_source(path: Path, options: ReadOptions | None = None) -> Source:
    """Of a file, the folder of a Bruker NMR experiment, or either half of an ENVI cube."""
    try:
        file, *other_processings = bruker_nmr.spectra_in(path) or [envi.header_of(path) or path]
        if file.stat().st_size > MOST_BYTES:
            raise ReadError(
                f"{path}: is larger than {MOST_BYTES >> 30} GB; convert it to .zarr or .npy to stream it"
            )
        source = Source(file.read_bytes(), file, options or ReadOptions(), file, stem=path.stem)
    except OSError as problem:
        raise ReadError(f"{path}: {problem.strerror}") from None
    if file.name == "1r":
        source.stem = bruker_nmr.name_of(file)
    if others := ", ".join(f"pdata/{other.parent.name}" for other in other_processings):
        source.cautions = (f"read pdata/{file.parent.name}; for {others}, give that folder",)
    return source


def read_document(path: Path, options: ReadOptions | None = None) -> Document:
    return _read(open_source(path, options), str(path))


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
    path : str or path
        A file, the folder of a Bruker NMR experiment, or either file of an ENVI cube.
    x_column : str or int, optional
        The column of x: its name, or its number from 1. "none" says that there is no x.
    y_columns : list of str or int, optional
        The columns to read as traces.
    orientation : {"columns", "rows"}, optional
        Which way the traces run.
    separator : str, optional
        Between the cells of a text file: one character, or "tab", "space", "comma" or "semicolon".
    decimal : {".", ","}, optional
        The decimal mark of a text file.
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    sheet : str or int, optional
        The sheet of a workbook: its name, or its number from 1.
    x_range : (float, float), optional
        Keep only the points between these two values of x.
    ppm : bool
        Give the x of an NMR spectrum in JCAMP-DX as referenced ppm, where the file has it in Hz.

    Returns
    -------
    list of Trace
        Each has its x, its name, and the kind and polarity that the file states.

    Raises
    ------
    ReadError
        With the file's name and the cause. Anything passed over gives an `AlphaBCWarning`.

    Examples
    --------
    >>> import alphabc
    >>> (trace,) = alphabc.read("examples/raman.csv")
    >>> trace.kind, len(trace.y)
    ('raman', 1024)
    """
    ys = (y_columns,) if isinstance(y_columns, str | int) else tuple(y_columns)
    options = ReadOptions(x_column, ys, orientation, separator, decimal, encoding, sheet, x_range, ppm)
    document = read_document(Path(path), options)
    for caution in document.cautions:
        warnings.warn(f"{path}: {caution}", AlphaBCWarning, stacklevel=2)
    return document.traces
