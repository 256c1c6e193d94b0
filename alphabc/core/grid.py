"""The even, ascending grid on which methods work, and the way to and from a user's x."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from alphabc.core.numerics.resampling import BLOCK, sample
from alphabc.errors import InputError
from alphabc.types import Bools, Floats, Ints

MIN_POINTS = 16
#: An x that would need a grid this many times longer (a logarithmic one, say) is treated as evenly spaced.
MOST_GROWTH = 8
#: An x this many steps off an even one, or off a calibration curve, is only rounded, as exports are.
ROUNDING = 0.25
#: A calibration curve is a polynomial of this degree, fitted to about this many points, whose steps differ by
#: less than this factor.
CURVE_DEGREE, CURVE_POINTS, CURVE_STRETCH = 5, 100, 5
#: An uneven x is resampled at this quantile of its steps: its finer parts are kept, and a few tiny steps ignored.
FINE_STEP = 0.2
#: A step is a hole in the measurement if it is this many times longer than this quantile of the steps.
HOLE, COARSE_STEP = 10, 0.9
#: An x comes back if it runs this share of its range each way. Steps of over `JUMP` of it are not part of a run,
#: and an x with more than `MOST_JUMPS` of them is merely out of order.
SWEEP, JUMP, MOST_JUMPS = 0.25, 0.2, 0.05
#: Grids of up to this many points are remembered, since callers pass the same x again and again.
REMEMBERED_POINTS = 2**16


def bridge(values: Floats, valid: Bools, place: Floats | None = None) -> None:
    """Join the valid points of each row by straight lines across the rest, in place."""
    place = np.arange(values.shape[1], dtype=float) if place is None else place
    for row in np.flatnonzero(~valid.all(axis=1)):
        known = valid[row]
        values[row, ~known] = np.interp(place[~known], place[known], values[row, known]) if known.any() else 0


def _is_even(x: Floats) -> bool:
    step = (x[-1] - x[0]) / (len(x) - 1)
    for start in range(0, len(x), BLOCK):
        part = x[start : start + BLOCK]
        off = (part - x[0]) / step - np.arange(start, start + len(part))
        if np.abs(off).max() * len(x) / (len(x) - 1) >= ROUNDING:
            return False
    return True


def _is_calibration(share: Floats) -> bool:
    """Whether ascending positions from 0 to 1 are a gentle curve of even ones.

    A CCD's pixels and a flight time's ticks are the true sampling: interpolating would only smooth the noise.
    """
    count = len(share)
    if count < CURVE_POINTS:
        return False
    index, stride = np.linspace(0, 1, count), count // CURVE_POINTS
    curve = np.polynomial.Polynomial.fit(index[::stride], share[::stride], CURVE_DEGREE)
    slopes = curve.deriv()(index[::stride])
    return (
        slopes.max() < CURVE_STRETCH * slopes.min() and np.abs(share - curve(index)).max() * count < ROUNDING
    )


def _sorting(x: Floats) -> tuple[Ints | slice, Floats]:
    """What sorts `x`, and its distinct values in ascending order."""
    rises, falls = x[1:] > x[:-1], x[1:] < x[:-1]
    if rises.all():
        return slice(None), x
    if falls.all():
        return slice(None, None, -1), x[::-1]
    order: Ints | slice = slice(None, None, -1) if falls.any() else slice(None)
    if rises.any() and falls.any():
        order = np.argsort(x, kind="stable")
    ordered = x[order]
    return order, ordered[np.append(True, ordered[1:] > ordered[:-1])]


@dataclass(frozen=True, eq=False)
class Grid:
    """Maps rows between the order and spacing of `x` and an even grid of `size` points."""

    x: Floats
    size: int
    order: Ints | slice  # sorts x
    distinct: Floats  # x, ascending and without repeats
    place: Floats | None = None  # of each distinct x in grid steps; None where x is even already

    @classmethod
    def of(cls, x: Floats | None, points: int, resample: bool = True) -> "Grid":
        """Without `resample`, any x is taken for even: it is only sorted, and its repeats averaged."""
        if points < MIN_POINTS:
            raise InputError(f"a trace needs at least {MIN_POINTS} points; this has {points}")
        if x is not None and x.shape != (points,):
            raise InputError(f"x must be 1-D with the {points} points of y's axis; its shape is {x.shape}")
        if points > REMEMBERED_POINTS:
            return _lay_out(x, points, resample)
        return _remembered(None if x is None else x.astype(float, copy=False).tobytes(), points, resample)

    @property
    def resamples(self) -> bool:
        return self.place is not None

    @cached_property
    def comes_back(self) -> bool:
        """Whether x is swept one way and then the other, as in a cyclic voltammogram."""
        if isinstance(self.order, slice):
            return False
        steps = np.diff(self.x) / (self.distinct[-1] - self.distinct[0])
        jumps = np.abs(steps) > JUMP
        path = np.cumsum(np.append(0, np.where(jumps, 0, steps)))
        rise, fall = (path - np.minimum.accumulate(path)).max(), (np.maximum.accumulate(path) - path).max()
        return bool(jumps.mean() <= MOST_JUMPS and min(rise, fall) > SWEEP)

    def locate(self, x: Floats) -> Floats:
        """Positions in x units, as grid steps."""
        return np.interp(x, self.distinct, np.arange(self.size) if self.place is None else self.place)

    def position(self, places: Floats) -> Floats:
        """The way back from `locate`. It goes on in a straight line past the ends."""
        step = (self.distinct[-1] - self.distinct[0]) / (self.size - 1)
        beyond = places - places.clip(0, self.size - 1)
        return np.interp(places, self.locate(self.distinct), self.distinct) + step * beyond

    def between(self, rows: Floats, x: Floats) -> Floats:
        """Rows at the user's x, interpolated to other positions."""
        return sample(rows[:, self.order], np.interp(x, self.x[self.order], np.arange(len(self.x))))

    @cached_property
    def _sampling(self) -> tuple[Floats, Bools]:
        """Each grid point as a fractional index into `distinct`, and whether it lies outside the holes."""
        place = self.locate(self.distinct)
        source, steps = np.interp(np.arange(self.size), place, np.arange(len(place))), np.diff(place)
        step_at = steps[np.minimum(source.astype(int), len(steps) - 1)]
        measured = step_at < HOLE * np.quantile(steps, COARSE_STEP)
        measured[np.round(place).astype(int)] = True
        return source, measured

    def enter(self, y: Floats, valid: Bools | None) -> tuple[Floats, Bools | None]:
        """Rows on the grid, with their invalid points bridged. Never changes `y`."""
        y, valid = y[:, self.order], None if valid is None else valid[:, self.order]
        if len(self.distinct) < len(self.x):  # average the readings at each x
            starts = np.searchsorted(self.x[self.order], self.distinct)
            valid = np.ones(y.shape, bool) if valid is None else valid
            counts = np.add.reduceat(valid.astype(float), starts, axis=1)
            y = np.add.reduceat(np.where(valid, y, 0), starts, axis=1) / np.maximum(counts, 1)
            valid = counts > 0
        if valid is not None:
            y = y.copy()
            bridge(y, valid, self.place)
        if self.place is None:
            return y, valid
        source, measured = self._sampling
        near = np.tile(measured, (len(y), 1))
        if valid is not None:
            near &= valid[:, np.round(source).astype(int)]
            # A row's few valid points may all lie between those of the grid.
            near[~near.any(axis=1) & valid.any(axis=1)] = True
        return sample(y, source), None if near.all() else near

    def leave(self, rows: Floats) -> Floats:
        """Rows on the grid, back at the user's x. It may be `rows` itself, and can be written to."""
        if self.place is not None:
            rows = sample(rows, self.locate(self.x))
        elif isinstance(self.order, slice):
            rows = rows[:, self.order]
        else:
            restored = np.empty(rows.shape)
            restored[:, self.order] = rows
            return restored
        return np.ascontiguousarray(rows, float) if rows.flags.writeable else np.array(rows, float)


def _lay_out(x: Floats | None, points: int, resample: bool) -> Grid:
    if x is None:
        index = np.arange(points, dtype=float)
        return Grid(index, points, slice(None), index)
    x = x.astype(float, copy=False)
    if not np.isfinite(x).all():
        raise InputError("x holds NaN or infinity")
    order, distinct = _sorting(x)
    if len(distinct) < 2:
        raise InputError("all values of x are the same")
    if resample and not _is_even(distinct):
        share = (distinct - distinct[0]) / (distinct[-1] - distinct[0])
        if not _is_calibration(share):
            size = round(1 / np.quantile(np.diff(share), FINE_STEP)) + 1
            if size <= MOST_GROWTH * len(share):
                size = max(size, MIN_POINTS)
                return Grid(x, size, order, distinct, share * (size - 1))
    if len(distinct) == points:
        return Grid(x, points, order, distinct)
    size = max(len(distinct), MIN_POINTS)
    return Grid(x, size, order, distinct, np.linspace(0, 1, len(distinct)) * (size - 1))


@lru_cache(maxsize=8)
def _remembered(x: bytes | None, points: int, resample: bool) -> Grid:
    return _lay_out(None if x is None else np.frombuffer(x), points, resample)
