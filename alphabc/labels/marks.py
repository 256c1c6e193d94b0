"""What a user marks on a trace."""

from dataclasses import dataclass

from alphabc.batch.marks import within

__all__ = ["Marks", "Pairs", "within"]

Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Marks:
    """Stretches as (start, end) in x units, and anchors as (x, y)."""

    wrong: Pairs = ()
    peak: Pairs = ()
    baseline: Pairs = ()
    anchors: Pairs = ()

    @property
    def verdict(self) -> str:
        if self.peak or self.baseline or self.anchors:
            return "fixed"
        return "wrong" if self.wrong else "accepted"
