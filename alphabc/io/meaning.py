"""What a file's own words say that it measured. Every reader uses this, so that all agree."""

import re

import numpy as np

from alphabc.io.document import Declared
from alphabc.io.words import WAVENUMBER, is_in_thousandths, pattern, quantity_of
from alphabc.types import Floats

#: The kind that a technique's name gives.
_TECHNIQUES = {
    "raman": pattern(r"raman"),
    "infrared": pattern(r"infra.?red|\b(ft.?)?ir\b|\batr\b"),
    "chromatogram": pattern(r"chromatogra|electropherogra|\b(u?hplc|uplc|fplc)\b"),
    "diffraction": pattern(r"diffract|\bp?xrp?d\b|powder pattern"),
    "nmr": pattern(r"\bnmr\b"),
    "lines": pattern(r"mass spectrum|\b(maldi|libs|gamma|xrf|eds|edx)\b"),
    "region": pattern(r"photoelectron|\b(xps|esca|dsc)\b"),
}
#: Axes that only one technique has.
_X_AXES = {
    "raman": pattern(r"raman|rel\.? ?(1/cm|cm)"),
    "chromatogram": pattern(r"retention|elution|^r\.? ?time\b|^rt\b"),
    "diffraction": pattern(r"(2|two).?(theta|th\b|\u03b8)"),
    "nmr": pattern(r"chemical.?shift|\bppm\b"),
    "lines": pattern(r"\bm/z\b|^mz$"),
    "region": pattern(r"binding.?energy|(?-i:\bB\.? ?E\b)|^(b\.?e|e.?b)\b.*\bev\b"),
}
_TIME_OR_VOLUME = pattern(r"time|zeit|\b(min|minutes|ml)\b")
_NEAR_INFRARED = pattern(r"near.?(infra|ir\b)")
_EITHER_SIGN = pattern(r"\u0394|delta|\bdiff(erence|\.)|deriv|dichro")
#: Above this many cm-1 lie only overtones, which look nothing like a mid-infrared spectrum.
_MID_INFRARED_END = 3800
#: A photoelectron spectrum wider than this many eV is a survey, not a window round its bands.
_WIDEST_REGION = 100


def _kinds_named(patterns: dict[str, re.Pattern[str]], text: str) -> set[str]:
    return {kind for kind, pattern in patterns.items() if pattern.search(text)}


def _kind(x_label: str, y_label: str, technique: str) -> str:
    named = _kinds_named(_TECHNIQUES, technique)
    implied = _kinds_named(_X_AXES, x_label)
    if WAVENUMBER.search(x_label) and quantity_of(y_label) not in (None, "reflectance"):
        implied.add("infrared")
    if _TIME_OR_VOLUME.search(x_label) and is_in_thousandths(y_label):
        implied.add("chromatogram")
    if re.search(r"raman.?int", y_label, re.I):
        implied.add("raman")
    # The axis decides between two names, as in "HPLC-NMR". Words that disagree declare nothing.
    kinds = named & implied if named and implied else named | implied
    return kinds.pop() if len(kinds) == 1 and not _NEAR_INFRARED.search(technique) else "auto"


def has_either_sign(y_label: str) -> bool:
    """Whether the label names a difference or a derivative, whose peaks point both ways whatever its kind."""
    return bool(y_label and _EITHER_SIGN.search(y_label.replace("_", " ")))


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
    quantity = quantity_of(y_label)
    if quantity == "transmittance":
        return labels._replace(kind=kind, polarity="down")
    # A chromatogram's absorbance is measured against the eluent's, so its peaks may point either way.
    against_eluent = kind == "chromatogram" or is_in_thousandths(y_label)
    rises = kind == "raman" or (quantity in ("absorbance", "kubelka-munk") and not against_eluent)
    return labels._replace(kind=kind, polarity="up" if rises and not has_either_sign(y_label) else "auto")
