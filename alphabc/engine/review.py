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
from functools import cached_property, lru_cache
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
AREA_POINTS, NOISE_POINTS = 2048, 512

#: A hump is named as the cause if the other choice would move the baseline by this share of the signal's area.
LEAST_CHANGE = 0.2
#: A trace is saturated if this share of its points lie at its extreme, to within this share of its range.
SATURATED, EQUAL = 0.05, 1e-6
#: The model is asked about the polarity if a peak of this share of the tallest points the wrong way. The polarity
#: is in question unless it then wins by this many logits.
SUSPECT, CLEAR_LEAN = 0.4, 2.0
#: A peak is clear from so many standard deviations of the noise and this share of the baseline's range. Up to
#: the second pair it is still weak.
CLEAR, STRONG = (5, 0.01), (15, 0.15)
_TURNS = np.array([1.0, 1.0, -1.0])  # indexed by sign
_TURNED = {1: "peaks_point_down", -1: "peaks_point_up"}


@lru_cache(maxsize=16)
def _places(points: int) -> Ints:
    count = min(points, PLACES)
    return np.arange(count) * (points - 1) // (count - 1)


@lru_cache(maxsize=16)
def _chords(points: int) -> tuple[Floats, Floats, Floats]:
    """For the chord from each place to each place but the first: one over its length, and -inf if it runs
    backwards. Then the length of each step."""
    places = _places(points)
    lengths = (places[1:, None] - places[:-1])[:, :, None]
    return (
        1 / np.maximum(lengths, 1),
        np.where(lengths > 0, 0, -np.inf),
        np.diff(places)[:, None].astype(float),
    )


def _above_hull(curves: Floats, points: int) -> Floats:
    """How far curves, (places, rows), lie above a string pulled taut under them, at each place but the first."""
    per_length, forwards, steps = _chords(points)
    slopes = (curves[1:, None] - curves[:-1]) * per_length
    # Over each step the string has the greatest, over starts before it, of the least slope to an end after it.
    least = np.minimum.accumulate(slopes[::-1])[::-1]
    string = ((least + forwards).max(axis=1) * steps).cumsum(axis=0)
    return curves[1:] - curves[0] - string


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


def _height(y: Floats, extreme: int, side: int) -> float:
    """Of the tallest peak on one side, 1 or -1. A peak has two points at least, and so is no spike."""
    near = sorted(side * value for value in y[max(0, extreme - 1) : extreme + 2].tolist())
    if near[-2] > 0.8 * near[-1]:  # as it mostly is, which saves two passes over the points
        return near[-2]
    upright = y if side > 0 else -y
    return float(np.minimum(upright[1:], upright[:-1]).max())


def _flat_tops(y: Floats, valid: Bools | None) -> list[float]:
    """For each row, the share of its places at which it lies at its very top."""
    places = _places(y.shape[1])
    seen = y.take(places, axis=1)
    if valid is not None:
        seen = np.where(valid[:, places], seen, seen.min(axis=1, keepdims=True))
    seen.sort(axis=1)
    shares = [0.0] * len(y)
    for row, (least, second, greatest) in enumerate(seen.take([0, -2, -1], axis=1).tolist()):
        if greatest - second <= EQUAL * (greatest - least):  # seldom
            top = y[row].max()
            shares[row] = float(np.mean(top - seen[row] < EQUAL * (top - least)))
    return shares


class Context(NamedTuple):
    """What the causes depend on, beside the fit itself."""

    #: Of some of the rows, the logits that their peaks point down. None if the model chose the polarity itself.
    leans: Callable[[Ints], Floats] | None
    humps: tuple[str, ...]  # the values of `humps` that could still be tried
    takes_kind: bool  # whether the kind "region" could


class _Row:
    """One row's measures, as if its peaks pointed up. They are plain floats, which are quick for so few."""

    def __init__(
        self, corrected: Floats, sign: int, top: int, bottom: int, area: float, reach: float, hump: float
    ) -> None:
        """`reach` is the mean uncertainty, and `hump` the mean of the baseline's humps that lie within it."""
        turn = -1 if sign < 0 else 1
        top, bottom = (bottom, top) if sign < 0 else (top, bottom)
        along, against = _height(corrected, top, turn), -turn * corrected.item(bottom)
        if against > SUSPECT * along:  # else it is noise, and its exact height does not matter
            against = _height(corrected, bottom, -turn)
        self.corrected, self.sign, self.area = corrected, sign, area
        self.tallest = max(along, against)
        self.against = against if sign else 0.0  # the tallest peak that points the wrong way
        self.opposed = _over(self.against, OPPOSED * max(along, 0.01 * self.against))
        self.by_uncertainty = max(_over(reach, UNCERTAIN * self.tallest), _over(hump, HUMP * area))
        if self.by_uncertainty > 1 and reach < self.noise:  # an uncertainty within the noise does no harm
            self.by_uncertainty = reach / self.noise

    @cached_property
    def noise(self) -> float:
        y, stride = self.corrected, 1 + len(self.corrected) // NOISE_POINTS
        bends = np.abs(y[:-2:stride] + y[2::stride] - 2 * y[1:-1:stride])
        bends.sort()
        if bends[len(bends) // 2] < STILL * bends[-len(bends) // 10]:  # few counts, or coarse digits
            return float(reading_noise(y[None])[0])
        return MAD_TO_SIGMA / 6**0.5 * float(bends[len(bends) // 2])

    def stands_out(self, height: float, drift: float, sigmas: float, share: float) -> bool:
        return height > max(sigmas * self.noise, share * drift)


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
        tops = corrected.argmax(axis=1).tolist()
        measured: Floats | float = 1.0
        if any(math.isnan(corrected.item(row, top)) for row, top in enumerate(tops)):  # argmax stops at a gap
            corrected, baseline, uncertainty, measured = _filled(corrected, baseline, uncertainty)
            tops = corrected.argmax(axis=1).tolist()
        bottoms = corrected.argmin(axis=1).tolist()
        sample, places = corrected[:, :: 1 + corrected.shape[1] // AREA_POINTS], _places(corrected.shape[1])
        areas = (np.abs(sample).sum(axis=1) / (sample.shape[1] * measured)).tolist()
        self._turn = _TURNS[signs]
        self._baseline = baseline.T[places] * self._turn  # like the next two, (places, rows)
        self._humps = _above_hull(self._baseline, corrected.shape[1])
        self._reach = uncertainty.T[places[1:]]
        within = self._humps * (self._humps <= self._reach)
        means = (np.array([self._reach, within]).sum(axis=1) / len(within)).tolist()
        self._rows = list(map(_Row, corrected, signs.tolist(), tops, bottoms, areas, *means))
        self._corrected, self._fitted = corrected, fitted
        self._flat_tops = _flat_tops(fitted.y, fitted.valid)
        scores = [
            # Over peaks that point down, a flat top is just a baseline without noise.
            max(row.by_uncertainty, row.opposed, 0.0 if row.sign < 0 else flat / CUT_OFF)
            for row, flat in zip(self._rows, self._flat_tops, strict=True)
        ]
        self.scores: Floats = np.array(scores)
        self.flags: Bools = self.scores > 1
        self.any_flagged = max(scores) > 1

    def causes(self, context: Context) -> list[str]:
        """For each row that needs review, a key of `wording.CAUSES`; else ""."""
        causes, suspects, numbers = [""] * len(self._rows), [], self.flags.nonzero()[0]
        drifts = np.ptp(self._baseline[:, numbers], axis=0).tolist()
        for number, hump, drift in zip(
            numbers.tolist(), self._humps_at_stake(numbers, context), drifts, strict=True
        ):
            row = self._rows[number]
            may_be_turned = row.against > SUSPECT * row.tallest and row.stands_out(row.against, drift, *CLEAR)
            if self._is_saturated(number):
                causes[number] = "saturated"
                continue
            if may_be_turned and row.against == row.tallest:
                causes[number] = _TURNED[row.sign]
                continue
            if may_be_turned:
                suspects.append(number)
            if hump:
                causes[number] = hump
            elif not row.stands_out(row.tallest, drift, *STRONG):
                causes[number] = "weak_peaks"
            else:
                causes[number] = "little_baseline" if context.takes_kind else "uncertain"
        if suspects and context.leans:
            for number, lean in zip(suspects, context.leans(np.array(suspects)), strict=True):
                if (sign := self._rows[number].sign) * lean > -CLEAR_LEAN:
                    causes[number] = _TURNED[sign]
        return causes

    def _humps_at_stake(self, numbers: Ints, context: Context) -> list[str]:
        """The cause, where the other choice of `humps` would move a baseline much within its uncertainty."""
        upright, reach = self._corrected[numbers] * self._turn[numbers, None], self._reach[:, numbers]
        # What is left between the narrow peaks, in stretches of two steps.
        floors = np.minimum.reduceat(upright, _places(upright.shape[1])[:-1], axis=1).T
        floors = np.maximum(np.minimum(floors[1:], floors[:-1]), 0)
        removed = np.minimum(self._humps[:, numbers], reach).sum(axis=0) * ("keep" in context.humps)
        kept = np.minimum(floors, reach[:-1]).sum(axis=0) * ("remove" in context.humps)
        least = [LEAST_CHANGE * len(reach) * self._rows[number].area for number in numbers]
        return [
            "" if max(out, left) <= limit else "hump_removed" if out >= left else "hump_kept"
            for out, left, limit in zip(removed.tolist(), kept.tolist(), least, strict=True)
        ]

    def _is_saturated(self, number: int) -> bool:
        """Peaks that point down may be cut off at the floor, or be what a cut-off top has left."""
        flat, y, valid = self._flat_tops[number], self._fitted.y, self._fitted.valid
        if self._rows[number].sign < 0:
            flat = max(flat, *_flat_tops(-y[number, None], None if valid is None else valid[number, None]))
        return flat > SATURATED
