"""What a file's own words say that it measured. Every reader uses this, so that all agree."""

import re

import numpy as np

from alphabc.io.document import Declared
from alphabc.types import Floats


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.I)


#: The kind that a technique's name gives.
_TECHNIQUES = {
    "raman": _words(r"raman"),
    "infrared": _words(r"infra.?red|\b(ft.?)?ir\b|\batr\b"),
    "chromatogram": _words(r"chromatogra|electropherogra|\b(u?hplc|uplc|fplc)\b"),
    "diffraction": _words(r"diffract|\bp?xrp?d\b|powder pattern"),
    "nmr": _words(r"\bnmr\b"),
    "lines": _words(r"mass spectrum|\b(maldi|libs|gamma|xrf|eds|edx)\b"),
    "region": _words(r"photoelectron|\b(xps|esca|dsc)\b"),
}
#: Axes that only one technique has.
_X_AXES = {
    "raman": _words(r"raman|rel\.? ?(1/cm|cm)"),
    "chromatogram": _words(r"retention|elution|^r\.? ?time\b|^rt\b"),
    "diffraction": _words(r"(2|two).?(theta|th\b|\u03b8)"),
    "nmr": _words(r"chemical.?shift|\bppm\b"),
    "lines": _words(r"\bm/z\b|^mz$"),
    "region": _words(r"binding.?energy"),
}
_WAVENUMBER = _words(r"wave.?n|wellenzahl|cm\^?.?-1|1/cm|cm[-\u207b]\u00b9")
_TIME_OR_VOLUME = _words(r"time|zeit|\b(min|minutes|ml)\b")
_NEAR_INFRARED = _words(r"near.?(infra|ir\b)")
_TRANSMITTANCE = _words(r"%\s?T\b|\bT\s?[(\[]?%|transmi(tt?ance|ssion)")
_ABSORBANCE = _words(r"absorban[cz]|^abs\b|extinktion|kubelka|log\s?\(?1/[RT]\b")
_EITHER_SIGN = _words(r"\u0394|delta|\bdiff(erence|\.)|deriv|dichro")
#: Above this many cm-1 lie only overtones, which look nothing like a mid-infrared spectrum.
_MID_INFRARED_END = 3800
#: A photoelectron spectrum wider than this many eV is a survey, not a window round its bands.
_WIDEST_REGION = 100


def says_transmittance(text: str) -> bool:
    return bool(_TRANSMITTANCE.search(text)) and not re.search(r"\blog(10)?\b", text, re.I)


def _kinds_named(patterns: dict[str, re.Pattern[str]], text: str) -> set[str]:
    return {kind for kind, pattern in patterns.items() if pattern.search(text)}


def _kind(x_label: str, y_label: str, technique: str) -> str:
    named = _kinds_named(_TECHNIQUES, technique)
    implied = _kinds_named(_X_AXES, x_label)
    if _WAVENUMBER.search(x_label) and (says_transmittance(y_label) or _ABSORBANCE.search(y_label)):
        implied.add("infrared")
    if _TIME_OR_VOLUME.search(x_label) and re.search(r"\bmAU\b", y_label):
        implied.add("chromatogram")
    if re.search(r"raman.?int", y_label, re.I):
        implied.add("raman")
    # The axis decides between two names, as in "HPLC-NMR". Words that disagree declare nothing.
    kinds = named & implied if named and implied else named | implied
    return kinds.pop() if len(kinds) == 1 and not _NEAR_INFRARED.search(technique) else "auto"


def declared_by(
    x_label: str = "", y_label: str = "", technique: str = "", x: Floats | None = None
) -> Declared:
    """The labels, with the kind and polarity that they declare; "auto" for what it leaves open.

    `technique` is the file's word for the measurement, such as "RAMAN SPECTRUM" or "XPS", and never a title
    or a sample's name. `x` tells near from mid infrared, and an XPS survey from a region.
    """
    labels = Declared(x_label=x_label, y_label=y_label)
    x_label, y_label, technique = (text.replace("_", " ") for text in (x_label, y_label, technique))
    kind = _kind(x_label, y_label, technique)
    if kind in ("infrared", "region") and x is not None and len(x := x[np.isfinite(x)]):
        overtones = kind == "infrared" and x.min() > _MID_INFRARED_END
        survey = kind == "region" and "dsc" not in technique.lower() and np.ptp(x) > _WIDEST_REGION
        if overtones or survey:
            kind = "auto"
    if says_transmittance(y_label):
        return labels._replace(kind=kind, polarity="down")
    # A chromatogram's absorbance is measured against the eluent's, so its peaks may point either way.
    rises = kind == "raman" or (bool(_ABSORBANCE.search(y_label)) and kind != "chromatogram")
    return labels._replace(kind=kind, polarity="up" if rises and not _EITHER_SIGN.search(y_label) else "auto")
