"""Which files a command reads, and where their results go."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from alphabc.errors import InputError
from alphabc.io.reading import data_files, is_data

STDIO = Path("-")


def expand(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the data files directly inside the folders named, each once."""
    return list({file.resolve(): file for path in paths for file in data_files(path)}.values())


@dataclass(frozen=True)
class Destination:
    """Where one input's results go: `main` is the command's table, and the others sit beside it."""

    main: Path
    stem: Path

    def beside(self, kind: str, suffix: str) -> Path:
        return self.stem.with_name(f"{self.stem.name}.{kind}{suffix}")


def _writable(folder: Path) -> bool:
    return os.access(folder, os.W_OK) and bool(folder.stat().st_mode & 0o222)


def plan(
    files: list[Path], output: str | None, kind: str, suffixes: Sequence[str]
) -> dict[Path, Destination]:
    """Name each input's results so that none can land on another's."""
    target = Path(output) if output else None
    if (
        target
        and target != STDIO
        and output
        and (target.is_dir() or not target.suffix or output.endswith(("/", os.sep)))
    ):
        folder, target = target, None
    else:
        folder = None
    if target is not None:
        if len(files) > 1:
            raise InputError(f"{target}: with several inputs, -o must be a folder")
        if target != STDIO:
            if target.suffix.lower() not in suffixes:
                raise InputError(f"{target}: cannot write {target.suffix}; choose from {', '.join(suffixes)}")
            return {files[0]: Destination(target, target.with_name(target.stem.removesuffix(f".{kind}")))}

    @cache
    def stems_in(parent: Path) -> Counter[str]:
        return Counter(p.stem.casefold() for p in (parent.iterdir() if parent.is_dir() else ()) if is_data(p))

    places, used = {}, set[tuple[Path, str]]()
    for file in files:
        # The extension stays in the name if a neighbour shares the stem, even one not in this run.
        name = (
            "stdin"
            if file == STDIO
            else file.name
            if stems_in(file.parent)[file.stem.casefold()] > 1
            else file.stem
        )
        home = folder or (file.parent if _writable(file.parent) else Path())
        options = [
            name,
            f"{file.resolve().parent.name}-{name}",
            *(f"{name}-{n}" for n in range(2, len(used) + 3)),
        ]
        stem = next(home / option for option in options if (home.resolve(), option.casefold()) not in used)
        used.add((home.resolve(), stem.name.casefold()))
        suffix = file.suffix.lower() if file.suffix.lower() in (".xlsx", ".tsv") else ".csv"
        piped = target == STDIO or (file == STDIO and folder is None)
        places[file] = Destination(STDIO if piped else stem.with_name(f"{stem.name}.{kind}{suffix}"), stem)
    return places


class Inputs:
    """Knows the input files by identity, so that a link or another spelling cannot hide one."""

    def __init__(self, files: Sequence[Path]) -> None:
        self._known = {self._identity(file) for file in files if file.exists()}

    @staticmethod
    def _identity(path: Path) -> object:
        status = path.stat()
        return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()

    def spare(self, *outputs: Path) -> None:
        for output in outputs:
            if output != STDIO and output.exists() and self._identity(output) in self._known:
                raise InputError(f"{output}: is an input, and would be overwritten; choose another -o")
