"""Correct the traces of a file, whose axes and declared kinds and polarities may differ."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphabc import prepare
from alphabc.io.document import same_axis
from alphabc.pipeline import Job, one_of
from alphabc.settings import Settings
from alphabc.types import Correction, Floats, Rows, Trace, TraceCorrection

#: A trace keeps a polarity of its own, against the rest of its file, only on evidence of this many logits.
#: A plain spectrum typically has 25 or so.
STRONG = 14.0


class Alike(NamedTuple):
    """What traces must share to be fitted together, and to be one series."""

    x: bytes
    polarity: str
    kind: str


References = dict[Alike, Rows]


class _Group(NamedTuple):
    numbers: list[int]
    alike: Alike
    job: Job
    y: Floats


def _groups(traces: list[Trace], settings: Settings) -> Iterator[_Group]:
    """What the settings leave to "auto" is taken from what each trace declares."""
    for members in same_axis(traces):
        x, by_declared = traces[members[0]].x, defaultdict(list)
        for number in members:
            polarity = traces[number].polarity if settings.polarity == "auto" else settings.polarity
            kind = traces[number].kind if settings.kind == "auto" else settings.kind
            by_declared[polarity, kind].append(number)
        for (polarity, kind), numbers in by_declared.items():
            y = np.array([traces[number].y for number in numbers])
            job = Job.of(y.shape, x, 1, replace(settings, polarity=polarity, kind=kind))
            yield _Group(numbers, Alike(x.tobytes(), polarity, kind), job, y)


def series_references(files: Iterable[list[Trace]], settings: Settings) -> References:
    """The mean trace of each distinct axis, over several files."""
    totals: dict[Alike, Floats] = {}
    for traces in files:
        for group in _groups(traces, settings):
            totals[group.alike] = totals.get(group.alike, 0) + group.job.totals(group.y)
    return {alike: Job.reference(total) for alike, total in totals.items()}


def _run(group: _Group, reference: Rows | None) -> dict[int, TraceCorrection]:
    fit = group.job.run(group.y, reference)
    return {number: one_of(fit, row) for row, number in enumerate(group.numbers)}


def _leans(group: _Group) -> Floats:
    job, each = group.job, max(1, 2**17 // group.job.grid.size)
    chunks = (slice(start, start + each) for start in range(0, len(group.y), each))
    leans = [
        job.method.lean(prepare.to_rows(group.y[part], job.grid, job.mask, None, part)) for part in chunks
    ]
    return np.concatenate(leans)


def _in_agreement(groups: list[_Group], results: dict[int, TraceCorrection]) -> dict[int, TraceCorrection]:
    """New results for the traces that point against the rest of their file on less than strong evidence."""
    found = [np.array([results[number].polarity for number in group.numbers]) for group in groups]
    if len({way for ways in found for way in ways}) < 2:
        return {}
    leans = [_leans(group).clip(-STRONG, STRONG) for group in groups]
    common, against = ("down", -STRONG) if np.concatenate(leans).sum() > 0 else ("up", STRONG)
    refitted: dict[int, TraceCorrection] = {}
    for group, ways, lean in zip(groups, found, leans, strict=True):
        if len(rows := np.flatnonzero((ways != common) & (lean != against))):
            numbers, job = [group.numbers[row] for row in rows], replace(group.job, polarity=common)
            refitted |= _run(_Group(numbers, group.alike, job, group.y[rows]), None)
    return refitted


def correct_traces(
    traces: list[Trace], settings: Settings, references: References | None = None
) -> list[TraceCorrection]:
    """One result for each trace. A series takes its operator from `references`, or else from these traces."""
    if settings.series and references is None:
        references = series_references([traces], settings)
    results, undeclared = dict[int, TraceCorrection](), []
    for group in _groups(traces, settings):
        results |= _run(group, references[group.alike] if references else None)
        if group.alike.polarity == "auto" and not references:
            undeclared.append(group)
    results |= _in_agreement(undeclared, results)
    return [results[number] for number in range(len(traces))]


def doubt(result: Correction) -> float | None:
    """The band's area over the corrected trace's: the larger, the more a trace is worth a look."""
    if result.uncertainty is None:
        return None
    signal = np.nansum(np.abs(result.corrected))
    return float(np.nansum(result.uncertainty) / signal) if signal else 0.0
