"""The kinds of measurement. The generator, the model's input and the file readers all share this list."""

from typing import NamedTuple

from alphabc.errors import InputError, unknown


class Kind(NamedTuple):
    name: str
    covers: str


#: A model's input has a place for each, in this order: add new kinds at the end.
KINDS = (
    Kind("raman", "Raman spectra, on fluorescence or not"),
    Kind("infrared", "whole infrared spectra, as absorbance or transmittance"),
    Kind("chromatogram", "GC, LC and electrophoresis runs"),
    Kind("diffraction", "powder patterns"),
    Kind("nmr", "NMR spectra"),
    Kind("lines", "MALDI, LIBS, gamma and XRF spectra"),
    Kind("region", "a window cut round its bands, as in XPS, DSC or one infrared band"),
)
NAMES = ("auto", *(kind.name for kind in KINDS))
#: How wide humps are taken: as the model judges, as signal, or as background.
HUMPS = ("auto", "keep", "remove")


def check_kind(kind: object) -> None:
    if not isinstance(kind, str) or kind not in NAMES:
        raise InputError(unknown("kind", kind, NAMES))


def check_humps(humps: object) -> None:
    if not isinstance(humps, str) or humps not in HUMPS:
        raise InputError(unknown("humps", humps, HUMPS))
