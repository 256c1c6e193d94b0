"""Rigaku .ras: for each scan, a header of `*KEY "value"` lines, then angle, counts and attenuation factor."""

import re
from collections.abc import Iterable

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats, Trace


def read_profile(lines: Iterable[str]) -> tuple[Floats, Floats]:
    """The angles, and the counts as they would be without the attenuator."""
    rows = [cells for line in lines if (cells := line.replace(",", ".").split())]
    if not rows:
        return np.empty(0), np.empty(0)
    if {len(row) for row in rows} not in ({2}, {3}):
        raise ReadError("has a scan whose lines are not all an angle, counts and an attenuation factor")
    x, y, *factors = np.array(rows, float).T
    # Some converters write 0 for no attenuator.
    return x, y * np.where(factors[0] > 0, factors[0], 1) if factors else y


def scan_words(axis: str, x_unit: str, y_unit: str) -> Words:
    is_two_theta = re.match(r"(two|2)-?theta", axis, re.I)
    x_label = with_unit("2Theta" if is_two_theta else axis, x_unit)
    return Words(x_label, with_unit("Intensity", y_unit), "" if axis else "diffraction")


def _read(source: Source) -> Document:
    traces: list[Trace] = []
    cautions = []
    header: dict[str, str] = {}
    body: list[str] | None = None
    key = ""
    for line in filter(None, map(str.strip, source.lines)):
        key = line.split(maxsplit=1)[0]
        if key == "*RAS_HEADER_START":
            header = {}
        elif key == "*RAS_INT_START" and body is None:
            body = []
        elif key == "*RAS_INT_END" and body is not None:
            x, y = read_profile(body)
            count = header.get("*MEAS_DATA_COUNT", "").replace(",", ".")
            if count and float(count) != len(y):
                cautions.append(f"scan {len(traces) + 1} declares {count} points but holds {len(y):,}")
            axis, x_unit, y_unit = (
                header.get(f"*MEAS_SCAN_{end}", "") for end in ("AXIS_X", "UNIT_X", "UNIT_Y")
            )
            if len(y):
                traces += source.traces(x, y, scan_words(axis, x_unit, y_unit))
            body = None
        elif body is not None:
            body.append(line)
        else:
            header[key] = line[len(key) :].strip().strip('"')
    if body is not None or (key != "*RAS_INT_END" and "*RAS_DATA_END" not in header):
        raise ReadError("is cut short: its last scan has no *RAS_INT_END")
    return Document(traces, "Rigaku RAS", cautions=tuple(cautions))


def _recognises(source: Source) -> bool:
    return bool(re.search(rb"(^|[\r\n])\s?\*RAS_(DATA|HEADER)_START", source.head[:500]))


FORMAT = Format("Rigaku RAS", (".ras",), _recognises, _read)
