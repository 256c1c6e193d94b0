"""The table of peaks in a corrected trace."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphabc.errors import InputError, unknown
from alphabc.peaks import Peak
from alphabc.peaks.even import EvenTrace, Upright
from alphabc.peaks.interval import Intervals
from alphabc.peaks.layers import outline_peaks
from alphabc.peaks.measuring import measure
from alphabc.peaks.saturation import as_saturated, saturated_points
from alphabc.peaks.signs import opposed_peaks
from alphabc.peaks.steps import is_crest
from alphabc.types import SIGNS, Floats, Polarity

#: How many standard deviations of the noise a peak must stand, unless the user says otherwise.
THRESHOLD = 5.0


class Findings(NamedTuple):
    peaks: list[Peak]
    opposed: list[float]  # the positions of clear peaks that point the other way, and are not listed


def _turned(peak: Peak) -> Peak:
    # Subtracted from zero, so that a level of 0 is not written as -0.
    start, end = 0 - peak.start_level, 0 - peak.end_level
    return replace(peak, height=-peak.height, area=-peak.area, start_level=start, end_level=end)


def _one_way(trace: EvenTrace, sign: int, two_sided: bool, threshold: float, absorbance: bool) -> Findings:
    upright = Upright(trace, sign, two_sided, absorbance)
    y, under, noise, summits = upright.y, upright.baseline, upright.noise, upright.summits(threshold)
    opposed = [] if two_sided else trace.x[opposed_peaks(upright.whole, upright.raw, noise)].tolist()
    cut_off, peaks = np.zeros(len(y), bool), []
    cut_off[saturated_points(y, upright.raw, noise.white, upright.absorbance)] = True
    intervals = Intervals(y, noise, trace.band)
    for layer, outlines in outline_peaks(y, summits, noise, threshold, two_sided):
        for outline in outlines:
            if under is not None and is_crest(layer, under, outline.summit, noise):
                continue
            peak = measure(trace.x, layer, outline, noise, intervals)
            if min(peak.area, peak.height, peak.width) <= 0:
                continue
            if cut_off[outline.start : outline.end + 1].any():
                peak = as_saturated(peak)
                cut_off[outline.start : outline.end + 1] = False  # not what it stands on too
            peaks.append(peak if sign > 0 else _turned(peak))
    return Findings(peaks, opposed)


def check_polarity(polarity: str) -> None:
    if polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))


def check_search(threshold: float, min_area: float) -> None:
    if not threshold > 0:
        raise InputError("threshold must be positive")
    if not 0 <= min_area <= 100:
        raise InputError("the minimum area must be a percentage, from 0 to 100")


def examine(
    corrected: ArrayLike,
    x: ArrayLike | None,
    *,
    polarity: Polarity,
    threshold: float,
    min_area: float,
    uncertainty: ArrayLike | None,
    baseline: ArrayLike | None,
    absorbance: bool,
    noise_growth: Floats | None = None,
) -> Findings:
    """`find_peaks`, which leaves it to the caller to warn."""
    check_polarity(polarity)
    check_search(threshold, min_area)
    trace = EvenTrace.of(corrected, x, uncertainty, baseline, noise_growth)
    if not trace.y.any():
        return Findings([], [])
    if polarity == "auto":
        polarity = "down" if (trace.y * np.abs(trace.y)).sum() < 0 else "up"
    two_sided = polarity == "both"
    signs = (1, -1) if two_sided else (SIGNS[polarity],)
    sides = [_one_way(trace, sign, two_sided, threshold, absorbance) for sign in signs]
    peaks = with_percentages([peak for side in sides for peak in side.peaks])
    return Findings([peak for peak in peaks if peak.area_percent >= min_area], sides[0].opposed)


def with_percentages(peaks: list[Peak]) -> list[Peak]:
    """The peaks in ascending x, each with its share of their areas."""
    total = sum(abs(peak.area) for peak in peaks if not math.isnan(peak.area)) or 1.0
    shared = [replace(peak, area_percent=100 * abs(peak.area) / total) for peak in peaks]
    return sorted(shared, key=lambda peak: peak.position)
