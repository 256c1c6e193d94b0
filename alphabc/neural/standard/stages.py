"""What is taken out of traces before the networks see them, and put back into their baselines afterwards.

A stage is given a task and the `rest` of the model, and returns the fit. Most traces pass through unchanged.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import bridge
from alphabc.neural.architectures import Architecture
from alphabc.neural.standard import padding, parts, steps
from alphabc.neural.standard.zero_filling import zero_filled
from alphabc.types import Anchors, Bools, Fit, Floats, Ints, Rows


class Task(NamedTuple):
    """Rows to fit. In a series, every choice is made on the `reference` and applied to all rows alike."""

    rows: Rows
    reference: Rows | None
    polarity: str
    architecture: Architecture

    @property
    def guide(self) -> Rows:
        """The rows on which choices are made."""
        return self.reference or self.rows

    def changed(self, change: Callable[[Rows], Rows]) -> "Task":
        return self._replace(rows=change(self.rows), reference=self.reference and change(self.reference))


Rest = Callable[[Task], Fit]


def zero_filling(rest: Rest, task: Task) -> Fit:
    """A spectrum that holds only lines, with zeros between them, has the baseline 0."""
    fit = rest(task)
    if not task.architecture.detects_zero_filling or task.polarity == "down":
        return fit
    filled = zero_filled(task.guide.y)
    if filled.any():
        filled = filled & (task.rows.y.min(axis=1) == 0)
        if task.rows.anchors is not None:
            filled &= np.isnan(task.rows.anchors.values).all(axis=1)
        assert fit.uncertainty is not None
        fit.baseline[filled] = fit.uncertainty[filled] = 0
        if task.polarity == "auto":
            fit.signs[filled] = 1
    return fit


def rows_by_span(rows: Rows, architecture: Architecture) -> dict[tuple[int, int], Ints]:
    """The rows that share each measured stretch."""
    (count, points), spans = rows.y.shape, padding.measured_spans(rows, architecture.allows_for_rounding)
    if not spans:
        return {(0, points): np.arange(count)}
    groups = defaultdict(list)
    for row in range(count):
        groups[spans.get(row, (0, points))].append(row)
    return {span: np.array(which) for span, which in groups.items()}


def padded_ends(rest: Rest, task: Task) -> Fit:
    """Padding is its own baseline."""
    rows, reference, groups = task.rows, task.reference, rows_by_span(task.guide, task.architecture)
    if list(groups) == [(0, rows.y.shape[1])]:
        return rest(task)
    whole = Fit(rows.y.copy(), np.empty(len(rows.y), np.int8), np.zeros(rows.y.shape))
    for (start, end), which in groups.items():
        which = which if reference is None else np.arange(len(rows.y))
        measured = task._replace(
            rows=parts.between(parts.some(rows, which), start, end),
            reference=reference and parts.between(reference, start, end),
        )
        parts.place(whole, rest(measured), which, slice(start, end))
    return whole


def _with_gaps(rows: Rows, gaps: Bools) -> Rows:
    valid = ~np.broadcast_to(gaps, rows.y.shape) if rows.valid is None else rows.valid & ~gaps
    y = rows.y.copy()
    bridge(y, valid)
    return Rows(y, valid, rows.anchors)


def dropouts(rest: Rest, task: Task) -> Fit:
    """A run of zeros between two detectors is fitted as a gap, and is its own baseline."""
    gaps = padding.dropouts(task.guide.y, task.architecture.allows_for_rounding)
    if gaps is None:
        return rest(task)
    fit = rest(task.changed(lambda rows: _with_gaps(rows, gaps)))
    np.copyto(fit.baseline, task.rows.y, where=gaps)
    return fit


def _lowered(rows: Rows, by: Floats) -> Rows:
    anchors = rows.anchors and Anchors(
        rows.anchors.at, rows.anchors.values - by[:, rows.anchors.at.round().astype(int)]
    )
    return Rows(rows.y - by, rows.valid, anchors)


def detector_steps(rest: Rest, task: Task) -> Fit:
    """Jumps where two detectors meet belong to the baseline."""
    rows, reference = task.rows, task.reference
    if not (found := steps.find_steps(task.guide.y)):
        return rest(task)
    if reference is None:
        stairs = np.zeros(rows.y.shape)
        for row, own in found.items():
            stairs[row] = steps.staircase(rows.y[row : row + 1], own)
    else:
        stairs = steps.staircase(rows.y, found[0])
        reference = _lowered(reference, steps.staircase(reference.y, found[0]))
    fit = rest(task._replace(rows=_lowered(rows, stairs), reference=reference))
    return fit._replace(baseline=fit.baseline + stairs)
