"""Bruker TopSpin's processed 1-D spectra: the values in `1r`, described by `procs` beside it."""

import re
from pathlib import Path, PurePosixPath

import numpy as np

from alphabc.errors import ReadError
from alphabc.io.document import Document
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, Words
from alphabc.types import Trace

_TYPES = {0: "i4", 2: "f8"}  # by DTYPP
_MOST_PARAMETER_BYTES = 2**20


def spectra_in(folder: Path) -> list[Path]:
    """The `1r` files of an experiment's folder, or of one processing of it; none for any other folder."""
    found = [*folder.glob("1r"), *folder.glob("pdata/*/1r")]
    found = [file for file in found if file.is_file() and file.with_name("procs").is_file()]
    return sorted(found, key=lambda file: (len(file.parent.name), file.parent.name))


def name_of(file: Path) -> str:
    """A name for a `1r` file: "sample-10" for sample/10/pdata/1/1r, as experiments are only numbered."""
    folder = file.resolve().parent
    if folder.parent.name != "pdata":
        return folder.name
    experiment = folder.parent.parent
    parts = [experiment.parent.name, experiment.name] if experiment.name.isdecimal() else [experiment.name]
    if folder.name != "1":
        parts.append(folder.name)
    return "-".join(filter(None, parts))


def _trace(
    source: Source, values: bytes, procs: bytes, name: str = ""
) -> tuple[list[Trace], tuple[str, ...]]:
    parameters = dict(re.findall(r"##\$(\w+)= *(\S*)", procs.decode("latin-1")))

    def number(key: str, default: str = "") -> float:
        try:
            return float(parameters.get(key, default))
        except ValueError:
            raise ReadError(f"its procs file has no usable {key}") from None

    if (kind := _TYPES.get(int(number("DTYPP", "0")))) is None:
        raise ReadError("stores its values in a type that AlphaBC does not know; export it as JCAMP-DX")
    dtype, points = np.dtype((">" if number("BYTORDP") else "<") + kind), int(number("SI"))
    if points * dtype.itemsize != len(values):
        raise ReadError(
            f"its procs file declares {points:,} points, but it holds {len(values) // dtype.itemsize:,}"
        )
    y = array_at(values, 0, dtype, points) * 2.0 ** number("NC_proc")
    x = number("OFFSET") - number("SW_p") / number("SF") * np.arange(points) / points
    transformed = number("FT_mod", "1")
    cautions = () if transformed else ("its procs file records no Fourier transform, so it may be a FID",)
    return source.traces(x, y, Words("Chemical shift (ppm)", "Intensity"), [name]), cautions


def _zipped(source: Source) -> list[PurePosixPath]:
    names = set(source.members)
    files = [PurePosixPath(name) for name in names if name == "1r" or name.endswith("/1r")]
    whole = [file for file in files if {str(file), str(file.with_name("procs"))} <= names]
    return sorted(whole, key=lambda file: [(len(part), part) for part in file.parts])


def _read(source: Source) -> Document:
    traces: list[Trace] = []
    cautions: tuple[str, ...] = ()
    if source.name.name != "1r":
        for file in _zipped(source):
            values, procs = (source.archive.read(str(file.with_name(name))) for name in ("1r", "procs"))
            found, doubts = _trace(source, values, procs, "/".join(file.parent.parts))
            traces += found
            cautions = cautions or doubts
    elif source.path is not None and source.path.with_name("procs").is_file():
        with source.path.with_name("procs").open("rb") as stream:
            traces, cautions = _trace(source, source.content, stream.read(_MOST_PARAMETER_BYTES))
    else:
        raise ReadError(
            "is a Bruker NMR spectrum without its procs file; give the experiment's folder, or a zip of it"
        )
    return Document(traces, "Bruker NMR", cautions=cautions)


FORMAT = Format("Bruker TopSpin", (), lambda source: source.name.name == "1r" or bool(_zipped(source)), _read)
