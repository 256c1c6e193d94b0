"""Where each peak starts and ends, and the line that it stands on. Peaks point up, and lengths are in points."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alphabc.peaks.search import Noise, Summit, smoothed, smoothing_gain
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
#: The most peaks in a group that stands on one straight line, from its first foot to its last.
MOST_ON_A_LINE = 3


class Foot(NamedTuple):
    place: int
    level: float | None  # None in a valley that the peak shares, or where the trace cuts it off


@dataclass(frozen=True)
class Outline:
    """A peak's limits, and the straight line under it."""

    summit: Summit
    start: int
    end: int
    start_level: float = 0.0
    end_level: float = 0.0
    free: bool = True  # the trace meets the line at both ends; else a vertical line parts it from a neighbour

    def area(self, y: Floats) -> float:
        return float((y[self.start : self.end + 1] - self.line()).sum())

    def line(self) -> Floats:
        return np.linspace(self.start_level, self.end_level, self.end - self.start + 1)


def guide(y: Floats, first: int, last: int, sigma: float) -> Floats:
    """The points from `first` to `last`, smoothed with their neighbours."""
    low = max(0, first - 3 * round(sigma))
    return smoothed(y[low : last + 3 * round(sigma) + 1], sigma)[first - low : last - low + 1]


def reach(side: Floats, level: float) -> float:
    """How far along `side`, which starts at the top, it first falls to `level`."""
    below = np.flatnonzero(side <= level)
    if not len(below):
        return len(side) - 1.0
    first = below[0]
    if first == 0:
        return 0.0
    return first - (level - side[first]) / (side[first - 1] - side[first])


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


def _settles(
    side: Floats, distance: Ints, height: float, white: Floats, slow: float, highest: float
) -> Foot | None:
    """The first of `distance` at which `side`, which starts at the top, is back on the baseline or on a pedestal."""
    sums, half = np.concatenate([[0], np.cumsum(side)]), (0.15 * distance).astype(int)

    def mean(first: Ints, last: Ints) -> tuple[Floats, Ints]:
        first, stop = np.minimum(first, len(side)), np.minimum(last + 1, len(side))
        return (sums[stop] - sums[first]) / np.maximum(stop - first, 1), stop - first

    level, count = mean(distance - half, distance + half)
    beyond, count_beyond = mean(distance + half + 1, 2 * distance)
    fall = mean(distance - 3 * half - 1, distance - half - 1)[0] - level
    fall_from_halfway = mean((distance - half) // 2, (distance + half) // 2)[0] - level
    error = np.hypot(white / np.sqrt(count), slow)

    surely_flat = fall + error < SETTLED * level
    # Noise hides a wing's slow fall, but not its fall from half as far out, which is as large as what is left.
    flat_in_noise = (fall < np.maximum(SETTLED * level, error)) & (level > 2 * (fall_from_halfway + error))
    settled = (surely_flat | flat_in_noise) & (fall < SETTLED_OF_HEIGHT * (height - level))
    on_pedestal = settled & (beyond > PEDESTAL_KEEPS * level) & (level < highest)
    down = (level < np.maximum(error / 2, TAIL_END * height)) & (fall < np.maximum(error, FLANK_END * height))
    # Too low to be sure of as a pedestal, and no longer falling: to go on would gather only the baseline's error.
    stalled = (level < 4 * error) & (fall_from_halfway < level / 2)
    stops = np.flatnonzero(on_pedestal | down | stalled)
    if not len(stops):
        return None
    at = stops[0]
    found, doubt = level[at], error[at]
    if abs(beyond[at] - found) < 2 * doubt:  # level as far as can be told, so both means count
        found = np.average([found, beyond[at]], weights=[count[at], count_beyond[at]])
        doubt = np.hypot(white[at] / np.sqrt(count[at] + count_beyond[at]), slow / 2)
    off_baseline = abs(found) > max(2 * doubt, TAIL_END * height) and (
        found < 0 or on_pedestal[at] or stalled[at]
    )
    return Foot(int(distance[at]), float(found) if off_baseline else 0.0)


def _foot(y: Floats, summit: Summit, valley: int, noise: Noise, two_sided: bool) -> Foot:
    """Walk from the top towards `valley`, until the trace is back on the baseline or has levelled off above it."""
    top, way = summit.place, 1 if valley > summit.place else -1
    if abs(valley - top) < 2:
        return Foot(valley, None)
    sigma = summit.width / 16
    flank = guide(y, min(top, valley), max(top, valley), sigma)[::way]
    height = float(flank[0])
    half_width = max(reach(flank, (height + max(flank.min(), 0)) / 2), 0.5)
    room = min(len(flank) - 1, int(LONGEST_TAIL * max(half_width, summit.width / 2)) + 2)
    distance = np.arange(min(max(2, int(2 * half_width)), room), room + 1)
    white, slow = noise.local[top + way * distance], noise.slow(summit.width)
    highest = HIGHEST_PEDESTAL * noise.tallest
    # It reads on past the valley, which in a flat stretch may lie anywhere.
    foot = _settles(y[top::way][: 2 * room + 2], distance, height, white, slow, highest)
    if foot is None:
        level = float(flank[room])
        if level > TAIL_END * height and room == len(flank) - 1:
            return Foot(valley, None)
        in_dip = level < -3 * np.hypot(white[-1] * smoothing_gain(sigma), slow)
        foot = Foot(room, level if in_dip else 0.0)
    depth = -(foot.level or 0.0)
    if depth > (0 if two_sided else min(height, highest)):  # that is no baseline, but a peak the other way
        foot = Foot(int(np.ceil(reach(flank[: room + 1], 0))), 0.0)
    return Foot(top + way * foot.place, foot.level)


def _levels(y: Floats, feet: list[Foot]) -> list[float]:
    """The level under each foot. That of a shared valley comes from the nearest free feet on both sides."""
    padded = [Foot(feet[0].place, 0.0), *feet, Foot(feet[-1].place, 0.0)]
    free = [(number, foot.place, foot.level) for number, foot in enumerate(padded) if foot.level is not None]
    levels = []
    for (first, start, left), (last, end, right) in pairwise(free):
        levels.append(left)
        for foot in padded[first + 1 : last]:
            if last - first < 2 * MOST_ON_A_LINE:
                level = float(np.interp(foot.place, [start, end], [left, right]))
            else:  # one foot says little of what lies under a long group: take what both agree on
                level = sorted((left, 0.0, right))[1]
            levels.append(min(level, max(float(y[foot.place]), 0)))
    return levels[1:]


def outlines_of(y: Floats, summits: list[Summit], noise: Noise, two_sided: bool) -> list[Outline]:
    """Peaks that run into each other are parted by a vertical line in the valley."""
    if not summits:
        return []
    valleys = _valleys(y, summits)
    feet = [
        _foot(y, summit, valley, noise, two_sided)
        for summit, pair in zip(summits, pairwise(valleys), strict=True)
        for valley in pair
    ]
    levels = _levels(y, feet)
    outlines = []
    for number, summit in enumerate(summits):
        start, end = 2 * number, 2 * number + 1
        free = feet[start].level is not None and feet[end].level is not None
        outline = Outline(summit, feet[start].place, feet[end].place, levels[start], levels[end], free)
        outlines.append(_above_its_line(y, outline) if max(levels[start], levels[end]) > 0 else outline)
    return outlines


def _above_its_line(y: Floats, outline: Outline) -> Outline:
    """Leave out the ends over which the trace runs under the line, as it does beside a pedestal on one side."""
    line, top = outline.line(), outline.summit.place - outline.start
    running = np.cumsum(y[outline.start : outline.end + 1] - line)
    first = int(np.append(0, running[: max(top - 1, 0)]).argmin())
    last = min(top + 1, len(line) - 1)
    last += int(running[last:].argmax())
    start, end = outline.start + first, outline.start + last
    return replace(outline, start=start, end=end, start_level=float(line[first]), end_level=float(line[last]))
