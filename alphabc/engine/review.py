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
from alphabc.core.numerics.noise import MAD_TO_SIGMA, STILL, reading_noise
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
#: The area and the noise of a longer trace are judged by about so many of its points.
AREA_POINTS, NOISE_POINTS = 4096, 512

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


def _flat_top(y: Floats, valid: Bools | None, places: Ints) -> float:
    """The share of the places at which a row lies at its very top."""
    seen = sorted((y[places] if valid is None else y[places][valid[places]]).tolist())
    if len(seen) < 2 or seen[-1] - seen[-2] > EQUAL * (seen[-1] - seen[0]):
        return 0.0
    top = float(y.max())
    return sum(top - value < EQUAL * (top - seen[0]) for value in seen) / len(places)


class Context(NamedTuple):
    """What the causes depend on, beside the fit itself."""

    leans: Callable[[Ints], Floats]  # of some of the rows: the logits that their peaks point down
    humps: tuple[str, ...]  # the values of `humps` that could still be tried
    takes_kind: bool  # whether the kind "region" could


class _Row:
    """One row's measures, as if its peaks pointed up. They are plain floats, which are quick for so few."""

    def __init__(
        self,
        corrected: Floats,
        sign: int,
        high: float,
        low: float,
        area: float,
        baseline: list[float],
        uncertainty: list[float],
    ) -> None:
        if sign < 0:
            high, low, baseline = -low, -high, [-value for value in baseline]
        self.corrected, self.sign, self.area = corrected, sign, area
        self.baseline, self.uncertainty = baseline, uncertainty
        self.tallest = max(high, -low)
        self.against = -low if sign else 0.0  # the tallest peak that points the wrong way
        self.opposed = _over(self.against, OPPOSED * max(high, 0.01 * self.against))
        self._hump: list[float] | None = None
        self._noise: float | None = None

    def hump(self) -> list[float]:
        if self._hump is None:
            self._hump = _above_hull(_places(len(self.corrected)).tolist(), self.baseline)
        return self._hump

    def noise(self) -> float:
        if self._noise is None:
            y = self.corrected
            stride = 1 + len(y) // NOISE_POINTS
            bends = np.abs(y[:-2:stride] + y[2::stride] - 2 * y[1:-1:stride])
            bends.sort()
            self._noise = MAD_TO_SIGMA / 6**0.5 * float(bends[len(bends) // 2])
            if bends[len(bends) // 2] < STILL * bends[-len(bends) // 10]:  # few counts, or coarse digits
                self._noise = float(reading_noise(y[None])[0])
        return self._noise

    def by_uncertainty(self) -> float:
        """The greater of the two signs that come from the uncertainty."""
        count = len(self.uncertainty)
        reach = sum(self.uncertainty) / count
        score = _over(reach, UNCERTAIN * self.tallest)
        if reach > score * HUMP * self.area:  # or no hump could raise the score
            pairs = zip(self.hump(), self.uncertainty, strict=True)
            hump = sum([height for height, within in pairs if height <= within]) / count
            score = max(score, _over(hump, HUMP * self.area))
        if score > 1 and reach < self.noise():  # an uncertainty within the noise does no harm
            return reach / self.noise()
        return score

    def likely_cause(self, context: Context) -> str:
        """A hump, if the other choice of `humps` would move the baseline much within its uncertainty."""
        removed = sum(map(min, self.hump(), self.uncertainty)) if "keep" in context.humps else 0
        kept = sum(map(min, self._floors(), self.uncertainty[1:])) if "remove" in context.humps else 0
        if max(removed, kept) > LEAST_CHANGE * self.area * len(self.baseline):
            return "hump_removed" if removed >= kept else "hump_kept"
        if not self._stands_out(self.tallest, WEAK_SIGMAS, WEAK_SHARE):
            return "weak_peaks"
        return "little_baseline" if context.takes_kind else "uncertain"

    def may_be_turned(self) -> bool:
        return self.against > SUSPECT * self.tallest and self._stands_out(
            self.against, CLEAR_SIGMAS, CLEAR_SHARE
        )

    def _stands_out(self, height: float, sigmas: float, share: float) -> bool:
        return height > max(sigmas * self.noise(), share * (max(self.baseline) - min(self.baseline)))

    def _floors(self) -> list[float]:
        """What is left of the corrected trace between its narrow peaks, in stretches of two steps."""
        upright = -self.corrected if self.sign < 0 else self.corrected
        floors = np.minimum.reduceat(upright, _places(len(upright))[:-1])
        return np.maximum(np.minimum(floors[1:], floors[:-1]), 0).tolist()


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
        highest = pairs.max(axis=1).tolist()
        measured: Floats | float = 1.0
        if math.isnan(sum(highest)):
            corrected, baseline, uncertainty, measured = _filled(corrected, baseline, uncertainty)
            highest = np.minimum(corrected[:, 1:], corrected[:, :-1]).max(axis=1).tolist()
        lowest = np.maximum(corrected[:, 1:], corrected[:, :-1], out=pairs).min(axis=1).tolist()
        sample, places = corrected[:, :: 1 + corrected.shape[1] // AREA_POINTS], _places(corrected.shape[1])
        areas = (np.abs(sample).sum(axis=1) / (sample.shape[1] * measured)).tolist()
        curves = baseline.take(places, axis=1).tolist(), uncertainty.take(places, axis=1).tolist()
        self._rows = list(map(_Row, corrected, signs.tolist(), highest, lowest, areas, *curves))
        self._fitted = fitted
        # Over peaks that point down, a flat top is just a baseline without noise.
        self._cut_off = [
            0.0 if row.sign < 0 else self._flat(number, 1) for number, row in enumerate(self._rows)
        ]
        both = zip(self._rows, self._cut_off, strict=True)
        self.scores: Floats = np.array(
            [max(row.by_uncertainty(), row.opposed, cut_off / CUT_OFF) for row, cut_off in both]
        )
        self.flags: Bools = self.scores > 1

    def causes(self, context: Context) -> list[str]:
        """For each row that needs review, a key of `wording.CAUSES`; else ""."""
        causes, suspects = [""] * len(self._rows), []
        for number in self.flags.nonzero()[0].tolist():
            row, flat = self._rows[number], self._cut_off[number]
            if row.sign < 0:  # such peaks may be cut off at the floor, or be what a cut-off top has left
                flat = max(self._flat(number, 1), self._flat(number, -1))
            causes[number] = "saturated" if flat > SATURATED else row.likely_cause(context)
            if flat <= SATURATED and row.may_be_turned():
                suspects.append(number)
        for number, lean in zip(suspects, context.leans(np.array(suspects)) if suspects else (), strict=True):
            row = self._rows[number]
            if row.sign * lean > -CLEAR_LEAN or row.opposed > 1:
                causes[number] = "peaks_point_down" if row.sign > 0 else "peaks_point_up"
        return causes

    def _flat(self, number: int, side: int) -> float:
        y, valid = self._fitted.y[number], self._fitted.valid
        return _flat_top(y if side > 0 else -y, None if valid is None else valid[number], _places(len(y)))
