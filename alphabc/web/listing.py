"""A file's peaks with the user's edits: the one source of the page's table and of its download."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from alphabc.batch.applying import Applied
from alphabc.peaks import Peak
from alphabc.results.peaks import list_peaks
from alphabc.web import schemas
from alphabc.web.correcting import numbered
from alphabc.web.limits import peaks_within


class Listed(NamedTuple):
    rows: list[list[Peak]]  # for each trace
    limits: list[list[schemas.Pair]]  # likewise, with those of the peaks under the least area
    cautions: list[str]
    removed: dict[int, list[Peak]]  # by the trace's number, the peaks that edits have left no row of


def edited_peaks(applied: Applied, limits: Mapping[int, schemas.Limits], fixed: Collection[int]) -> Listed:
    """The command's peaks, but on a trace that has `limits` those between them. Windows take the place of both.

    Every row counts as edited on the traces that are `fixed`: whose baselines follow marks of their own.
    """
    traces, results, recipe = applied.document.traces, applied.results, applied.recipe
    found, cautions = list_peaks(traces, results, recipe.threshold, 0, recipe.windows)
    rows, removed = found, {}
    if not recipe.windows:
        for number, ranges in limits.items():
            trace, before = numbered(traces, number), found[number]
            found[number] = peaks_within(trace, results[number], ranges, before)
            tops = {peak.position for peak in found[number]}
            removed[number] = [peak for peak in before if peak.position not in tops]
        # An area of NaN stays in sight.
        rows = [[peak for peak in peaks if not peak.area_percent < recipe.min_area] for peaks in found]
    for number in fixed:
        rows[number] = [replace(peak, edited=True) for peak in rows[number]]
    return Listed(rows, [[(peak.start, peak.end) for peak in peaks] for peaks in found], cautions, removed)
