"""How far a peak's area may be off. Peaks point up, and lengths are in points.

The factors were set on runs like those of `bench areas`, and checked against vendors' tables.
"""

import math
from typing import NamedTuple

import numpy as np

from alphabc.peaks.areas import NINETY_PERCENT
from alphabc.peaks.feet import ERROR_SCALE
from alphabc.peaks.limits import Outline
from alphabc.peaks.noise import Noise
from alphabc.peaks.smoothing import reach
from alphabc.types import Floats

#: The doubt in a line other than the baseline, as a multiple of the area between the two; and how much more
#: among Lorentzians, whose wings pass for a pedestal.
LINE_DOUBT, LINE_DOUBT_IN_WINGS = 0.6, 3.0
#: That in a vertical cut, as a multiple of its height times the half width. Equal neighbours give each other as
#: much as they take, but a small one gets much of a large one's flank.
EVEN_CUT_DOUBT, UNEVEN_CUT_DOUBT = 0.12, 1.2
#: A tail under this share of the height may be the baseline's. This share of its area is in doubt.
FAINT_TAIL, TAIL_DOUBT = 0.02, 0.8
#: A wing loses its area beyond the limit, and nearly as much again to a baseline that meets it there.
WING_DOUBT = 1.7
#: How many half widths out a Gaussian and a Lorentzian are down to an eighth.
GAUSSIAN_EIGHTH, LORENTZIAN_EIGHTH = 3**0.5, 7**0.5


class Side(NamedTuple):
    curve: Floats  # smoothed and above the peak's line, from its top to its limit
    half_width: float


class Intervals:
    """For the peaks of one corrected trace `y`, whose baseline has the uncertainty `band`."""

    def __init__(self, y: Floats, noise: Noise, band: Floats | None) -> None:
        self._y, self._noise, self._band = y, noise, band
        top = int(y.argmax())
        # A small or crowded peak hides its wings, so it is taken to have at least those of the tallest.
        self._lorentzian = _lorentzian_share(
            [Side(side, reach(side, y[top] / 2)) for side in (y[top::-1], y[top:])]
        )

    def of(self, outline: Outline, left: Side, right: Side) -> float:
        """Half the width of a 90% interval around the area."""
        span, height = outline.end - outline.start, left.curve.item(0)
        lorentzian = max(self._lorentzian, _lorentzian_share([left, right]))
        under_line = span * abs(outline.start_level + outline.end_level) / 2
        wings = height * sum(side.half_width**2 / max(len(side.curve) - 1, 1) for side in (left, right))
        return math.hypot(
            self._from_noise(outline),
            self._from_baseline(outline),
            under_line * math.hypot(LINE_DOUBT, LINE_DOUBT_IN_WINGS * lorentzian),
            WING_DOUBT * lorentzian * wings,
            TAIL_DOUBT * (_faint_tail(left) + _faint_tail(right)),
            0.0 if outline.free else self._from_cuts(outline, left, right),
        )

    def _from_noise(self, outline: Outline) -> float:
        width, readings = outline.summit.width, self._noise.of_reading[outline.start : outline.end + 1]
        # The noise counts twice: in the peak, and in the level of its feet.
        variance = 2 * (readings @ readings) + self._noise.slow(width) ** 2 * (len(readings) - 1) * width
        return NINETY_PERCENT * math.sqrt(variance)

    def _from_baseline(self, outline: Outline) -> float:
        """A baseline errs the same way all across a peak, so its uncertainty adds up and does not average out.

        But it is known where the trace comes down to it, and strays only gradually from there.
        """
        if self._band is None:
            return 0.0
        first, last = outline.ground or (outline.start, outline.end)
        points, scale = np.arange(outline.start, outline.end + 1), ERROR_SCALE * len(self._y)
        strayed = np.minimum(points - first, scale) * np.minimum(last - points, scale)
        return float(self._band[outline.start : outline.end + 1] @ strayed) / scale**2

    def _from_cuts(self, outline: Outline, left: Side, right: Side) -> float:
        before = self._y[max(0, outline.start - 2 * len(left.curve)) : outline.start + 1]
        after = self._y[outline.end : outline.end + 2 * len(right.curve)]
        height, doubt = left.curve.item(0), 0.0
        for side, beyond in ((left, before), (right, after)):
            if min(cut := side.curve.item(-1), height) > 0:
                neighbour = max(beyond.item(beyond.argmax()), 0)
                unevenness = abs(neighbour - height) / (neighbour + height)
                doubt += cut * side.half_width * math.hypot(EVEN_CUT_DOUBT, UNEVEN_CUT_DOUBT * unevenness)
        return doubt


def _lorentzian_share(sides: list[Side]) -> float:
    """From 0 for a Gaussian to 1. A tail on one side is no wing."""
    eighth = min(reach(curve, curve.item(0) / 8) / max(half_width, 0.5) for curve, half_width in sides)
    return min(max((eighth - GAUSSIAN_EIGHTH) / (LORENTZIAN_EIGHTH - GAUSSIAN_EIGHTH), 0.0), 1.0)


def _faint_tail(side: Side) -> float:
    faint = FAINT_TAIL * side.curve.item(0)
    if side.curve.item(-1) >= faint:
        return 0.0
    return abs(float(side.curve[math.ceil(reach(side.curve, faint)) :].sum()))
