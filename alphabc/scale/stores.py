"""Traces on disk that are read a block at a time: Zarr stores, .npy files and ENVI cubes."""

import math
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from alphabc.errors import InputError, ReadError
from alphabc.io.document import UNDECLARED, Declared, ReadOptions
from alphabc.io.formats import envi
from alphabc.io.formats.arrays import arrangement
from alphabc.scale.coding import Coding
from alphabc.scale.lazy import axis_from_labels
from alphabc.types import Floats

Region = tuple[slice, ...]
#: Values in a block: enough to hide the cost of a task, and few enough for a worker's memory.
BLOCK_VALUES = 2**21
#: A source's own chunks are kept whole unless they hold more than this many blocks.
LARGEST_CHUNK = 4


@dataclass(frozen=True, eq=False)
class Source:
    """Where traces lie, and how they are stored. It is opened for each block, so no mapped page stays."""

    path: Path
    format: Literal["zarr", "npy", "envi"]
    member: str = ""  # of a Zarr group
    coding: Coding = field(default_factory=Coding)
    in_columns: bool = False  # the stored array is (points, traces)
    x_first: bool = False  # its first row, or column, is x

    def open(self) -> Any:
        """The array as it is stored."""
        if self.format == "envi":
            return envi.open_cube(self.path).values
        if self.format == "npy":
            return np.lib.format.open_memmap(self.path, mode="r")
        import zarr

        return zarr.open_array(self.path, path=self.member, mode="r")

    def read(self, region: Region) -> NDArray[Any]:
        """Decoded traces, along the last axis."""
        if self.format == "envi":
            cube = envi.open_cube(self.path)
            return cube.calibrated(cube.values[region])
        if self.x_first:
            rows, points = region
            region = slice(rows.start + 1, rows.stop + 1), points
        try:
            stored = (
                np.array(self.open()[region[::-1]]).T if self.in_columns else np.array(self.open()[region])
            )
        except (ValueError, RuntimeError) as problem:
            raise ReadError(f"{self.path}: is damaged ({problem})") from None
        return self.coding.decode(stored)


@dataclass(frozen=True, eq=False)
class Contents:
    """What a source holds."""

    source: Source
    paths: tuple[Path, ...]  # the files or folder that it is made of
    shape: tuple[int, ...]  # of the traces, which run along the last axis
    block: tuple[int, ...]
    result_type: type[np.floating[Any]]
    x: Floats | None
    declared: Declared = UNDECLARED
    along: str = ""  # the last dimension's name
    cautions: tuple[str, ...] = ()

    def describe(self) -> str:
        count, source = math.prod(self.shape[:-1]), self.source
        traces = "1 trace" if count == 1 else f"{count:,} traces"
        where = "in columns" if source.in_columns else f"along {self.along or 'the last axis'}"
        words = [f"{traces} of {self.shape[-1]:,} points {where}", "no x" if self.x is None else "with x"]
        if source.x_first:
            words[-1] = f"x in the first {'column' if source.in_columns else 'row'}"
        if source.coding.gaps:
            words.append("gaps marked by " + " or ".join(f"{gap:g}" for gap in source.coding.gaps))
        return ", ".join(words)


def is_streamable(path: Path) -> bool:
    return path.suffix.lower() in (".zarr", ".npy") or envi.is_cube(path)


def members_of(path: Path) -> dict[str, Any] | None:
    """A Zarr group's arrays; None if the store is a single array."""
    import zarr

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about stray files in the folder
        node = zarr.open(path, mode="r")
        return dict(node.arrays()) if isinstance(node, zarr.Group) else None


def dimensions_of(array: Any) -> tuple[str | None, ...]:
    """A Zarr array's names for its dimensions; empty if it has none."""
    names = getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS")
    return tuple(names or ())


def _block_shape(shape: tuple[int, ...], chunks: tuple[int, ...]) -> tuple[int, ...]:
    """Whole traces, about BLOCK_VALUES at a time, in multiples of the source's own chunks."""
    *leading, points = shape
    units = list(chunks[:-1])
    if math.prod(units) * points > LARGEST_CHUNK * BLOCK_VALUES:
        units = [1] * len(units)
    for place in reversed(range(len(units))):
        units[place] = min(leading[place], units[place] * max(1, BLOCK_VALUES // (math.prod(units) * points)))
    return (*units, points)


def _contents(source: Source, x: Floats | None, bare: ReadOptions | None = None) -> Contents:
    """`bare` is given for an array with no labels, which is laid out as `alphabc.read` would take it."""
    array = source.open()
    if array.dtype.kind not in "fiu" or not array.ndim or not math.prod(array.shape):
        raise ReadError(f"holds {array.dtype} of shape {array.shape}, not traces of real numbers")
    shape, chunks = array.shape, getattr(array, "chunks", (1,) * array.ndim)
    if bare is not None and array.ndim == 2:
        found = arrangement(array, bare)
        source = replace(source, in_columns=found.in_columns, x_first=found.has_x)
    elif bare is not None and bare.orientation == "columns":
        raise InputError("only a streamed array of two dimensions can have its traces in columns")
    if source.in_columns:
        shape, chunks = shape[::-1], chunks[::-1]
    if source.x_first:
        x = source.coding.decode(np.array(array[:, 0] if source.in_columns else array[0])).astype(float)
        shape = shape[0] - 1, shape[1]
    fits_float32 = np.can_cast(array.dtype, np.float32) and not source.coding.is_packed
    result_type = np.float32 if fits_float32 else np.float64
    return Contents(source, (source.path,), shape, _block_shape(shape, chunks), result_type, x)


def _main_array(members: dict[str, Any]) -> str:
    """The name of a group's traces: the array of the most dimensions that is no coordinate."""
    coordinates = {"x"}
    for array in members.values():
        coordinates.update(name for name in dimensions_of(array) if name)
        coordinates.update(str(array.attrs.get("coordinates", "")).split())
    others = {name: array.ndim for name, array in members.items() if name not in coordinates}
    names = [name for name, dimensions in others.items() if dimensions == max(others.values())]
    if len(names) != 1:
        raise ReadError(f"{len(names)} arrays could be the traces; pass one to alphabc.correct")
    return names[0]


def _zarr_axis(array: Any, members: dict[str, Any]) -> Floats | None:
    last = dimensions_of(array)[-1:]
    for name in (*last, "x"):
        axis = members.get(name or "")
        # A map's stage coordinate is often named x too, and may by chance be as long as its traces.
        if (
            axis is not None
            and axis.shape == array.shape[-1:]
            and (not last or dimensions_of(axis) in ((), last))
        ):
            return axis_from_labels(Coding.of_zarr(axis).decode(axis[:]))
    return np.asarray(array.attrs["x"], float) if "x" in array.attrs else None


def _open_zarr(path: Path, reading: ReadOptions) -> Contents:
    members = members_of(path)
    source = Source(path, "zarr", "" if members is None else _main_array(members))
    array = source.open()
    source, x = replace(source, coding=Coding.of_zarr(array)), _zarr_axis(array, members or {})
    names = dimensions_of(array)
    if members is None and x is None and not names:
        return _contents(source, None, reading)
    _refuse_reading_flags(reading)
    return replace(_contents(source, x), along=(names[-1] or "") if names else "")


def _open_envi(path: Path, reading: ReadOptions) -> Contents:
    _refuse_reading_flags(reading)
    cube = envi.open_cube(path)
    contents = _contents(Source(cube.header_path.absolute(), "envi"), cube.x)
    return replace(
        contents,
        paths=(cube.header_path.resolve(), cube.body_path.resolve()),
        result_type=contents.result_type if cube.offsets is None else np.float64,
        declared=cube.declared,
        along="the bands",
        cautions=cube.cautions,
    )


def _refuse_reading_flags(reading: ReadOptions) -> None:
    if reading != ReadOptions():
        raise InputError("these flags for reading do not apply to a streamed array")


def open_source(path: Path, reading: ReadOptions) -> Contents:
    if not path.exists():
        raise ReadError(f"{path}: No such file or directory")
    # A bare array's arrangement can be set, and nothing else.
    x_column = None if reading.no_x else reading.x_column
    _refuse_reading_flags(replace(reading, orientation=None, x_column=x_column))
    if path.suffix.lower() not in (".zarr", ".npy"):
        return _open_envi(path, reading)
    try:
        if path.suffix.lower() == ".zarr":
            return _open_zarr(path.resolve(), reading)
        return _contents(Source(path.resolve(), "npy"), None, reading)
    except (ReadError, InputError) as problem:
        raise type(problem)(f"{path}: {problem}") from None
    except (ValueError, OSError, KeyError, TypeError, EOFError) as problem:
        raise ReadError(f"{path}: is not a readable array ({' '.join(str(problem).split())[:80]})") from None
