"""NumPy .npy and .npz. Pickled objects are refused."""

import io
import math
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from alphabc.errors import ReadError
from alphabc.grid import MIN_POINTS
from alphabc.io.document import Document, Layout, ReadOptions, traces_of
from alphabc.io.limits import array_at
from alphabc.io.table import axes

MAGIC = npy.MAGIC_PREFIX


def _load(content: bytes) -> NDArray[Any]:
    """As np.load, which would allocate whatever the header claims."""
    stream = io.BytesIO(content)
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise ReadError("holds pickled objects, which AlphaBC does not load; save plain numeric arrays")
    return array_at(content, stream.tell(), dtype, math.prod(shape)).reshape(
        shape, order="F" if fortran else "C"
    )


def _rows(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind not in "fiu" or not array.ndim or not array.size:
        raise ReadError(f"holds {array.dtype} of shape {array.shape}, not traces of real numbers")
    return array.reshape(-1, array.shape[-1])


def _is_axis(values: NDArray[Any]) -> bool:
    return axes.is_even_axis(values.astype(float))


def _bare(array: NDArray[Any], options: ReadOptions) -> Document:
    """An array with no names: traces lie along its last axis, unless its first column is an axis."""
    rows, no_x = _rows(array), options.no_x
    tall = array.ndim == 2 and len(rows) >= MIN_POINTS
    in_columns = tall and (rows.shape[1] < MIN_POINTS or (_is_axis(rows[:, 0]) and not _is_axis(rows[0])))
    if options.orientation is not None:
        in_columns = options.orientation == "columns"
    rows = rows.T if in_columns else rows
    has_x = array.ndim == 2 and len(rows) > 1 and not no_x and _is_axis(rows[0])
    options.check_size(len(rows) - has_x, (len(rows) - has_x) * rows.shape[1])
    x = rows[0] if has_x else np.arange(rows.shape[1])
    way = "column" if in_columns else "row"
    how = f"NumPy array, traces in {way}s, " + (f"x in the first {way}" if has_x else "no x")
    layout = Layout("columns" if in_columns or len(rows) == 1 else "rows", has_x, has_header=has_x)
    return Document(traces_of(x, rows[int(has_x) :]), how, layout)


def read_npy(content: bytes, options: ReadOptions) -> Document:
    return _bare(_load(content), options)


def read_npz(archive: zipfile.ZipFile, options: ReadOptions) -> Document:
    members = {name.removesuffix(".npy"): name for name in archive.namelist() if name.endswith(".npy")}

    def load(key: str) -> NDArray[Any]:
        with archive.open(members[key]) as member:
            return _load(member.read(archive.getinfo(members[key]).file_size))

    def find(*wanted: str) -> str | None:
        return next((key for name in wanted for key in members if key.lower() == name), None)

    if len(members) == 1:
        return _bare(load(*members), options)
    names = [str(name) for name in load("names").ravel()] if "names" in members else None
    if groups := [key[:-2] for key in members if key.endswith("/y") and f"{key[:-2]}/x" in members]:
        named = zip(groups, names or groups, strict=True)
        traces = [
            t for key, name in named for t in traces_of(load(f"{key}/x"), _rows(load(f"{key}/y")), [name])
        ]
        return Document(traces, "NumPy archive, an x and a y for each trace")
    x_key = str(options.x_column) if options.x_column else None
    x_key = x_key or next((key for key in members if key == "x"), None)
    x_key = x_key or next((key for key in members if key != "X" and axes.axis_rank(key) is not None), None)
    others = [key for key in members if key not in (x_key, "names")]
    y_keys = [str(key) for key in options.y_columns] or [
        find("y", "spectra", "intensity", "intensities", "data") or ""
    ]
    y_keys = others if len(others) == 1 and not options.y_columns else y_keys
    no_x = x_key is None or options.no_x
    if not set(y_keys + ([] if no_x else [x_key])) <= set(members):
        raise ReadError(
            f"holds the arrays {', '.join(list(members)[:12])}; name them with --x-column and --y-column"
        )
    rows = np.vstack([_rows(load(key)) for key in y_keys])
    x = np.arange(rows.shape[1]) if no_x else _rows(load(str(x_key))).ravel()
    rows = rows.T if len(x) == len(rows) != rows.shape[1] else rows
    options.check_size(len(rows), rows.size)
    if no_x and "X" in members and "X" not in y_keys:
        raise ReadError("holds X and y, which may be spectra and targets; name the spectra with --y-column")
    how = f"NumPy archive, {'no x' if no_x else f'x {x_key!r}'}, y {', '.join(map(repr, y_keys))}"
    return Document(traces_of(x, rows, names if names and len(names) == len(rows) else None), how)
