"""Where each input's results go."""

import os
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from pathlib import Path

from alphabc.errors import InputError
from alphabc.io.folders import is_data, stem_of

#: Standard input as an input, and standard output as an output.
STDIO = Path("-")
WINDOWS = os.name == "nt"
#: Inputs of these types give results of the same type. Any other gives .csv.
KEPT_SUFFIXES = (".xlsx", ".tsv")


@dataclass(frozen=True)
class InputFile:
    path: Path
    subfolder: Path = Path()  # below the folder that was named; its results keep it under -o FOLDER


@dataclass(frozen=True)
class Destination:
    """Where results go: `main` is the command's table, and the others sit beside it."""

    main: Path
    stem: Path
    named: bool = False  # by the user, and so not ours to rename

    def beside(self, kind: str, suffix: str) -> Path:
        return self.stem.with_name(f"{self.stem.name}.{kind}{suffix}")

    def with_suffix(self, suffix: str) -> "Destination":
        return self if self.named else replace(self, main=self.main.with_suffix(suffix))


@dataclass(frozen=True)
class Plan:
    places: dict[Path, Destination]  # by input
    combined: Destination | None = None  # the one table, if all the inputs go into one


def _writable(folder: Path) -> bool:
    if not WINDOWS:
        # The mode is for root, whom access() lets write anywhere.
        return os.access(folder, os.W_OK) and bool(folder.stat().st_mode & 0o222)
    # Windows flags folders such as Documents read-only, and lets them be written; access() ignores its
    # permissions. Only trying tells. The tempfile module would try again without end.
    probe = folder / f".{uuid.uuid4().hex[:12]}.part"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


class _Namer:
    """Gives each input a stem that no other's results have, whatever the case, at a constant cost."""

    def __init__(self) -> None:
        self._used: set[tuple[Path, str]] = set()
        self._numbers: dict[tuple[Path, str], Iterator[int]] = {}
        self._resolved = cache(Path.resolve)
        self._shared_in = cache(self._shared_stems)

    @staticmethod
    def _shared_stems(folder: Path) -> set[str]:
        """Those that several data files in the folder have."""
        by_stem = defaultdict(list)
        try:
            for path in folder.iterdir():
                by_stem[path.stem.casefold()].append(path)
            return {stem for stem, like in by_stem.items() if len(like) > 1 and sum(map(is_data, like)) > 1}
        except OSError:  # the input's own error comes when it is read
            return set()

    def _candidates(self, file: Path, home: Path) -> Iterator[str]:
        if file == STDIO:
            name = "stdin"
        elif file.stem.casefold() in self._shared_in(file.parent):
            name = file.name  # even if its namesake is not in this run
        else:
            name = stem_of(file)
        yield name
        yield f"{file.resolve().parent.name}-{name}"
        for number in self._numbers.setdefault((home, name.casefold()), count(2)):
            yield f"{name}-{number}"

    def name(self, file: Path, folder: Path) -> str:
        home = self._resolved(folder)
        name = next(
            name for name in self._candidates(file, home) if (home, name.casefold()) not in self._used
        )
        self._used.add((home, name.casefold()))
        return name


def is_folder(output: str) -> bool:
    """Whether -o names a folder, which need not exist."""
    target = Path(output)
    return target != STDIO and (target.is_dir() or not target.suffix or output.endswith(("/", os.sep)))


def _apart(sources: Sequence[InputFile], folder: Path | None, kind: str) -> Plan:
    namer, writable, places = _Namer(), cache(_writable), {}
    for source in sources:
        file = source.path
        stays = folder is None and writable(file.parent)
        home = file.parent if stays else (folder or Path()) / source.subfolder
        stem = home / namer.name(file, home)
        if file == STDIO and folder is None:
            places[file] = Destination(STDIO, stem, named=True)
        else:
            suffix = file.suffix.lower() if file.suffix.lower() in KEPT_SUFFIXES else ".csv"
            places[file] = Destination(home / f"{stem.name}.{kind}{suffix}", stem)
    return Plan(places)


def plan(sources: Sequence[InputFile], output: str | None, kind: str, suffixes: Sequence[str]) -> Plan:
    """Name each input's results so that none can land on another's."""
    if not output or is_folder(output):
        return _apart(sources, Path(output) if output else None, kind)
    target = Path(output)
    if target == STDIO:
        beside = _apart(sources, None, kind).places
        places = {file: Destination(STDIO, place.stem, named=True) for file, place in beside.items()}
        return Plan(places, Destination(STDIO, Path("all"), named=True) if len(sources) > 1 else None)
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{target}: cannot write {target.suffix}; choose from {', '.join(suffixes)}")
    whole = Destination(target, target.with_name(target.stem.removesuffix(f".{kind}")), named=True)
    if len(sources) == 1:
        return Plan({sources[0].path: whole})
    namer, places = _Namer(), {}
    for source in sources:  # for their pictures
        stem = target.with_name(f"{whole.stem.name}.{namer.name(source.path, target.parent)}")
        places[source.path] = replace(whole, stem=stem)
    return Plan(places, whole)
