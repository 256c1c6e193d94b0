"""Stretches that were never measured, but filled with one value. They differ from trace to trace, as gaps do."""

import numpy as np

from alphabc.core.grid import bridge
from alphabc.neural.standard import padding
from alphabc.types import Bools, Rows


def without_filler(rows: Rows) -> tuple[Rows, Bools]:
    """The rows with gaps in place of padded ends and dropouts, and where those were."""
    dropouts = padding.dropouts(rows.y)
    filler = np.zeros(rows.y.shape, bool) if dropouts is None else dropouts
    for row, (start, end) in padding.measured_spans(rows).items():
        filler[row, :start] = filler[row, end:] = True
    if not filler.any():
        return rows, filler
    y, valid = rows.y.copy(), ~filler if rows.valid is None else rows.valid & ~filler
    bridge(y, valid)
    return Rows(y, valid), filler
