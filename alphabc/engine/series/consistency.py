"""Whether like traces, each corrected alone, were read in different ways.

A trace is its baseline plus its signal. If it differs from the other traces by little, but its baseline and its signal
both differ from theirs by much, then the correction has made a difference that the measurement does not have.
"""

from collections.abc import Sequence

import numpy as np

from alphabc.core.diagnostics import Diagnostic
from alphabc.core.grid import Grid, bridge
from alphabc.core.numerics.resampling import shrink
from alphabc.engine.series import axes
from alphabc.engine.series.algebra import inner, lengths, orthonormal, times
from alphabc.types import Correction, Floats, Ints

CODE = "read_differently"
#: Traces are compared at this many points, so that noise is small.
POINTS = 64
#: Of a longer trace only about so many points are read, which keeps this quick beside the fit.
READ_POINTS = 1024
LEAST_COMPARED, MOST_COMPARED, MOST_VALUES = 4, 64, 2**20
#: What the traces share has a component for each so many of them, and at most so many.
TRACES_A_COMPONENT, MOST_COMPONENTS = 4, 6
#: The correction may magnify the differences between traces so many times, and add this share of the signal.
MAGNIFIED, TOLERATED = 2, 0.1
_LINES = orthonormal(np.linspace(-1, 1, POINTS) ** np.arange(2)[:, None])


def compared(count: int, points: int) -> Ints:
    """Which of so many traces are looked at: a spread of them, or none if they are too few."""
    most = max(LEAST_COMPARED, min(MOST_COMPARED, MOST_VALUES // max(points, 1)))
    return np.linspace(0, count - 1, min(count, most) if count >= LEAST_COMPARED else 0).round().astype(int)


def _coarse(rows: Floats) -> Floats:
    """For rows in the order of x."""
    rows = np.array(rows[:, :: 1 + (rows.shape[1] - 1) // READ_POINTS], float)
    if not np.isfinite(rows.sum()):
        bridge(rows, np.isfinite(rows))
    return shrink(rows, POINTS)


def _read_differently(baselines: Floats, signals: Floats, numbers: Ints, total: int) -> list[Diagnostic]:
    """From the coarse baselines and corrected rows of the traces that have these `numbers`."""
    if len(numbers) < LEAST_COMPARED or not (unit := np.median(lengths(signals))):
        return []
    y, signals = (baselines + signals) / unit, signals / unit
    y -= times(inner(y, _LINES), _LINES)
    count = min(len(y) // TRACES_A_COMPONENT, MOST_COMPONENTS)
    scores = np.linalg.eigh(inner(y, y))[1][:, -count:].T
    # What of each does not follow from the shared components. The baselines' is the difference of the two.
    own_y, own_signals = (rows - times(scores.T, times(scores, rows)) for rows in (y, signals))
    made = np.minimum(lengths(own_signals), lengths(own_y - own_signals)) - MAGNIFIED * lengths(own_y)
    shares = made / np.maximum(lengths(signals), 1)
    if not len(odd := np.flatnonzero(shares > TOLERATED)):
        return []
    traces = tuple(int(numbers[row]) for row in odd)
    return [Diagnostic(CODE, traces, total, {"difference": tuple(shares[odd].tolist())})]


def in_arrays(baseline: Floats, corrected: Floats, axis: int, grid: Grid) -> list[Diagnostic]:
    """For traces along an axis of an array."""
    arrays = [np.moveaxis(array, axis, -1) for array in (baseline, corrected)]
    total = baseline.size // len(grid.x)
    if not len(numbers := compared(total, len(grid.x))):
        return []
    if baseline.ndim > 2 or len(numbers) < total:  # else no copy is needed
        arrays = [array[np.unravel_index(numbers, array.shape[:-1])] for array in arrays]
    baselines, signals = (_coarse(array[:, grid.order]) for array in arrays)
    return _read_differently(baselines, signals, numbers, total)


def in_results(results: Sequence[Correction]) -> list[Diagnostic]:
    """For the results of single traces. Those on about the axis of the middle one are compared."""
    alone = [number for number, result in enumerate(results) if result.origin and result.origin.alone]
    if len(alone) < LEAST_COMPARED:
        return []
    usual = np.sort(np.asarray(results[alone[len(alone) // 2]].x))
    numbers, pairs = [], []
    for number in np.array(alone)[compared(len(alone), len(usual))]:
        result, x = results[number], np.asarray(results[number].x)
        if axes.nearly_same(usual, x[order := x.argsort(kind="stable")]):
            numbers.append(number)
            pairs.append(_coarse(np.array([result.baseline, result.corrected])[:, order]))
    baselines, signals = np.reshape(pairs, (-1, 2, POINTS)).swapaxes(0, 1)
    return _read_differently(baselines, signals, np.array(numbers), len(results))
