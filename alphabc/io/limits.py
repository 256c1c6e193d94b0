"""Bounds on what a file may make us allocate. Headers are never believed beyond the bytes that follow them."""

import io
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphabc.errors import ReadError

MOST_BYTES = 2 * 2**30
#: Compressed content may grow this many times, or to the allowance if that is more.
MOST_GROWTH = 100
ALLOWANCE = 128 * 2**20


class Budget:
    """The bytes that one file may still expand to."""

    def __init__(self, file_size: int) -> None:
        self.left = self.total = min(2 * MOST_BYTES, max(ALLOWANCE, MOST_GROWTH * file_size))

    def spend(self, size: int) -> None:
        self.left -= size
        if size < 0 or self.left < 0:
            raise ReadError(f"expands to more than {self.total >> 20:,} MB, the limit for a file of its size")


def open_archive(content: bytes) -> zipfile.ZipFile:
    """Open a zip archive. Members are never read beyond their declared sizes, so checking those is enough."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    Budget(len(content)).spend(sum(member.file_size for member in archive.infolist()))
    if any(
        member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        for member in archive.infolist()
    ):
        raise ReadError("is an archive with an unsupported kind of compression")
    return archive


def array_at(content: bytes, offset: int, dtype: Any, count: int) -> NDArray[Any]:
    if min(offset, count) < 0 or offset + count * np.dtype(dtype).itemsize > len(content):
        raise ReadError(f"is cut short or damaged: it claims {count:,} values that it does not hold")
    return np.frombuffer(content, dtype, count, offset)
