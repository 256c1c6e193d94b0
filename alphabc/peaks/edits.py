"""Changes made by hand to a trace's peak table, as plain data."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, init=False)
class PeakEdits:
    """Differences from the peaks that the search finds, so they outlive a change of threshold or x range.

    Both are kept sorted: the order in which the edits were made changes nothing.
    """

    limits: tuple[tuple[float, float], ...]  # of each peak that was moved or drawn
    removed: tuple[float, ...]  # the positions of found peaks that are taken out

    def __init__(self, limits: Iterable[Iterable[float]] = (), removed: Iterable[float] = ()) -> None:
        pairs = {(float(min(one, other)), float(max(one, other))) for one, other in limits}
        object.__setattr__(self, "limits", tuple(sorted(pairs)))
        object.__setattr__(self, "removed", tuple(sorted(set(map(float, removed)))))

    def __bool__(self) -> bool:
        return bool(self.limits or self.removed)
