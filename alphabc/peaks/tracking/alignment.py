"""Lining runs up by their tops.

Neighbouring peaks drift together. So a run's tops are matched all at once, in order, to those of the runs before
it, and a match that needs another shift than those around it has to pay for that. A missing peak stays unmatched.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from alphabc.peaks.tracking.runs import Drift, Run, Tops
from alphabc.types import Floats, Ints

#: The tallest tops of a run that are matched, and the most that are remembered from earlier runs.
MOST_MATCHED, MOST_KNOWN = 40, 80
#: From one run to the next a chromatogram may move by this share of its length, and a spectrum by this many widths.
MOST_DRIFT, MOST_BAND_SHIFT = 0.1, 1.5
#: A lone peak is followed over this share of the length, or over this many widths if it is narrow.
LONE_DRIFT, LONE_WIDTHS = 0.02, 3.0
#: The shift may change along x at this rate, as it does when the flow changes.
STRETCH = 0.03
#: A shift of more than a width is believed only if this share of the tops then match.
LEAST_MATCHED = 0.6
#: A top that is this many times as wide as in the run before may be two.
BLEND_WIDTH = 1.3
#: The bands of a spectrum keep their limits while they stay within this share of their width.
STEADY_BAND = 0.5


class _Match(NamedTuple):
    score: float
    own: Ints  # numbers among the run's tops, ascending
    known: Ints  # and among the known ones
    moves: Floats  # of each, from where it was expected


def _picked(tops: Tops, numbers: Ints) -> Tops:
    return Tops(*(values[numbers] for values in tops))


def _tallest(run: Run) -> Tops:
    return _picked(run.tops, np.sort(np.argsort(-np.abs(run.tops.height))[:MOST_MATCHED]))


def _best_match(tops: Tops, known: Tops, expected: Floats, furthest: Floats, lone: Floats) -> _Match:
    """By dynamic programming. `furthest` and `lone` are the moves allowed to each top, among others and alone."""
    moves = tops.position[:, None] - expected
    heights, widths = tops.height[:, None] / known.height, tops.width[:, None] / known.width
    own, other = ((np.abs(moves) <= furthest[:, None]) & (heights > 0)).nonzero()
    if not len(own):
        return _Match(0.0, own, other, np.empty(0))
    moves, width = moves[own, other], np.maximum(tops.width[own], known.width[other])
    # Amounts vary from run to run, so a likeness of heights counts for little.
    unlike = 0.2 * np.abs(np.log10(heights[own, other])) + 0.3 * np.log10(widths[own, other]) ** 2
    rewards = np.sqrt(np.abs(tops.height[own]) / np.abs(tops.height).max()).clip(0.6) * (1 - unlike).clip(0.4)
    allowed = width[:, None] + width + 2 * STRETCH * np.abs(expected[other, None] - expected[other])
    costs = np.where(other[:, None] > other, np.abs(moves[:, None] - moves) / allowed, np.inf)
    scores, before = rewards - np.abs(moves) / np.maximum(lone[own], width), np.full(len(own), -1)
    starts = np.flatnonzero(np.diff(own, prepend=-1, append=-1)).tolist()
    for start, stop in pairwise(starts[1:]):
        reached = scores[:start] - costs[start:stop, :start] + rewards[start:stop, None]
        is_better = reached.max(axis=1) > scores[start:stop]
        scores[start:stop][is_better] = reached.max(axis=1)[is_better]
        before[start:stop][is_better] = reached.argmax(axis=1)[is_better]
    path, last = [], int(scores.argmax()) if scores.max() > 0 else -1
    while last >= 0:
        path.append(last)
        last = before[last]
    path.reverse()
    return _Match(max(float(scores.max()), 0.0), own[path], other[path], moves[path])


def _surprises(x: Floats, moves: Floats) -> tuple[Floats, Floats]:
    """How far each top's move is from what the others' lead one to expect, and how large those are beside it."""
    if len(x) < 2:
        return np.abs(moves), np.zeros(len(x))
    surprises, beside = np.zeros((2, len(x)))
    for number in range(len(x)):
        near = [other for other in (number - 1, number + 1) if 0 <= other < len(x)]
        expected = [np.interp(x[number], x[near], moves[near])]
        expected += [moves[other] * x[number] / x[other] for other in near if x[other] > x[number] / 4 > 0]
        surprises[number], beside[number] = np.abs(moves[number] - expected).min(), np.abs(moves[near]).max()
    return surprises, beside


class _Aligner:
    """The tops of the runs that are aligned so far, on the shared axis."""

    def __init__(self, first: Run, drifts: bool) -> None:
        self._drifts, self._known = drifts, _tallest(first)
        self._counts = np.ones(len(self._known.position))

    def _match(self, run: Run, tops: Tops, start: Drift, others: int) -> _Match:
        expected, near = start.to_run(self._known.position), MOST_BAND_SHIFT * tops.width
        if self._drifts:
            length = float(np.ptp(run.trace.x))
            lone = np.clip(LONE_WIDTHS * tops.width, LONE_DRIFT * length, MOST_DRIFT * length / 2)
            far = _best_match(tops, self._known, expected, np.maximum(near, MOST_DRIFT * length), lone)
            if len(far.own) >= LEAST_MATCHED * min(len(tops.position), others):
                return far
        return _best_match(tops, self._known, expected, near, near)

    def align(self, run: Run, previous: Run) -> None:
        tops, run.drift = _tallest(run), previous.drift
        if not len(tops.position):
            return
        # From where the run before it lay, or, in case that one was odd, from no shift at all.
        starts = (
            [previous.drift, Drift()]
            if np.abs(previous.drift.shifts).max() > tops.width.min() / 2
            else [Drift()]
        )
        matches = [self._match(run, tops, start, len(_tallest(previous).position)) for start in starts]
        _, own, known, moves = max(matches, key=lambda match: match.score)
        widths = np.maximum(tops.width[own], self._known.width[known])
        surprises, beside = _surprises(tops.position[own], moves)
        # Among peaks that kept their places, one that stands elsewhere is another compound.
        is_same = (surprises <= widths + beside) | (len(own) < 3)
        run.shifted = tops.position[own][is_same & (surprises > widths)].tolist()
        # A top that has widened and moved on its own is a blend with a neighbour, and says nothing of the drift.
        is_blend = (
            (tops.width[own] > BLEND_WIDTH * self._known.width[known])
            & (surprises > widths / 4)
            & (len(own) > 1)
        )
        matched, sure = (own[is_same], known[is_same]), is_same & ~is_blend
        own, known, widths = own[sure], known[sure], widths[sure]
        if len(own):
            places = self._known.position[known]
            shifts = tops.position[own] - places
            from_noise = 3 * np.sqrt(widths * run.step_at(places)) * run.noise / np.abs(tops.height[own])
            shifts[np.abs(shifts) < np.maximum(from_noise, 0 if self._drifts else STEADY_BAND * widths)] = 0
            run.drift = Drift(places, np.maximum.accumulate(places + shifts) - places)
        self._remember(run, tops, *matched)

    def _remember(self, run: Run, tops: Tops, own: Ints, known: Ints) -> None:
        self._counts[known] += 1
        self._known.width[known], self._known.height[known] = tops.width[own], tops.height[own]
        new = _picked(tops, np.setdiff1d(np.arange(len(tops.position)), own))
        new = new._replace(position=run.drift.to_shared(new.position))
        every = Tops(*map(np.concatenate, zip(self._known, new, strict=True)))
        counts = np.append(self._counts, np.ones(len(new.position)))
        kept = np.lexsort([-np.abs(every.height), -counts])[:MOST_KNOWN]
        kept = kept[every.position[kept].argsort()]
        self._known, self._counts = _picked(every, kept), counts[kept]


def align(runs: Sequence[Run], drifts: bool) -> None:
    """Set each run's `drift`, working outwards from the run with the most tops. Spectra do not drift far."""
    fullest = int(np.argmax([len(run.tops.position) for run in runs]))
    aligner = _Aligner(runs[fullest], drifts)
    for number in range(fullest + 1, len(runs)):
        aligner.align(runs[number], runs[number - 1])
    for number in reversed(range(fullest)):
        aligner.align(runs[number], runs[number + 1])
