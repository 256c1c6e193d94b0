"""Agilent ChemStation and OpenLab channels (.ch): one detector's signal against time."""

import re
import struct
from array import array
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats

_EXPORT = "export it as CSV or AIA (.cdf)"
_LONG_HEADER = 6144
_CUT_SHORT = "is cut short or damaged: its signal ends in the middle of a value"


def _text(content: bytes, offset: int, wide: bool) -> str:
    """Text that follows its length."""
    size = content[offset] * (2 if wide else 1)
    text = content[offset + 1 : offset + 1 + size].decode("utf-16-le" if wide else "cp1252", "replace")
    return text.strip("\0 ")


def _differences(content: bytes, start: int) -> Floats:
    """Runs of 16-bit steps, each after its count; -32768 brings a whole 32-bit value. A zero ends them."""
    words = array_at(content, start, ">i2", (len(content) - start) // 2).tolist()
    y, value, at = array("d"), 0, 0
    try:
        while words[at] >> 12 == 1:
            count, at = words[at] & 0xFFF, at + 1
            for _ in range(count):
                if words[at] == -0x8000:
                    value = words[at + 1] << 16 | words[at + 2] & 0xFFFF
                    at += 3
                else:
                    value += words[at]
                    at += 1
                y.append(value)
    except IndexError:
        raise ReadError(_CUT_SHORT) from None
    if words[at]:
        raise ReadError("is damaged: its signal breaks off")
    return np.array(y)


def _second_differences(content: bytes, start: int) -> Floats:
    """16-bit changes of the slope; 32767 brings a whole 48-bit value, and a slope of zero."""
    words = array_at(content, start, ">i2", (len(content) - start) // 2).tolist()
    y, value, slope, at = array("d"), 0, 0, 0
    while at < len(words):
        if words[at] != 0x7FFF:
            slope += words[at]
            value += slope
            at += 1
        elif at + 4 <= len(words):
            value = words[at + 1] << 32 | (words[at + 2] & 0xFFFF) << 16 | words[at + 3] & 0xFFFF
            slope = 0
            at += 4
        else:
            raise ReadError(_CUT_SHORT)
        y.append(value)
    return np.array(y)


def _doubles(content: bytes, start: int) -> Floats:
    points, spare = divmod(len(content) - start, 8)
    if spare:
        raise ReadError(_CUT_SHORT)
    y = array_at(content, start, "<f8", points)
    # Other readers disagree on what the remaining programs store; whole numbers show that it is doubles.
    known = _text(content, 347, True).startswith("OL") or _text(content, 3089, True).startswith("Mustang")
    if not known and (y % 1 != 0).any():
        raise ReadError(f"stores its signal in a way that AlphaBC cannot be sure of; {_EXPORT}")
    return y


class _Version(NamedTuple):
    decode: Callable[[bytes, int], Floats]
    times: str  # the type of the first and last time, in ms
    wide: bool  # the long header, with text in UTF-16


_VERSIONS = {
    "30": _Version(_differences, ">ii", wide=False),
    "81": _Version(_second_differences, ">ff", wide=False),
    "130": _Version(_differences, ">ii", wide=True),
    "179": _Version(_doubles, ">ff", wide=True),
    "181": _Version(_second_differences, ">ff", wide=True),
}


def _check_rate(content: bytes, points: int, duration: float) -> tuple[str, ...]:
    """Versions 179 and 181 have no count or end mark, so only the sampling rate can show a loss."""
    seconds, samples = struct.unpack_from(">HH", content, 4122)
    if not seconds or not samples:
        return ()
    expected = duration / 1000 * samples / seconds + 1
    if points < 0.99 * expected - 1:
        return (
            f"holds {points:,} points where its rate gives {expected:,.0f}: if it is cut short, its times are wrong",
        )
    return ()


def _read(source: Source) -> Document:
    content, number = source.content, _text(source.content, 0, wide=False)
    if number not in _VERSIONS:
        raise ReadError(f"is an Agilent file of type {number}, which AlphaBC does not read; {_EXPORT}")
    version = _VERSIONS[number]
    start = 512 * (struct.unpack_from(">I", content, 264)[0] - 1)
    (count,) = struct.unpack_from(">I", content, 278)
    if number == "179" and len(content) == _LONG_HEADER + 8 * count:  # some name a block inside the header
        start = _LONG_HEADER
    scale_at, unit_at, signal_at = (4724, 4172, 4213) if version.wide else (636, 580, 596)
    intercept, slope = struct.unpack_from(">dd", content, scale_at)
    first, last = struct.unpack_from(version.times, content, 282)
    if start < scale_at or not (
        slope and np.isfinite([intercept, slope, first, last]).all() and last > first
    ):
        raise ReadError(f"has a header that makes no sense; {_EXPORT}")
    y = version.decode(content, start) * slope + intercept
    words = Words("Retention time (min)", with_unit("Signal", _text(content, unit_at, version.wide)))
    name = _text(content, signal_at, version.wide)
    traces = source.traces(np.linspace(first, last, len(y)) / 60_000, y, words, [name])
    cautions = _check_rate(content, len(y), last - first) if number in ("179", "181") else ()
    return Document(traces, f"Agilent channel, version {number}", cautions=cautions)


def _recognises(source: Source) -> bool:
    """A file starts with its type, as digits after their count."""
    return bool(re.match(rb"(\x01[28]|\x02(30|31|81)|\x03(130|131|179|181))\0", source.content))


FORMAT = Format("Agilent channel", (".ch",), _recognises, _read)
