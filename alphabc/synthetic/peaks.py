"""Peak shapes and where peaks fall. Positions and widths are shares of the trace."""

import numpy as np
from scipy import fft, ndimage

from alphabc.synthetic.draw import Rng, chance, either_sign, log_uniform
from alphabc.types import Floats


def positions(rng: Rng, count: int) -> Floats:
    """Places for peaks: spread evenly, or crowded into a few stretches."""
    start, end = (rng.uniform(0, 0.35), rng.uniform(0.55, 1)) if chance(rng, 0.4) else (-0.005, 1.005)
    spread = rng.uniform(start, end, count)
    if chance(rng, 0.35):
        return spread
    clusters = rng.uniform(start, end, rng.integers(1, 7))
    crowded = clusters[rng.integers(len(clusters), size=count)]
    crowded = crowded + rng.normal(0, log_uniform(rng, 0.015, 0.15), count)
    return np.where(rng.random(count) < rng.uniform(0.4, 1), crowded, spread)


def heights(rng: Rng, count: int, spread: float) -> Floats:
    values = np.exp(rng.normal(0, spread, count))
    return values / values.max()


def bands(
    t: Floats, centres: Floats, widths: Floats, tops: Floats, lorentzian: float, skew: Floats | None = None
) -> Floats:
    """A sum of pseudo-Voigt bands, each with its own full width at half height."""
    widths = np.maximum(widths, 1.5 / len(t))
    u = t.astype(np.float32) - centres.astype(np.float32)[:, None]  # (bands, points)
    u *= (2 / widths).astype(np.float32)[:, None]
    if skew is not None:
        u /= 1 + skew.astype(np.float32)[:, None] * np.tanh(0.5 * u)
    u *= u
    tops = tops.astype(np.float32)
    total = (1 - lorentzian) * (tops @ np.exp2(-np.minimum(u, 40)))  # the cap avoids slow subnormal numbers
    if lorentzian:
        total += lorentzian * (tops @ (1 / (1 + u)))
    return total.astype(float)


def lines(
    points: int, centres: Floats, tops: Floats, width: float, growth: float, lorentzian: float
) -> Floats:
    """Many narrow lines, `growth` times wider at the end than at the start. By FFT, so any count is cheap."""
    inside = (centres >= 0) & (centres < 1)
    centres, tops = centres[inside], tops[inside]
    places, frequency = (centres * points).astype(int), fft.rfftfreq(2 * points)
    spectrum = np.zeros(points + 1, complex)
    for share, factor in ((1 - centres, 1.0), (centres, growth)):
        full = max(width * factor * points, 2.2)
        gauss = 1.0645 * full * np.exp(-np.minimum(3.56 * (full * frequency) ** 2, 60))
        lorentz = 0.5 * np.pi * full * np.exp(-np.minimum(np.pi * full * frequency, 60))
        sticks = np.bincount(places, tops * share, 2 * points)
        spectrum += fft.rfft(sticks) * ((1 - lorentzian) * gauss + lorentzian * lorentz)
    return np.maximum(fft.irfft(spectrum)[:points], 0)


def tailing(signal: Floats, length: float) -> Floats:
    """Convolve with a one-sided exponential, as a column or a detector does."""
    size = 2 * len(signal)
    keep = np.exp(-1 / (length * len(signal)))
    response = (1 - keep) / (1 - keep * np.exp(-2j * np.pi * fft.rfftfreq(size)))
    return fft.irfft(fft.rfft(signal, size) * response)[: len(signal)]


def wedge(rng: Rng, t: Floats, end: float, length: float) -> Floats:
    """A hydrogen-bonded O-H band: a long rise, then a quick fall at `end`."""
    rise = np.exp(-np.minimum(np.abs((t - end) / length) ** rng.uniform(1.4, 2.4), 40))
    band = rise * (0.5 - 0.5 * np.tanh((t - end) / (length * rng.uniform(0.06, 0.3))))
    return band / max(band.max(), 0.5)


def lopsided(rng: Rng, t: Floats, centre: float, tail: float) -> Floats:
    """A band with one steep side, and on the other a tail that falls to a third in `tail`."""
    along = either_sign(rng) * (t - centre)
    steep, rounding = tail * log_uniform(rng, 0.06, 0.45), tail * log_uniform(rng, 0.01, 0.3)
    distance = (np.hypot(along, rounding) - rounding) / tail
    slow = np.exp(-distance) if chance(rng, 0.7) else (1 + distance / 3) ** -3.5
    return np.where(along > 0, slow, np.exp(-0.5 * np.minimum((along / steep) ** 2, 80)))


def dispersion(signal: Floats) -> Floats:
    """The Hilbert transform: what a phase error or a change of refractive index mixes into peaks."""
    return fft.irfft(1j * fft.rfft(signal, 2 * len(signal)))[: len(signal)]


def without_pedestal(signal: Floats, width: float) -> Floats:
    """Drop whatever is wider than `width`, leaving peaks that come down to the baseline between groups."""
    size = max(3, int(width * len(signal)))
    floor = ndimage.uniform_filter1d(ndimage.grey_opening(signal, size), size)
    return np.maximum(signal - np.maximum(floor, 0), 0)
