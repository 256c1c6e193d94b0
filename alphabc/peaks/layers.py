"""Peaks that stand on other things: sharp ones on a wide band, and riders on a large peak's tail.

Each is cut off along a straight line, and what lies under it is then measured without it.
Peaks point up, and lengths are in points.
"""

import math
from bisect import bisect
from collections.abc import Collection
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
#: Nor is any peak lifted off one that is no more than this many times as wide, unless it is as low as a rider.
PEER_WIDTH = 3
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


class _Rungs(NamedTuple):
    """Limits to try. The background is judged by three means on each side of each."""

    distance: Ints  # (limits,)
    offsets: Ints  # (6, limits): the means' middles, from the top
    edges: Ints  # (2, 6, limits): their starts and stops
    lengths: Ints  # (limits,)


@lru_cache(256)
def _rungs(furthest: int) -> _Rungs:
    steps = np.arange(np.log(furthest / 2.9) / np.log(1.15))  # each 15% nearer, down to three points
    distance = np.unique(np.round(furthest / 1.15**steps).astype(int))
    half = (0.15 * distance).astype(int)
    centres = np.array([distance, 3 * distance // 2, 2 * distance - half])
    offsets = np.concatenate([-centres, centres])
    return _Rungs(distance, offsets, np.array([offsets - half, offsets + half + 1]), 2 * half + 1)


def _on_background(y: Floats, sums: Floats, summit: Summit, room: int, noise: Noise) -> Outline | None:
    """The peak as a sharp one on something far wider, at any height or slope, if it is one.

    The trace must run along one straight line on both sides, out to twice the peak's limits and within `room`.
    `sums` are its running sums, from 0.
    """
    top, furthest = summit.place, min(room // 2, int(4 * summit.width) + 4)
    if furthest < 3 or min(y[top - furthest], y[top + furthest]) <= 0:
        return None
    distance, offsets, edges, lengths = _rungs(furthest)
    before, through = sums[top + edges]
    means = (through - before) / lengths
    level = means.sum(axis=0) / len(means)
    height, white = y[top] - level, noise.local[top]
    slope = (means * offsets).sum(axis=0) / (offsets**2).sum(axis=0)
    misfit = np.abs(means - level - slope * offsets).max(axis=0)
    # A peak's own wings are straight too, far enough out, but then little lies under them.
    fits = (means.min(axis=0) > LEAST_BACKGROUND * height) & (misfit < 3 * STRAIGHT * height)
    if not fits.any():
        return None
    fits = (
        fits & (misfit < STRAIGHT * height + 2 * white / np.sqrt(lengths)) & (height > 6 * white)
    ).nonzero()[0]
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


def _layers(
    y: Floats, summits: list[Summit], held: set[int], noise: Noise, threshold: float, two_sided: bool
) -> list[Layer]:
    """The summits at the places `held` stay in the lowest layer."""
    gaps = np.diff([0, *(summit.place for summit in summits), len(y) - 1]).tolist()
    sharp, rest, sums = [], [], np.concatenate([[0], y.cumsum()])
    for summit, room in zip(summits, map(min, pairwise(gaps)), strict=True):
        if summit.place not in held and (outline := _on_background(y, sums, summit, room, noise)):
            sharp.append(outline)
        else:
            rest.append(summit)
    smooth = _without(y, sharp)
    rest = sorted(rest + _uncovered(smooth, rest, sharp, noise, threshold))
    outlines = outlines_of(smooth, rest, noise, two_sided)
    found = _perched(smooth, outlines, noise)
    perched = {number: one for number, one in found.items() if one.summit.place not in held}
    lifted = list(perched.values())
    under = _without(smooth, lifted)
    # What ran into them now has more room.
    is_freed = any(not one.free for number in perched for one in outlines[max(number - 1, 0) : number + 2])
    outlines = [one for number, one in enumerate(outlines) if number not in perched]
    rest = [one.summit for one in outlines]
    if (uncovered := _uncovered(under, rest, lifted, noise, threshold)) or is_freed:
        outlines = outlines_of(under, sorted(rest + uncovered), noise, two_sided)
    return [Layer(y, sharp), Layer(smooth, lifted), Layer(under, outlines)]


def _lifted_off_peers(y: Floats, layers: list[Layer]) -> set[int]:
    """The places of peaks that were lifted off one much like themselves, which got the ground under both."""
    lowest = layers[-1].outlines
    ends, places = [outline.end for outline in lowest], set()
    for lifted in (outline.summit for layer in layers[:-1] for outline in layer.outlines):
        number = bisect(ends, lifted.place)
        if number < len(lowest) and lowest[number].start < lifted.place:
            bearer = lowest[number].summit
            if y[lifted.place] > RIDER_HEIGHT * y[bearer.place] and bearer.width < PEER_WIDTH * lifted.width:
                places.add(lifted.place)
    return places


def outline_peaks(
    y: Floats,
    summits: list[Summit],
    noise: Noise,
    threshold: float,
    two_sided: bool,
    held: Collection[int] = (),
) -> list[Layer]:
    """Sharp peaks on a wide background; then riders and peaks on pedestals; then all the others.

    The summits at the places `held` are among those others in any case.
    """
    layers = _layers(y, summits, set(held), noise, threshold, two_sided)
    if peers := _lifted_off_peers(y, layers):
        return _layers(y, summits, {*held, *peers}, noise, threshold, two_sided)
    return layers
