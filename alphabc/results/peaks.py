"""The peaks of a file's corrected traces. The command, the page and its download all list them from here."""

from collections.abc import Sequence
from typing import NamedTuple

from alphabc.io.document import Document
from alphabc.io.write.arrangement import x_label_of
from alphabc.peaks import Peak  # stored pickles name it by this module's path too
from alphabc.peaks.cautions import opposed_caution, saturated_caution
from alphabc.peaks.finding import Findings, examine
from alphabc.peaks.table import FilePeaks
from alphabc.peaks.windows import window_cautions
from alphabc.results.areas import window_peaks
from alphabc.results.maps import map_of
from alphabc.results.transmittance import baseline_under, from_baseline, is_logarithm
from alphabc.types import Correction, Trace


class Listing(NamedTuple):
    peaks: list[list[Peak]]  # for each trace
    cautions: list[str]  # what the user must be told of them


def _examined(trace: Trace, result: Correction, threshold: float, min_area: float) -> Findings:
    return examine(
        from_baseline(result),
        trace.x,
        polarity=result.polarity,
        threshold=threshold,
        min_area=min_area,
        uncertainty=result.uncertainty,
        baseline=baseline_under(result),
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
    names = [trace.name for trace in traces]
    if len(windows):
        peaks, cautions = window_peaks(traces, results, windows), window_cautions(traces, windows)
    else:
        found = [_examined(*pair, threshold, min_area) for pair in zip(traces, results, strict=True)]
        peaks, cautions = (
            [each.peaks for each in found],
            opposed_caution(names, [each.opposed for each in found]),
        )
    return Listing(peaks, [*cautions, *saturated_caution(names, peaks)])


def file_peaks(corrected: Document, peaks: Sequence[Sequence[Peak]], file: str = "") -> FilePeaks:
    """One file's part of a table. `corrected` has the labels of the quantity that was measured."""
    stage = map_of(corrected)
    coordinates = dict(zip(stage.names, stage.coordinates.T, strict=True)) if stage else {}
    labels = [(x_label_of(trace, corrected.layout), trace.y_label) for trace in corrected.traces]
    return FilePeaks(file, [trace.name for trace in corrected.traces], labels, peaks, coordinates)
