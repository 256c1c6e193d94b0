"""The noise against which a corrected trace's peaks are judged. Peaks point up, and lengths are in points."""

import math

import numpy as np
from scipy import special

from alphabc.core.numerics.noise import MAD_TO_SIGMA
from alphabc.peaks.smoothing import block_length, run_round, smoothed_blocks, smoothing_gain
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
#: White noise undoes half of its changes at the next reading, or more. A staircase undoes none.
LEAST_TURNS = 0.3
#: The noise of a reading of absorbance with no light left, which may lie anywhere up to the cap.
MOST_ABSORBANCE_NOISE = 2.5


class Noise:
    """At each place and scale. `step` is that to which the readings were rounded, if they were."""

    def __init__(self, y: Floats, measured: Bools | None, two_sided: bool, step: float = 0.0) -> None:
        self._y = y if measured is None or measured.sum() < 16 else y[measured]
        self._two_sided = two_sided
        self.tallest = float(np.abs(y).max())
        start, stop = run_round(y, int(y.argmax()), y.max() / 2)
        self._main_width = stop - start + 1
        self._smoothed: dict[int, tuple[Floats, float]] = {}
        self._bends: dict[tuple[int, int], float] = {}
        self._slow: dict[float, float] = {}
        self._least_wander = step / 2 if step and not _flickers(self._y, step) else 0.0
        #: The standard deviation from point to point.
        self.white = max(MAD_TO_SIGMA / 6**0.5 * _median(np.abs(np.diff(self._y, 2))), step / 2)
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

    def grow_by(self, growth: Floats) -> None:
        self.local = self.of_reading = np.maximum(self.local, self.white * growth)

    def grow_with_absorbance(self, y: Floats) -> None:
        growth = 10 ** y.clip(0, 10)
        self.of_reading = np.maximum(self.local, np.minimum(self.white * growth, MOST_ABSORBANCE_NOISE))

    def smoothed(self, y: Floats, sigma: int) -> Floats:
        """Any trace, smoothed in blocks. If it is this one, that is done only once."""
        return self._at_scale(sigma)[0] if y is self._y else smoothed_blocks(y, sigma)

    def _at_scale(self, sigma: int) -> tuple[Floats, float]:
        """The smoothed trace, and the most noise that its side with no peaks allows."""
        if sigma not in self._smoothed:
            z = smoothed_blocks(self._y, sigma)
            sample = z[:: max(1, sigma // block_length(sigma))]
            spread = MAD_TO_SIGMA * _median(np.abs(sample))
            if not self._two_sided:  # the less, since a single dip may be all that lies below zero
                below = -sample[sample < 0]
                spread = min(spread, _quiet_spread(below)) if len(below) > 0.02 * len(sample) else 0.0
            self._smoothed[sigma] = z, spread
        return self._smoothed[sigma]

    def wander(self, sigma: int, width: float, harmless: float = 0.0) -> float:
        """The standard deviation of the trace, smoothed by `sigma`, over distances like `width`.

        It counts filtered noise, pump ripple and the baseline's error, which `white` misses. Two measures each
        overstate it, so the less is taken: the trace's bends, which count peaks too, and its spread below
        zero, which counts errors of the baseline far wider than `width`. The first is slow to take,
        and is spared where the second is `harmless` to the caller.
        """
        lag = round(2 ** (round(2 * math.log2(max(width, 3 * sigma, 2))) / 2))  # in half octaves
        z, below_zero = self._at_scale(sigma)
        unseen = MOST_UNSEEN_FINE_NOISE if lag < self._main_width / 4 else MOST_UNSEEN_NOISE
        most = max(below_zero, unseen * self.tallest)
        lag //= block_length(sigma)
        if most > harmless and 16 * lag <= len(z):
            if (sigma, lag) not in self._bends:
                spread = _bend_spread(z, lag)
                if spread < most:  # a second lag, since one that equals a ripple's period is blind to it
                    spread = max(spread, _bend_spread(z, 2 * lag // 3))
                self._bends[sigma, lag] = spread
            most = min(most, self._bends[sigma, lag])
        return max(most, self._least_wander)

    def slow(self, width: float) -> float:
        """The part of the wander that averaging over a peak's width does not remove."""
        if width not in self._slow:
            sigma = 2 ** int(math.log2(width / 4)) if width >= 4 else 0
            from_white = 1.3 * self.white * smoothing_gain(sigma)
            self._slow[width] = math.sqrt(max(self.wander(sigma, width, from_white) ** 2 - from_white**2, 0))
        return self._slow[width]


def _flickers(y: Floats, step: float) -> bool:
    """Whether rounded readings change at random. If they keep to each value for a while, no smoothing undoes it."""
    changes = np.round(np.diff(y) / step)
    turns, moves = (changes[1:] * changes[:-1] < 0).sum(), (changes != 0).sum()
    return bool(turns > LEAST_TURNS * moves)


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
    bends = z[: -2 * lag : stride] + z[2 * lag :: stride]
    bends -= 2 * z[lag:-lag:stride]
    return _quiet_spread(np.abs(bends, out=bends)) / 6**0.5
