"""The page's open files, held in memory with their latest results, so that an edit sends and fits little."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from alphabc.batch.exceptions import sha256_of
from alphabc.errors import AlphaBCError
from alphabc.web import schemas

Result = TypeVar("Result")

#: Results are kept for so many points, at about 40 bytes each. Others are worked out again when they are needed.
MOST_KEPT_POINTS = 16_000_000
#: What a file costs beyond its content, which bounds the number of tiny ones.
OVERHEAD_BYTES = 4096


class MissingFilesError(AlphaBCError):
    """The page must send these files again: the server was restarted, or needed the room."""

    def __init__(self, ids: list[str]) -> None:
        super().__init__("the server no longer holds these files; open fewer at once")
        self.ids = ids


@dataclass(eq=False)
class HeldFile:
    content: bytes
    sha256: str = field(init=False)
    points: int = 0  # in its results
    _results: dict[Hashable, tuple[Hashable, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.sha256 = sha256_of(self.content)

    def latest(self, step: Hashable, key: Hashable, work: Callable[[], Result]) -> Result:
        """The result of `work`, which is done again only if `key` has changed. A refusal is kept too."""
        known = self._results.get(step)
        if known is None or known[0] != key:
            self._results.pop(step, None)  # before the new one takes as much room again
            try:
                known = key, work()
            except AlphaBCError as problem:
                known = key, problem.with_traceback(None)
            self._results[step] = known
        if isinstance(known[1], AlphaBCError):
            raise known[1].with_traceback(None)
        return known[1]

    def drop_results(self) -> None:
        self._results, self.points = {}, 0


class Memory:
    """Files by the random IDs that the page gave them. Those that have long been unused make room for new ones."""

    def __init__(self) -> None:
        self._files = OrderedDict[str, HeldFile]()
        self._with_results = OrderedDict[HeldFile, int]()  # each one's points
        self._bytes = self._points = 0
        self._lock = threading.RLock()

    def put(self, identity: str, content: bytes) -> HeldFile:
        held = HeldFile(content)
        with self._lock:
            self.forget([identity])
            self._files[identity] = held
            self._bytes += len(content) + OVERHEAD_BYTES
            while self._bytes > schemas.MOST_OPEN_BYTES + schemas.MOST_TRACES * OVERHEAD_BYTES:
                self.forget([next(iter(self._files))])
        return held

    def get(self, ids: list[str]) -> list[HeldFile]:
        with self._lock:
            for identity in self._files.keys() & ids:
                self._files.move_to_end(identity)
            if missing := [identity for identity in ids if identity not in self._files]:
                raise MissingFilesError(missing)
            return [self._files[identity] for identity in ids]

    def forget(self, ids: Iterable[str]) -> None:
        with self._lock:
            for identity in ids:
                if held := self._files.pop(identity, None):
                    self._bytes -= len(held.content) + OVERHEAD_BYTES
                    self._points -= self._with_results.pop(held, 0)

    def note_use(self, held: HeldFile) -> None:
        """Call once a file has been read. The results of others may be dropped to make room for its own."""
        with self._lock:
            self._points += held.points - self._with_results.pop(held, 0)
            self._with_results[held] = held.points
            while self._points > MOST_KEPT_POINTS and len(self._with_results) > 1:
                oldest, points = self._with_results.popitem(last=False)
                oldest.drop_results()
                self._points -= points
