"""Which baselines a person should look at, and the likely cause.

A trace's score is the greatest of four signs, each scaled so that 1 is its limit:

- The uncertainty is large beside the tallest peak, which is what an eye compares it with.
- The baseline has taken a hump that, within the uncertainty, might as well be signal, and that would add much to it.
- What stands out from the baseline points against the polarity.
- Much of the trace is cut off at the top.

It is worked out for every trace, so it needs no second fit.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alphabc.core.grid import bridge
from alphabc.core.numerics.noise import reading_noise
from alphabc.types import Bools, Floats, Ints, Rows

#: The limit of the mean uncertainty, as a share of the tallest peak.
UNCERTAIN = 1 / 8
#: The limit of such a hump's area, as a share of the corrected trace's.
HUMP = 0.4
#: The limit of the tallest peak that points the wrong way, over the tallest that points the right way.
OPPOSED = 4.0
#: The limit of the share of the points that are cut off.
CUT_OFF = 0.25
#: Humps are wide, so the baseline is looked at in this many places.
PLACES = 32
#: The area of a longer trace is judged by about so many of its points.
AREA_POINTS = 4096

#: A hump is named as the cause if the other choice would move the baseline by this share of the signal's area.
LEAST_CHANGE = 0.2
#: A trace is saturated if this share of its points lie at its extreme, to within this share of its range.
SATURATED, EQUAL = 0.05, 1e-6
#: The model is asked about the polarity if a peak of this share of the tallest points the wrong way. The polarity
#: is in question unless it then wins by this many logits.
SUSPECT, CLEAR_LEAN = 0.4, 2.0
#: A peak is clear from so many standard deviations of the noise and this share of the baseline's range. Up to
#: the second pair it is still weak.
CLEAR_SIGMAS, CLEAR_SHARE = 5, 0.01
WEAK_SIGMAS, WEAK_SHARE = 15, 0.15


def _above_hull(places: list[int], curve: list[float]) -> list[float]:
    """How far each value lies above a string pulled taut under them all. For so few, NumPy would be slower."""
    corners, slopes = [0], [-math.inf]
    for end in range(1, len(curve)):
        place, value, start = places[end], curve[end], corners[-1]
        while (slope := (value - curve[start]) / (place - places[start])) < slopes[-1]:
            del corners[-1], slopes[-1]
            start = corners[-1]
        corners.append(end)
        slopes.append(slope)
    above = [0.0] * len(curve)
    for start, end, slope in zip(corners, corners[1:], slopes[1:], strict=False):
        for each in range(start + 1, end):
            above[each] = curve[each] - curve[start] - slope * (places[each] - places[start])
    return above


@lru_cache(maxsize=16)
def _places(points: int) -> Ints:
    count = min(points, PLACES)
    return np.arange(count) * (points - 1) // (count - 1)


def _filled(
    corrected: Floats, baseline: Floats, uncertainty: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The three with their gaps filled so that they count for nothing, and each row's share of measured points."""
    measured = np.isfinite(corrected)
    counts, baseline = np.maximum(measured.sum(axis=1), 1), baseline.copy()
    bridge(baseline, measured)
    usual = np.nansum(uncertainty, axis=1) / counts
    uncertainty = np.where(measured, uncertainty, usual[:, None])
    return np.where(measured, corrected, 0), baseline, uncertainty, counts / measured.shape[1]


def _over(value: float, limit: float) -> float:
    return value / limit if limit > 0 else 0.0


class Context(NamedTuple):
    """What the causes depend on, beside the fit itself."""

    leans: Callable[[Ints], Floats]  # of some of the rows: the logits that their peaks point down
    humps: tuple[str, ...]  # the values of `humps` that could still be tried
    takes_kind: bool  # whether the kind "region" could


class _Measures(NamedTuple):
    """Of one row, turned so that its peaks point up."""

    along: float  # the tallest peak that points the right way
    against: float  # and the wrong way
    area: float  # of the corrected trace, for each point
    places: list[int]
    baseline: list[float]  # at the places
    uncertainty: list[float]
    cut_off: float  # the share of the places that are

    @property
    def tallest(self) -> float:
        return max(self.along, self.against)

    @property
    def opposed(self) -> float:
        return _over(self.against, OPPOSED * max(self.along, 0.01 * self.against))

    @property
    def reach(self) -> float:
        return sum(self.uncertainty) / len(self.places)

    def by_uncertainty(self) -> float:
        """The greater of the two signs that come from the uncertainty."""
        reach = self.reach
        score = _over(reach, UNCERTAIN * self.tallest)
        if reach > score * HUMP * self.area:  # or no hump could raise the score
            pairs = zip(_above_hull(self.places, self.baseline), self.uncertainty, strict=True)
            hump = sum([height for height, within in pairs if height <= within]) / len(self.places)
            score = max(score, _over(hump, HUMP * self.area))
        return score


def _flat_share(y: Floats, valid: Bools | None) -> Floats:
    """Of each row's places, how many lie at its very top."""
    places = _places(y.shape[1])
    top, seen = y.max(axis=1, keepdims=True), y[:, places]
    at_top = top - seen < EQUAL * (top - seen.min(axis=1, keepdims=True))
    return (at_top if valid is None else at_top & valid[:, places]).sum(axis=1) / len(places)


class Review:
    """Of (rows, points) in the order of x, with NaN in the gaps. `signs` are values of `SIGNS`.

    `fitted` is what the method was given, and `masked` marks the points that the user left out.
    """

    def __init__(
        self,
        corrected: Floats,
        baseline: Floats,
        uncertainty: Floats,
        signs: Ints,
        fitted: Rows,
        masked: Bools | None = None,
    ) -> None:
        if masked is not None:  # an artefact that was left out is no peak that points the wrong way
            corrected = np.where(masked & (signs[:, None] * corrected < 0), 0, corrected)
        # A peak has two points at least, and so is no spike.
        pairs = np.minimum(corrected[:, 1:], corrected[:, :-1])
        highest = pairs.max(axis=1)
        measured: Floats | float = 1.0
        if math.isnan(highest.sum()):
            corrected, baseline, uncertainty, measured = _filled(corrected, baseline, uncertainty)
            highest = np.minimum(corrected[:, 1:], corrected[:, :-1]).max(axis=1)
        lowest = np.maximum(corrected[:, 1:], corrected[:, :-1], out=pairs).min(axis=1)
        sample, places = corrected[:, :: 1 + corrected.shape[1] // AREA_POINTS], _places(corrected.shape[1])
        columns = (
            signs,
            highest,
            lowest,
            np.abs(sample).sum(axis=1) / (sample.shape[1] * measured),
            baseline[:, places],
            uncertainty[:, places],
            _flat_share(fitted.y, fitted.valid),
        )
        self._measures, spots = [], places.tolist()
        for sign, high, low, area, curve, reach, flat in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            if sign < 0:  # over such peaks, a flat top is just a baseline without noise
                high, low, curve, flat = -low, -high, [-value for value in curve], 0.0
            along, against = (high, -low) if sign else (max(high, -low), 0.0)
            self._measures.append(_Measures(along, against, area, spots, curve, reach, flat))
        self._corrected, self._signs, self._fitted = corrected, signs, fitted

        doubts = [each.by_uncertainty() for each in self._measures]
        high_rows = [row for row, doubt in enumerate(doubts) if doubt > 1]
        self._noise = (
            dict(zip(high_rows, reading_noise(corrected[high_rows]), strict=True)) if high_rows else {}
        )
        for row, noise in self._noise.items():  # an uncertainty within the noise does no harm
            if (reach := self._measures[row].reach) < noise:
                doubts[row] = reach / noise
        self.scores: Floats = np.array(
            [
                max(doubt, each.opposed, each.cut_off / CUT_OFF)
                for doubt, each in zip(doubts, self._measures, strict=True)
            ]
        )
        self.flags: Bools = self.scores > 1

    def causes(self, context: Context) -> list[str]:
        """For each row that needs review, a key of `wording.CAUSES`; else ""."""
        causes, suspects = [""] * len(self.flags), []
        for row in np.flatnonzero(self.flags).tolist():
            own = self._measures[row]
            noise = self._noise[row] if row in self._noise else reading_noise(self._corrected[row, None])[0]
            drift = max(own.baseline) - min(own.baseline)
            if self._is_saturated(row):
                causes[row] = "saturated"
                continue
            if hump := self._hump(row, context.humps):
                causes[row] = hump
            elif own.tallest < max(WEAK_SIGMAS * noise, WEAK_SHARE * drift):
                causes[row] = "weak_peaks"
            else:
                causes[row] = "little_baseline" if context.takes_kind else "uncertain"
            if own.against > max(SUSPECT * own.tallest, CLEAR_SIGMAS * noise, CLEAR_SHARE * drift):
                suspects.append(row)
        if suspects:
            leans = self._signs[suspects] * context.leans(np.array(suspects))
            for row, lean in zip(suspects, leans, strict=True):
                if lean > -CLEAR_LEAN or self._measures[row].opposed > 1:
                    causes[row] = "peaks_point_down" if self._signs[row] > 0 else "peaks_point_up"
        return causes

    def _is_saturated(self, row: int) -> bool:
        """Peaks that point down may be cut off at the floor, or be what a cut-off top has left."""
        if self._signs[row] >= 0:
            return self._measures[row].cut_off > SATURATED
        y, valid = self._fitted.y[row], self._fitted.valid
        return _flat_share(np.array([y, -y]), None if valid is None else valid[row, None]).max() > SATURATED

    def _hump(self, row: int, untried: tuple[str, ...]) -> str:
        """The cause, if the other choice of `humps` would move the baseline much within its uncertainty."""
        own, corrected = self._measures[row], self._corrected[row]
        # What is left between the narrow peaks, in stretches of two steps.
        floors = np.minimum.reduceat(
            -corrected if self._signs[row] < 0 else corrected, _places(len(corrected))[:-1]
        )
        floors = np.minimum(floors[1:], floors[:-1]).clip(0).tolist()
        removed = (
            sum(map(min, _above_hull(own.places, own.baseline), own.uncertainty)) if "keep" in untried else 0
        )
        kept = sum(map(min, floors, own.uncertainty[1:])) if "remove" in untried else 0
        if max(removed, kept) <= LEAST_CHANGE * own.area * len(own.places):
            return ""
        return "hump_removed" if removed >= kept else "hump_kept"
