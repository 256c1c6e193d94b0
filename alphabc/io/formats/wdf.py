"""Renishaw WiRE .wdf.

Read here because the renishawWiRE package never returns from a block of size 0, and trusts counts.
"""

import struct

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document, Layout
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, starts_with

#: By the code of their unit.
_X_LABELS = {1: "Raman shift (cm-1)", 2: "Wavelength (nm)", 3: "Wavelength (nm)", 4: "Energy (eV)"}
_Y_LABELS = {6: "Intensity (counts)", 7: "Intensity (electrons)"}
_STAGE_UNITS = {3: "nm", 5: "µm", 8: "mm"}
_COORDINATES = {3: "X", 4: "Y", 5: "Z"}  # kinds of origin list


def _blocks(content: bytes) -> dict[bytes, tuple[int, int]]:
    """Where each block's content starts and ends."""
    blocks: dict[bytes, tuple[int, int]] = {}
    offset = 0
    while offset + 16 <= len(content):
        name, size = struct.unpack_from("<4s4xQ", content, offset)
        if size < 16:
            break
        blocks.setdefault(name, (offset + 16, offset + size))
        offset += size
    return blocks


def _read(source: Source) -> Document:
    content = source.content
    points, capacity, count = struct.unpack_from("<IQQ", content, 60)
    blocks = _blocks(content)
    if b"DATA" not in blocks or b"XLST" not in blocks or not points:
        raise ReadError("is cut short or damaged: it has no spectra or no axis")
    (start, end), (axis_start, axis_end) = blocks[b"DATA"], blocks[b"XLST"]
    if start + 4 * points * count > end or axis_start + 8 + 4 * points > axis_end:
        raise ReadError(f"declares {count:,} spectra of {points:,} points but holds fewer")
    y = array_at(content, start, "<f4", points * count).reshape(count, points)
    x = array_at(content, axis_start + 8, "<f4", points)
    (x_unit,) = struct.unpack_from("<I", content, axis_start + 4)
    (y_unit,) = struct.unpack_from("<I", content, 152)
    traces = source.traces(x, y, Words(_X_LABELS.get(x_unit, ""), _Y_LABELS.get(y_unit, "")))
    places, units = {}, set()
    if count > 1 and b"ORGN" in blocks:
        for offset in range(blocks[b"ORGN"][0] + 4, blocks[b"ORGN"][1] - 24, 24 + 8 * max(capacity, count)):
            kind = struct.unpack_from("<I", content, offset)[0] & 0x7FFFFFFF
            if kind in _COORDINATES:
                places[_COORDINATES[kind]] = array_at(content, offset + 24, "<f8", count)
                units.add(_STAGE_UNITS.get(struct.unpack_from("<I", content, offset + 4)[0], ""))
    cautions = (
        (f"the measurement stopped after {count:,} of {capacity:,} spectra",) if count < capacity else ()
    )
    if not places:
        return Document(traces, "Renishaw WDF", cautions=cautions)
    labels = tuple(tuple(map(repr, row)) for row in np.column_stack(list(places.values())).tolist())
    names, unit = tuple(f"stage {name}" for name in places), units.pop() if len(units) == 1 else ""
    layout = Layout("rows", label_names=names, labels=labels, stage_unit=unit)
    return Document(traces, "Renishaw WDF map", layout, cautions)


FORMAT = Format("Renishaw WDF", (".wdf",), starts_with(b"WDF1"), _read)
