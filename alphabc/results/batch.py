"""Correct the traces of a file, whose axes and declared polarities may differ."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple, fields, replace
from typing import Any

import numpy as np

from alphabc.io.document import same_axis
from alphabc.io.write.writing import Lines
from alphabc.pipeline import Job
from alphabc.settings import Settings
from alphabc.types import Correction, Floats, Rows, Trace

References = dict[tuple[bytes, str], Rows]


def _groups(
    traces: list[Trace], settings: Settings
) -> Iterator[tuple[list[int], tuple[bytes, str], Job, Floats]]:
    asked = settings.polarity
    for members in same_axis(traces):
        x, by_polarity = traces[members[0]].x, dict[str, list[int]]()
        for number in members:
            by_polarity.setdefault(traces[number].polarity if asked == "auto" else asked, []).append(number)
        for polarity, numbers in by_polarity.items():
            y = np.array([traces[number].y for number in numbers])
            yield (
                numbers,
                (x.tobytes(), polarity),
                Job.of(y.shape, x, 1, replace(settings, polarity=polarity)),
                y,
            )


def series_references(files: Iterable[list[Trace]], settings: Settings) -> References:
    """The mean trace of each distinct axis, over several files."""
    totals: dict[tuple[bytes, str], Any] = {}
    for traces in files:
        for _, key, job, y in _groups(traces, settings):
            totals[key] = totals.get(key, 0) + job.totals(y)
    return {key: Job.reference(total) for key, total in totals.items()}


def correct_traces(
    traces: list[Trace], settings: Settings, references: References | None = None
) -> list[Correction]:
    """One result for each trace. A series takes its operator from `references`, or else from these traces."""
    if settings.series and references is None:
        references = series_references([traces], settings)
    results = {}
    for numbers, key, job, y in _groups(traces, settings):
        fit = job.run(y, references[key] if references else None)
        for row, number in enumerate(numbers):
            band = None if fit.uncertainty is None else fit.uncertainty[row]
            results[number] = Correction(fit.baseline[row], fit.corrected[row], band, str(fit.polarity[row]))
    return [results[number] for number in range(len(traces))]


def doubt(result: Correction) -> float | None:
    """The band's area over the corrected trace's: the larger, the more a trace is worth a look."""
    if result.uncertainty is None:
        return None
    signal = np.nansum(np.abs(result.corrected))
    return float(np.nansum(result.uncertainty) / signal) if signal else 0.0


def peak_table(traces: list[Trace], peaks: list[list[Any]]) -> Iterator[Lines]:
    from alphabc.results.peaks import Peak

    yield Lines(["trace", *(field.name for field in fields(Peak))])
    for trace, found in zip(traces, peaks, strict=True):
        if found:
            yield Lines([trace.name], np.array([astuple(peak) for peak in found]))
