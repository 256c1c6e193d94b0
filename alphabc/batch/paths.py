"""Where each input's results go."""

import os
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, count
from pathlib import Path, PurePath

from alphabc.errors import InputError
from alphabc.io.folders import is_data, stem_of

#: Standard input as an input, and standard output as an output.
STDIO = Path("-")
WINDOWS = os.name == "nt"
#: Inputs of these types give results of the same type. Any other gives .csv.
KEPT_SUFFIXES = (".xlsx", ".tsv")
#: The most characters of folders' names that are put before a result's name.
LONGEST_PREFIX = 80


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


def _shared_stems(folder: Path) -> set[str]:
    """The stems that several data files in the folder have."""
    by_stem = defaultdict(list)
    try:
        for path in folder.iterdir():
            by_stem[path.stem.casefold()].append(path)
        return {stem for stem, like in by_stem.items() if len(like) > 1 and sum(map(is_data, like)) > 1}
    except OSError:  # the input's own error comes when it is read
        return set()


def _telling_folders(files: Sequence[Path]) -> list[tuple[str, ...]]:
    """For files of one name, the fewest of their enclosing folders that tell them apart."""
    routes = [Path(os.path.abspath(file)).parts[1:-1] for file in files]  # noqa: PTH100
    distinct = len(set(routes))
    if distinct == 1:
        return [()] * len(files)
    depth = next(depth for depth in count(1) if len({route[-depth:] for route in routes}) == distinct)
    return [route[-depth:] for route in routes]


def _numbered(wanted: Sequence[str], first: Iterable[int]) -> list[str]:
    """The names, made distinct whatever their case. `first` is the order in which they get their wish."""
    names, used = list(wanted), set()
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(2))
    for place in first:
        while names[place].casefold() in used:
            names[place] = f"{wanted[place]}-{next(numbers[wanted[place].casefold()])}"
        used.add(names[place].casefold())
    return names


def _stems(files: Sequence[Path], shared_in: Callable[[Path], set[str]]) -> list[str]:
    """A stem for each of the files whose results go into one folder. Namesakes all get their folders' names."""
    names, namesakes = [], defaultdict(list)
    for place, file in enumerate(files):
        if file == STDIO:
            names.append("stdin")
        elif file.stem.casefold() in shared_in(file.parent):
            names.append(file.name)  # even if its namesake is not in this run
        else:
            names.append(stem_of(file))
        namesakes[names[-1].casefold()].append(place)
    groups = sorted(namesakes.values(), key=len)  # so that a file keeps a name that is its own
    for places in groups:
        if len(places) > 1:
            for place, folders in zip(places, _telling_folders([files[at] for at in places]), strict=True):
                names[place] = "-".join(filter(None, ["-".join(folders)[-LONGEST_PREFIX:], names[place]]))
    return _numbered(names, chain.from_iterable(groups))


def result_names(files: Sequence[str], kind: str, suffix: str) -> list[str]:
    """Distinct names for the results of files that are known only by name, as the command would give them."""
    paths = [PurePath(file) for file in files]
    spellings = defaultdict(set)
    for path in paths:
        spellings[path.stem.casefold()].add(path.name.casefold())
    wanted = [path.name if len(spellings[path.stem.casefold()]) > 1 else path.stem for path in paths]
    return [f"{stem}.{kind}{suffix}" for stem in _numbered(wanted, range(len(wanted)))]


def is_folder(output: str) -> bool:
    """Whether -o names a folder, which need not exist."""
    target = Path(output)
    return target != STDIO and (target.is_dir() or not target.suffix or output.endswith(("/", os.sep)))


def _apart(sources: Sequence[InputFile], folder: Path | None, kind: str) -> Plan:
    writable, resolved, shared_in = cache(_writable), cache(Path.resolve), cache(_shared_stems)
    homes, neighbours = {}, defaultdict(list)
    for source in sources:
        stays = folder is None and writable(source.path.parent)
        homes[source.path] = source.path.parent if stays else (folder or Path()) / source.subfolder
        neighbours[resolved(homes[source.path])].append(source.path)
    names: dict[Path, str] = {}
    for files in neighbours.values():
        names.update(zip(files, _stems(files, shared_in), strict=True))
    places = {}
    for file, home in homes.items():
        stem = home / names[file]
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
    files = [source.path for source in sources]
    places = {  # for their pictures
        file: replace(whole, stem=target.with_name(f"{whole.stem.name}.{name}"))
        for file, name in zip(files, _stems(files, cache(_shared_stems)), strict=True)
    }
    return Plan(places, whole)
