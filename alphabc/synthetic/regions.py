"""Windows that an analyst has cut round a few bands, as in XPS, DSC, voltammetry or one infrared band."""

import numpy as np

from alphabc.synthetic import baselines as shapes
from alphabc.synthetic.draw import Rng, chance, either_sign, log_count, log_uniform, random_field, unit_range
from alphabc.synthetic.peaks import bands, heights, tailing
from alphabc.synthetic.scene import Scene, tallest_is_one
from alphabc.types import Floats

_CANVAS = np.linspace(0, 1, 1500)  # wider than any group of bands drawn on it


def _group(rng: Rng) -> Floats:
    """One to eight skewed, overlapping bands on the canvas."""
    count, width = log_count(rng, 1, 8), 0.025
    widths = np.minimum(width * np.exp(rng.normal(0, rng.uniform(0.1, 0.6), count)), 0.08)
    centres = np.cumsum(widths * rng.uniform(0.4, log_uniform(rng, 1, 4.5), count))
    centres = 0.5 + (centres - centres.mean()) * min(1, 0.4 / max(np.ptp(centres), 0.1))
    skew = rng.normal(0, 0.2, count).clip(-0.5, 0.5) if chance(rng, 0.7) else None
    lorentzian = 0.0 if chance(rng, 0.25) else rng.random() ** 1.5
    signal = bands(_CANVAS, centres, widths, heights(rng, count, rng.uniform(0.3, 1.3)), lorentzian, skew)
    if chance(rng, 0.4):  # a wide band under the others, or a low foot beside them
        wide = np.array([np.ptp(centres) + width]) * rng.uniform(0.6, 1.4)
        place = 0.5 + wide * rng.uniform(-0.8, 0.8) * chance(rng, 0.7)
        signal = signal + log_uniform(rng, 0.03, 0.8) * bands(
            _CANVAS, place.clip(0.3, 0.7), wide, np.ones(1), 0
        )
    if chance(rng, 0.35):  # the long side of a metal's line or of a melting peak
        share = rng.uniform(0.2, 1)
        signal = (1 - share) * signal + share * tailing(signal, width * log_uniform(rng, 0.3, 2.5))
    return tallest_is_one(signal[::-1] if chance(rng, 0.5) else signal)


def _cut(rng: Rng, signal: Floats, t: Floats) -> Floats:
    """The group from where it rises to where it dies away, with little or no margin."""
    low = _CANVAS[np.argmax(signal > log_uniform(rng, 0.003, 0.06))]
    high = _CANVAS[-1 - np.argmax(signal[::-1] > log_uniform(rng, 0.003, 0.06))]
    margins = rng.random(2) * (0.1 if chance(rng, 0.55) else log_uniform(rng, 0.1, 1.2)) * (high - low)
    place = low - margins[0] + t * (high - low + margins.sum())
    return np.interp(place, _CANVAS, signal)


def region(rng: Rng, t: Floats) -> Scene:
    """Bands that fill the window, on a baseline that is nearly the chord."""
    signal = _cut(rng, _group(rng), t)
    baseline = np.zeros(len(t))
    if chance(rng, 0.9):  # analysts tie the baseline to the window's ends, whatever is left of the tails
        baseline += signal[0] + t * (signal[-1] - signal[0])
        signal = signal - baseline
    if chance(rng, 0.35):  # a step that follows the running area: scattered electrons, or a new heat capacity
        size = log_uniform(rng, 0.015, 0.25) if chance(rng, 0.85) else rng.uniform(0.25, 1)
        baseline += either_sign(rng) * size * unit_range(np.cumsum(np.maximum(signal, 0)))
    elif chance(rng, 0.35):  # the flank of something wider, so mostly sagging
        size = log_uniform(rng, 0.005, 0.6) if chance(rng, 0.85) else -log_uniform(rng, 0.005, 0.05)
        baseline += size * 4 * t * (t - 1) * (1 + rng.uniform(-0.6, 0.6) * (2 * t - 1))
    if chance(rng, 0.35):  # fringes, vapour lines or fine structure, which must not pass for the only peaks
        ripple = random_field(rng, len(t), max(log_uniform(rng, 0.003, 0.025), 0.7 / len(t)))
        if chance(rng, 0.3):
            ripple = np.sin(t * rng.uniform(40, 200)) + 0.3 * ripple
        if chance(rng, 0.5):
            ripple = ripple * np.exp(0.8 * random_field(rng, len(t), 0.2)) / 1.5
        signal = signal + log_uniform(rng, 0.001, 0.025) * ripple
    return Scene(signal, baseline + rng.normal(0, 0.3) * t, log_uniform(rng, 1.5e-4, 0.06), counting=0.3)


def photoelectron(rng: Rng, t: Floats) -> Scene:
    """A line or a spin-orbit doublet, whose scattered electrons raise a step as tall as the peaks (Shirley)."""
    count, width = log_count(rng, 1, 3), log_uniform(rng, 0.03, 0.14)
    centres = np.cumsum(width * rng.uniform(0.5, 2, count))
    widths, tops = width * np.exp(rng.normal(0, 0.25, count)), heights(rng, count, 0.8)
    if chance(rng, 0.6):
        centres = np.append(centres, centres + width * log_uniform(rng, 1.2, 6))
        widths, tops = (
            np.append(widths, widths * rng.uniform(1, 1.3)),
            np.append(tops, tops * rng.uniform(0.4, 0.8)),
        )
    centres -= centres.min()
    before, after = width * rng.uniform(1.5, 4), width * rng.uniform(1.8, 6)
    along = np.linspace(-before, centres.max() + after, len(t))
    signal = bands(along, centres, widths, tops, rng.random() ** 2 * 0.6)
    if chance(rng, 0.25):  # the long side of a metal's line
        signal = signal + tailing(signal, width / np.ptp(along) * rng.uniform(0.3, 1)) * rng.uniform(0.5, 3)
    signal = tallest_is_one(np.maximum(signal - np.linspace(signal[0], signal[-1], len(t)), 0))
    baseline = log_uniform(rng, 0.12, 1.8) * unit_range(np.cumsum(signal))
    if chance(rng, 0.3):
        baseline = baseline + rng.normal(0, 0.08) * t
    scene = Scene(signal, baseline, log_uniform(rng, 1e-3, 0.07), counting=0.3)
    return scene.part(slice(None, None, -1)) if chance(rng, 0.25) else scene  # against kinetic energy


def massif(rng: Rng, t: Floats) -> Scene:
    """A window full of the wide bands of glasses or solutions. The baseline is taut under the lowest valleys."""
    count = log_count(rng, 3, 16)
    widths = np.minimum(log_uniform(rng, 0.05, 0.25) * np.exp(rng.normal(0, 0.55, count)), 0.45)
    tops = heights(rng, count, 0.6) * (widths / widths.max()) ** rng.uniform(0, 1.2)
    centres = rng.uniform(0.06, 0.94, count) if chance(rng, 0.6) else rng.uniform(-0.05, 1.05, count)
    signal = bands(t, centres, widths, tops, rng.random() ** 2, rng.normal(0, 0.2, count).clip(-0.5, 0.5))
    signal = tallest_is_one(signal)
    if chance(rng, 0.15):  # the solvent's own absorption, or the detector's range, makes a plateau of it
        plateau = np.tanh(t / log_uniform(rng, 0.08, 0.4)) * np.tanh((1 - t) / log_uniform(rng, 0.08, 0.4))
        signal = tallest_is_one(signal + log_uniform(rng, 0.3, 3) * plateau)
    if chance(rng, 0.4):  # a background scan that does not quite match leaves narrower features of both signs
        count = log_count(rng, 2, 10)
        sizes = log_uniform(rng, 0.04, 0.3) * rng.normal(-0.2, 0.7, count).clip(-1.5, 1.5)
        widths = log_uniform(rng, 0.02, 0.07) * np.exp(rng.normal(0, 0.5, count))
        features = bands(t, rng.random(count), widths, sizes, 0.5)
        signal = signal + features * (signal - _taut_under(signal))
    drift = log_uniform(rng, 0.02, 1.5) * np.exp(-t / log_uniform(rng, 0.25, 2)) * chance(rng, 0.5)
    if chance(rng, 0.5):
        drift = drift[::-1]
    floor = _taut_under(signal)
    noise = log_uniform(rng, 2e-4, 0.05) * max((signal - floor).max(), 0.2)
    return Scene(signal - floor, floor + drift, noise, counting=0.1)


def _taut_under(curve: Floats) -> Floats:
    """The parabola, sagging a little at most, that leaves the least area under `curve` without crossing it."""
    t = np.linspace(-1, 1, len(curve))
    coarse, best = slice(None, None, max(1, len(t) // 100)), np.full(len(t), curve.min())
    slopes = np.linspace(-0.5, 0.5, 201)[:, None]
    for sag in (0, 0.03, 0.07, 0.12):
        gaps = curve[coarse] - sag * t[coarse] ** 2 - slopes * t[coarse]
        shape = sag * t**2 + slopes[gaps.min(axis=1).argmax()] * t
        shape += (curve - shape).min()
        best = shape if shape.mean() > best.mean() else best
    return best


def on_a_wing(rng: Rng, t: Floats) -> Scene:
    """A few bands on the steep wing of a far stronger band, or of an edge, that lies outside the window."""
    count = log_count(rng, 1, 4)
    widths = log_uniform(rng, 0.03, 0.14) * np.exp(rng.normal(0, 0.25, count))
    centres = rng.uniform(0.25, 0.7) + np.cumsum(widths * rng.normal(0, 1.5, count))
    tops, skew = heights(rng, count, 1), rng.normal(0, 0.1, count)
    signal = bands(t, centres.clip(0.15, 0.88), widths, tops, rng.random() ** 2 / 2, skew)
    wing = unit_range(np.exp(-t / log_uniform(rng, 0.03, 0.4))) if chance(rng, 0.7) else shapes.decay(rng, t)
    if chance(rng, 0.6):  # shoulders of the matrix, wider than the bands
        length = rng.uniform(1, 2) * max(widths.max(), 0.07)
        wing = wing + log_uniform(rng, 0.01, 0.12) * random_field(rng, len(t), length)
    if chance(rng, 0.4):
        wing = wing + log_uniform(rng, 0.03, 0.5) * shapes.gentle(rng, t)[::-1]
    baseline = log_uniform(rng, 0.4, 12) * wing
    scene = Scene(tallest_is_one(signal), baseline, log_uniform(rng, 2e-4, 0.04), counting=0.1)
    return scene.part(slice(None, None, -1)) if chance(rng, 0.4) else scene
