"""Peaks that stand on other things: sharp ones on a wide band, and riders on a large peak's tail.

Each is cut off along a straight line, and what lies under it is then measured without it.
Peaks point up, and lengths are in points.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alphabc.peaks.limits import Outline, outlines_of
from alphabc.peaks.noise import Noise
from alphabc.peaks.search import Summit, find_summits
from alphabc.peaks.smoothing import guide, smoothing_gain
from alphabc.types import Floats, Ints

#: A background is straight if it keeps within this share of the height of the peak that stands on it ...
STRAIGHT = 0.03
#: ... and is more than that peak's wings if it is this high beside it.
LEAST_BACKGROUND = 0.25
#: What peaks stand on is listed as a peak itself if it is this many times as wide as they.
HIDDEN_BAND = 6
#: A rider's top is at most this share of its parent's, and its area this share of the parent's.
RIDER_HEIGHT, RIDER_AREA = 0.5, 0.15
#: A peak is skimmed in any case if more than this share of what a drop would give it is its parent's tail.
MOST_TAIL = 0.4


class Layer(NamedTuple):
    y: Floats  # the trace, with the peaks of the layers above taken off
    outlines: list[Outline]


def _tangent(y: Floats, summit: Summit, first: int, last: int) -> Outline:
    """The line that touches the trace from below on both sides of the summit, between `first` and `last`."""
    z, top = guide(y, first, last, summit.width / 10), summit.place - first
    index, left, right = np.arange(len(z)), int(z[:top].argmin()), len(z) - 1
    for _ in range(4):
        right = top + 1 + int(((z[top + 1 :] - z[left]) / (index[top + 1 :] - left)).argmin())
        before, left = left, int(((z[right] - z[:top]) / (right - index[:top])).argmax())
        if left == before:
            break
    return Outline(summit, first + left, first + right, float(z[left]), float(z[right]))


def _guide_noise(noise: Noise, summit: Summit) -> float:
    return math.hypot(noise.local[summit.place] * smoothing_gain(summit.width / 10), noise.slow(summit.width))


def _skimmed(y: Floats, outline: Outline, parent: Summit, neighbour: int, noise: Noise) -> Outline | None:
    """The peak as a rider on the flank of `parent`, if it is one. `neighbour` is the next summit that way."""
    summit, top = outline.summit, outline.summit.place
    way = 1 if parent.place < top else -1  # away from the parent
    valley, far_limit = (outline.start, outline.end) if way > 0 else (outline.end, outline.start)
    if y[top] > RIDER_HEIGHT * y[parent.place] or not outline.start < top < outline.end:
        return None
    if y[valley] < (least := 3 * _guide_noise(noise, summit)):
        return None
    # Up the parent's flank, clear of the rider's own.
    clear = valley - way * min(abs(top - valley), abs(valley - neighbour) // 2)
    rider = _tangent(y, summit, min(clear, far_limit), max(clear, far_limit))
    skimmed, dropped = rider.area(y), outline.area(y)
    far_level, near_level = (
        (rider.end_level, rider.start_level) if way > 0 else (rider.start_level, rider.end_level)
    )
    if not (
        least < far_level < near_level
        and 0 < skimmed < min(dropped, RIDER_AREA * y[parent.place] * parent.width)
    ):
        return None
    # A straight line takes too little from a curved tail, and a drop too much. Choose whichever is nearer to
    # the drop's area less the parent's tail, which is judged both before and beyond the rider.
    reach_beyond = 2 * (rider.end - top if way > 0 else top - rider.start)
    z = guide(y, min(neighbour, far_limit), max(neighbour, far_limit), summit.width / 10)[::way]
    at_clear, at_valley = abs(clear - neighbour), abs(valley - neighbour)
    beyond = abs(top - neighbour) + reach_beyond
    tail = z[beyond:].sum() + z[beyond] * (beyond - at_valley) if beyond < len(z) else 0.0
    higher = max(2 * at_clear - at_valley, at_clear // 2)
    if z[0] / 2 > z[higher] > z[at_clear] > 0:  # nearer its top, a flank says nothing of the tail
        decay = np.log(z[higher] / z[at_clear]) / (at_clear - higher)
        tail = max(
            tail, z[at_clear] * np.exp(-decay * np.arange(at_valley - at_clear, len(z) - at_clear)).sum()
        )
    return rider if tail > min(dropped - np.sqrt(skimmed * dropped), MOST_TAIL * dropped) else None


def _perched(y: Floats, outlines: list[Outline], noise: Noise) -> dict[int, Outline]:
    """By their numbers, the peaks that stand on something else: a pedestal, or a larger peak's flank."""
    perched = {
        number: outline
        for number, outline in enumerate(outlines)
        if outline.free and min(outline.start_level, outline.end_level) > 0
    }
    for order in (range(len(outlines)), range(len(outlines) - 1, -1, -1)):
        parent = None
        for previous, number in pairwise(order):
            neighbour = outlines[previous].summit
            if parent is None or previous not in perched or y[neighbour.place] > y[parent.place]:
                parent = neighbour
            if number not in perched and (
                rider := _skimmed(y, outlines[number], parent, neighbour.place, noise)
            ):
                perched[number] = rider
    return perched


@lru_cache(256)
def _rungs(furthest: int) -> tuple[Ints, Ints, Ints]:
    """Limits to try, each 15% nearer, down to three points; half the length of a mean there; the means' places."""
    steps = np.arange(np.log(furthest / 2.9) / np.log(1.15))
    distance = np.unique(np.round(furthest / 1.15**steps).astype(int))
    half = (0.15 * distance).astype(int)
    # Three means on each side: at the limit, and at one and a half and nearly twice the distance.
    centres = np.array([distance, 3 * distance // 2, 2 * distance - half])
    return distance, half, np.concatenate([-centres, centres])  # (6, distances)


def _on_background(y: Floats, summit: Summit, room: int, noise: Noise) -> Outline | None:
    """The peak as a sharp one on something far wider, at any height or slope, if it is one.

    The trace must run along one straight line on both sides, out to twice the peak's limits and within `room`.
    """
    top, furthest = summit.place, min(room // 2, int(4 * summit.width) + 4)
    if furthest < 3 or min(y[top - furthest], y[top + furthest]) <= 0:
        return None
    distance, half, offsets = _rungs(furthest)
    sums = np.concatenate([[0], y[top - 2 * furthest : top + 2 * furthest + 1].cumsum()])
    middle = 2 * furthest + offsets
    means = (sums[middle + half + 1] - sums[middle - half]) / (2 * half + 1)
    level = means.sum(axis=0) / len(means)
    height = y[top] - level
    # A peak's own wings are straight too, far enough out, but then little lies under them.
    high = (means.min(axis=0) > LEAST_BACKGROUND * height) & (height > 6 * noise.local[top])
    if not high.any():
        return None
    slope = (means * offsets).sum(axis=0) / (offsets**2).sum(axis=0)
    misfit = np.abs(means - level - slope * offsets).max(axis=0)
    error = noise.local[top] / np.sqrt(2 * half + 1)
    straight = misfit < np.minimum(STRAIGHT * height + 2 * error, 3 * STRAIGHT * height)
    fits = np.flatnonzero(straight & high)
    if not len(fits):
        return None
    best = min(fits[0] + 1, fits[-1])  # a little wider than will just do
    half_span = int(distance[best])
    own = y[top - half_span : top + half_span + 1] - level[best]
    sharp = Summit(top, max(float(own.sum() / height[best]), 1.0))
    return Outline(sharp, top - half_span, top + half_span, float(means[0, best]), float(means[3, best]))


def _without(y: Floats, peaks: list[Outline]) -> Floats:
    under = y.copy()
    for peak in peaks:
        under[peak.start : peak.end + 1] = peak.line()
    return under


def _uncovered(
    under: Floats, known: list[Summit], perched: list[Outline], noise: Noise, threshold: float
) -> list[Summit]:
    """Wide bands that the sharp peaks on their tops hid, and that show once those are taken off."""
    if not any(peak.start_level > threshold * _guide_noise(noise, peak.summit) for peak in perched):
        return []
    # At each summit, the least width of a band that is more than what lies under that peak.
    least_width = np.zeros(len(under))
    least_width[[peak.summit.place for peak in perched]] = [
        HIDDEN_BAND * peak.summit.width for peak in perched
    ]
    least_width[[summit.place for summit in known]] = np.inf
    bands = []
    for summit in find_summits(under, noise, threshold):
        near = least_width[max(0, summit.place - int(summit.width)) : summit.place + int(summit.width) + 1]
        if 0 < near.max() < summit.width:
            bands.append(summit)
    return bands


def outline_peaks(
    y: Floats, summits: list[Summit], noise: Noise, threshold: float, two_sided: bool
) -> list[Layer]:
    """Sharp peaks on a wide background; then riders and peaks on pedestals; then all the others."""
    gaps = np.diff([0, *(summit.place for summit in summits), len(y) - 1])
    sharp, rest = [], []
    for summit, room in zip(summits, np.minimum(gaps[:-1], gaps[1:]).tolist(), strict=True):
        if outline := _on_background(y, summit, room, noise):
            sharp.append(outline)
        else:
            rest.append(summit)
    smooth = _without(y, sharp)
    rest = sorted(rest + _uncovered(smooth, rest, sharp, noise, threshold))
    outlines = outlines_of(smooth, rest, noise, two_sided)
    perched = _perched(smooth, outlines, noise)
    under = _without(smooth, list(perched.values()))
    if perched:
        rest = [summit for number, summit in enumerate(rest) if number not in perched]
        rest = sorted(rest + _uncovered(under, rest, list(perched.values()), noise, threshold))
        outlines = outlines_of(under, rest, noise, two_sided)
    return [Layer(y, sharp), Layer(smooth, list(perched.values())), Layer(under, outlines)]
