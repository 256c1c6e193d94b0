"""Which of an array's named dimensions its traces run along."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import InputError
from alphabc.scale.peak_strength import Reader, peak_strengths

#: A spectral dimension is taken if its peaks have this many times the energy of those along the last. Nobody looks
#: for peaks across samples or an image, some do along a line scan, and many along times or scans.
OVER_SAMPLES, OVER_POSITIONS, OVER_OTHERS = 0.1, 0.5, 30.0
#: The last dimension is taken with no warning if its peaks have this many times the energy of any rival's.
PLAINLY_LAST = 10.0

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
_COUNTS = re.compile(r"\b(sample|spectr(um|a)|trace|spot|well|run|repeat|obs)s?\b")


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


def _needed_ratio(dimensions: Sequence[Dimension]) -> float:
    """How strong the peaks along a spectral dimension must be, beside those along the last, for it to be taken."""
    last = dimensions[-1]
    if _is_image(dimensions) or _COUNTS.search(last.words):
        return OVER_SAMPLES
    return OVER_POSITIONS if _is_place(last, dimensions) else OVER_OTHERS


def _is_image(dimensions: Sequence[Dimension]) -> bool:
    return all(_is_place(each, dimensions) for each in dimensions[-2:])


class TraceAxis(NamedTuple):
    number: int
    note: str = ""  # if it is not the last
    warning: str = ""  # if it is unclear


def trace_axis(dimensions: Sequence[Dimension], read: Reader, remedy: str) -> TraceAxis:
    """The last dimension, unless the names and the data both point to another.

    `read` gives a region of the array, and is called only where the names leave doubt. `remedy` says how to choose.
    """
    last, shape = len(dimensions) - 1, tuple(dimension.size for dimension in dimensions)
    names = [dimension.name or f"axis {number}" for number, dimension in enumerate(dimensions)]
    long = [number for number in range(last) if shape[number] >= MIN_POINTS]
    spectral = [number for number in long if _is_spectral(dimensions[number], dimensions)]
    listed = ", ".join(f"{name} ({size:,})" for name, size in zip(names, shape, strict=True))
    unclear = f"it is unclear which dimension the traces run along: {listed}"

    def other(number: int) -> TraceAxis:
        reason = "as its name and the data suggest"
        return TraceAxis(
            number, f"corrected along {names[number]}, not the last dimension, {reason}; {remedy}"
        )

    if shape[last] < MIN_POINTS and long:
        if len(spectral) != 1:
            raise InputError(f"{unclear}; {remedy}")
        return other(spectral[0])
    is_last_spectral = _is_spectral(dimensions[last], dimensions)
    rivals = spectral or (long if _is_image(dimensions) and not is_last_spectral else [])
    if not rivals or not all(shape):
        return TraceAxis(last)
    strengths = {number: peak_strengths(read, shape, number) for number in rivals}
    if len(spectral) == 1 and not is_last_spectral:
        along_spectral, along_last = strengths[spectral[0]]
        if along_spectral > _needed_ratio(dimensions) * along_last:
            return other(spectral[0])
    if all(along_last > PLAINLY_LAST * along_rival for along_rival, along_last in strengths.values()):
        return TraceAxis(last)
    return TraceAxis(last, warning=f"{unclear}; the last was taken; {remedy}")
