"""Estimates of noise that peaks and drift do not disturb."""

import numpy as np

from alphabc.types import Floats

MAD_TO_SIGMA = 1.4826


def white_noise(y: Floats) -> Floats:
    """The standard deviation of point-to-point noise along the last axis, which is kept with length 1."""
    return MAD_TO_SIGMA / np.sqrt(6) * np.median(np.abs(np.diff(y, 2)), axis=-1, keepdims=True)
