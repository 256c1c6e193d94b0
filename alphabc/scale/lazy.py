"""pandas, xarray and Dask objects in, the same kinds out."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphabc.core import prepare
from alphabc.core.diagnostics import Diagnostic, found_in, merged, named
from alphabc.core.grid import MIN_POINTS
from alphabc.core.settings import Settings
from alphabc.engine.job import (
    Job,
    Reference,
    Totals,
    correct_array,
    correction_of,
    warn,
    warn_of,
)
from alphabc.engine.results import mapped, origin_of, with_mixed_polarity
from alphabc.errors import InputError
from alphabc.scale.allocator import keeping_memory
from alphabc.scale.dimensions import Dimension, trace_axis
from alphabc.types import Correction, Floats

#: The most bytes in a block that had to be rechunked to hold whole traces.
BLOCK_BYTES = 2**25
MERGED = 4


def axis_from_labels(labels: Any) -> Floats | None:
    """Numbers, numbers written as text, or times in seconds from the first, as x; None for other labels."""
    if hasattr(getattr(labels, "dtype", None), "freq"):  # pandas' periods
        labels = labels.to_timestamp()
    if getattr(labels, "tz", None) is not None:
        labels = labels.tz_convert(None)
    values = np.asarray(labels)
    if not values.size:
        return None
    if values.dtype.kind in "mM":
        return (values - values[0]) / np.timedelta64(1, "s")
    try:
        # xarray holds the dates of other calendars as objects that name theirs.
        if isinstance(values[0], date | timedelta) or hasattr(values[0], "calendar"):
            return np.array([(moment - values[0]).total_seconds() for moment in values])
        return values.astype(float)
    except (TypeError, ValueError):
        return None


def with_label_of(index: Any, settings: Settings) -> Settings:
    """A pandas index may name its unit."""
    return replace(settings, x_label=str(index.name or ""))


def _is_lazy(array: Any) -> bool:
    return type(array).__module__.startswith("dask.array")


def block_job(shape: tuple[int, ...], x: ArrayLike | None, axis: int, settings: Settings) -> Job:
    """A job for blocks of rows. Dask supplies the threads, so each block takes one."""
    job = Job.of(shape, x, axis, replace(settings, threads=settings.threads or 1))
    masks_differ = job.mask is not None and len(job.mask) > 1
    anchors_differ = job.anchors is not None and job.anchors.chosen is not None
    if masks_differ or anchors_differ:
        raise InputError(
            "for an array corrected block by block, mask and anchors must be the same for every trace"
        )
    return job


def _block_totals(block: Any, job: Job) -> Totals:
    return job.totals(prepare.as_rows(prepare.numbers(block, "y"), -1))


def _added(*totals: Totals) -> Totals:
    return reduce(operator.add, totals)


def _correct_block(block: Any, job: Job, reference: Reference | None) -> dict[str, Any]:
    """The result's fields by name: Dask can weigh a dict of arrays, and so knows when to spill it."""
    with keeping_memory():
        result = job.run_along(prepare.numbers(block, "y"), block.ndim - 1, reference)
    warn_of(each for each in result.diagnostics if each.code.startswith("blank_"))
    return vars(result)


def _field(fitted: dict[str, Any], name: str, dtype: np.dtype[Any]) -> NDArray[Any]:
    return np.asarray(fitted[name], dtype)


def _first_field(blocks: list[dict[str, Any]], name: str, dtype: np.dtype[Any]) -> NDArray[Any]:
    return _field(blocks[0], name, dtype)


def _findings(fitted: dict[str, Any]) -> tuple[Sequence[Diagnostic], Any]:
    return fitted["diagnostics"], fitted["polarity"]


class _LazyDiagnostics(Sequence[Diagnostic]):
    """Those of a Dask array. The first look at them corrects the whole of it."""

    def __init__(self, fitted: Any, detected: bool) -> None:
        self._fitted, self._detected = fitted, detected

    @cached_property
    def _computed(self) -> tuple[Diagnostic, ...]:
        import dask
        from dask.array.core import slices_from_chunks

        shape, blocks = self._fitted.shape[:-1], self._fitted.to_delayed().ravel()
        numbers, ways = np.arange(np.prod(shape, dtype=int)).reshape(shape), np.empty(shape, "U4")
        parts, found = [], dask.compute(*map(dask.delayed(_findings), blocks))
        for region, (diagnostics, polarity) in zip(
            slices_from_chunks(self._fitted.chunks), found, strict=True
        ):
            parts.append((diagnostics, np.ravel(numbers[region[:-1]])))
            ways[region[:-1]] = polarity if self._detected else ""
        return with_mixed_polarity(merged(parts, numbers.size), ways.ravel().tolist())

    def __len__(self) -> int:
        return len(self._computed)

    def __getitem__(self, index: Any) -> Any:
        return self._computed[index]


def _correct_dask(y: Any, x: ArrayLike | None, axis: int, settings: Settings) -> Correction:
    import dask
    import dask.array as da

    axis = prepare.checked_axis(axis, y.ndim)
    if np.isnan(y.shape).any():
        raise InputError("y's chunk sizes are unknown; call its compute_chunk_sizes() first")
    prepare.numbers(np.empty(0, y.dtype), "y")
    job, rows = block_job(y.shape, x, axis, settings), da.moveaxis(y, axis, -1)
    warn_of(found_in("cyclic_sweep", [job.grid.comes_back]))
    if rows.numblocks[-1] > 1:
        rows = rows.rechunk(("auto",) * (y.ndim - 1) + (-1,), block_size_limit=BLOCK_BYTES)
    # One node of the graph, so that the model crosses the network once for each worker.
    shared, reference = dask.delayed(job, traverse=False), None
    if settings.series:
        totals = [dask.delayed(_block_totals)(block, shared) for block in rows.to_delayed().ravel()]
        while len(totals) > 1:  # a few at a time, so that memory stays bounded
            totals = [dask.delayed(_added)(*totals[at : at + MERGED]) for at in range(0, len(totals), MERGED)]
        reference = dask.delayed(Job.reference)(shared, totals[0])
    fitted = da.map_blocks(_correct_block, rows, shared, reference, meta=np.empty((0,) * y.ndim))

    def for_each_point(name: str) -> Any:
        values = fitted.map_blocks(_field, name, np.dtype(float), meta=np.empty((0,) * y.ndim))
        return da.moveaxis(values, -1, axis)

    def for_each_trace(name: str, dtype: np.dtype[Any]) -> Any:
        index, meta = tuple(range(y.ndim)), np.empty((0,) * (y.ndim - 1), dtype)
        # Without the last index, each task is given the list of the blocks along it: just one.
        return da.blockwise(_first_field, index[:-1], fitted, index, name, None, dtype, None, meta=meta)

    fields = {name: for_each_point(name) for name in job.point_fields} | {
        "origin": job.origin(settings, axis)
    }
    fields["diagnostics"] = _LazyDiagnostics(fitted, detected=job.polarity == "auto")
    return correction_of(
        fields | {name: for_each_trace(name, dtype) for name, dtype in job.trace_fields.items()}
    )


def _as_it_is(value: Any, name: str) -> Any:
    """For what a lone trace has one of."""
    return value


def _xarray_axis(y: Any, axis: int | str | None, is_blank: bool = False) -> int:
    if axis is None and y.ndim:
        dimensions = [Dimension(str(name), y.sizes[name], y[name].attrs) for name in y.dims]
        found = trace_axis(dimensions, lambda region: y[region].values, "pass axis to choose")
        if message := found.warning or ("" if is_blank else found.note):
            warn(message)
        return found.number
    if isinstance(axis, str) and axis not in y.dims:
        raise InputError(f"y has no dimension {axis!r}; its dimensions are {', '.join(map(str, y.dims))}")
    return y.dims.index(axis) if isinstance(axis, str) else prepare.checked_axis(axis or 0, y.ndim)


def _pandas_axis(y: Any, axis: Any) -> int:
    return prepare.checked_axis({"index": 0, "columns": 1, None: -1}.get(axis, axis), y.ndim)


def unlabelled_blank(blank: Any, axis: int | str | None) -> Any:
    """A pandas or xarray blank as (x, y), if it has an x of its own. A table's traces run along `axis`."""
    if not hasattr(blank, "to_numpy"):
        return blank
    if hasattr(blank, "dims"):
        number = _xarray_axis(blank, axis if axis in blank.dims else None, is_blank=True)
        labels = blank.indexes.get(blank.dims[number], ())
    else:
        number = _pandas_axis(blank, axis if blank.ndim > 1 else None)
        labels = blank.axes[number]
    x, y = axis_from_labels(labels), prepare.as_rows(blank.to_numpy(), number)
    return y if x is None or np.array_equal(x, np.arange(len(x))) else (x, y)


def _label(name: object, attributes: Mapping[str, Any]) -> str:
    label, units = attributes.get("long_name", "" if name is None else name), attributes.get("units")
    return f"{label} ({units})".strip() if units else str(label)


def _with_names(result: Correction, names: Iterable[object], y_label: str = "") -> Correction:
    origin = origin_of(result)._replace(names=tuple(map(str, names)), y_label=y_label)
    is_computed = isinstance(result.diagnostics, tuple)
    diagnostics = named(result.diagnostics, origin.names) if is_computed else result.diagnostics
    return replace(result, diagnostics=diagnostics, origin=origin)


def _correct_xarray(y: Any, x: ArrayLike | None, axis: int | str | None, settings: Settings) -> Correction:
    import xarray

    if not isinstance(y, xarray.DataArray):
        raise InputError("pass one variable of the dataset, as a DataArray")
    if axis is None and x is not None and y.shape.count(np.size(x)) == 1 and y.shape[-1] == np.size(x):
        axis = -1  # x fits no other
    number = _xarray_axis(y, axis)
    dimension = y.dims[number]
    if x is None and dimension in y.coords:
        x = axis_from_labels(y.indexes[dimension] if dimension in y.indexes else y[dimension].values)
        settings = replace(settings, x_label=_label(dimension, y[dimension].attrs))
    correct = _correct_dask if _is_lazy(y.data) else correct_array

    def like_y(values: Any) -> Any:
        # Without y's encoding, which may be an integer type that would cut corrected values when saved.
        return xarray.DataArray(values, y.coords, y.dims, y.name, y.attrs)

    def per_trace(values: Any, name: str) -> Any:
        others = y.isel({dimension: 0}, drop=True)
        return xarray.DataArray(values, others.coords, others.dims, name=name)

    others = [name for name in y.dims if name != dimension]
    names = y.indexes[others[0]] if len(others) == 1 and others[0] in y.indexes else ()
    result = _with_names(correct(y.data, x, number, settings), names, _label(y.name, y.attrs))
    return mapped(result, like_y, per_trace if y.ndim > 1 else _as_it_is)


def _correct_pandas(y: Any, x: ArrayLike | None, axis: int | str | None, settings: Settings) -> Correction:
    import pandas

    if not isinstance(y, pandas.Series | pandas.DataFrame):
        raise InputError(f"y cannot be a {type(y).__name__}; pass an array, Series or DataFrame")
    number = _pandas_axis(y, axis)
    if y.ndim == 2 and number == 1 and y.shape[1] < MIN_POINTS <= len(y):
        raise InputError(f"the rows have only {y.shape[1]} points; for traces in columns, pass axis=0")
    try:
        values = y.to_numpy(dtype=complex if np.iscomplexobj(y) else float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("y has columns that are not numbers; move labels into the index") from None
    if x is None:
        x, settings = axis_from_labels(y.axes[number]), with_label_of(y.axes[number], settings)
    result = correct_array(values, x, number, settings)
    result = _with_names(result, y.axes[1 - number] if y.ndim == 2 else ["" if y.name is None else y.name])
    if y.ndim == 1:
        return mapped(
            result, lambda values: pandas.Series(values, y.index, name=y.name, copy=False), _as_it_is
        )
    return mapped(
        result,
        lambda values: pandas.DataFrame(values, y.index, y.columns, copy=False),
        lambda values, name: pandas.Series(values, y.axes[1 - number], name=name),
    )


def correct_labelled(y: Any, x: ArrayLike | None, axis: Any, settings: Settings) -> Correction:
    if _is_lazy(y):
        return _correct_dask(y, x, -1 if axis is None else axis, settings)
    from_xarray = any(kind.__module__.startswith("xarray") for kind in type(y).__mro__)
    return (_correct_xarray if from_xarray else _correct_pandas)(y, x, axis, settings)
