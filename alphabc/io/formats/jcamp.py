"""JCAMP-DX: tables of XY pairs or of evenly spaced Y, NTUPLES pages and linked blocks."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from alphabc.core.kinds import NAMES
from alphabc.errors import ReadError
from alphabc.io.document import Declared, Document
from alphabc.io.formats.decimal_commas import with_decimal_points
from alphabc.io.formats.jcamp_numbers import evenly_spaced, leading_number, plain_numbers
from alphabc.io.limits import Budget
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats, Trace

_TABLES = ("XYDATA", "XYPOINTS", "DATATABLE")
_X_LABELS = {
    "1/CM": "Wavenumber (cm-1)",
    "NANOMETERS": "Wavelength (nm)",
    "MICROMETERS": "Wavelength (um)",
    "HZ": "Frequency (Hz)",
    "PPM": "Chemical shift (ppm)",
    "M/Z": "m/z",
    "SECONDS": "Time (s)",
    "MINUTES": "Time (min)",
}
_NOT_TRANSFORMED = re.compile(r"NMR.?FID|^FID\b|INTERFEROGRAM", re.I)


class _Fields(dict[str, str]):
    """A block's labelled values. Labels are in upper case, without blanks, dashes, slashes or underscores."""

    def number(self, label: str, default: float | None = None) -> float:
        value = leading_number(self.get(label, ""))
        if value is not None:
            return value
        if default is None:
            raise ReadError(f"has no usable ##{label}")
        return default


def _recognises(source: Source) -> bool:
    """RRUFF's text files start with ## too, but declare no table."""
    if not source.head.startswith((b"##", b"$$")):
        return False
    table = re.compile(r"\s*##\s*(XY.?DATA|XY.?POINTS|DATA.?TABLE|PEAK.?TABLE|JCAMP)", re.I)
    return any(table.match(line) for line in source.lines if "##" in line)


def _records(lines: Sequence[str]) -> Iterator[tuple[str, str, list[str]]]:
    """Each label, the rest of its line, and the lines that follow it."""
    label, value, body = "", "", list[str]()
    for line in lines:
        line = line.partition("$$")[0].strip()
        if line.startswith("##"):
            yield label, value, body
            name, _, value = line[2:].partition("=")
            label, value, body = re.sub(r"[-\s_/]", "", name).upper(), value.strip(), []
        elif line:
            body.append(line)
    yield label, value, body


def _spaced(body: list[str], fields: _Fields, budget: Budget) -> tuple[Floats, Floats]:
    points, first, last = int(fields.number("NPOINTS")), fields.number("FIRSTX"), fields.number("LASTX")
    budget.spend(40 * points)  # a number costs this much while its line is being expanded
    y = evenly_spaced(body, points)
    if len(y) != points:  # some writers miscount by one
        step = fields.number("DELTAX", 0)
        if not step or not abs(abs((last - first) / step) + 1 - len(y)) < 0.25:
            raise ReadError(f"declares {points:,} points but holds {len(y):,}")
    return np.linspace(first, last, len(y)), y * fields.number("YFACTOR", 1)


def _pairs(form: str, body: list[str], fields: _Fields) -> tuple[Floats, Floats]:
    values, each = plain_numbers(" ".join(body)), 3 if "XYW" in form or "XYM" in form else 2
    x, y = values[::each] * fields.number("XFACTOR", 1), values[1::each] * fields.number("YFACTOR", 1)
    miscount = abs(len(x) - fields.number("NPOINTS", len(x)))
    if miscount == 1 and len(x) > 1:
        ends = [fields.number("FIRSTX", np.nan), fields.number("LASTX", np.nan)]
        if (np.abs(x[[0, -1]] - ends) < np.abs(np.diff(x)[[0, -1]]) / 4).all():
            miscount = 0
    if miscount or len(values) % each:
        raise ReadError(f"declares {fields.get('NPOINTS')} points but holds {len(values) / each:g}")
    return x, y


def _table(form: str, body: list[str], fields: _Fields, budget: Budget) -> tuple[Floats, Floats]:
    """Commas separate numbers, unless the header has decimal commas or the count shows that they are."""

    def read(lines: list[str]) -> tuple[Floats, Floats]:
        return _spaced(lines, fields, budget) if "++" in form else _pairs(form, lines, fields)

    with_points = with_decimal_points("\n".join(body))
    if with_points is None:
        return read(body)
    likelier, other = body, with_points.split("\n")
    if any(re.search(r"\d,\d", fields.get(label, "")) for label in ("FIRSTX", "LASTX", "FIRSTY", "DELTAX")):
        likelier, other = other, likelier
    try:
        return read(likelier)
    except ReadError as problem:
        try:
            return read(other)
        except ReadError:
            raise problem from None


def _entries(text: str) -> list[str]:
    """A list's entries. Commas between digits are decimal marks only where a blank follows the others."""
    if re.search(r"\d, ", text):
        text = with_decimal_points(text) or text
    return [entry.strip() for entry in text.split(",")]


def _page_fields(form: str, fields: _Fields) -> _Fields | None:
    """The labels of a plain table for an NTUPLES page; None for the imaginary part of a spectrum."""
    letters = re.match(r"\((\w+?)\+\+\((\w+)\.\.|\((\w)(\w)\.\.", form)
    symbols = [symbol.strip().upper() for symbol in fields.get("SYMBOL", "").split(",")]
    x, y = [letter for letter in letters.groups() if letter] if letters else ("", "")
    if x not in symbols or y not in symbols:
        raise ReadError(f"has a table of the unknown form {form}")

    def entry(label: str, symbol: str) -> str:
        return [*_entries(fields.get(label, "")), *[""] * len(symbols)][symbols.index(symbol)]

    if "IMAG" in entry("VARNAME", y).upper() or (y == "I" and "R" in symbols):
        return None
    declared = entry("VARDIM", y) if "++" in form else ""
    page = {
        "NPOINTS": fields.get("NPOINTS") or declared,
        "FIRSTX": entry("FIRST", x),
        "LASTX": entry("LAST", x),
        "XFACTOR": entry("FACTOR", x),
        "YFACTOR": entry("FACTOR", y),
        "XUNITS": entry("UNITS", x),
        "YUNITS": entry("UNITS", y),
    }
    return _Fields(fields | page)


def _declared(fields: _Fields, x: Floats) -> Declared:
    x_unit, y_unit, technique = (fields.get(label, "") for label in ("XUNITS", "YUNITS", "DATATYPE"))
    x_unit, y_unit = ("" if unit.upper().startswith("ARBITRARY") else unit for unit in (x_unit, y_unit))
    x_label = _X_LABELS.get(x_unit.upper()) or with_unit(fields.get("XLABEL", ""), x_unit)
    if x_unit.upper() == "1/CM" and "RAMAN" in technique.upper():
        x_label = "Raman shift (cm-1)"
    y_label = y_unit.capitalize() if y_unit.isupper() and len(y_unit) > 3 else y_unit
    # What AlphaBC wrote has its labels and kind exactly, beside the standard's words for them.
    x_label, y_label = fields.get("$ALPHABCXLABEL", x_label), fields.get("$ALPHABCYLABEL", y_label)
    declared = Words(x_label, y_label or fields.get("YLABEL", ""), technique).declared(x)
    kind = fields.get("$ALPHABCKIND")
    return declared._replace(kind=kind) if kind in NAMES else declared


def _in_ppm(x: Floats, fields: _Fields) -> tuple[Floats, bool]:
    """The chemical shifts for frequencies in Hz, and whether the file says where they are referenced."""
    megahertz = fields.number("$SF", 0) or fields.number(".OBSERVEFREQUENCY")
    if not megahertz > 0:
        raise ReadError("has no usable ##.OBSERVE FREQUENCY")
    # (INTERNAL, CDCl3, 1, 15.48) gives the shift of a point, counted from 1; some writers put 0 for the first.
    *_, point, shift = ["", *_entries(fields.get(".SHIFTREFERENCE", "").strip("() "))]
    number, ppm = leading_number(point), leading_number(shift)
    if number is None or ppm is None or not 0 <= number <= len(x) or number == ppm == 0:
        number, ppm = 1, leading_number(fields.get("$OFFSET", ""))
    if ppm is None:
        return x / megahertz, False
    return ppm + (x - np.interp(number - 1, np.arange(len(x)), x)) / megahertz, True


def _trace(source: Source, form: str, body: list[str], fields: _Fields, name: str) -> Document:
    if "$ALPHABCPERCENT" in fields:  # the factor gives other programs fractions; our label says percent
        fields = _Fields(fields | {"YFACTOR": "1"})
    x, y = _table(form, body, fields, source.budget)
    cautions = []
    if len(y) != (points := fields.number("NPOINTS", len(y))):
        cautions.append(
            f"declares {points:,.0f} points, but holds the {len(y):,} that its range of x calls for"
        )
    declared = _declared(fields, x)
    if source.options.ppm and declared.kind == "nmr" and fields.get("XUNITS", "").upper() == "HZ":
        x, referenced = _in_ppm(x, fields)
        declared = declared._replace(x_label=_X_LABELS["PPM"])
        if not referenced:
            cautions.append("has no shift reference, so 0 Hz is taken as 0 ppm")
    return Document(source.traces(x, y, declared, [name]), "", cautions=tuple(cautions))


def _read(source: Source) -> Document:
    traces: list[Trace] = []
    cautions: list[str] = []
    fields, peak_lists, not_transformed, open_table = _Fields(), False, False, False
    for label, value, body in _records(source.lines):
        form, open_table = value.replace(" ", "").upper(), label in _TABLES
        if label == "TITLE":
            fields = _Fields()
        elif label == "PAGE":
            fields.pop("NPOINTS", None)
        if label == "PEAKTABLE" or (open_table and "PEAKS" in form):
            peak_lists = True
        elif not open_table:
            fields[label] = " ".join([value, *body]).strip()
        elif _NOT_TRANSFORMED.search(fields.get("DATATYPE", "")):
            not_transformed = True
        elif (own := _page_fields(form, fields) if label == "DATATABLE" else fields) is not None:
            page = fields.get("PAGE", "") if traces else ""
            part = _trace(source, form, body, own, f"{fields.get('TITLE', '')} {page}".strip())
            traces += part.traces
            cautions += part.cautions
    if open_table:
        raise ReadError("is cut short: its table has no ##END")
    if not_transformed and not traces:
        raise ReadError("holds an NMR FID or an interferogram, not a spectrum; transform it first")
    if not traces:
        raise ReadError(
            "holds a list of peaks, which has no baseline" if peak_lists else "holds no JCAMP-DX table"
        )
    if not_transformed:
        cautions.append("left out the FID or interferogram beside its spectrum")
    return Document(traces, "JCAMP-DX", cautions=tuple(dict.fromkeys(cautions)))


FORMAT = Format("JCAMP-DX", (".jdx", ".dx", ".jcamp", ".jcm"), _recognises, _read)
