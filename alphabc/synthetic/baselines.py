"""Baseline shapes. Each takes positions `t` from 0 to 1 and spans about one unit."""

from collections.abc import Callable

import numpy as np

from alphabc.synthetic.draw import Rng, chance, either_sign, log_uniform, random_field, unit_range
from alphabc.types import Floats

Shape = Callable[[Rng, Floats], Floats]


def _logistic(u: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(0.5 * u)


def wave(rng: Rng, t: Floats) -> Floats:
    return unit_range(random_field(rng, len(t), log_uniform(rng, 0.05, 0.4)))


def swell(rng: Rng, t: Floats) -> Floats:
    """A wave too slow to pass for bands."""
    return unit_range(random_field(rng, len(t), log_uniform(rng, 0.12, 0.4)))


def polynomial(rng: Rng, t: Floats) -> Floats:
    terms = rng.integers(2, 8)
    weights = rng.standard_normal(terms) * rng.uniform(0.4, 0.9) ** np.arange(terms)
    return unit_range(np.polynomial.chebyshev.chebval(2 * t - 1, weights))


def gentle(rng: Rng, t: Floats) -> Floats:
    """A bend or a slow decay: all that a narrow window shows of most backgrounds."""
    if chance(rng, 0.5):
        return unit_range(np.exp(-t / log_uniform(rng, 0.2, 2)))
    return unit_range(np.polynomial.chebyshev.chebval(2 * t - 1, rng.normal(0, [0, 1, 0.25, 0.05])))


def decay(rng: Rng, t: Floats) -> Floats:
    """Scatter near a laser line or a direct beam, and the chemical noise of MALDI."""
    if chance(rng, 0.4):
        return unit_range((t + log_uniform(rng, 0.015, 0.5)) ** -rng.uniform(0.5, 3))
    power = 1.0 if chance(rng, 0.6) else rng.uniform(1, 2.2)
    return unit_range(np.exp(-np.minimum((t / log_uniform(rng, 0.04, 0.9)) ** power, 60)))


def hump(rng: Rng, t: Floats, narrowest: float = 0.1) -> Floats:
    """A fluorescence band, often lopsided."""
    u = (t - rng.uniform(-0.15, 1.1)) / log_uniform(rng, narrowest, 0.6)
    if chance(rng, 0.5):
        u = u / (1 + rng.uniform(-0.5, 0.5) * np.tanh(u))
    return unit_range(np.exp(-0.5 * u * u))


def glow(rng: Rng, t: Floats) -> Floats:
    """A hump too wide to have feet in the trace, which is how it is told from a band where no peak is clear."""
    return hump(rng, t, narrowest=0.16)


def bowl(rng: Rng, t: Floats) -> Floats:
    """One deep, wide dip."""
    return 1 - hump(rng, t)


def sine(rng: Rng, t: Floats) -> Floats:
    """Up to three cycles of a fringe, a pump or a thermostat."""
    return 0.5 + 0.5 * np.sin(2 * np.pi * (log_uniform(rng, 0.6, 3) * t + rng.random()))


def halo(rng: Rng, t: Floats) -> Floats:
    """An amorphous halo or an unresolved mixture: a hump that only narrow peaks tell from a band."""
    u = (t - rng.uniform(0.02, 0.8)) / log_uniform(rng, 0.03, 0.15)
    return np.exp(-0.5 * np.minimum(u * u, 100))


def sigmoid(rng: Rng, t: Floats) -> Floats:
    return _logistic(either_sign(rng) * (t - rng.uniform(0.1, 0.9)) / log_uniform(rng, 0.025, 0.2))


def ramps(rng: Rng, t: Floats) -> Floats:
    """Straight stretches with rounded corners, as a solvent or temperature programme draws."""
    corners = np.sort(rng.random(rng.integers(2, 7)))
    slopes = rng.standard_normal(len(corners) + 1) * (rng.random(len(corners) + 1) > 0.25)
    u = t - corners[:, None]
    rounded = np.sqrt(u * u + log_uniform(rng, 0.008, 0.08) ** 2)
    return unit_range(slopes[0] * t + 0.5 * np.diff(slopes) @ (u + rounded) + 1e-3 * t)


def gradient(rng: Rng, t: Floats) -> Floats:
    """A detector's answer to a solvent gradient: level at first, then bends and quick changes."""
    curve = ramps(rng, t) if chance(rng, 0.6) else wave(rng, t)
    if chance(rng, 0.5):
        start = rng.uniform(0.05, 0.6)
        gate = _logistic((t - start) / log_uniform(rng, 0.01, 0.06))
        curve = (curve - curve[int(start * len(t))]) * gate
    for _ in range(rng.integers(0, 3)):
        change = _logistic((t - rng.uniform(0.05, 1)) / log_uniform(rng, 0.008, 0.04))
        curve = curve + rng.normal(0, 0.6) * change
    return unit_range(curve)


def onset(rng: Rng, t: Floats) -> Floats:
    """A continuum that rises quickly and dies away slowly."""
    u = (t + rng.uniform(0.001, 0.06)) / log_uniform(rng, 0.03, 0.35)
    return unit_range(np.exp(-0.5 * (np.log(u) / rng.uniform(0.5, 1.3)) ** 2))


def blend(rng: Rng, t: Floats, shapes: tuple[Shape, ...], most: int = 3) -> Floats:
    """One of `shapes`, with weaker ones added."""
    curve = shapes[rng.integers(len(shapes))](rng, t)
    for _ in range(rng.integers(most)):
        curve = curve + log_uniform(rng, 0.05, 1) * shapes[rng.integers(len(shapes))](rng, t)
    return unit_range(curve)


def with_ripple(rng: Rng, t: Floats, curve: Floats) -> Floats:
    """Multiply by the uneven response of filters and detectors, which strong fluorescence shows up."""
    length = log_uniform(rng, 0.018, 0.08)
    ripple = random_field(rng, len(t), length)
    if chance(rng, 0.08):  # an etalon
        ripple = 0.4 * ripple + np.sin(t * (1 + 0.3 * rng.normal() * t) * 1.5 / length + rng.uniform(0, 7))
    if chance(rng, 0.5):  # measured curves are rough at every scale, less so the finer it is
        ripple = ripple + log_uniform(rng, 0.04, 0.3) * random_field(
            rng, len(t), length * rng.uniform(0.3, 0.5)
        )
    depth = length * log_uniform(rng, 0.05, 0.85)  # quick ripples are shallow
    if chance(rng, 0.12):  # but for those of some filters' coatings
        depth = length * rng.uniform(0.5, 1.3)
    return curve + depth * ripple * (curve + log_uniform(rng, 0.03, 2)) / 1.5


def filter_edge(rng: Rng, t: Floats) -> Floats:
    """The transmission of a filter or threshold that blocks the start of the trace."""
    place = rng.uniform(-0.005, 0.08) if chance(rng, 0.8) else rng.uniform(0.05, 0.25)
    return _logistic((t - place) / log_uniform(rng, 0.0006, 0.012))


def response(rng: Rng, t: Floats) -> Floats:
    """The sensitivity of a detector that is blind at both ends of the trace."""
    start, end = rng.uniform(0.02, 0.25), rng.uniform(0.6, 0.95)
    rise, fall = log_uniform(rng, 0.003, 0.05), log_uniform(rng, 0.008, 0.07)
    return _logistic((t - start) / rise) * _logistic((end - t) / fall)


def detector_steps(rng: Rng, t: Floats) -> Floats:
    """Jumps where two detectors or gratings meet."""
    places = rng.uniform(0.05, 0.95, rng.integers(1, 3))
    return rng.normal(0, 1, len(places)) @ _logistic((t - places[:, None]) / log_uniform(rng, 5e-4, 5e-3))
