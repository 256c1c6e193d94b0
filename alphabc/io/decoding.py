"""From bytes to lines of text."""

import codecs
import re

from alphabc.errors import ReadError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Accented Latin text can be valid Shift-JIS too, but then its "Japanese" comes one character at a time.
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]{2}")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def _guess(content: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding), encoding
    head = content[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return content.decode(encoding), encoding
    for encoding in ("utf-8", "cp932", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "cp932" or _JAPANESE.search(text):
            return text, encoding
    return content.decode("latin-1"), "latin-1"


def decode(content: bytes, encoding: str | None) -> tuple[list[str], str]:
    """Return the lines and the encoding's name."""
    try:
        text, encoding = (content.decode(encoding), encoding) if encoding else _guess(content)
    except LookupError:
        raise ReadError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as problem:
        raise ReadError(
            f"is not valid {getattr(problem, 'encoding', encoding)} text; pass --encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if len(_CONTROL.findall(text[:4096])) > 40:
        raise ReadError("is neither text nor a binary format that AlphaBC knows")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.split("\n"), encoding
