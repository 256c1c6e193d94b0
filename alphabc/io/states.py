"""Telling whether files have changed, where they may be too large to read twice."""

import zlib
from collections.abc import Iterable
from pathlib import Path

#: A fingerprint reads about this many bytes: all of a smaller input, and evenly spread pieces of a larger one.
SAMPLED_BYTES = 2**26
PIECE_BYTES = 2**16


def file_states(paths: Iterable[Path]) -> list[tuple[str, int, int]]:
    """The path, size and time of writing of each file, and of each in a folder. One that is gone has none."""
    files = (file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path]))
    return [
        (str(file), (status := file.stat()).st_size, status.st_mtime_ns) for file in files if file.is_file()
    ]


def fingerprint(paths: Iterable[Path]) -> list[object]:
    """Changes when an input does, even if a copy or a coarse clock keeps its size and time of writing.

    On Linux and macOS a file's time of change cannot be kept. Elsewhere only the sampled content tells.
    """
    states = file_states(paths)
    stride = PIECE_BYTES * (1 + sum(size for _, size, _ in states) // SAMPLED_BYTES)
    checksum, start = 0, 0
    for name, size, _ in states:
        if start < size:
            with Path(name).open("rb") as stream:
                while start < size:
                    stream.seek(start)
                    checksum = zlib.crc32(stream.read(PIECE_BYTES), checksum)
                    start += stride
        start = 0 if stride == PIECE_BYTES else start - size
    return [states, [Path(name).stat().st_ctime_ns for name, _, _ in states], checksum]
