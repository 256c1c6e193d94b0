"""Panalytical .xrdml."""

from xml.etree.ElementTree import Element

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.xml_elements import as_saved, elements, is_xml
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats, Trace


def _numbers(parent: Element, tag: str) -> Floats:
    return np.array(parent.findtext(tag, "").split(), float)


def _for_each_point(points: Element, tag: str, count: int) -> Floats | None:
    values = _numbers(points, tag)
    if len(values) not in (0, count):
        raise ReadError(f"has {len(values):,} {tag} for {count:,} points")
    return values if len(values) else None


def _axis(scan: Element, count: int) -> tuple[Floats, str] | None:
    """The positions and label of the axis that was scanned; None if nothing moved."""
    moving = {}
    for positions in scan.iterfind("dataPoints/positions"):
        ends = [*_numbers(positions, "startPosition"), *_numbers(positions, "endPosition")]
        x = np.linspace(ends[0], ends[1], count) if len(ends) == 2 else _numbers(positions, "listPositions")
        if len(x) and np.ptp(x):
            name = positions.get("axis", "")
            moving[name] = (x, with_unit(name, positions.get("unit", "")))
    scanned = scan.get("scanAxis", "").partition("-")[0]
    return moving.get(scanned) or moving.get("2Theta") or next(iter(moving.values()), None)


def _read(source: Source) -> Document:
    traces: list[Trace] = []
    applied = set()
    for scan in elements(as_saved(source), "scan"):
        if (points := scan.find("dataPoints")) is None:
            continue
        tag = "counts" if points.find("intensities") is None else "intensities"
        y = _numbers(points, tag)
        if not len(y) or (axis := _axis(scan, len(y))) is None:
            continue
        if tag == "counts":  # <intensities> have their attenuation factors already
            factors = _for_each_point(points, "beamAttenuationFactors", len(y))
            if factors is None:
                factors = _numbers(points, "commonBeamAttenuationFactor")
            if (factors != 1).any():
                y = y * factors
                applied.add("attenuation factors applied")
        unit = next(points.iterfind(tag)).get("unit", "counts")
        times = _for_each_point(points, "countingTimes", len(y))
        if times is not None and np.ptp(times) and unit == "counts":
            y = np.where(times > 0, y * np.median(times[times > 0]) / times, np.nan)
            applied.add("counts scaled to the median counting time")
        x, x_label = axis
        traces += source.traces(x, y, Words(x_label, with_unit("Intensity", unit)))
    return Document(traces, ", ".join(["XRDML", *sorted(applied)]))


FORMAT = Format(
    "Panalytical XRDML",
    (".xrdml",),
    lambda source: is_xml(source) and b"xrdMeasurement" in source.head,
    _read,
)
