"""One run of a sequence: its tops, and its place on the axis that all the runs share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphabc.peaks.even import EvenTrace, Upright
from alphabc.peaks.measuring import fitted_top
from alphabc.peaks.search import Summit
from alphabc.peaks.smoothing import guide, run_round
from alphabc.types import Floats


class Tops(NamedTuple):
    """A run's summits in ascending x. Lengths are in x units, and the heights of dips are negative."""

    position: Floats
    width: Floats
    height: Floats  # above the baseline


class Drift(NamedTuple):
    """How far a run lies from the shared axis: `shifts` at the `places` on that axis, and linear between."""

    places: Floats = np.zeros(1)
    shifts: Floats = np.zeros(1)

    def at(self, places: ArrayLike) -> Floats:
        return np.interp(np.asarray(places), self.places, self.shifts)

    def to_run(self, places: ArrayLike) -> Floats:
        return np.asarray(places) + self.at(places)

    def to_shared(self, x: ArrayLike) -> Floats:
        return np.asarray(x) - np.interp(np.asarray(x), self.places + self.shifts, self.shifts)


def _fitted(y: Floats, summit: Summit) -> tuple[float, float, float]:
    """The place and width of a summit, in points, and its height."""
    reach = int(summit.width) + 1
    first, last = max(summit.place - reach, 0), min(summit.place + reach, len(y) - 1)
    smooth, place = guide(y, first, last, summit.width / 32), summit.place - first
    # The highest summit of a group has the whole group's width, so that is judged again near the top.
    start, stop = run_round(smooth, place, smooth[place] - 0.2 * abs(smooth[place]))
    width = max(min(summit.width, 2.0 * (stop - start)), 1.0)
    # The stretch may end higher, on a neighbour's flank.
    own = np.where(np.abs(np.arange(len(smooth)) - place) <= width / 4, smooth, -np.inf)
    top, height = fitted_top(y[first : last + 1], own, int(own.argmax()), width)
    return first + top, width, height


class Run:
    """`signs` are those of the peaks that the sequence has: one, or both."""

    def __init__(self, trace: EvenTrace, signs: tuple[int, ...], absorbance: bool, threshold: float) -> None:
        self.trace, self._signs, self._absorbance = trace, signs, absorbance
        self._steps, points = np.gradient(trace.x), np.arange(len(trace.x))
        self.drift = Drift()
        #: The tops that were matched although they moved more than the others did.
        self.shifted: list[float] = []
        self.noise, found = 0.0, []
        for sign in signs if trace.y.any() else ():
            upright = self.upright(sign)
            self.noise = upright.noise.white
            for summit in upright.summits(threshold):
                place, width, height = _fitted(upright.y, summit)
                if height > 0:
                    position = np.interp(place, points, trace.x)
                    found.append((position, width * self._steps[summit.place], sign * height))
        self.tops = Tops(*np.reshape(sorted(found), (-1, 3)).T)
        self._sums = np.concatenate([[0], np.cumsum((trace.y[1:] + trace.y[:-1]) / 2 * np.diff(trace.x))])

    def upright(self, sign: int) -> Upright:
        """Made afresh each time, since it holds several copies of the trace."""
        return Upright(self.trace, sign, len(self._signs) > 1, self._absorbance)

    def step_at(self, x: ArrayLike) -> Floats:
        """The distance between data points, which may change gradually along x."""
        return np.interp(np.asarray(x), self.trace.x, self._steps)

    def integral(self, start: Floats, end: Floats) -> Floats:
        """Down to the baseline, between limits on the run's own x."""
        x, y, limits = self.trace.x, self.trace.y, np.array([start, end]).clip(*self.trace.x[[0, -1]])
        before = x.searchsorted(limits, "right") - 1
        sums = self._sums[before] + (limits - x[before]) * (y[before] + np.interp(limits, x, y)) / 2
        return sums[1] - sums[0]

    def levels(self, places: Floats, spans: Floats) -> Floats:
        """The mean within `spans` of `places` on the shared axis; NaN where the run does not reach."""
        middle, spans = self.drift.to_run(places), np.maximum(spans, self.step_at(places) / 2)
        start, end = np.array([middle - spans, middle + spans]).clip(*self.trace.x[[0, -1]])
        return self.integral(start, end) / np.where(end > start, end - start, np.nan)

    def level_noise(self, places: Floats, spans: Floats) -> Floats:
        return self.noise / np.sqrt(np.maximum(2 * spans / self.step_at(places), 1))
