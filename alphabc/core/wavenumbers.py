"""The span of x in cm-1, which tells the model a whole Raman or infrared spectrum from a window on one."""

import re

import numpy as np

from alphabc.types import Floats

_WAVENUMBERS = re.compile(
    r"cm\W{0,3}[-\u2212\u2013]\s?1|cm\u207b\u00b9|/\s?cm|wave\W?number|wellenzahl|raman\W?shift",
    re.IGNORECASE,
)
_OTHER_UNITS = re.compile(
    r"(?<![a-z])([nu\u00b5\u03bcm]?m|[km]?ev|[kmgt]?hz|\u00e5|px|m?s|sec|min|deg|ppm)(?![a-z])"
    r"|(nano|micro)met|micron|angstr|wave\W?length|wellenl|lambda|\u03bb|pixel|channel|index|point|time|energy",
    re.IGNORECASE,
)
#: What instruments cover in nanometres, by kind: silicon and InGaAs detectors, and near-infrared spectrometers.
_MAY_BE_NANOMETRES = {"raman": ((175, 1150), (780, 2650)), "infrared": ((175, 2650),)}
#: Consecutive whole numbers from below this count pixels, of which the first few may have been dropped.
FIRST_PIXELS = 50
#: Unlabelled wavenumbers reach at least the first of these. They end by the second, or by the third where they
#: begin in the fingerprint region.
LEAST_END, LAST_FUNDAMENTAL, GREATEST_END = 500, 4600, 8000
FINGERPRINT = 1000


def _counts_pixels(x: Floats) -> bool:
    if x.min() >= FIRST_PIXELS or x.min() < 0 or (x != np.round(x)).any():
        return False
    return bool(x.min() <= 1 or np.abs(np.diff(x)).min() == 1)  # from 0 or 1 they may be binned


def _can_only_be_wavenumbers(x: Floats, kind: str) -> bool:
    start, end = x.min(), x.max()
    if any(low <= start and end <= high for low, high in _MAY_BE_NANOMETRES[kind]):
        return False
    greatest = GREATEST_END if start < FINGERPRINT else LAST_FUNDAMENTAL
    return bool(LEAST_END <= end <= greatest) and not _counts_pixels(x)


def span_of(x: Floats | None, kind: str, x_label: str = "") -> float | None:
    """The extent of a Raman or infrared spectrum's `x`, if its label or its values make plain that it is cm-1."""
    if x is None or kind not in _MAY_BE_NANOMETRES:
        return None
    if _OTHER_UNITS.search(x_label) and not re.search(r"cm(?![a-z])", x_label, re.IGNORECASE):
        return None
    is_plain = _WAVENUMBERS.search(x_label) or _can_only_be_wavenumbers(x, kind)
    return float(np.ptp(x)) if is_plain else None
