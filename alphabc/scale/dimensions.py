"""Which of an array's named dimensions its traces run along."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import InputError

_SPECTRAL_NAMES = re.compile(
    r"wave ?(n|l)|wellen(zahl|l)|raman|spectral|shift|energy|frequency|retention|(2|two) ?(theta|θ)"
    r"|\b(waves?|wn|wl|wvl|lambda|bands?|mz|m/z|ppm|tth)\b"
)
_SPECTRAL_UNITS = re.compile(r"cm ?\^?\{?[-\u207b\u2212] ?[1¹]|1 ?/ ?cm|^(k?ev|m/z|da)$")
#: Wavelengths have this unit, but so has a microscope's stage.
_NANOMETRES = re.compile(r"nm|nanomet(er|re)s?")
_LENGTHS = ("um", "µm", "\u03bcm", "mm")
_PLACES = re.compile(
    r"\b([yz]|rows?|col(umn)?s?|lines?|samples|lat(itude)?|lon(gitude)?|height|width|depth|stage|pos(ition)?)\b"
)
_COUNTS = re.compile(r"\b(sample|spectr(um|a)|trace|scan|spot|frame|well|run|repeat|obs|dim \d)s?\b")


class Dimension(NamedTuple):
    name: str
    size: int
    attributes: Mapping[str, Any]  # of its coordinate; empty if it has none

    @property
    def words(self) -> str:
        names = self.name, self.attributes.get("long_name", ""), self.attributes.get("standard_name", "")
        return " ".join(map(str, names)).replace("_", " ").lower()

    @property
    def units(self) -> str:
        return str(self.attributes.get("units", self.attributes.get("unit", ""))).strip().lower()


def _is_place(dimension: Dimension, others: Sequence[Dimension]) -> bool:
    """A lone x is what many call a spectrum's axis. Beside a y, or in a stage's units, it is a place."""
    if re.search(r"\bx\b", dimension.words):
        return dimension.units in _LENGTHS or any(re.search(r"\by\b", other.words) for other in others)
    return bool(_PLACES.search(dimension.words))


def _is_spectral(dimension: Dimension, others: Sequence[Dimension]) -> bool:
    words = dimension.words
    if (
        _SPECTRAL_NAMES.search(words)
        or _SPECTRAL_UNITS.search(words)
        or _SPECTRAL_UNITS.search(dimension.units)
    ):
        return True
    return bool(_NANOMETRES.fullmatch(dimension.units)) and not _is_place(dimension, others)


def spectral_axis(dimensions: Sequence[Dimension], remedy: str) -> int:
    """The one dimension that is spectral by its name or units, or else the last, unless that is an image's.

    Raises
    ------
    InputError
        If it is unclear. The message ends with `remedy`, which says how to choose.
    """
    last = len(dimensions) - 1
    long = [number for number, dimension in enumerate(dimensions) if dimension.size >= MIN_POINTS]
    spectral = [number for number in long if _is_spectral(dimensions[number], dimensions)]
    if not last or not long:
        return last
    if spectral:
        # The last is where traces usually lie: (wavelength, time) may be a chromatogram for each wavelength.
        plainly_across = _is_place(dimensions[last], dimensions) or _COUNTS.search(dimensions[last].words)
        if spectral == [last] or (len(spectral) == 1 and (plainly_across or last not in long)):
            return spectral[0]
    elif last in long:
        in_images = all(_is_place(each, dimensions) for each in dimensions[-2:])
        if not in_images or (last == 1 and len(long) == 1):  # a few rows of a detector are no image
            return last
    listed = ", ".join(f"{each.name or number} ({each.size:,})" for number, each in enumerate(dimensions))
    raise InputError(f"it is unclear which dimension the traces run along: {listed}; {remedy}")
