"""Galactic (GRAMS) .spc, in its old and new layouts."""

import struct

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Declared, Document, traces_of
from alphabc.io.limits import array_at
from alphabc.types import Floats, Trace

_SHORT_Y, _MULTI, _OWN_X, _LISTED_X = 0x01, 0x04, 0x40, 0x80
_NEW, _NEW_BIG_ENDIAN, _OLD = 0x4B, 0x4C, 0x4D
_FLOATS = -128  # the exponent that marks y as floating point
_TRANSMISSION = 128
_SUBHEADER = 32


def is_spc(content: bytes, suffix: str) -> bool:
    return (
        len(content) > 256
        and content[1] in (_NEW, _NEW_BIG_ENDIAN, _OLD)
        and (suffix == ".spc" or (content[:256].count(0) > 60 and content[3:256:2].count(0) < 125))
    )


def _values(
    content: bytes, offset: int, points: int, exponent: int, flags: int, version: int
) -> tuple[Floats, int]:
    """One trace's y, and where it ends."""
    order = ">" if version == _NEW_BIG_ENDIAN else "<"
    kind = "f4" if exponent == _FLOATS else "i2" if flags & _SHORT_Y else "i4"
    raw = array_at(content, offset, order + kind, points)
    if version == _OLD and kind == "i4":  # stored with the high word first
        raw = np.ascontiguousarray(raw.view("<u2").reshape(-1, 2)[:, ::-1]).view("<i4").ravel()
    scale = 1.0 if kind == "f4" else 2.0 ** (exponent - 8 * raw.itemsize)
    return raw.astype(float) * scale, offset + raw.nbytes


def read_spc(content: bytes) -> Document:
    flags, version = content[:2]
    order = ">" if version == _NEW_BIG_ENDIAN else "<"
    if version == _OLD:
        exponent, length, first, last, _, unit = struct.unpack_from("<hfffBB", content, 2)
        points, offset = int(length), 224
        size = _SUBHEADER + points * (2 if flags & _SHORT_Y else 4)
        count, spare = divmod(len(content) - offset, max(size, 1)) if flags & _MULTI else (1, 0)
        if spare:
            raise ReadError("is cut short or damaged: its last trace is incomplete")
    else:
        exponent, points, first, last, count, _, unit = struct.unpack_from(order + "bIddIBB", content, 3)
        count, offset = count if flags & _MULTI else 1, 512
    x = np.empty(0)
    if not flags & _OWN_X:
        array_at(content, offset, "u2", points * max(count, 1))
        x = np.linspace(first, last, points)
        if flags & _LISTED_X:
            x, offset = array_at(content, offset, order + "f4", points).astype(float), offset + 4 * points
    traces: list[Trace] = []
    for _ in range(count):
        own_exponent, own_points = struct.unpack_from(order + "xb14xI", content, offset)
        offset += _SUBHEADER
        if flags & _OWN_X:
            x, offset = array_at(content, offset, order + "f4", own_points), offset + 4 * own_points
        power = own_exponent if flags & _MULTI and exponent != _FLOATS else exponent
        y, offset = _values(content, offset, len(x), power, flags, version)
        traces += traces_of(x, y, declared=Declared(polarity="down" if unit == _TRANSMISSION else "auto"))
    return Document(traces, "Galactic SPC")
