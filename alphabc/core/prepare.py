"""The one input boundary: from whatever a caller passes to clean rows, and back again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphabc.core.grid import Grid, bridge
from alphabc.errors import InputError
from alphabc.types import Anchors, Bools, Floats, Ints, Rows


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    """A real array, copied only where it must be. Masked entries and None become NaN."""
    try:
        if isinstance(values, np.ma.MaskedArray) and values.dtype.kind != "c":
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers, with rows of equal length") from None
    if array.dtype.kind == "c":
        raise InputError(f"{name} is complex; pass its real part or its magnitude")
    if array.dtype.kind not in "fiub":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    return array


def trace(values: ArrayLike, name: str = "y") -> Floats:
    array = numbers(values, name)
    if array.ndim != 1:
        raise InputError(f"{name} must be one trace; its shape is {array.shape}")
    return array.astype(float)


def grid_for(x: ArrayLike | None, points: int, resample: bool = True) -> Grid:
    return Grid.of(None if x is None else numbers(x, "x"), points, resample)


def checked_axis(axis: int, dimensions: int) -> int:
    if dimensions == 0:
        raise InputError("y must be an array, not a single number")
    if not isinstance(axis, int | np.integer) or not -dimensions <= axis < dimensions:
        raise InputError(f"axis {axis!r} is not one of y's {dimensions} dimensions")
    return int(axis) % dimensions


def as_rows(array: NDArray[Any], axis: int) -> NDArray[Any]:
    last = array if axis in (-1, array.ndim - 1) else np.moveaxis(array, axis, -1)  # moveaxis is slow
    return last.reshape(-1, array.shape[axis])


def from_rows(rows: NDArray[Any], shape: tuple[int, ...], axis: int) -> NDArray[Any]:
    return np.moveaxis(rows.reshape(*shape[:axis], *shape[axis + 1 :], shape[axis]), -1, axis)


def _flag_rows(flags: Bools, name: str, shape: tuple[int, ...], axis: int) -> Bools:
    """Boolean marks as (1 or rows, points)."""
    if flags.shape == (shape[axis],):
        return flags[None]
    try:
        return as_rows(np.broadcast_to(flags, shape), axis)
    except ValueError:
        raise InputError(f"{name} has shape {flags.shape}, which does not fit y's {shape}") from None


def mask_rows(mask: ArrayLike | None, grid: Grid, shape: tuple[int, ...], axis: int) -> Bools | None:
    """The points to leave out, (1 or rows, points), from booleans or (start, end) pairs."""
    if mask is None or not (given := numbers(mask, "mask")).size:
        return None
    if given.dtype.kind == "b":
        return _flag_rows(given, "mask", shape, axis)
    if given.ndim != 2 or given.shape[1] != 2 or np.isnan(given).any():
        raise InputError("mask must be a boolean array, or a list of (start, end) pairs in x units")
    ordered, inside = np.ascontiguousarray(grid.x[grid.order]), np.zeros(len(grid.x), bool)
    for start, end in np.sort(given.astype(float), axis=1):
        if end < grid.distinct[0] or start > grid.distinct[-1]:
            raise InputError(f"mask {start:g} to {end:g} is outside x ({_extent(grid)})")
        inside[ordered.searchsorted(start, "left") : ordered.searchsorted(end, "right")] = True
    flags = np.empty_like(inside)
    flags[grid.order] = inside
    return flags[None]


def _nearest_points(grid: Grid, x: Floats) -> Ints:
    """For each of `x`, the first of the trace's points that are nearest to it."""
    distinct, first = np.unique(grid.x, return_index=True)
    above = distinct.searchsorted(x).clip(1, len(distinct) - 1)
    pairs = np.sort([first[above - 1], first[above]], axis=0)
    distances = np.abs(grid.x[pairs] - x)
    return np.where(distances[0] <= distances[1], pairs[0], pairs[1])


def _extent(grid: Grid) -> str:
    return f"{grid.distinct[0]:g} to {grid.distinct[-1]:g}"


@dataclass(frozen=True, eq=False)
class AnchorSpec:
    """Anchors as the caller gave them, each at a point of the trace or at a height of its own."""

    x: Floats  # (anchors,) ascending
    points: Ints | None = None  # (anchors,) where the trace gives the heights
    heights: Floats | None = None
    chosen: Bools | None = None  # (rows, anchors) where rows differ

    @classmethod
    def of(
        cls, anchors: ArrayLike | None, grid: Grid, shape: tuple[int, ...], axis: int
    ) -> "AnchorSpec | None":
        if anchors is None or not (given := np.atleast_1d(numbers(anchors, "anchors"))).size:
            return None
        if given.dtype.kind == "b":
            flags = _flag_rows(given, "anchors", shape, axis)
            return cls._at_points(np.flatnonzero(flags.any(axis=0)), grid, flags if len(flags) > 1 else None)
        if given.shape[1:] not in ((), (2,)) or not np.isfinite(given).all():
            raise InputError("anchors must be finite positions in x units, (x, y) pairs, or a boolean array")
        x = given if given.ndim == 1 else given[:, 0]
        slack = 0.5 * (grid.distinct[-1] - grid.distinct[0]) / (len(grid.distinct) - 1)
        outside = (x < grid.distinct[0] - slack) | (x > grid.distinct[-1] + slack)
        if outside.any():
            raise InputError(f"anchor {x[outside][0]:g} is outside x ({_extent(grid)})")
        if given.ndim == 1:
            return cls._at_points(_nearest_points(grid, x), grid, None)
        pairs = np.unique(np.column_stack([x.clip(grid.distinct[0], grid.distinct[-1]), given[:, 1]]), axis=0)
        if (repeated := np.diff(pairs[:, 0]) == 0).any():
            raise InputError(f"two anchors at x = {pairs[1:][repeated][0, 0]:g} have different heights")
        return cls(pairs[:, 0], heights=pairs[:, 1])

    @classmethod
    def _at_points(cls, points: Ints, grid: Grid, flags: Bools | None) -> "AnchorSpec | None":
        x, first = np.unique(grid.x[points], return_index=True)
        if not len(x):
            return None
        return cls(x, points[first], chosen=None if flags is None else flags[:, points[first]])

    def values(self, y: Floats, rows: slice) -> Floats:
        if self.heights is not None:
            return np.broadcast_to(self.heights, (len(y), len(self.x)))
        values = y[:, self.points]
        usable = np.isfinite(values)
        if self.chosen is not None:
            usable &= self.chosen[rows]
        return np.where(usable, values, np.nan)


def despiked(y: Floats, grid: Grid) -> tuple[Floats, Ints]:
    """Float rows without their cosmic rays, and how many each had. Never changes `y`."""
    from alphabc.core.numerics.spikes import remove_spikes

    # On the readings themselves: resampling would smear a ray into a band.
    ordered = np.array(y[:, grid.order])
    finite = np.isfinite(ordered)
    bridge(ordered, finite)
    cleaned, counts = remove_spikes(ordered, finite)
    restored = np.empty(y.shape)
    restored[:, grid.order] = np.where(finite, cleaned, y[:, grid.order])
    return restored, counts


def to_rows(y: Floats, grid: Grid, mask: Bools | None, anchors: AnchorSpec | None, rows: slice) -> Rows:
    """The float rows `y`, which are `rows` of the whole array, as a method takes them."""
    valid = np.isfinite(y)
    if mask is not None:
        measured = valid.any(axis=1)
        valid &= ~(mask if len(mask) == 1 else mask[rows])
        if (measured & ~valid.any(axis=1)).any():
            raise InputError("the mask leaves no point of the trace to fit")
    entered, kept = grid.enter(y, None if valid.all() else valid)
    if anchors is None:
        return Rows(entered, kept)
    return Rows(entered, kept, Anchors(grid.locate(anchors.x), anchors.values(y, rows)))
