"""Which of the regions are reported: those that the user named by position, or those that the runs share."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from alphabc.errors import InputError
from alphabc.peaks.layers import HIDDEN_BAND
from alphabc.peaks.tracking.regions import Foot, Region, Top
from alphabc.peaks.tracking.runs import Drift, Run

#: A named position may miss its peak by this many widths, or by this share of itself, as a rounded number does.
MOST_MISS, MOST_ROUNDING = 2.0, 0.01
#: A peak is shared if this share of the runs have it, and two at least.
SHARED = 0.25
#: Where no run has a peak, this many of the nearest peak's widths are integrated on each side.
EMPTY_WIDTHS = 1.5


class Target(NamedTuple):
    """A column of the table."""

    name: str
    top: Top
    region: Region
    regions: Sequence[Region]  # all that were planned with it, its riders among them


def own_top(run: Run, top: Top, region: Region, regions: Sequence[Region] = ()) -> int | None:
    """The number among the run's tops of the one that is `top`; None if the run lacks it."""
    places = run.drift.to_shared(run.tops.position)
    is_near = (np.abs(places - top.position) <= top.width) & (region.sign * run.tops.height > 0)
    is_near &= (region.start <= places) & (places <= region.end)
    for other in (*region.tops, *(rider.main for rider in regions)):
        if other is not top:  # a top that stands right on a neighbour's place is that neighbour
            distance = np.abs(places - other.position)
            is_near &= (distance > other.width / 4) | (distance > np.abs(places - top.position))
    near = is_near.nonzero()[0]
    return int(near[np.abs(places[near] - top.position).argmin()]) if len(near) else None


def _headings(positions: Sequence[float], widths: Sequence[float]) -> list[str]:
    """Positions to a tenth of the narrowest width, or to as many decimals as tell them apart."""
    fewest = max(0, int(np.ceil(-np.log10(np.median(widths) / 5))))
    for decimals in range(fewest, fewest + 12):
        headings = [f"{position:.{decimals}f}" for position in positions]
        if len(set(headings)) == len(headings):
            break
    return headings


def shared_targets(runs: Sequence[Run], regions: list[Region], min_area: float) -> list[Target]:
    """Headed by their positions in the first run."""
    total = sum(top.area for region in regions for top in region.tops)
    least = min(len(runs), max(2, SHARED * len(runs)))
    shared = [
        region
        for region in regions
        if 100 * sum(top.area for top in region.tops) >= min_area * total
        and sum(any(own_top(run, top, region) is not None for top in region.tops) for run in runs) >= least
    ]
    if not shared:
        raise InputError("the runs share no peak; name the peaks or windows to measure")
    positions = runs[0].drift.to_run([region.main.position for region in shared]).tolist()
    headings = _headings(positions, [region.main.width for region in shared])
    return [Target(name, region.main, region, regions) for name, region in zip(headings, shared, strict=True)]


def _nearest(place: float, regions: Sequence[Region]) -> tuple[Top, Region] | None:
    tops = [(top, region) for region in regions for top in region.tops]
    # A position that lies within a peak's half width means that peak, and not a speck on its flank.
    on_top = [pair for pair in tops if abs(pair[0].position - place) < pair[0].width / 2]
    return min(on_top or tops, key=lambda pair: abs(pair[0].position - place), default=None)


def _miss(place: float, regions: Sequence[Region]) -> float:
    """From the nearest peak, in its widths."""
    found = _nearest(place, regions)
    return abs(found[0].position - place) / found[0].width if found else np.inf


def _median_drift(runs: Sequence[Run]) -> Drift:
    places = np.unique(np.concatenate([run.drift.places for run in runs]))
    return Drift(places, np.median([run.drift.at(places) for run in runs], axis=0))


def _empty_region(place: float, sign: int, regions: Sequence[Region], runs: Sequence[Run]) -> Region:
    """The stretch for a peak that no run has. It keeps clear of the others."""
    nearest = _nearest(place, regions)
    width = nearest[0].width if nearest else 10 * float(runs[0].step_at(place))
    start, end = place - EMPTY_WIDTHS * width, place + EMPTY_WIDTHS * width
    start = max([start, *(region.end for region in regions if region.end < place - width / 4)])
    end = min([end, *(region.start for region in regions if region.start > place + width / 4)])
    return Region(
        sign, 0, start, end, [Top(place, width, 0.0, 0.0)], (Foot(start, width / 4), Foot(end, width / 4))
    )


def _with_hidden_peak(
    place: float, runs: Sequence[Run], regions: list[Region], plan: Callable[[Sequence[Run]], list[Region]]
) -> list[Region]:
    """The regions for a peak that the mean of all the runs does not show, planned on those runs that do."""
    having = [
        run for run in runs if (np.abs(run.drift.to_shared(run.tops.position) - place) < run.tops.width).any()
    ]
    own = plan(having) if having else []
    if not (found := _nearest(place, own)) or _miss(place, own) > 1:
        return regions
    top = found[0]
    for region in regions:  # where a neighbour hides it, the two do not part
        beside = [other for other in region.tops if abs(other.position - top.position) < 3 * other.width]
        if region.start < top.position < region.end and any(
            other.width < HIDDEN_BAND * top.width for other in beside
        ):
            if all(abs(other.position - top.position) > other.width / 4 for other in beside):
                region.tops = sorted([*region.tops, top])
            return regions
    return own


def named_targets(
    runs: Sequence[Run],
    regions: list[Region],
    peaks: Mapping[str, float],
    sign: int,
    plan: Callable[[Sequence[Run]], list[Region]],
) -> tuple[list[Target], list[str]]:
    """And what the user must be told. Positions are those of the first run, unless they fit only a later one."""
    names, given = list(peaks), np.array(list(peaks.values()))
    for name, position in peaks.items():
        if not any(run.trace.x[0] <= position <= run.trace.x[-1] for run in runs):
            x = runs[0].trace.x
            raise InputError(f"peak {name} at {position:g} is outside x ({x[0]:g} to {x[-1]:g})")
    typical = _median_drift(runs)
    frames = [drift.to_shared(given).tolist() for drift in (runs[0].drift, typical, runs[-1].drift)]
    misses = [sum(np.clip(_miss(place, regions), 0.5, MOST_MISS) for place in frame) for frame in frames]
    places, targets, warnings = frames[int(np.argmin(misses))], [], []
    for name, position, place, elsewhere in zip(names, given.tolist(), places, frames[1], strict=True):
        planned = regions if _miss(place, regions) <= 1 else _with_hidden_peak(place, runs, regions, plan)
        found, miss = _nearest(place, planned), _miss(place, planned)
        at = float(runs[0].drift.to_run(found[0].position)) if found else np.nan
        if found and miss > 1:
            is_taken = any(
                abs(other - found[0].position) < abs(place - found[0].position) for other in places
            )
            if is_taken or miss > max(MOST_MISS, MOST_ROUNDING * abs(position) / found[0].width):
                found = None
            else:
                warnings.append(
                    f"no peak lies at {position:g}, so {name} is taken to be the nearest, at {at:.5g}"
                )
        elif found and _miss(elsewhere, planned) < 0.5 and _nearest(elsewhere, planned) != found:
            warnings.append(
                f"the runs drift so far that {position:g} is one peak in the first run and another in later ones; "
                f"{name} is taken to be the peak at {at:.5g} in the first run"
            )
        if found:
            targets.append(Target(name, *found, planned))
        else:
            region = _empty_region(place, sign, regions, runs)
            targets.append(Target(name, region.main, region, []))
            nearest = "" if np.isnan(at) else f"; the nearest peak is at {at:.5g}"
            warnings.append(f"no run has a peak at {position:g} for {name}{nearest}")
    return targets, warnings
