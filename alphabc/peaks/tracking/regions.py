"""Each peak's limits and line, decided once on the mean of the aligned runs. Places are on the shared axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import signal

from alphabc.peaks.even import EvenTrace, Upright
from alphabc.peaks.interval import Intervals
from alphabc.peaks.layers import HIDDEN_BAND, PEER_WIDTH, RIDER_HEIGHT, Layer, outline_peaks
from alphabc.peaks.limits import MOST_ON_A_LINE, Outline
from alphabc.peaks.measuring import measure
from alphabc.peaks.search import Summit
from alphabc.peaks.smoothing import smoothed, smoothing_gain
from alphabc.peaks.steps import is_crest
from alphabc.peaks.tracking.runs import Run
from alphabc.types import Floats

#: Neighbours part in a run if the valley is under this share of the lower top there ...
PARTED = 0.75
#: ... or under this share of what that top is in other runs, since a peak that is absent needs no valley.
PARTED_IF_ABSENT = 0.15
#: In a long series this share of the runs may be odd, and does not decide for the others.
ODD_RUNS = 0.05
#: A line goes up to the trace at a limit if that costs the peak less than this share of its area: at a foot,
#: in the valley towards another peak, and in that towards a hump.
LOSS_AT_FOOT, LOSS_IN_VALLEY, LOSS_BESIDE_HUMP = 0.04, 0.005, 0.25
#: A summit of the mean is plain if it rises above its valleys by these shares of its height, and of the tallest.
PLAIN_OF_HEIGHT, PLAIN_OF_TALLEST = 0.4, 0.05
#: On a hump under this share of its height, a peak's foot is at most this many widths from its top.
LOW_HUMP, FOOT_ON_HUMP = 0.1, 5.0
#: A run's level is its mean within this share of the width: of a foot, and of a top, a valley or a skim's end.
FOOT_SPAN, POINT_SPAN = 0.3, 0.1
#: The mean of runs on unlike axes is drawn on beyond the longest by at most this many times its points.
MOST_GROWTH = 4


class Top(NamedTuple):
    position: float
    width: float
    height: float  # of the mean, above its line
    area: float


class Foot(NamedTuple):
    """One end of the line under a peak."""

    place: float
    span: float = 0.0  # each run's line meets its own mean within this distance; if 0, it meets the baseline


#: The layer of the peaks that ride on no other.
GROUND = 2


@dataclass(eq=False)
class Region:
    """What is integrated as one: a peak, or neighbours that do not part."""

    sign: int
    layer: int  # those of a lower number are skimmed off it
    start: float
    end: float
    tops: list[Top]
    feet: tuple[Foot, Foot]

    @property
    def main(self) -> Top:
        return max(self.tops, key=lambda top: top.height)


def _shared_axis(runs: Sequence[Run]) -> Floats:
    """That of the run with the most points, drawn on at its own steps as far as any run reaches."""
    ends = np.array([run.drift.to_shared(run.trace.x[[0, -1]]) for run in runs])
    x = max((run.trace.x for run in runs), key=len)
    most = MOST_GROWTH * len(x)
    before = np.linspace(x[0], ends.min(), 1 + np.clip(round((x[0] - ends.min()) / (x[1] - x[0])), 0, most))
    after = np.linspace(
        x[-1], ends.max(), 1 + np.clip(round((ends.max() - x[-1]) / (x[-1] - x[-2])), 0, most)
    )
    return np.concatenate([before[:0:-1], x, after[1:]])


def mean_trace(runs: Sequence[Run]) -> EvenTrace:
    x = _shared_axis(runs)
    total, baseline, counts = np.zeros((3, len(x)))
    for run in runs:
        start, end = run.drift.to_shared(run.trace.x[[0, -1]])
        reached = slice(max(x.searchsorted(start) - 1, 0), x.searchsorted(end) + 1)
        own = run.drift.to_run(x[reached])
        total[reached] += np.interp(own, run.trace.x, run.trace.y)
        counts[reached] += 1
        if run.trace.baseline is not None:  # level beyond its ends, which so leave no step in the mean
            baseline += np.interp(run.drift.to_run(x), run.trace.x, run.trace.baseline) / len(runs)
    step = max(run.trace.step for run in runs) / len(runs) ** 0.5
    return EvenTrace(
        x, total / np.maximum(counts, 1), None if counts.all() else counts > 0, None, baseline, step
    )


def in_many(count: float, runs: int) -> bool:
    return count > int(ODD_RUNS * runs)


class _Planner:
    """For the peaks of one sign."""

    def __init__(
        self, runs: Sequence[Run], mean: EvenTrace, sign: int, two_sided: bool, absorbance: bool
    ) -> None:
        self._runs, self._x, self._sign, self._two_sided = runs, mean.x, sign, two_sided
        self._mean = Upright(mean, sign, two_sided, absorbance)
        self._steps = np.gradient(mean.x)

    def regions(self, threshold: float) -> list[Region]:
        mean, summits = self._mean, self._summits(threshold)
        layers = outline_peaks(mean.y, summits, mean.noise, threshold, self._two_sided)
        if held := self._no_riders(layers):
            layers = outline_peaks(mean.y, summits, mean.noise, threshold, self._two_sided, held)
        intervals, regions = Intervals(mean.y, mean.noise, None), []
        for number, (y, outlines) in enumerate(layers):
            own = []
            for outline in outlines:
                peak = measure(self._x, y, outline, mean.noise, intervals)
                is_step = mean.baseline is not None and is_crest(y, mean.baseline, outline.summit, mean.noise)
                if min(peak.area, peak.height, peak.width) > 0 and not is_step:
                    top = Top(
                        peak.position, max(peak.width, self._steps[outline.start]), peak.height, peak.area
                    )
                    # Only level ground can be averaged far.
                    is_level = outline.free and abs(peak.start_level - peak.end_level) < 0.05 * peak.height
                    span = (FOOT_SPAN if is_level else POINT_SPAN) * top.width
                    feet = Foot(peak.start, span), Foot(peak.end, span)
                    own.append((Region(self._sign, number, peak.start, peak.end, [top], feet), outline))
            regions += self._on_the_ground(y, own) if number == GROUND else [pair[0] for pair in own]
        return regions

    def _summits(self, threshold: float) -> list[Summit]:
        """With the plain ones that the search, in a crowded mean with little noise, takes for wander."""
        summits, noise = self._mean.summits(threshold), self._mean.noise
        if not summits:
            return []
        sigma = float(np.median([summit.width for summit in summits])) / 8
        least = max(PLAIN_OF_TALLEST * noise.tallest, 2 * threshold * noise.white * smoothing_gain(sigma))
        places, shape = signal.find_peaks(
            smoothed(self._mean.y, sigma), height=least, prominence=least, width=0
        )
        known = np.array([summit.place for summit in summits])
        for number, place in enumerate(places.tolist()):
            is_known = ((shape["left_ips"][number] <= known) & (known <= shape["right_ips"][number])).any()
            if (
                not is_known
                and shape["prominences"][number] > PLAIN_OF_HEIGHT * shape["peak_heights"][number]
            ):
                summits.append(Summit(place, shape["widths"][number]))
        return sorted(summits)

    def _levels(self, places: Sequence[float], widths: Sequence[float]) -> tuple[Floats, Floats]:
        """Each run's height at `places`, and the most that its noise adds to that: both (runs, places)."""
        at, spans = np.array(places), POINT_SPAN * np.array(widths)
        levels = np.array([self._sign * run.levels(at, spans) for run in self._runs])
        return np.nan_to_num(levels), 3 * np.array([run.level_noise(at, spans) for run in self._runs])

    def _no_riders(self, layers: list[Layer]) -> list[int]:
        """The places of peaks that ride on another in the mean, but are its equal in some runs."""
        under = layers[GROUND].y
        pairs = [
            (rider.summit, parent.summit)
            for layer in layers[:-1]
            for rider in layer.outlines
            for parent in layers[-1].outlines
            if parent.start < rider.summit.place < parent.end
            and parent.area(under) < HIDDEN_BAND * rider.summit.width * under[parent.summit.place]
        ]
        if not pairs:
            return []
        summits = [summit for pair in pairs for summit in pair]
        levels, noise = self._levels(
            [self._x[s.place] for s in summits], [self._steps[s.place] * s.width for s in summits]
        )
        # A blank, in which the small peak is faint too, says nothing of how the two compare.
        is_there = levels[:, ::2] > np.maximum(
            2 * noise[:, ::2], PARTED_IF_ABSENT * np.median(levels[:, ::2], axis=0)
        )
        counts = (is_there & (levels[:, ::2] > RIDER_HEIGHT * levels[:, 1::2])).sum(axis=0)
        return [
            rider.place
            for (rider, _), count in zip(pairs, counts, strict=True)
            if in_many(count, len(levels))
        ]

    def _on_the_ground(self, y: Floats, peaks: list[tuple[Region, Outline]]) -> list[Region]:
        """The peaks that ride on no other, joined where they do not part, and each given its line."""
        # At each limit, the level of the line that the search gave, and how far the mean is above that.
        ground: dict[float, float] = {}
        above: dict[float, float] = {}
        for region, outline in peaks:
            half = int(POINT_SPAN * outline.summit.width)
            ends = (
                (region.start, outline.start, outline.start_level),
                (region.end, outline.end, outline.end_level),
            )
            for limit, point, level in ends:
                noise = 3 * self._mean.noise.local[point] / (2 * half + 1) ** 0.5
                above[limit] = y[max(point - half, 0) : point + half + 1].mean() - level - noise
                ground[limit] = level
        regions = self._joined([region for region, _ in peaks], ground)
        for before, after in pairwise(regions):
            if before.end == after.start:
                _trim_beside_hump(before, after, above)
        group: list[Region] = []
        is_down: list[bool] = []  # at the group's two ends
        for left, right in pairwise([None, *regions, None]):
            ends_down, starts_down = _are_down(left, right, above)
            if left and right and left.end == right.start and not (ends_down or starts_down):
                group.append(right)
                continue
            if group:
                _draw_line(group, is_down[0], ends_down)
            group, is_down = ([right], [starts_down]) if right else ([], [])
        return regions

    def _joined(self, regions: list[Region], ground: dict[float, float]) -> list[Region]:
        if not regions:
            return []
        places = [place for region in regions for place in (region.main.position, region.end)]
        widths = [region.main.width for region in regions for _ in range(2)]
        levels, noise = self._levels(places, widths)
        tops = dict(zip(regions, levels[:, ::2].T, strict=True))
        valleys = dict(zip(places[1::2], (levels - noise)[:, 1::2].T, strict=True))

        def is_fused(left: Region, right: Region) -> bool:
            if _is_hump_beside(left, right) or _is_hump_beside(right, left):
                return False
            level, pair = ground[left.end], np.array([tops[left], tops[right]])
            usual = np.quantile(pair, 0.9, axis=1).min() - level
            most = np.maximum(PARTED * (pair.min(axis=0) - level), PARTED_IF_ABSENT * usual)
            return in_many((valleys[left.end] - level > most).sum(), len(self._runs))

        # The highest valleys go first, so that a small peak between two others joins only one of them.
        before = {region.end: region for region in regions}
        after = {region.start: region for region in regions}
        for valley in sorted(before.keys() & after.keys(), key=lambda place: -valleys[place].mean()):
            left, right = before[valley], after[valley]
            if is_fused(left, right):
                left.end, left.tops, left.feet = (
                    right.end,
                    left.tops + right.tops,
                    (left.feet[0], right.feet[1]),
                )
                tops[left] = np.maximum(tops[left], tops.pop(right))
                before[left.end] = left
        return [region for region in regions if region in tops]


def _is_hump_beside(wide: Region, narrow: Region) -> bool:
    return wide.main.width > PEER_WIDTH * narrow.main.width and wide.main.height < narrow.main.height


def _trim_beside_hump(left: Region, right: Region, above: dict[float, float]) -> None:
    """A peak on a low hump would follow it far out on the other side. Its own foot is near, and on the hump."""
    is_left = _is_hump_beside(right, left)
    peak, hump = (left, right) if is_left else (right, left)
    if not _is_hump_beside(hump, peak) or hump.main.height > LOW_HUMP * peak.main.height:
        return
    reach, span = FOOT_ON_HUMP * peak.main.width, FOOT_SPAN * peak.main.width
    if is_left and (start := peak.tops[0].position - reach) > peak.start:
        peak.start, peak.feet, above[start] = start, (Foot(start, span), peak.feet[1]), 0.0
    if not is_left and (end := peak.tops[-1].position + reach) < peak.end:
        peak.end, peak.feet, above[end] = end, (peak.feet[0], Foot(end, span)), 0.0


def _are_down(left: Region | None, right: Region | None, above: dict[float, float]) -> tuple[bool, bool]:
    """Whether the line under `left` ends on the trace, and whether that under `right` starts on it."""

    def loss(region: Region, limit: float) -> float:
        return above[limit] * (region.end - region.start) / 2 / sum(top.area for top in region.tops)

    before, after = loss(left, left.end) if left else np.inf, loss(right, right.start) if right else np.inf
    if not (left and right and left.end == right.start):
        return before < LOSS_AT_FOOT, after < LOSS_AT_FOOT
    if max(before, after) < LOSS_IN_VALLEY:
        return True, True
    # A low hump beside a peak is that peak's background, whichever way each run's baseline took it.
    return (
        _is_hump_beside(right, left) and before < LOSS_BESIDE_HUMP,
        _is_hump_beside(left, right) and after < LOSS_BESIDE_HUMP,
    )


def _draw_line(group: list[Region], starts_down: bool, ends_down: bool) -> None:
    """Peaks with valleys between them stand on one line, or on the baseline if they are many."""
    first = group[0].feet[0] if starts_down else Foot(group[0].start)
    last = group[-1].feet[1] if ends_down else Foot(group[-1].end)
    for region in group:
        if len(group) <= MOST_ON_A_LINE:
            region.feet = first, last
        else:
            region.feet = (
                first if region is group[0] else Foot(region.start),
                last if region is group[-1] else Foot(region.end),
            )


def plan_regions(
    runs: Sequence[Run], signs: tuple[int, ...], absorbance: bool, threshold: float
) -> list[Region]:
    """In ascending x."""
    mean = mean_trace(runs)
    planners = [_Planner(runs, mean, sign, len(signs) > 1, absorbance) for sign in signs if mean.y.any()]
    regions = [region for planner in planners for region in planner.regions(threshold)]
    return sorted(regions, key=lambda region: region.main.position)
