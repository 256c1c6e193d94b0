"""What callers pass to `correct` that is not an array: Traces, which are checked, and things that are refused."""

import os
from collections.abc import Iterator, Mapping, Sequence, Sized
from dataclasses import replace

import numpy as np

from alphabc.core import prepare
from alphabc.core.grid import MIN_POINTS
from alphabc.core.settings import Settings
from alphabc.errors import InputError
from alphabc.types import Correction, Trace

_ACCEPTED = "pass an array, a pandas or xarray object, an alphabc.Trace or a list of Traces"


def checked_traces(traces: Sequence[object], settings: Settings) -> list[Trace]:
    for name in ("mask", "anchors"):
        marks = getattr(settings, name)
        if marks is not None and (given := prepare.numbers(marks, name)).dtype == bool and given.ndim > 1:
            raise InputError(f"Traces share their {name}: give it in x units, or as one row of booleans")
    checked = []
    for number, trace in enumerate(traces):
        if not isinstance(trace, Trace):
            raise InputError(f"entry {number} of the list is a {type(trace).__name__}; pass only Traces")
        which = f"the trace {trace.name!r}" if trace.name else f"trace {number}"
        x, y = (np.asarray(prepare.numbers(values, which), float) for values in (trace.x, trace.y))
        if y.ndim != 1 or x.shape != y.shape:
            raise InputError(f"{which} needs an x for each y, not the shapes {x.shape} and {y.shape}")
        if len(y) < MIN_POINTS:
            raise InputError(f"{which} has {len(y)} points, and needs at least {MIN_POINTS}")
        checked.append(trace if x is trace.x and y is trace.y else replace(trace, x=x, y=y))
    return checked


def _advice(y: object) -> str | None:
    """For the things that are most often passed by mistake. Other libraries' objects are told by their attributes."""
    if isinstance(y, str | bytes | os.PathLike):
        return "to correct a file, pass alphabc.read(path)"
    if isinstance(y, Correction):
        return "it is a result already; to correct it again, pass its `corrected`"
    if hasattr(y, "spectral_data") and hasattr(y, "spectral_axis"):
        return "pass its `spectral_data` as y and its `spectral_axis` as x"
    if hasattr(y, "traces"):
        return "pass its `traces`"
    if isinstance(y, Mapping):
        return "pass one of its values, or a list of them"
    if isinstance(y, Iterator | set):
        return "pass a list of its entries"
    if hasattr(y, "toarray"):
        return "pass its `toarray()`"
    if hasattr(y, "x") and hasattr(y, "y"):
        return "pass its `y` and its `x`"
    return None


def as_array(y: object) -> np.ndarray:
    """`y` as numbers, or an error that says what to pass instead."""
    if y is None:
        raise InputError(f"y is None; {_ACCEPTED}")
    try:
        return prepare.numbers(y, "y")  # type: ignore[arg-type]
    except InputError:
        if advice := _advice(y):
            raise InputError(f"y is a {type(y).__name__}; {advice}") from None
        if not isinstance(y, list | tuple):
            if hasattr(y, "__array__") or isinstance(y, complex):
                raise
            raise InputError(f"y is a {type(y).__name__}; {_ACCEPTED}") from None
        if all(isinstance(each, str | os.PathLike) for each in y):
            raise InputError(
                "y is a list of names; to correct files, pass the traces from alphabc.read"
            ) from None
        if isinstance(y[0], list) and y[0] and isinstance(y[0][0], Trace):
            raise InputError("y is a list of lists of Traces; join them into one list") from None
        if advice := _advice(y[0]):
            raise InputError(f"y holds a {type(y[0]).__name__}; for each, {advice}") from None
        if len({len(each) for each in y if isinstance(each, Sized)}) > 1:
            raise InputError(
                "y's rows must be of equal length; for traces of several lengths, pass a list of alphabc.Trace(x, y)"
            ) from None
        raise
