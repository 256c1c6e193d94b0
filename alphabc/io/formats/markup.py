"""XML formats: Panalytical .xrdml and mzML. Documents that declare a DTD or entities are refused."""

import base64
import io
import re
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document, traces_of
from alphabc.io.limits import Budget
from alphabc.types import Floats, Trace

# Accessions of the PSI-MS vocabulary.
_CENTROID, _ZLIB, _UNCOMPRESSED = "MS:1000127", "MS:1000574", "MS:1000576"
_INTENSITY, _AXES = "MS:1000515", {"MS:1000514", "MS:1000595", "MS:1000617"}  # m/z, time, wavelength
_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}


def _elements(content: bytes, *tags: str) -> Iterator[Element]:
    """Each finished element with one of `tags`, without namespaces, freed after use."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    try:
        for _, element in iterparse(io.BytesIO(content), forbid_dtd=True):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()
    except DefusedXmlException:
        raise ReadError("declares a DTD or XML entities, which AlphaBC does not expand") from None


def _numbers(element: Element | None) -> Floats:
    return np.array((element.text or "").split() if element is not None else [], float)


def read_xrdml(content: bytes) -> Document:
    traces: list[Trace] = []
    for scan in _elements(content, "scan"):
        counts = scan.find("dataPoints/intensities")
        y = _numbers(scan.find("dataPoints/counts") if counts is None else counts)
        moving = {}
        for positions in scan.iterfind("dataPoints/positions"):
            ends = [*_numbers(positions.find("startPosition")), *_numbers(positions.find("endPosition"))]
            x = (
                np.linspace(ends[0], ends[1], len(y))
                if len(ends) == 2
                else _numbers(positions.find("listPositions"))
            )
            if len(x) and np.ptp(x):
                moving[positions.get("axis")] = x
        if len(y) and moving:
            scanned = scan.get("scanAxis", "").partition("-")[0]
            traces += traces_of(moving.get(scanned, moving.get("2Theta", next(iter(moving.values())))), y)
    return Document(traces, "XRDML")


def _terms(element: Element, groups: dict[str | None, set[str]]) -> set[str]:
    shared = (groups.get(group.get("ref"), set()) for group in element.iterfind("referenceableParamGroupRef"))
    return {term.get("accession", "") for term in element.iterfind("cvParam")}.union(*shared)


def _binary(array: Element, terms: set[str], length: int, budget: Budget) -> Floats:
    kinds = [kind for term, kind in _TYPES.items() if term in terms]
    numpress = any("numpress" in term.get("name", "").lower() for term in array.iterfind("cvParam"))
    if numpress or not kinds or not terms & {_ZLIB, _UNCOMPRESSED}:
        raise ReadError(
            "uses Numpress or another unsupported encoding; export it with zlib or no compression"
        )
    length = int(array.get("arrayLength", length))
    budget.spend(8 * length)
    size, raw = length * np.dtype(kinds[0]).itemsize, base64.b64decode(array.findtext("binary") or "")
    if _ZLIB in terms:
        raw = zlib.decompressobj().decompress(raw, size + 1)
    if len(raw) != size:
        raise ReadError(f"declares {length:,} points for an array of another length")
    return np.frombuffer(raw, kinds[0])


def read_mzml(content: bytes) -> Document:
    groups: dict[str | None, set[str]] = {}
    traces: list[Trace] = []
    budget, centroided, spectra = Budget(len(content)), 0, 0
    for element in _elements(content, "referenceableParamGroup", "spectrum", "chromatogram"):
        terms, length = _terms(element, groups), int(element.get("defaultArrayLength", 0))
        spectra += element.tag == "spectrum"
        if element.tag == "referenceableParamGroup":
            groups[element.get("id")] = terms
        elif _CENTROID in terms:
            centroided += 1
        elif length and (element.tag == "spectrum" or not spectra):
            arrays = {}
            for array in element.iterfind("binaryDataArrayList/binaryDataArray"):
                own = _terms(array, groups)
                if _INTENSITY in own or own & _AXES:
                    arrays["y" if _INTENSITY in own else "x"] = _binary(array, own, length, budget)
            traces += traces_of(arrays["x"], arrays["y"], [element.get("id", "")])
    if centroided and not traces:
        raise ReadError(
            "holds centroided spectra: lists of peaks, which have no baseline; export profile data"
        )
    cautions = (f"{centroided:,} centroided spectra were left out",) if centroided else ()
    return Document(traces, "mzML profile spectra" if spectra else "mzML chromatograms", cautions=cautions)


def is_markup(content: bytes) -> bool:
    return bool(re.match(rb"\s*<(\?xml|!DOCTYPE|xrdMeasurements|(indexed)?mzML|html)", _head(content), re.I))


def _head(content: bytes) -> bytes:
    return content[:8192].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def read_markup(content: bytes) -> Document:
    if b"xrdMeasurement" in _head(content):
        return read_xrdml(content)
    if b"mzML" in _head(content):
        return read_mzml(content)
    raise ReadError("is XML, but neither XRDML nor mzML")
