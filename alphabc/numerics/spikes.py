"""Find cosmic rays, and replace them by what their surroundings predict.

A ray of three points and a band three points wide differ only in the band's feet, so no filter tells them
apart. Each suspect's window is explained twice instead: as a smooth background plus one band, and as a
smooth background plus up to three free points. It is a ray only if the second is clearly the likelier.
The background is a Gaussian process, whose width and strength are chosen anew for each explanation.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from alphabc.numerics.noise import MAD_TO_SIGMA
from alphabc.types import Bools, Floats, Ints

#: The most points that a ray covers, and the least full width at half height of a band.
WIDEST_RAY = NARROWEST_BAND = 3
#: Points on each side of a suspect that are looked at. The short window is for rays that lie close together.
REACHES = (10, 5)
#: A point this many standard deviations of the noise above its neighbours' curve is a suspect.
SUSPECT = 5.0
#: A ray stands this many standard deviations above the background, counting the background's own doubt.
LEAST_HEIGHT = 6.0
#: And is this much likelier than a band, as twice the logarithm of the odds.
LEAST_LEAD = 6.0
#: Points that share an estimate of the noise: enough for 10%, and few enough to follow shot noise.
NOISE_SPAN = 200
#: A trace with no noise is taken to have this share of its range.
LEAST_NOISE = 1e-5
#: The height of the narrowest band's feet, as a share of its top.
FEET = 0.3
#: A band that an end or a gap cuts off looks like a ray, so this many points beside one are left alone.
MARGIN = 2
#: A ray can hide its smaller neighbour until it is gone.
MOST_PASSES = 3
#: Suspects judged at once, so that the scores stay in the processor's cache.
BATCH = 64


class _Explanations(NamedTuple):
    """What is the same for every window of one length."""

    precision: Floats  # (backgrounds, points, points), in units of the noise
    volume: Floats  # (backgrounds,) log determinants of the covariances
    bands: Floats  # (backgrounds, points, bands): the precision times each band, scaled to unit information
    band_volume: Floats  # (backgrounds, bands) logarithms of that information
    runs: list[slice]  # the points that a ray at the window's centre may cover
    doubts: list[Floats]  # for each run, (backgrounds, run, run): the covariance of its points given the rest
    run_volumes: list[Floats]  # for each run, (backgrounds,)


def _gaussian(distance: Floats, width: float) -> Floats:
    return np.exp2(-((2 * distance / width) ** 2))


def _lorentzian(distance: Floats, width: float) -> Floats:
    return 1 / (1 + (2 * distance / width) ** 2)


@cache
def _explanations(reach: int) -> _Explanations:
    place = np.arange(-reach, reach + 1.0)
    apart, noise = place[:, None] - place, np.eye(len(place))
    # Many bands of one shape have a covariance of that shape, and wider.
    kernels = [_gaussian(apart, width) for width in (4.2, 7, 12, 24)]
    kernels += [_lorentzian(apart, width) for width in (6, 12, 24)]
    covariances = np.array([noise] + [noise + 10.0**power * k for k in kernels for power in range(1, 9)])
    # Any straight line is free, so only what is orthogonal to lines is explained.
    rest = np.linalg.svd(np.vander(place, 2))[0][:, 2:]
    covariances = rest.T @ covariances @ rest
    precision = rest @ np.linalg.inv(covariances) @ rest.T

    widths, centres = NARROWEST_BAND * np.array([1, 1.25, 1.6, 2.2]), np.arange(-2, 2.1, 0.25)
    shapes = np.array([f(place - at, w) for f, w, at in product((_gaussian, _lorentzian), widths, centres)]).T
    information = (shapes * (precision @ shapes)).sum(axis=1)
    runs = [
        slice(start, start + width)
        for width in range(1, WIDEST_RAY + 1)
        for start in range(reach - width + 1, reach + 1)
    ]
    return _Explanations(
        precision=precision,
        volume=np.linalg.slogdet(covariances).logabsdet,
        bands=precision @ shapes / np.sqrt(information)[:, None],
        band_volume=np.log(information),
        runs=runs,
        doubts=[np.linalg.inv(precision[:, run, run]) for run in runs],
        run_volumes=[np.linalg.slogdet(precision[:, run, run]).logabsdet for run in runs],
    )


def _cost(misfit: Floats, freedom: int) -> tuple[Floats, Floats]:
    """Minus twice the log likelihood, and the noise's variance: 1, or more where the window shows more."""
    variance = np.maximum(misfit / freedom, 1)
    return misfit / variance + freedom * np.log(variance), variance


def _rays(windows: Floats, heights: Floats) -> Floats:
    """What to take off each window: a ray at its centre, or nothing. All is in units of the noise."""
    known, (count, points) = _explanations(windows.shape[1] // 2), windows.shape
    each, freedom = np.arange(count), points - 2
    weighted = windows @ known.precision  # (backgrounds, suspects, points)
    misfit = (weighted * windows).sum(axis=2)
    # Each free height is paid for, since it could have been anything up to the suspect's.
    price = 2 * np.log(heights)

    gains = (windows @ known.bands) ** 2
    band = gains.argmax(axis=2)
    with_band = _cost(misfit - gains.max(axis=2), freedom - 1)[0] + price
    with_band += np.take_along_axis(known.band_volume, band, axis=1)
    innocent = np.minimum(with_band, _cost(misfit, freedom)[0]) + known.volume[:, None]

    rays, to_beat = np.zeros(windows.shape), innocent.min(axis=0) - LEAST_LEAD
    for run, doubt, volume in zip(known.runs, known.doubts, known.run_volumes, strict=True):
        width, excess = run.stop - run.start, weighted[..., run] @ doubt
        cost, variance = _cost(misfit - (excess * weighted[..., run]).sum(axis=2), freedom - width)
        cost += (known.volume + volume)[:, None] + width * price
        best = cost.argmin(axis=0)
        cost, excess = cost[best, each], excess[best, each]
        spread = np.sqrt(variance[best, each, None] * np.diagonal(doubt, axis1=1, axis2=2)[best])
        is_ray = (excess > 0).all(axis=1) & (excess > LEAST_HEIGHT * spread).any(axis=1)
        better = is_ray & (cost < to_beat)
        rays[better], to_beat[better] = 0, cost[better]
        rays[better, run] = excess[better]
    return rays


def _local_noise(y: Floats) -> Floats:
    """The noise at each point, from fourth differences, which bands hardly disturb."""
    rough = np.abs(np.diff(y, 4)) * (MAD_TO_SIGMA / np.sqrt(70))
    spans = max(1, rough.shape[1] // NOISE_SPAN)
    size = rough.shape[1] // spans
    levels = np.median(rough[:, : spans * size].reshape(len(y), spans, size), axis=2)
    levels = np.maximum(levels, LEAST_NOISE * np.ptp(y, axis=1, keepdims=True))
    return levels[:, np.minimum(np.arange(y.shape[1]) // size, spans - 1)]


def _count_size(y: Floats) -> Floats:
    """Each row's smallest step: one count where it holds counts, and else next to nothing."""
    steps = np.abs(np.diff(y))
    rounding = 1e-9 * steps.max(axis=1, keepdims=True)
    return np.where(steps > rounding, steps, steps.max(axis=1, keepdims=True)).min(axis=1)


def _standing(y: Floats) -> Floats:
    """How far each point stands above a cubic through its neighbours, the nearest or those beyond a ray."""
    nearest = np.array([1, -4, 6, -4, 1]) / 6
    beyond = np.array([9, 0, -25, 0, 0, 32, 0, 0, -25, 0, 9]) / 32
    return np.maximum(*(ndimage.correlate1d(y, weights, mode="mirror") for weights in (nearest, beyond)))


def _remove(y: Floats, protected: Bools, count_size: Floats, reach: int) -> Bools:
    """One pass over `y`, in place. Flags the points that it changed."""
    noise, standing = _local_noise(y), _standing(y)
    tops = standing == ndimage.maximum_filter1d(standing, WIDEST_RAY)
    rows, centres = np.nonzero(tops & (standing > SUSPECT * noise) & ~protected)
    heights = standing[rows, centres]
    # Among few counts a band's feet, on which the verdict rests, are far noisier than the background.
    sigmas = np.sqrt(noise[rows, centres] ** 2 + FEET * count_size[rows] * heights)
    mirrored = np.pad(np.arange(y.shape[1]), reach, mode="reflect")
    excess = np.zeros(y.shape)
    for start in range(0, len(rows), BATCH):
        part = slice(start, start + BATCH)
        at = rows[part, None], mirrored[centres[part, None] + np.arange(2 * reach + 1)]
        windows, sigma = y[at], sigmas[part, None]
        rays = _rays((windows - windows[:, :1]) / sigma, heights[part] / sigmas[part])
        rays[((rays > 0) & protected[at]).any(axis=1)] = 0
        np.maximum.at(excess, at, rays * sigma)
    y -= excess
    return excess > 0


def remove_spikes(y: Floats, valid: Bools) -> tuple[Floats, Ints]:
    """A copy of finite (rows, points) without its cosmic rays, and how many each row had.

    `valid` is False where a gap was bridged.
    """
    cleaned, changed = np.array(y, float), np.zeros(y.shape, bool)
    protected = ndimage.maximum_filter1d(~valid, 2 * MARGIN + 1, mode="constant", cval=True)
    count_size, rows = _count_size(cleaned), np.arange(len(y))
    for _ in range(MOST_PASSES):
        some, found = cleaned[rows], np.zeros((len(rows), y.shape[1]), bool)
        for reach in REACHES:
            found |= _remove(some, protected[rows], count_size[rows], reach)
        cleaned[rows] = some
        changed[rows] |= found
        rows = rows[found.any(axis=1)]
        if not len(rows):
            break
    return cleaned, (changed[:, 1:] & ~changed[:, :-1]).sum(axis=1)
