"""How much of a measurement a trace shows: a window round its bands, a close-up, all of it, or many in a row."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from alphabc.core.numerics.resampling import stretch
from alphabc.synthetic import baselines as shapes
from alphabc.synthetic.draw import Rng, chance, log_count, log_uniform, random_field, unit_range
from alphabc.synthetic.families import FAMILIES
from alphabc.synthetic.scene import Scene
from alphabc.types import Floats


class Framed(NamedTuple):
    scene: Scene
    kind: str  # what its user might call it
    spectra: float = 1.0  # how many whole spectra's worth of baseline it holds
    sharp: bool = False  # plainly a whole spectrum, even if it is called a region
    family: str = ""


class Framing(NamedTuple):
    share: float  # of the training traces
    lengths: tuple[tuple[float, int, int], ...]  # each range of lengths, after its chance


FRAMINGS = {
    "whole": Framing(0.66, ((0.015, 100, 300), (0.11, 300, 800), (0.81, 800, 5500), (0.065, 5500, 50000))),
    "faint": Framing(0.155, ((0.05, 150, 400), (0.42, 400, 800), (0.47, 800, 2500), (0.06, 2500, 8000))),
    "region": Framing(0.165, ((0.09, 16, 50), (0.67, 50, 400), (0.17, 400, 1000), (0.07, 1000, 3000))),
    "on_a_wing": Framing(0.035, ((1.0, 60, 1500),)),
    "solution": Framing(0.06, ((1.0, 200, 1300),)),
    "massif": Framing(0.05, ((0.6, 100, 800), (0.4, 800, 1800))),
    "close_up": Framing(0.065, ((0.04, 16, 40), (0.8, 40, 500), (0.16, 500, 1500))),
    "long": Framing(0.06, ((0.55, 3000, 12000), (0.45, 12000, 65000))),
    "coarse": Framing(0.035, ((0.2, 60, 110), (0.8, 100, 400))),
    "voltammogram": Framing(0.017, ((1.0, 60, 1000),)),
    "ultraviolet": Framing(0.024, ((1.0, 150, 1200),)),
    "mound": Framing(0.03, ((1.0, 250, 4000),)),
    "film": Framing(0.022, ((0.7, 250, 1000), (0.3, 1000, 2500))),
    "photoelectron": Framing(0.036, ((0.85, 50, 500), (0.15, 500, 1200))),
    "salt": Framing(0.022, ((1.0, 500, 7500),)),
    "fringed": Framing(0.025, ((1.0, 400, 5000),)),
    "unresolved": Framing(0.012, ((1.0, 1200, 9000),)),
    "few_points": Framing(0.022, ((1.0, 16, 64),)),
    "short_scan": Framing(0.012, ((1.0, 90, 700),)),
    "injections": Framing(0.01, ((1.0, 1000, 6000),)),
    "derivative": Framing(0.008, ((1.0, 200, 4500),)),
    "dichroism": Framing(0.012, ((1.0, 60, 1600),)),
}
Shares = Mapping[str, float]
_WHOLE = {name: family.share for name, family in FAMILIES.items() if family.share}
_WITH_NARROW_PEAKS = ("raman", "diffraction", "chromatogram", "line_spectrum", "nmr", "isolated")
#: Families with bare baseline between their peaks, against which peaks of the other sign show.
PEAKS_PART = (*_WITH_NARROW_PEAKS, "isocratic", "textbook", "infrared", "bio_raman", "coarse", "injections")
_WITH_WIDE_BANDS = ("solution", "glass", "near_infrared")
#: The fewest points in which one spectrum of a long trace is drawn.
SHORTEST_PIECE = 500


def _pick(rng: Rng, shares: list[float]) -> int:
    totals = np.cumsum(shares)
    return int(np.searchsorted(totals, rng.random() * totals[-1]))


def draw_framing(rng: Rng, shares: Shares) -> tuple[str, int]:
    """A framing, and a length that suits it."""
    name = list(shares)[_pick(rng, list(shares.values()))]
    lengths = FRAMINGS[name].lengths
    _, low, high = lengths[_pick(rng, [share for share, _, _ in lengths])]
    return name, fft.next_fast_len(int(log_uniform(rng, low, high)), real=True)


def _family(rng: Rng, shares: Shares, preferred: Iterable[str] = ()) -> str:
    """One of the `preferred` families, if any of those has a share."""
    names = [name for name in preferred if shares[name]] or list(shares)
    return names[_pick(rng, [shares[name] for name in names])]


def of_family(rng: Rng, name: str, points: int) -> Framed:
    family = FAMILIES[name]
    scene = family.make(rng, np.linspace(0, 1, points))
    if name != "blank" and chance(rng, 0.15 if name in ("textbook", "isolated") else 0.02):
        scene = scene._replace(noise=0.0)
    if name != "blank" and family.share and chance(rng, 0.05):  # flat already, and to be left so
        scene = scene._replace(baseline=scene.baseline * log_uniform(rng, 0.002, 0.1))
    if (
        not family.share and name != "fringed" and chance(rng, 0.1)
    ):  # noise alone must not turn a wide band into background
        scene = scene._replace(noise=log_uniform(rng, 0.03, 0.15))
    kind = family.kinds[rng.integers(len(family.kinds))]
    if scene.span is None:
        scene = scene._replace(span=log_uniform(rng, *family.spans))
    return Framed(scene, kind, sharp=points > 800 and name in _WITH_NARROW_PEAKS, family=name)


def _faint(rng: Rng, points: int, families: Shares) -> Framed:
    """A whole spectrum whose peaks barely clear the noise, on a drift that dwarfs both."""
    is_short = points < 400  # likelier a window, in which a hump with no clear peak on it is a band
    name = str(
        rng.choice(
            ["blank", "chromatogram", _family(rng, families)],
            p=[0, 0.1, 0.9] if is_short else [0.17, 0.14, 0.69],
        )
    )
    framed, t = of_family(rng, name, points), np.linspace(0, 1, points)
    scene, noise = framed.scene, log_uniform(rng, 0.02, 0.15 if is_short else 0.35)
    if name in _WITH_WIDE_BANDS:  # noise alone must not turn a wide band into background
        return framed._replace(scene=scene._replace(noise=0.5 * noise))
    curve = unit_range(scene.baseline)
    if framed.kind == "chromatogram" and chance(rng, 0.75):
        curve = shapes.blend(rng, t, (shapes.gradient,) * 4 + (shapes.bowl, shapes.decay), most=2)
    elif chance(rng, 0.65):
        kinds = (
            *[shapes.glow] * 4,
            shapes.polynomial,
            shapes.swell,
            shapes.sigmoid,
            shapes.ramps,
            shapes.ramps,
        )
        curve = shapes.blend(rng, t, kinds, most=2)
        curve = shapes.with_ripple(rng, t, curve) if chance(rng, 0.55) else curve
    drift = noise * log_uniform(rng, 8, 150 if is_short else 600)
    scene = scene._replace(baseline=curve * drift, noise=noise)
    return framed._replace(scene=scene)


def _close_up(rng: Rng, points: int, families: Shares) -> Framed:
    """Part of a whole spectrum: the surroundings of one tall peak, or any stretch with a peak in it."""
    scene, kind, *_ = of_family(
        rng, _family(rng, families, [name for name in families if name != "blank"]), 6000
    )
    signal = scene.signal
    top = int(signal.argmax())
    if chance(rng, 0.65):
        outside = np.flatnonzero(signal < log_uniform(rng, 0.015, 0.12) * signal[top])
        low, high = outside[outside < top].max(initial=0), outside[outside > top].min(initial=len(signal))
        margin = (high - low) * log_uniform(rng, 0.08, 1.5)
        low, high = low - margin * rng.uniform(0.6, 1.4), high + margin * rng.uniform(0.6, 1.4)
        kind = "region" if chance(rng, 0.3) else kind
    else:
        length = len(signal) * log_uniform(rng, 0.08, 0.5)
        low = top - length * rng.uniform(0.1, 0.9)
        high = low + length
    scene = scene.part(slice(max(0, int(min(low, top - 8))), int(max(high, top + 8))))
    signal, baseline = stretch(np.array([scene.signal, scene.baseline]), points)
    span = scene.span and scene.span * len(scene.signal) / 6000
    return Framed(scene._replace(signal=signal, baseline=baseline, span=span), kind, family="close_up")


def _wander(rng: Rng, points: int, spectra: float) -> Floats:
    """Slow drift at random, or in the cycles of a pump, a thermostat or an etalon: two or so to a spectrum."""
    curve = random_field(rng, points, log_uniform(rng, 0.05, 0.15) / spectra)
    if chance(rng, 0.5):
        phase = np.linspace(0, 2 * np.pi * spectra * rng.uniform(1.5, 3), points)
        curve *= log_uniform(rng, 0.02, 0.7)
        for n in range(rng.integers(1, 4)):
            curve += 0.6**n * np.sin(phase * rng.uniform(1 - 0.2 * n, 1 + 0.5 * n) + rng.uniform(0, 7))
    return curve


def _long(rng: Rng, points: int, families: Shares) -> Framed:
    """Like spectra end to end, as a long run, a stitched scan or a scan there and back gives."""
    most = points / SHORTEST_PIECE
    spectra = log_uniform(rng, 1, min(most, 6 if chance(rng, 0.5) else 150))
    name = _family(rng, families, _WITH_NARROW_PEAKS if chance(rng, 0.85) else ())
    lengths = [int(points / spectra * rng.uniform(0.8, 1.25)) for _ in range(min(5, int(spectra) + 1))]
    drawn = [of_family(rng, name, fft.next_fast_len(length, real=True)) for length in lengths]
    there_and_back, like_drift = chance(rng, 0.3), chance(rng, 0.5)
    skip = int(rng.integers(lengths[0]))
    signals, baselines, level, total = list[Floats](), list[Floats](), 0.0, 0
    while total < skip + points:
        if there_and_back and len(signals) % 2:
            signal, baseline = signals[-1][::-1], baselines[-1][::-1]
        else:
            piece = drawn[len(signals) if len(signals) < len(drawn) else rng.integers(len(drawn))].scene
            way, size = slice(None, None, rng.choice([1, -1])), log_uniform(rng, 0.5, 2)
            signal, baseline = size * piece.signal[way], size * piece.baseline[way]
            if like_drift:
                baseline = baseline * np.sqrt(
                    (np.ptp(drawn[0].scene.baseline) + 1e-3) / (np.ptp(baseline) + 1e-3)
                )
        signals.append(signal)
        baselines.append(baseline - baseline[0] + level)
        level, total = baselines[-1][-1], total + len(signal)
    signal, baseline = (np.concatenate(parts)[skip : skip + points] for parts in (signals, baselines))
    if chance(rng, 0.4):  # one baseline that wanders throughout, in place of the pieces' own
        baseline = log_uniform(rng, 0.01, 3) * _wander(rng, points, spectra)
    elif chance(rng, 0.5):
        baseline = ndimage.uniform_filter1d(
            baseline, 1 + 2 * log_count(rng, 1, lengths[0] // 30), mode="nearest"
        )
    scene = drawn[0].scene._replace(signal=signal, baseline=baseline, span=None)
    return Framed(scene, drawn[0].kind, spectra, family=name)


def draw_scene(rng: Rng, framing: str, points: int, families: Shares = _WHOLE) -> Framed:
    if framing == "close_up":
        return _close_up(rng, points, families)
    if framing == "faint":
        return _faint(rng, points, families)
    if framing == "long":
        return _long(rng, points, families)
    return of_family(rng, _family(rng, families) if framing == "whole" else framing, points)
