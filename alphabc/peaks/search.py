"""Where a corrected trace's peaks are: the summits that stand clear of its noise."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal, special

from alphabc.numerics.noise import MAD_TO_SIGMA, white_noise
from alphabc.types import Bools, Floats

#: No export is trusted past six digits: the least noise, as a share of the tallest peak.
LEAST_NOISE = 2e-7
#: Wander up to this share of the tallest peak is noise even if it never goes below the baseline.
#: More than that, all on the peaks' side, is taken for crowded peaks.
MOST_UNSEEN_NOISE = 2e-4
#: The same for wander far narrower than the tallest peak, which is less likely to be peaks.
MOST_UNSEEN_FINE_NOISE = 2e-3
#: Valleys are low by chance as summits are high, so a summit must rise this much more above them.
PROMINENCE = 1.3
#: No noise rises this many times the threshold above its valleys.
CLEAR_PROMINENCE = 2.0
#: The widest smoothing, as a share of the trace. What needs more is no narrower than the baseline's errors.
MOST_SMOOTHING = 0.01
#: A summit's valleys are sought this many smoothing widths away, which keeps the search linear.
HORIZON = 500
#: Points in each stretch whose point-to-point noise is judged by itself.
STRETCH = 64
#: Wander is judged by the quietest third of the trace, so that peaks may cover the rest.
QUIET_SHARE = 1 / 3
#: Under this transmittance, the noise of absorbance is over three times that at the baseline.
DARK = 0.3
#: The noise of a reading of absorbance with no light left, which may lie anywhere up to the cap.
MOST_ABSORBANCE_NOISE = 2.5


class Summit(NamedTuple):
    """Lengths are in points."""

    place: int
    width: float  # halfway up from the higher of its valleys


def smoothed(y: Floats, sigma: float) -> Floats:
    """Three box filters: nearly a Gaussian, at a cost that does not grow with its width."""
    if sigma < 0.7:
        return y
    for _ in range(3):
        y = ndimage.uniform_filter1d(y, 2 * round(sigma) + 1, mode="reflect")
    return y


def smoothing_gain(sigma: float) -> float:
    """What `smoothed` leaves of white noise."""
    return 1.0 if sigma < 0.7 else (0.55 / (2 * round(sigma) + 1)) ** 0.5


def _digit_step(y: Floats) -> float:
    """The step of a digitiser so coarse that most readings repeat the last; else 0."""
    bends = np.sort(np.abs(np.diff(y, 2)))
    bends = bends[len(bends) // 3 :]
    # Repeats bend only as the baseline does, and are followed by many bends of exactly one step.
    for first in np.flatnonzero(bends[1:] > 10 * bends[:-1])[::-1] + 1:
        step = bends[first]
        if step < np.abs(y).max() / 3 and np.searchsorted(bends, 1.1 * step) - first >= 8:
            return float(step)
    return 0.0


class Noise:
    """The noise of one corrected trace whose peaks point up, at each place and scale."""

    def __init__(self, y: Floats, measured: Bools | None, two_sided: bool) -> None:
        self._y = y if measured is None or measured.sum() < 16 else y[measured]
        self._two_sided = two_sided
        self.tallest = float(np.abs(y).max())
        lower = np.flatnonzero(np.concatenate([[True], y < y.max() / 2, [True]])) - 1
        after = np.searchsorted(lower, y.argmax())
        self._main_width = int(lower[after] - lower[after - 1])
        self._smoothed: dict[int, tuple[Floats, float]] = {}
        self._wander: dict[tuple[int, int], float] = {}
        #: The standard deviation from point to point.
        self.white = max(white_noise(self._y).item(), _digit_step(self._y) / 2)
        #: The same at each point: counting noise is larger on top of a peak than beside it.
        self.local = np.full(len(y), max(self.white, LEAST_NOISE * self.tallest))
        bends = np.abs(np.diff(y, 2))
        if stretches := len(bends) // STRETCH:
            lower_quartiles = np.quantile(bends[: stretches * STRETCH].reshape(-1, STRETCH), 0.25, axis=1)
            centres = STRETCH * (np.arange(stretches) + 0.5)
            # 0.78 sigmas for white noise. A fifth is taken off for the scatter of so few points.
            self.local = np.maximum(
                self.local, np.interp(np.arange(len(y)), centres, 0.8 * lower_quartiles / 0.78)
            )
        #: What each reading adds to an area's uncertainty.
        self.of_reading = self.local

    def grow_with_absorbance(self, y: Floats) -> None:
        growth = 10 ** y.clip(0, 10)
        self.of_reading = np.maximum(self.local, np.minimum(self.white * growth, MOST_ABSORBANCE_NOISE))

    def _at_scale(self, sigma: int) -> tuple[Floats, float]:
        """The smoothed trace, and the most noise that its side with no peaks allows."""
        if sigma not in self._smoothed:
            z = smoothed(self._y, sigma)
            sample = z[:: max(1, sigma)]
            spread = MAD_TO_SIGMA * float(np.median(np.abs(sample)))
            if not self._two_sided:  # the less, since a single dip may be all that lies below zero
                below = -sample[sample < 0]
                spread = min(spread, _quiet_spread(below)) if len(below) > 0.02 * len(sample) else 0.0
            self._smoothed[sigma] = z, spread
        return self._smoothed[sigma]

    def wander(self, sigma: int, width: float) -> float:
        """The standard deviation of the trace, smoothed by `sigma`, over distances like `width`.

        It counts filtered noise, pump ripple and the baseline's error, which `white` misses. Two measures each
        overstate it, so the less is taken: the trace's bends, which count peaks too, and its spread below
        zero, which counts errors of the baseline far wider than `width`.
        """
        lag = round(2 ** (round(2 * np.log2(max(width, 3 * sigma, 2))) / 2))  # in half octaves
        if (sigma, lag) not in self._wander:
            z, below_zero = self._at_scale(sigma)
            unseen = MOST_UNSEEN_FINE_NOISE if lag < self._main_width / 4 else MOST_UNSEEN_NOISE
            most = max(below_zero, unseen * self.tallest)
            if 16 * lag <= len(z):
                # Two lags, since one that equals a ripple's period is blind to it.
                most = min(most, max(_bend_spread(z, lag), _bend_spread(z, 2 * lag // 3)))
            self._wander[sigma, lag] = most
        return self._wander[sigma, lag]

    def slow(self, width: float) -> float:
        """The part of the wander that averaging over a peak's width does not remove."""
        sigma = 2 ** int(np.log2(width / 4)) if width >= 4 else 0
        from_white = 1.3 * self.white * smoothing_gain(sigma)
        return float(np.sqrt(max(self.wander(sigma, width) ** 2 - from_white**2, 0)))


def _quiet_spread(sizes: Floats) -> float:
    """The standard deviation of Gaussian noise, from the smallest of its absolute values."""
    rank = int(QUIET_SHARE * len(sizes))
    return float(np.partition(sizes, rank)[rank] / special.ndtri(0.5 + QUIET_SHARE / 2))


def _bend_spread(z: Floats, lag: int) -> float:
    stride = max(1, lag // 8)
    bends = np.abs(z[lag:-lag:stride] - (z[: -2 * lag : stride] + z[2 * lag :: stride]) / 2)
    return _quiet_spread(bends) / 1.5**0.5


def _summits_at(y: Floats, sigma: int, noise: Noise, threshold: float) -> Iterator[tuple[Summit, slice]]:
    """The summits that stand clear after smoothing by `sigma`, each with the points that it is made of."""
    # Few independent values are left to judge the noise by, so its estimate is given a margin.
    # On a short trace five sigmas are Student's, not Gauss's; a median uses 37% of the points.
    margin = max(
        special.stdtrit(0.37 * len(y), special.ndtr(5)) / 5, 1 + 4 * np.sqrt((1 + 4 * sigma) / len(y))
    )
    z, horizon = smoothed(y, sigma), HORIZON * max(sigma, 1)
    above_white = threshold * margin * smoothing_gain(sigma) * noise.local
    places, shape = signal.find_peaks(
        z,
        height=above_white,
        distance=max(
            sigma, 1
        ),  # or a regular train of peaks leaves a ripple, each top followed to the horizon
        prominence=PROMINENCE * above_white,
        width=0,
        wlen=2 * horizon + 1,
    )
    for number, place in enumerate(places.tolist()):
        height, prominence, width = z[place], shape["prominences"][number], float(shape["widths"][number])
        if number and z[places[number - 1]] == height:
            # SciPy measures each of two equal tops as if it were the higher, and clipped readings give many.
            prominence = min(prominence, height - z[places[number - 1] : place].min())
        if width > horizon / 4 and horizon < len(y):
            continue  # its valleys may lie further off: more smoothing will find it whole
        least = max(above_white[place], threshold * margin * noise.wander(sigma, width))
        left, right = int(shape["left_ips"][number]), int(shape["right_ips"][number]) + 2
        if prominence >= CLEAR_PROMINENCE * least:
            stands = height >= least / 3  # the baseline may run too high here
        elif height >= least and prominence >= PROMINENCE * least:
            # Noise on top of something wider is high and has deep valleys, but is not far above its neighbours.
            span = int(3 * width) + 16
            before = z[max(left - span, shape["left_bases"][number]) : left + 1]
            after = z[right - 1 : min(right + span, shape["right_bases"][number] + 1)]
            stands = height - min(before.mean(), after.mean() if len(after) else z[right - 2]) >= least
        else:
            stands = False
        if stands:
            yield (
                Summit(place, width),
                slice(max(0, min(left, place - 2 * sigma)), max(right, place + 2 * sigma)),
            )


def find_summits(y: Floats, noise: Noise, threshold: float) -> list[Summit]:
    """In ascending order. Sharp ones are found first; smoothing then brings out weak, wide ones."""
    found: list[Summit] = []
    taken = np.zeros(len(y), bool)
    sigma = 0
    while sigma <= MOST_SMOOTHING * len(y):
        new = [
            summit for summit, points in _summits_at(y, sigma, noise, threshold) if not taken[points].any()
        ]
        taken[[summit.place for summit in new]] = True
        found += new
        sigma = max(1, 2 * sigma)
    return sorted(found)


def join_dark_summits(y: Floats, summits: list[Summit], noise: Noise, threshold: float) -> list[Summit]:
    """Of absorbance: summits are one band if the valley between them lets through no more light than noise would."""
    light = 10 ** -y.clip(min=0)
    least = PROMINENCE * threshold * np.log(10) * noise.white
    bands = summits[:1]
    for summit in summits[1:]:
        last = bands[-1]
        lower, higher = sorted((last, summit), key=lambda one: y[one.place])
        if light[last.place : summit.place].max() - light[lower.place] < least and light[lower.place] < DARK:
            width = max(last.width, summit.width, summit.place - last.place + lower.width)
            bands[-1] = Summit(higher.place, width)
        else:
            bands.append(summit)
    return bands
