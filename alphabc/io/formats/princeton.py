"""Princeton Instruments .spe: WinSpec's version 2, and LightField's version 3 with its XML footer.

Every row of every frame is a trace. Read here because spexread needs a path, and counts pixels from 0 where
WinSpec's calibration counts from 1.
"""

import struct
from xml.etree.ElementTree import Element

import numpy as np
from numpy.polynomial.polynomial import polyval

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.formats.xml_elements import root
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, text_at
from alphabc.types import Floats, Trace

_HEADER = 4100
_TYPES = {0: "<f4", 1: "<i4", 2: "<i2", 3: "<u2", 5: "<f8", 6: "u1", 8: "<u4"}
_PIXEL_FORMATS = {"MonochromeUnsigned16": "<u2", "MonochromeUnsigned32": "<u4", "MonochromeFloating32": "<f4"}
_NANOMETRES = 4  # a code of the calibration's unit
_WAVELENGTH = "Wavelength (nm)"
_UNSURE = (
    "has a wavelength calibration that AlphaBC cannot be sure how to apply to its pixels; "
    "export it as text, or pass --x-column none to number the pixels"
)


def _winspec_pixels(content: bytes, width: int) -> Floats:
    """The pixels as the calibration counts them."""
    (sensor,), (glued,) = struct.unpack_from("<H", content, 6), struct.unpack_from("<h", content, 76)
    regions, start, end, binning = struct.unpack_from("<hHHH", content, 1510)
    last_calibrated = array_at(content, 3103, "<f8", 10)[: content[3102]].max(initial=0)
    # Stepped and glued: wider than the sensor, though the flag may not be set.
    glued = glued or (width > sensor and (regions, start, end, binning) == (1, 1, width, 1))
    if width in (sensor, last_calibrated) or glued:
        return np.arange(1.0, width + 1)
    if last_calibrated == sensor and regions == 1 and end - start + 1 == width * binning:
        return start + binning * np.arange(width) + (binning - 1) / 2
    raise ReadError(_UNSURE)


def _check_against_table(content: bytes, coefficients: Floats, width: int) -> None:
    """The header also lists the pixels and values that the polynomial was fitted to."""
    pixels, values = (array_at(content, offset, "<f8", 10)[: content[3102]] for offset in (3103, 3183))
    is_comparable = content[3099] == content[3100] and pixels.max(initial=0) == width and values.all()
    if is_comparable and np.abs(polyval(pixels, coefficients) - values).max() > 0.05 * np.ptp(values):
        raise ReadError(_UNSURE)


def _winspec(source: Source) -> list[Trace]:
    content = source.content
    (width,), (height,) = struct.unpack_from("<H", content, 42), struct.unpack_from("<H", content, 656)
    (kind,), (frames,) = struct.unpack_from("<h", content, 108), struct.unpack_from("<i", content, 1446)
    if kind not in _TYPES or not width:
        raise ReadError("is a Princeton file with an unknown type of pixel; export it as text")
    rows = array_at(content, _HEADER, _TYPES[kind], frames * height * width).reshape(-1, width)
    if _HEADER + rows.nbytes + width * height * rows.itemsize <= len(content):
        raise ReadError(f"holds more than the {frames:,} frames that it declares; export it as text")
    shown_unit, (valid, _, unit, order) = content[3016], content[3098:3102]
    coefficients = array_at(content, 3263, "<f8", 6)[: order + 1]
    if source.options.no_x or not valid or not coefficients[1:].any():
        return source.traces(np.arange(width), rows, Words("Pixel", "Intensity"))
    if list(coefficients[:2]) == [0, 1] and not coefficients[2:].any():  # calibrated in pixels
        return source.traces(np.arange(1, width + 1), rows, Words("Pixel", "Intensity"))
    x_label = _WAVELENGTH if unit == _NANOMETRES else ""
    if not x_label and unit == shown_unit:
        x_label = text_at(content, 3018, 40)
    x = polyval(_winspec_pixels(content, width), coefficients)
    _check_against_table(content, coefficients, width)
    return source.traces(x, rows, Words(x_label, "Intensity"))


def _wavelengths(footer: Element, region: Element, width: int) -> Floats | None:
    mappings = footer.findall("Calibrations/WavelengthMapping")
    if not mappings:
        return None
    # Each entry is a wavelength, or a wavelength and its error.
    entries = (mappings[0].findtext("Wavelength") or mappings[0].findtext("WavelengthError", "")).split(",")
    x = np.array([entry.split()[0] for entry in entries], float)
    turns = {
        tuple(word in element.get("orientation", "") for word in ("Horiz", "Rot"))
        for element in (*mappings, *footer.iterfind("Calibrations/SensorInformation"))
    }
    if len(mappings) > 1 or len(turns) > 1:
        raise ReadError(_UNSURE)
    if len(x) == width:
        return x
    for area in footer.iterfind("Calibrations/SensorMapping"):
        if area.get("id") in region.get("calibrations", "").split(","):
            start, binning = int(area.get("x", "")), int(area.get("xBinning", ""))
            if start >= 0 and int(area.get("width", "")) == width * binning <= len(x) - start:
                return x[start : start + width * binning].reshape(width, binning).mean(axis=1)
    raise ReadError(_UNSURE)


def _lightfield(source: Source) -> list[Trace]:
    content = source.content
    (footer_start,) = struct.unpack_from("<Q", content, 678)
    footer = root(content[footer_start:].rstrip(b"\0"))
    frame = footer.find("DataFormat/DataBlock[@type='Frame']")
    if frame is None or frame.get("pixelFormat") not in _PIXEL_FORMATS:
        raise ReadError("is a Princeton file with an unknown type of pixel; export it as text")
    kind = np.dtype(_PIXEL_FORMATS[frame.attrib["pixelFormat"]])
    count, stride = int(frame.attrib["count"]), int(frame.attrib["stride"])
    if min(count, stride) < 1 or _HEADER + count * stride > footer_start:
        raise ReadError(f"declares {count:,} frames but holds fewer")
    frames = array_at(content, _HEADER, "u1", count * stride).reshape(count, stride)
    traces: list[Trace] = []
    start = 0
    for region in frame.iterfind("DataBlock[@type='Region']"):
        width, height, size = (int(region.attrib[name]) for name in ("width", "height", "size"))
        if min(width, height) < 1 or not width * height * kind.itemsize == size <= stride - start:
            raise ReadError("is damaged: a region does not fit in its frame")
        rows = np.ascontiguousarray(frames[:, start : start + size]).view(kind).reshape(-1, width)
        x = None if source.options.no_x else _wavelengths(footer, region, width)
        words = Words("Pixel" if x is None else _WAVELENGTH, "Intensity")
        traces += source.traces(np.arange(width) if x is None else x, rows, words)
        start += max(size, int(region.attrib["stride"]))
    return traces


def _read(source: Source) -> Document:
    (version,) = struct.unpack_from("<f", source.content, 1992)
    traces = _lightfield(source) if version >= 3 else _winspec(source)
    return Document(traces, f"Princeton SPE {version:.1f}")


def _recognises(source: Source) -> bool:
    """By the header's two constants. Other programs leave them out, but write version 3 with its footer."""
    content = source.content
    has_constants = content[2996:3000] == b"\x67\x45\x23\x01" or (
        source.suffix == ".spe" and content[4098:4100] == b"UU" and 0 in content[:_HEADER]
    )
    return has_constants or (content[1992:1996] == struct.pack("<f", 3) and b"SpeFormat>" in content[-100:])


FORMAT = Format("Princeton SPE", (".spe",), _recognises, _read)
