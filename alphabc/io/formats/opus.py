"""Bruker OPUS files, through the brukeropus package."""

import struct

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Declared, Document, traces_of
from alphabc.io.limits import Budget

MAGIC = b"\n\n\xfe\xfe"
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


def _check_parameters(block: bytes) -> None:
    """The package would loop for ever on a negative size."""
    offset = 0
    while offset + 8 <= len(block) and block[offset : offset + 3] != b"END":
        (words,) = struct.unpack_from("<h", block, offset + 6)
        if words < 0:
            raise ReadError("is damaged: a parameter has a negative size")
        offset += 8 + 2 * words


def read_opus(content: bytes) -> Document:
    # Only the blocks of spectra are parsed, and from memory; `brukeropus.read_opus` needs a path.
    from brukeropus.file.block import FileBlock, pair_data_and_status_blocks
    from brukeropus.file.data import Data, DataSeries
    from brukeropus.file.parse import parse_directory, parse_header

    _, start, capacity, _ = parse_header(content)
    blocks, budget = [], Budget(len(content))
    for kind, size, offset in parse_directory(content[start : start + 12 * min(capacity, 1000)]):
        budget.spend(size)
        block = FileBlock(content, kind, size, offset)
        if not (block.is_data() or block.is_data_series() or block.is_data_status()) or block.is_report():
            continue
        if offset + size > len(content):
            raise ReadError("is cut short: a block lies past its end")
        if block.is_data_status():
            _check_parameters(block.bytes)
        elif block.is_data_series():
            count, _, each = struct.unpack_from("<3i", block.bytes, 4)
            budget.spend(count * (abs(each) + 256))
        block.parse()
        if block.parse_error:
            raise ReadError("is damaged: one of its spectra cannot be parsed")
        blocks.append(block)
    found: dict[str, tuple[FileBlock, FileBlock]] = {}
    for block, status in pair_data_and_status_blocks(blocks):  # the latest version of each comes first
        found.setdefault(block.get_data_key().split("_")[0], (block, status))
    for key, words in _WANTED.items():
        if key in found:
            block, status = found[key]
            budget.spend(8 * status.data["npt"])
            data = (DataSeries if block.is_data_series() else Data)(block, status, key, 0)
            return Document(
                traces_of(
                    data.x,
                    np.asarray(data.y),
                    declared=Declared(polarity="down" if key in ("t", "arit") else "auto"),
                ),
                f"Bruker OPUS, {words}",
            )
    raise ReadError("is an OPUS file with no spectrum")
