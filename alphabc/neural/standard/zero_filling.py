"""Spectra from which software has already cut all but the lines, and stored zeros between them.

Fourier-transform mass spectrometers export them. Their baseline is 0, which no fit finds beside lines that are
thousands of times as tall as the smallest. Sparse counts also have many zeros, but their baseline is their mean.
"""

import numpy as np

from alphabc.types import Bools, Floats

FEWEST_LINES = 5
#: The least share of the points that are zero, and the most that may lie between two zeros.
LEAST_ZEROS = WIDEST_LINE = 0.1
#: Most lines are profiles of at least this many points, and rise to this many times the smallest value.
#: Most counts stand alone, and are one or two tall.
PROFILE_POINTS, PROFILE_RISE = 4, 4
#: More tops than this to a line is noise that was clipped at zero.
MOST_TOPS = 1.5


def may_be_zero_filled(y: Floats) -> Bools:
    """The first tests, for each row. The portable graph is traced from them."""
    above = y > 0
    starts = wide = ~above[:, :-PROFILE_POINTS] & above[:, 1 : 1 - PROFILE_POINTS]
    for offset in range(2, PROFILE_POINTS + 1):
        wide = wide & above[:, offset : offset - PROFILE_POINTS or None]
    lines = starts.sum(axis=1)
    has_zeros = (y.min(axis=1) == 0) & (above.sum(axis=1) <= (1 - LEAST_ZEROS) * y.shape[1])
    return has_zeros & (lines >= FEWEST_LINES) & (wide.sum(axis=1) >= 0.75 * lines)


def _holds_only_lines(y: Floats) -> bool:
    between_zeros = np.diff(np.flatnonzero(y == 0), prepend=-1, append=len(y)) - 1
    tops = y[1:-1][(y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])]
    return bool(
        between_zeros.max() <= WIDEST_LINE * len(y)
        and len(tops) <= MOST_TOPS * np.count_nonzero(between_zeros)
        and np.median(tops) >= PROFILE_RISE * y[y > 0].min()
    )


def zero_filled(y: Floats) -> Bools:
    """For each row."""
    found = y.min(axis=1) == 0
    if found.any():
        found[found] = may_be_zero_filled(y[found])
        found[found] = [_holds_only_lines(row) for row in y[found]]
    return found
