"""The settings of one trace, from those that all share and the exceptions that apply to it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from alphabc.batch.exceptions import ExceptionRule, merged
from alphabc.batch.recipe_format import Ranges, in_x_units
from alphabc.core.settings import Settings
from alphabc.errors import InputError
from alphabc.types import Bools, Floats, Trace

#: A stretch marked as baseline gets an anchor for each such share of the trace.
ANCHOR_SPACING = 0.02

#: Each anchor's height by its x; None where the trace gives the height.
Heights = dict[float, float | None]


def within(x: Floats, stretches: Ranges) -> Bools:
    flags = np.zeros(len(x), bool)
    for stretch in stretches:
        flags |= (x >= min(stretch)) & (x <= max(stretch))
    return flags


def _heights(anchors: Sequence[Any]) -> Heights:
    return dict(tuple(anchor) if np.ndim(anchor) else (anchor, None) for anchor in anchors)


def _along_stretches(trace: Trace, stretches: Ranges, mask: Ranges, anchors: Heights) -> Heights:
    """Local means of the trace along the stretches that are marked as baseline, but not beside `anchors`."""
    spacing = ANCHOR_SPACING * np.ptp(trace.x)
    marked = within(trace.x, stretches) & ~within(trace.x, mask) & np.isfinite(trace.y)
    found: Heights = {}
    for stretch in stretches:
        inside = marked & within(trace.x, (stretch,))
        if not inside.any():
            continue
        marked &= ~inside
        order = np.argsort(trace.x[inside])
        x, y = trace.x[inside][order], trace.y[inside][order]
        for part in np.array_split(np.arange(len(x)), min(len(x), max(1, round(np.ptp(x) / spacing)))):
            place = float(x[part].mean())
            if all(abs(place - other) > spacing / 2 for other in anchors):
                found[place] = float(y[part].mean())
    return found


def _in_one_form(trace: Trace, anchors: Heights) -> list[Any]:
    """The engine takes anchors all with heights, or all without."""
    if all(height is None for height in anchors.values()):
        return list(anchors)
    pairs = {}
    for x, height in anchors.items():
        if height is not None:
            pairs[x] = height
        elif np.isfinite(trace.y[nearest := np.abs(trace.x - x).argmin()]):
            pairs.setdefault(float(trace.x[nearest]), float(trace.y[nearest]))
    return list(pairs.items())


def _on_trace(rule: ExceptionRule, x: Floats) -> ExceptionRule:
    """The rule without the marks that lie outside x, as they may once a range of x is chosen."""
    low, high = x.min(), x.max()
    slack = 0.5 * (high - low) / max(len(x) - 1, 1)

    def overlapping(ranges: Ranges) -> Ranges:
        return tuple(each for each in ranges if max(each) >= low and min(each) <= high)

    return replace(
        rule,
        mask=overlapping(rule.mask),
        baseline=overlapping(rule.baseline),
        anchors=tuple(each for each in rule.anchors if low - slack <= np.ravel(each)[0] <= high + slack),
    )


def marks_outside(trace: Trace, rule: ExceptionRule) -> int:
    """How many of the rule's marks miss the trace, and so are not used."""
    if not rule.has_marks:
        return 0
    kept = _on_trace(rule, trace.x)
    return len(rule.mask + rule.baseline + rule.anchors) - len(kept.mask + kept.baseline + kept.anchors)


def marked_settings(trace: Trace, rules: Sequence[ExceptionRule], settings: Settings) -> Settings:
    """Masked ranges are left out of the fit, and baseline stretches and anchors are passed through.

    `rules` run from the general to the particular. An anchor gives way to a later rule's anchor or baseline
    stretch at its place.
    """
    whole = merged(rules)
    if whole is None or not whole.changes_baseline:
        return settings
    if not whole.has_marks:
        return whole.replacing(settings)
    whole, reach = _on_trace(whole, trace.x), ANCHOR_SPACING * np.ptp(trace.x) / 2
    mask = whole.mask
    if whole.shared_marks:
        mask += tuple(map(tuple, in_x_units(settings.mask, "mask").reshape(-1, 2).tolist()))
    anchors = _heights(in_x_units(settings.anchors, "anchors").tolist())
    for rule in rules:
        later = _heights(_on_trace(rule, trace.x).anchors)
        taken = rule.baseline + tuple((x - reach, x + reach) for x in later)
        kept = ~within(np.array(list(anchors)), taken) & rule.shared_marks
        anchors = {x: height for (x, height), keep in zip(anchors.items(), kept, strict=True) if keep} | later
    anchors = _along_stretches(trace, whole.baseline, mask, anchors) | anchors
    return replace(whole.replacing(settings), mask=mask, anchors=_in_one_form(trace, anchors))


def streamed_settings(settings: Settings, rules: Sequence[ExceptionRule]) -> Settings:
    """For an array that is streamed, with the exceptions that are for all of its traces."""
    whole = merged([rule for rule in rules if rule.trace is None])
    if whole is None:
        return settings
    shared = settings if whole.shared_marks else Settings()
    anchors = [*in_x_units(shared.anchors, "anchors").tolist(), *whole.anchors]
    if whole.baseline or len(set(map(np.ndim, anchors))) > 1:
        raise InputError(
            "is streamed, so an exception for all its traces cannot mark stretches as baseline, or mix anchors "
            "with and without heights"
        )
    mask = [*in_x_units(shared.mask, "mask").reshape(-1, 2).tolist(), *whole.mask]
    return replace(whole.replacing(settings), mask=mask, anchors=anchors)
