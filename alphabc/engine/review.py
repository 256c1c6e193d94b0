"""Which baselines a person should look at, and the likely cause."""

from typing import NamedTuple

import numpy as np

from alphabc.core.diagnostics import Diagnostic, found_in
from alphabc.types import Bools, Floats

#: The score is 1 where the uncertainty reaches this share of the tallest peak over a tenth of the trace.
UNCERTAIN = 0.26


class Review(NamedTuple):
    scores: Floats  # (rows,)
    flags: Bools
    diagnostics: list[Diagnostic]


def review(corrected: Floats, uncertainty: Floats) -> Review:
    """For (rows, points) in the order of x, with NaN in the gaps."""
    signal, uncertainty = np.nan_to_num(corrected), np.nan_to_num(uncertainty)
    low, high = np.minimum(signal[:, :-2], signal[:, 1:-1]), np.maximum(signal[:, :-2], signal[:, 1:-1])
    tallest = np.abs(np.maximum(low, np.minimum(high, signal[:, 2:]))).max(axis=1)
    wide = np.quantile(uncertainty, 0.9, axis=1)
    scores = np.divide(wide, UNCERTAIN * tallest, out=np.zeros(len(wide)), where=tallest > 0)
    flags = scores > 1
    return Review(
        scores, flags, found_in("needs_review", flags, score=scores, cause=["uncertain"] * len(flags))
    )
