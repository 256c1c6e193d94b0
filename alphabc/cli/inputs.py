"""Which files a command reads."""

import glob
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from alphabc.cli.messages import say, warn
from alphabc.errors import InputError
from alphabc.io.document import Document, ReadOptions
from alphabc.io.limits import MOST_BYTES
from alphabc.io.reading import data_files, parse, read_document

STDIO = Path("-")


@dataclass(frozen=True)
class Source:
    path: Path
    subfolder: Path = Path()  # below the folder that was named; its results keep it under -o FOLDER


def _matches(path: Path) -> list[Path]:
    """Expand * and ?, which Windows' shells leave to the program. Brackets are no wildcards there."""
    if not {"*", "?"} & set(str(path)) or path.exists():
        return [path]
    found = sorted(map(Path, glob.glob(str(path).replace("[", "[[]"))))  # noqa: PTH207
    return found or [path]  # to be reported as missing, in its turn


def _in_folder(folder: Path, recursive: bool, aside: bool) -> list[Source]:
    return [Source(file) for file in data_files(folder)]


def expand(paths: Sequence[Path], recursive: bool = False, aside: bool = False) -> list[Source]:
    """The files named, and the data files in the folders named, each once."""
    sources: dict[Path, Source] = {}
    for pattern in paths:
        for path in _matches(pattern):
            is_folder = path.is_dir() and path.suffix.lower() != ".zarr"
            for source in _in_folder(path, recursive, aside) if is_folder else [Source(path)]:
                sources.setdefault(source.path.resolve(), source)
    return list(sources.values())


@cache
def _standard_input() -> bytes:
    return sys.stdin.buffer.read(MOST_BYTES)


def name_of(path: Path) -> str:
    return "stdin" if path == STDIO else str(path)


def load(path: Path, options: ReadOptions) -> Document:
    if path == STDIO:
        return parse(_standard_input(), "stdin", options)
    if path.suffix.lower() == ".zarr" and path.is_dir():
        raise InputError(f"{path}: only `alphabc correct` takes a Zarr store")
    return read_document(path, options)


def announce(path: Path, document: Document, aside: bool = False) -> None:
    say(f"{path}: {document.summary()}", aside)
    for caution in document.cautions:
        warn(path, caution)


class Inputs:
    """Knows the input files by identity, so that a link or another spelling cannot hide one."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._known = {self._identity(file) for file in files if file.exists()}

    @staticmethod
    def _identity(path: Path) -> object:
        status = path.stat()
        return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()

    def holds(self, path: Path) -> bool:
        return path != STDIO and path.exists() and self._identity(path) in self._known

    def spare(self, output: Path) -> None:
        if self.holds(output):
            raise InputError(f"{output}: is an input, and would be overwritten; choose another -o")
