"""Refit a baseline to a user's marks."""

from dataclasses import replace

import numpy as np

from alphabc.core.settings import Settings
from alphabc.engine.traces import correct_traces
from alphabc.labels.marks import Marks, within
from alphabc.types import Correction, Trace

#: A stretch marked as baseline gets an anchor for each such share of the trace.
ANCHOR_SPACING = 0.02


def _anchors(trace: Trace, marks: Marks) -> list[tuple[float, float]]:
    """The user's own anchors, and local means of the trace along the stretches marked as baseline."""
    own, spacing = dict(marks.anchors), ANCHOR_SPACING * np.ptp(trace.x)
    marked = within(trace.x, marks.baseline) & ~within(trace.x, marks.peak) & np.isfinite(trace.y)
    found = {}
    for stretch in marks.baseline:
        inside = marked & within(trace.x, (stretch,))
        if not inside.any():
            continue
        marked &= ~inside
        order = np.argsort(trace.x[inside])
        x, y = trace.x[inside][order], trace.y[inside][order]
        for part in np.array_split(np.arange(len(x)), min(len(x), max(1, round(np.ptp(x) / spacing)))):
            place = float(x[part].mean())
            if all(abs(place - other) > spacing / 2 for other in own):
                found[place] = float(y[part].mean())
    return list((found | own).items())


def with_shared_marks(trace: Trace, marks: Marks, settings: Settings) -> Marks:
    """A trace's own marks, joined by the ranges and anchors (in x units) that the settings give every trace.

    A shared anchor gives way to the trace's own anchor or baseline stretch at its place.
    """
    ranges = np.reshape([] if settings.mask is None else settings.mask, (-1, 2)).tolist()
    shared = np.array([] if settings.anchors is None else settings.anchors, float)
    if shared.ndim == 1:
        points = np.unique([np.abs(trace.x - place).argmin() for place in shared]).astype(int)
        shared = np.column_stack([trace.x[points], trace.y[points]])
    reach = ANCHOR_SPACING * np.ptp(trace.x) / 2
    taken = marks.baseline + tuple((x - reach, x + reach) for x, _ in marks.anchors)
    kept = shared[np.isfinite(shared[:, 1]) & ~within(shared[:, 0], taken)].tolist()
    return replace(
        marks,
        peak=marks.peak + tuple((start, end) for start, end in ranges),
        anchors=marks.anchors + tuple((x, y) for x, y in kept),
    )


def refit(trace: Trace, marks: Marks, settings: Settings) -> Correction:
    """Peaks are left out of the fit, and baseline stretches and anchors are passed through.

    A stretch marked only as wrong says nothing of where the curve should go, and so leaves it alone.
    """
    if marks.verdict == "fixed":
        marks = with_shared_marks(trace, marks, settings)
        settings = replace(settings, mask=within(trace.x, marks.peak), anchors=_anchors(trace, marks))
    return correct_traces([trace], settings)[0]
