"""The window procedure of Liu (2020): cut, scale each window, predict, and blend the overlaps."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from alphabc.types import Floats, Ints

WINDOW = 100
STRIDE = 35
#: Windows given to the network at once.
CHUNK = 2048


def scale_windows(windows: Floats) -> tuple[Floats, Floats, Floats]:
    """Scale each window to 0-1. Returns them as float32, with their minima and spans, (windows, 1)."""
    low = windows.min(axis=1, keepdims=True)
    span = windows.max(axis=1, keepdims=True) - low
    return ((windows - low) / np.where(span > 0, span, 1)).astype(np.float32), low, span


def window_starts(points: int) -> Ints:
    """Every 35th point; the last window ends at the last point."""
    return np.append(np.arange(0, points - WINDOW, STRIDE), points - WINDOW)


def merge(merged: Floats, pieces: Floats, starts: Ints, filled: int) -> int:
    """Blend `pieces` (rows, windows, 100) into `merged` from left to right, by the paper's formula 3.

    `merged` holds values up to `filled`; returns how far it holds them afterwards.
    """
    ramps: dict[int, Floats] = {}
    for number, start in enumerate(starts.tolist()):
        overlap = filled - start
        if overlap not in ramps:
            ramps[overlap] = np.linspace(0, 1, overlap)
        left, right = merged[:, start:filled], pieces[:, number]
        left += (right[:, :overlap] - left) * ramps[overlap]
        merged[:, filled : start + WINDOW] = right[:, overlap:]
        filled = start + WINDOW
    return filled


def slide(rows: Floats, predict: Callable[[Floats], Floats]) -> Floats:
    """Baselines of rows of at least 100 points. `predict` maps scaled windows to their scaled baselines."""
    starts, merged = window_starts(rows.shape[1]), np.empty(rows.shape)
    together = max(1, CHUNK // len(starts))
    for first in range(0, len(rows), together):
        some, filled = slice(first, first + together), 0
        views = sliding_window_view(rows[some], WINDOW, axis=1)
        for part in np.array_split(starts, -(-len(starts) // CHUNK)):
            scaled, low, span = scale_windows(views[:, part].reshape(-1, WINDOW))
            pieces = (low + span * predict(scaled)).reshape(-1, len(part), WINDOW)
            filled = merge(merged[some], pieces, part, filled)
    return merged
