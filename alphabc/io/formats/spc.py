"""Galactic (GRAMS) .spc, in its old and new layouts."""

import struct
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Declared, Document
from alphabc.io.limits import array_at
from alphabc.io.source import COMPOUND_MAGIC, ZIP_MAGIC, Format, Source, Words
from alphabc.types import Floats, Trace

_SHORT_Y, _CHROMATOGRAM, _MULTI, _OWN_LABELS, _OWN_X, _LISTED_X = 0x01, 0x02, 0x04, 0x20, 0x40, 0x80
_NEW, _NEW_BIG_ENDIAN, _OLD = 0x4B, 0x4C, 0x4D
_FLOATS = -128  # the exponent that marks y as floating point
_SUBHEADER = 32
_INTERFEROGRAM_X, _INTERFEROGRAM_Y = 255, 1
_VALLEYS = (128, 129, 130)  # the types of y whose peaks point down
_X_LABELS = {
    1: "Wavenumber (cm-1)",
    2: "Wavelength (um)",
    3: "Wavelength (nm)",
    4: "Time (s)",
    5: "Time (min)",
    6: "Frequency (Hz)",
    9: "m/z",
    10: "Chemical shift (ppm)",
    13: "Raman shift (cm-1)",
    14: "Energy (eV)",
    17: "Channel",
    18: "Angle (deg)",
}
_Y_LABELS = {
    2: "Absorbance",
    3: "Kubelka-Munk",
    4: "Counts",
    5: "Signal (V)",
    9: "Signal (mV)",
    10: "log(1/R)",
    12: "Intensity",
    13: "Relative intensity",
    128: "Transmittance",
    129: "Reflectance",
    130: "Single beam",
    131: "Emission",
}
#: Code 4 is left out: it stands for FT-IR, FT-NIR and FT-Raman alike.
_TECHNIQUES = {
    1: "chromatogram",
    2: "chromatogram",
    3: "chromatogram",
    5: "near infrared",
    8: "diffraction",
    10: "NMR",
    11: "Raman",
}


class _Header(NamedTuple):
    flags: int
    version: int
    exponent: int
    points: int  # or, where each trace has its own x, the place of the directory
    first: float
    last: float
    traces: int
    x_type: int
    y_type: int
    size: int

    @property
    def order(self) -> str:
        return ">" if self.version == _NEW_BIG_ENDIAN else "<"


def _header(content: bytes) -> _Header:
    flags, version = content[:2]
    if version == _OLD:
        exponent, length, first, last, x_type, y_type = struct.unpack_from("<hfffBB", content, 2)
        each = _SUBHEADER + int(length) * (2 if flags & _SHORT_Y else 4)
        count, spare = divmod(len(content) - 224, max(each, 1)) if flags & _MULTI else (1, 0)
        if spare:
            raise ReadError("is cut short or damaged: its last trace is incomplete")
        return _Header(flags, version, exponent, int(length), first, last, count, x_type, y_type, 224)
    order = ">" if version == _NEW_BIG_ENDIAN else "<"
    exponent, points, first, last, count, x_type, y_type = struct.unpack_from(order + "bIddIBB", content, 3)
    count = count if flags & _MULTI else 1
    return _Header(flags, version, exponent, points, first, last, count, x_type, y_type, 512)


def _recognises(source: Source) -> bool:
    """The signature is one byte, which bitmaps and archives share; so the rest must fit too."""
    content = source.content
    if len(content) <= 256 or content[1] not in (_NEW, _NEW_BIG_ENDIAN, _OLD):
        return False
    if content.startswith((ZIP_MAGIC, COMPOUND_MAGIC)):
        return False
    if source.suffix == ".spc":
        return 0 in content[:256]
    if content[:256].count(0) <= 60 or content[3:256:2].count(0) >= 125:  # text, or UTF-16 text
        return False
    try:
        header = _header(content)
    except (ValueError, OverflowError):
        return False
    fits = header.flags & _OWN_X or 1 < header.points * header.traces <= len(content) // 2
    has_axis = header.flags & _LISTED_X or 1e-9 < abs(header.last - header.first) < 1e12
    return bool(fits and has_axis)


def _declared(content: bytes, header: _Header, x: Floats) -> Declared:
    x_label, y_label = _X_LABELS.get(header.x_type, ""), _Y_LABELS.get(header.y_type, "")
    technique = ""
    if header.version != _OLD:
        technique = _TECHNIQUES.get(content[2], "")
        if not content[2] and header.flags & _CHROMATOGRAM:
            technique = "chromatogram"
        if header.flags & _OWN_LABELS:
            own_x, own_y, *_ = (content[218:248].decode("cp1252", "replace") + "\0").split("\0")
            x_label, y_label = own_x.strip() or x_label, own_y.strip() or y_label
    declared = Words(x_label, y_label, technique).declared(x)
    return declared._replace(polarity="down") if header.y_type in _VALLEYS else declared


def _values(content: bytes, offset: int, points: int, exponent: int, header: _Header) -> tuple[Floats, int]:
    """One trace's y, and where it ends."""
    if exponent == _FLOATS:
        raw = array_at(content, offset, header.order + "f4", points)
        return raw.astype(float), offset + raw.nbytes
    raw = array_at(content, offset, header.order + ("i2" if header.flags & _SHORT_Y else "i4"), points)
    if header.version == _OLD and raw.itemsize == 4:  # stored with the high word first
        raw = np.ascontiguousarray(raw.view("<u2").reshape(-1, 2)[:, ::-1]).view("<i4").ravel()
    return raw.astype(float) * 2.0 ** (exponent - 8 * raw.itemsize), offset + raw.nbytes


def _directory(content: bytes, header: _Header) -> list[int]:
    """Where each trace starts, if the file says so: one that has grown is moved to the end."""
    if not (header.flags & _OWN_X and header.flags & _MULTI and header.points):
        return []
    starts = array_at(content, header.points, header.order + "u4", 3 * header.traces)[::3].tolist()
    if min(starts, default=header.size) < header.size:
        raise ReadError("is damaged: its directory of traces points into its header")
    return starts


def _read(source: Source) -> Document:
    content, header = source.content, _header(source.content)
    if header.y_type == _INTERFEROGRAM_Y or header.x_type == _INTERFEROGRAM_X:
        raise ReadError("holds an interferogram, not a spectrum; transform it first")
    x, offset = np.empty(0), header.size
    if not header.flags & _OWN_X:
        array_at(content, offset, "u2", header.points * max(header.traces, 1))
        x = np.linspace(header.first, header.last, header.points)
        if header.flags & _LISTED_X:
            x = array_at(content, offset, header.order + "f4", header.points).astype(float)
            offset += 4 * header.points
    starts, declared = _directory(content, header), _declared(content, header, x)
    traces: list[Trace] = []
    for number in range(header.traces):
        offset = starts[number] if starts else offset
        own_exponent, own_points = struct.unpack_from(header.order + "xb14xI", content, offset)
        offset += _SUBHEADER
        if header.flags & _OWN_X:
            x = array_at(content, offset, header.order + "f4", own_points)
            offset += 4 * own_points
            source.budget.spend(16 * own_points)  # a directory could list the same bytes many times
        has_own_exponent = header.flags & _MULTI and header.exponent != _FLOATS
        y, offset = _values(
            content, offset, len(x), own_exponent if has_own_exponent else header.exponent, header
        )
        traces += source.traces(x, y, declared)
    return Document(traces, "Galactic SPC")


FORMAT = Format("Galactic SPC", (".spc",), _recognises, _read)
