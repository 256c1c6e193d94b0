"""pandas, xarray and Dask objects in, the same kinds out."""

from dataclasses import replace
from typing import Any

import numpy as np

from alphabc import prepare
from alphabc.errors import InputError
from alphabc.grid import MIN_POINTS
from alphabc.pipeline import POLARITY_NAMES, Job, correct_array
from alphabc.settings import Settings
from alphabc.types import SIGNS, Correction, Floats, Rows

FIELDS = ("baseline", "corrected", "uncertainty")


def axis_from_labels(labels: Any) -> Floats | None:
    """Numbers, numbers written as text, or times, as x; None for any other labels."""
    values = np.asarray(labels)
    if values.dtype.kind in "mM":
        return (values - values[0]) / np.timedelta64(1, "s")
    try:
        return values.astype(float)
    except (TypeError, ValueError):
        return None


def _is_lazy(array: Any) -> bool:
    return type(array).__module__.startswith("dask.array")


def block_job(shape: tuple[int, ...], x: Any, axis: int, settings: Settings) -> Job:
    """A job for blocks of rows. Dask supplies the threads, so each block takes one."""
    job = Job.of(shape, x, axis, replace(settings, threads=settings.threads or 1))
    if (job.mask is not None and len(job.mask) > 1) or (
        job.anchors is not None and job.anchors.chosen is not None
    ):
        raise InputError(
            "for an array corrected block by block, mask and anchors must be the same for every trace"
        )
    return job


def _block_totals(block: Any, job: Job) -> Floats:
    return job.totals(prepare.as_rows(prepare.numbers(block, "y"), -1))


def _reference(totals: list[Floats]) -> Rows:
    return Job.reference(np.sum(totals, axis=0))


def _correct_block(block: Any, job: Job, reference: Rows | None) -> Floats:
    """The fields of FIELDS and the polarity's sign, stacked along a new first axis."""
    result = job.run_along(prepare.numbers(block, "y"), block.ndim - 1, reference)
    signs = np.vectorize(SIGNS.get, [float])(result.polarity)[..., None]
    band = np.nan if result.uncertainty is None else result.uncertainty
    return np.stack(np.broadcast_arrays(result.baseline, result.corrected, band, signs))


def _polarity_of(signs: Floats) -> Any:
    return np.asarray(POLARITY_NAMES[signs.astype(int)])


def _correct_dask(y: Any, x: Any, axis: int, settings: Settings) -> Correction:
    import dask
    import dask.array as da

    axis = prepare.checked_axis(axis, y.ndim)
    if np.isnan(y.shape).any():
        raise InputError("y's chunk sizes are unknown; call its compute_chunk_sizes() first")
    prepare.numbers(np.empty(0, y.dtype), "y")
    job, rows = block_job(y.shape, x, axis, settings), da.moveaxis(y, axis, -1)
    if rows.numblocks[-1] > 1:
        rows = rows.rechunk(("auto",) * (y.ndim - 1) + (-1,), block_size_limit=2**25)
    # One node of the graph, so that the model crosses the network once for each worker.
    shared, reference = dask.delayed(job, traverse=False), None
    if settings.series:
        totals = [dask.delayed(_block_totals)(block, shared) for block in rows.to_delayed().ravel()]
        reference = dask.delayed(_reference)(totals)
    layout = {"new_axis": 0, "chunks": ((4,), *rows.chunks), "meta": np.empty((0,) * (y.ndim + 1))}
    results = da.map_blocks(_correct_block, rows, shared, reference, **layout)
    baseline, corrected, band = (da.moveaxis(results[field], -1, axis) for field in range(3))
    polarity = results[3, ..., 0].map_blocks(_polarity_of, dtype=POLARITY_NAMES.dtype)
    return Correction(baseline, corrected, band if job.has_band else None, polarity)


def _relabelled(result: Correction, like: Any, polarity: Any) -> Correction:
    baseline, corrected, band = (
        None if (v := getattr(result, field)) is None else like(v) for field in FIELDS
    )
    return Correction(baseline, corrected, band, polarity)


def _correct_xarray(y: Any, x: Any, axis: int | str, settings: Settings) -> Correction:
    import xarray

    if not isinstance(y, xarray.DataArray):
        raise InputError("pass one variable of the dataset, as a DataArray")
    if isinstance(axis, str) and axis not in y.dims:
        raise InputError(f"y has no dimension {axis!r}; its dimensions are {', '.join(map(str, y.dims))}")
    number = y.dims.index(axis) if isinstance(axis, str) else prepare.checked_axis(axis, y.ndim)
    dimension = y.dims[number]
    if x is None and dimension in y.coords:
        x = axis_from_labels(y[dimension].values)
    result = (
        _correct_dask(y.data, x, number, settings)
        if _is_lazy(y.data)
        else correct_array(y.data, x, number, settings)
    )
    polarity = result.polarity
    if y.ndim > 1:
        others = y.isel({dimension: 0}, drop=True)
        polarity = xarray.DataArray(polarity, others.coords, others.dims, name="polarity")
    # The input's encoding may be an integer type, in which corrected values would be cut when saved.
    return _relabelled(
        result, lambda values: xarray.DataArray(values, y.coords, y.dims, y.name, y.attrs), polarity
    )


def _correct_pandas(y: Any, x: Any, axis: int | str, settings: Settings) -> Correction:
    import pandas

    if not isinstance(y, pandas.Series | pandas.DataFrame):
        raise InputError(f"y cannot be a {type(y).__name__}; pass an array, Series or DataFrame")
    number = prepare.checked_axis({"index": 0, "columns": 1}.get(axis, axis), y.ndim)  # type: ignore[arg-type]
    if y.ndim == 2 and number == 1 and y.shape[1] < MIN_POINTS <= len(y):
        raise InputError(f"the rows have only {y.shape[1]} points; for traces in columns, pass axis=0")
    try:
        values = y.to_numpy(dtype=complex if np.iscomplexobj(y) else float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("y has columns that are not numbers; move labels into the index") from None
    result = correct_array(values, axis_from_labels(y.axes[number]) if x is None else x, number, settings)
    if y.ndim == 1:
        return _relabelled(
            result, lambda values: pandas.Series(values, y.index, name=y.name), result.polarity
        )
    polarity = pandas.Series(result.polarity, y.axes[1 - number], name="polarity")
    return _relabelled(result, lambda values: pandas.DataFrame(values, y.index, y.columns), polarity)


def correct_labelled(y: Any, x: Any, axis: Any, settings: Settings) -> Correction:
    if _is_lazy(y):
        return _correct_dask(y, x, axis, settings)
    from_xarray = any(kind.__module__.startswith("xarray") for kind in type(y).__mro__)
    return (_correct_xarray if from_xarray else _correct_pandas)(y, x, axis, settings)
