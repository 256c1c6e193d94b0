"""The series that the traces of some files make: one for each axis, kind and polarity."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from alphabc.core.diagnostics import Diagnostic
from alphabc.engine.job import Job
from alphabc.engine.series import axes
from alphabc.engine.series.fitting import Series
from alphabc.engine.series.sample import Sample
from alphabc.types import Floats


@dataclass(eq=False)
class _Collected:
    job: Job  # that of its first traces, whose axis it takes
    sample: Sample
    count: int


def _takes(first: Job, axis: Floats, job: Job) -> bool:
    """Whether the series that began with the job `first` takes the traces of another."""
    is_alike = (first.polarity, first.kind) == (job.polarity, job.kind)
    return is_alike and axes.nearly_same(axis, axes.axis_for(job.grid))


class References:
    """Learnt from each job with its rows, in one pass and in bounded memory. Its length is the number of series."""

    def __init__(self, parts: Iterable[tuple[Job, Floats]]) -> None:
        found: list[_Collected] = []
        for job, y in parts:
            if own := next((each for each in found if _takes(each.job, each.sample.axis, job)), None):
                own.sample += job.totals(y, own.sample.axis)
                own.count += len(y)
            else:
                found.append(_Collected(job, job.totals(y), len(y)))
        self._series = [(each.job, each.job.reference(each.sample)) for each in found]
        self._counts = [each.count for each in found]

    def __len__(self) -> int:
        return len(self._series)

    def number_for(self, job: Job) -> int:
        return [_takes(first, series.axis, job) for first, series in self._series].index(True)

    def series_for(self, job: Job) -> Series:
        return self._series[self.number_for(job)][1]

    def details(self) -> dict[str, Any]:
        """Of the diagnostic "series_separate"."""
        described = [
            {
                "traces": count,
                "x": [float(job.grid.distinct[0]), float(job.grid.distinct[-1])],
                "points": len(job.grid.x),
                "kind": job.kind,
                "polarity": job.polarity,
            }
            for (job, _), count in zip(self._series, self._counts, strict=True)
        ]
        return {"series": described}

    def warning(self) -> str | None:
        """If there are several."""
        return Diagnostic("series_separate", details=self.details()).message if len(self) > 1 else None
