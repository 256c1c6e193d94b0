"""The peaks of a file's corrected traces. The command, the page and its download all list them from here."""

from collections.abc import Sequence
from typing import NamedTuple

from alphabc.io.document import Document
from alphabc.io.write.arrangement import x_label_of
from alphabc.peaks import Peak  # stored pickles name it by this module's path too
from alphabc.peaks.areas import Ascending
from alphabc.peaks.cautions import opposed_caution, saturated_caution
from alphabc.peaks.editing import PeakEditor
from alphabc.peaks.edits import PeakEdits
from alphabc.peaks.finding import THRESHOLD, Findings, examine
from alphabc.peaks.table import FilePeaks
from alphabc.peaks.windows import window_cautions
from alphabc.results.areas import window_peaks
from alphabc.results.maps import map_of
from alphabc.results.transmittance import baseline_under, from_baseline, is_logarithm, noise_growth
from alphabc.types import SIGNS, Correction, Trace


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
        noise_growth=noise_growth(result),
    )


def _editor(
    trace: Trace, result: Correction, found: list[Peak], edits: PeakEdits, threshold: float
) -> PeakEditor:
    # A peak whose limits were set by hand keeps its line when a higher threshold no longer finds it.
    empty = [
        (start, end)
        for start, end in edits.limits
        if not any(start <= peak.position <= end for peak in found)
    ]
    if empty and threshold > THRESHOLD:
        smaller = _examined(trace, result, THRESHOLD, 0).peaks
        for start, end in empty:
            held = [peak for peak in smaller if start <= peak.position <= end and peak not in found]
            found = found + sorted(held, key=lambda peak: abs(peak.height))[-1:]
    band = None if result.uncertainty is None else result.uncertainty[None]
    whole = Ascending.of(from_baseline(result)[None], trace.x, band)
    return PeakEditor(whole, SIGNS[result.polarity], found, edits)


def peak_editor(
    trace: Trace, result: Correction, edits: PeakEdits, threshold: float = THRESHOLD
) -> PeakEditor:
    """What turns a change to one trace's table into new edits."""
    return _editor(trace, result, _examined(trace, result, threshold, 0).peaks, edits, threshold)


def _listed(
    trace: Trace, result: Correction, threshold: float, min_area: float, edits: PeakEdits | None
) -> Findings:
    if not edits:
        return _examined(trace, result, threshold, min_area)
    found, opposed = _examined(trace, result, threshold, 0)
    peaks = _editor(trace, result, found, edits, threshold).peaks()
    # What was drawn or removed by hand stays in sight, however small.
    return Findings([peak for peak in peaks if peak.edited or not peak.area_percent < min_area], opposed)


def list_peaks(
    traces: list[Trace],
    results: Sequence[Correction],
    threshold: float = THRESHOLD,
    min_area: float = 0.0,
    windows: Sequence[tuple[float, float]] = (),
    edits: Sequence[PeakEdits | None] = (),
) -> Listing:
    """Each trace's peaks with its `edits`, or its `windows` if there are any. `results` may be converted."""
    names = [trace.name for trace in traces]
    if len(windows):
        peaks, cautions = window_peaks(traces, results, windows), window_cautions(traces, windows)
    else:
        found = [
            _listed(trace, result, threshold, min_area, own)
            for trace, result, own in zip(traces, results, edits or [None] * len(traces), strict=True)
        ]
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
    names = [trace.name for trace in corrected.traces]
    flags, amounts = corrected.findings.get("needs_review"), corrected.findings.get("blank_amount")
    return FilePeaks(file, names, labels, peaks, coordinates, flags, amounts)
