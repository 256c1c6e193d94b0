"""Whole synthetic traces: a family's scene, plus what an instrument does to it."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from alphabc.synthetic.draw import Rng, chance, either_sign, log_uniform, random_field
from alphabc.synthetic.families import FAMILIES, Scene
from alphabc.types import Floats


class Sample(NamedTuple):
    y: Floats
    baseline: Floats


def draw_length(rng: Rng) -> int:
    """Mostly the lengths that instruments give, now and then a very short or long one."""
    pick = rng.random()
    low, high = (16, 200) if pick < 0.025 else (200, 800) if pick < 0.17 else (800, 5500)
    if pick > 0.94:
        low, high = 5500, 30000
    return fft.next_fast_len(int(log_uniform(rng, low, high)), real=True)


def _noise(rng: Rng, scene: Scene) -> Floats:
    points = len(scene.signal)
    noise = rng.uniform(-1.73, 1.73, points) if chance(rng, 0.05) else rng.standard_normal(points)
    if chance(rng, 0.35):  # smoothed, zero-filled or resampled by the instrument's software
        smooth = ndimage.gaussian_filter1d(noise, log_uniform(rng, 0.5, max(0.6, min(5, points / 150))))
        noise = smooth / smooth.std()
        if chance(rng, 0.4):
            noise += log_uniform(rng, 0.1, 3) * rng.standard_normal(points)
            noise /= noise.std()
    if chance(rng, 0.12):  # flicker
        noise += log_uniform(rng, 0.1, 0.7) * random_field(rng, points, log_uniform(rng, 0.001, 0.006))
    if chance(rng, scene.counting):
        level = np.maximum(scene.baseline - scene.baseline.min() + scene.signal, 0)
        level += log_uniform(rng, 0.02, 1) * level.mean() + 1e-9
        noise *= np.sqrt(level / level.mean())
    elif chance(rng, 0.2):  # the detector is less sensitive in places
        noise *= np.exp(0.5 * random_field(rng, points, 0.2))
    return scene.noise * noise


def _with_faults(rng: Rng, y: Floats, noise: float) -> Floats:
    points, span = len(y), np.ptp(y)
    if points > 200 and chance(rng, 0.06):  # cosmic rays and cold pixels, a few points wide
        for start in rng.integers(points, size=rng.integers(1, 4)):
            size = log_uniform(rng, 0.03, 3) if chance(rng, 0.75) else -log_uniform(rng, 0.01, 0.3)
            y[start : start + rng.integers(1, 4)] += span * size
    if points > 200 and chance(rng, 0.04):  # dead points at an end
        count = int(rng.integers(1, 2 + points // 300))
        end = slice(count) if chance(rng, 0.6) else slice(-count, None)
        y[end] = y.min() + span * either_sign(rng) * log_uniform(rng, 0.03, 1.5)
    if noise and chance(rng, 0.05):  # few digits, or few counts
        step = noise * rng.uniform(0.5, 3)
        y = np.round(y / step) * step
    return y


def draw_trace(rng: Rng, points: int, family: str | None = None, both_signs: bool = False) -> Sample:
    """One synthetic trace whose peaks point up, or both ways if `both_signs`."""
    if family is None:
        names = list(FAMILIES)
        shares = np.cumsum([share for _, share in FAMILIES.values()])
        family = names[int(np.searchsorted(shares, rng.random() * shares[-1]))]
    make, t = FAMILIES[family][0], np.linspace(0, 1, points)
    scene = make(rng, t)
    if both_signs:
        # Either a difference of two like spectra, or unrelated peaks of each sign.
        shifted = np.interp(t + rng.normal(0, 0.01), t, scene.signal)
        other = shifted if chance(rng, 0.25) else make(rng, t).signal
        scene = scene._replace(signal=either_sign(rng) * (scene.signal - log_uniform(rng, 0.2, 1) * other))
    if family != "blank" and chance(rng, 0.15 if family in ("textbook", "isolated") else 0.02):
        scene = scene._replace(noise=0.0)
    y = _with_faults(rng, scene.signal + scene.baseline + _noise(rng, scene), scene.noise)
    # Wavelength runs against wavenumber, and a user may give no x at all.
    return Sample(y[::-1], scene.baseline[::-1]) if chance(rng, 0.2) else Sample(y, scene.baseline)
