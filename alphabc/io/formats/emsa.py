"""EMSA/MAS (ISO 22029), the exchange format of EDS, EELS and XRF spectra."""

import re

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.axes import is_monotonic
from alphabc.io.document import Document
from alphabc.io.formats.decimal_commas import with_decimal_points
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats

_TECHNIQUES = {"EDS": "EDS", "WDS": "XRF", "XRF": "XRF", "GAM": "gamma", "PES": "XPS"}
_KEYWORD = re.compile(r"#\s*([A-Za-z]*)[^:]*:?(.*)")  # a unit may follow the name, as in "#OFFSET -eV:"


def _joined(text: str) -> str:
    """Some writers put a space before the exponent."""
    return re.sub(r"\s(?=[eE][-+]?\d)", "", text)


def _numbers(text: str) -> Floats:
    if stray := re.search(r"[^-+0-9.eE,;\s][^,;\s]{0,20}", text):
        raise ReadError(f"has {stray[0]!r} among its numbers")
    return np.array(re.sub("[,;]", " ", _joined(text)).split(), float)


def _number(header: dict[str, str], keyword: str) -> float:
    try:
        return float(_joined(header[keyword]).split()[0].rstrip(",").replace(",", "."))
    except (LookupError, ValueError):
        raise ReadError(f"has no usable #{keyword}") from None


def _values(text: str, expected: float) -> Floats:
    """The commas are separators, unless the count of points shows them to be decimal marks."""
    values, other = _numbers(text), with_decimal_points(text)
    if other is None or len(values) == expected:
        return values
    return min(values, _numbers(other), key=lambda reading: abs(len(reading) - expected))


def _sections(source: Source) -> tuple[dict[str, str], str]:
    header: dict[str, str] = {}
    body = []
    for line in map(str.strip, source.lines):
        if found := _KEYWORD.match(line):
            keyword = found[1].upper()
            if keyword == "SPECTRUM" and keyword in header:
                raise ReadError("holds several spectra, where EMSA has one; save each in a file of its own")
            header.setdefault(keyword, found[2].strip())
        elif "SPECTRUM" in header and "ENDOFDATA" not in header:
            body.append(line)
    return header, "\n".join(body)


def _read(source: Source) -> Document:
    header, body = _sections(source)
    form, points = header.get("DATATYPE", "").upper(), _number(header, "NPOINTS")
    if form not in ("Y", "XY"):
        raise ReadError(f"has the #DATATYPE {form[:20]!r}, where EMSA has Y or XY")
    values = _values(body, points * len(form))
    if form == "Y":
        x, y = _number(header, "OFFSET") + _number(header, "XPERCHAN") * np.arange(len(values)), values
    else:
        x, y = values[::2], values[1::2]
    if abs(len(y) - points) > (1 if "ENDOFDATA" in header else 0):  # some writers miscount by one
        raise ReadError(f"is cut short or damaged: it declares {points:,.0f} points but holds {len(y):,}")
    if len(x) != len(y) or not is_monotonic(x):
        raise ReadError("its x neither rises nor falls throughout, so its #DATATYPE or its axis is wrong")
    cautions = (f"declares {points:,.0f} points but holds {len(y):,}",) if len(y) != points else ()
    words = Words(
        with_unit(header.get("XLABEL", ""), header.get("XUNITS", "")),
        with_unit(header.get("YLABEL", ""), header.get("YUNITS", "")),
        _TECHNIQUES.get(header.get("SIGNALTYPE", "")[:3].upper(), ""),
    )
    return Document(source.traces(x, y, words, [header.get("TITLE", "")]), "EMSA", cautions=cautions)


def _recognises(source: Source) -> bool:
    return bool(re.search(rb"#FORMAT\W+EMSA", source.head[:500], re.I))


FORMAT = Format("EMSA", (".msa", ".emsa", ".ems"), _recognises, _read)
