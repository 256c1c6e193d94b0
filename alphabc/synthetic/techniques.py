"""Traces that are neither a whole spectrum nor a window cut round bands. `framing` gives each its own lengths."""

import numpy as np
from scipy import ndimage

from alphabc.synthetic import baselines as shapes
from alphabc.synthetic.draw import Rng, chance, either_sign, log_count, log_uniform, random_field, unit_range
from alphabc.synthetic.peaks import bands, heights, lines, lopsided, positions, tailing
from alphabc.synthetic.scene import ALWAYS_COUNTED, Scene, tallest_is_one
from alphabc.types import Floats


def _nearly_level(rng: Rng, t: Floats, most: float) -> Floats:
    curve = log_uniform(rng, 0.003, most) * shapes.blend(rng, t, (shapes.gentle, shapes.polynomial), most=1)
    return curve + log_uniform(rng, 2e-4, 0.01) * random_field(rng, len(t), log_uniform(rng, 0.04, 0.2))


def coarse(rng: Rng, t: Floats) -> Scene:
    """Sharp peaks of a few points each, from a small detector, on any drift at all."""
    count = log_count(rng, 2, max(3, min(16, len(t) // 14)))
    width = log_uniform(rng, max(0.006, 2 / len(t)), max(0.035, 3 / len(t)))
    widths = width * np.exp(rng.normal(0, 0.25, count))
    tops = heights(rng, count, rng.uniform(0.3, 1))
    signal = bands(t, rng.uniform(0.04, 0.96, count), widths, tops, rng.random() ** 2)
    kinds = (shapes.sine, shapes.wave, shapes.sigmoid, shapes.hump, shapes.bowl, shapes.polynomial)
    baseline = log_uniform(rng, 0.15, 12) * shapes.blend(rng, t, kinds, most=2)
    return Scene(tallest_is_one(signal), baseline, log_uniform(rng, 3e-3, 0.14), counting=0.1)


def voltammogram(rng: Rng, t: Floats) -> Scene:
    """One to three peaks, on a bowl between the solvent's own reactions or on an S."""
    count = log_count(rng, 1, 3)
    widths = log_uniform(rng, 0.06, 0.2) / count**0.4 * np.exp(rng.normal(0, 0.15, count))
    centres, skew = rng.uniform(0.25, 0.75, count), rng.normal(0, 0.1, count)
    signal = bands(t, centres, widths, heights(rng, count, 0.7), rng.uniform(0, 0.3), skew)
    first, last = (np.exp(-u / log_uniform(rng, 0.07, 0.5)) for u in (t, 1 - t))
    curve = unit_range(first + rng.choice([1, 1, -1]) * log_uniform(rng, 0.05, 1) * last)
    if chance(rng, 0.3):
        curve = curve + log_uniform(rng, 0.03, 0.4) * shapes.polynomial(rng, t)
    baseline = log_uniform(rng, 0.05, 8) * curve[:: int(either_sign(rng))]
    return Scene(tallest_is_one(signal), baseline, log_uniform(rng, 3e-4, 0.06), counting=0)


def ultraviolet(rng: Rng, t: Floats) -> Scene:
    """Absorption bands that crowd into one edge, with level ground beyond them."""
    count, reach = log_count(rng, 2, 6), rng.uniform(0.1, 0.6)
    centres = np.append(rng.uniform(-0.04, 0.07), rng.uniform(0.05, reach, count - 1))
    widths = np.minimum(log_uniform(rng, 0.05, 0.16) * np.exp(rng.normal(0, 0.3, count)), 0.22)
    skew = rng.normal(-0.05, 0.12, count).clip(-0.4, 0.4)
    signal = bands(
        t, centres, widths * (0.8 + centres), heights(rng, count, 0.7), rng.random() ** 4 / 4, skew
    )
    baseline = _nearly_level(rng, t, 0.2)
    if chance(rng, 0.4):  # the lamp and the cell do not quite cancel
        baseline = baseline + log_uniform(rng, 0.005, 0.12) * random_field(
            rng, len(t), rng.uniform(0.06, 0.2)
        )
    return Scene(tallest_is_one(signal), baseline, log_uniform(rng, 2e-4, 0.08), counting=0.2)


def mound(rng: Rng, t: Floats) -> Scene:
    """Peaks that merge into a mound beside level ground, as oligomers and disordered films give."""
    start = rng.uniform(-0.05, 0.3)
    length = rng.uniform(0.35, 0.9 - max(start, 0))
    count, width = log_count(rng, 6, 40), log_uniform(rng, 0.015, 0.07)
    if chance(rng, 0.5):  # a ladder whose rungs close up
        along = np.log1p(np.arange(count) * (closing := log_uniform(rng, 0.05, 1))) / np.log1p(
            count * closing
        )
        tops = np.exp(rng.uniform(0.3, 0.8) * random_field(rng, count, 0.15) + rng.normal(0, 0.2, count))
        widths = np.full(count, width)
    else:
        along, tops = rng.random(count), heights(rng, count, 0.7)
        widths = np.minimum(width * np.exp(rng.normal(0, 0.6, count)), 0.15)
    signal = tallest_is_one(bands(t, start + length * along, widths, tops, rng.random() ** 2 / 2))
    if chance(rng, 0.6):  # what is not resolved at all
        signal = signal + rng.uniform(0.3, 2) * ndimage.gaussian_filter1d(
            signal, rng.uniform(0.02, 0.05) * len(t)
        )
    if chance(rng, 0.3):  # the lines of an ordered phase
        count = log_count(rng, 1, 8)
        places, widths = start + length * rng.random(count), np.full(count, log_uniform(rng, 0.005, 0.015))
        tops = log_uniform(rng, 0.5, 6) * heights(rng, count, 0.8)
        signal = tallest_is_one(signal) + bands(t, places, widths, tops, 0.7)
    return Scene(tallest_is_one(signal), _nearly_level(rng, t, 0.3), log_uniform(rng, 1e-4, 0.03), 0.1)


def film(rng: Rng, t: Floats) -> Scene:
    """The lines of a crystal beside the wide bands of an amorphous phase, on level ground."""
    count, width = log_count(rng, 2, 16), log_uniform(rng, max(0.004, 2.5 / len(t)), 0.025)
    widths = width * np.exp(rng.normal(0, 0.5, count))
    sharp = bands(t, rng.uniform(0.05, 0.95, count), widths, heights(rng, count, 1), rng.uniform(0.3, 1))
    count = log_count(rng, 1, 3)
    widths = log_uniform(rng, 0.05, 0.16) * np.exp(rng.normal(0, 0.2, count))
    skew = rng.normal(0, 0.15, count).clip(-0.4, 0.4)
    wide = bands(t, rng.uniform(0.15, 0.8, count), widths, heights(rng, count, 0.7), rng.random() / 2, skew)
    signal = tallest_is_one(sharp) + (share := log_uniform(rng, 0.05, 1.2)) * tallest_is_one(wide)
    size = min(share, 1)
    return Scene(
        tallest_is_one(signal), size * _nearly_level(rng, t, 0.8), size * log_uniform(rng, 2e-3, 0.08)
    )


def salt(rng: Rng, t: Floats) -> Scene:
    """One or two strong, lopsided bands and a few sharp lines, on ground that only tilts or bends."""
    signal = lopsided(rng, t, rng.uniform(0.15, 0.85), log_uniform(rng, 0.02, 0.1))
    if chance(rng, 0.35):
        second = lopsided(rng, t, rng.uniform(0.1, 0.9), log_uniform(rng, 0.015, 0.08))
        signal = signal + log_uniform(rng, 0.05, 0.8) * second
    count = log_count(rng, 1, 12)
    widths = log_uniform(rng, 0.0015, 0.015) * np.exp(rng.normal(0, 0.5, count))
    sharp = bands(t, rng.uniform(0.03, 0.97, count), widths, heights(rng, count, 1), rng.random())
    signal = tallest_is_one(signal + log_uniform(rng, 0.05, 1.5) * sharp)
    return Scene(signal, _nearly_level(rng, t, 1.5), log_uniform(rng, 2e-4, 0.03), counting=0.05)


def fringed(rng: Rng, t: Floats) -> Scene:
    """Peaks on the interference fringes of a film, a cell or a detector, which run through the whole trace."""
    periods, count = log_uniform(rng, 3, 24), log_count(rng, 1, 25)
    widest = min(0.3 / periods, 0.25 / count)
    widths = np.minimum(
        widest * log_uniform(rng, 0.12, 0.8) * np.exp(rng.normal(0, 0.3, count)), 1.3 * widest
    )
    signal = bands(t, rng.uniform(0.03, 0.97, count), widths, heights(rng, count, 0.8), rng.random() ** 2)
    phase = 2 * np.pi * (periods * t * (1 + rng.normal(0, 0.12) * chance(rng, 0.6) * (t - 1)) + rng.random())
    fringes = np.sin(phase) + rng.uniform(0, 0.15) * chance(rng, 0.3) * np.cos(2 * phase)
    if chance(rng, 0.6):
        fringes *= np.exp(rng.uniform(0.1, 0.5) * random_field(rng, len(t), 0.3))
    depth = log_uniform(rng, 0.02, 0.7)
    curve = shapes.blend(rng, t, (shapes.gentle, shapes.polynomial, shapes.glow), most=2)
    baseline = depth * (fringes + log_uniform(rng, 0.2, 25) * chance(rng, 0.8) * curve)
    return Scene(tallest_is_one(signal), baseline, min(depth * log_uniform(rng, 0.005, 0.35), 0.08), 0.1)


def unresolved(rng: Rng, t: Floats) -> Scene:
    """A quiet start, then a crowd of peaks on the hump of all that the column did not resolve."""
    start, count = rng.uniform(0.05, 0.35), log_count(rng, 25, 200)
    end = rng.uniform(start + 0.25, 0.95)
    places, width = rng.uniform(start, end, count), (end - start) / count * log_uniform(rng, 0.12, 0.6)
    signal = tallest_is_one(lines(len(t), places, heights(rng, count, rng.uniform(0.7, 1.3)), width, 1.3, 0))
    rise, fall = (end - start) * log_uniform(rng, 0.025, 0.15), (end - start) * log_uniform(rng, 0.06, 0.2)
    rising = 1 + np.tanh((t - start - rng.uniform(1, 4) * rise) / (2 * rise))
    hump = rising * (1 - np.tanh((t - end + rng.uniform(1, 3) * fall) / (2 * fall)))
    baseline = log_uniform(rng, 0.03, 1.2) * unit_range(hump) + _nearly_level(rng, t, 0.1) * chance(rng, 0.6)
    return Scene(signal, baseline, log_uniform(rng, 2e-5, 0.005), counting=0.05)


def few_points(rng: Rng, t: Floats) -> Scene:
    """A few dozen points from a plate reader or a filter wheel: one to three peaks on a simple curve."""
    count = log_count(rng, 1, 3)
    widths = log_uniform(rng, 1.5 / len(t), 0.22 / count**0.6) * np.exp(rng.normal(0, 0.2, count))
    signal = bands(t, rng.uniform(0.12, 0.88, count), widths, heights(rng, count, 0.6), rng.random() ** 3)
    curve = shapes.blend(rng, t, (shapes.gentle, shapes.gentle, shapes.swell, shapes.glow), most=1)
    curve = curve[:: int(either_sign(rng))]
    return Scene(tallest_is_one(signal), log_uniform(rng, 0.05, 4) * curve, log_uniform(rng, 1e-3, 0.07), 0.1)


def short_scan(rng: Rng, t: Floats) -> Scene:
    """A counter's quick scan across one line or a few, on level ground."""
    count = log_count(rng, 1, 4)
    widths = log_uniform(rng, 0.012, 0.09) * np.exp(rng.normal(0, 0.2, count))
    signal = bands(t, rng.uniform(0.1, 0.9, count), widths, heights(rng, count, 0.8), rng.random() / 2)
    baseline = 0.1 * shapes.gentle(rng, t)[:: int(either_sign(rng))]
    return Scene(tallest_is_one(signal), baseline, log_uniform(rng, 0.01, 0.1), counting=ALWAYS_COUNTED)


def injections(rng: Rng, t: Floats) -> Scene:
    """A train of like, tailing pulses, as in titration calorimetry or flow injection."""
    count = log_count(rng, 6, 40)
    along = np.linspace(log_uniform(rng, 0.002, 0.08), rng.uniform(0.88, 0.98), count)
    spent = 0.5 + 0.5 * np.tanh((along - rng.uniform(0, 1.2)) / log_uniform(rng, 0.08, 0.8))
    tops = (1 - rng.uniform(0.5, 1) * spent) * np.exp(rng.normal(0, 0.06, count))
    pulses = lines(len(t), along, tops, log_uniform(rng, 0.02, 0.15) / count, 1, 0)
    signal = tailing(pulses, log_uniform(rng, 0.015, 0.12) / count)
    if chance(rng, 0.5):  # a slow reaction follows the quick one
        signal = signal + rng.uniform(0.1, 1) * tailing(pulses, log_uniform(rng, 0.1, 0.7) / count)
    curve = shapes.blend(rng, t, (shapes.polynomial, shapes.gentle, shapes.wave, shapes.decay), most=2)
    curve = shapes.with_ripple(rng, t, curve) if chance(rng, 0.3) else curve
    return Scene(tallest_is_one(signal), log_uniform(rng, 0.01, 20) * curve, log_uniform(rng, 2e-4, 0.03), 0)


def derivative(rng: Rng, t: Floats) -> Scene:
    """First derivatives of lines, as in EPR and Auger spectra."""
    count = log_count(rng, 1, 24)
    width = max(log_uniform(rng, 0.006, 0.14) / count**0.5, 4 / len(t))
    centres = 0.15 + 0.7 * positions(rng, count).clip(0, 1)
    if chance(rng, 0.6):  # a hyperfine multiplet
        centres = (
            rng.uniform(0.42, 0.58) + (np.arange(count) - (count - 1) / 2) * rng.uniform(0.2, 0.7) / count
        )
    widths = width * np.exp(rng.normal(0, 0.15, count))
    signal = np.gradient(bands(t, centres, widths, heights(rng, count, 0.5), rng.random()))
    curve = shapes.blend(rng, t, (shapes.gentle, shapes.polynomial, shapes.wave), most=2)
    noise = log_uniform(rng, 5e-4, 0.08)
    signal *= either_sign(rng) / np.abs(signal).max()
    return Scene(signal, log_uniform(rng, 0.01, 2) * curve, noise, counting=0)


def dichroism(rng: Rng, t: Floats) -> Scene:
    """Wide bands of both signs, which die away into level ground."""
    count, start = log_count(rng, 2, 5), rng.uniform(0.02, 0.3)
    along = np.linspace(start, rng.uniform(start + 0.2, 0.7), count)
    widths = np.minimum((along[1] - along[0]) * rng.uniform(0.5, 1.3, count), rng.uniform(0.1, 0.22))
    signs = np.append([1, -1], rng.choice([1, -1], count - 2))
    signal = bands(t, along + rng.normal(0, 0.2 * widths), widths, signs * heights(rng, count, 0.4), 0)
    noise = log_uniform(rng, 1e-3, 0.05)
    signal *= either_sign(rng) / np.abs(signal).max()
    return Scene(signal, _nearly_level(rng, t, 0.5), noise, counting=0)
