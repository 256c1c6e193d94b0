"""Random draws that the generators share."""

import math

import numpy as np
from scipy import fft

from alphabc.types import Floats

Rng = np.random.Generator


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return low * math.exp(rng.random() * math.log(high / low))


def log_count(rng: Rng, low: int, high: int) -> int:
    return int(log_uniform(rng, low, high + 1))


def chance(rng: Rng, probability: float) -> bool:
    return rng.random() < probability


def either_sign(rng: Rng) -> float:
    return 1.0 if chance(rng, 0.5) else -1.0


def unit_range(curve: Floats) -> Floats:
    low = curve.min()
    return (curve - low) / max(curve.max() - low, 1e-30)


def random_field(rng: Rng, points: int, length: float) -> Floats:
    """A Fourier series of unit variance whose features are about `length` of the trace long."""
    # The period is twice the trace, so that its two ends are unrelated.
    terms = min(int(1.3 / length) + 3, points)
    envelope = np.exp(-0.5 * (np.pi * length * np.arange(terms)) ** 2)
    spectrum = rng.standard_normal(2 * terms).view(np.complex128) * envelope
    spectrum[0] = 0
    return fft.irfft(spectrum, 2 * points)[:points] * (points / np.linalg.norm(envelope[1:]))
