"""Which files a command reads."""

import glob
import io
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

from alphabc.batch import exceptions
from alphabc.batch.hashes import sha256_of_input
from alphabc.batch.paths import STDIO, InputFile
from alphabc.core.wording import counted, some
from alphabc.errors import InputError, ReadError
from alphabc.io.document import Document, ReadOptions
from alphabc.io.folders import find_files, stem_of
from alphabc.io.formats import envi
from alphabc.io.limits import MOST_BYTES
from alphabc.io.reading import parse, read_document
from alphabc.io.summaries import is_our_report


def _matches(path: Path) -> list[Path]:
    """Expand * and ?, which Windows' shells leave to the program. Brackets are no wildcards there."""
    if not {"*", "?"} & set(str(path)) or path.exists():
        return [path]
    found = sorted(map(Path, glob.glob(str(path).replace("[", "[[]"))))  # noqa: PTH207
    return found or [path]  # to be reported as missing, in its turn


def _some(paths: Sequence[Path], noun: str) -> str:
    return some([path.name for path in paths], noun)


def _in_folder(folder: Path, recursive: bool, say: Callable[[str], None]) -> list[InputFile]:
    found, skipped = find_files(folder, recursive), []
    if found.passed_over:
        skipped.append(_some(found.passed_over, "other file"))
    if found.stores:
        skipped.append(_some(found.stores, "Zarr store") + ", which `alphabc correct` takes by name,")
    if found.subfolders:
        hint = "" if recursive else "; --recursive goes into subfolders"
        skipped.append(_some(found.subfolders, "subfolder") + hint)
    note = "passed over " + " and ".join(skipped).removesuffix(",")
    if not found.files:
        problem = f"{folder}: holds no file of a kind that AlphaBC reads"
        raise ReadError(f"{problem}; {note}" if skipped else problem)
    if skipped:
        say(f"{folder}: {counted(len(found.files), 'file')} to read; {note}")
    return [InputFile(file, file.relative_to(folder).parent) for file in found.files]


def expand(paths: Sequence[Path], recursive: bool, say: Callable[[str], None]) -> list[InputFile]:
    """The files named, and the data files in the folders named, each once. `say` is told what is passed over."""
    sources: dict[Path, InputFile] = {}
    for pattern in paths:
        for path in _matches(pattern):
            is_folder = path.is_dir() and path.suffix.lower() != ".zarr"
            for source in _in_folder(path, recursive, say) if is_folder else [InputFile(path)]:
                either_half = envi.header_of(source.path) or source.path  # of an ENVI cube
                sources.setdefault(either_half.resolve(), source)
    # A wildcard takes in the summary of an earlier run, which a folder's listing leaves out.
    return [each for each in sources.values() if not is_our_report(each.path)] or list(sources.values())


@cache
def standard_input() -> bytes:
    """Read in pieces, since asking for the whole limit at once would allocate it."""
    content = io.BytesIO()
    while piece := sys.stdin.buffer.read(2**20):
        content.write(piece)
        if content.tell() > MOST_BYTES:
            raise ReadError(
                f"stdin: is larger than {MOST_BYTES >> 30} GB; save it as .zarr or .npy to stream it"
            )
    return content.getvalue()


def name_of(path: Path) -> str:
    return "stdin" if path == STDIO else str(path)


def title_of(path: Path) -> str:
    """The path by which a table or a picture names an input. NMR experiments are only numbered on disk."""
    stem = stem_of(path)
    return name_of(path) if stem == path.stem else str(path.parent / stem)


def sha256_of(path: Path) -> str:
    return exceptions.sha256_of(standard_input()) if path == STDIO else sha256_of_input(path)


def load(path: Path, options: ReadOptions) -> Document:
    if path == STDIO:
        return parse(standard_input(), "stdin", options)
    if path.suffix.lower() == ".zarr" and path.is_dir():
        raise InputError(f"{path}: only `alphabc correct` takes a Zarr store")
    return read_document(path, options)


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
