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
from alphabc.io.table.cells import lenient_number
from alphabc.types import Floats

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15  # further types of element
_CELL, _STRUCT, _OBJECT, _CHARACTERS, _NUMERIC = 1, 2, 3, 4, range(6, 16)  # classes of matrix
_COMPLEX, _LOGICAL = 0x800, 0x200  # flags beside the class
_DEEPEST = 8  # levels of structs and cells
_UNDECLARED_BYTES = 4096  # a variable's tag and padding, and cells that declare too little
#: Unscrambler names a matrix's columns in this text: those of the spectrum by their x.
VARIABLE_LABELS = "VarLabels"


class _Elements:
    """Reads elements in turn. A cell or struct ends with its last member: WITec declares too small a size."""

    def __init__(self, content: memoryview, order: str) -> None:
        self.content, self.order, self.offset = content, order, 0

    def tag(self) -> tuple[int, int]:
        """The next element's type and size. Its content follows."""
        kind, size = struct.unpack_from(self.order + "II", self.content, self.offset)
        if is_small := kind >> 16:  # four bytes or fewer share the tag's eight
            kind, size = kind & 0xFFFF, min(kind >> 16, 4)
        self.offset += 4 if is_small else 8
        if self.offset + size > len(self.content):
            raise ReadError("is cut short or damaged: a variable lies past its end")
        return kind, size

    def take(self) -> tuple[int, memoryview]:
        start, (kind, size) = self.offset, self.tag()
        content = self.content[self.offset : self.offset + size]
        self.offset += size
        self.offset += (start - self.offset) % 8
        return kind, content


def _text(content: memoryview) -> str:
    return bytes(content).partition(b"\0")[0].decode("utf-8", "replace")


def _numbers_in(code: int, text: memoryview, order: str, count: int) -> Floats:
    """The numbers in a matrix of characters, one to a row; NaN for a row of other text."""
    rows = np.frombuffer(text, order + "u2" if code in (4, 17) else "u1").reshape(-1, count).T
    numbers = (lenient_number("".join(map(chr, row)).strip("\0 ")) for row in rows[:, :40].tolist())
    return np.array(list(numbers), float)


def _members(parts: _Elements, kind: int, name: str, count: int) -> Iterator[str]:
    """The names of a cell's or a struct's members, as MATLAB would refer to them."""
    if kind == _CELL:
        yield from (f"{name}{{{number + 1}}}" for number in range(count))
        return
    if kind == _OBJECT:
        parts.take()  # its class's name
    (width,) = struct.unpack(parts.order + "I", parts.take()[1])
    names = parts.take()[1]
    fields = [_text(names[start : start + width]) for start in range(0, len(names), max(width, 1))]
    for number in range(count if fields else 0):
        yield from (f"{name}.{field}" if count == 1 else f"{name}({number + 1}).{field}" for field in fields)


def _arrays(parts: _Elements, budget: Budget, name: str = "", depth: int = 0) -> Iterator[tuple[str, Floats]]:
    """The real numbers of the next element, or those of its fields and cells."""
    budget.spend(200)  # what even an empty cell costs to look at
    element, size = parts.tag()
    order, end = parts.order, parts.offset + size
    flags = struct.unpack_from(order + "I", parts.take()[1])[0] if element == _MATRIX and size else 0
    if (kind := flags & 0xFF) in (_CELL, _STRUCT, _OBJECT, _CHARACTERS, *_NUMERIC) and depth <= _DEEPEST:
        shape, own_name = np.frombuffer(parts.take()[1], order + "u4").tolist(), _text(parts.take()[1])
        name = name or own_name
        if not name or len(shape) > 32:  # the variable with no name is MATLAB's own workspace
            pass
        elif kind in (_CELL, _STRUCT, _OBJECT):
            for member in _members(parts, kind, name, math.prod(shape)):
                yield from _arrays(parts, budget, member, depth + 1)
        elif kind == _CHARACTERS:
            if name.startswith(VARIABLE_LABELS) and math.prod(shape):
                yield name, _numbers_in(*parts.take(), order, shape[0])
        elif not flags & (_COMPLEX | _LOGICAL):
            code, values = parts.take()
            yield name, np.frombuffer(values, order + _TYPES[code]).reshape(shape, order="F")
    parts.offset = max(parts.offset, end + -size % 8)


def _inflated(content: memoryview, order: str, budget: Budget) -> memoryview:
    (size,) = struct.unpack(order + "4xI", zlib.decompressobj().decompress(content, 8))
    budget.spend(size)
    stream = zlib.decompressobj()
    whole = stream.decompress(content, size + _UNDECLARED_BYTES)
    if not stream.eof:
        raise ReadError("is cut short or damaged: a compressed variable does not end")
    return memoryview(whole)


def numeric_arrays(content: bytes, budget: Budget) -> Iterator[tuple[str, Floats]]:
    order = "<" if content[126:128] == b"IM" else ">"
    file = _Elements(memoryview(content)[128:], order)
    while (start := file.offset) < len(file.content):
        kind, size = file.tag()
        if kind == _COMPRESSED:
            packed = file.content[file.offset : file.offset + size]
            file.offset += size  # with no padding
            yield from _arrays(_Elements(_inflated(packed, order, budget), order), budget)
        else:
            file.offset = start
            yield from _arrays(file, budget)
