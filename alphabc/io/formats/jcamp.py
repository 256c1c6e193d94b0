"""JCAMP-DX: plain, packed, SQZ, DIF and DUP tables, NTUPLES pages and linked blocks."""

import re
from array import array
from collections.abc import Iterator, Sequence

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Declared, Document, traces_of
from alphabc.io.limits import Budget
from alphabc.io.table.axes import says_transmittance
from alphabc.types import Floats, Trace

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\?")
_COMPRESSED = re.compile(r"[-+@%A-Za-s?][\d.]*|[\d.]+")
#: What a letter stands for: the kind of token, and its sign and first digit.
_LETTERS = {
    letter: (kind, f"{sign}{digit}")
    for kind, sign, first, letters in (
        ("value", "", 0, "@ABCDEFGHI"),
        ("value", "-", 1, "abcdefghi"),
        ("difference", "", 0, "%JKLMNOPQR"),
        ("difference", "-", 1, "jklmnopqr"),
        ("repeat", "", 1, "STUVWXYZs"),
    )
    for digit, letter in enumerate(letters, first)
}


def is_jcamp(lines: Sequence[str]) -> bool:
    """RRUFF's text files start with ## too, but declare no table."""
    start = next((line.lstrip() for line in lines[:20] if line.strip()), "")
    table = re.compile(r"\s*##\s*(XY.?DATA|XY.?POINTS|DATA.?TABLE|PEAK.?TABLE|JCAMP)", re.I)
    return start.startswith(("##", "$$")) and any(table.match(line) for line in lines if "##" in line)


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


def _plain(token: str) -> float:
    return np.nan if token == "?" else float(token)


def _expand(line: str, room: int) -> tuple[list[float], bool]:
    """A compressed line's numbers, and whether it ends in a difference."""
    values: list[float] = []
    step = None
    for token in _COMPRESSED.findall(line):
        kind, digit = _LETTERS.get(token[0], ("value", token[0]))
        number = _plain(digit + token[1:])
        if kind == "value":
            values.append(number)
            step = None
            continue
        count = int(number) - 1 if kind == "repeat" else 1
        if len(values) < 2 or len(values) + count > room + 2:
            raise ReadError("its table repeats or continues values that are not there")
        step = number if kind == "difference" else step
        last = values[-1]
        values.extend(last + (step or 0) * times for times in range(1, count + 1))
    return values, step is not None


def _evenly_spaced(body: list[str], points: int) -> Floats:
    """Decode (X++(Y..Y)), verifying the Y that DIF lines repeat and the X that starts each line."""
    text = "\n".join(body)
    if stray := re.search(r"[^-+@%A-Za-s?\d.,;\s]", text):
        raise ReadError(f"its table holds the character {stray[0]!r}")
    # E is both an exponent and a digit; it is an exponent if no other letter occurs.
    compressed = bool(re.search(r"[@%A-DF-Za-df-s]|[eE](?![-+]?\d)", text))
    if not compressed and re.search("[eE]", text):
        compressed = len(_PLAIN.findall(text)) - len(body) != points
    y, starts, checked = array("d"), [], False
    for number, line in enumerate(body, 1):
        values, ends_in_difference = (
            _expand(line, points - len(y)) if compressed else ([*map(_plain, _PLAIN.findall(line))], False)
        )
        if len(values) < 2:
            continue
        starts.append((len(y) - checked, values[0]))
        closing_zero = number == len(body) and len(y) == points and values[1:] == [0]  # some writers end so
        if checked and abs(values[1] - y[-1]) > 1e-6 * max(1, abs(y[-1])) and not closing_zero:
            raise ReadError(
                f"its check value fails on line {number} of the table: {values[1]:g} after {y[-1]:g}"
            )
        y.extend(values[1 + checked :])
        checked = ends_in_difference
    if len(y) != points:
        raise ReadError(f"declares {points:,} points but holds {len(y):,}")
    index, x = np.array(starts).T
    if index[-1] > index[0]:
        step = (x[-1] - x[0]) / (index[-1] - index[0])
        # Writers round X, and disagree by a point on whether it belongs to the repeated Y.
        wrong = np.abs(x - x[0] - step * (index - index[0])) > 2.01 * abs(step) + (
            1.01 if (x % 1 == 0).all() else 0.11
        )
        if wrong.any():
            raise ReadError(f"its X check fails on line {wrong.argmax() + 1} of the table")
    return np.array(y)


def _table(form: str, body: list[str], fields: dict[str, str], budget: Budget) -> tuple[Floats, Floats]:
    def number(label: str, default: float | None = None) -> float:
        found = _PLAIN.match(fields.get(label, "").replace(",", ".").replace(" ", ""))
        if found is None and default is None:
            raise ReadError(f"has no usable ##{label}")
        return _plain(found[0]) if found else default or 0.0

    if "++" in form:
        points = int(number("NPOINTS"))
        budget.spend(40 * points)  # a number costs this much while its line is being expanded
        y = _evenly_spaced(body, points)
        return np.linspace(number("FIRSTX"), number("LASTX"), points), y * number("YFACTOR", 1)
    values = np.array([_plain(token) for token in _PLAIN.findall(" ".join(body))])
    each = 3 if "XYW" in form or "XYM" in form else 2
    if len(values) != each * number("NPOINTS", len(values) // each):
        raise ReadError(f"declares {fields.get('NPOINTS')} points but holds {len(values) / each:g}")
    return values[::each] * number("XFACTOR", 1), values[1::each] * number("YFACTOR", 1)


def _page_fields(form: str, fields: dict[str, str]) -> dict[str, str] | None:
    """The labels of a plain table for an NTUPLES page; None for the imaginary part of a spectrum."""
    letters = re.match(r"\((\w+?)\+\+\((\w+)\.\.|\((\w)(\w)\.\.", form)
    symbols = [symbol.strip().upper() for symbol in fields.get("SYMBOL", "").split(",")]
    x, y = [letter for letter in letters.groups() if letter] if letters else ("", "")
    if x not in symbols or y not in symbols:
        raise ReadError(f"has a table of the unknown form {form}")

    def entry(label: str, symbol: str) -> str:
        return [*fields.get(label, "").split(","), *[""] * len(symbols)][symbols.index(symbol)].strip()

    if "IMAG" in entry("VARNAME", y).upper() or (y == "I" and "R" in symbols):
        return None
    declared = entry("VARDIM", y) if "++" in form else ""
    return {
        "NPOINTS": fields.get("NPOINTS") or declared,
        "FIRSTX": entry("FIRST", x),
        "LASTX": entry("LAST", x),
        "XFACTOR": entry("FACTOR", x),
        "YFACTOR": entry("FACTOR", y),
        "YUNITS": entry("UNITS", y),
    }


def read_jcamp(lines: Sequence[str], size: int) -> Document:
    traces: list[Trace] = []
    fields: dict[str, str] = {}
    budget, peak_lists, open_table = Budget(size), 0, False
    for label, value, body in _records(lines):
        form, open_table = value.replace(" ", "").upper(), label in ("XYDATA", "XYPOINTS", "DATATABLE")
        if label == "TITLE":
            fields = {}
        elif label == "PAGE":
            fields.pop("NPOINTS", None)
        if label == "PEAKTABLE" or (open_table and "PEAKS" in form):
            peak_lists += 1
        elif not open_table:
            fields[label] = " ".join([value, *body]).strip()
        elif "FID" in fields.get("DATATYPE", "").upper():
            raise ReadError("holds an NMR FID, not a spectrum; transform it first")
        elif own := _page_fields(form, fields) if label == "DATATABLE" else {"": "", **fields}:
            x, y = _table(form, body, own, budget)
            page = fields.get("PAGE", "") if traces else ""
            name = f"{fields.get('TITLE', '')} {page}".strip()
            traces += traces_of(
                x,
                y,
                [name],
                Declared(polarity="down" if says_transmittance(own.get("YUNITS", "")) else "auto"),
            )
    if open_table:
        raise ReadError("is cut short: its table has no ##END")
    if not traces:
        raise ReadError(
            "holds a list of peaks, which has no baseline" if peak_lists else "holds no JCAMP-DX table"
        )
    return Document(traces, "JCAMP-DX")
