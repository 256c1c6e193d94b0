"""Write JCAMP-DX, as plain (XY..XY) pairs, which keep uneven x and every digit."""

import math
import re
from typing import BinaryIO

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


def _block(trace: Trace, x_label: str, extra: list[str]) -> list[str]:
    x, y = trace.x.tolist(), trace.y.tolist()
    x_units = _x_units(x_label)
    data_type = DATA_TYPES.get(trace.kind) or DATA_TYPES_BY_X.get(x_units, "SPECTRUM")
    exact = {"X LABEL": x_label, "Y LABEL": trace.y_label, "KIND": "" if trace.kind == "auto" else trace.kind}
    return [
        f"##TITLE={_text(trace.name)}",
        "##JCAMP-DX=5.01",
        f"##DATA TYPE={data_type}",
        "##ORIGIN=AlphaBC",
        "##OWNER=",
        *extra,
        *(f"##$ALPHABC {name}={_text(value)}" for name, value in exact.items() if value),
        f"##XUNITS={x_units}",
        f"##YUNITS={_units(trace.y_label, [trace.y_label], Y_UNITS)}",
        "##XFACTOR=1",
        "##YFACTOR=1",
        f"##FIRSTX={x[0]!r}",
        f"##LASTX={x[-1]!r}",
        f"##NPOINTS={len(x)}",
        f"##FIRSTY={_number(y[0])}",
        "##XYPOINTS=(XY..XY)",
        *(f"{_number(position)}, {_number(value)}" for position, value in zip(x, y, strict=True)),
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
