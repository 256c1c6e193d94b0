"""Stretches that software has filled with one value: they were never measured, and say nothing of the baseline.

Without `allow_for_rounding`, as in standard-2, a run of equal whole counts can pass for one.
"""

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.types import Bools, Floats, Rows

#: The fewest equal points that are taken for padding.
SHORTEST_RUN = 3
#: Measured points by which a run's edge is judged.
WITNESSES = 12
FEW_DIGITS = 3.5


def breaks_off(value: float, beside: Floats) -> Bools:
    """Whether the points `beside` a run, (..., points), lie at another level, as no peak's foot or lone count does."""
    offsets = beside[..., 1:] - value  # the very first may be interpolated between the two
    jump = offsets[..., :1]
    stays_away = (offsets * np.sign(jump) > 0.5 * np.abs(jump)).all(axis=-1)
    return stays_away & (np.abs(jump[..., 0]) > 4 * np.median(np.abs(np.diff(offsets)), axis=-1))


def _is_rounding(y: Floats, value: float, beside: Floats) -> bool:
    """Whether the points `beside` a run in the row `y` are only a few of its last digits away."""
    changes = np.abs(np.diff(y))
    digit = np.where(changes > 0, changes, np.inf).min()
    return bool(abs(beside[1] - value) < FEW_DIGITS * digit)


def _is_noisy(beside: Floats) -> bool:
    """Noise that stops dead is padding even at the same level. A noiseless trace may truly be flat."""
    bends = np.diff(beside, 2)
    return len(np.unique(beside)) == len(beside) and (bends[1:] * bends[:-1] < 0).mean() > 0.4


def _padded_points(y: Floats, allow_for_rounding: bool) -> int:
    """At the start of one row."""
    run = int(np.argmax(y != y[0]))
    beside = y[run : run + WITNESSES]
    if run < SHORTEST_RUN or len(y) - run < MIN_POINTS:
        return 0
    if breaks_off(y[0], beside) and not (allow_for_rounding and _is_rounding(y, y[0], beside)):
        between = abs(beside[0] - y[0]) < 0.9 * abs(beside[1] - y[0])
        return run + int(between)
    return run if run >= WITNESSES and _is_noisy(beside) else 0


def measured_spans(rows: Rows, allow_for_rounding: bool = True) -> dict[int, tuple[int, int]]:
    """The start and end of what was measured, for each row that is padded at an end."""
    y, spans = rows.y, {}
    starts, ends = y[:, 0] == y[:, SHORTEST_RUN - 1], y[:, -1] == y[:, -SHORTEST_RUN]
    if rows.valid is not None:  # a gap at an end is level too, and is dealt with as a gap
        starts, ends = starts & rows.valid[:, 0], ends & rows.valid[:, -1]
    for row in np.flatnonzero(starts | ends).tolist():
        start = _padded_points(y[row], allow_for_rounding) if starts[row] else 0
        end = y.shape[1] - (_padded_points(y[row, ::-1], allow_for_rounding) if ends[row] else 0)
        if MIN_POINTS <= end - start < y.shape[1]:
            spans[row] = start, end
    return spans


def dropouts(y: Floats, allow_for_rounding: bool = True) -> Bools | None:
    """Runs of zeros inside rows that lie well away from zero on both sides, as between two detectors."""
    zero = y == 0
    if not zero.any():
        return None
    rows, places = np.nonzero(np.diff(zero, axis=1, prepend=False, append=False))
    runs = np.column_stack([rows[::2], places[::2], places[1::2]])
    _, starts, ends = runs.T
    runs = runs[(ends - starts >= SHORTEST_RUN) & (starts >= WITNESSES) & (ends <= y.shape[1] - WITNESSES)]
    (rows, starts, ends), outwards = runs.T[..., None], np.arange(WITNESSES)
    runs = runs[breaks_off(0, y[rows, starts - 1 - outwards]) & breaks_off(0, y[rows, ends + outwards])]
    if allow_for_rounding:
        runs = runs[[not _is_rounding(y[row], 0, y[row, end:]) for row, _, end in runs]]
    if not len(runs):
        return None
    found = np.zeros(y.shape, bool)
    for row, start, end in runs:
        found[row, start:end] = True
    return found
