"""The detectors of signal regions that SSD is compared with, and the one behind Ilewicz's algorithms."""

import numpy as np
from scipy import ndimage

from alphabc.classical import libraries
from alphabc.core.numerics.noise import MAD_TO_SIGMA, white_noise
from alphabc.types import Bools, Floats


def dog_regions(y: Floats, max_scale: int, k: float) -> Bools:
    """Maxima of Lowe's difference-of-Gaussian scale space (Jia's equation 12) that stand k sigma high."""
    widths = 2 ** np.arange(-1 / 3, np.log2(max(2, min(max_scale, y.shape[1]) / 2)) + 0.7, 1 / 3)
    blurred = np.array([ndimage.gaussian_filter1d(y, width, mode="nearest") for width in widths])
    space = blurred[:-1] - blurred[1:]  # (scales, rows, points)
    summits = space == ndimage.maximum_filter(space, (3, 1, 3))
    impulse = np.zeros(int(8 * widths[-1]) + 3)
    impulse[len(impulse) // 2] = 1
    gains = np.linalg.norm(
        np.diff([ndimage.gaussian_filter1d(impulse, width) for width in widths], axis=0), axis=1
    )
    regions, noise = np.zeros(y.shape, bool), white_noise(y)
    for layer, summit, width, gain in zip(space, summits, widths, gains, strict=False):
        regions |= ndimage.maximum_filter1d(summit & (layer > k * gain * noise), 2 * int(2.5 * width) + 1)
    return regions


def threshold_regions(y: Floats, k: float) -> Bools:
    """Points more than k standard deviations of the noise above the trace's median."""
    return y - np.median(y, axis=1, keepdims=True) > k * white_noise(y)


def wavelet_threshold_regions(y: Floats, k: float, wavelet: str, level: int) -> Bools:
    return threshold_regions(y - libraries.wavelet(y, wavelet, level), k)


def airpls_threshold_regions(y: Floats, k: float, lam: float) -> Bools:
    return threshold_regions(y - libraries.pybaselines("airpls", y, lam=lam), k)


def slope_regions(y: Floats, k: float, smoothing: float) -> Bools:
    """As a chromatography integrator does: a peak lasts while the slope departs from the drift's."""
    slope = ndimage.gaussian_filter1d(y, smoothing, order=1, mode="nearest")
    stride = max(1, int(smoothing))
    drift = ndimage.median_filter(slope[:, ::stride], (1, max(5, y.shape[1] // (4 * stride))), mode="nearest")
    excess = np.abs(slope - np.repeat(drift, stride, axis=1)[:, : y.shape[1]])
    limit = k * MAD_TO_SIGMA * np.median(excess, axis=1, keepdims=True)
    steep = excess > np.maximum(limit, 0.002 * excess.max(axis=1, keepdims=True))
    # Widening joins a peak's two flanks across its level top, and takes in its feet.
    return ndimage.maximum_filter1d(steep, 2 * int(4 * smoothing) + 1)
