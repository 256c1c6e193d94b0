"""Where each peak starts and ends, and the line that it stands on. Peaks point up, and lengths are in points."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alphabc.peaks.feet import LOW_VALLEY, Foot, feet_of
from alphabc.peaks.noise import Noise
from alphabc.peaks.search import Summit
from alphabc.types import Floats

#: The most peaks in a group that stands on one straight line, from its first foot to its last.
MOST_ON_A_LINE = 3


class Outline(NamedTuple):
    """A peak's limits, and the straight line under it."""

    summit: Summit
    start: int
    end: int
    start_level: float = 0.0
    end_level: float = 0.0
    free: bool = True  # the trace meets the line at both ends; else a vertical line parts it from a neighbour
    #: Where the trace next comes down to the line on each side, in a group of peaks. Infinite if it never does.
    ground: tuple[float, float] | None = None

    def area(self, y: Floats) -> float:
        return float((y[self.start : self.end + 1] - self.line()).sum())

    def line(self) -> Floats:
        span = self.end - self.start
        return self.start_level + np.arange(span + 1) * ((self.end_level - self.start_level) / max(span, 1))


def _levels(y: Floats, feet: list[Foot]) -> list[float]:
    """The level under each foot. That of a shared valley comes from the nearest free feet on both sides."""
    padded = [Foot(feet[0].place, 0.0), *feet, Foot(feet[-1].place, 0.0)]
    free = [(number, foot.place, foot.level) for number, foot in enumerate(padded) if foot.level is not None]
    levels = []
    for (first, start, left), (last, end, right) in pairwise(free):
        levels.append(left)
        for foot in padded[first + 1 : last]:
            if last - first < 2 * MOST_ON_A_LINE:
                level = left + (right - left) * (foot.place - start) / max(end - start, 1)
            else:  # one foot says little of what lies under a long group: take what both agree on
                level = sorted((left, 0.0, right))[1]
            levels.append(min(level, max(float(y[foot.place]), 0)))
    return levels[1:]


def _grounds(
    y: Floats, summits: list[Summit], feet: list[Foot], levels: list[float]
) -> list[tuple[float, float]]:
    """For each peak, the ends of the group under which the baseline is hidden."""
    tops = [summit.place for summit in summits]
    lower = np.minimum(y[[tops[0], *tops]], y[[*tops, tops[-1]]]).tolist()  # of the tops beside each valley
    is_down = [
        foot.level is not None or y[foot.place] - level < LOW_VALLEY * lower[(number + 1) // 2]
        for number, (foot, level) in enumerate(zip(feet, levels, strict=True))
    ]
    places = np.array([foot.place for foot in feet])
    starts = np.maximum.accumulate(np.where(is_down, places, -np.inf))[::2]
    ends = np.minimum.accumulate(np.where(is_down, places, np.inf)[::-1])[::-1][1::2]
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def outlines_of(y: Floats, summits: list[Summit], noise: Noise, two_sided: bool) -> list[Outline]:
    """Peaks that run into each other are parted by a vertical line in the valley."""
    if not summits:
        return []
    feet = feet_of(y, summits, noise, two_sided)
    levels = _levels(y, feet)
    outlines, grounds = [], _grounds(y, summits, feet, levels)
    for number, summit in enumerate(summits):
        start, end = 2 * number, 2 * number + 1
        free = feet[start].level is not None and feet[end].level is not None
        outline = Outline(
            summit, feet[start].place, feet[end].place, levels[start], levels[end], free, grounds[number]
        )
        outlines.append(_above_its_line(y, outline) if max(levels[start], levels[end]) > 0 else outline)
    return outlines


def _above_its_line(y: Floats, outline: Outline) -> Outline:
    """Leave out the ends over which the trace runs under the line, as it does beside a pedestal on one side."""
    line, top = outline.line(), outline.summit.place - outline.start
    running = (y[outline.start : outline.end + 1] - line).cumsum()
    first = int(np.concatenate([[0], running[: max(top - 1, 0)]]).argmin())
    last = min(top + 1, len(line) - 1)
    last += int(running[last:].argmax())
    start, end = outline.start + first, outline.start + last
    return outline._replace(start=start, end=end, start_level=line.item(first), end_level=line.item(last))
