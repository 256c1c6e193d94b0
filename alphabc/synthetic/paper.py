"""The training samples of Liu (2020): Fourier-series baseline + RBF peaks + uniform noise."""

from dataclasses import dataclass

import numpy as np

from alphabc.synthetic.draw import Rng
from alphabc.types import Floats

PROFILE = 200
CROP = 100


@dataclass
class PaperRanges:
    """The ranges that the paper leaves open. Pairs are drawn log-uniformly; lengths are in points."""

    harmonics: int = 4
    period: tuple[float, float] = (300.0, 3000.0)
    drift: tuple[float, float] = (0.01, 20.0)
    most_peaks: int = 14
    width: tuple[float, float] = (0.6, 5.0)
    noise: tuple[float, float] = (0.001, 0.3)


def draw_windows(rng: Rng, count: int, ranges: PaperRanges) -> tuple[Floats, Floats]:
    """Return traces and their baselines, both (count, 100), before scaling."""

    def log_uniform(bounds: tuple[float, float]) -> Floats:
        return np.exp(rng.uniform(np.log(bounds[0]), np.log(bounds[1]), (count, 1))).astype(np.float32)

    def uniform(*shape: int) -> Floats:
        return rng.random((count, *shape), np.float32)

    # Only the cropped part of each profile is computed; peaks outside it still reach in.
    x = (rng.integers(0, PROFILE - CROP + 1, (count, 1)) + np.arange(CROP)).astype(np.float32)
    k = np.arange(1, ranges.harmonics + 1, dtype=np.float32)
    angle = (2 * np.pi / log_uniform(ranges.period) * x)[:, None] * k[:, None]  # (count, harmonics, 100)
    amplitude = uniform(1, len(k)) / k ** (1 + uniform(1, 1))
    baseline = log_uniform(ranges.drift) * (amplitude @ np.cos(angle + 2 * np.pi * uniform(len(k), 1)))[:, 0]

    peaks = ranges.most_peaks
    present = np.arange(peaks) < np.floor((peaks + 2) ** uniform(1)) - 1
    h = present * uniform(peaks) ** (1 + 2 * uniform(1))
    full_width = log_uniform(ranges.width) * 2 ** (2 * uniform(peaks) - 1)
    w = (2 / full_width[..., None]) ** 2
    shapes = 1 / (1 + w * (x[:, None] - PROFILE * uniform(peaks, 1)) ** 2)  # (count, peaks, 100)
    signal = (h[:, None] @ shapes)[:, 0]
    return baseline + signal + log_uniform(ranges.noise) * (uniform(CROP) - 0.5), baseline
