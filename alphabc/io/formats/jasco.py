"""JASCO .jws and .jrs, in both their kinds: a flat file, and an OLE compound file. Each channel is a trace."""

import struct

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.source import Format, Source, Words, text_at
from alphabc.types import Floats, Trace

_FLAT_MAGIC, _FLAT_HEADER = b"L~S ", 0x740
_X_LABELS = {
    0x10000100: "Wavenumber (cm-1)",
    0x10000101: "Raman shift (cm-1)",
    0x10000103: "Wavelength (nm)",
    0x20000203: "Time",
}
_Y_LABELS = {
    0: "Transmittance (%)",
    2: "Reflectance (%)",
    3: "Absorbance",
    9: "Single beam",
    10: "Single beam",
    14: "Intensity",
    0x1001: "Circular dichroism",
    0x2001: "HT voltage",
}
_INVALID = -np.finfo(np.float32).tiny  # stands where the instrument had no value
_UNKNOWN = "is a JASCO file in a layout that AlphaBC does not know, or is cut short; export it as text"


def _even_axis(first: float, last: float, step: float, points: int) -> Floats:
    """The step is exact. The last x may be rounded, or on a V-730 be left from an earlier measurement."""
    step = step or (last - first) / max(points - 1, 1)
    if not np.isfinite(first + step * points) or first + step == first:
        raise ReadError("is damaged: its first x and its step give no axis")
    return first + step * np.arange(points)


def _document(source: Source, x: Floats, rows: Floats, x_code: int, y_codes: list[int]) -> Document:
    traces: list[Trace] = []
    for y, code in zip(rows, y_codes, strict=True):
        words = Words(_X_LABELS.get(x_code, ""), _Y_LABELS.get(code, ""))
        traces += source.traces(x, y, words, [words.y_label if len(rows) > 1 else ""])
    invalid = np.count_nonzero(rows == _INVALID)
    cautions = (
        (f"marks {invalid:,} of its points as invalid; they read as 0, as in its exports",) if invalid else ()
    )
    return Document(traces, "JASCO", cautions=cautions)


def _read_flat(source: Source) -> Document:
    content = source.content
    channels, points, first, last, step, x_code, *y_codes = struct.unpack_from("<HIdddI4I", content, 0x82)
    known = text_at(content, 8, 16) in ("SPECMAN", "SPECIRM") and 1 <= channels <= len(y_codes)
    if not known or len(content) != _FLAT_HEADER + 4 * points * channels:
        raise ReadError(_UNKNOWN)
    rows = np.frombuffer(content, "<f4", offset=_FLAT_HEADER).reshape(channels, points)
    return _document(source, _even_axis(first, last, step, points), rows, x_code, y_codes[:channels])


def _read_compound(source: Source) -> Document:
    info, values = (source.compound.openstream(name).read() for name in ("DataInfo", "Y-Data"))
    version, channels, points, first, last, step, x_code = struct.unpack_from("<I8xI4xIdddI", info)
    if version != 3 or not 1 <= channels <= 8 or len(values) != 4 * points * channels:
        raise ReadError(_UNKNOWN)
    if source.has_stream("X-Data"):  # a CCD's axis is uneven
        x = np.frombuffer(source.compound.openstream("X-Data").read(), "<f4")
    else:
        x = _even_axis(first, last, step, points)
    rows = np.frombuffer(values, "<f4").reshape(channels, points)
    return _document(source, x, rows, x_code, list(struct.unpack_from(f"<{channels}I", info, 52)))


def _recognises(source: Source) -> bool:
    return source.content.startswith(_FLAT_MAGIC) or (
        source.has_stream("DataInfo") and source.has_stream("Y-Data")
    )


def _read(source: Source) -> Document:
    return _read_flat(source) if source.content.startswith(_FLAT_MAGIC) else _read_compound(source)


FORMAT = Format("JASCO", (".jws", ".jrs"), _recognises, _read)
