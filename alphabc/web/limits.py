"""Peaks between limits that the user has moved. No area counts twice, and each peak stays on its own line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alphabc.grid import MIN_POINTS
from alphabc.peaks.areas import Ascending
from alphabc.peaks.finding import Peak, with_percentages
from alphabc.peaks.windows import window_peaks
from alphabc.results.transmittance import from_baseline
from alphabc.types import Correction, Floats, Trace

#: A range is a found peak, moved, if the two share one limit or this much of their joint length.
LEAST_SHARED = 0.5


def _line(peak: Peak, x: Floats) -> Floats:
    slope = (peak.end_level - peak.start_level) / (peak.end - peak.start)
    return peak.start_level + slope * (x - peak.start)


def _overlaps(peak: Peak, ranges: Floats) -> Floats:
    return np.minimum(ranges[:, 1], peak.end) - np.maximum(ranges[:, 0], peak.start)


def _on_its_line(peak: Peak, found: Sequence[Peak], ranges: Floats) -> Peak:
    """With the levels of the found peak that it was made from. A new peak stands on the baseline."""
    if not found:
        return peak
    overlaps = _overlaps(peak, ranges)
    shares = overlaps / (ranges[:, 1] - ranges[:, 0] + peak.end - peak.start - overlaps)
    origin = found[int(shares.argmax())]
    if shares.max() < LEAST_SHARED and origin.start != peak.start and origin.end != peak.end:
        return peak
    levels = _line(origin, np.array([peak.start, peak.end]))
    if origin.start_level * origin.end_level >= 0:  # a sloping line, drawn on, must stop at the baseline
        levels[levels * (origin.start_level + origin.end_level) < 0] = 0
    return replace(peak, start_level=float(levels[0]), end_level=float(levels[1]))


def _above(window: Peak, x: Floats, above: Floats, polarity: str) -> Peak:
    """`window`, which was measured from the baseline, measured from `above`: the heights at each piece's two ends."""
    area = float(np.diff(x) @ above.mean(axis=1))
    # No trace may have fewer points, so a narrower peak is interpolated to measure its top.
    fine = np.union1d(x, np.linspace(x[0], x[-1], MIN_POINTS))
    y = np.interp(fine, x, np.append(above[:, 0], above[-1, 1]))
    alone: Correction = Correction(np.zeros(len(y)), y, None, polarity)
    ((top,),) = window_peaks([Trace(fine, y)], [alone], [(x[0], x[-1])])
    snr = window.snr * abs(top.height / window.height) if window.height else 0.0
    return replace(window, position=top.position, height=top.height, width=top.width, area=area, snr=snr)


def peaks_within(
    trace: Trace, result: Correction, limits: Sequence[tuple[float, float]], found: Sequence[Peak]
) -> list[Peak]:
    """The peaks between `limits`, in ascending x. One of `found` that no edit touches is kept as it is."""
    if not limits:
        return []
    (windows,) = window_peaks([trace], [result], limits)
    known = {(peak.start, peak.end): peak for peak in found}
    ranges = np.reshape([(peak.start, peak.end) for peak in found], (-1, 2))
    edits = np.reshape(list(known.keys() ^ {(peak.start, peak.end) for peak in windows}), (-1, 2))

    # The trace as straight pieces, cut at every limit. Each peak takes what lies above its line and leaves
    # the line. The narrowest go first, so that a rider is skimmed off its parent.
    whole = Ascending.of(from_baseline(result)[None], trace.x, None)
    x = np.union1d(whole.x, [(peak.start, peak.end) for peak in windows])
    y = np.interp(x, whole.x, whole.y[0])
    left = np.column_stack([y[:-1], y[1:]])  # (pieces, 2)
    peaks = []
    for window in sorted(windows, key=lambda peak: peak.end - peak.start):
        kept = known.get((window.start, window.end))
        peak = kept or _on_its_line(window, found, ranges)
        first, last = np.searchsorted(x, [peak.start, peak.end])
        line = _line(peak, np.column_stack([x[first:last], x[first + 1 : last + 1]]))
        narrower = edits[edits[:, 1] - edits[:, 0] < peak.end - peak.start]
        if np.isfinite(window.area) and (kept is None or (_overlaps(peak, narrower) > 0).any()):
            standing = replace(window, start_level=peak.start_level, end_level=peak.end_level)
            peak = _above(standing, x[first : last + 1], left[first:last] - line, result.polarity)
        left[first:last] = line
        peaks.append(peak)
    return with_percentages(peaks)
