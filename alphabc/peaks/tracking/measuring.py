"""Applying the limits and lines that were decided once to each run."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from alphabc.peaks.interval import Intervals
from alphabc.peaks.limits import Outline
from alphabc.peaks.measuring import measure
from alphabc.peaks.saturation import saturated_points
from alphabc.peaks.search import Summit
from alphabc.peaks.tracking.regions import GROUND, Region, in_many
from alphabc.peaks.tracking.runs import Run
from alphabc.peaks.tracking.selection import Target, own_top
from alphabc.types import Bools, Floats

#: A line follows each run's own feet only if those are off the baseline by this many times their noise.
#: If not, the baseline is the surer of the two.
OFF_BASELINE = 2.0
#: Another peak within the limits is worth a flag from this share of the height.
NOTABLE = 0.02


class Cell(NamedTuple):
    """One peak in one run."""

    area: float = np.nan
    area_uncertainty: float = np.nan
    position: float = np.nan
    height: float = np.nan
    start: float = np.nan
    end: float = np.nan
    start_level: float = np.nan
    end_level: float = np.nan
    flags: frozenset[str] = frozenset({"incomplete"})


class _Integrals(NamedTuple):
    """Of one region, with a row for each run."""

    limits: Floats  # (runs, 2)
    levels: Floats  # (runs, 2), of the line at the limits
    area: Floats  # above the line, riders included
    disturbed: Bools  # a peak of the run's own stands on a foot


def _has_tops_at(run: Run, places: Floats, width: float) -> Bools:
    reach = np.minimum(run.tops.width, 2 * width)
    return (np.abs(places[:, None] - run.tops.position) < reach).any(axis=1)


def _integrals(runs: Sequence[Run], region: Region) -> _Integrals:
    places, spans = np.transpose(region.feet)
    levels = np.array([run.levels(places, spans) for run in runs])
    levels = np.where(spans > 0, np.nan_to_num(levels), 0.0)
    noise = np.array([run.level_noise(places, spans) for run in runs])
    # A stray peak on a foot would lift the line. Such a run gets the level that the others have.
    feet = np.array([run.drift.to_run(places) for run in runs])
    on_foot = np.array(
        [_has_tops_at(run, own, region.main.width) for run, own in zip(runs, feet, strict=True)]
    )
    usual = np.median(levels, axis=0)
    scatter = np.maximum(1.5 * np.median(np.abs(levels - usual), axis=0), noise)
    is_lifted = np.abs(levels - usual) > np.maximum(8 * scatter, NOTABLE * region.main.height)
    disturbed = on_foot & is_lifted & (region.layer == GROUND or abs(usual).max() < region.main.height / 10)
    levels = np.where(disturbed, usual, levels)
    if ((levels**2).mean(axis=0) <= OFF_BASELINE**2 * (noise**2).mean(axis=0)).all():
        levels[:] = 0
    limits = np.array(
        [run.drift.to_run([region.start, region.end]).clip(*run.trace.x[[0, -1]]) for run in runs]
    )
    levels = np.array([np.interp(*row) for row in zip(limits, feet, levels, strict=True)])
    whole = np.array([run.integral(*own) for run, own in zip(runs, limits, strict=True)])
    return _Integrals(
        limits, levels, whole - np.diff(limits)[:, 0] * levels.mean(axis=1), disturbed.any(axis=1)
    )


def _riders(target: Target) -> list[Region]:
    region = target.region
    return [
        other
        for other in target.regions
        if other.sign == region.sign
        and other.layer < region.layer
        and region.start < other.main.position < region.end
    ]


def _has_company(run: Run, target: Target, riders: list[Region], own: int | None) -> bool:
    """Whether the run shows another peak within the limits, which is not skimmed off."""
    region, places = target.region, run.drift.to_shared(run.tops.position)
    heights = region.sign * run.tops.height
    others = (region.start < places) & (places < region.end) & (run.tops.width < region.end - region.start)
    others &= heights > (0 if own is None else NOTABLE * heights[own])
    for rider in riders:
        others &= (places < rider.start) | (rider.end < places)
    return bool(others.sum() > (own is not None and others[own]))


class _Gauge:
    """What is worked out once for a run's peaks of one sign."""

    def __init__(self, run: Run, sign: int) -> None:
        self._run, self._sign, self._upright = run, sign, run.upright(sign)
        upright = self._upright
        self._intervals = Intervals(upright.y, upright.noise, run.trace.band)
        self._saturated = run.trace.x[
            saturated_points(upright.y, upright.raw, upright.noise.white, upright.absorbance)
        ]

    def is_saturated(self, start: float, end: float) -> bool:
        return bool(((start <= self._saturated) & (self._saturated <= end)).any())

    def uncertainty(self, target: Target, limits: Floats, levels: Floats) -> float:
        """As the table of peaks would give it for these limits."""
        run, region = self._run, target.region
        x, top = run.trace.x, run.drift.to_run(target.top.position)
        places = [limits[0], top, limits[1], *run.drift.to_run([foot.place for foot in region.feet])]
        first, place, last, *feet = np.interp(places, x, np.arange(len(x))).round().astype(int).tolist()
        if last - first < 2:
            return np.nan
        ground = feet[0] if region.feet[0].span else -np.inf, feet[1] if region.feet[1].span else np.inf
        summit = Summit(place, max(target.top.width / float(run.step_at(top)), 1.0))
        start_level, end_level = (self._sign * levels).tolist()
        outline = Outline(summit, first, last, start_level, end_level, ground == (first, last), ground)
        return measure(x, self._upright.y, outline, self._upright.noise, self._intervals).area_uncertainty


def _coverage(run: Run, target: Target) -> tuple[bool, bool]:
    """Whether the run has data at the peak's top, and whether it has all the way between the limits."""
    x, region, width = run.trace.x, target.region, target.top.width
    start, top, end = run.drift.to_run([region.start, target.top.position, region.end])
    inside = slice(x.searchsorted(start), x.searchsorted(end, "right"))
    measured = np.ones(1, bool) if run.trace.measured is None else run.trace.measured[inside]
    # Runs differ a little in length, which matters only where that cuts into the peak itself.
    first, last = run.drift.to_run(
        [region.tops[0].position - 3 * width, region.tops[-1].position + 3 * width]
    ).clip(start, end)
    is_whole = x[0] - width / 4 <= first and last <= x[-1] + width / 4 and bool(measured.all())
    return bool(x[0] <= top <= x[-1] and measured.any()), is_whole


class _Column:
    """One target in all the runs."""

    def __init__(
        self, runs: Sequence[Run], target: Target, integrals_of: Callable[[Region], _Integrals]
    ) -> None:
        self._runs, self.target, riders = runs, target, _riders(target)
        self._own = integrals_of(target.region)
        self._areas = self._own.area - sum(integrals_of(rider).area for rider in riders)
        self._tops = [own_top(run, target.top, target.region, riders) for run in runs]
        company = np.array(
            [_has_company(run, target, riders, top) for run, top in zip(runs, self._tops, strict=True)]
        )
        others = [top.height for top in target.region.tops if top is not target.top]
        # A neighbour that some runs show may be hidden in the others, under a larger peak.
        is_group = max(others, default=0) > NOTABLE * target.top.height or in_many(company.sum(), len(runs))
        self._merged = company | self._own.disturbed | is_group

    def cell(self, number: int, gauge: _Gauge | None) -> Cell:
        run, top = self._runs[number], self._tops[number]
        has_top, is_whole = _coverage(run, self.target)
        if not has_top:
            return Cell()
        limits, levels = self._own.limits[number], self._own.levels[number]
        position = height = uncertainty = np.nan
        if top is not None:
            position = run.tops.position[top]
            height = run.tops.height[top] - float(np.interp(position, limits, levels))
        is_saturated = bool(gauge and gauge.is_saturated(*limits))
        if gauge and not is_saturated:
            uncertainty = gauge.uncertainty(self.target, limits, levels)
        flags = {
            "not_found": top is None,
            "merged": self._merged[number],
            "shifted": position in run.shifted,
            "saturated": is_saturated,
            "incomplete": not is_whole,
        }
        raised = frozenset(flag for flag, is_raised in flags.items() if is_raised)
        return Cell._make([self._areas[number], uncertainty, position, height, *limits, *levels, raised])


def measure_targets(runs: Sequence[Run], targets: Sequence[Target]) -> list[list[Cell]]:
    """For each run, a cell for each target."""
    integrals_of = cache(partial(_integrals, runs))
    columns, table = [_Column(runs, target, integrals_of) for target in targets], []
    for number, run in enumerate(runs):
        signs = {target.region.sign for target in targets} if run.trace.y.any() else set()
        gauges = {sign: _Gauge(run, sign) for sign in signs}
        table.append([column.cell(number, gauges.get(column.target.region.sign)) for column in columns])
    return table
