"""mzML: profile spectra, or the chromatograms of a file that has no spectra."""

import base64
import zlib
from xml.etree.ElementTree import Element

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.xml_elements import elements, is_xml
from alphabc.io.limits import Budget
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats, Trace

# Accessions of the PSI-MS vocabulary.
_CENTROID, _ZLIB, _UNCOMPRESSED = "MS:1000127", "MS:1000574", "MS:1000576"
_INTENSITY = "MS:1000515"
_AXES = {"MS:1000514": "m/z", "MS:1000595": "Time", "MS:1000617": "Wavelength"}
_UNITS = {"UO:0000010": "s", "UO:0000031": "min", "UO:0000018": "nm"}
_CONDITIONS = {"MS:1003019", "MS:1003020", "MS:1002715"}  # chromatograms of pressure, flow and temperature
_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}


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


def _trace(source: Source, element: Element, groups: dict[str | None, set[str]], length: int) -> list[Trace]:
    """The trace of a spectrum or chromatogram; none if it has no intensities."""
    x, y, x_label = None, None, ""
    for array in element.iterfind("binaryDataArrayList/binaryDataArray"):
        terms = _terms(array, groups)
        if _INTENSITY in terms:
            y = _binary(array, terms, length, source.budget)
        elif axes := terms & _AXES.keys():
            x = _binary(array, terms, length, source.budget)
            units = [_UNITS.get(term.get("unitAccession", ""), "") for term in array.iterfind("cvParam")]
            x_label = with_unit(_AXES[min(axes)], max(units, default=""))
    if y is None and element.tag == "chromatogram":
        return []
    if x is None or y is None:
        raise ReadError(f"has a {element.tag} that lacks its axis or its intensities")
    technique = "chromatogram" if element.tag == "chromatogram" else ""
    return source.traces(x, y, Words(x_label, "Intensity", technique), [element.get("id", "")])


def _read(source: Source) -> Document:
    groups: dict[str | None, set[str]] = {}
    traces: list[Trace] = []
    centroided, spectra, not_signals = 0, 0, 0
    for element in elements(source.content, "referenceableParamGroup", "spectrum", "chromatogram"):
        terms, length = _terms(element, groups), int(element.get("defaultArrayLength", 0))
        if element.tag == "spectrum":
            spectra += 1
        if element.tag == "referenceableParamGroup":
            groups[element.get("id")] = terms
        elif _CENTROID in terms:
            centroided += 1
        elif length and (element.tag == "spectrum" or not spectra):
            found = [] if terms & _CONDITIONS else _trace(source, element, groups, length)
            traces += found
            if not found:
                not_signals += 1
    if centroided and not traces:
        raise ReadError(
            "holds centroided spectra: lists of peaks, which have no baseline; export profile data"
        )
    cautions = []
    if centroided:
        cautions.append(f"{centroided:,} centroided spectra were left out")
    if not_signals:
        cautions.append(f"left out {not_signals:,} of its chromatograms: pressure, flow or the like")
    how = "mzML profile spectra" if spectra else "mzML chromatograms"
    return Document(traces, how, cautions=tuple(cautions))


FORMAT = Format("mzML", (".mzml",), lambda source: is_xml(source) and b"mzML" in source.head, _read)
