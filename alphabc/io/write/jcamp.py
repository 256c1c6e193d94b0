"""Write JCAMP-DX, uncompressed and with every digit of y: (X++(Y..Y)) for an even axis, else (XY..XY)."""

import math
import re
from typing import BinaryIO

import numpy as np

from alphabc.io.document import Document
from alphabc.io.write.arrangement import x_label_of
from alphabc.types import Trace

#: The standard's words for units. A pattern must fit the whole unit: mm/s is not SECONDS.
X_UNITS = (
    (r"1\s*/\s*cm|cm\s*\^?\s*[-\u2212\u207b]\s*[1\u00b9]|wavenumbers?|raman shift", "1/CM"),
    (r"nm|nanomet(er|re)s?", "NANOMETERS"),
    (r"[u\u00b5\u03bc]m|micro(meter|metre|n)s?", "MICROMETERS"),
    (r"ppm", "PPM"),
    (r"hz", "HZ"),
    (r"m/z", "M/Z"),
    (r"min(utes?)?", "MINUTES"),
    (r"s|sec|seconds?", "SECONDS"),
)
#: Only a label that is the bare quantity: absorbance in mAU, or a difference of %T, is not these.
Y_UNITS = (
    (r"abs(orbance)?\.?(\s*[(\[](a\.?u\.?|abs|a)[)\]])?", "ABSORBANCE"),
    (r"%\s*T|%?\s*transmittance(\s*[(\[]%\s*T?[)\]])?", "TRANSMITTANCE"),
    (r"kubelka.munk", "KUBELKA-MUNK"),
)
#: An axis is even if no x is further from its place than this share of a step, as through rounding.
_EVEN = 0.01
#: Three numbers of every digit fit the standard's 80 characters.
_YS_TO_A_LINE = 2
#: A transmittance whose label does not say is in percent if it is typically above this.
_HIGHEST_FRACTION = 2
DATA_TYPES = {
    "raman": "RAMAN SPECTRUM",
    "infrared": "INFRARED SPECTRUM",
    "nmr": "NMR SPECTRUM",
    "chromatogram": "CHROMATOGRAM",
    "diffraction": "X-RAY DIFFRACTION PATTERN",
}
DATA_TYPES_BY_X = {"M/Z": "CONTINUOUS MASS SPECTRUM", "PPM": "NMR SPECTRUM"}


def _text(text: str) -> str:
    """On one line, and with no $$, which would start a comment."""
    return re.sub(r"\$(?=\$)", "$ ", " ".join(text.splitlines()))


def _number(value: float) -> str:
    return repr(value).upper() if math.isfinite(value) else "?"


def _units(label: str, readings: list[str], known: tuple[tuple[str, str], ...]) -> str:
    """The standard's word for one of `readings`, or else the label, which says more than ARBITRARY UNITS."""
    for pattern, word in known:
        if any(re.fullmatch(pattern, reading.strip(), re.I) for reading in readings):
            return word
    return _text(label) or "ARBITRARY UNITS"


def _x_units(label: str) -> str:
    """The unit is what stands in brackets, or else the whole label or its last word."""
    bracketed = re.search(r"[(\[]([^(\[]+)[)\]]\s*$", label)
    return _units(label, [bracketed[1]] if bracketed else [label, label.rpartition(" ")[2]], X_UNITS)


def _record_lines(record: str) -> list[str]:
    if not record:
        return []
    return ("##$ALPHABC RECORD=" + record.replace("$", r"\u0024")).splitlines()


def _table(trace: Trace) -> list[str]:
    """Other programs' readers of (X++(Y..Y)) skip the mark of a gap, and shift what follows it."""
    x, y = ([*map(_number, values.tolist())] for values in (trace.x, trace.y))
    places, step = np.linspace(trace.x[0], trace.x[-1], len(x), retstep=True)
    if not (np.isfinite(trace.y).all() and np.abs(trace.x - places).max() < _EVEN * abs(step)):
        return ["##XYPOINTS=(XY..XY)", *map(", ".join, zip(x, y, strict=True))]
    lines = (" ".join([x[at], *y[at : at + _YS_TO_A_LINE]]) for at in range(0, len(x), _YS_TO_A_LINE))
    return [f"##DELTAX={_number(float(step))}", "##XYDATA=(X++(Y..Y))", *lines]


def _is_percent(trace: Trace) -> bool:
    return "%" in trace.y_label or (trace.y > _HIGHEST_FRACTION).mean() > 0.5


def _block(trace: Trace, x_label: str, extra: list[str]) -> list[str]:
    x_units, y_units = _x_units(x_label), _units(trace.y_label, [trace.y_label], Y_UNITS)
    # TRANSMITTANCE runs from 0 to 1. The factor makes fractions of percent without touching a digit.
    y_factor = 0.01 if y_units == "TRANSMITTANCE" and _is_percent(trace) else 1
    data_type = DATA_TYPES.get(trace.kind) or DATA_TYPES_BY_X.get(x_units, "SPECTRUM")
    exact = {"X LABEL": x_label, "Y LABEL": trace.y_label, "KIND": "" if trace.kind == "auto" else trace.kind}
    exact["PERCENT"] = "YES" if y_factor != 1 else ""
    return [
        f"##TITLE={_text(trace.name)}",
        "##JCAMP-DX=5.01",
        f"##DATA TYPE={data_type}",
        "##ORIGIN=AlphaBC",
        "##OWNER=",
        *extra,
        *(f"##$ALPHABC {name}={_text(value)}" for name, value in exact.items() if value),
        f"##XUNITS={x_units}",
        f"##YUNITS={y_units}",
        "##XFACTOR=1",
        f"##YFACTOR={y_factor}",
        f"##FIRSTX={_number(float(trace.x[0]))}",
        f"##LASTX={_number(float(trace.x[-1]))}",
        f"##NPOINTS={len(trace.x)}",
        f"##FIRSTY={_number(float(trace.y[0]) * y_factor)}",
        *_table(trace),
        "##END=",
    ]


def write_jcamp(stream: BinaryIO, document: Document, record: str) -> None:
    def put(lines: list[str]) -> None:
        stream.write("\n".join([*lines, ""]).encode())

    traces = document.traces
    linked = len(traces) > 1
    if linked:
        put(["##TITLE=AlphaBC results", "##JCAMP-DX=5.01", "##DATA TYPE=LINK", f"##BLOCKS={len(traces)}"])
        put(_record_lines(record))
    for number, trace in enumerate(traces, 1):
        extra = [f"##BLOCK_ID={number}"] if linked else _record_lines(record)
        put(_block(trace, x_label_of(trace, document.layout), extra))
    if linked:
        put(["##END="])
