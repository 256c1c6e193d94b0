"""What --resume goes by. A CSV has no room for its record, so runs note what they wrote in the user's cache.

Each folder of results has a file there, with a line of JSON for each result. Losing it costs only time:
a result that no line vouches for is made again.
"""

import hashlib
import json
import os
import time
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from alphabc.cli.messages import say
from alphabc.cli.report import Account
from alphabc.io.document import Document
from alphabc.io.files import atomic_file
from alphabc.results.recipe import Recipe
from alphabc.scale.states import file_states

#: In the journals' folder's name, so that no release reads another's lines.
VERSION = 1
KEPT_DAYS = 90


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def digest_of(document: Document) -> str:
    """Of what was read, which unlike a file's size and time cannot hide a change, in it or in a file beside it."""
    found = hashlib.sha256(repr((document.layout, document.cautions)).encode())
    for trace in document.traces:
        found.update(repr([each for name, each in vars(trace).items() if name not in ("x", "y")]).encode())
        found.update(b"%d" % len(trace.y) + trace.x.tobytes() + trace.y.tobytes())
    return found.hexdigest()


def digest_of_recipe(recipe: Recipe) -> str:
    """With the files that options name, of which the record holds only the names."""
    named = filter(os.path.isfile, map(str, recipe.settings.options.values()))
    return digest(recipe.to_json(), file_states(map(Path, named)))


def _home() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(base, "alphabc", f"resume-{VERSION}")


def _state(folder: Path, names: list[str]) -> str:
    return digest([state[1:] for state in file_states(folder / name for name in names)])


def _entries(journal: Path) -> dict[str, Any]:
    entries = {}
    with suppress(OSError), journal.open("rb") as lines:
        for line in lines:
            with suppress(ValueError, LookupError, TypeError):  # cut short by a kill
                entry = json.loads(line)
                entries[entry["result"]] = entry
    return entries


class Journal:
    def __init__(self) -> None:
        self._file = cache(lambda folder: _home() / digest(str(folder.resolve()))[:32])
        self._entries = cache(_entries)
        self._added_to: set[Path] = set()
        self._works = True

    def earlier(self, result: Path, origin: str) -> Account | None:
        """The account of `result`, if it and the files beside it stand as they were made from `origin`."""
        with suppress(OSError, RuntimeError, LookupError, TypeError):
            entry = self._entries(self._file(result.parent))[result.name]
            if (entry["origin"], entry["state"]) == (origin, _state(result.parent, entry["written"])):
                return Account(**entry["account"])
        return None

    def add(self, result: Path, origin: str, written: list[Path], account: Account) -> None:
        """`origin` is a digest of all that decides the files `written`, which lie beside `result`."""
        if not self._works:
            return
        try:
            journal, names = self._file(result.parent), [path.name for path in written]
            entry = {"result": result.name, "origin": origin, "written": names, "account": asdict(account)}
            if journal not in self._added_to:
                self._tidy(journal, result.parent)
                self._added_to.add(journal)
            with journal.open("a") as stream:
                stream.write(json.dumps(entry | {"state": _state(result.parent, names)}) + "\n")
        except (OSError, RuntimeError) as problem:  # the latter where there is no home folder
            self._works = False
            say(
                f"warning: --resume will not know of this run, as its notes cannot be kept ({problem})",
                aside=True,
            )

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
        kept = [entry for name, entry in self._entries(journal).items() if (folder / name).exists()]
        with atomic_file(journal) as stream:
            stream.writelines(json.dumps(entry).encode() + b"\n" for entry in kept)
