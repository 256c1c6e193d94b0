"""From a peak's outline to its row of the table. Peaks point up."""

from functools import lru_cache

import numpy as np

from alphabc.peaks import Peak
from alphabc.peaks.interval import Intervals, Side
from alphabc.peaks.limits import Outline
from alphabc.peaks.noise import LEAST_NOISE, Noise
from alphabc.peaks.smoothing import guide, reach
from alphabc.types import Floats


@lru_cache(256)
def _parabola(before: int, after: int) -> Floats:
    """What turns the readings round a point into the coefficients of their least-squares parabola."""
    return np.linalg.pinv(np.vander(np.arange(-before, after + 1.0), 3))


def fitted_top(y: Floats, smooth: Floats, top: int, width: float) -> tuple[float, float]:
    """The place and height of a parabola through the top of a peak."""
    highest = (smooth >= smooth[top] - 1e-9 * abs(smooth[top])).nonzero()[0]  # many, if it is clipped
    place, span = highest.item(len(highest) // 2), max(1, int(width / 4))
    before, after = min(span, place), min(span, len(y) - 1 - place)
    if before + after >= 2:
        a, b, c = (_parabola(before, after) @ y[place - before : place + after + 1]).tolist()
        if a < 0 and abs(b) < -2 * a * span:
            return place - b / (2 * a), c - b * b / (4 * a)
    return place, y[place]


def measure(x: Floats, y: Floats, outline: Outline, noise: Noise, intervals: Intervals) -> Peak:
    points, width = slice(outline.start, outline.end + 1), outline.summit.width
    x, line = x[points], outline.line()
    above = y[points] - line
    curve = guide(y, outline.start, outline.end, width / 16)
    smooth = curve - line
    # A line that slopes down to a vertical cut would put the top at that cut.
    seen = smooth if outline.free else curve
    top = int(seen.argmax())
    centre, height = fitted_top(above, seen, top, width)
    half = min(height, 1.5 * smooth[top]) / 2  # smoothing may have flattened a top of one or two points
    sides = [Side(curve, reach(curve, half)) for curve in (smooth[top::-1], smooth[top:])]
    halves = top - sides[0].half_width, top + sides[1].half_width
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
        area_uncertainty=intervals.of(outline, *sides) * float(x[-1] - x[0]) / max(len(x) - 1, 1),
        start_level=outline.start_level,
        end_level=outline.end_level,
    )
