"""Answers made straight from arrays. Validating millions of our own numbers would only take time."""

import struct
from collections.abc import Iterator, Sequence
from textwrap import shorten
from urllib.parse import quote

import numpy as np
import orjson
from fastapi import Response
from fastapi.responses import StreamingResponse

from alphabc.types import Floats

BINARY = "application/octet-stream"
#: Arrays are sent in pieces of about so many values, so that the whole answer is never held twice.
PIECE_VALUES = 2**18
#: Proxies refuse headers of more than a few kB.
MOST_CAUTIONS, LONGEST_CAUTION = 6, 400


def answer(content: object) -> Response:
    """JSON, with NaN as null."""
    body = orjson.dumps(content, default=lambda array: array.tolist(), option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, media_type="application/json")


def packed(content: object) -> Response:
    """JSON whose arrays follow it in binary, for answers too large to be text.

    The JSON's length as a uint64, the JSON, and then float64 numbers, all little-endian. In the JSON each
    array is {"span": [start, end]}, its place among those numbers.
    """
    arrays: list[Floats] = []
    total = 0

    def set_aside(array: Floats) -> object:
        nonlocal total
        if not array.ndim:
            return array.item()
        arrays.append(array)
        total += len(array)
        return {"span": [total - len(array), total]}

    head = orjson.dumps(content, default=set_aside)
    head += b" " * (-len(head) % 8)  # browsers read numbers in place only if they are aligned

    def pieces() -> Iterator[bytes]:
        yield struct.pack("<Q", len(head)) + head
        piece = bytearray()
        for array in arrays:
            piece += np.asarray(array, "<f8").tobytes()
            if len(piece) >= 8 * PIECE_VALUES:
                yield bytes(piece)
                piece.clear()
        yield bytes(piece)

    length = str(8 + len(head) + 8 * total)
    return StreamingResponse(pieces(), media_type=BINARY, headers={"Content-Length": length})


def attachment(content: bytes, name: str, cautions: Sequence[str] = ()) -> Response:
    """A file to save. Any cautions go in the header AlphaBC-Cautions, as a percent-encoded JSON list."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    if cautions:
        lines = [shorten(line, LONGEST_CAUTION) for line in cautions[:MOST_CAUTIONS]]
        if len(cautions) > MOST_CAUTIONS:
            lines.append(f"and {len(cautions) - MOST_CAUTIONS:,} more warnings")
        headers["AlphaBC-Cautions"] = quote(orjson.dumps(lines), safe=" ,;:()'")
    return Response(content, media_type=BINARY, headers=headers)
