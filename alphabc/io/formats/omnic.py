"""Thermo OMNIC spectra (.spa) and groups of them (.spg)."""

import struct
from collections import defaultdict

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words, starts_with, text_at
from alphabc.types import Trace

_HEADER, _SPECTRUM, _TITLE = 2, 3, 107  # keys in the directory
_DATA_POINTS = 2  # the x unit of an interferogram
_X_LABELS = {1: "Wavenumber (cm-1)", 3: "Wavelength (nm)", 4: "Wavelength (um)", 32: "Raman shift (cm-1)"}
_Y_LABELS = {
    11: "Reflectance (%)",
    12: "log(1/R)",
    15: "Single beam",
    16: "Transmittance (%)",
    17: "Absorbance",
    20: "Kubelka-Munk",
    21: "Reflectance",
    26: "Photoacoustic",
    31: "Raman intensity",
}


def _read(source: Source) -> Document:
    content = source.content
    (entries,) = struct.unpack_from("<H", content, 294)
    blocks: dict[int, list[tuple[int, int]]] = defaultdict(list)  # each key's offsets and sizes
    for entry in range(entries):
        key, offset, size = struct.unpack_from("<BxII", content, 304 + 16 * entry)
        blocks[key].append((offset, size))
    headers, spectra = blocks[_HEADER], blocks[_SPECTRUM]
    if not headers or not spectra:
        raise ReadError("is an OMNIC file with no spectrum")
    if len(spectra) == 1:
        headers = headers[:1]
    if len(headers) != len(spectra):
        raise ReadError(f"is damaged: it has {len(headers):,} headers for {len(spectra):,} spectra")
    if len(spectra) == 1:
        titles = [text_at(content, 30, 256)]
    elif len(blocks[_TITLE]) == len(spectra):
        titles = [text_at(content, offset, 256) for offset, _ in blocks[_TITLE]]
    else:
        titles = [""] * len(spectra)
    traces: list[Trace] = []
    for (header, _), (offset, size), title in zip(headers, spectra, titles, strict=True):
        points, x_unit, y_unit, first, last = struct.unpack_from("<4xIB3xB3xff", content, header)
        if x_unit == _DATA_POINTS:
            continue
        if size != 4 * points:
            raise ReadError(f"declares {points:,} points but holds {size // 4:,}")
        y = array_at(content, offset, "<f4", points)
        source.budget.spend(16 * points)  # many entries could point at the same bytes
        words = Words(_X_LABELS.get(x_unit, ""), _Y_LABELS.get(y_unit, ""))
        traces += source.traces(np.linspace(first, last, points), y, words, [title])
    if not traces:
        raise ReadError("holds an interferogram, not a spectrum; transform it in OMNIC first")
    left_out = len(spectra) - len(traces)
    cautions = (f"left out {left_out:,} of its traces, which are interferograms",) if left_out else ()
    return Document(traces, "OMNIC SPA" if len(spectra) == 1 else "OMNIC group", cautions=cautions)


FORMAT = Format("Thermo OMNIC", (".spa", ".spg"), starts_with(b"Spectral Data File"), _read)
