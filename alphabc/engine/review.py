"""Which baselines a person should look at, and the likely cause.

A trace's score is the greatest of four signs, each scaled so that 1 is its limit:

- The uncertainty is large beside the tallest peak, which is what an eye compares it with.
- The baseline has taken a hump that, within the uncertainty, might as well be signal, and that would add much to it.
- What stands out from the baseline points against the polarity.
- Much of the trace is cut off at the top.

It is worked out for every trace, so it needs no second fit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.noise import reading_noise
from alphabc.types import Bools, Floats, Ints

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

_STEPS = np.arange(1, PLACES) - np.arange(PLACES - 1)[:, None]  # from each place to each later one
_PER_STEP = (1 / np.maximum(_STEPS, 1)).astype(np.float32)


def _above_hull(curves: Floats) -> Floats:
    """How far curves of `PLACES` values lie above a string pulled taut under them."""
    curves = curves - curves[:, :1]
    scale = np.abs(curves).max(axis=1, keepdims=True) + 1e-300
    unit = (curves / scale).astype(np.float32)
    slopes = (unit[:, None, 1:] - unit[:, :-1, None]) * _PER_STEP
    # The string's slope over a step is the greatest, over starts before it, of the least slope to an end after it.
    least = np.minimum.accumulate(slopes[:, :, ::-1], axis=2)[:, :, ::-1]
    string = np.where(_STEPS > 0, least, -np.inf).max(axis=1).cumsum(axis=1)
    unit[:, 1:] -= string
    return np.maximum(unit, 0) * scale


def _closed_up(rows: Floats, measured: Bools) -> Floats:
    """Each row's measured points, stretched over its whole length, so that gaps count for nothing."""
    closed = np.zeros(rows.shape)
    for row in np.flatnonzero(measured.any(axis=1)):
        known = rows[row, measured[row]]
        closed[row] = known[np.arange(rows.shape[1]) * len(known) // rows.shape[1]]
    return closed


def _over(values: Floats, limits: Floats) -> Floats:
    return np.divide(values, limits, out=np.zeros(len(values)), where=limits > 0)


class Context(NamedTuple):
    """What the causes depend on, beside the fit itself."""

    leans: Callable[[Ints], Floats]  # of some of the rows: the logits that their peaks point down
    humps: tuple[str, ...]  # the values of `humps` that could still be tried
    takes_kind: bool  # whether the kind "region" could


class Review:
    """Of (rows, points) in the order of x. `signs` are the values of `SIGNS`; gaps are NaN."""

    def __init__(self, corrected: Floats, baseline: Floats, uncertainty: Floats, signs: Ints) -> None:
        area = np.abs(corrected).mean(axis=1)
        if (gaps := np.isnan(area)).any():
            measured = np.isfinite(corrected[gaps])
            corrected, baseline, uncertainty = corrected.copy(), baseline.copy(), uncertainty.copy()
            for rows in (corrected, baseline, uncertainty):
                rows[gaps] = _closed_up(rows[gaps], measured)
            area = np.abs(corrected).mean(axis=1)
        self._corrected, self._baseline, self._signs, self._area = corrected, baseline, signs, area

        # A peak has two points at least, and so is no spike.
        highest = np.minimum(corrected[:, 1:], corrected[:, :-1]).max(axis=1)
        deepest = -np.maximum(corrected[:, 1:], corrected[:, :-1]).min(axis=1)
        self._tallest = np.maximum(highest, deepest)
        self._against = np.where(signs > 0, deepest, highest) * (signs != 0)
        along = np.maximum(np.where(signs > 0, highest, deepest), 0.01 * self._tallest)

        self._places = np.arange(PLACES) * (corrected.shape[1] - 1) // (PLACES - 1)
        self._turn = np.where(signs < 0, -1.0, 1.0)[:, None]
        self._hump = _above_hull(self._turn * baseline[:, self._places])
        self._reach = uncertainty[:, self._places]
        doubtful_hump = (self._hump * (self._hump <= self._reach)).mean(axis=1)

        mean = uncertainty.mean(axis=1)
        self._opposed = _over(self._against, OPPOSED * along)
        y = baseline + corrected
        top, seen = y.max(axis=1, keepdims=True), y[:, self._places]
        # Over peaks that point down, a flat top is just a baseline without noise.
        cut_off = (seen > top - EQUAL * (top - seen.min(axis=1, keepdims=True))).mean(axis=1) * (signs >= 0)
        scores = np.maximum(_over(mean, UNCERTAIN * self._tallest), _over(doubtful_hump, HUMP * area))
        if (high := scores > 1).any():  # an uncertainty within the noise does no harm
            noise = reading_noise(corrected[high])
            scores[high] = np.where(mean[high] < noise, _over(mean[high], noise), scores[high])
        self.scores: Floats = np.maximum(np.maximum(scores, self._opposed), cut_off / CUT_OFF)
        self.flags: Bools = self.scores > 1

    def causes(self, context: Context) -> list[str]:
        """For each row that needs review, a key of `wording.CAUSES`; else ""."""
        causes = [""] * len(self.flags)
        if not len(rows := np.flatnonzero(self.flags)):
            return causes
        corrected, baseline, signs = self._corrected[rows], self._baseline[rows], self._signs[rows]
        tallest, against = self._tallest[rows], self._against[rows]
        noise = reading_noise(corrected)

        drift = np.ptp(baseline, axis=1)
        turned = against > np.maximum(
            SUSPECT * tallest, np.maximum(CLEAR_SIGMAS * noise, CLEAR_SHARE * drift)
        )
        if (asked := turned & (self._opposed[rows] <= 1)).any():
            turned[asked] = signs[asked] * context.leans(rows[asked]) > -CLEAR_LEAN
        removed, kept = self._humps_at_stake(rows, context.humps)
        likely = {
            "saturated": _is_saturated(baseline + corrected, signs),
            "peaks_point_down": turned & (signs > 0),
            "peaks_point_up": turned,
            "hump_removed": (removed > LEAST_CHANGE) & (removed >= kept),
            "hump_kept": kept > LEAST_CHANGE,
            "weak_peaks": tallest < np.maximum(WEAK_SIGMAS * noise, WEAK_SHARE * drift),
            "little_baseline" if context.takes_kind else "uncertain": np.ones(len(rows), bool),
        }
        names = list(likely)
        for row, first in zip(rows, np.argmax(list(likely.values()), axis=0), strict=True):
            causes[row] = names[first]
        return causes

    def _humps_at_stake(self, rows: Ints, untried: tuple[str, ...]) -> tuple[Floats, Floats]:
        """The areas, within the uncertainty and over the signal's, of the humps that were removed and kept."""
        upright, reach = self._turn[rows] * self._corrected[rows], self._reach[rows]
        # What is left between the narrow peaks, in stretches of two steps.
        floors = np.minimum.reduceat(upright, self._places[:-1], axis=1)
        floors = np.maximum(np.minimum(floors[:, 1:], floors[:, :-1]), 0)
        removed = _over(np.minimum(self._hump[rows], reach).mean(axis=1), self._area[rows])
        kept = _over(np.minimum(floors, reach[:, 1:-1]).mean(axis=1), self._area[rows])
        return removed * ("keep" in untried), kept * ("remove" in untried)


def _is_saturated(y: Floats, signs: Ints) -> Bools:
    """A flat floor is a saturation only under peaks that point down."""
    low, high = y.min(axis=1, keepdims=True), y.max(axis=1, keepdims=True)
    slack = EQUAL * (high - low)
    at_top, at_floor = (y > high - slack).mean(axis=1), (y < low + slack).mean(axis=1)
    return (at_top > SATURATED) | ((at_floor > SATURATED) & (signs < 0))
