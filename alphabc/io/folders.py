"""Finding the inputs in a folder."""

import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from alphabc.errors import AlphaBCError, ReadError
from alphabc.io.formats import bruker_nmr, envi
from alphabc.io.reading import DAMAGE, SUFFIXES, format_of, read_document
from alphabc.io.source import HEAD_BYTES, ZIP_MAGIC, Source
from alphabc.io.summaries import is_our_report

#: Many programs use these for something else, so such a file is taken only by its signature.
_SHARED_SUFFIXES = frozenset([".ch", ".hdr", ".mat", ".ras", ".raw", ".sif", ".sp"])
#: Prose, programs, logs and spare copies may hold a table, but nobody means them as measurements.
_NEVER_TABLES = frozenset(
    [".md", ".rst", ".tex", ".py", ".m", ".r", ".json", ".yaml", ".yml", ".log", ".bak", ".old", ".tmp"]
)
#: A file with an unknown suffix is read in order to judge it, and so only up to this size.
MOST_TRIED_BYTES = 2**24
_OUR_RESULTS = re.compile(r"\.(corrected|baseline|peaks|windows|tracked|details)\.\w+$")


class Found(NamedTuple):
    files: tuple[Path, ...]  # each one that `read_document` opens
    passed_over: tuple[Path, ...]  # files of other kinds; not hidden files, nor our own results
    subfolders: tuple[Path, ...]  # those that were not entered
    stores: tuple[Path, ...] = ()  # Zarr stores, which are streamed, and so taken only by name


def _is_ignored(path: Path) -> bool:
    """Hidden, an office program's lock, or one of our own results."""
    return path.name.startswith((".", "~$")) or bool(_OUR_RESULTS.search(path.name)) or is_our_report(path)


def _has_signature(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            source = Source(stream.read(HEAD_BYTES), path)
            if source.content.startswith(ZIP_MAGIC):  # whose list of contents is at its end
                source.members = zipfile.ZipFile(stream).namelist()
        return format_of(source) is not None
    except DAMAGE:  # which covers formats that we know but do not read
        return False


def _is_clear_table(path: Path) -> bool:
    """Whether it reads with an axis and with no warning. Instruments give text any suffix, or none."""
    if path.suffix.lower() in _NEVER_TABLES or path.name.endswith("~"):
        return False
    if path.stat().st_size > MOST_TRIED_BYTES:
        return False
    try:
        document = read_document(path)
    except AlphaBCError:
        return False
    return document.layout.has_x and not document.cautions


def is_data(path: Path) -> bool:
    """Whether a file in a folder is an input. One with a suffix that we read is, even if it is damaged."""
    if _is_ignored(path) or not path.is_file():
        return False
    if header := envi.header_of(path):
        return path == header
    suffix = path.suffix.lower()
    is_opus = suffix[1:].isdecimal()
    if is_opus or suffix in SUFFIXES - _SHARED_SUFFIXES:
        return True
    return _has_signature(path) or _is_clear_table(path)


def stem_of(path: Path) -> str:
    """The name to build an input's outputs on."""
    spectra = [path] if path.name == "1r" else bruker_nmr.spectra_in(path)
    return bruker_nmr.name_of(spectra[0]) if spectra else path.stem


def find_files(folder: Path, recursive: bool = False) -> Found:
    """The inputs in a folder. A Bruker NMR experiment is given as its folder, and an ENVI cube as its header."""
    if bruker_nmr.spectra_in(folder):
        return Found((folder,), (), ())
    files, passed_over, subfolders, stores = [], [], [], []
    waiting, entered = [folder], {folder.resolve()}
    while waiting:
        inside = waiting.pop()
        try:
            paths = [path for path in inside.iterdir() if not _is_ignored(path)]
        except OSError as problem:
            if inside == folder:
                raise ReadError(f"{folder}: {problem.strerror}") from None
            subfolders.append(inside)
            continue
        for path in paths:
            try:
                if is_data(path) or bruker_nmr.spectra_in(path):
                    files.append(path)
                elif not path.is_dir():
                    if not envi.is_cube(path):  # else it is the body of a header that was taken
                        passed_over.append(path)
                elif path.suffix.lower() == ".zarr":  # never entered: its chunks are named like OPUS files
                    stores.append(path)
                elif not recursive:
                    subfolders.append(path)
                elif path.resolve() not in entered:  # a link may lead back
                    entered.add(path.resolve())
                    waiting.append(path)
            except OSError:
                passed_over.append(path)
    return Found(*(tuple(sorted(paths)) for paths in (files, passed_over, subfolders, stores)))


def data_files(path: Path) -> list[Path]:
    """The file itself, or the inputs directly inside a folder."""
    if not path.is_dir():
        return [path]
    if not (files := find_files(path).files):
        raise ReadError(f"{path}: holds no file of a kind that AlphaBC reads")
    return list(files)
