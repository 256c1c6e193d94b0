"""Choosing a column of a diode-array table by its wavelength."""

import re
from collections.abc import Sequence

import numpy as np

from alphabc.errors import ReadError

_WAVELENGTH = re.compile(r"(\d{2,4}(?:[.,]\d+)?) ?(nm)?", re.IGNORECASE)
#: A channel serves for a wavelength this many nanometres from its own, or half the usual step between channels.
MOST_MISS = 1.0


def _nanometres(text: str, needs_unit: bool) -> float:
    match = _WAVELENGTH.fullmatch(text.strip())
    return float(match[1].replace(",", ".")) if match and (match[2] or not needs_unit) else np.nan


def channel_at(wanted: str, names: Sequence[str]) -> int | None:
    """The column nearest to a wavelength such as "254nm"; None if `wanted` is none, or the headings are none."""
    if len(wanted) == 5 and wanted.isdecimal():  # as LabSolutions writes it, in hundredths
        exact = f"{int(wanted) / 100:.2f} nm"
        return names.index(exact) if exact in names else None
    wavelength = _nanometres(wanted, needs_unit=True)
    channels = np.array([_nanometres(name, needs_unit=False) for name in names])
    known = np.sort(channels[np.isfinite(channels)])
    if np.isnan(wavelength) or not len(known):
        return None
    nearest = int(np.nanargmin(np.abs(channels - wavelength)))
    # A few chosen channels are no spectrum, and say nothing of the wavelengths between them.
    step = float(np.median(np.diff(known))) if len(known) > 8 else 0.0
    if abs(channels[nearest] - wavelength) > max(MOST_MISS, step / 2):
        raise ReadError(f"has no channel at {wavelength:g} nm; the nearest is at {channels[nearest]:g} nm")
    return nearest


def about_numbers(wanted: Sequence[int | str], names: Sequence[str]) -> list[str]:
    """A warning for each column's number that may have been meant as a wavelength."""
    channels = np.array([_nanometres(name, needs_unit=True) for name in names])
    known = channels[np.isfinite(channels)]
    numbers = [int(each) for each in map(str, wanted) if each.isdecimal() and each not in names]
    return [
        f"column number {number} is the channel at {names[number - 1]}; for the wavelength, ask for {number}nm"
        for number in numbers
        if len(known) and known.min() <= number <= min(known.max(), len(names))
    ]
