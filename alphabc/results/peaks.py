"""The peaks of a file's corrected traces. The command, the page and its download all list them from here."""

from collections.abc import Sequence
from typing import NamedTuple

from alphabc.io.document import Document
from alphabc.io.write.arrangement import x_label_of
from alphabc.peaks import Peak  # stored pickles name it by this module's path too
from alphabc.peaks.finding import find_peaks
from alphabc.peaks.table import FilePeaks
from alphabc.peaks.windows import window_cautions
from alphabc.results.areas import window_peaks
from alphabc.results.maps import map_of
from alphabc.results.transmittance import Converted, from_baseline, is_logarithm
from alphabc.types import Correction, Trace


class Listing(NamedTuple):
    peaks: list[list[Peak]]  # for each trace
    cautions: list[str]  # what the user must be told of them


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


def list_peaks(
    traces: list[Trace],
    results: Sequence[Correction],
    threshold: float = 5.0,
    min_area: float = 0.0,
    windows: Sequence[tuple[float, float]] = (),
) -> Listing:
    """Each trace's peaks, or its `windows` if there are any. `results` may be converted."""
    if len(windows):
        return Listing(window_peaks(traces, results, windows), window_cautions(traces, windows))
    pairs = zip(traces, results, strict=True)
    return Listing([trace_peaks(trace, result, threshold, min_area) for trace, result in pairs], [])


def file_peaks(corrected: Document, peaks: Sequence[Sequence[Peak]], file: str = "") -> FilePeaks:
    """One file's part of a table. `corrected` has the labels of the quantity that was measured."""
    stage = map_of(corrected)
    coordinates = dict(zip(stage.names, stage.coordinates.T, strict=True)) if stage else {}
    labels = [(x_label_of(trace, corrected.layout), trace.y_label) for trace in corrected.traces]
    return FilePeaks(file, [trace.name for trace in corrected.traces], labels, peaks, coordinates)
