"""Telling whether files too large to read twice have changed."""

from collections.abc import Iterable
from pathlib import Path


def file_states(paths: Iterable[Path]) -> list[tuple[str, int, int]]:
    """The path, size and time of writing of each file, and of each in a folder. One that is gone has none."""
    files = (file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path]))
    return [
        (str(file), (status := file.stat()).st_size, status.st_mtime_ns) for file in files if file.is_file()
    ]
