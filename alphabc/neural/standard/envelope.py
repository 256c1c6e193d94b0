"""Morphological opening by repeated doubling: quicker than scipy.ndimage, to run and to import."""

import numpy as np

from alphabc.types import Floats


def lower_envelope(rows: Floats, doublings: int) -> Floats:
    """How high a flat bar of 2**doublings points can be pushed up under each row."""
    reach = 2**doublings - 1
    count, points = rows.shape
    level = np.empty_like(rows, order="C", shape=(points + 2 * reach, count))  # slices stay contiguous
    level[:reach], level[reach:-reach], level[-reach:] = rows[:, 0], rows.T, rows[:, -1]
    for extreme in (np.minimum, np.maximum):
        for step in range(doublings):
            level = extreme(level[2**step :], level[: -(2**step)])
    return level.T
