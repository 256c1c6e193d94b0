"""NumPy .npy, and the rules for any array that has no names. Pickled objects are refused."""

import io
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io import axes
from alphabc.io.document import UNDECLARED, Document, Layout, ReadOptions
from alphabc.io.limits import array_at
from alphabc.io.source import Format, Source, starts_with
from alphabc.types import Floats

#: So much of a column is tried before all of it, which in a large file touches every page.
_SAMPLE = 1000


class Arrangement(NamedTuple):
    in_columns: bool
    has_x: bool  # the first column, or the first row, is the axis


def load(content: bytes) -> NDArray[Any]:
    """As np.load, which would allocate whatever the header claims."""
    stream = io.BytesIO(content)
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(stream)
    if dtype.hasobject:
        raise ReadError("holds pickled objects, which AlphaBC does not load; save plain numeric arrays")
    return array_at(content, stream.tell(), dtype, math.prod(shape)).reshape(
        shape, order="F" if fortran else "C"
    )


def as_rows(array: NDArray[Any]) -> Floats:
    if array.dtype.kind not in "fiu" or not array.ndim or not array.size:
        raise ReadError(f"holds {array.dtype} of shape {array.shape}, not traces of real numbers")
    return array.reshape(-1, array.shape[-1])


def is_axis(values: Floats) -> bool:
    return axes.is_even_axis(np.asarray(values, float))


def _first_column_is_axis(array: Floats) -> bool:
    steps = axes.steps_of(np.asarray(array[:_SAMPLE, 0], float))
    return bool((steps >= 0).all() or (steps <= 0).all()) and is_axis(array[:, 0])


def arrangement(array: Floats, options: ReadOptions) -> Arrangement:
    """Traces lie along the last axis, unless the first column is an axis. `array` may be a map or a store."""
    if array.ndim != 2:
        return Arrangement(options.orientation == "columns", False)
    height, width = array.shape
    if options.orientation is not None:
        in_columns = options.orientation == "columns"
    elif height < MIN_POINTS:
        in_columns = False
    else:
        in_columns = width < MIN_POINTS or (_first_column_is_axis(array) and not is_axis(array[0]))
    if options.no_x or (width if in_columns else height) < 2:
        return Arrangement(in_columns, False)
    return Arrangement(in_columns, _first_column_is_axis(array) if in_columns else is_axis(array[0]))


def read_bare(source: Source, array: NDArray[Any], what: str) -> Document:
    rows = as_rows(array)
    if array.ndim > 2 and array.shape[-1] < MIN_POINTS and not source.options.orientation:
        raise ReadError(
            f"holds an array of shape {array.shape}, whose last dimension is too short for traces; "
            "save one plane of it, with the traces along the last dimension"
        )
    in_columns, has_x = arrangement(array, source.options)
    rows = rows.T if in_columns else rows
    way = "column" if in_columns else "row"
    how = f"{what}, traces in {way}s, " + (f"x in the first {way}" if has_x else "no x")
    layout = Layout("columns" if in_columns or len(rows) == 1 else "rows", has_x, has_header=has_x)
    x, rows = (rows[0], rows[1:]) if has_x else (np.arange(rows.shape[1]), rows)
    return Document(source.traces(x, rows, UNDECLARED), how, layout)


FORMAT = Format(
    "NumPy array",
    (".npy",),
    starts_with(npy.MAGIC_PREFIX),
    lambda source: read_bare(source, load(source.content), "NumPy array"),
)
