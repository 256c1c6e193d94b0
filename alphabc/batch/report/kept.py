"""Each input's part of a report, kept in the user's cache so that a resumed run's report is whole.

Losing one costs only time: its input is corrected again.
"""

import hashlib
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from alphabc.batch.journal import KEPT_DAYS, cache_folder
from alphabc.batch.report.rows import Part

#: In the folder's name, so that no release reads another's parts.
VERSION = 1


def _digest(text: object) -> str:
    return hashlib.sha256(os.fsencode(str(text))).hexdigest()[:32]


def _closing(origin: str, content_digest: str) -> bytes:
    """The last line, which says what the parts were made from, and that they are whole."""
    return f"{origin} {content_digest}".encode()


class KeptParts:
    """`origin` is the journal's digest of all that decides a result."""

    def __init__(self) -> None:
        self._folder = cache(self._folder_for)

    @staticmethod
    def _folder_for(results: Path) -> Path:
        home = cache_folder() / f"report-{VERSION}"
        home.mkdir(0o700, parents=True, exist_ok=True)  # the parts hold pictures of the user's traces
        folder = home / _digest(results.resolve())
        for other in home.iterdir():
            with suppress(FileNotFoundError):  # another run is tidying too
                if other.stat().st_mtime < time.time() - KEPT_DAYS * 86_400:
                    shutil.rmtree(other, ignore_errors=True)
        folder.mkdir(exist_ok=True)
        os.utime(folder)
        return folder

    def _file(self, result: Path) -> Path:
        return self._folder(result.parent) / _digest(result.name)

    def keeping(self, result: Path, origin: str, parts: Iterable[Part]) -> Iterator[Part]:
        """The same parts, which are kept as they pass, if they can be."""
        digest, works = hashlib.sha256(), True
        for number, part in enumerate(parts):
            digest.update(line := part.to_line())
            works = works and self._write(result, line, "ab" if number else "wb")
            yield part
        if works:
            self._write(result, _closing(origin, digest.hexdigest()), "ab")

    def _write(self, result: Path, content: bytes, mode: str) -> bool:
        try:
            with self._file(result).open(mode) as stream:
                stream.write(content)
        except (OSError, RuntimeError):  # the journal warns of a cache that cannot be written
            return False
        return True

    def holds(self, result: Path, origin: str) -> bool:
        digest = hashlib.sha256()
        with suppress(OSError, RuntimeError), self._file(result).open("rb") as lines:
            for line in lines:
                if not line.endswith(b"\n"):
                    return line == _closing(origin, digest.hexdigest())
                digest.update(line)
        return False

    def read(self, result: Path) -> Iterator[Part]:
        with self._file(result).open("rb") as lines:
            yield from (Part.from_line(line) for line in lines if line.endswith(b"\n"))
