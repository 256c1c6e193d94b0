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

from alphabc.core.numerics.noise import LocalNoise, local_noise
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
#: Variances of the background that are tried, in units of the noise's.
STRENGTHS = (1e1, 3e2, 1e4, 3e5, 1e7, 1e9)
#: The height of the narrowest band's feet, as a share of its top.
FEET = 0.3
#: A band that an end or a gap cuts off looks like a ray, so this many points beside one are left alone.
MARGIN = 2
#: A ray can hide its smaller neighbour until it is gone.
MOST_PASSES = 3
#: Suspects judged at once, so that the scores stay in the processor's cache.
BATCH = 32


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


def _one_band(place: Floats, centre: float, width: float) -> Floats:
    """The covariance of a band of about this centre and width."""
    guesses = product((_gaussian, _lorentzian), (-0.4, -0.2, 0, 0.2, 0.4), (0.75, 1, 1.33))
    bands = np.array(
        [shape(place - centre - shift * width, factor * width) for shape, shift, factor in guesses]
    )
    return bands.T @ bands / len(bands)


@cache
def _explanations(reach: int) -> _Explanations:
    place = np.arange(-reach, reach + 1.0)
    apart, noise = place[:, None] - place, np.eye(len(place))
    # Many bands of one shape have a covariance of that shape, and wider.
    kernels = [_gaussian(apart, width) for width in (4.2, 8, 16)] + [_lorentzian(apart, w) for w in (8, 20)]
    # One strong band is rough only where it lies.
    kernels += [
        _one_band(place, at * width, width) for width in (4, 7, 12) for at in (-1.5, -0.7, 0, 0.7, 1.5)
    ]
    covariances = np.array([noise] + [noise + strength * k for k in kernels for strength in STRENGTHS])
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


def _best_rays(windows: Floats, weighted: Floats, misfit: Floats, price: Floats) -> tuple[Floats, Floats]:
    """The likeliest ray at each window's centre, and its cost: infinite where none stands clear."""
    known, each = _explanations(windows.shape[1] // 2), np.arange(len(windows))
    rays, lowest = np.zeros(windows.shape), np.full(len(windows), np.inf)
    for run, doubt, volume in zip(known.runs, known.doubts, known.run_volumes, strict=True):
        width, excess = run.stop - run.start, weighted[..., run] @ doubt
        explained = np.einsum("bsp,bsp->bs", excess, weighted[..., run])
        cost, variance = _cost(misfit - explained, windows.shape[1] - 2 - width)
        cost += (known.volume + volume)[:, None]
        best = cost.argmin(axis=0)
        cost, excess = cost[best, each] + width * price, excess[best, each]
        spread = np.sqrt(variance[best, each, None] * np.diagonal(doubt, axis1=1, axis2=2)[best])
        stands_clear = (excess > 0).all(axis=1) & (excess > LEAST_HEIGHT * spread).any(axis=1)
        # Otherwise a suspect beside a ray would be taken along with it.
        is_central = 2 * excess[:, windows.shape[1] // 2 - run.start] > excess.max(axis=1)
        better = stands_clear & is_central & (cost < lowest)
        rays[better], lowest[better] = 0, cost[better]
        rays[better, run] = excess[better]
    return rays, lowest


def _rays(windows: Floats, heights: Floats) -> Floats:
    """What to take off each window: a ray at its centre, or nothing. All is in units of the noise."""
    known, freedom = _explanations(windows.shape[1] // 2), windows.shape[1] - 2
    weighted = windows @ known.precision  # (backgrounds, suspects, points)
    misfit = np.einsum("bsp,sp->bs", weighted, windows)
    price = 2 * np.log(heights)  # of each free height, which could have been anything up to the suspect's
    rays, cost = _best_rays(windows, weighted, misfit, price)

    innocent = (_cost(misfit, freedom)[0] + known.volume[:, None]).min(axis=0)
    open_cases = cost < innocent - LEAST_LEAD  # only these are worth the search for a band
    gains = (windows[open_cases] @ known.bands) ** 2
    with_band = _cost(misfit[:, open_cases] - gains.max(axis=2), freedom - 1)[0] + known.volume[:, None]
    with_band += np.take_along_axis(known.band_volume, gains.argmax(axis=2), axis=1)
    innocent[open_cases] = np.minimum(innocent[open_cases], with_band.min(axis=0) + price[open_cases])
    rays[cost >= innocent - LEAST_LEAD] = 0
    return rays


def _standing(y: Floats) -> Floats:
    """How far each point stands above a cubic through its neighbours, the nearest or those beyond a ray."""
    nearest = np.array([1, -4, 6, -4, 1]) / 6
    beyond = np.array([9, 0, -25, 0, 0, 32, 0, 0, -25, 0, 9]) / 32
    return np.maximum(*(ndimage.correlate1d(y, weights, mode="mirror") for weights in (nearest, beyond)))


def _remove(y: Floats, noise: LocalNoise, wanted: Bools, protected: Bools, reach: int) -> Bools:
    """One pass over the `wanted` points of `y`, in place. Flags the points that it changed."""
    standing = _standing(y)
    tops = standing == ndimage.maximum_filter1d(standing, WIDEST_RAY)
    rows, centres = np.nonzero(wanted & tops & (standing > SUSPECT * noise.sigma))
    heights = standing[rows, centres]
    # Among few counts a band's feet, on which the verdict rests, are far noisier than the background.
    sigmas = np.sqrt(noise.sigma[rows, centres] ** 2 + FEET * noise.count_size[rows] * heights)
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
    noise, wanted = local_noise(cleaned, valid), ~protected
    for _ in range(MOST_PASSES):
        found = np.zeros(y.shape, bool)
        for reach in REACHES:
            found |= _remove(cleaned, noise, wanted, protected, reach)
        if not found.any():
            break
        changed |= found
        wanted = ndimage.maximum_filter1d(found, 2 * max(REACHES) + 1) & ~protected
    return cleaned, (changed[:, 1:] & ~changed[:, :-1]).sum(axis=1)
