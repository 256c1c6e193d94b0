"""Despiking on synthetic Raman spectra: the cosmic rays removed, and the bands harmed."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from alphabc.bench.measures import show
from alphabc.core.numerics.spikes import NARROWEST_BAND, WIDEST_RAY, remove_spikes
from alphabc.synthetic.draw import Rng, log_uniform
from alphabc.types import Floats

POINTS, RAYS = 1024, 3
#: Of a ray's tallest point, in standard deviations of the noise where it falls. Those under WEAK are also
#: counted apart.
RAY_HEIGHTS, WEAK = (10, 300), 15
#: A ray is removed if what is left is within this share of its height, or this many standard deviations.
LEFT_SHARE, LEFT_SIGMAS = 0.2, 3
#: A band is harmed if its top is lowered by more than this share of its height.
HARM = 0.02


class Sort(NamedTuple):
    """Pairs are ranges. Heights are in counts, or else in standard deviations of the noise."""

    bands: int = 12
    widths: tuple[float, float] = (NARROWEST_BAND, 30)  # at half height, in points
    heights: tuple[float, float] = (5, 500)
    background: tuple[float, float] = (10, 3000)
    noise: Literal["white", "none", "counts", "smoothed", "rounded"] = "white"


SORTS = {
    "ordinary": Sort(),
    "crowded": Sort(bands=40),
    "bands 3 to 4 points wide": Sort(widths=(NARROWEST_BAND, 4)),
    "weak bands 3 points wide": Sort(widths=(NARROWEST_BAND, NARROWEST_BAND), heights=(5, 30)),
    "strong bands": Sort(heights=(300, 30_000)),
    "no noise": Sort(noise="none"),
    "smoothed noise": Sort(noise="smoothed"),
    "rounded to the noise": Sort(noise="rounded"),
    "counts, 100 to 10,000": Sort(heights=(50, 50_000), background=(100, 10_000), noise="counts"),
    "counts, 3 to 30": Sort(heights=(10, 3000), background=(3, 30), noise="counts"),
    "counts, 0.1 to 3": Sort(heights=(3, 300), background=(0.1, 3), noise="counts"),
}


class Spectrum(NamedTuple):
    y: Floats
    sigma: Floats  # of the noise at each point; 1 where there is none
    centres: Floats
    heights: Floats


def draw_spectrum(rng: Rng, sort: Sort) -> Spectrum:
    place = np.arange(POINTS)
    fluorescence = np.exp(-(((place / POINTS - rng.random()) / rng.uniform(0.2, 1)) ** 2))
    clean = log_uniform(rng, *sort.background) * (0.5 + fluorescence)
    centres = rng.uniform(0, POINTS - 1, sort.bands)
    heights = np.array([log_uniform(rng, *sort.heights) for _ in centres])
    for centre, height in zip(centres, heights, strict=True):
        distance = 2 * (place - centre) / log_uniform(rng, *sort.widths)
        lorentzian = rng.choice([0, 0.5, 1])
        clean += height * (lorentzian / (1 + distance**2) + (1 - lorentzian) * np.exp2(-(distance**2)))
    if sort.noise == "counts":
        return Spectrum(rng.poisson(clean).astype(float), np.sqrt(clean), centres, heights)
    noise = rng.standard_normal(POINTS)
    if sort.noise == "smoothed":
        noise = ndimage.gaussian_filter1d(noise, rng.uniform(0.5, 2))
    y = clean if sort.noise == "none" else clean + noise / noise.std()
    return Spectrum(np.round(y) if sort.noise == "rounded" else y, np.ones(POINTS), centres, heights)


def _cleaned(y: Floats) -> Floats:
    return remove_spikes(y[None], np.ones((1, POINTS), bool))[0][0]


def rays_removed(rng: Rng, spectrum: Spectrum) -> list[tuple[float, bool]]:
    """Add rays anywhere, on bands too. For each, its height in standard deviations and whether it went."""
    struck, rays = spectrum.y.copy(), []
    for _ in range(RAYS):
        start, width = rng.integers(POINTS - WIDEST_RAY), rng.integers(1, WIDEST_RAY + 1)
        run, height = slice(start, start + width), log_uniform(rng, *RAY_HEIGHTS)
        shape = np.ones(width) if rng.random() < 0.5 else rng.uniform(0.3, 1, width)
        struck[run] += height * spectrum.sigma[run].max() * shape / shape.max()
        rays.append((run, height))
    left = np.abs(_cleaned(struck) - spectrum.y) / spectrum.sigma
    return [(height, left[run].max() < max(LEFT_SIGMAS, LEFT_SHARE * height)) for run, height in rays]


def bands_harmed(spectrum: Spectrum) -> int:
    """In a spectrum with no rays."""
    lowered = ndimage.maximum_filter1d(spectrum.y - _cleaned(spectrum.y), NARROWEST_BAND)
    return int((lowered[np.round(spectrum.centres).astype(int)] > HARM * spectrum.heights).sum())


def run(seed: int, quick: bool) -> None:
    rng, rows = np.random.default_rng(seed), []
    for name, sort in SORTS.items():
        spectra = [draw_spectrum(rng, sort) for _ in range(10 if quick else 1000)]
        heights, removed = np.array([ray for each in spectra for ray in rays_removed(rng, each)]).T
        weak = f"{removed[heights < WEAK].mean():.1%}" if (heights < WEAK).any() else "-"
        harmed = sum(map(bands_harmed, spectra))
        rows.append([name, f"{removed.mean():.1%}", weak, f"{harmed} of {len(spectra) * sort.bands:,}"])
    title = f"Synthetic Raman spectra; rays of 1 to {WIDEST_RAY} points and {RAY_HEIGHTS[0]} to {RAY_HEIGHTS[1]} sigma"
    show(title, ["", "rays removed", f"of those under {WEAK} sigma", "bands lowered by over 2%"], rows)
