"""The numeric arrays in a MATLAB level 5 file, by name.

Read here because scipy.io.loadmat crashes the interpreter on a damaged type code, and inflates without limit.
"""

import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.limits import Budget
from alphabc.types import Floats

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15  # further types of element
_CELL, _STRUCT, _OBJECT, _NUMERIC = 1, 2, 3, range(6, 16)  # classes of matrix
_COMPLEX, _LOGICAL = 0x800, 0x200  # flags beside the class
_DEEPEST = 8  # levels of structs and cells


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    offset = 0
    while offset < len(content):
        kind, size = struct.unpack_from(order + "II", content, offset)
        if kind >> 16:  # four bytes or fewer share the tag's eight
            yield kind & 0xFFFF, content[offset + 4 : offset + 8][: kind >> 16]
            offset += 8
            continue
        if offset + 8 + size > len(content):
            raise ReadError("is cut short or damaged: a variable lies past its end")
        yield kind, content[offset + 8 : offset + 8 + size]
        padding = 0 if kind == _COMPRESSED else -size % 8
        offset += 8 + size + padding


def _text(content: memoryview) -> str:
    return bytes(content).partition(b"\0")[0].decode("utf-8", "replace")


def _arrays(
    matrix: memoryview, order: str, budget: Budget, name: str = "", depth: int = 0
) -> Iterator[tuple[str, Floats]]:
    """A matrix's real numbers, or those of its fields and cells, named as MATLAB would refer to them."""
    budget.spend(200)  # what even an empty cell costs to look at
    if not matrix or depth > _DEEPEST:
        return
    parts = _elements(matrix, order)
    (flags,) = struct.unpack_from(order + "I", next(parts)[1])
    if (kind := flags & 0xFF) not in (_CELL, _STRUCT, _OBJECT, *_NUMERIC):
        return
    shape = np.frombuffer(next(parts)[1], order + "u4").tolist()
    own_name = _text(next(parts)[1])
    name = name or own_name
    if not name or len(shape) > 32:  # the variable with no name is MATLAB's own workspace
        return
    if kind in _NUMERIC:
        code, values = next(parts)
        if not flags & (_COMPLEX | _LOGICAL):
            yield name, np.frombuffer(values, order + _TYPES[code]).reshape(shape, order="F")
    elif kind == _CELL:
        for number, (_, cell) in enumerate(parts, 1):
            yield from _arrays(cell, order, budget, f"{name}{{{number}}}", depth + 1)
    else:
        if kind == _OBJECT:
            next(parts)  # its class's name
        (width,) = struct.unpack(order + "I", next(parts)[1])
        names = next(parts)[1]
        fields = [_text(names[start : start + width]) for start in range(0, len(names), max(width, 1))]
        for place, (_, value) in enumerate(parts):
            number, field = divmod(place, len(fields))
            owner = name if math.prod(shape) == 1 else f"{name}({number + 1})"
            yield from _arrays(value, order, budget, f"{owner}.{fields[field]}", depth + 1)


def _inflated(content: memoryview, order: str, budget: Budget) -> memoryview:
    (size,) = struct.unpack(order + "4xI", zlib.decompressobj().decompress(content, 8))
    budget.spend(size)
    stream = zlib.decompressobj()
    whole = stream.decompress(content, size + 16)  # with its tag and padding
    if not stream.eof:
        raise ReadError("is cut short or damaged: a compressed variable does not end")
    return memoryview(whole)


def numeric_arrays(content: bytes, budget: Budget) -> Iterator[tuple[str, Floats]]:
    order = "<" if content[126:128] == b"IM" else ">"
    for outer_kind, outer in _elements(memoryview(content)[128:], order):
        packed = outer_kind == _COMPRESSED
        for kind, matrix in (
            _elements(_inflated(outer, order, budget), order) if packed else [(outer_kind, outer)]
        ):
            if kind == _MATRIX:
                yield from _arrays(matrix, order, budget)
