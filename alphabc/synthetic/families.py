"""Kinds of measurement. What goes together in a real trace goes together here: those are the cues
by which a network tells a broad band from a hump of the baseline."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from alphabc.synthetic import baselines as shapes
from alphabc.synthetic import techniques
from alphabc.synthetic.draw import Rng, chance, either_sign, log_count, log_uniform, random_field, unit_range
from alphabc.synthetic.peaks import (
    bands,
    dispersion,
    heights,
    lines,
    lopsided,
    positions,
    tailing,
    wedge,
    without_pedestal,
)
from alphabc.synthetic.regions import massif, on_a_wing, photoelectron, region
from alphabc.synthetic.scene import Scene, tallest_is_one
from alphabc.types import Floats

#: A trace shorter than this is most likely a narrow window, across which a baseline does little.
SHORT = 700


def _fluorescence(rng: Rng, t: Floats) -> Floats:
    kinds = (shapes.hump, shapes.hump, shapes.hump, shapes.wave, shapes.polynomial, shapes.decay)
    if len(t) < SHORT and chance(rng, 0.7):
        return shapes.blend(rng, t, (shapes.gentle, shapes.decay, shapes.hump), most=1)
    curve = shapes.blend(rng, t, (*kinds, shapes.onset, shapes.ramps, shapes.ramps, shapes.sigmoid))
    if chance(rng, 0.2):  # a shoulder, from a second emitter
        curve = curve + log_uniform(rng, 0.02, 0.2) * shapes.hump(rng, (t - rng.random()) * 2.5 + 0.5)
    return shapes.with_ripple(rng, t, curve) if chance(rng, 0.75) else curve


def _behind_filter(rng: Rng, t: Floats, scene: Scene) -> Scene:
    edge = shapes.filter_edge(rng, t)
    if chance(rng, 0.12):
        edge = edge * shapes.filter_edge(rng, t)[::-1]
    pedestal = np.ptp(scene.baseline) * rng.random() ** 2 + log_uniform(rng, 0.02, 1)
    return scene._replace(signal=scene.signal * edge, baseline=(scene.baseline + pedestal) * edge)


def raman(rng: Rng, t: Floats) -> Scene:
    """Crystals: bands of like width, on fluorescence that may dwarf them."""
    count, width = log_count(rng, 4, 55), log_uniform(rng, 0.004, 0.04)
    widths = width * np.exp(rng.normal(0, rng.uniform(0.15, 0.5), count))
    tops = heights(rng, count, rng.uniform(0.6, 1.7))
    if chance(rng, 0.35):
        wide = rng.random(count) < 0.2
        widths, tops = np.where(wide, 3 * widths, widths), np.where(wide, 0.5 * tops, tops)
    skew = rng.normal(0, 0.2, count).clip(-0.5, 0.5) if chance(rng, 0.4) else None
    signal = bands(t, positions(rng, count), np.minimum(widths, 0.11), tops, rng.uniform(0.1, 1), skew)
    signal, pedestal = tallest_is_one(signal), np.zeros(len(t))
    if chance(rng, 0.9):  # spectroscopists count merged tails as background
        trimmed = without_pedestal(signal, max(3 * width, log_uniform(rng, 0.045, 0.17)))
        if chance(rng, 0.25):
            pedestal = ndimage.uniform_filter1d(signal - trimmed, max(1, len(t) // 15)) / max(
                trimmed.max(), 0.1
            )
        signal = tallest_is_one(trimmed)
    if chance(rng, 0.4):  # lines too weak to count one by one
        clutter = np.abs(random_field(rng, len(t), width * rng.uniform(0.2, 0.8)))
        signal = signal + log_uniform(rng, 0.001, 0.03) * clutter
    baseline = pedestal + log_uniform(rng, 0.1, 30) * _fluorescence(rng, t)
    scene = Scene(signal, baseline, log_uniform(rng, 3e-4, 0.06))
    return _behind_filter(rng, t, scene) if chance(rng, 0.07) else scene


def _organic_bands(rng: Rng, t: Floats, low: float, high: float, hydroxyl: float, narrow: float) -> Floats:
    """The group frequencies of organic matter between two wavenumbers."""
    count = log_count(rng, 6, 45)
    centres = [rng.uniform(400, 1750, count)]
    widths = [narrow * np.exp(rng.normal(0, 0.45, count))]
    tops = [heights(rng, count, rng.uniform(0.6, 1.3))]

    def add(number: int, at: tuple[float, float], width: tuple[float, float], top: float) -> None:
        centres.append(rng.uniform(*at, number))
        widths.append(rng.uniform(*width, number))
        tops.append(top * rng.uniform(0.3, 1, number))

    if chance(rng, 0.85):  # C-H
        add(log_count(rng, 2, 5), (2830, 3050), (12, 35 + narrow), log_uniform(rng, 0.015, 4))
    if chance(rng, 0.5):  # C-O and its neighbours, so close that they merge
        place = rng.uniform(950, 1200)
        add(log_count(rng, 3, 7), (place, place + 250), (narrow, 2.5 * narrow), log_uniform(rng, 0.3, 2))
    if chance(rng, 0.5):  # C=O
        add(1, (1690, 1770), (15, 50), log_uniform(rng, 0.3, 2.5))
    if chance(rng, 0.15):  # triple bonds and overtones
        add(log_count(rng, 1, 4), (1800, 2700), (15, 90), log_uniform(rng, 0.01, 0.3))
    span, water = high - low, np.zeros(len(t))
    if chance(rng, hydroxyl):  # O-H, with the wide bands of water, sugars and proteins
        strength = log_uniform(rng, 0.02, 1.3)
        if chance(rng, 0.3):
            water = strength * wedge(
                rng, t, (rng.uniform(3450, 3680) - low) / span, rng.uniform(300, 650) / span
            )
        else:
            add(log_count(rng, 1, 3), (3220, 3480), (180, 420), strength)
        add(1, (2850, 3200), (250, 650), strength * rng.uniform(0, 0.6))
        add(1, (2300, 2800), (300, 700), strength * rng.uniform(0, 0.4) * chance(rng, 0.5))
        add(2, (1520, 1680), (45, 120), strength * rng.uniform(0.2, 1.2))
        add(log_count(rng, 1, 3), (950, 1180), (60, 180), strength * log_uniform(rng, 0.3, 2.5))
        add(2, (1200, 1480), (80, 250), strength * rng.uniform(0, 0.6))
        add(1, (450, 750), (100, 350), strength * rng.uniform(0, 0.8) * chance(rng, 0.5))
    width = np.concatenate(widths)
    at, top = (np.concatenate(centres) - low) / span, np.concatenate(tops)
    skew, broad = rng.normal(-0.08, 0.18, len(top)).clip(-0.55, 0.55), width > 170
    sharp = bands(t, at[~broad], width[~broad] / span, top[~broad], rng.uniform(0.2, 1), skew[~broad])
    if chance(rng, 0.3):
        sharp = without_pedestal(sharp, rng.uniform(700, 1600) / span)
    wide = bands(t, at[broad], width[broad] / span, top[broad], rng.uniform(0, 0.2), skew[broad])
    return tallest_is_one(sharp + wide + water)


def infrared(rng: Rng, t: Floats) -> Scene:
    """Absorbance, or transmittance turned over, in which strong bands saturate."""
    low, high = rng.uniform(350, 750), rng.uniform(3750, 4100)
    if chance(rng, 0.2):
        low, high = (
            (rng.uniform(500, 950), rng.uniform(1750, 2100)) if chance(rng, 0.5) else (low, high * 1.3)
        )
    signal = _organic_bands(rng, t, low, high, 0.8 * (high > 3000), log_uniform(rng, 10, 55))
    if chance(rng, 0.06):  # the band of an inorganic ion dwarfs the rest
        place, tail = (rng.uniform(950, 1500) - low) / (high - low), rng.uniform(60, 260) / (high - low)
        signal = tallest_is_one(log_uniform(rng, 0.1, 1) * signal + lopsided(rng, t, place, min(tail, 0.09)))
    if chance(rng, 0.3):
        signal = tallest_is_one(1 - 10 ** (-log_uniform(rng, 0.3, 6) * signal))
    if chance(rng, 0.35):  # carbon dioxide that the background scan did not cancel
        doublet = (np.array([2338.0, 2362.0]) - low) / (high - low)
        size = either_sign(rng) * log_uniform(rng, 0.003, 0.08 if chance(rng, 0.8) else 0.6)
        signal = signal + size * bands(t, doublet, np.full(2, 22 / (high - low)), np.ones(2), 0)
    if chance(rng, 0.2):  # and water vapour
        places = (np.concatenate([rng.normal(1620, 130, 50), rng.normal(3750, 90, 50)]) - low) / (high - low)
        vapour = tallest_is_one(lines(len(t), places, heights(rng, 100, 0.7), 4 / (high - low), 1, 0))
        signal = signal + either_sign(rng) * log_uniform(rng, 0.002, 0.04) * vapour
    if chance(rng, 0.15):  # an ATR crystal gives bands a dip on one side
        sharp = without_pedestal(signal, 0.06)
        signal = signal + rng.uniform(0.03, 0.3) * dispersion(sharp)
    if chance(rng, 0.08):  # fringes of a thin film
        fringes = np.sin(t * rng.uniform(150, 600)) * (1 + 0.4 * random_field(rng, len(t), 0.3))
        signal = signal + log_uniform(rng, 0.003, 0.06) * fringes
    if chance(rng, 0.3):  # scatter and a drifting background scan are smoother than fluorescence
        curve = shapes.blend(
            rng, t, (shapes.gentle, shapes.polynomial, shapes.decay, shapes.hump, shapes.ramps)
        )
    else:
        curve = _fluorescence(rng, t)
    baseline = log_uniform(rng, 0.03, 2.5) * curve
    return Scene(signal, baseline, log_uniform(rng, 1e-4, 0.02), counting=0.05, span=high - low)


def bio_raman(rng: Rng, t: Floats) -> Scene:
    """Cells, polymers and tablets: a crowded fingerprint region and a quiet one."""
    low = rng.uniform(50, 600)
    high = rng.uniform(1750, 2700) if chance(rng, 0.55) else rng.uniform(3100, 3700)
    signal = _organic_bands(rng, t, low, high, 0.4, log_uniform(rng, 8, 40))
    curve = _fluorescence(rng, t) if chance(rng, 0.7) else shapes.decay(rng, t)
    scene = Scene(signal, log_uniform(rng, 0.2, 40) * curve, log_uniform(rng, 1e-3, 0.08), 0.5, high - low)
    return _behind_filter(rng, t, scene) if chance(rng, 0.4) else scene


def diffraction(rng: Rng, t: Floats) -> Scene:
    """Powder patterns: lines whose tails merge, on air scatter and amorphous halos."""
    count, width = log_count(rng, 10, 500), log_uniform(rng, 5e-4, 0.007)
    centres = rng.uniform(0, 0.2) + rng.random(count) ** rng.uniform(0.6, 1.1)
    tops = heights(rng, count, rng.uniform(0.9, 1.8)) * np.exp(-rng.uniform(0, 3) * centres)
    signal = lines(len(t), centres, tops, width, rng.uniform(1, 3), rng.uniform(0.2, 1))
    if chance(rng, 0.25):  # axial divergence or a neutron pulse gives every line a tail on one side
        way = int(either_sign(rng))
        signal = tailing(signal[::way], min(width * log_uniform(rng, 0.7, 8), 0.025))[::way]
    if chance(rng, 0.08):  # and disordered layers give a few a long one
        for place in rng.uniform(0.1, 0.85, log_count(rng, 1, 3)):
            size = signal.max() * log_uniform(rng, 0.15, 2)
            signal = signal + size * lopsided(rng, t, place, log_uniform(rng, 0.01, 0.05))
    if chance(rng, 0.3):  # a poorly crystalline second phase
        second = lines(len(t), rng.random(12), heights(rng, 12, 0.8), min(4 * width, 0.02), 1.5, 0.6)
        signal = signal + second * signal.max() * log_uniform(rng, 0.02, 0.3)
    kinds = (shapes.decay, shapes.decay, shapes.decay, shapes.polynomial, shapes.halo, shapes.wave)
    curve = shapes.blend(rng, t, kinds)
    if chance(rng, 0.35):  # a capillary or an amorphous phase: a first halo, and weaker, wider ones after it
        place, size = rng.uniform(0.08, 0.35), log_uniform(rng, 0.2, 3)
        halos = place * np.array([1, rng.uniform(1.6, 2.1), rng.uniform(2.6, 3.4)])
        widths = log_uniform(rng, 0.06, 0.2) * np.array([1, 1.5, 2])
        curve = unit_range(curve + size * bands(t, halos, widths, rng.random(3) ** [0, 3, 5], 0.4))
    if chance(rng, 0.3):  # diffuse scatter
        curve = curve + log_uniform(rng, 0.01, 0.08) * random_field(rng, len(t), log_uniform(rng, 0.03, 0.08))
    baseline = log_uniform(rng, 0.008, 1.5) * curve
    return Scene(tallest_is_one(signal), baseline, log_uniform(rng, 5e-4, 0.04), counting=0.75)


def _with_injection_dip(rng: Rng, t: Floats, signal: Floats, width: float) -> Floats:
    """The sample's solvent can dip nearly as far as the peaks rise, and still they point up."""
    if not chance(rng, 0.18):
        return signal
    count = log_count(rng, 1, 3)
    places = rng.uniform(0.02, 0.18) + rng.uniform(0, 0.03, count)
    sizes = log_uniform(rng, 0.08, 0.7) * np.append(-1, rng.uniform(-0.7, 1, count - 1))
    return signal + bands(t, places, max(width, 0.003) * rng.uniform(0.5, 1.5, count), sizes, 0)


def chromatogram(rng: Rng, t: Floats) -> Scene:
    """Tailing peaks of very unlike heights, a disturbance at injection, and a gradient."""
    count, width = log_count(rng, 2, 150), log_uniform(rng, 7e-4, 0.014)
    tops = heights(rng, count, rng.uniform(0.8, 2.3))
    signal = lines(
        len(t), positions(rng, count), tops, width, log_uniform(rng, 0.8, 2.5), rng.random() ** 3 / 3
    )
    if chance(rng, 0.7):
        share = 1.0 if chance(rng, 0.5) else rng.uniform(0.05, 0.4)
        signal = (1 - share) * signal + share * tailing(signal, width * log_uniform(rng, 0.2, 2 / share**0.7))
    signal = tallest_is_one(signal)
    if chance(rng, 0.4):  # impurities too many and too small to resolve
        grass = lines(
            len(t), positions(rng, 250), heights(rng, 250, 0.8), width * rng.uniform(1, 3), 1.5, 0.2
        )
        signal = signal + tallest_is_one(grass) * signal.mean() * log_uniform(rng, 0.15, 2)
    if chance(rng, 0.4):  # low, wide peaks left over from earlier injections
        count = log_count(rng, 3, 25)
        ghosts = bands(
            t, rng.random(count), width * rng.uniform(3, 12, count) + 0.01, heights(rng, count, 0.5), 0.2
        )
        signal = signal + ghosts * signal.mean() * log_uniform(rng, 0.05, 0.5)
    if chance(rng, 0.35):
        blips = log_count(rng, 1, 4)
        place = rng.uniform(0.02, 0.2) + rng.uniform(0, 0.04, blips)
        sizes = log_uniform(rng, 0.003, 0.2) * rng.normal(-0.2, 1, blips).clip(-1.5, 1.5)
        signal = signal + bands(t, place, width * rng.uniform(0.5, 1.5, blips), sizes, 0)
    signal = _with_injection_dip(rng, t, signal, width)
    kinds = (shapes.gradient,) * 5 + (
        shapes.wave,
        shapes.sigmoid,
        shapes.decay,
        shapes.halo,
        shapes.polynomial,
    )
    curve = shapes.blend(rng, t, kinds, most=2)
    curve = shapes.with_ripple(rng, t, curve) if chance(rng, 0.5) else curve
    return Scene(signal, log_uniform(rng, 0.008, 4) * curve, log_uniform(rng, 3e-5, 0.03), counting=0.05)


def isocratic(rng: Rng, t: Floats) -> Scene:
    """A run with no gradient: peaks widen with time, early ones crowd on the solvent's tail, and little drifts."""
    count, start = log_count(rng, 2, 30), log_uniform(rng, 0.003, 0.2)
    centres = start + (rng.uniform(0.5, 0.97) - start) * rng.random(count) ** rng.uniform(1, 2.5)
    widths = log_uniform(rng, 0.008, 0.06) * (centres + log_uniform(rng, 0.05, 0.6))
    tops = heights(rng, count, rng.uniform(0.5, 1.8)) * (widths.min() / widths) ** rng.random()
    signal = bands(
        t, centres, widths, tops, rng.random() ** 3 / 4, rng.normal(0.1, 0.12, count).clip(-0.4, 0.4)
    )
    if chance(rng, 0.4):  # the solvent
        signal = signal + bands(t, np.array([start]), widths.min(keepdims=True), np.ones(1), 0) * log_uniform(
            rng, 0.5, 10
        )
    if chance(rng, 0.5):  # its tail lasts for minutes, and integrators count it as signal
        since = np.maximum(t - start, 0)
        tail = (1 + since / log_uniform(rng, 0.02, 0.3)) ** -rng.uniform(1.5, 5) * np.tanh(
            since / widths.min()
        )
        signal = signal + signal.mean() * log_uniform(rng, 0.1, 3) * (tail - tail[-1] * t)
    share = rng.uniform(0.02, 0.35)
    signal = (1 - share) * signal + share * tailing(signal, log_uniform(rng, 0.005, 0.1))
    curve = shapes.blend(rng, t, (shapes.polynomial, shapes.wave, shapes.ramps), most=2)
    noise = log_uniform(rng, 1e-5, 0.01)
    signal = _with_injection_dip(rng, t, tallest_is_one(signal), log_uniform(rng, 0.004, 0.015))
    return Scene(signal, log_uniform(rng, 3e-4, 0.1) * curve, noise, counting=0.02)


def solution(rng: Rng, t: Floats) -> Scene:
    """Liquids and soft matter in the fingerprint region: bands merge into massifs, on a plain background."""
    count, width = log_count(rng, 10, 60), log_uniform(rng, 0.01, 0.04)
    widths = np.minimum(width * np.exp(rng.normal(0, 0.45, count)), 0.14)
    centres = positions(rng, count) if chance(rng, 0.6) else rng.uniform(-0.03, 1, count)
    tops = heights(rng, count, rng.uniform(0.4, 1))
    signal = tallest_is_one(bands(t, centres, widths, tops, rng.uniform(0.2, 0.9)))
    if chance(rng, 0.5):  # modes too many to resolve lie under the crowds
        signal = tallest_is_one(
            signal + rng.uniform(0.3, 1.5) * ndimage.gaussian_filter1d(signal, 0.05 * len(t))
        )
    signal = signal - rng.uniform(0.6, 1) * signal.min()
    curve = shapes.blend(rng, t, (shapes.gentle, shapes.gentle, shapes.gentle, shapes.decay), most=2)
    return Scene(signal, log_uniform(rng, 0.1, 14) * curve, log_uniform(rng, 2e-3, 0.16), counting=0.4)


def line_spectrum(rng: Rng, t: Floats) -> Scene:
    """MALDI, LIBS, X-ray and gamma spectra: up to thousands of lines on a continuum."""
    count = log_count(rng, 8, 1500)
    width = log_uniform(rng, 2e-4, min(0.012, 0.6 / count))
    centres = positions(rng, count)
    tops = heights(rng, count, rng.uniform(0.9, 1.8)) * np.exp(-rng.uniform(0, 4) * centres.clip(0, 1))
    signal = lines(len(t), centres, tops, width, rng.uniform(1, 4), rng.random() ** 2)
    kinds = (shapes.decay, shapes.decay, shapes.onset, shapes.onset, shapes.hump, shapes.halo, shapes.wave)
    curve = shapes.blend(rng, t, kinds)
    curve = shapes.with_ripple(rng, t, curve) if chance(rng, 0.4) else curve
    if chance(rng, 0.15):
        curve = curve + log_uniform(rng, 0.05, 0.5) * shapes.detector_steps(rng, t)
    scene = Scene(
        tallest_is_one(signal), log_uniform(rng, 0.01, 3) * curve, log_uniform(rng, 3e-4, 0.03), 0.7
    )
    if chance(rng, 0.2):  # the detector sees only part of the range
        seen = shapes.response(rng, t)
        continuum = log_uniform(rng, 0.1, 1) * (curve + rng.uniform(0.2, 1.5))
        return scene._replace(signal=tallest_is_one(signal * seen), baseline=continuum * seen)
    return _behind_filter(rng, t, scene) if chance(rng, 0.25) else scene


def scintillator(rng: Rng, t: Floats) -> Scene:
    """Gamma spectra of low resolution: a few peaks on a continuum that rises at a threshold and falls to nothing."""
    count = log_count(rng, 1, 7)
    centres = rng.uniform(0.15, 0.9, count) ** 2
    widths, reach = log_uniform(rng, 0.015, 0.06) * np.sqrt(centres), log_uniform(rng, 0.04, 0.3)
    tops = heights(rng, count, 0.8) * np.exp(-0.6 * centres / reach)
    continuum = np.exp(-((t / reach) ** rng.uniform(0.7, 1.5))) * shapes.filter_edge(rng, t)
    baseline = log_uniform(rng, 0.7, 25) * unit_range(continuum)
    return Scene(tallest_is_one(bands(t, centres, widths, tops, 0)), baseline, log_uniform(rng, 3e-3, 0.1), 1)


def nmr(rng: Rng, t: Floats) -> Scene:
    """Multiplets of Lorentzian lines, slightly out of phase, on a gentle roll."""
    groups, width = log_count(rng, 3, 60), log_uniform(rng, 1e-4, 0.002)
    members = rng.integers(groups, size=4 * groups)
    centres = (0.05 + 0.9 * positions(rng, groups))[members] + rng.normal(0, 4 * width, len(members))
    tops = heights(rng, groups, rng.uniform(1, 2))[members] * rng.uniform(0.2, 1, len(members))
    signal = tallest_is_one(lines(len(t), centres, tops, width, 1, rng.uniform(0.6, 1)))
    if chance(rng, 0.3):
        signal = signal + rng.normal(0, 0.02) * dispersion(signal)
    curve = shapes.blend(rng, t, (shapes.wave, shapes.polynomial, shapes.hump, shapes.halo))
    return Scene(signal, log_uniform(rng, 5e-4, 0.5) * curve, log_uniform(rng, 3e-5, 0.01), counting=0)


def isolated(rng: Rng, t: Floats) -> Scene:
    """A few sharp peaks with no tails over long, noisy stretches of bare baseline."""
    count = log_count(rng, 2, 150)
    tops = heights(rng, count, rng.uniform(0.5, 1.5))
    signal = lines(len(t), positions(rng, count), tops, log_uniform(rng, 3e-4, 0.005), rng.uniform(1, 2), 0.3)
    signal = tallest_is_one(np.maximum(tallest_is_one(signal) - log_uniform(rng, 0.02, 0.25), 0))
    kinds = (
        shapes.decay,
        shapes.onset,
        shapes.wave,
        shapes.wave,
        shapes.halo,
        shapes.hump,
        shapes.polynomial,
    )
    baseline = log_uniform(rng, 0.004, 2) * shapes.blend(rng, t, kinds, most=4)
    return Scene(signal, baseline, log_uniform(rng, 3e-4, 0.05), counting=0.1)


def textbook(rng: Rng, t: Floats) -> Scene:
    """Ideal bands of unlike widths on one simple curve."""
    count, width = log_count(rng, 2, 22), log_uniform(rng, 0.006, 0.045)
    widths = np.minimum(width * np.exp(rng.normal(0, rng.uniform(0.1, 0.75), count)), 0.14)
    centres = rng.uniform(0.02, 0.98, count) if chance(rng, 0.5) else positions(rng, count)
    lorentzian = 0.0 if chance(rng, 0.6) else min(1.0, rng.uniform(0, 1.4))
    signal = bands(t, centres, widths, heights(rng, count, rng.uniform(0.2, 1)), lorentzian)
    kinds: tuple[shapes.Shape, ...] = (
        shapes.polynomial,
        shapes.decay,
        shapes.hump,
        shapes.sigmoid,
        shapes.wave,
    )
    kinds = kinds if chance(rng, 0.88) else (shapes.bowl, shapes.sine)
    curve = shapes.blend(rng, t, kinds, most=1 if chance(rng, 0.75) else 3)
    drift = 0.0 if chance(rng, 0.05) else log_uniform(rng, 0.1, 20)
    return Scene(tallest_is_one(signal), drift * curve, log_uniform(rng, 5e-4, 0.08), counting=0.1)


def glass(rng: Rng, t: Floats) -> Scene:
    """Glasses, liquids and UV-Vis: only broad bands, far above a gentle baseline."""
    count = log_count(rng, 1, 8)
    widths = np.minimum(log_uniform(rng, 0.035, 0.13) * np.exp(rng.normal(0, 0.4, count)), 0.18)
    skew = rng.normal(0, 0.3, count).clip(-0.6, 0.6)
    signal = bands(
        t, rng.uniform(0.08, 0.92, count), widths, heights(rng, count, 0.9), rng.random() ** 2 / 2, skew
    )
    signal = tallest_is_one(signal)
    if chance(rng, 0.45):  # one dominant band, with weak overtones and combinations
        weak = bands(t, rng.random(4), rng.uniform(0.008, 0.05, 4), heights(rng, 4, 1), 0.3)
        main = wedge(rng, t, rng.uniform(0.3, 0.9), rng.uniform(0.05, 0.2))
        signal = main + log_uniform(rng, 0.005, 0.3) * weak + log_uniform(rng, 0.003, 0.3) * signal
    if chance(rng, 0.2):  # the detector saturates
        signal = tallest_is_one(np.tanh(signal * rng.uniform(1, 4)))
    noise = log_uniform(rng, 1e-4, 0.02)
    if chance(rng, 0.4):  # little light is left at the top of a strong band
        signal = signal + log_uniform(rng, 0.003, 0.05) * signal**5 * rng.standard_normal(len(t))
    curve = shapes.blend(rng, t, (shapes.polynomial, shapes.decay))
    if chance(rng, 0.3):  # an absorption edge
        curve = curve + rng.uniform(0.5, 4) * (
            0.5 - 0.5 * np.tanh((t - rng.uniform(0, 0.12)) / rng.uniform(0.03, 0.1))
        )
    return Scene(signal, log_uniform(rng, 0.02, 1.2) * unit_range(curve), noise)


def near_infrared(rng: Rng, t: Floats) -> Scene:
    """Overtones, and narrow windows on liquids: wide bands that never part, with almost no noise."""
    count = log_count(rng, 3, 14)
    widths = np.minimum(log_uniform(rng, 0.04, 0.13) * np.exp(rng.normal(0, 0.35, count)), 0.22)
    signal = bands(t, rng.uniform(0, 1.02, count), widths, heights(rng, count, 0.8), rng.random() / 2)
    signal = tallest_is_one(without_pedestal(signal, rng.uniform(0.25, 0.6)))
    curve = shapes.blend(rng, t, (shapes.polynomial, shapes.decay, shapes.sigmoid, shapes.hump), most=2)
    return Scene(signal, log_uniform(rng, 0.3, 8) * curve, log_uniform(rng, 5e-5, 0.01), counting=0)


def blank(rng: Rng, t: Floats) -> Scene:
    """No peaks at all."""
    curve = _fluorescence(rng, t) if len(t) < SHORT or chance(rng, 0.6) else shapes.gradient(rng, t)
    while np.abs(curve - np.linspace(curve[0], curve[-1], len(t))).max() > 0.6:
        curve = _fluorescence(rng, t)  # a lone hump is likelier a band, and erasing one is the worse fault
    return Scene(np.zeros(len(t)), curve * (0.0 if chance(rng, 0.15) else 1.0), log_uniform(rng, 3e-4, 0.2))


class Family(NamedTuple):
    make: Callable[[Rng, Floats], Scene]
    share: float  # of the whole spectra in training
    kinds: tuple[str, ...]  # what a user or a file might call it
    spans: tuple[float, float] = (700, 4000)  # in cm-1, when it is called Raman or infrared


FAMILIES = {
    "raman": Family(raman, 0.31, ("raman",)),
    "infrared": Family(infrared, 0.22, ("infrared",)),
    "bio_raman": Family(bio_raman, 0.04, ("raman",)),
    "solution": Family(solution, 0.015, ("raman", "raman", "infrared"), (700, 1700)),
    "diffraction": Family(diffraction, 0.12, ("diffraction",)),
    "chromatogram": Family(chromatogram, 0.13, ("chromatogram",)),
    "isocratic": Family(isocratic, 0.05, ("chromatogram",)),
    "line_spectrum": Family(line_spectrum, 0.08, ("lines",)),
    "scintillator": Family(scintillator, 0.012, ("lines",)),
    "nmr": Family(nmr, 0.025, ("nmr",)),
    "isolated": Family(isolated, 0.07, ("lines", "auto", "auto")),
    "textbook": Family(textbook, 0.14, ("auto",)),
    "glass": Family(glass, 0.05, ("infrared", "raman"), (900, 4500)),
    "near_infrared": Family(near_infrared, 0.01, ("infrared",), (600, 6500)),
    "blank": Family(blank, 0.015, ("raman", "chromatogram", "infrared")),
    # Windows and other techniques, which `framing` draws at lengths of their own.
    "region": Family(region, 0, ("region", "region", "region", "region", "infrared", "raman"), (30, 700)),
    "massif": Family(massif, 0, ("infrared", "raman", "region"), (150, 900)),
    "on_a_wing": Family(on_a_wing, 0, ("infrared", "infrared", "raman", "lines", "region"), (150, 1500)),
    "coarse": Family(techniques.coarse, 0, ("auto", "raman", "chromatogram", "lines")),
    "voltammogram": Family(techniques.voltammogram, 0, ("auto", "auto", "region")),
    "ultraviolet": Family(techniques.ultraviolet, 0, ("auto",)),
    "mound": Family(techniques.mound, 0, ("auto", "auto", "chromatogram", "raman"), (400, 1500)),
    "film": Family(techniques.film, 0, ("raman", "raman", "infrared"), (300, 3000)),
    "photoelectron": Family(photoelectron, 0, ("region", "region", "region", "auto")),
    "salt": Family(techniques.salt, 0, ("infrared", "infrared", "raman", "auto"), (1500, 3800)),
    "fringed": Family(techniques.fringed, 0, ("auto", "infrared", "raman"), (800, 6000)),
    "unresolved": Family(techniques.unresolved, 0, ("chromatogram",)),
    "few_points": Family(techniques.few_points, 0, ("auto", "auto", "raman", "chromatogram", "lines")),
    "short_scan": Family(techniques.short_scan, 0, ("diffraction", "diffraction", "lines", "auto")),
    "injections": Family(techniques.injections, 0, ("auto", "chromatogram")),
    # These have peaks of both signs by nature.
    "derivative": Family(techniques.derivative, 0, ("auto",)),
    "dichroism": Family(techniques.dichroism, 0, ("auto",)),
}
