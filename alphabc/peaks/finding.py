"""The table of peaks in a corrected trace."""

import math
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core import prepare
from alphabc.core.numerics.noise import digit_step
from alphabc.errors import AlphaBCWarning, InputError, unknown
from alphabc.peaks import Peak
from alphabc.peaks.areas import checked_band, like_corrected
from alphabc.peaks.cautions import opposed_caution, saturated_caution
from alphabc.peaks.interval import Intervals
from alphabc.peaks.layers import outline_peaks
from alphabc.peaks.measuring import measure
from alphabc.peaks.noise import Noise
from alphabc.peaks.saturation import as_saturated, saturated_points
from alphabc.peaks.search import find_summits, join_dark_summits
from alphabc.peaks.signs import opposed_peaks, without_opposed
from alphabc.peaks.steps import is_crest
from alphabc.types import SIGNS, Bools, Floats, Polarity

#: How many standard deviations of the noise a peak must stand, unless the user says otherwise.
THRESHOLD = 5.0


class Findings(NamedTuple):
    peaks: list[Peak]
    opposed: list[float]  # the positions of clear peaks that point the other way, and are not listed


class _Even(NamedTuple):
    """One trace on an even, ascending grid."""

    x: Floats
    y: Floats
    measured: Bools | None  # False on the bridges over gaps
    band: Floats | None
    baseline: Floats | None
    step: float  # to which the readings were rounded, or 0
    noise_growth: Floats | None = None  # how many times the usual noise each point is known to have

    @classmethod
    def of(
        cls,
        corrected: ArrayLike,
        x: ArrayLike | None,
        uncertainty: ArrayLike | None,
        baseline: ArrayLike | None,
        noise_growth: Floats | None = None,
    ) -> "_Even":
        values = prepare.trace(corrected, "corrected")
        grid = prepare.grid_for(x, len(values))
        rows = prepare.to_rows(values[None], grid, None, None, slice(None))
        band, under = (
            checked_band(uncertainty, values.shape),
            like_corrected(baseline, "baseline", values.shape),
        )
        readings = (values if under is None else values + under[0])[
            grid.order
        ]  # resampling would hide their steps
        band, under, growth = (
            None
            if given is None
            else prepare.to_rows(given.astype(float), grid, None, None, slice(None)).y[0]
            for given in (band, under, None if noise_growth is None else noise_growth[None])
        )
        axis = np.interp(np.arange(grid.size), grid.locate(grid.distinct), grid.distinct)
        measured = None if rows.valid is None else rows.valid[0]
        return cls(
            axis, rows.y[0], measured, band, under, digit_step(readings[np.isfinite(readings)]), growth
        )


def _turned(peak: Peak) -> Peak:
    # Subtracted from zero, so that a level of 0 is not written as -0.
    start, end = 0 - peak.start_level, 0 - peak.end_level
    return replace(peak, height=-peak.height, area=-peak.area, start_level=start, end_level=end)


def _one_way(trace: _Even, sign: int, two_sided: bool, threshold: float, absorbance: bool) -> Findings:
    y, under = sign * trace.y, None if trace.baseline is None else sign * trace.baseline
    readings, noise = y if under is None else y + under, Noise(y, trace.measured, two_sided, trace.step)
    if trace.noise_growth is not None:
        noise.grow_by(trace.noise_growth)
    opposed = [] if two_sided else trace.x[opposed_peaks(y, readings, noise)].tolist()
    y = without_opposed(y, noise, two_sided)
    summits = find_summits(y, noise, threshold)
    if absorbance := absorbance and sign > 0:
        summits = join_dark_summits(y, summits, noise, threshold)
        noise.grow_with_absorbance(y)
    cut_off, peaks = saturated_points(y, readings, noise.white, absorbance), []
    intervals = Intervals(y, noise, trace.band)
    for layer, outlines in outline_peaks(y, summits, noise, threshold, two_sided):
        for outline in outlines:
            if under is not None and is_crest(layer, under, outline.summit, noise):
                continue
            peak = measure(trace.x, layer, outline, noise, intervals)
            if min(peak.area, peak.height, peak.width) <= 0:
                continue
            if len(cut_off) and cut_off.searchsorted(outline.start) < cut_off.searchsorted(
                outline.end, "right"
            ):
                peak = as_saturated(peak)
                cut_off = cut_off[
                    (cut_off < outline.start) | (cut_off > outline.end)
                ]  # not what it stands on too
            peaks.append(peak if sign > 0 else _turned(peak))
    return Findings(peaks, opposed)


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
    if polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))
    if not threshold > 0:
        raise InputError("threshold must be positive")
    if not 0 <= min_area <= 100:
        raise InputError("the minimum area must be a percentage, from 0 to 100")
    trace = _Even.of(corrected, x, uncertainty, baseline, noise_growth)
    if not trace.y.any():
        return Findings([], [])
    if polarity == "auto":
        polarity = "down" if (trace.y * np.abs(trace.y)).sum() < 0 else "up"
    two_sided = polarity == "both"
    signs = (1, -1) if two_sided else (SIGNS[polarity],)
    sides = [_one_way(trace, sign, two_sided, threshold, absorbance) for sign in signs]
    peaks = with_percentages([peak for side in sides for peak in side.peaks])
    return Findings([peak for peak in peaks if peak.area_percent >= min_area], sides[0].opposed)


def find_peaks(
    corrected: ArrayLike,
    x: ArrayLike | None = None,
    *,
    polarity: Polarity = "auto",
    threshold: float = 5.0,
    min_area: float = 0.0,
    uncertainty: ArrayLike | None = None,
    baseline: ArrayLike | None = None,
    absorbance: bool = False,
) -> list[Peak]:
    """Find and integrate the peaks of one corrected trace.

    Overlapping peaks are split at the valley, and a small one on a large one's tail is skimmed off it.

    Parameters
    ----------
    corrected : array_like, shape (points,)
        NaN marks gaps, which are bridged.
    x : array_like, shape (points,), optional
    polarity : {"auto", "up", "down", "both"}
        "auto" takes the side of the baseline on which the trace has more weight.
    threshold : float
        How many standard deviations of the noise a peak must stand, at the smoothing that suits it.
        It is raised on short traces, whose noise is poorly known: 4.5 times at 16 points.
    min_area : float
        Leave out peaks whose `area_percent` is less. The others' percentages do not change.
    uncertainty : array_like, shape (points,), optional
        The baseline's, `Correction.uncertainty`. Without it `area_uncertainty` leaves the baseline out.
    baseline : array_like, shape (points,), optional
        What was subtracted, `Correction.baseline`. Without it, what is left of a step of the baseline
        cannot be told from a peak, and peaks of the other sign that the baseline followed go unseen.
    absorbance : bool
        The trace is -log10 of a transmittance, so its noise grows tenfold with each unit. That noise then counts
        in `area_uncertainty`, and does not split the top of a strong band.

    Returns
    -------
    list of Peak
        In ascending x.

    Warns
    -----
    AlphaBCWarning
        If a top is saturated, or clear peaks point the other way and are left out.
    """
    peaks, opposed = examine(
        corrected,
        x,
        polarity=polarity,
        threshold=threshold,
        min_area=min_area,
        uncertainty=uncertainty,
        baseline=baseline,
        absorbance=absorbance,
    )
    for caution in (*saturated_caution([""], [peaks]), *opposed_caution([""], [opposed])):
        warnings.warn(caution, AlphaBCWarning, stacklevel=2)
    return peaks


def with_percentages(peaks: list[Peak]) -> list[Peak]:
    """The peaks in ascending x, each with its share of their areas."""
    total = sum(abs(peak.area) for peak in peaks if not math.isnan(peak.area)) or 1.0
    shared = [replace(peak, area_percent=100 * abs(peak.area) / total) for peak in peaks]
    return sorted(shared, key=lambda peak: peak.position)
