"""The table of peaks in a corrected trace."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from alphabc import prepare
from alphabc.errors import InputError, unknown
from alphabc.peaks import Peak
from alphabc.peaks.areas import NINETY_PERCENT, checked_band, like_corrected
from alphabc.peaks.layers import outline_peaks
from alphabc.peaks.limits import Outline
from alphabc.peaks.noise import LEAST_NOISE, Noise
from alphabc.peaks.search import find_summits, join_dark_summits
from alphabc.peaks.smoothing import guide, reach
from alphabc.peaks.steps import is_crest
from alphabc.types import SIGNS, Floats, Polarity

#: A baseline takes this share of the trace to stray by its band. Between feet that are closer it strays less,
#: as any smooth curve does from its chord: with the square of their distance.
BASELINE_BEND = 0.2
#: The doubt in a line other than the baseline, as a multiple of the area between the two, and that in a vertical
#: cut, as a multiple of its height times the peak's width. Both were set on runs like those of `bench areas`.
LINE_DOUBT, OVERLAP_DOUBT = 1.5, 0.8


@lru_cache(256)
def _parabola(before: int, after: int) -> Floats:
    """What turns the readings round a point into the coefficients of their least-squares parabola."""
    return np.linalg.pinv(np.vander(np.arange(-before, after + 1.0), 3))


def _top(y: Floats, smooth: Floats, width: float) -> tuple[float, float]:
    """The place and height of a parabola through the top of a peak."""
    highest = (smooth >= (1 - 1e-9) * smooth.max() + 1e-9 * smooth.min()).nonzero()[0]  # many, if clipped
    place, span = int(highest[len(highest) // 2]), max(1, int(width / 4))
    before, after = min(span, place), min(span, len(y) - 1 - place)
    if before + after >= 2:
        a, b, c = (_parabola(before, after) @ y[place - before : place + after + 1]).tolist()
        if a < 0 and abs(b) < -2 * a * span:
            return place - b / (2 * a), c - b * b / (4 * a)
    return place, y[place]


def _uncertainty(outline: Outline, smooth: Floats, noise: Noise, band: Floats | None) -> float:
    """Half the width of a 90% interval around the area, with x in points. `smooth` is the peak above its line."""
    points, width = slice(outline.start, outline.end + 1), outline.summit.width
    span = outline.end - outline.start
    # The noise counts twice: in the peak, and in the level of its feet.
    from_noise = math.sqrt(2 * (noise.of_reading[points] ** 2).sum() + noise.slow(width) ** 2 * span * width)
    # A baseline errs the same way all across a peak, so its band adds up and does not average out.
    from_baseline = 0.0 if band is None else float(band[points].sum())
    from_line = LINE_DOUBT * span * abs(outline.start_level + outline.end_level) / 2
    from_overlap = 0.0
    if outline.free:
        from_baseline *= min(1, span / (BASELINE_BEND * len(noise.local))) ** 2
    else:
        from_overlap = OVERLAP_DOUBT * width * (abs(smooth[0]) + abs(smooth[-1]))
    return math.hypot(NINETY_PERCENT * from_noise, from_baseline, from_line, from_overlap)


def _measure(x: Floats, y: Floats, outline: Outline, noise: Noise, band: Floats | None) -> Peak:
    """An upward peak."""
    points, width = slice(outline.start, outline.end + 1), outline.summit.width
    x, line = x[points], outline.line()
    above = y[points] - line
    smooth = guide(y, outline.start, outline.end, width / 16) - line
    centre, height = _top(above, smooth, width)
    top = int(smooth.argmax())
    half = min(height, 1.5 * smooth[top]) / 2  # smoothing may have flattened a top of one or two points
    halves = top - reach(smooth[top::-1], half), top + reach(smooth[top:], half)
    position, left, right = np.interp([centre, *halves], np.arange(len(x)), x).tolist()
    return Peak(
        position=position,
        height=float(height),
        width=right - left,
        start=float(x[0]),
        end=float(x[-1]),
        area=float((above[1:] + above[:-1]) @ (x[1:] - x[:-1])) / 2,
        area_percent=0.0,
        snr=float(height) / max(noise.white, LEAST_NOISE * noise.tallest),
        area_uncertainty=_uncertainty(outline, smooth, noise, band)
        * float(x[-1] - x[0])
        / max(len(x) - 1, 1),
        start_level=outline.start_level,
        end_level=outline.end_level,
    )


def _turned(peak: Peak) -> Peak:
    # Subtracted from zero, so that a level of 0 is not written as -0.
    levels = {"start_level": 0 - peak.start_level, "end_level": 0 - peak.end_level}
    return replace(peak, height=-peak.height, area=-peak.area, **levels)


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
        The baseline's band, `Correction.uncertainty`. Without it `area_uncertainty` leaves the baseline out.
    baseline : array_like, shape (points,), optional
        What was subtracted, `Correction.baseline`. Without it, what is left of a step of the baseline
        cannot be told from a peak.
    absorbance : bool
        The trace is -log10 of a transmittance, so its noise grows tenfold with each unit. That noise then counts
        in `area_uncertainty`, and does not split the top of a strong band.

    Returns
    -------
    list of Peak
        In ascending x.
    """
    values = prepare.trace(corrected, "corrected")
    if polarity not in ("auto", *SIGNS):
        raise InputError(unknown("polarity", polarity, ("auto", *SIGNS)))
    if not threshold > 0:
        raise InputError("threshold must be positive")
    if not 0 <= min_area <= 100:
        raise InputError("the minimum area must be a percentage, from 0 to 100")
    grid = prepare.grid_for(x, len(values))
    rows = prepare.to_rows(values[None], grid, None, None, slice(None))
    y, measured = rows.y[0], None if rows.valid is None else rows.valid[0]
    band, subtracted = (
        None if given is None else prepare.to_rows(given.astype(float), grid, None, None, slice(None)).y[0]
        for given in (
            checked_band(uncertainty, values.shape),
            like_corrected(baseline, "baseline", values.shape),
        )
    )
    if not y.any():
        return []
    axis = np.interp(np.arange(grid.size), grid.locate(grid.distinct), grid.distinct)
    if polarity == "auto":
        polarity = "down" if (y * np.abs(y)).sum() < 0 else "up"
    two_sided = polarity == "both"
    peaks: list[Peak] = []
    for sign in (1, -1) if two_sided else (SIGNS[polarity],):
        noise = Noise(sign * y, measured, two_sided)
        under = None if subtracted is None else sign * subtracted
        summits = find_summits(sign * y, noise, threshold)
        if absorbance and sign > 0:
            summits = join_dark_summits(y, summits, noise, threshold)
            noise.grow_with_absorbance(y)
        for layer, outlines in outline_peaks(sign * y, summits, noise, threshold, two_sided):
            for outline in outlines:
                if under is not None and is_crest(layer, under, outline.summit, noise):
                    continue
                peak = _measure(axis, layer, outline, noise, band)
                if min(peak.area, peak.height, peak.width) > 0:
                    peaks.append(peak if sign > 0 else _turned(peak))
    return [peak for peak in with_percentages(peaks) if peak.area_percent >= min_area]


def with_percentages(peaks: list[Peak]) -> list[Peak]:
    """The peaks in ascending x, each with its share of their areas."""
    total = float(np.nansum(np.abs([peak.area for peak in peaks]))) or 1.0
    shared = [replace(peak, area_percent=100 * abs(peak.area) / total) for peak in peaks]
    return sorted(shared, key=lambda peak: peak.position)
