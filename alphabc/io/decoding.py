"""From bytes to lines of text."""

import codecs
import re
from collections.abc import Sequence
from typing import overload

import numpy as np

from alphabc.errors import ReadError
from alphabc.types import Ints

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Accented Latin text can be valid Shift-JIS too, but then its "Japanese" comes one character at a time.
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]{2}")
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1A)])
#: Programs written in C pad their text fields with NULs. Inside a number, NULs are damage and stay.
_PADDING = re.compile(b"(?<!\x00)\x00++(?=[\r\n\t;, ])|(?<=\n)\x00+")
_NOT_TEXT = "is neither text nor a binary format that AlphaBC knows"
#: Of the bytes in a stretch of text, fewer than one in a hundred are control characters.
_STRETCH, _MOST_CONTROLS = 4096, 40


def _line_starts(content: bytes) -> Ints:
    """Where each line starts, and where one more would."""
    starts = [0]
    # While lines are long, seeking each break is quicker than comparing every byte.
    while len(starts) < 10 + starts[-1] // 2000 and (found := content.find(b"\n", starts[-1])) >= 0:
        starts.append(found + 1)
    codes, step = np.frombuffer(content, np.uint8), 2**18
    rest = [
        np.flatnonzero(codes[at : at + step] == 10) + (at + 1) for at in range(starts[-1], len(codes), step)
    ]
    return np.concatenate([starts, *rest, [len(codes) + 1]])


class TextLines(Sequence[str]):
    """The lines of UTF-8 text, decoded as they are asked for, so that a large file is held only once."""

    def __init__(self, content: bytes) -> None:
        self._content, self._starts = content, _line_starts(content)

    @classmethod
    def of(cls, lines: list[str]) -> "TextLines":
        return cls("\n".join(lines).encode(errors="replace"))

    def raw(self, start: int, end: int) -> bytes:
        """Lines `start` to `end` (exclusive), with the breaks between them."""
        return self._content[self._starts[start] : self._starts[end] - 1]

    def sizes(self, start: int = 0, end: int | None = None) -> Ints:
        """In bytes, with their breaks."""
        return np.diff(self._starts[start : None if end is None else end + 1])

    def heads(self, lines: Ints, size: int) -> list[bytes]:
        starts = self._starts[lines]
        ends = np.minimum(starts + size, self._starts[lines + 1] - 1)
        return [self._content[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def head(self, line: int, size: int) -> str:
        """About the first `size` characters of a line."""
        start = self._starts[line]
        return self._content[start : min(start + size, self._starts[line + 1] - 1)].decode(errors="ignore")

    def __len__(self) -> int:
        return len(self._starts) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...

    @overload
    def __getitem__(self, index: slice) -> list[str]: ...

    def __getitem__(self, index: int | slice) -> str | list[str]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self.raw(line, line + 1).decode() for line in chosen]
        return self.raw(chosen, chosen + 1).decode()


def _guess(content: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding), encoding
    units = np.frombuffer(content[: min(len(content), _STRETCH) // 2 * 2], "<u2")
    units = units[units > 0]
    for latin, encoding in ((units < 0x100, "utf-16-le"), (units % 0x100 == 0, "utf-16-be")):
        if latin.sum() > 0.7 * len(units):
            return content.decode(encoding), encoding
    for encoding in ("utf-8", "cp932", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "cp932" or _JAPANESE.search(text):
            return text, encoding
    return content.decode("latin-1"), "latin-1"


def _as_utf8(content: bytes, encoding: str | None) -> tuple[bytes, str]:
    if encoding is None and content.isascii() and 0 not in content[:4096]:
        return content, "utf-8"
    try:
        text, encoding = (content.decode(encoding), encoding) if encoding else _guess(content)
    except LookupError:
        raise ReadError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding:
            raise ReadError(f"is not valid {encoding} text; pass another --encoding, or none") from None
        marked = content.startswith(tuple(mark for mark, _ in _MARKS))
        raise ReadError("is Unicode text that is cut short or damaged" if marked else _NOT_TEXT) from None
    return text.lstrip("\ufeff").encode(errors="replace"), encoding


def decode(content: bytes, encoding: str | None) -> tuple[TextLines, str]:
    """Return the lines and the encoding's name."""
    content, encoding = _as_utf8(content, encoding)
    content = content.rstrip(b"\x00\x1a")
    if b"\x00" in content:
        content = _PADDING.sub(b"", content)
    # A binary body may follow a header of text, so look all the way along.
    for start in range(0, len(content), max(_STRETCH, len(content) // 32)):
        stretch = content[start : start + _STRETCH]
        if len(stretch) - len(stretch.translate(None, _CONTROLS)) > _MOST_CONTROLS:
            raise ReadError("has binary data after its text; export it as plain text" if start else _NOT_TEXT)
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return TextLines(content), encoding
