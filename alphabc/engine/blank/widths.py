"""A blank as it would look at another resolution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphabc.types import Floats


class Widening(NamedTuple):
    """A blur. An instrument's is about Gaussian, and that of pressure or of a solvent Lorentzian."""

    width: float  # in steps of x: a standard deviation, or a Lorentzian's half width. A negative one sharpens
    is_lorentzian: bool = False

    def gain(self, frequencies: Floats) -> Floats:
        """At so many radians a step. Sharpening is to first order only, since more would blow up the noise."""
        phases = abs(self.width) * frequencies
        blur = np.exp(-np.minimum(phases if self.is_lorentzian else phases**2 / 2, 50))
        return blur if self.width > 0 else 2 - blur


def widened(y: Floats, widenings: Sequence[Widening], points_per_step: float) -> Floats:
    """Evenly spaced values after each of the `widenings`."""
    from scipy.fft import dst, idst, next_fast_len

    # Without the line between its ends, and as sines, a slope goes on past the ends.
    line, size = np.linspace(y[0], y[-1], len(y)), next_fast_len(len(y), real=True)
    frequencies = points_per_step * np.pi * np.arange(1, size + 1) / size
    gains = np.array([widening.gain(frequencies) for widening in widenings])
    return line + idst(dst(y - line, n=size) * gains)[:, : len(y)]


WIDENINGS = (
    *(Widening(2**power) for power in np.arange(0, 3.6, 0.25).tolist()),
    *(Widening(-(2**power)) for power in np.arange(0.5, 3.6, 0.5).tolist()),
    *(Widening(2**power, True) for power in np.arange(-2, 3.1, 1 / 3).tolist()),
    *(Widening(-(2**power), True) for power in range(-1, 4)),
)
WIDTHS = np.array([each.width for each in WIDENINGS])
