"""Results on disk that are written a block at a time: Zarr stores and .npy files."""

import math
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphabc.errors import InputError
from alphabc.scale.coding import CODING_ATTRIBUTES, Coding
from alphabc.scale.stores import Contents, Region, dimensions_of, members_of
from alphabc.types import Floats

#: The attribute that is set on what we write, which alone may be replaced.
MARK = "alphabc"
#: The attribute that holds the recipe, as JSON text.
RECORD = "alphabc_record"


@dataclass(frozen=True)
class ZarrOutput:
    path: Path
    member: str

    def write(self, region: Region, values: Floats) -> None:
        import zarr

        zarr.open_array(self.path, path=self.member, mode="r+")[region] = values


@dataclass(frozen=True)
class NpyOutput:
    """Written as a plain file: a full disk would kill a process that wrote through a memory map."""

    path: Path
    first_trace: int  # its place in the file, in bytes
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def write(self, region: Region, values: Floats) -> None:
        # A block's values follow one another in the file only from the last axis that it does not fill.
        cut = max((axis for axis, size in enumerate(values.shape) if size < self.shape[axis]), default=0)
        corner = np.array([part.start for part in region])
        with self.path.open("r+b") as stream:
            for outer in np.ndindex(values.shape[:cut]):
                start = corner + np.pad(np.array(outer, int), (0, len(corner) - len(outer)))
                place = int(np.ravel_multi_index(tuple(start), self.shape))
                stream.seek(self.first_trace + place * self.dtype.itemsize)
                stream.write(np.ascontiguousarray(values[outer], self.dtype).data)
            stream.flush()
            os.fsync(stream.fileno())


Output = ZarrOutput | NpyOutput


def _is_zarr(path: Path) -> bool:
    return path.suffix.lower() == ".zarr"


def _create_npy(path: Path, contents: Contents) -> None:
    """In the source's arrangement. Traces in columns are stored in Fortran order, so each is in one piece."""
    source, dtype, shape = contents.source, np.dtype(contents.result_type), contents.stored_shape
    if source.x_first:
        shape = shape[0] + 1, shape[1]
    header = {
        "descr": dtype.str,
        "fortran_order": source.in_columns,
        "shape": shape[::-1] if source.in_columns else shape,
    }
    with path.open("wb") as stream:
        np.lib.format.write_array_header_1_0(stream, header)
        size = stream.tell() + math.prod(shape) * dtype.itemsize
        if source.x_first:
            stream.write(np.asarray(contents.x, dtype).tobytes())
        stream.truncate(size)


def _add_like(path: Path, name: str, like: Any, **layout: Any) -> Any:
    import zarr

    dropped = ("_ARRAY_DIMENSIONS", *CODING_ATTRIBUTES)
    attributes = {key: value for key, value in like.attrs.items() if key not in dropped}
    names = dimensions_of(like) or None
    return zarr.create_array(path, name=name or None, dimension_names=names, attributes=attributes, **layout)


def _create_zarr(path: Path, contents: Contents, record: str) -> None:
    """With the source's attributes and coordinates, all decoded."""
    import zarr

    source = contents.source
    layout: dict[str, Any] = {
        "shape": contents.stored_shape,
        "dtype": contents.result_type,
        "chunks": source.as_stored(contents.block),
        "fill_value": np.nan,
    }
    if source.member:
        zarr.create_group(path, attributes=dict(zarr.open_group(source.path, mode="r").attrs))
        for name, other in (members_of(source.path) or {}).items():
            if name != source.member:
                values: NDArray[Any] = Coding.of_zarr(other).decode(np.asarray(other[...]))
                dtype = values.dtype if values.dtype.kind in "fiu" else other.dtype
                with warnings.catch_warnings():
                    # Zarr has not settled how to store text, but the source holds these labels already.
                    warnings.filterwarnings("ignore", "The data type .* does not have a Zarr V3 spec")
                    _add_like(path, name, other, shape=other.shape, dtype=dtype)[...] = values
    if source.format == "zarr":
        _add_like(path, source.member, source.open(), **layout)
    else:
        zarr.create_array(path, **layout)
    added: dict[str, Any] = {MARK: True, RECORD: record}
    if contents.x is not None and not source.member:
        added["x"] = contents.x.tolist()
    if contents.declared.x_label:
        added["x_label"] = contents.declared.x_label
    if contents.declared.y_label:
        added["y_label"] = contents.declared.y_label
    zarr.open(path, mode="r+").attrs.update(added)


def create(path: Path, contents: Contents, record: str) -> None:
    """An empty result."""
    if _is_zarr(path):
        _create_zarr(path, contents, record)
    else:
        _create_npy(path, contents)


def open_output(path: Path, contents: Contents) -> Output:
    """A result that `create` made."""
    if _is_zarr(path):
        return ZarrOutput(path, contents.source.member)
    dtype = np.dtype(contents.result_type)
    first_trace = path.stat().st_size - math.prod(contents.shape) * dtype.itemsize
    return NpyOutput(path, first_trace, contents.stored_shape, dtype)


def check_target(source: Path, target: Path) -> None:
    one, other = source.resolve(), target.resolve()
    if one.is_relative_to(other) or other.is_relative_to(one) or (other.exists() and other.samefile(one)):
        raise InputError(f"{target}: is the input, or overlaps it; choose another -o")
    if other.is_dir() and any(other.iterdir()):
        metadata = other / "zarr.json"
        if not (metadata.is_file() and f'"{MARK}"' in metadata.read_text("utf-8")):
            raise InputError(f"{target}: exists and is not an earlier result; remove it or choose another -o")
