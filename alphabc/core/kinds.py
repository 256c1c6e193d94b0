"""The kinds of measurement. The generator, the model's input and the file readers all share this list."""

from typing import NamedTuple

from alphabc.errors import InputError, unknown


class Kind(NamedTuple):
    name: str
    covers: str
    points_up: bool = False  # whether its peaks always do


#: A model's input has a place for each, in this order: add new kinds at the end.
KINDS = (
    Kind("raman", "Raman spectra, on fluorescence or not", points_up=True),
    Kind("infrared", "whole infrared spectra, as absorbance or transmittance"),
    Kind("chromatogram", "GC, LC and electrophoresis runs"),
    Kind("diffraction", "powder patterns", points_up=True),
    Kind("nmr", "NMR spectra"),
    Kind("lines", "MALDI, LIBS, gamma and XRF spectra", points_up=True),
    Kind("region", "a window cut round its bands, as in XPS, DSC or one infrared band"),
)
NAMES = ("auto", *(kind.name for kind in KINDS))
#: Infrared may be transmittance, chromatograms and NMR have negative peaks, and a region may be cut from anything.
POINTING_UP = tuple(kind.name for kind in KINDS if kind.points_up)
#: How wide humps are taken: as the model judges, as signal, or as background.
HUMPS = ("auto", "keep", "remove")


def check_kind(kind: object) -> None:
    if not isinstance(kind, str) or kind not in NAMES:
        raise InputError(unknown("kind", kind, NAMES))


def check_humps(humps: object) -> None:
    if not isinstance(humps, str) or humps not in HUMPS:
        raise InputError(unknown("humps", humps, HUMPS))
