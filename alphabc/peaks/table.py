"""The peaks of a file's traces, and the table that lists those of one file or of many."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from operator import attrgetter

import numpy as np

from alphabc.io.document import Document
from alphabc.io.write.writing import Lines
from alphabc.peaks.finding import Peak, find_peaks
from alphabc.results.maps import map_of
from alphabc.results.transmittance import Converted, from_baseline, is_logarithm
from alphabc.types import Correction, Floats, Trace

COLUMNS = tuple(field.name for field in fields(Peak))


def trace_peaks(
    trace: Trace, result: Correction, threshold: float = 5.0, min_area: float = 0.0
) -> list[Peak]:
    """`find_peaks` with the correction's polarity, band and baseline. Transmittance counts from 100%."""
    return find_peaks(
        from_baseline(result),
        trace.x,
        polarity=result.polarity,
        threshold=threshold,
        min_area=min_area,
        uncertainty=result.uncertainty,
        baseline=None if isinstance(result, Converted) else result.baseline,  # whose units differ
        absorbance=is_logarithm(result),
    )


@dataclass(frozen=True, eq=False)
class FilePeaks:
    """What the table needs of one file. It holds no traces, so that those of many files can be kept."""

    file: str
    names: Sequence[str]
    peaks: Sequence[Sequence[Peak]]
    coordinates: dict[str, Floats]  # of a map: each stage axis's value for each trace

    @classmethod
    def of(cls, document: Document, peaks: Sequence[Sequence[Peak]], file: str = "") -> "FilePeaks":
        stage = map_of(document)
        coordinates = dict(zip(stage.names, stage.coordinates.T, strict=True)) if stage else {}
        return cls(file, [trace.name for trace in document.traces], peaks, coordinates)


def peak_table(files: Sequence[FilePeaks], file_column: bool = False) -> Iterator[Lines]:
    """A line for each peak. Stage coordinates come last, so that every other column has a fixed place."""
    stage_axes = list(dict.fromkeys(name for file in files for name in file.coordinates))
    values_of = attrgetter(*COLUMNS)
    yield Lines([*(["file"] if file_column else []), "trace", *COLUMNS, *stage_axes])
    for file in files:
        for number, (name, peaks) in enumerate(zip(file.names, file.peaks, strict=True)):
            if not peaks:
                continue
            place = [
                file.coordinates[axis][number] if axis in file.coordinates else np.nan for axis in stage_axes
            ]
            values = np.array([[*values_of(peak), *place] for peak in peaks])
            yield Lines([file.file, name] if file_column else [name], values)
