"""PerkinElmer .sp: nested blocks, each an id, a size and a value that starts with its type."""

import struct
from collections.abc import Iterator

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, starts_with, text_at
from alphabc.types import Trace

_DATA_SET = 120
_RANGE, _STEP, _POINTS, _X_UNIT, _Y_UNIT, _CONTENT, _VALUES = 35698, 35700, 35701, 35703, 35704, 35707, 35708
_DOUBLES = 29974  # a type
_X_LABELS = {"cm-1": "Wavenumber (cm-1)", "nm": "Wavelength (nm)"}
_Y_LABELS = {"A": "Absorbance", "%T": "Transmittance (%)", "%R": "Reflectance (%)", "KM": "Kubelka-Munk"}


def _blocks(content: bytes, offset: int = 0) -> Iterator[tuple[int, bytes]]:
    while offset + 6 <= len(content):
        name, size = struct.unpack_from("<HI", content, offset)
        offset += 6
        if offset + size > len(content):
            raise ReadError("is cut short or damaged: a block lies past its end")
        yield name, content[offset : offset + size]
        offset += size


def _text(members: dict[int, bytes], name: int) -> str:
    block = members.get(name, b"")
    return text_at(block, 4, int.from_bytes(block[2:4], "little"))


def _trace(source: Source, members: dict[int, bytes]) -> list[Trace]:
    if not {_RANGE, _POINTS, _VALUES} <= members.keys():
        raise ReadError("is a PerkinElmer file with no spectrum")
    if "interferogram" in _text(members, _CONTENT).lower():
        raise ReadError("holds an interferogram, not a spectrum; transform it first")
    first, last = struct.unpack_from("<dd", members[_RANGE], 2)
    (points,) = struct.unpack_from("<I", members[_POINTS], 2)
    kind, size = struct.unpack_from("<HI", members[_VALUES])
    if kind != _DOUBLES or size != 8 * points:
        raise ReadError(f"declares {points:,} points but holds {size:,} bytes of them; export it as CSV")
    y = array_at(members[_VALUES], 6, "<f8", points)
    if _STEP in members:
        (step,) = struct.unpack_from("<d", members[_STEP], 2)
        if not abs(abs(last - first) - abs(step) * (points - 1)) <= abs(step):
            raise ReadError("is damaged: its range of x, its step and its count of points disagree")
    x_unit, y_unit = _text(members, _X_UNIT), _text(members, _Y_UNIT)
    words = Words(_X_LABELS.get(x_unit, x_unit), _Y_LABELS.get(y_unit, y_unit))
    return source.traces(np.linspace(first, last, points), y, words)


def _read(source: Source) -> Document:
    data_sets = [dict(_blocks(block)) for name, block in _blocks(source.content, 44) if name == _DATA_SET]
    return Document([trace for members in data_sets for trace in _trace(source, members)], "PerkinElmer SP")


FORMAT = Format("PerkinElmer", (".sp",), starts_with(b"PEPE2D"), _read)
