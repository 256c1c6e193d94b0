"""Whole synthetic traces: a family's scene, plus what an instrument does to it."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from alphabc.synthetic.baselines import detector_steps
from alphabc.synthetic.draw import Rng, chance, either_sign, log_uniform, random_field
from alphabc.synthetic.framing import draw_scene
from alphabc.synthetic.scene import Scene
from alphabc.types import Floats


class Sample(NamedTuple):
    y: Floats
    baseline: Floats


def _noise(rng: Rng, scene: Scene) -> Floats:
    points = len(scene.signal)
    noise = rng.uniform(-1.73, 1.73, points) if chance(rng, 0.05) else rng.standard_normal(points)
    if chance(rng, 0.35):  # smoothed, zero-filled or resampled by the instrument's software
        smooth = ndimage.gaussian_filter1d(noise, log_uniform(rng, 0.5, max(0.6, min(5, points / 90))))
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


def _coarsely_rounded(rng: Rng, scene: Scene) -> tuple[Sample, Sample]:
    """Twins in whole steps that are larger than the noise, so that a sloping baseline becomes a staircase."""
    step = 1 / log_uniform(rng, 3, 60)
    baseline = scene.baseline * min(1.0, step * log_uniform(rng, 1, 60) / (np.ptp(scene.baseline) + 1e-9))
    baseline = baseline + step * rng.random()
    noise = step * log_uniform(rng, 0.03, 0.5) * rng.standard_normal((2, len(baseline)))
    first, second = np.round((scene.signal + baseline + noise) / step) * step
    return Sample(first, baseline), Sample(second, baseline)


def _counted(rng: Rng, scene: Scene) -> tuple[Sample, Sample]:
    """Twins with so few counts that the noise is whole numbers, and lopsided."""
    floor = scene.baseline - scene.baseline.min()
    floor = floor + log_uniform(rng, 0.05, 3) * floor.mean() + 1e-4
    points = len(floor)
    background = log_uniform(rng, max(0.015, 15 / points), 20)  # mean counts a point
    floor = floor * (background / floor.mean())
    tallest = max(5.0, 8 * background**0.5) * log_uniform(rng, 1, 30)
    counts = rng.poisson(floor + tallest * np.maximum(scene.signal, 0), (2, points)).astype(float)
    if chance(rng, 0.25):  # divided by a monitor's counts or by each pixel's efficiency
        counts *= 1 + rng.uniform(0, 0.25) * rng.uniform(-1, 1, counts.shape)
    if background < 1.5 and chance(rng, 0.25):  # the detector did not reach the ends of the scan
        counts[:, : int(rng.uniform(0, 0.08) * points)] = 0
        counts[:, points - int(rng.uniform(0, 0.08) * points) :] = 0
    first, second = counts
    return Sample(first, floor), Sample(second, floor)


def with_both_signs(rng: Rng, scene: Scene, other: Scene) -> Scene:
    """Either a difference of two like spectra, or unrelated peaks of each sign."""
    t = np.linspace(0, 1, len(scene.signal))
    against = other.signal[:: int(either_sign(rng))]
    if chance(rng, 0.2):
        against = np.interp(t + rng.normal(0, 0.01), t, scene.signal)
    return scene._replace(signal=either_sign(rng) * (scene.signal - log_uniform(rng, 0.15, 1) * against))


def minor_sign(scene: Scene) -> float:
    """Above 1, the lesser way's peaks have an eighth of the greater's height, and are clear of the noise."""
    lesser, greater = sorted([scene.signal.max(), -scene.signal.min()])
    return lesser / max(greater / 8, 4 * scene.noise, 1e-9)


def _like(rng: Rng, scene: Scene) -> Scene:
    """Another sample of the same sort: other amounts, more or less drift, and other noise."""
    amounts = 1 + rng.uniform(0, 0.15) * random_field(rng, len(scene.signal), log_uniform(rng, 0.03, 0.3))
    noise = scene.noise * log_uniform(rng, 0.6, 1.6)
    if chance(rng, 0.4):
        noise = float(np.hypot(noise, log_uniform(rng, 0.002, 0.01)))
    baseline = scene.baseline * log_uniform(rng, 0.75, 1.33)
    return scene._replace(signal=scene.signal * amounts, baseline=baseline, noise=noise)


def measure(rng: Rng, scene: Scene) -> Sample:
    return Sample(
        _with_faults(rng, scene.signal + scene.baseline + _noise(rng, scene), scene.noise), scene.baseline
    )


def measure_twins(rng: Rng, scene: Scene) -> tuple[Sample, Sample]:
    """Two measurements that a calibration would want treated alike."""
    points = len(scene.signal)
    if chance(rng, 0.2):  # wavelength runs against wavenumber, and a user may give no x at all
        scene = scene.part(slice(None, None, -1))
    if points > 300 and chance(rng, 0.025):  # steps too small or too soft to be found point by point
        steps = log_uniform(rng, 0.01, 0.3) * detector_steps(rng, np.linspace(0, 1, points))
        scene = scene._replace(baseline=scene.baseline + steps)
    if points > 80 and scene.signal.min() > -0.01 and chance(rng, 0.01 + 0.12 * scene.counting**2):
        return _counted(rng, scene)
    if points > 100 and scene.noise < 0.03 and chance(rng, 0.025):
        return _coarsely_rounded(rng, scene)
    return measure(rng, scene), measure(rng, _like(rng, scene))


def draw_trace(rng: Rng, points: int, family: str | None = None) -> Sample:
    """One synthetic trace of a family, or else a whole spectrum of any."""
    return measure(rng, draw_scene(rng, family or "whole", points).scene)
