"""Thermo OMNIC .spa."""

import struct

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Declared, Document, traces_of
from alphabc.io.limits import array_at

MAGIC = b"Spectral Data File"
_HEADER, _SPECTRUM = 2, 3  # keys in the directory
_TRANSMITTANCE = 16


def read_spa(content: bytes) -> Document:
    (entries,) = struct.unpack_from("<H", content, 294)
    blocks: dict[int, tuple[int, int]] = {}
    for entry in range(entries):
        key, offset, size = struct.unpack_from("<BxII", content, 304 + 16 * entry)
        blocks.setdefault(key, (offset, size))
    if _HEADER not in blocks or _SPECTRUM not in blocks:
        raise ReadError("is an OMNIC file with no spectrum")
    points, _, unit, first, last = struct.unpack_from("<4xIIIff", content, blocks[_HEADER][0])
    offset, size = blocks[_SPECTRUM]
    if size != 4 * points:
        raise ReadError(f"declares {points:,} points but holds {size // 4:,}")
    y = array_at(content, offset, "<f4", points)
    title = content[30:286].partition(b"\0")[0].decode("latin-1").strip()
    return Document(
        traces_of(
            np.linspace(first, last, points),
            y,
            [title],
            Declared(polarity="down" if unit == _TRANSMITTANCE else "auto"),
        ),
        "OMNIC SPA",
    )
