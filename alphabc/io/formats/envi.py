"""ENVI cubes and spectral libraries: a text header (.hdr) beside a body of bare values."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.decoding import decode
from alphabc.io.document import Declared, Document, Layout
from alphabc.io.limits import MOST_BYTES
from alphabc.io.source import Format, Source, Words, with_unit
from alphabc.types import Floats

_BODY_SUFFIXES = ("", ".img", ".dat", ".raw", ".bsq", ".bil", ".bip", ".sli", ".bin", ".cube", ".hyspex")
_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 12: "u2", 13: "u4", 14: "i8", 15: "u8"}
#: The order in which lines, samples and bands are stored, the slowest first.
_INTERLEAVES = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}
_X_LABELS = {
    "nanometers": "Wavelength (nm)",
    "nm": "Wavelength (nm)",
    "micrometers": "Wavelength (um)",
    "um": "Wavelength (um)",
    "wavenumber": "Wavenumber (cm-1)",
    "unknown": "",
}
_MOST_HEADER_BYTES = 2**26
#: USGS libraries mark gaps so, whether or not the header says it, and resampling moves its last digits.
_USGS_GAP = -1.23e34


class _Header(dict[str, str]):
    """The header's fields, by their names in lower case."""

    def whole(self, name: str, default: str = "") -> int:
        if not (text := self.get(name, default)).isdecimal():
            raise ReadError(f"has no usable {name!r}")
        return int(text)

    def items_of(self, name: str) -> list[str]:
        """A list's entries. Where its numbers have decimal commas, a blank follows the commas between them."""
        text = self.get(name, "").rstrip(", \n")
        decimal_commas = "." not in text and re.search(r"\d,\d", text) and not re.search(r"\d,\d+,\d", text)
        entries = re.split(r"\s*,\s+|\s+," if decimal_commas else ",", text) if text else []
        return [entry.strip() for entry in entries]

    def numbers(self, name: str, count: int) -> Floats | None:
        entries = self.items_of(name)
        if len(entries) not in (0, count):
            raise ReadError(f"lists {len(entries):,} values of {name!r}, where it needs {count:,}")
        return np.array([entry.replace(",", ".") for entry in entries], float) if entries else None


@dataclass(frozen=True)
class Cube:
    header_path: Path
    body_path: Path
    values: Floats  # (lines, samples, bands): a view of the file, as stored
    x: Floats | None
    declared: Declared
    ignore: float | None  # the stored value that stands for no data
    gains: Floats | None  # (bands,), NaN for the bands that are marked as bad
    offsets: Floats | None
    names: list[str]  # of a library's spectra
    places: tuple[Floats, Floats]  # each sample's X and each line's Y
    cautions: tuple[str, ...]

    def calibrated(self, stored: Floats) -> Floats:
        """Part of `values`, with all its bands last, with gains and offsets but no reflectance scale factor."""
        y = np.array(stored, float)
        if self.ignore is not None:
            y[stored == self.ignore] = np.nan
        if stored.dtype.kind == "f":
            y[np.abs(y - _USGS_GAP) < 1e-5 * -_USGS_GAP] = np.nan
        if self.gains is not None:
            y *= self.gains
        if self.offsets is not None:
            y += self.offsets
        return y


def _is_header(source: Source) -> bool:
    return bool(re.match(rb"ENVI\s*[\r\n]", source.head))


def _body_of(header: Path) -> Path | None:
    names = [header.stem + suffix for usual in _BODY_SUFFIXES for suffix in (usual, usual.upper())]
    return next((body for body in map(header.with_name, names) if body.is_file()), None)


def header_of(path: Path) -> Path | None:
    """The header of the cube that `path` is the header or the body of; else None."""
    if path.suffix.lower() == ".hdr":
        headers = [path]
    elif path.name:
        stems = [path.name, path.stem] if path.suffix.lower() in _BODY_SUFFIXES else [path.name]
        headers = [path.with_name(stem + suffix) for stem in stems for suffix in (".hdr", ".HDR")]
    else:
        return None
    for header in headers:
        try:
            if header.is_file() and path in (header, _body_of(header)):
                with header.open("rb") as stream:
                    if _is_header(Source(stream.read(64), header)):
                        return header
        except OSError:  # reading the file itself will report it
            continue
    return None


def is_cube(path: Path) -> bool:
    return header_of(path) is not None


def _fields(content: bytes) -> _Header:
    header, name, parts = _Header(), "", list[str]()
    for line in decode(content, None)[0]:
        if line.lstrip().startswith(";"):
            continue
        if not parts:
            name, equals, line = line.partition("=")
            if not equals:
                continue
        parts.append(line.strip())
        if not parts[0].startswith("{") or "}" in line:
            header[" ".join(name.lower().split())] = "\n".join(parts).strip("{} \n")
            parts = []
    if parts:
        raise ReadError(f"is cut short: the list of {name.strip()[:40]!r} does not end")
    return header


def _stored(header: _Header, body: Path) -> Floats:
    shape = [header.whole(name) for name in ("lines", "samples", "bands")]
    kind, order = (
        _TYPES.get(header.whole("data type")),
        _INTERLEAVES.get(header.get("interleave", "").lower()),
    )
    if kind is None or order is None or not all(shape):
        raise ReadError("has a data type, interleave or size that holds no traces of real numbers")
    for name in ("file compression", "major frame offsets", "minor frame offsets"):
        if re.search("[1-9]", header.get(name, "")):
            raise ReadError(f"has {name}, which AlphaBC does not read; save it again without")
    big_endian = header.whole("byte order", "0" if kind == "u1" else "")
    dtype, offset = np.dtype((">" if big_endian else "<") + kind), header.whole("header offset", "0")
    size = shape[0] * shape[1] * shape[2] * dtype.itemsize
    spare = body.stat().st_size - offset - size
    # A few bytes may follow the values; a whole line or band more means that the header is another file's.
    if not 0 <= spare < size // shape[order[0]]:
        raise ReadError(f"describes {offset + size:,} bytes, but {body.name} has {offset + size + spare:,}")
    stored = np.memmap(body, dtype, "r", offset, tuple(shape[axis] for axis in order))
    return stored.transpose(np.argsort(order))


def _places(header: _Header, lines: int, samples: int) -> tuple[Floats, Floats]:
    """The pixels' corners on the map, if there is one and it is not turned; else their numbers from 0."""
    columns, rows, entries = np.arange(float(samples)), np.arange(float(lines)), header.items_of("map info")
    if len(entries) < 7 or re.search(r"rotation\s*=\s*-?[0.]*[1-9]", header["map info"]):
        return columns, rows
    column, row, east, north, width, height = (float(entry.replace(",", ".")) for entry in entries[1:7])
    return east + (columns + 1 - column) * width, north - (rows + 1 - row) * height


def _open(header_path: Path) -> Cube:
    with header_path.open("rb") as stream:
        header = _fields(stream.read(_MOST_HEADER_BYTES))
    if (body := _body_of(header_path)) is None:
        raise ReadError(f"is an ENVI header with no body beside it, such as {header_path.stem}.img")
    values = _stored(header, body)
    if "spectral library" in header.get("file type", "").lower():
        values = values.transpose(0, 2, 1)  # each line is a spectrum
    lines, samples, bands = values.shape
    x, gains, cautions = header.numbers("wavelength", bands), header.numbers("data gain values", bands), []
    good = header.numbers("bbl", bands)
    if good is not None and not good.all():
        gains = np.where(good, 1 if gains is None else gains, np.nan)
        cautions.append(f"its header marks {(good == 0).sum():,} of its bands as bad; they are taken as gaps")
    unit = header.get("wavelength units", "")
    x_label = "" if x is None else _X_LABELS.get(unit.lower(), with_unit("Wavelength", unit))
    titles = header.items_of("z plot titles")
    ignore = header.get("data ignore value", "").replace(",", ".")
    names = header.items_of("spectra names")
    return Cube(
        header_path,
        body,
        values,
        x,
        Words(x_label, titles[1] if len(titles) == 2 else "").declared(x),
        float(ignore) if ignore else None,
        gains,
        header.numbers("data offset values", bands),
        names if len(names) == lines * samples else [],
        _places(header, lines, samples),
        tuple(cautions),
    )


def open_cube(path: Path) -> Cube:
    """Open a cube, given its header or its body, without reading its values."""
    try:
        return _open(header_of(path) or path)
    except ReadError as problem:
        raise ReadError(f"{path}: {problem}") from None
    except ValueError as problem:
        raise ReadError(f"{path}: has a damaged header ({str(problem)[:80]})") from None
    except OSError as problem:
        raise ReadError(f"{path}: {problem.strerror}") from None


def _read(source: Source) -> Document:
    if source.path is None:
        raise ReadError("is an ENVI header, whose values lie in another file; give its path to the command")
    cube = _open(source.path)
    lines, samples, bands = cube.values.shape
    source.options.check_size(lines * samples, cube.values.size)
    if cube.values.nbytes > MOST_BYTES:
        raise ReadError(f"is larger than {MOST_BYTES >> 30} GB; write to a .zarr or .npy to stream it")
    x = np.arange(bands) if cube.x is None else cube.x
    traces = source.traces(x, cube.calibrated(cube.values).reshape(-1, bands), cube.declared, cube.names)
    if cube.names or lines * samples == 1:
        return Document(traces, "ENVI spectra", cautions=cube.cautions)
    across, down = ([f"{place:.12g}" for place in places] for places in cube.places)
    labels = tuple((left, top) for top in down for left in across)
    layout = Layout("rows", label_names=("X", "Y"), labels=labels)
    return Document(traces, f"ENVI cube of {samples:,} by {lines:,}", layout, cube.cautions)


FORMAT = Format("ENVI", (".hdr",), _is_header, _read)
