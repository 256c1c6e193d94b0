"""The one list of words for quantities: what a column's name, or an axis's label, says that it holds."""

import re
from functools import lru_cache
from typing import Literal

Quantity = Literal["transmittance", "reflectance", "absorbance", "kubelka-munk"]


def pattern(words: str) -> re.Pattern[str]:
    return re.compile(words, re.I)


_WAVENUMBER = r"wave.?n|wellenzahl|cm\^?.?-1|1/cm|cm\u207b|cm-\u00b9"
WAVENUMBER = pattern(_WAVENUMBER)
#: Names of axes, the most wanted first: exports often hold several for the same points.
_AXES = (
    pattern(r"raman.?shift|\bshift\b"),
    pattern(rf"{_WAVENUMBER}|^wave$"),
    pattern(
        r"wave.?l|wellenl|lambda|\bnm\b|time|\bzeit|\brt\b|\bmin\b|theta|\u03b8|angle|m/z|\bmz\b|\bmass\b|ppm"
        r"|energy|\bk?ev\b|freq|^[xq]\b(?!\W*\d)|^(ml|minutes|seconds)$|^(volume|elution)\b"
    ),
    pattern(r"pixel|^channel$|^index$|^point$|^no\.?$|^#$|^unnamed: 0$"),
)
#: The rank of a name that only counts points.
COUNTER = len(_AXES) - 1
_SPECTRAL = pattern(rf"{_WAVENUMBER}|wave|wellen|raman.?shift|\bnm\b|theta|\u03b8|m/z|ppm")
#: Swept in some experiments and measured in others, so these never choose x where another column can be it.
_SWEPT = pattern(r"potential|voltage|\bfield\b|^e(we)? ?[(\[/] ?m?V\b")
#: A detector's channel, or a spectrum at one time. Such a column is a trace, however smoothly it rises.
_ONE_VALUE = pattern(r"\d+([.,]\d+)? ?(nm|min|cm-1|ppm|eV)")
#: Other things that are measured in nm.
_LENGTH = pattern(r"thick|size|diam|radius|depth|distance|position|length|height|width")

_LOGARITHM = pattern(r"\blog(10)?\b")
_THOUSANDTHS = pattern(r"\bm(AU|Abs|OD)\b")
#: The first that fits a label is its quantity.
_QUANTITIES: dict[Quantity, re.Pattern[str]] = {
    "kubelka-munk": pattern(r"kubelka"),
    "transmittance": pattern(r"transm(?!itter)|%\s*T\b|\bT\s*[(\[/]?\s*%|透過率"),
    "reflectance": pattern(r"reflect|reflexion|%\s*R\b|\bR\s*[(\[/]?\s*%|反射率"),
    "absorbance": pattern(
        r"a[bs]sorban[cz]|\babs\b|extinktion|optical density|log(10)?\s?\(?1/[RT]\b|\bm(AU|Abs|OD)\b|吸光度"
    ),
}
_INTENSITY = pattern(r"^y\W*\d*$|intens|^counts?\b|a[bs]sorban[cz]|^signal|^trace")
#: Other words, and units in brackets, that say what was measured, and not only on which sample.
_MEASURED = pattern(
    r"intens|absorb|\b(counts?|cts|cps|signal|value|response|au|mv)\b|[(\[][^\d\s)\]][^)\]]{0,15}[)\]]$"
)

_ERROR = r"(err(or)?s?|e\.?s\.?d\.?|s\.?u\.?|sig(ma)?|std|st\.? ?dev|sd|uncertainty|\u03c3)"
ERRORS = pattern(rf"([yi][_ ]?)?{_ERROR}(\W.*|_?[yi]|_\w+)?|.+[_ ]{_ERROR}( ?[(\[].*)?")
#: Means errors only straight after the one trace.
SHORT_ERRORS = pattern(r"d[yi]( ?[(\[].*)?")
#: What an instrument logs beside each point.
LOGGED = pattern(
    r"step ?(size)? ?[(\[].*|step ?size|att(n|en\w*)?\.?( ?(factor|coef\w*))?|(count(ing)?|dwell|step) ?time.*"
    r"|time ?per ?step.*"
)
#: Settings, where their values agree; a sample could have such a name too.
SETTING = pattern(
    r"\D*(step|time|monitor|temp|weight|factor|flag|mask|gain|scan|cycle|rate|frame|row|column|roi|width"
    r"|range|status|segment)\D*|[xyz]"
)
#: What a chromatograph lists beside its curves.
EVENTS = pattern(
    r"(.*[\W_])?(fractions?( (number|no|volume|mark)\b.*)?|inject(ion)?s?|log ?book|run log|set ?marks?)\W*"
)
#: The measured pattern of a refinement, and the weights of its points. Elsewhere a weight may be the trace.
OBSERVED = pattern(r"([yi]?[_ (]?obs(erved)?\)?|yo)( ?[(\[].*)?")
WEIGHTS = pattern(r"([yi][_ ]?)?(w|wt|wgt|weights?)")
#: Where a spectrometer lists each stage of its processing by pixel: the stage wanted, best first.
STAGES = (pattern("processed|dark.?subtracted"), pattern("raw"))
#: Two of these among a table's names make it a list of peaks or particles.
RESULTS = pattern(r"\b(area|height|fwhm|width|amount|conc|asymmetry|tailing|plates|hkl|d-spacing)\b")
#: Most cells of a line are these only if it gives the units of the names above.
UNIT = re.compile(
    r"#|%|[kmu\u00b5np]?(s|V|A|Hz|W|m|Pa|[Oo]hm|bar)|min|h|K|(deg ?|\u00b0)C?|m[lL]|m?AU|eV|bits"
)
_LABEL = pattern(r"\b(id|sample|name|label|spectrum|class|group|index|no|file|row)\b|_id$")


def quantity_of(label: str) -> Quantity | None:
    """The optical quantity that a label of y names, if any."""
    label = label.replace("_", " ")
    if label.upper() == "T":
        return "transmittance"
    for quantity, words in _QUANTITIES.items():
        is_ratio = quantity in ("transmittance", "reflectance")
        if words.search(label) and not (is_ratio and _LOGARITHM.search(label)):
            return quantity
    return None


def is_in_thousandths(label: str) -> bool:
    """Of an absorbance."""
    return bool(_THOUSANDTHS.search(label.replace("_", " ")))


@lru_cache(maxsize=2**14)  # each name of a wide table is asked about several times
def axis_rank(name: str) -> int | None:
    """0 for the best name of an axis, up to COUNTER; None if the name is not an axis's."""
    if names_intensity(name) or _ONE_VALUE.fullmatch(name):
        return None
    return next((rank for rank, words in enumerate(_AXES) if words.search(name)), None)


def axis_word(name: str) -> str:
    """The part of a name that makes it an axis's; empty if none does."""
    found = _AXES[axis_rank(name) or 0].search(name) if may_name_axis(name.rstrip("0123456789")) else None
    return found[0].lower() if found else ""


def is_title_over_unit(text: str, unit: str) -> bool:
    """Whether the words above an axis's unit, such as "Saved dataset" above "cm-1", are no part of its name."""
    return names_spectral_axis(unit) and " " in text and not names_axis(text) and not _LENGTH.search(text)


def names_axis(name: str) -> bool:
    return axis_rank(name) in range(COUNTER)


def names_spectral_axis(name: str) -> bool:
    """Unlike a time or a position, such an axis hardly ever labels whole spectra."""
    return names_axis(name) and bool(_SPECTRAL.search(name))


def names_point(name: str) -> bool:
    """Whether a name like an axis's gives one value of it, as "254 nm" and "time 3" do."""
    return bool(re.search(r"\d", re.sub(r"-1|1/|2.?(?=th|\u03b8)", "", name, flags=re.I)))


def may_name_axis(name: str) -> bool:
    """Whether a column of this name should not pass for a trace without a word."""
    return (names_axis(name) or bool(_SWEPT.search(name))) and not names_point(name)


def names_intensity(name: str) -> bool:
    return bool(_INTENSITY.search(name))


def names_quantity(name: str) -> bool:
    return any(words.search(name) for words in (_MEASURED, *_QUANTITIES.values()))


def names_label(name: str) -> bool:
    """Whether a cell heads a column of labels; "Sample 1" is a label itself."""
    return bool(_LABEL.search(name)) and not name[-1].isdigit()


def names_no_trace(name: str) -> bool:
    """Whether a column of this name could be left out. A writer marks such a column as a trace."""
    return name.lower() == "e" or any(
        words.fullmatch(name) for words in (ERRORS, SHORT_ERRORS, LOGGED, EVENTS, WEIGHTS)
    )
