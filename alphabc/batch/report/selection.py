"""Which few of any number of traces a report draws: the worst, those with exceptions, and a sample."""

import hashlib
import heapq
from itertools import chain, count
from typing import Any, Generic, TypeVar

from alphabc.batch.report.rows import Row

MOST_WORST = 60
MOST_MENDED = 24
#: Of the traces that need no review, those with the highest scores are drawn too.
MOST_NEARLY_FLAGGED = 6
#: Each x unit has an overlay, and so a sample, of its own.
SAMPLE, MOST_UNITS = 60, 6

T = TypeVar("T")


class Largest(Generic[T]):
    """Keeps the items with the largest keys. Of equals, the earlier stays."""

    def __init__(self, most: int) -> None:
        self._most, self._order = most, count()
        self._heap: list[tuple[Any, int, T]] = []

    def offer(self, key: Any, item: T) -> None:
        add = heapq.heappush if len(self._heap) < self._most else heapq.heappushpop
        add(self._heap, (key, -next(self._order), item))

    def has_room_for(self, key: Any) -> bool:
        return len(self._heap) < self._most or key > self._heap[0][0]

    def items(self) -> list[T]:
        """The largest first."""
        return [item for *_, item in sorted(self._heap, reverse=True)]


def severity(row: Row) -> tuple[bool, float]:
    return bool(row.needs_review), row.score or 0.0


def chance(file: str, row: Row) -> bytes:
    """As good as random, and the same in every run."""
    return hashlib.blake2b(f"{file}\n{row.number}".encode(), digest_size=8).digest()


class Selection(Generic[T]):
    """What is selected from each file holds all that would be selected from the whole batch."""

    def __init__(self) -> None:
        self.worst = Largest[T](MOST_WORST)
        self.mended = Largest[T](MOST_MENDED)
        self.nearly_flagged = Largest[T](MOST_NEARLY_FLAGGED)
        self.samples: dict[str, Largest[T]] = {}  # by x unit

    def is_among_worst(self, row: Row) -> bool:
        return bool(row.advice) and self.worst.has_room_for(severity(row))

    def offer(self, file: str, row: Row, item: T) -> None:
        if row.advice:
            self.worst.offer(severity(row), item)
            return
        key, unit = chance(file, row), row.x_unit.casefold()
        if row.own_settings:
            self.mended.offer(key, item)
        if row.score is not None:
            self.nearly_flagged.offer(row.score, item)
        if unit not in self.samples and len(self.samples) < MOST_UNITS:
            self.samples[unit] = Largest(SAMPLE)
        if unit in self.samples:
            self.samples[unit].offer(key, item)

    def items(self) -> list[T]:
        """An item may come more than once."""
        kinds = self.worst, self.mended, self.nearly_flagged, *self.samples.values()
        return list(chain.from_iterable(kind.items() for kind in kinds))
