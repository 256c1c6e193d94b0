"""A blank as it would look at another resolution."""

import numpy as np

from alphabc.types import Floats

#: The standard deviations of the Gaussians that are tried, in steps of x. A negative one sharpens.
WIDENINGS = np.concatenate([2 ** np.arange(0, 3.6, 0.25), -(2 ** np.arange(0.5, 3.6, 0.5))])


def widened(y: Floats, widening: float) -> Floats:
    """Evenly spaced values, blurred by a Gaussian of so many points, or sharpened by as much to first order."""
    from scipy.ndimage import gaussian_filter1d

    reach = int(4 * abs(widening)) + 1
    padded = np.pad(y, reach, mode="reflect", reflect_type="odd")  # so that a slope goes on past the ends
    blurred = gaussian_filter1d(padded, abs(widening))[reach:-reach]
    return blurred if widening > 0 else 2 * y - blurred
