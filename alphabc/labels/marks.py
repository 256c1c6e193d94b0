"""What a user marks on a trace."""

from dataclasses import dataclass

import numpy as np

from alphabc.types import Bools, Floats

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


def within(x: Floats, stretches: Pairs) -> Bools:
    flags = np.zeros(len(x), bool)
    for stretch in stretches:
        flags |= (x >= min(stretch)) & (x <= max(stretch))
    return flags
