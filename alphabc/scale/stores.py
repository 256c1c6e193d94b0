"""Traces on disk that are read a block at a time: Zarr stores, .npy files and ENVI cubes."""

import math
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from alphabc.errors import InputError, ReadError
from alphabc.io.document import UNDECLARED, Declared, ReadOptions
from alphabc.io.formats import envi
from alphabc.io.formats.arrays import arrangement
from alphabc.scale.coding import Coding
from alphabc.scale.dimensions import Dimension, TraceAxis, trace_axis
from alphabc.scale.lazy import axis_from_labels
from alphabc.types import Floats

T = TypeVar("T")
Region = tuple[slice, ...]
#: Values in a block: enough to hide the cost of a task, and few enough for a worker's memory.
BLOCK_VALUES = 2**21
#: A source's own chunks are kept whole unless they hold more than this many blocks.
LARGEST_CHUNK = 4
#: Larger ones are read again for each block. From about so many times, that takes longer than the fit.
MOST_READINGS = 50
#: The attributes by which the CF conventions name the arrays that describe another.
COMPANIONS = ("coordinates", "bounds", "climatology", "ancillary_variables", "grid_mapping")


@dataclass(frozen=True, eq=False)
class Source:
    """Where traces lie, and how they are stored. It is opened for each block, so no mapped page stays."""

    path: Path
    format: Literal["zarr", "npy", "envi"]
    member: str = ""  # of a Zarr group
    coding: Coding = field(default_factory=Coding)
    in_columns: bool = False  # the stored array is (points, traces)
    x_first: bool = False  # its first row, or column, is x
    axis: int = -1  # of the stored array, along which the traces run; results keep it there

    def open(self) -> Any:
        """The array as it is stored."""
        if self.format == "envi":
            return envi.open_cube(self.path).values
        if self.format == "npy":
            return np.lib.format.open_memmap(self.path, mode="r")
        import zarr

        return zarr.open_array(self.path, path=self.member, mode="r")

    def as_stored(self, parts: tuple[T, ...]) -> tuple[T, ...]:
        """A shape or a region whose last part is along the traces, with that part moved to `axis`."""
        place = self.axis % len(parts)
        return (*parts[:place], parts[-1], *parts[place:-1])

    def read(self, region: Region) -> NDArray[Any]:
        """Decoded traces, along the last axis."""
        if self.format == "envi":
            cube = envi.open_cube(self.path)
            return cube.calibrated(cube.values[region])
        if self.x_first:
            rows, points = region
            region = slice(rows.start + 1, rows.stop + 1), points
        try:
            stored = np.array(self.open()[region[::-1] if self.in_columns else self.as_stored(region)])
        except (ValueError, RuntimeError) as problem:
            raise ReadError(f"{self.path}: is damaged ({problem})") from None
        return self.coding.decode(stored.T if self.in_columns else np.moveaxis(stored, self.axis, -1))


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
    along: str = ""  # the name of the traces' dimension
    x_label: str = ""
    y_label: str = ""
    cautions: tuple[str, ...] = ()
    axis_note: str = ""  # why the traces were not taken along the last axis

    @property
    def stored_shape(self) -> tuple[int, ...]:
        return self.source.as_stored(self.shape)

    def describe(self) -> str:
        count, source = math.prod(self.shape[:-1]), self.source
        traces = "1 trace" if count == 1 else f"{count:,} traces"
        axis = "the last axis" if source.axis == -1 else f"axis {source.axis}"
        where = "in columns" if source.in_columns else f"along {self.along or axis}"
        words = [f"{traces} of {self.shape[-1]:,} points {where}", "no x" if self.x is None else "with x"]
        if source.x_first:
            words[-1] = f"x in the first {'column' if source.in_columns else 'row'}"
        if source.coding.gaps:
            words.append("gaps marked by " + " or ".join(f"{gap:g}" for gap in source.coding.gaps))
        return "; ".join(filter(None, [", ".join(words), self.axis_note]))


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
    along = 0 if source.in_columns else source.axis % array.ndim
    shape, chunks = ((*sizes[:along], *sizes[along + 1 :], sizes[along]) for sizes in (shape, chunks))
    if source.x_first:
        x = source.coding.decode(np.array(array[:, 0] if source.in_columns else array[0])).astype(float)
        shape = shape[0] - 1, shape[1]
    fits_float32 = np.can_cast(array.dtype, np.float32) and not source.coding.is_packed
    result_type = np.float32 if fits_float32 else np.float64
    block = _block_shape(shape, chunks)
    readings = math.prod(map(min, chunks[:-1], shape)) // math.prod(block[:-1])
    slow = f"each of its chunks spans so many traces that it is read {readings:,} times; rechunk it for speed"
    cautions = (slow,) if readings > MOST_READINGS else ()
    return Contents(source, (source.path,), shape, block, result_type, x, cautions=cautions)


def _main_array(members: dict[str, Any]) -> str:
    """The name of a group's traces: the array of the most dimensions that describes no other."""
    coordinates = {"x"}
    for array in members.values():
        coordinates.update(name for name in dimensions_of(array) if name)
        for attribute in COMPANIONS:
            coordinates.update(str(array.attrs.get(attribute, "")).split())
    others = {name: array.ndim for name, array in members.items() if name not in coordinates}
    names = [name for name, dimensions in others.items() if dimensions == max(others.values())]
    if len(names) != 1:
        raise ReadError(f"{len(names)} arrays could be the traces; pass one to alphabc.correct")
    return names[0]


def _zarr_x(array: Any, members: dict[str, Any], axis: int) -> Floats | None:
    own = dimensions_of(array)[axis:][:1]
    for name in (*own, "x"):
        labels = members.get(name or "")
        # A map's stage coordinate is often named x too, and may by chance be as long as its traces.
        if (
            labels is not None
            and labels.shape == array.shape[axis:][:1]
            and (not own or dimensions_of(labels) in ((), own))
        ):
            return axis_from_labels(Coding.of_zarr(labels).decode(labels[:]))
    return np.asarray(array.attrs["x"], float) if "x" in array.attrs else None


def _trace_axis(array: Any, members: dict[str, Any], asked: str | None) -> TraceAxis:
    """The axis that was asked for, or that the dimensions' names and the data give; -1 for the last."""
    names = [name or "" for name in dimensions_of(array)] if hasattr(array, "attrs") else []
    numbers = {str(number): number % array.ndim for number in range(-array.ndim, array.ndim)}
    if asked is None and any(names):
        attributes = [dict(members[name].attrs) if name in members else {} for name in names]
        dimensions, coding = list(map(Dimension, names, array.shape, attributes)), Coding.of_zarr(array)
        axis = trace_axis(dimensions, lambda region: coding.decode(array[region]), "choose one with --axis")
    elif asked is None:
        return TraceAxis(-1)
    elif asked and asked in names:
        axis = TraceAxis(names.index(asked))
    elif asked in numbers:
        axis = TraceAxis(numbers[asked])
    else:
        choices = ", ".join([*filter(None, names), f"a number from 0 to {array.ndim - 1}"])
        raise InputError(f"has no axis {asked!r}; --axis takes {choices}")
    return axis._replace(number=-1) if axis.number == array.ndim - 1 else axis


def _open_bare(source: Source, reading: ReadOptions, asked: str | None) -> Contents:
    array = source.open()
    axis = _trace_axis(array, {}, asked).number
    if asked is not None and reading.orientation:
        raise InputError("give either --axis or --orientation")
    if asked is not None and array.ndim == 2:  # a table, whose first row or column may be x
        return _contents(source, None, replace(reading, orientation="rows" if axis else "columns"))
    return _contents(replace(source, axis=axis), None, reading)


def _open_zarr(path: Path, reading: ReadOptions, asked: str | None) -> Contents:
    members = members_of(path)
    source = Source(path, "zarr", "" if members is None else _main_array(members))
    array = source.open()
    source, names = replace(source, coding=Coding.of_zarr(array)), dimensions_of(array)
    if members is None and "x" not in array.attrs and not names:
        return _open_bare(source, reading, asked)
    _refuse_reading_flags(reading)
    axis, note, warning = _trace_axis(array, members or {}, asked)
    contents = _contents(replace(source, axis=axis), _zarr_x(array, members or {}, axis))
    along = (names[axis] or "") if names else ""
    said = members[along].attrs if members and along in members else {}
    x_label = f"{said.get('long_name', along)} ({said.get('units', '')})"
    return replace(
        contents,
        along=along,
        x_label=str(array.attrs.get("x_label", x_label)),
        y_label=str(array.attrs.get("y_label", array.attrs.get("long_name", source.member))),
        cautions=(*filter(None, [warning]), *contents.cautions),
        axis_note=note,
    )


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
        x_label=cube.declared.x_label,
        y_label=cube.declared.y_label,
        cautions=cube.cautions,
    )


def _refuse_reading_flags(reading: ReadOptions) -> None:
    if reading != ReadOptions():
        raise InputError("these flags for reading do not apply to a streamed array")


def open_source(path: Path, reading: ReadOptions, axis: str | None = None) -> Contents:
    """`axis` is the name or number of the dimension that the traces run along."""
    if not path.exists():
        raise ReadError(f"{path}: No such file or directory")
    # A bare array's arrangement can be set, and nothing else.
    x_column = None if reading.no_x else reading.x_column
    _refuse_reading_flags(replace(reading, orientation=None, x_column=x_column))
    if path.suffix.lower() not in (".zarr", ".npy"):
        if axis is not None:
            raise InputError("--axis does not apply to an ENVI cube, whose traces run along its bands")
        return _open_envi(path, reading)
    try:
        if path.suffix.lower() == ".zarr":
            return _open_zarr(path.resolve(), reading, axis)
        return _open_bare(Source(path.resolve(), "npy"), reading, axis)
    except (ReadError, InputError) as problem:
        raise type(problem)(f"{path}: {problem}") from None
    except (ValueError, OSError, KeyError, TypeError, EOFError, RuntimeError) as problem:
        raise ReadError(f"{path}: is not a readable array ({' '.join(str(problem).split())[:80]})") from None
