"""NumPy's functions, as ONNX operators."""

from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import DTypeLike

from alphabc.neural.standard.asinh import by_logarithm
from alphabc.portable.tracing.arrays import (
    FUNCTIONS,
    Stack,
    Traced,
    by_axis,
    joined,
    known,
    spread,
    traced,
    value_of,
    vector,
)
from alphabc.portable.tracing.flow import either
from alphabc.portable.tracing.recording import Value, record, record_several

_OPERATORS = {
    np.add: "Add", np.subtract: "Sub", np.multiply: "Mul", np.divide: "Div", np.remainder: "Mod",
    np.negative: "Neg", np.absolute: "Abs", np.sign: "Sign", np.minimum: "Min", np.maximum: "Max",
    np.sqrt: "Sqrt", np.exp: "Exp", np.log: "Log", np.tanh: "Tanh", np.power: "Pow", np.rint: "Round",
    np.less: "Less", np.less_equal: "LessOrEqual", np.equal: "Equal",
    np.greater: "Greater", np.greater_equal: "GreaterOrEqual",
    np.bitwise_and: "And", np.logical_and: "And", np.bitwise_or: "Or", np.invert: "Not",
}  # fmt: skip


def _kind(operand: Any) -> Any:
    """The dtype; or int or float for a lone number, which takes the precision of the array beside it."""
    if isinstance(operand, Traced) and not operand.ndim and operand.dtype != bool:
        return int if operand.dtype.kind == "i" else float
    return type(operand) if type(operand) in (int, float) else value_of(operand).dtype


def _broadcast(values: list[Value]) -> list[int | None]:
    shape = []
    for sizes in zip_longest(*(value.shape[::-1] for value in values), fillvalue=1):
        longer = [size for size in sizes if size not in (1, None)]
        shape.append(longer[0] if longer else None if None in sizes else 1)
    return shape[::-1]


def _elementwise(ufunc: np.ufunc, operator: str, *operands: Any) -> Traced:
    kinds = [_kind(operand) for operand in operands]
    if all(isinstance(kind, type) for kind in kinds):
        kinds = [np.dtype(kind) for kind in kinds]
    *dtypes, result = ufunc.resolve_dtypes((*kinds, None))
    values = [value_of(operand, dtype) for operand, dtype in zip(operands, dtypes, strict=True)]
    return Traced(record(operator, values, result, _broadcast(values)))


def _where(condition: Any, one: Any, other: Any) -> Traced:
    dtype = np.add.resolve_dtypes((_kind(one), _kind(other), None))[-1]
    values = [value_of(condition), value_of(one, dtype), value_of(other, dtype)]
    return Traced(record("Where", values, dtype, _broadcast(values)))


def _matmul(left: Any, right: Any) -> Traced:
    # Up to 1.25, ONNX Runtime fuses a Transpose into the MatMul after it, but has no such kernel for float64.
    # A Reshape between them costs nothing, and keeps them apart.
    one, other = (
        value_of(part.reshape(*part.shape) if isinstance(part, Traced) and part.dtype == float else part)
        for part in (left, right)
    )
    return Traced(record("MatMul", [one, other], one.dtype, (*one.shape[:-1], other.shape[-1])))


def _reduced(operator: str, array: Traced, axis: int | None = None, keepdims: bool = False) -> Traced:
    if axis is None:
        array, axis = array.reshape(-1), 0
    value = value_of(array, np.int32 if array.dtype == bool else None)
    shape, axis = list(value.shape), axis % array.ndim
    shape[axis : axis + 1] = [1] * keepdims
    if operator == "ArgMax":
        return Traced(record(operator, [value], np.int64, shape, axis=axis, keepdims=0))
    if operator == "ReduceSum":  # the only one that takes its axes as an input
        return Traced(record(operator, [value, vector([axis])], value.dtype, shape, keepdims=int(keepdims)))
    return Traced(record(operator, [value], value.dtype, shape, axes=[axis], keepdims=int(keepdims)))


def _cumsum(array: Traced, axis: int, out: Traced | None = None) -> Traced:
    sums = Traced(record("CumSum", [array.value, value_of(axis)], array.dtype, array.value.shape))
    if out is not None:
        out.assign(sums)
    return sums


def _clip(array: Any, min: Any = None, max: Any = None) -> Traced:
    if isinstance(array, Stack):
        return Stack([_clip(layer, min, max) for layer in array.layers])
    if array.dtype == np.float32 and min is not None and max is not None:  # in one pass
        inputs = [value_of(operand, array.dtype) for operand in (array, min, max)]
        return Traced(record("Clip", inputs, array.dtype, array.value.shape))
    array = array if min is None else np.maximum(array, min)
    return array if max is None else np.minimum(array, max)


def _arange(stop: Any, dtype: DTypeLike = int) -> Traced:
    bounds = [value_of(bound, np.int64) for bound in (0, stop, 1)]
    return Traced(record("Range", bounds, np.int64, known([stop]))).astype(dtype)


def _zeros_like(array: Traced, dtype: DTypeLike | None = None, order: str = "C", shape: Any = None) -> Traced:
    dtype, shape = dtype or array.dtype, shape or array.shape
    if len(shape) == 3:  # a network's channels
        return Stack([spread(0, shape[1:], dtype) for _ in range(shape[0])])
    return spread(0, shape, dtype)


def _flatnonzero(flags: Traced) -> Traced:
    return Traced(record("NonZero", [flags.reshape(-1).value], np.int64, [1, None])).reshape(-1)


def _take_along_axis(array: Traced, index: Traced, axis: int) -> Traced:
    def picked(values: Traced) -> Traced:
        inputs = [values.value, value_of(index, np.int64)]
        return Traced(record("GatherElements", inputs, array.dtype, index.value.shape, axis=axis))

    if not isinstance(array, _Sorted):
        return picked(array)
    highest = index.max()
    return either(
        index.min() == highest,
        lambda: [spread(array[:, highest, None], index.shape)],
        lambda: [picked(array.extremes(highest + 1, in_order=True))],
    )[0]


class _Sorted(Traced):
    """Sorted along the last axis, but only as far as it is read: ONNX Runtime sorts slowly."""

    def extremes(self, count: Any, largest: bool = False, in_order: bool = False) -> Traced:
        value = self.value
        name, _ = record_several(
            "TopK", [value.name, vector([count]).name], 2, largest=int(largest), sorted=int(in_order)
        )
        return Traced(Value(name, value.dtype, (*value.shape[:-1], None)))

    def __getitem__(self, key: Any) -> Traced:
        *_, rank = (part for part in by_axis(key, self.ndim) if part is not None)
        above, keepdims = self.shape[-1] - rank, key[-1] is None
        return either(
            traced(8 * above < rank),
            lambda: [self.extremes(above, largest=True).min(axis=-1, keepdims=keepdims)],
            lambda: [self.extremes(rank + 1).max(axis=-1, keepdims=keepdims)],
        )[0]


def _median(array: Traced) -> Traced:
    ordered, count = _Sorted(array.value), array.shape[-1]
    return 0.5 * (ordered[..., (count - 1) // 2] + ordered[..., count // 2])


class _Windows:
    """Sliding windows along rows, of which some are picked by row and start."""

    def __init__(self, rows: Traced, size: int, axis: int) -> None:
        self.rows, self.size = rows, size

    def __getitem__(self, key: tuple[Traced, Traced]) -> Traced:
        return self.rows[key[0][:, None], key[1][:, None] + np.arange(self.size)]


def _along_last_axis(function: Any) -> Any:
    def checked(array: Traced, axis: int = -1) -> Any:
        if axis % array.ndim != array.ndim - 1:
            raise NotImplementedError("this is traced along the last axis only")
        return function(array)

    return checked


def _floor_divide(one: Any, other: Any) -> Traced:
    """Of whole numbers. Div alone would round towards zero."""
    return _elementwise(np.floor_divide, "Div", one - one % other, other)


def _einsum(subscripts: str, values: Traced, weights: Any) -> Traced:
    if subscripts != "...i,i":
        raise NotImplementedError(f"einsum {subscripts!r} is not traced")
    return _matmul(values, weights[:, None])[..., 0]


FUNCTIONS.update({ufunc: partial(_elementwise, ufunc, operator) for ufunc, operator in _OPERATORS.items()})
FUNCTIONS.update(
    {
        np.not_equal: lambda one, other: ~np.equal(one, other),
        np.isfinite: lambda array: abs(array) < np.inf,
        np.floor_divide: _floor_divide,
        np.divmod: lambda one, other: (one // other, one % other),
        np.round: lambda number: np.rint(number).astype(int),  # as the built-in
        np.log2: lambda array: np.log(array) / float(np.log(2)),
        np.arcsinh: by_logarithm,
        np.copysign: lambda size, array: size * (array * 1e30).clip(-1, 1),  # for asinh; Sign is slow
        np.clip: _clip,
        np.where: _where,
        np.copyto: lambda target, source, where: target.assign(_where(where, source, target)),
        np.matmul: _matmul,
        np.einsum: _einsum,
        np.add.reduce: lambda array, axis=0, keepdims=False: _reduced("ReduceSum", array, axis, keepdims),
        np.sum: partial(_reduced, "ReduceSum"),
        np.mean: partial(_reduced, "ReduceMean"),
        np.max: partial(_reduced, "ReduceMax"),
        np.min: partial(_reduced, "ReduceMin"),
        np.argmax: partial(_reduced, "ArgMax"),
        np.any: lambda flags, axis=None: flags.sum(axis) > 0,
        np.all: lambda flags, axis=None: (~flags).sum(axis) == 0,
        np.cumsum: _cumsum,
        np.diff: _along_last_axis(lambda array: array[..., 1:] - array[..., :-1]),
        np.sort: _along_last_axis(lambda array: _Sorted(array.value)),
        np.median: _along_last_axis(_median),
        np.take_along_axis: _take_along_axis,
        np.flatnonzero: _flatnonzero,
        sliding_window_view: _Windows,
        np.concatenate: joined,
        np.arange: _arange,
        np.linspace: lambda start, stop, count: (
            start + _arange(count, float) * ((stop - start) / (count - 1))
        ),
        np.zeros_like: _zeros_like,
        np.ones_like: lambda array: spread(1, array.shape, array.dtype),
        np.empty_like: _zeros_like,
    }
)
