"""The SHA-256 by which a summary and a recipe's exceptions know an input."""

import hashlib
from pathlib import Path

from alphabc.errors import ReadError
from alphabc.io.formats import bruker_nmr, envi


def _of_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _of_folder(folder: Path) -> str:
    """That of the list that `sha256sum` prints for the folder's files, in the order of their paths."""
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    listing = "".join(f"{_of_file(folder / name)}  {name}\n" for name in names)
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()


def sha256_of_input(path: Path) -> str:
    """Of the file that holds the values, or of a whole Zarr store.

    It is "" for what cannot be read, or not twice, such as a pipe.
    """
    try:
        if spectra := bruker_nmr.spectra_in(path):
            path = spectra[0]
        elif envi.is_cube(path):
            path = envi.open_cube(path).body_path
        if path.is_dir():
            return _of_folder(path)
        return _of_file(path) if path.is_file() else ""
    except (OSError, ReadError):
        return ""
