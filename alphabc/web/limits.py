"""Peaks between limits that the user has moved. No area counts twice, and each peak stays on its own line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.peaks import Peak
from alphabc.peaks.areas import Ascending
from alphabc.peaks.finding import with_percentages
from alphabc.results.areas import window_peaks
from alphabc.results.transmittance import from_baseline
from alphabc.types import Correction, Floats, Trace

#: A range is a found peak, moved, if the two share one limit or this much of their joint length.
LEAST_SHARED = 0.5


def _line(peak: Peak, x: Floats) -> Floats:
    """The line that `peak` stands on. Drawn on past its limits, a sloping one stops at the baseline."""
    slope = (peak.end_level - peak.start_level) / (peak.end - peak.start)
    line = peak.start_level + slope * (x - peak.start)
    if peak.start_level * peak.end_level < 0:
        return line
    return np.where(line * (peak.start_level + peak.end_level) < 0, 0.0, line)


def _overlaps(peak: Peak, ranges: Floats) -> Floats:
    return np.minimum(ranges[:, 1], peak.end) - np.maximum(ranges[:, 0], peak.start)


def _origin(window: Peak, found: Sequence[Peak], ranges: Floats) -> Peak | None:
    """The found peak that `window` was made from; None if it is new."""
    if not found:
        return None
    overlaps = _overlaps(window, ranges)
    shares = overlaps / (ranges[:, 1] - ranges[:, 0] + window.end - window.start - overlaps)
    origin = found[int(shares.argmax())]
    is_moved = shares.max() >= LEAST_SHARED or origin.start == window.start or origin.end == window.end
    return origin if is_moved else None


def _moved(origin: Peak, window: Peak, trace: Trace, result: Correction) -> Peak:
    """`window` on the line that `origin` stood on, and with its uncertainty."""
    # A window's uncertainty is worked out in another way than a peak's, so only its change is taken.
    ((before,),) = window_peaks([trace], [result], [(origin.start, origin.end)])
    growth = window.area_uncertainty / before.area_uncertainty if before.area_uncertainty > 0 else 1.0
    start_level, end_level = _line(origin, np.array([window.start, window.end])).tolist()
    uncertainty = growth * origin.area_uncertainty
    return replace(window, start_level=start_level, end_level=end_level, area_uncertainty=uncertainty)


def _measured(peak: Peak, x: Floats, above: Floats, polarity: str) -> Peak:
    """`peak` measured from `above`: the heights over its line at each piece's two ends."""
    area = float(np.diff(x) @ above.mean(axis=1))
    # No trace may have fewer points, so a narrower peak is interpolated to measure its top.
    fine = np.union1d(x, np.linspace(x[0], x[-1], MIN_POINTS))
    y = np.interp(fine, x, np.append(above[:, 0], above[-1, 1]))
    alone: Correction = Correction(np.zeros(len(y)), y, None, polarity)
    ((top,),) = window_peaks([Trace(fine, y)], [alone], [(x[0], x[-1])])
    snr = peak.snr * abs(top.height / peak.height) if peak.height else 0.0
    return replace(peak, position=top.position, height=top.height, width=top.width, area=area, snr=snr)


def _with_top(peak: Peak, top: Peak, origin: Peak) -> Peak:
    """A found top was fitted, and so is better than the highest reading. No moved limit may shift it."""
    place = np.array(top.position)
    height = top.height + float(_line(top, place) - _line(origin, place))
    width = min(top.width, peak.end - peak.start)
    snr = top.snr * abs(height / top.height)
    return replace(peak, position=top.position, height=height, width=width, snr=snr)


def peaks_within(
    trace: Trace, result: Correction, limits: Sequence[tuple[float, float]], found: Sequence[Peak]
) -> list[Peak]:
    """The peaks between `limits`, in ascending x. One of `found` that no edit touches is kept as it is."""
    if not limits:
        return []
    (windows,) = window_peaks([trace], [result], limits)
    known = {(peak.start, peak.end): peak for peak in found}
    asked = {(peak.start, peak.end) for peak in windows}
    ranges = np.reshape([(peak.start, peak.end) for peak in found], (-1, 2))
    edits = np.reshape(list(known.keys() ^ asked), (-1, 2))
    unclaimed = [peak for peak in found if (peak.start, peak.end) not in asked]
    saturated = np.reshape([(peak.start, peak.end) for peak in unclaimed if peak.saturated], (-1, 2))

    # The trace as straight pieces, cut at every limit. Each peak takes what lies above its line and leaves
    # the line. The narrowest go first, so that a rider is skimmed off its parent.
    whole = Ascending.of(from_baseline(result)[None], trace.x, None)
    x = np.union1d(whole.x, [(peak.start, peak.end) for peak in windows])
    y = np.interp(x, whole.x, whole.y[0])
    left = np.column_stack([y[:-1], y[1:]])  # (pieces, 2)
    peaks = []
    for window in sorted(windows, key=lambda peak: peak.end - peak.start):
        kept = known.get((window.start, window.end))
        origin = None if kept else _origin(window, found, ranges)
        peak = kept or (_moved(origin, window, trace, result) if origin else window)
        first, last = np.searchsorted(x, [peak.start, peak.end])
        edges = x[first : last + 1]
        line = _line(origin or peak, np.column_stack([edges[:-1], edges[1:]]))
        above = left[first:last] - line
        left[first:last] = line
        if kept:
            narrower = edits[edits[:, 1] - edits[:, 0] < peak.end - peak.start]
            if (_overlaps(kept, narrower) > 0).any():
                peak = replace(kept, area=float(np.diff(edges) @ above.mean(axis=1)), edited=True)
        elif np.isfinite(window.area):
            peak = _measured(peak, edges, above, result.polarity)
            tops = [
                top
                for top in unclaimed
                if peak.start <= top.position <= peak.end and top.height * peak.height > 0
            ]
            if tops:
                top = max(tops, key=lambda top: abs(top.height))
                unclaimed.remove(top)
                peak = _with_top(peak, top, origin or window)
            if (_overlaps(peak, saturated) > 0).any():
                peak = replace(peak, saturated=True, area_uncertainty=np.nan)
        peaks.append(peak if kept else replace(peak, edited=True))
    return with_percentages(peaks)
