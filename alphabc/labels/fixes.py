"""Fit a baseline to a label's marks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alphabc.batch.exceptions import ExceptionRule
from alphabc.batch.marks import marked_settings, within
from alphabc.core.anchors import meet_anchors
from alphabc.core.grid import Grid
from alphabc.core.settings import Settings
from alphabc.engine.traces import correct_traces
from alphabc.errors import AlphaBCError
from alphabc.labels.label import Label
from alphabc.labels.marks import Marks, Pairs
from alphabc.types import Correction, Floats, Trace

#: A fit repeats a stored baseline if they differ by less than this share of the trace's range.
REPEATED = 1e-4


def rule_of(marks: Marks) -> ExceptionRule:
    """A stretch marked only as wrong says nothing of where the curve should go, and so is left out."""
    return ExceptionRule("*", mask=marks.peak, baseline=marks.baseline, anchors=marks.anchors)


def refit(trace: Trace, marks: Marks, settings: Settings) -> Correction:
    """Peaks are left out of the fit, and baseline stretches and anchors are passed through."""
    return correct_traces([trace], marked_settings(trace, [rule_of(marks)], settings))[0]


def _anchor_points(trace: Trace, settings: Settings) -> Pairs:
    """The anchors as (x, y), also where the settings give only x."""
    anchors = np.array([] if settings.anchors is None else settings.anchors, float)
    if anchors.ndim == 1:
        points = np.unique([np.abs(trace.x - place).argmin() for place in anchors]).astype(int)
        anchors = np.column_stack([trace.x[points], trace.y[points]])
    return tuple((x, y) for x, y in anchors.tolist() if np.isfinite(y))


def marks_in_force(trace: Trace, rules: Sequence[ExceptionRule], settings: Settings) -> Marks:
    """All the marks that a trace is fitted to, its own and the shared ones, as a label holds them."""
    fitted = marked_settings(trace, rules, settings)
    # Those that were placed, and neither gave way to a baseline stretch nor were made from one.
    placed = _anchor_points(trace, marked_settings(trace, [replace(r, baseline=()) for r in rules], settings))
    mask = np.reshape([] if fitted.mask is None else fitted.mask, (-1, 2)).astype(float).tolist()
    return Marks(
        peak=tuple((start, end) for start, end in mask),
        baseline=tuple(stretch for rule in rules for stretch in rule.baseline),
        anchors=tuple(point for point in _anchor_points(trace, fitted) if point in placed),
    )


def _bent(label: Label, marks: Marks) -> Floats:
    """The stored baseline, straightened across new peak marks and bent to meet the anchors."""
    baseline, known = label.baseline.copy(), np.isfinite(label.baseline)
    inside = within(label.x, tuple(set(marks.peak) - set(label.marks.peak)))
    (outside,) = (known & ~inside).nonzero()
    if len(outside):
        outside = outside[label.x[outside].argsort()]
        baseline[known & inside] = np.interp(label.x[known & inside], label.x[outside], baseline[outside])
    trace = label.trace()
    anchors = sorted(_anchor_points(trace, marked_settings(trace, [rule_of(marks)], Settings())))
    if anchors and known.any():
        x, y = np.transpose(anchors)
        order = np.flatnonzero(known)[label.x[known].argsort()]
        filled = np.interp(label.x, label.x[order], baseline[order])[None]
        meet_anchors(filled, Grid.of(label.x, len(label.x)), x, y[None])
        baseline[known] = filled[0, known]
    return baseline


def remarked(label: Label, marks: Marks, settings: Settings | None) -> Floats:
    """A label's baseline under other `marks`. `settings` are those that it was made with, as far as is known.

    One that no fit repeats, as it was imported or made in a series, is never fitted again. It is changed only
    near the new marks.
    """
    if replace(marks, wrong=()) == replace(label.marks, wrong=()):
        return label.baseline
    if settings is not None:
        trace = label.trace()
        try:
            apart = np.abs(refit(trace, label.marks, settings).baseline - label.baseline)
        except AlphaBCError:
            return _bent(label, marks)
        if not (apart > REPEATED * np.ptp(label.y[np.isfinite(label.y)])).any():
            return refit(trace, marks, settings).baseline
    return _bent(label, marks)
