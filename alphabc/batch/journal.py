"""What --resume goes by. A CSV has no room for its record, so runs note what they wrote in the user's cache.

Each folder of results has a file there, with a line of JSON for each result. Losing it costs only time:
a result that no line vouches for is made again.
"""

import hashlib
import json
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from alphabc.batch.paths import STDIO
from alphabc.batch.recipe import Recipe
from alphabc.errors import ReadError
from alphabc.io.files import atomic_file
from alphabc.io.formats import bruker_nmr, envi
from alphabc.io.states import file_states, fingerprint

#: In the journals' folder's name, so that no release reads another's lines.
VERSION = 3
KEPT_DAYS = 90

Account = TypeVar("Account")


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _parts(path: Path) -> list[Path]:
    """The files that are read for an input."""
    if spectra := [path] if path.name == "1r" else bruker_nmr.spectra_in(path):
        return [part for file in spectra for part in (file, file.with_name("procs"))]
    if envi.is_cube(path):
        cube = envi.open_cube(path)
        return [cube.header_path, cube.body_path]
    return [path]


def _content(path: Path, streamed: bool = False) -> str:
    """Of an input's bytes, since a copy or a coarse clock can keep a file's time. A streamed one is sampled.

    It is "" for what cannot be read twice, such as a pipe, or not at all.
    """
    found: list[object] = []
    try:
        if streamed:
            return _digest(fingerprint(map(Path.resolve, _parts(path))))
        for part in _parts(path):
            if path == STDIO or not part.is_file():
                return ""
            with part.open("rb") as stream:
                found += [path.name, hashlib.file_digest(stream, "sha256").hexdigest()]
    except (OSError, ReadError):
        return ""
    return _digest(found)


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(base, "alphabc")


def _home() -> Path:
    return cache_folder() / f"resume-{VERSION}"


def _state(path: Path) -> str:
    """Of a result; "" if it is gone."""
    states = [state[1:] for state in file_states([path])]
    return _digest(states)[:16] if states else ""


def _entries(journal: Path) -> dict[str, Any]:
    entries = {}
    with suppress(OSError), journal.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, LookupError, TypeError, AttributeError):  # cut short by a kill
                entry = json.loads(line)
                if entry["written"].keys() and isinstance(entry["input"] + entry["settings"], str):
                    entries[entry["result"]] = entry
    return entries


class Journal:
    def __init__(
        self,
        recipe: Recipe,
        flags: object,
        resuming: bool,
        warn: Callable[[str], None],
        recipe_for: Callable[[Path], Recipe],
    ) -> None:
        """`flags` are those outside the recipe that decide what is written. `recipe_for` gives an input's own."""
        # Of a file that an option names, the record holds only the name.
        named = filter(os.path.isfile, map(str, recipe.settings.options.values()))
        shared = replace(recipe, exceptions=()).to_json()
        self._shared = self._common = _digest(shared, fingerprint(map(Path, named)), flags)
        self._recipe_for = recipe_for
        self._resuming = resuming
        self._file = cache(lambda folder: _home() / _digest(str(folder.resolve()))[:32])
        self._entries = cache(_entries)
        self._added_to: set[Path] = set()
        self._works, self._warn = True, warn

    def _settings(self, path: Path) -> str:
        """With only this input's exceptions, so that to mend one file leaves the others up to date."""
        return _digest(self._shared, [rule.plain() for rule in self._recipe_for(path).exceptions])

    def depend_on(self, paths: Sequence[Path]) -> None:
        """In a series, each result follows from all the inputs."""
        contents = [_content(path) for path in paths]
        self._common = _digest(self._common, contents, [*map(self._settings, paths)]) if all(contents) else ""

    def origin(self, path: Path, streamed: bool = False) -> str:
        """A digest of all that decides an input's results; "" if that cannot be known. Ask before reading it."""
        content = self._common and _content(path, streamed)
        return content and _digest(self._common, content, self._settings(path))

    def earlier(self, result: Path, origin: str, restore: Callable[..., Account]) -> Account | None:
        """The account of `result`, if it and the files beside it stand as they were made from `origin`."""
        if not (self._resuming and origin):
            return None
        with suppress(OSError, RuntimeError, LookupError, TypeError):
            entry = self._entries(self._file(result.parent))[result.name]
            states = {name: _state(result.parent / name) for name in entry["written"]}
            if (entry["origin"], entry["written"]) == (origin, states):
                return restore(**entry["account"])
        return None

    def loss(self, result: Path, source: Path, chosen: bool) -> str | None:
        """What the user would not expect to lose if `result` were now made from `source`.

        `chosen` says that the user gave the result's name, and so meant it for this input.
        """
        try:
            entry = self._entries(self._file(result.parent)).get(result.name)
            if entry is None:
                unknown = self._resuming and result.exists()
                return "replaced a result whose settings --resume could not check" if unknown else None
            standing = {name: state for name in entry["written"] if (state := _state(result.parent / name))}
            is_untouched = standing.items() <= entry["written"].items()
            other = Path(entry["input"])
            if standing and is_untouched and not chosen and other.exists() and not other.samefile(source):
                return f"replaced the result of another input, {other}; give each its own -o to keep both"
        except (OSError, RuntimeError):
            return None
        if not (self._resuming and standing):
            return None
        if not is_untouched:
            return "replaced a result that was edited or remade after the run that --resume continues"
        if entry["settings"] != self._settings(source):
            return "replaced a result that was made with other settings, or by another version"
        return None

    def add(self, result: Path, source: Path, origin: str, written: list[Path], account: Any) -> None:
        """The files `written` lie beside `result`. `account` is a dataclass of plain data, for `earlier`."""
        if not (self._works and origin):
            return
        try:
            journal = self._file(result.parent)
            entry = {
                "result": result.name,
                "input": str(source.absolute()),
                "settings": self._settings(source),
                "origin": origin,
                "written": {path.name: _state(path) for path in written},
                "account": asdict(account),
            }
            if journal not in self._added_to:
                self._tidy(journal, result.parent)
                self._added_to.add(journal)
            with journal.open("a") as stream:
                stream.write(json.dumps(entry) + "\n")
        except (OSError, RuntimeError) as problem:  # the latter where there is no home folder
            self._works = False
            self._warn(f"--resume will not know of this run, as its notes cannot be kept ({problem})")

    def _tidy(self, journal: Path, folder: Path) -> None:
        """Drop the lines that were superseded or whose results are gone, and journals long unused."""
        if not self._added_to:
            journal.parent.mkdir(
                0o700, parents=True, exist_ok=True
            )  # the lines hold files' and traces' names
            for other in journal.parent.iterdir():
                with suppress(FileNotFoundError):  # another run is tidying too
                    if other.stat().st_mtime < time.time() - KEPT_DAYS * 86_400:
                        other.unlink()
        kept = [
            entry
            for entry in self._entries(journal).values()
            if any((folder / name).exists() for name in entry["written"])
        ]
        with atomic_file(journal) as stream:
            stream.writelines(json.dumps(entry).encode() + b"\n" for entry in kept)
