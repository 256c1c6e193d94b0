"""The traces of one file agree on their polarity, unless one has strong evidence of its own."""

import numpy as np

from alphabc.engine.methods import Method
from alphabc.types import SIGNS, Fit, Floats, Ints, Rows

#: A trace keeps a polarity of its own, against the rest of its file, only on evidence of this many logits.
#: A plain spectrum typically has 25 or so.
STRONG = 14.0
#: In a large file, so many runs of so many traces have the vote. Runs spare a streamed array most of the reading.
RUNS, RUN_LENGTH = 32, 8


def voters(count: int) -> Ints:
    """The numbers of the traces that decide for a file of `count`."""
    if count <= RUNS * RUN_LENGTH:
        return np.arange(count)
    starts = np.linspace(0, count - RUN_LENGTH, RUNS).astype(int)
    return np.add.outer(starts, np.arange(RUN_LENGTH)).ravel()


def majority(leans: Floats) -> str:
    """From each voter's `Method.lean`. A trace with peaks of both signs has none, and so no say."""
    return "down" if leans.clip(-STRONG, STRONG).sum() > 0 else "up"


def is_decided(leans: Floats, count: int) -> bool:
    """Whether the rest of `count` voters could not overturn those who have voted."""
    return bool(abs(leans.clip(-STRONG, STRONG).sum()) > STRONG * (count - len(leans)))


def some_rows(rows: Rows, which: Ints) -> Rows:
    anchors = rows.anchors and rows.anchors._replace(values=rows.anchors.values[which])
    return rows._replace(
        y=rows.y[which], valid=None if rows.valid is None else rows.valid[which], anchors=anchors
    )


def in_agreement(method: Method, rows: Rows, fit: Fit, common: str) -> Fit:
    """`fit`, with the rows turned that point against the `common` polarity on less than strong evidence."""
    sign = SIGNS[common]
    if len(against := np.flatnonzero(fit.signs == -sign)):
        against = against[sign * method.lean(some_rows(rows, against)) < STRONG]
    if not len(against):
        return fit
    turned = method.fit(some_rows(rows, against), common)
    fit = Fit._make(values if values is None else np.array(values) for values in fit)
    for values, new in zip(fit, turned, strict=True):
        if values is not None:
            values[against] = new
    return fit
