"""Arrays on disk that are read and written a block at a time: Zarr stores and .npy files."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphabc.errors import InputError, ReadError
from alphabc.types import Floats

Region = tuple[slice, ...]
#: Set on what we write, which alone may be replaced.
MARK = "alphabc"
BLOCK_VALUES = 2**21


@dataclass(frozen=True)
class Store:
    """An array's address. It is opened for each block, so that no mapped page stays in memory."""

    path: Path
    member: str | None = None  # of a Zarr group

    @property
    def is_zarr(self) -> bool:
        return self.path.suffix.lower() == ".zarr"

    def open(self, mode: Any = "r") -> Any:
        if not self.is_zarr:
            return np.lib.format.open_memmap(self.path, mode=mode)
        import zarr

        return zarr.open_array(self.path, path=self.member or "", mode=mode)

    def read(self, region: Region) -> NDArray[Any]:
        try:
            return np.array(self.open()[region])
        except (ValueError, RuntimeError) as problem:
            raise ReadError(f"{self.path}: is damaged ({problem})") from None

    def write(self, region: Region, values: NDArray[Any]) -> None:
        array = self.open("r+")
        array[region] = values
        if not self.is_zarr:
            array.flush()


def _members(path: Path) -> dict[str, Any] | None:
    """A Zarr group's arrays; None if the store is a single array."""
    import zarr

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about stray files in the folder
        node = zarr.open(path, mode="r")
        return dict(node.arrays()) if isinstance(node, zarr.Group) else None


def _dimensions(array: Any) -> Any:
    return getattr(array.metadata, "dimension_names", None) or array.attrs.get("_ARRAY_DIMENSIONS")


def open_source(path: Path) -> tuple[Store, Floats | None]:
    """The array of traces, which run along its last axis, and their x if the store has one."""
    if not path.exists():
        raise ReadError(f"{path}: No such file or directory")
    store, x = Store(path.resolve()), None
    try:
        if store.is_zarr and (members := _members(path)) is not None:
            most = max((array.ndim for array in members.values()), default=0)
            names = [name for name, array in members.items() if array.ndim == most and name != "x"]
            if len(names) != 1:
                raise ReadError(
                    f"{path}: {len(names)} arrays could be the traces; pass one to alphabc.correct"
                )
            store, array = Store(store.path, names[0]), members[names[0]]
            axis = members.get((_dimensions(array) or ["x"])[-1])
            x = np.asarray(axis[:], float) if axis is not None and axis.shape == array.shape[-1:] else None
        array = store.open()
        if store.is_zarr and x is None and "x" in array.attrs:
            x = np.asarray(array.attrs["x"], float)
    except ReadError:
        raise
    except (ValueError, OSError, KeyError, TypeError, EOFError) as problem:
        raise ReadError(f"{path}: is not a readable array ({' '.join(str(problem).split())[:80]})") from None
    if array.dtype.kind not in "fiu" or not array.ndim or not math.prod(array.shape):
        raise ReadError(f"{path}: holds {array.dtype} of shape {array.shape}, not traces of real numbers")
    if store.is_zarr and {"scale_factor", "add_offset"} & set(array.attrs):
        raise ReadError(
            f"{path}: holds packed values; open it with xarray and pass the array to alphabc.correct"
        )
    return store, x


def block_shape(array: Any) -> tuple[int, ...]:
    """Whole traces, about BLOCK_VALUES at a time, in multiples of the source's own chunks where they are small."""
    *leading, points = array.shape
    units = list(getattr(array, "chunks", [1] * array.ndim)[:-1])
    if math.prod(units) * points > 4 * BLOCK_VALUES:
        units = [1] * len(units)
    for place in reversed(range(len(units))):
        units[place] = min(leading[place], units[place] * max(1, BLOCK_VALUES // (math.prod(units) * points)))
    return (*units, points)


def create_like(source: Store, path: Path, x: Floats | None) -> None:
    """An empty result with the source's shape, and its attributes and coordinates."""
    array = source.open()
    dtype = np.float32 if np.can_cast(array.dtype, np.float32) else np.float64
    if not Store(path).is_zarr:
        np.lib.format.open_memmap(path, "w+", dtype, array.shape)
        return
    import zarr

    def add(name: str | None, like: Any, **layout: Any) -> Any:
        attributes = dict(like.attrs) if source.is_zarr else {}
        attributes = {
            key: value for key, value in attributes.items() if key not in ("_ARRAY_DIMENSIONS", "_FillValue")
        }
        names = _dimensions(like) if source.is_zarr else None
        return zarr.create_array(
            path, name=name, shape=like.shape, dimension_names=names, attributes=attributes, **layout
        )

    if source.member:
        zarr.create_group(path, attributes=dict(zarr.open_group(source.path, mode="r").attrs))
        for name, other in (_members(source.path) or {}).items():
            if name != source.member:
                add(name, other, dtype=other.dtype)[...] = other[...]
    made = add(source.member, array, dtype=dtype, chunks=block_shape(array), fill_value=np.nan)
    if x is not None and not source.member:
        made.attrs["x"] = x.tolist()
    zarr.open(path, mode="r+").attrs[MARK] = True


def check_target(source: Path, target: Path) -> None:
    one, other = source.resolve(), target.resolve()
    if one.is_relative_to(other) or other.is_relative_to(one) or (other.exists() and other.samefile(one)):
        raise InputError(f"{target}: is the input, or overlaps it; choose another -o")
    if other.is_dir():
        record = other / "zarr.json"
        if any(other.iterdir()) and not (record.is_file() and f'"{MARK}"' in record.read_text("utf-8")):
            raise InputError(f"{target}: exists and is not an earlier result; remove it or choose another -o")
