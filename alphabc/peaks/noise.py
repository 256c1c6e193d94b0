"""The noise against which a corrected trace's peaks are judged. Peaks point up, and lengths are in points."""

import math

import numpy as np
from scipy import special

from alphabc.numerics.noise import MAD_TO_SIGMA, white_noise
from alphabc.peaks.smoothing import smoothed, smoothing_gain
from alphabc.types import Bools, Floats

#: No export is trusted past six digits: the least noise, as a share of the tallest peak.
LEAST_NOISE = 2e-7
#: Wander up to this share of the tallest peak is noise even if it never goes below the baseline.
#: More than that, all on the peaks' side, is taken for crowded peaks.
MOST_UNSEEN_NOISE = 2e-4
#: The same for wander far narrower than the tallest peak, which is less likely to be peaks.
MOST_UNSEEN_FINE_NOISE = 2e-3
#: Points in each stretch whose point-to-point noise is judged by itself.
STRETCH = 64
#: Wander is judged by the quietest third of the trace, so that peaks may cover the rest.
QUIET_SHARE = 1 / 3
#: The size, in standard deviations, under which that share of Gaussian noise stays.
QUIET_SIZE = float(special.ndtri(0.5 + QUIET_SHARE / 2))
#: The noise of a reading of absorbance with no light left, which may lie anywhere up to the cap.
MOST_ABSORBANCE_NOISE = 2.5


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
            ranked = np.sort(bends[: stretches * STRETCH].reshape(-1, STRETCH))
            lower_quartiles = 0.25 * ranked[:, STRETCH // 4 - 1] + 0.75 * ranked[:, STRETCH // 4]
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
            spread = MAD_TO_SIGMA * _median(np.abs(sample))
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
        lag = round(2 ** (round(2 * math.log2(max(width, 3 * sigma, 2))) / 2))  # in half octaves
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
        sigma = 2 ** int(math.log2(width / 4)) if width >= 4 else 0
        from_white = 1.3 * self.white * smoothing_gain(sigma)
        return math.sqrt(max(self.wander(sigma, width) ** 2 - from_white**2, 0))


def _quiet_spread(sizes: Floats) -> float:
    """The standard deviation of Gaussian noise, from the smallest of its absolute values."""
    rank = int(QUIET_SHARE * len(sizes))
    sizes.partition(rank)
    return sizes.item(rank) / QUIET_SIZE


def _median(values: Floats) -> float:
    """NumPy's, without the checks that take it five times as long."""
    values.sort()
    return (values.item(len(values) // 2) + values.item((len(values) - 1) // 2)) / 2


def _bend_spread(z: Floats, lag: int) -> float:
    stride = max(1, lag // 8)
    bends = np.abs(z[lag:-lag:stride] - (z[: -2 * lag : stride] + z[2 * lag :: stride]) / 2)
    return _quiet_spread(bends) / 1.5**0.5
