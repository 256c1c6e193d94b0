"""Bruker DIFFRAC .brml: a zip of XML, in which each scan's "views" say what its columns hold."""

from xml.etree.ElementTree import Element

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.bruker_raw import NOT_MEASURED, TWO_THETA
from alphabc.io.formats.xml_elements import root
from alphabc.io.source import Format, Source, Words
from alphabc.types import Floats, Trace


def _containers(source: Source) -> list[str]:
    names = [name for name in source.members if name.endswith("/DataContainer.xml")]
    return sorted(names, key=lambda name: (len(name), name))  # Experiment2 before Experiment10


def _counter(route: Element) -> Element | None:
    """The view of the detector's counts; temperatures and monitors are recorded in the same way."""
    views = route.findall("DataViews/RawDataView[Recording]")
    for path in ("Recording[@LogicName='ScanCounter']", "Recording[@Category='Count']"):
        if found := [view for view in views if view.find(path) is not None]:
            return found[0]
    return views[0] if len(views) == 1 else None


def _route(scan: Element) -> tuple[Element, int]:
    """The measured profile, or else the one made from detector frames; and its column of counts."""
    profiles = [
        (route, int(view.get("Start", "")))
        for route in scan.iterfind("DataRoutes/DataRoute")
        if (view := _counter(route)) is not None and view.get("Length") == "1"
    ]
    measured = [(route, column) for route, column in profiles if route.get("RouteFlag") == "Measured"]
    if len(chosen := measured or profiles) != 1:
        raise ReadError("holds detector frames or several versions of a scan; export the pattern as .xy")
    return chosen[0]


def _axis(route: Element, table: Floats) -> tuple[Floats, str]:
    moving = {}
    for view in route.iterfind("DataViews/RawDataView[Varying]"):
        for column, field in enumerate(view.iterfind("Varying/FieldDefinitions"), int(view.get("Start", ""))):
            if np.ptp(table[:, column]):
                moving[field.get("AxisId") or field.get("FieldName", "")] = table[:, column]
    scanned = [axis.get("AxisId", "") for axis in route.iterfind("ScanInformation/ScanAxes/ScanAxisInfo")]
    name = next((name for name in ("TwoTheta", *scanned) if name in moving), None)
    if name is None:
        raise ReadError("holds a scan in which no axis moves; export the pattern as .xy")
    return moving[name], TWO_THETA if name == "TwoTheta" else name


def _read(source: Source) -> Document:
    traces: list[Trace] = []
    cautions = set()
    for container in _containers(source):
        contents = root(source.text_member(container))
        about = contents.find("MeasurementInfo")
        sample = "" if about is None else about.get("SampleName", "")
        members = dict.fromkeys(name.text or "" for name in contents.iterfind("RawDataReferenceList/*"))
        for number, member in enumerate(members, 1):
            route, counts = _route(root(source.text_member(member.strip().replace("\\", "/"))))
            table = np.array([(row.text or "").split(",") for row in route.iterfind("Datum")], float)
            if not len(table):
                cautions.add("left out scans that were not measured")
                continue
            table = table[table[:, counts] != NOT_MEASURED]
            if len(table) < len(route.findall("Datum")):
                cautions.add("left out points that were not measured")
            if not len(table):
                continue
            for view in route.iterfind("DataViews/RawDataView[@LogicName='MeasuredTime']"):
                times = table[:, int(view.get("Start", ""))]
                if times.max() > 1.01 * times.min():
                    cautions.add("its counting time varies along the scan, and the counts are as stored")
            x, x_label = _axis(route, table)
            name = f"{sample} {number}" if sample and len(members) > 1 else sample
            # The counts have their absorber's factor already.
            traces += source.traces(x, table[:, counts], Words(x_label, "Intensity (counts)"), [name])
    return Document(traces, "Bruker BRML", cautions=tuple(sorted(cautions)))


FORMAT = Format("Bruker BRML", (".brml",), lambda source: bool(_containers(source)), _read)
