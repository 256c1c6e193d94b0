"""Where each flank of a peak ends, and at what level. Peaks point up, and lengths are in points."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alphabc.peaks.noise import Noise
from alphabc.peaks.search import Summit
from alphabc.peaks.smoothing import guide, reach, smoothing_gain
from alphabc.types import Floats, Ints

#: A tail that has fallen to this share of the height has ended, however little noise there is.
TAIL_END = 1e-4
#: Tails are followed for at most this many half widths, which hold 98% of a Lorentzian.
LONGEST_TAIL = 40
#: A flank has settled once it falls, over the last third of its way, by less than this share of the level
#: that it is at. Lorentzians' wings fall by a fifth or more, even where two meet.
SETTLED = 1 / 8
#: ... and by less than this share of its whole fall, as a Gaussian does from three sigmas on.
SETTLED_OF_HEIGHT = 0.1
#: A flank that is down on the baseline has ended if it falls by less than this share of the height.
#: If not, the baseline is too high there, and the flank is followed below it.
FLANK_END = 0.02
#: A level further from the baseline than this share of the tallest peak is signal, not the baseline's error.
HIGHEST_PEDESTAL = 0.02
#: A pedestal keeps this share of its level out to twice the distance. A Lorentzian's wing keeps 0.43.
PEDESTAL_KEEPS = 0.75
#: A high one needs a gap of this many times its distance before the next peak, or it is only their valley.
PEDESTAL_ROOM = 1.5
#: A baseline errs over this share of the trace and more. A flank that is as far from its top, and has faded,
#: cannot be told from that error, and would be followed to the end of the run.
ERROR_SCALE = 0.1
#: It has faded if it is under this share of the height, and this share of what a Lorentzian's wing would be,
#: and yet keeps as much of its level as a wing does.
FADED, FADED_OF_LORENTZIAN, WING_KEEPS = 0.01, 0.5, 0.4
#: A valley under this share of the lower top beside it shows where the baseline is.
LOW_VALLEY = 0.1
#: With more, the arrays outgrow the processor's cache, and each flank takes several times as long.
FLANKS_AT_ONCE = 256


class Foot(NamedTuple):
    place: int
    level: float | None  # None in a valley that the peak shares, or where the trace cuts it off


def _valleys(y: Floats, summits: list[Summit]) -> list[int]:
    """The lowest point before the first summit, between each two, and after the last."""
    ends = [Summit(-1, summits[0].width), *summits, Summit(len(y), summits[-1].width)]
    valleys = []
    for left, right in pairwise(ends):
        if right.place - left.place < 2:
            valleys.append(left.place)
            continue
        between = guide(y, left.place + 1, right.place - 1, min(left.width, right.width) / 10)
        valleys.append(left.place + 1 + int(between.argmin()))
    return valleys


class Flank(NamedTuple):
    """One side of a peak, from its top to the valley."""

    top: int
    way: int  # 1 to the right, -1 to the left
    curve: Floats  # smoothed, starting at the top
    half_width: float
    nearest: int  # the distances between which its foot may lie
    room: int
    gap: float  # to the next summit, less the widths of both
    sigma: float  # of the smoothing
    slow: float  # the noise that averaging does not remove


def _flank(y: Floats, summit: Summit, valley: int, gap: float, noise: Noise) -> Flank:
    top, way, sigma = summit.place, 1 if valley > summit.place else -1, summit.width / 16
    curve = guide(y, min(top, valley), max(top, valley), sigma)[::way]
    half_width = max(reach(curve, (curve.item(0) + max(curve.item(curve.argmin()), 0)) / 2), 0.5)
    room = min(len(curve) - 1, int(LONGEST_TAIL * max(half_width, summit.width / 2)) + 2)
    nearest = min(max(2, int(2 * half_width)), room)
    return Flank(top, way, curve, half_width, nearest, room, gap, sigma, noise.slow(summit.width))


def _settled(y: Floats, sums: Floats, flanks: list[Flank], noise: Noise) -> list[Foot | None]:
    """The distance at which each flank is first back on the baseline or on a pedestal, and its level there.

    Every distance of every flank is tried at once: the arrays below hold the flanks end to end.
    `sums` are the running sums of `y` and then of its mirror image, from which left flanks are read.
    """
    tries = np.array([flank.room - flank.nearest + 1 for flank in flanks])
    firsts = tries.cumsum() - tries
    top, way, nearest = np.array([(f.top, f.way, f.nearest) for f in flanks]).T.repeat(tries, axis=1)
    height, half_width, gap, slow = np.array(
        [(f.curve[0], f.half_width, f.gap, f.slow) for f in flanks]
    ).T.repeat(tries, axis=1)
    distance = nearest + np.arange(len(top)) - firsts.repeat(tries)
    half, white = (0.15 * distance).astype(int), noise.local[top + way * distance]
    # Means go on past the valley, which in a flat stretch lies anywhere.
    origin, end = np.where(way > 0, top, 2 * len(y) - 1 - top), np.where(way > 0, len(y), 2 * len(y))

    def mean(first: Ints, last: Ints) -> tuple[Floats, Ints]:
        first, stop = np.minimum(origin + first, end), np.minimum(origin + last + 1, end)
        return (sums[stop] - sums[first]) / np.maximum(stop - first, 1), stop - first

    level, count = mean(distance - half, distance + half)
    beyond, count_beyond = mean(distance + half + 1, 2 * distance)
    fall = mean(distance - 3 * half - 1, distance - half - 1)[0] - level
    fall_from_halfway = mean((distance - half) // 2, (distance + half) // 2)[0] - level
    error = np.sqrt(white**2 / count + slow**2)

    surely_flat = fall + error < SETTLED * level
    # Noise hides a wing's slow fall, but not its fall from half as far out, which is as large as what is left.
    flat_in_noise = (fall < np.maximum(SETTLED * level, error)) & (level > 2 * (fall_from_halfway + error))
    settled = (surely_flat | flat_in_noise) & (fall < SETTLED_OF_HEIGHT * (height - level))
    on_pedestal = settled & (beyond > PEDESTAL_KEEPS * level) & (level < HIGHEST_PEDESTAL * noise.tallest)
    on_pedestal &= (PEDESTAL_ROOM * distance < gap) | (level < LOW_VALLEY * height)
    down = (level < np.maximum(error / 2, TAIL_END * height)) & (fall < np.maximum(error, FLANK_END * height))
    # Too low to be sure of as a pedestal, and no longer falling: to go on would gather only the baseline's error.
    stalled = (level < 4 * error) & (fall_from_halfway < level / 2)
    wing = FADED_OF_LORENTZIAN * (half_width / np.maximum(distance, 1)) ** 2
    faded = (level < height * np.minimum(FADED, wing)) & (WING_KEEPS * level < beyond) & (beyond < level)
    faded &= (distance > ERROR_SCALE * len(y)) & (fall < level)
    stops = np.append((on_pedestal | down | stalled | faded).nonzero()[0], len(top))
    at = stops[stops.searchsorted(firsts)]
    has_stop = at < firsts + tries
    at[~has_stop] = 0

    found, doubt, both = level[at], error[at], count[at] + count_beyond[at]
    is_level = np.abs(beyond[at] - found) < 2 * doubt  # as far as can be told, so both means count
    found = np.where(is_level, (found * count[at] + beyond[at] * count_beyond[at]) / both, found)
    doubt = np.where(is_level, np.sqrt(white[at] ** 2 / both + slow[at] ** 2 / 4), doubt)
    off_baseline = np.abs(found) > np.maximum(2 * doubt, TAIL_END * height[at])
    found[~(off_baseline & ((found < 0) | on_pedestal[at] | stalled[at]))] = 0
    feet = zip(distance[at].tolist(), found.tolist(), has_stop.tolist(), strict=True)
    return [Foot(place, level) if stopped else None for place, level, stopped in feet]


def _foot(flank: Flank, settled: Foot | None, noise: Noise, two_sided: bool) -> Foot:
    """Where the flank `settled`; else in its valley, or as far as a tail is followed."""
    curve, room, foot = flank.curve, flank.room, settled
    height, place = curve.item(0), flank.top + flank.way * room
    if room < 2:
        return Foot(place, None)
    if foot is None:
        level = curve.item(room)
        if level > TAIL_END * height and room == len(curve) - 1:
            return Foot(place, None)
        in_dip = level < -3 * math.hypot(noise.local[place] * smoothing_gain(flank.sigma), flank.slow)
        foot = Foot(room, level if in_dip else 0.0)
    deepest = 0 if two_sided else min(height, HIGHEST_PEDESTAL * noise.tallest)
    if -(foot.level or 0.0) > deepest:  # that is no baseline, but a peak the other way
        foot = Foot(math.ceil(reach(curve[: room + 1], 0)), 0.0)
    return Foot(flank.top + flank.way * foot.place, foot.level)


def feet_of(y: Floats, summits: list[Summit], noise: Noise, two_sided: bool) -> list[Foot]:
    """The left and the right foot of each summit in turn."""
    valleys = _valleys(y, summits)
    between = [right.place - left.place - left.width - right.width for left, right in pairwise(summits)]
    gaps = [math.inf, *between, math.inf]
    flanks = [
        _flank(y, summit, valleys[side], gaps[side], noise)
        for number, summit in enumerate(summits)
        for side in (number, number + 1)
    ]
    sums, settled = np.concatenate([[0], y, y[::-1]]).cumsum(), []
    for first in range(0, len(flanks), FLANKS_AT_ONCE):
        settled += _settled(y, sums, flanks[first : first + FLANKS_AT_ONCE], noise)
    return [_foot(*pair, noise, two_sided) for pair in zip(flanks, settled, strict=True)]
