"""Rigaku .rasx: a zip with a folder for each scan, holding its points as in .ras and its conditions as XML."""

import re

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.ras import read_profile, scan_words
from alphabc.io.formats.xml_elements import root
from alphabc.io.source import Format, Source, Words
from alphabc.types import Trace

_PROFILE = re.compile(r"Data(\d+)[/\\]Profile(\d+)\.txt")


def _words(source: Source, profile: str) -> Words:
    conditions = profile.replace("Profile", "MesurementConditions").replace(".txt", ".xml")  # sic
    if conditions not in source.members:
        return Words()
    document = root(source.text_member(conditions))
    axis, x_unit, y_unit = (
        document.findtext(f"ScanInformation/{tag}", "")
        for tag in ("AxisName", "PositionUnit", "IntensityUnit")
    )
    return scan_words(axis, x_unit, y_unit)


def _read(source: Source) -> Document:
    profiles = {
        (int(found[1]), int(found[2])): found[0] for found in map(_PROFILE.fullmatch, source.members) if found
    }
    if not profiles:
        raise ReadError("is a Rigaku file with detector images but no scan; export the pattern as .ras")
    traces: list[Trace] = []
    for _, member in sorted(profiles.items()):
        x, y = read_profile(source.text_member(member).decode("utf-8-sig").splitlines())
        if len(y):
            traces += source.traces(x, y, _words(source, member))
    return Document(traces, "Rigaku RASX")


def _recognises(source: Source) -> bool:
    return "root.xml" in source.members and any(name.startswith("Data0") for name in source.members)


FORMAT = Format("Rigaku RASX", (".rasx",), _recognises, _read)
