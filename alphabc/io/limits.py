"""Bounds on what a file may make us allocate. Headers are never believed beyond the bytes that follow them."""

import io
import struct
import zipfile
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from alphabc.errors import ReadError

if TYPE_CHECKING:
    from olefile import OleFileIO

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


def open_compound(content: bytes) -> "OleFileIO":
    """Open an OLE compound file. olefile would follow a looped chain of sectors as far as a size claims."""
    from olefile import OleFileIO

    shift, short_shift, *counts = struct.unpack_from("<HH10xI16xI4xI", content, 30)
    if shift not in (9, 12) or short_shift != 6 or max(counts) << shift > len(content):
        raise ReadError(
            "is a compound file that is cut short or damaged; export text from the program that wrote it"
        )
    compound = OleFileIO(io.BytesIO(content))
    if any(entry and entry.size > len(content) for entry in compound.direntries):
        raise ReadError("is cut short or damaged: one of its streams claims more than the file holds")
    return compound


def array_at(content: bytes, offset: int, dtype: DTypeLike, count: int) -> NDArray[Any]:
    if min(offset, count) < 0 or offset + count * np.dtype(dtype).itemsize > len(content):
        raise ReadError(f"is cut short or damaged: it claims {count:,} values that it does not hold")
    return np.frombuffer(content, dtype, count, offset)
