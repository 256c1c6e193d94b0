"""Write delimited text, in our own dialect or an input's."""

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
import orjson

from alphabc.errors import InputError
from alphabc.io.document import TextDialect
from alphabc.io.table.cells import FORMULA
from alphabc.io.write.arrangement import Lines, Number

_NUMBER = re.compile(r"-?\d+([.,]\d*)?([eE][-+]?\d+)?", re.A)


def _text_cell(cell: str, dialect: TextDialect) -> str:
    cell = cell.replace(".", dialect.decimal) if isinstance(cell, Number) else " ".join(cell.splitlines())
    is_number = _NUMBER.fullmatch(cell)
    if FORMULA.match(cell) and not is_number:
        cell = "'" + cell
    if is_number and dialect.decimal == "," and dialect.separator != ",":
        return cell  # its comma is the decimal mark, and needs no quotes
    # Between blanks, an empty cell would vanish.
    if re.search('[",;\t]', cell) or dialect.separator in cell or (dialect.separator == " " and not cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell


def _as_utf8(table: Iterable[Lines], dialect: TextDialect) -> Iterator[bytes]:
    mark = dialect.separator.encode()
    quote = b'"' if dialect.separator == dialect.decimal else b""
    for before, values, after in table:
        start = [_text_cell(cell, dialect).encode() for cell in before]
        end = [_text_cell(cell, dialect).encode() for cell in after]
        if not values.size:
            yield mark.join(start + end) + b"\n"
            continue
        prefix, suffix = mark.join([*start, quote]), mark.join([quote, *end]) + b"\n"
        between = quote + mark + quote
        # JSON's shortest exact form of each number, many times quicker than repr().
        text = orjson.dumps(np.ascontiguousarray(values, float), option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
        text = text.replace(b"null", b"NaN").replace(b",", between)
        if dialect.decimal == ",":
            text = text.replace(b".", b",")
        yield prefix + text.replace(b"]" + between + b"[", suffix + prefix) + suffix


def write_delimited(stream: BinaryIO, table: Iterable[Lines], dialect: TextDialect) -> None:
    if dialect.encoding == "utf-8":
        for text in _as_utf8(table, dialect):
            stream.write(text)
        return
    encoder = codecs.getincrementalencoder(dialect.encoding)()  # writes a byte-order mark only once
    try:
        for text in _as_utf8(table, dialect):
            stream.write(encoder.encode(text.decode()))
    except UnicodeEncodeError as problem:
        raise InputError(
            f"{problem.object[problem.start]!r} cannot be written in {dialect.encoding}; "
            "write .xlsx, or leave out --keep-dialect"
        ) from None
    stream.write(encoder.encode("", final=True))
