"""Estimates of noise that peaks and drift do not disturb."""

from typing import NamedTuple

import numpy as np

from alphabc.types import Bools, Floats

MAD_TO_SIGMA = 1.4826
#: Points that share an estimate of the noise: enough for 10%, and few enough to follow a fluorescence.
SPAN = 200
#: A trace with no noise is taken to have this share of its range, and one of whole counts this share of one.
LEAST_OF_RANGE, LEAST_OF_STEP = 1e-5, 0.4
#: So many second differences of one size show that a trace was rounded to it.
LEAST_STEPS = 8
#: Between its steps, its third differences are under this share of one.
STILL = 1e-3
#: Shot noise is measured on this share of the points, the highest, and is believed if it multiplies the
#: variance there by this much.
HIGHEST, CLEAR_RISE = 0.1, 2.0


def white_noise(y: Floats) -> Floats:
    """The standard deviation of point-to-point noise along the last axis, which is kept with length 1."""
    return MAD_TO_SIGMA / np.sqrt(6) * np.median(np.abs(np.diff(y, 2)), axis=-1, keepdims=True)


def digit_step(y: Floats) -> float:
    """The step to which one finite trace was rounded, where its noise is not much larger; else 0.

    It may have lost a smooth baseline since. Its second differences are then still nearly whole steps.
    """
    second = np.diff(y, 2)
    bends = np.sort(np.abs(second))
    tried = bends[len(bends) // 8 :: max(4, len(bends) // 1000)]  # below these lie the bends of no step
    under, clear, first, last = bends.searchsorted(np.multiply.outer([0.15, 0.8, 0.9, 1.1], tried))
    alike = np.where((4 * (clear - under) <= last - first) & (8 * under >= len(bends)), last - first, 0)
    alike[tried <= 1e-9 * np.abs(y).max(initial=0)] = 0  # a float's own rounding
    if alike.max(initial=0) < LEAST_STEPS:
        return 0.0
    best = alike.argmax()
    step = float(bends[(first[best] + last[best]) // 2])
    still = np.abs(second) < 0.15 * step
    jitter = np.abs(np.diff(second))[still[1:] & still[:-1]]
    if not len(jitter) or np.median(jitter) > STILL * step:
        return 0.0  # there is noise between the steps, so they are spikes or lines of one height
    # A few boxes of one height on a floor of exact zeros were drawn, not measured.
    is_drawn = alike[best] < 4 * LEAST_STEPS and step > np.abs(y).max() / 3 and np.median(np.abs(y)) == 0
    return 0.0 if is_drawn else step


def reading_noise(y: Floats) -> Floats:
    """`white_noise` of each row, but never less than its digits allow."""
    noise, second = white_noise(y)[:, 0], np.diff(y, 2)
    # Only a row that is often still can be quieter than its digits. The others are spared a slow look.
    still = np.abs(np.diff(second)) <= STILL * np.abs(second).max(axis=1, keepdims=True)
    for row in np.flatnonzero(still.mean(axis=1) > 0.1):
        noise[row] = max(noise[row], digit_step(y[row]) / 2)
    return noise


class LocalNoise(NamedTuple):
    sigma: Floats  # (rows, points)
    count_size: Floats  # (rows,), next to nothing where the values are not counts


def _by_span(values: Floats, valid: Bools) -> Floats:
    """At each point, the median of the valid values in its span."""
    spans = max(1, values.shape[1] // SPAN)
    size = values.shape[1] // spans
    ranked = np.sort(np.where(valid, values, np.inf)[:, : spans * size].reshape(-1, spans, size))
    middle = np.isfinite(ranked).sum(axis=2, keepdims=True) // 2
    medians = np.nan_to_num(np.take_along_axis(ranked, middle, axis=2)[..., 0], posinf=0)
    return medians[:, np.minimum(np.arange(values.shape[1]) // size, spans - 1)]


def _smallest_step(y: Floats, valid: Bools) -> Floats:
    steps = np.abs(np.diff(y))
    largest = steps.max(axis=1, keepdims=True)
    real = (steps > 1e-9 * largest) & valid[:, 1:] & valid[:, :-1]  # not a float's rounding, nor a bridge's
    return np.where(real, steps, largest).min(axis=1, keepdims=True)


def _shot_gain(rough: Floats, floor: Floats, rise: Floats) -> Floats:
    """How much variance each unit of `rise` adds to that of the `floor`, as each row's highest points show."""
    count = max(1, int(HIGHEST * rise.shape[1]))
    highest = np.arange(len(rise))[:, None], np.argpartition(rise, -count)[:, -count:]
    seen, usual, rise = rough[highest] ** 2, floor[highest] ** 2, rise[highest]
    gain = np.median(np.divide(seen - usual, rise, out=np.zeros(rise.shape), where=rise > 0), axis=1)
    is_clear = (seen > CLEAR_RISE * usual).mean(axis=1) > 0.5
    return np.where(is_clear, gain, 0)[:, None]


def local_noise(y: Floats, valid: Bools) -> LocalNoise:
    """The noise at each point of finite rows, with the shot noise on their bands. Spikes hardly disturb it."""
    from scipy import ndimage

    sixth = np.array([1, -6, 15, -20, 15, -6, 1])  # a difference of so high an order that bands cancel in it
    rough = MAD_TO_SIGMA * np.abs(ndimage.correlate1d(y, sixth / np.linalg.norm(sixth), mode="mirror"))
    step = _smallest_step(y, valid)
    least = np.maximum(LEAST_OF_RANGE * np.ptp(y, axis=1, keepdims=True), LEAST_OF_STEP * step)
    floor, level = np.maximum(_by_span(rough, valid), least), _by_span(y, valid)
    # A count's variance is its level. Where there is less noise than that, the steps are only rounding.
    variance, typical = np.median(floor**2, axis=1, keepdims=True), np.median(level, axis=1, keepdims=True)
    count = np.minimum(step, np.divide(2 * variance, typical, out=step.copy(), where=typical > 0))
    smooth = np.array([ndimage.median_filter(row, len(sixth), mode="mirror") for row in y])
    rise = np.maximum(smooth - level, 0)
    gain = np.maximum(count, _shot_gain(rough, floor, rise))
    return LocalNoise(np.sqrt(floor**2 + gain * rise), count[:, 0])
