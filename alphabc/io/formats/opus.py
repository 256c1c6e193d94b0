"""Bruker OPUS files, through the brukeropus package."""

import struct
from typing import TYPE_CHECKING

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.source import Format, Source, Words, starts_with

if TYPE_CHECKING:
    from brukeropus.file.block import FileBlock

_X_LABELS = {"WN": "Wavenumber (cm-1)", "MI": "Wavelength (um)", "MIN": "Time (min)"}
_FLOATS, _INTEGERS = 1, 2  # values of DPF, the format of the data points
#: Blocks that are a spectrum, by the package's keys: finished results first, single channels last.
_WANTED = {
    "a": "absorbance",
    "atr": "ATR",
    "t": "transmittance",
    "ra": "Raman",
    "r": "reflectance",
    "km": "Kubelka-Munk",
    "logr": "log reflectance",
    "e": "emission",
    "pas": "photoacoustic",
    "arit": "transmittance-like result",
    "aria": "absorbance-like result",
    "sm": "sample single channel",
    "rf": "reference single channel",
}
_Y_LABELS = {"atr": "ATR absorbance", "ra": "Raman intensity", "logr": "log(1/R)"}


def _check_parameters(block: bytes) -> None:
    """The package would loop for ever on a negative size."""
    offset = 0
    while offset + 8 <= len(block) and block[offset : offset + 3] != b"END":
        (words,) = struct.unpack_from("<h", block, offset + 6)
        if words < 0:
            raise ReadError("is damaged: a parameter has a negative size")
        offset += 8 + 2 * words


def _spectrum_blocks(source: Source) -> list["FileBlock"]:
    """Only the blocks of spectra are parsed, and from memory; `brukeropus.read_opus` needs a path."""
    from brukeropus.file.block import FileBlock
    from brukeropus.file.parse import parse_directory, parse_header

    content, blocks = source.content, []
    _, start, capacity, _ = parse_header(content)
    for kind, size, offset in parse_directory(content[start : start + 12 * min(capacity, 1000)]):
        source.budget.spend(size)
        block = FileBlock(content, kind, size, offset)
        if not (block.is_data() or block.is_data_series() or block.is_data_status()) or block.is_report():
            continue
        if offset + size > len(content):
            raise ReadError("is cut short: a block lies past its end")
        if block.is_data_status():
            _check_parameters(block.bytes)
        elif block.is_data_series():
            count, _, each = struct.unpack_from("<3i", block.bytes, 4)
            source.budget.spend(count * (abs(each) + 256))
        block.parse()
        if block.parse_error:
            raise ReadError("is damaged: one of its spectra cannot be parsed")
        blocks.append(block)
    return blocks


def _mend_point_format(block: "FileBlock", status: "FileBlock") -> None:
    """The package takes all data for floats, whatever the status block says."""
    point_format = status.data.get("dpf", _FLOATS)
    if point_format not in (_FLOATS, _INTEGERS):
        raise ReadError(f"stores its points in the unknown format {point_format}; export a data point table")
    if point_format == _INTEGERS and block.is_data_series():
        block.data["y"] = block.data["y"].view("<i4") * float(status.data["csf"])
    elif point_format == _INTEGERS:
        block.data = block.data.view("<i4").astype(float)


def _read(source: Source) -> Document:
    from brukeropus.file.block import pair_data_and_status_blocks
    from brukeropus.file.data import Data, DataSeries

    found: dict[str, tuple[FileBlock, FileBlock]] = {}
    for block, status in pair_data_and_status_blocks(_spectrum_blocks(source)):
        found.setdefault(block.get_data_key().split("_")[0], (block, status))  # the latest comes first
    key = next((key for key in _WANTED if key in found), None)
    if key is None:
        raise ReadError("is an OPUS file with no spectrum; transform its interferogram first")
    (block, status), quantity = found[key], _WANTED[key]
    source.budget.spend(8 * status.data["npt"])
    _mend_point_format(block, status)
    x_unit = status.data.get("dxu", "")
    data = (DataSeries if block.is_data_series() else Data)(block, status, key, 0)
    x_label = "Raman shift (cm-1)" if key == "ra" and x_unit == "WN" else _X_LABELS.get(x_unit, "")
    y_label = _Y_LABELS.get(key, quantity[0].upper() + quantity[1:])
    traces = source.traces(data.x, np.asarray(data.y), Words(x_label, y_label))
    return Document(traces, f"Bruker OPUS, {quantity}")


#: OPUS files end in a number, and not in any one suffix.
FORMAT = Format("Bruker OPUS", (), starts_with(b"\n\n\xfe\xfe"), _read)
