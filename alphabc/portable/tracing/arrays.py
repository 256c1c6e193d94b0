"""The stand-in for an array: its shape, its indexing, and writing to it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import DTypeLike

from alphabc.portable.tracing.recording import Value, constant, element_type, record

#: What stands in for each of NumPy's functions and ufuncs. `functions.py` fills it.
FUNCTIONS: dict[Any, Callable[..., Any]] = {}
_ALL = slice(None)
_END = 2**31 - 1  # of a slice, as far as a 32-bit runtime counts


def _method(function: Any) -> Callable[..., Any]:
    return lambda self, *arguments, **options: FUNCTIONS[function](self, *arguments, **options)


class Traced(NDArrayOperatorsMixin):
    """A name for a `Value`, which writing replaces. One with no axes acts as a Python number does."""

    def __init__(self, value: Value) -> None:
        self._value = value

    @property
    def value(self) -> Value:
        return self._value

    def assign(self, new: Any) -> None:
        self._value = spread(new, self.shape, self.dtype).value

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.value.dtype

    @property
    def ndim(self) -> int:
        return len(self.value.shape)

    @property
    def shape(self) -> tuple[Any, ...]:
        value = self.value
        lengths = Traced(record("Shape", [value], np.int64, [len(value.shape)]))
        return tuple(lengths.take(axis) if size is None else size for axis, size in enumerate(value.shape))

    @property
    def T(self) -> "Traced":
        return self.transpose(*reversed(range(self.ndim)))

    def transpose(self, *axes: int) -> "Traced":
        value = self.value
        return Traced(record("Transpose", [value], value.dtype, [value.shape[a] for a in axes], perm=axes))

    def reshape(self, *shape: Any) -> "Traced":
        return Traced(record("Reshape", [self.value, vector(shape)], self.dtype, known(shape), allowzero=1))

    def astype(self, dtype: DTypeLike, copy: bool = True) -> "Traced":
        return Traced(value_of(self, dtype))

    def take(self, index: Any, axis: int = 0) -> "Traced":
        value, index = self.value, value_of(index, np.int64)
        if axis == 1 and self.ndim == 2 and index.shape:  # Gather is quick only with blocks to copy
            return self.T.take(Traced(index)).transpose(len(index.shape), *range(len(index.shape)))
        shape = *value.shape[:axis], *index.shape, *value.shape[axis + 1 :]
        return Traced(record("Gather", [value, index], value.dtype, shape, axis=axis))

    sum, mean, max, min = map(_method, (np.sum, np.mean, np.max, np.min))
    any, all, argmax, cumsum, clip = map(_method, (np.any, np.all, np.argmax, np.cumsum, np.clip))
    __round__ = _method(np.round)

    def __bool__(self) -> bool:
        raise TypeError("traced code cannot branch on a value")

    def __iter__(self) -> Iterator["Traced"]:
        return (self[number] for number in range(self.shape[0]))

    def __getitem__(self, key: Any) -> "Traced":
        key = by_axis(key, self.ndim)
        return _read(self, key) if any(_axes(part) for part in key) else View(self, key)

    def __setitem__(self, key: Any, new: Any) -> None:
        self.assign(_written(self, by_axis(key, self.ndim), new))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return FUNCTIONS[function](*arguments, **options)

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        if method != "__call__":
            return FUNCTIONS[getattr(ufunc, method)](*inputs, **options)
        (out,) = options.pop("out", [None])
        if stacks := [part for part in inputs if isinstance(part, Stack)]:
            layers = (_layers(part, len(stacks[0].layers)) for part in inputs)
            result = Stack([ufunc(*parts, **options) for parts in zip(*layers, strict=True)])
        else:
            result = FUNCTIONS[ufunc](*inputs, **options)
        if out is None:
            return result
        out.assign(result)
        return out


class View(Traced):
    """A part of another array. It sees later changes to that, and writes through to it."""

    def __init__(self, base: Traced, key: tuple[Any, ...]) -> None:
        self.base, self.key = base, key

    @property
    def value(self) -> Value:
        return _read(self.base, self.key).value

    def assign(self, new: Any) -> None:
        self.base[self.key] = new


class Stack(Traced):
    """An array held as its layers along the first axis, so that writing to one copies no other."""

    def __init__(self, layers: list[Traced]) -> None:
        self.layers = layers

    @property
    def value(self) -> Value:
        return joined([layer[None] for layer in self.layers], 0).value

    @property
    def shape(self) -> tuple[Any, ...]:
        return len(self.layers), *self.layers[0].shape

    def assign(self, new: Any) -> None:
        for layer, given in zip(self.layers, _layers(new, len(self.layers)), strict=True):
            layer.assign(given)

    def __getitem__(self, key: Any) -> Traced:
        first, *rest = key if isinstance(key, tuple) else (key,)
        if isinstance(first, int):
            return self.layers[first][tuple(rest)] if rest else self.layers[first]
        return (
            Stack(self.layers[first]) if isinstance(first, slice) and not rest else super().__getitem__(key)
        )

    def __setitem__(self, key: Any, new: Any) -> None:
        self[key].assign(new)


def _axes(operand: Any) -> int:
    return getattr(operand, "ndim", 0)


def _layers(operand: Any, count: int) -> list[Any]:
    return list(operand) if _axes(operand) == 3 else [operand] * count


def value_of(operand: Any, dtype: DTypeLike | None = None) -> Value:
    if not isinstance(operand, Traced):
        return constant(operand, dtype)
    value = operand.value
    if dtype is None or value.dtype == dtype:
        return value
    return record("Cast", [value], dtype, value.shape, to=element_type(dtype))


def traced(operand: Any, dtype: DTypeLike | None = None) -> Traced:
    return Traced(value_of(operand, dtype))


def known(shape: Sequence[Any]) -> tuple[int | None, ...]:
    return tuple(None if isinstance(size, Traced) or size < 0 else int(size) for size in shape)


def vector(numbers: Sequence[Any]) -> Value:
    """Whole numbers, traced or not, as the one tensor in which operators take them."""
    if not any(isinstance(number, Traced) for number in numbers):
        return constant(numbers, np.int64)
    parts = [number.reshape(1) if isinstance(number, Traced) else [number] for number in numbers]
    return joined([traced(part, np.int64) for part in parts], 0).value


def joined(parts: Sequence[Any], axis: int = 0) -> Traced:
    dtype = np.result_type(*(part.dtype for part in parts))
    values = [value_of(part, dtype) for part in parts]
    shape, lengths = list(values[0].shape), [value.shape[axis] for value in values]
    shape[axis] = None if None in lengths else sum(filter(None, lengths))
    return Traced(record("Concat", values, dtype, shape, axis=axis))


def spread(operand: Any, shape: Sequence[Any], dtype: DTypeLike | None = None) -> Traced:
    """As `np.broadcast_to`. A length that is not known yet is taken to be the one wanted."""
    value, wanted = value_of(operand, dtype), known(shape)
    if len(value.shape) == len(wanted) and all(
        size != 1 or goal == 1 for size, goal in zip(value.shape, wanted, strict=True)
    ):
        return Traced(value._replace(shape=wanted))
    return Traced(record("Expand", [value, vector(shape)], value.dtype, wanted))


def _is_all(part: Any) -> bool:
    return isinstance(part, slice) and part.start is part.stop is part.step is None


def by_axis(key: Any, dimensions: int) -> tuple[Any, ...]:
    """An index with a part for each axis, and None for each new one."""
    parts = list(key) if isinstance(key, tuple) else [key]
    rest = [_ALL] * (dimensions - sum(part is not None and part is not ... for part in parts))
    at = next((place for place, part in enumerate(parts) if part is ...), len(parts))
    return *parts[:at], *rest, *parts[at + 1 :]


def _sliced(array: Traced, axis: int, part: slice) -> Traced:
    value, bounds = array.value, (part.start, part.stop, part.step)
    shape, size = list(value.shape), value.shape[axis]
    is_known = size is not None and not any(isinstance(bound, Traced) for bound in bounds)
    shape[axis] = len(range(size or 0)[part]) if is_known else None
    start, stop, step = (
        vector([default if bound is None else bound])
        for bound, default in zip(bounds, (0, _END, 1), strict=True)
    )
    return Traced(record("Slice", [value, start, stop, vector([axis]), step], value.dtype, shape))


def _read(array: Traced, key: tuple[Any, ...]) -> Traced:
    parts, array = [part for part in key if part is not None], traced(array)
    if len(parts) == 2 and all(_axes(part) for part in parts):  # rows and places, in pairs
        return array.reshape(-1).take(parts[0] * array.shape[1] + parts[1])
    for axis, part in reversed(list(enumerate(parts))):
        if isinstance(part, slice):
            array = array if _is_all(part) else _sliced(array, axis, part)
        else:
            is_mask = isinstance(part, Traced) and part.dtype == bool
            array = array.take(np.flatnonzero(part) if is_mask else part, axis)
    remaining = [part for part in key if part is None or isinstance(part, slice) or _axes(part)]
    if not (new := [axis for axis, part in enumerate(remaining) if part is None]):
        return array
    sizes = iter(array.value.shape)
    shape = [1 if part is None else next(sizes) for part in remaining]
    return Traced(record("Unsqueeze", [array.value, vector(new)], array.dtype, shape))


def _written(array: Traced, key: tuple[Any, ...], new: Any) -> Traced:
    """A copy of `array` with a new slice along one axis."""
    ((axis, part),) = [(axis, part) for axis, part in enumerate(key) if not _is_all(part)]
    shape = _read(array, key).shape
    new = spread(new, shape, array.dtype)
    if part.step is not None:
        places = np.arange(array.shape[axis], like=array)[part].reshape(-1, *[1] * (len(key) - axis - 1))
        inputs = [array.value, spread(places, shape).value, new.value]
        return Traced(record("ScatterElements", inputs, array.dtype, array.value.shape, axis=axis))
    before = [] if part.start is None else [_sliced(array, axis, slice(part.start))]
    after = [] if part.stop is None else [_sliced(array, axis, slice(part.stop, None))]
    return joined([*before, new, *after], axis)
