"""Bruker and Siemens DIFFRAC .raw, versions 1 to 4. A file is a chain of ranges, and each is a trace."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, text_at
from alphabc.types import Floats, Trace

TWO_THETA = "2Theta (deg)"
NOT_MEASURED = -9999  # fills the rest of a scan that was stopped
#: Version 3's scans that step 2theta: locked and unlocked coupled, detector, high resolution.
_TWO_THETA_SCANS = (0, 1, 2, 20)
_ROCKING_CURVE = 3
_TWO_THETA_NAMES = ("locked coupled", "unlocked coupled", "detector scan")  # version 4's
_RANGE_MARKS, _DRIVE = (0, 160), 50  # types of version 4's segments
_EXPORT = "export it as .xy"


class _Range(NamedTuple):
    x: Floats
    y: Floats
    end: int  # where the next starts
    x_label: str = TWO_THETA


def _range(content: bytes, offset: int, points: int, start: float, step: float, record: int = 4) -> _Range:
    """Each point has `record` bytes, of which the first four are its intensity."""
    if record < 4 or record % 4 or not np.isfinite([start, step]).all() or (points > 1 and not step):
        raise ReadError("is damaged: the header of a range makes no sense")
    y = array_at(content, offset, "<f4", points * record // 4)[:: record // 4]
    return _Range(start + step * np.arange(points), y, offset + points * record)


def _version_1(content: bytes) -> Iterator[_Range]:
    offset, more = 0, True
    while more:
        if content.startswith(b"RAW ", offset):  # early files do not repeat it
            offset += 4
        points, step, start, more = struct.unpack_from("<I4xf8xf124xI", content, offset)
        found = _range(content, offset + 152, points, start, step)
        yield found
        offset = found.end


def _version_2(content: bytes) -> Iterator[_Range]:
    offset = 256
    for _ in range(struct.unpack_from("<H", content, 4)[0]):
        size, points, step, start = struct.unpack_from("<HH8xff", content, offset)
        if size < 48:
            raise ReadError("is damaged: the header of a range makes no sense")
        found = _range(content, offset + size, points, start, step)
        yield found
        offset = found.end


def _version_3(content: bytes) -> Iterator[_Range]:
    offset = 712
    for _ in range(struct.unpack_from("<I", content, 12)[0]):
        size, points, theta, two_theta = struct.unpack_from("<IIdd", content, offset)
        step, scan = struct.unpack_from("<d12xI", content, offset + 176)
        varying, record, extra = struct.unpack_from("<III", content, offset + 248)
        if size < 260 or record != 4 + 8 * varying.bit_count():
            raise ReadError(f"has a range in a layout that AlphaBC does not know; {_EXPORT}")
        first = offset + size + extra
        if scan == _ROCKING_CURVE:
            found = _range(content, first, points, theta, step, record)._replace(x_label="Theta (deg)")
        elif scan in _TWO_THETA_SCANS:
            found = _range(content, first, points, two_theta, step, record)
            if varying & 1:  # each point's own 2theta follows its intensity
                found = found._replace(x=np.ndarray(points, "<f8", content, first + 4, record))
        else:
            raise ReadError(f"holds a scan of type {scan}, whose axis AlphaBC cannot be sure of; {_EXPORT}")
        yield found
        offset = found.end


def _after_segment(content: bytes, offset: int) -> int:
    (size,) = struct.unpack_from("<I", content, offset + 4)
    if size < 8 or offset + size > len(content):
        raise ReadError("is cut short or damaged: a segment has an impossible size")
    return offset + size


def _scanned_axis(content: bytes, offset: int, end: int, start: float) -> str:
    """By the scan's type, or else the one drive that is marked as moving and stands at the start."""
    scan = text_at(content, offset + 32, 24)
    drives, offset = [], offset + 160
    while offset < end:
        if struct.unpack_from("<I", content, offset)[0] == _DRIVE:
            moves, position = struct.unpack_from("<I44xd", content, offset + 8)
            if moves and abs(position - start) < 1e-3:
                drives.append(text_at(content, offset + 12, 24))
        offset = _after_segment(content, offset)
    if offset != end:
        raise ReadError(f"has a range in a layout that AlphaBC does not know; {_EXPORT}")
    if len(drives) == 1:
        return TWO_THETA if drives[0].lower() in ("2theta", "twotheta") else drives[0]
    if scan.lower().startswith(_TWO_THETA_NAMES):
        return TWO_THETA
    raise ReadError(f"holds a scan of type {scan!r}, whose axis AlphaBC cannot be sure of; {_EXPORT}")


def _version_4(content: bytes) -> Iterator[_Range]:
    offset, end = 61, len(content.rstrip(b"\0"))
    while offset < end:
        if struct.unpack_from("<I", content, offset)[0] not in _RANGE_MARKS:
            offset = _after_segment(content, offset)
            continue
        start, step, points, record, extra = struct.unpack_from("<ddI44xII", content, offset + 72)
        first = offset + 160 + extra
        found = _range(content, first, points, start, step, record)
        yield found._replace(x_label=_scanned_axis(content, offset, first, start))
        offset = found.end


_VERSIONS = {b"RAW ": _version_1, b"RAW2": _version_2, b"RAW1.01": _version_3, b"RAW4.00": _version_4}


def _recognises(source: Source) -> bool:
    content = source.content
    return content.startswith(tuple(_VERSIONS)) and 0 in content[:16]  # text may start with "RAW " too


def _read(source: Source) -> Document:
    content = source.content
    ranges = next(reader for magic, reader in _VERSIONS.items() if content.startswith(magic))
    traces: list[Trace] = []
    end = len(content)
    for found in ranges(content):
        end = found.end
        if len(found.y):
            y = np.where(found.y == NOT_MEASURED, np.nan, found.y)
            traces += source.traces(found.x, y, Words(found.x_label, "Intensity"))
    if ranges is not _version_4 and content[end:].strip(b"\0\x1a"):
        raise ReadError(f"holds more than its ranges account for; {_EXPORT}")
    return Document(traces, "Bruker RAW")


FORMAT = Format("Bruker RAW", (".raw",), _recognises, _read)
