"""Fixed windows on a file's corrected traces."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from alphabc.errors import InputError
from alphabc.io.document import same_axis
from alphabc.peaks import Peak
from alphabc.peaks.areas import Areas, Ascending, checked_windows, lies_outside, outside_message
from alphabc.peaks.windows import window_rows, with_saturation
from alphabc.results.transmittance import baseline_under, from_baseline, is_logarithm
from alphabc.types import SIGNS, Correction, Floats, Trace

__all__ = ["Areas", "window_peaks"]  # stored pickles name `Areas` by this path

#: Traces measured at once, which bounds the memory that a large map takes.
BLOCK = 1000


def _stacked(x: Floats, results: Sequence[Correction]) -> Ascending:
    has_band = all(result.uncertainty is not None for result in results)
    band = np.array([result.uncertainty for result in results]) if has_band else None
    return Ascending.of(np.array([from_baseline(result) for result in results]), x, band)


def window_peaks(traces: list[Trace], results: Sequence[Correction], windows: ArrayLike) -> list[list[Peak]]:
    """For each trace, a row for each window, in the order given."""
    pairs, groups = checked_windows(windows), same_axis(traces)
    for start, end in pairs:
        if all(lies_outside(traces[members[0]].x, start, end) for members in groups):
            raise InputError(outside_message(traces[0].x, start, end))
    table: list[list[Peak]] = []
    for members in groups:
        for first in range(members.start, members.stop, BLOCK):
            block = results[first : min(first + BLOCK, members.stop)]
            signs = np.array([SIGNS[result.polarity] for result in block])
            stacked = _stacked(traces[first].x, block)
            under = [baseline_under(result) for result in block]
            known = np.array([np.zeros(len(traces[first].x)) if each is None else each for each in under])
            readings = stacked.y + Ascending.of(known, traces[first].x, None).y
            rows = window_rows(stacked, signs, pairs)
            logarithms = [is_logarithm(result) for result in block]
            table += with_saturation(rows, stacked, readings, signs, logarithms)
    return table
