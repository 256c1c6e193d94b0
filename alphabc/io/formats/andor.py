"""Andor Solis .sif. Every track of every frame of the signal is a trace.

Read here because sif_parser never returns from a header that is cut short. The header's many versions differ
before the calibration, so that is found by its form; everything after it must then fit.
"""

import re

import numpy as np
from numpy.polynomial.polynomial import polyval

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, starts_with
from alphabc.types import Floats

_NUMBER = rb"[-+\d.eE]{1,30}"
_CUBIC = rb"(?:%b ){3}%b ?\n" % (_NUMBER, _NUMBER)
#: A version and six bytes of types; polynomials for x, y and z; lone numbers, the laser's wavelength first.
_CALIBRATION = re.compile(
    rb"\n655\d\d (?:. ){5}. ?\n(?P<x>%b)(?:%b){2}(?P<rest>(?:%b ?\n){2,6})" % (_CUBIC, _CUBIC, _NUMBER), re.S
)
_UNKNOWN = "is an Andor file in a layout that AlphaBC does not know, or is damaged; export it as ASCII"


class _Cursor:
    def __init__(self, content: bytes, at: int) -> None:
        self.content, self.at = content, at

    def integers(self) -> list[int]:
        """Those on the rest of the line."""
        end = self.content.find(b"\n", self.at, self.at + 200)
        if end < 0 or not re.fullmatch(rb"[-\d\s]+", line := self.content[self.at : end]):
            raise ReadError(_UNKNOWN)
        self.at = end + 1
        return [int(word) for word in line.split()]

    def text(self) -> str:
        """Text that follows a line with its length."""
        size = max(0, self.integers()[0])
        self.at += size
        return self.content[self.at - size : self.at].decode("cp1252", "replace").strip()

    def takes(self, line: bytes) -> bool:
        found = self.content.startswith(line, self.at)
        if found:
            self.at += len(line)
        return found


def _words(axis: str, y_label: str, x: Floats, laser: float) -> Words:
    """Solis shows Raman shifts, but stores the polynomial of the wavelengths that it makes them from."""
    if "raman" in axis.lower():
        in_nanometres = 0.5 * laser < x.min() and x.max() < 2 * laser
        return Words("Wavelength (nm)" if in_nanometres else axis, y_label, "Raman")
    return Words(axis, y_label)


def _read(source: Source) -> Document:
    content = source.content
    calibration = _CALIBRATION.search(content)
    if calibration is None or not re.match(rb"[^\n]*\n\d+ 1\s", content):
        raise ReadError(_UNKNOWN)
    # The last of the lone numbers is the length of the first axis's name.
    cursor = _Cursor(content, content.rindex(b"\n", 0, calibration.end() - 1) + 1)
    axis, y_label, _ = cursor.text(), cursor.text(), cursor.text()
    *_, frames, tracks, total, each = cursor.integers()
    areas = [cursor.integers() for _ in range(tracks)]  # version, left, top, right, bottom, two binnings
    columns = {(area[1], area[3], area[6]) for area in areas}
    if len(columns) != 1 or total != frames * each:
        raise ReadError(_UNKNOWN)
    left, right, binning = columns.pop()
    width = (right - left + 1) // binning
    if width < 1 or each != width * sum((area[2] - area[4] + 1) // area[5] for area in areas):
        raise ReadError(_UNKNOWN)
    while cursor.takes(b"\n"):
        pass
    for _ in range(frames):
        cursor.integers()  # the frame's time
    if not cursor.takes(b"0\n") and cursor.takes(b"1\n"):  # a second time for each frame
        for _ in range(frames):
            cursor.integers()
    rows = array_at(content, cursor.at, "<f4", total).reshape(-1, width)
    # A flag follows, for whether a reference does. Finding it shows that the values were found in step.
    if not re.match(rb"\s*([01]\s|$)", content[cursor.at + rows.nbytes :][:8]):
        raise ReadError(_UNKNOWN)
    coefficients = [float(word) for word in calibration["x"].split()]
    if source.options.no_x:
        return Document(source.traces(np.arange(width), rows, Words("Pixel", y_label)), "Andor SIF")
    is_part = (left, binning) != (1, 1) and coefficients != [0, 1, 0, 0]
    if (
        is_part or b"Calibration data for" in content[: calibration.start()]
    ):  # for each frame, in the comments
        raise ReadError(
            "has a wavelength calibration that AlphaBC cannot be sure how to apply to its pixels; "
            "export it as ASCII, or pass --x-column none to number the pixels"
        )
    x = polyval(np.arange(1.0, width + 1), coefficients)
    words = _words(axis, y_label, x, laser=float(calibration["rest"].split()[0]))
    return Document(source.traces(x, rows, words), "Andor SIF")


FORMAT = Format("Andor SIF", (".sif",), starts_with(b"Andor Technology Multi-Channel File"), _read)
