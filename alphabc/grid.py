"""The even, ascending grid on which methods work, and the way to and from a user's x."""

from dataclasses import dataclass

import numpy as np

from alphabc.errors import InputError
from alphabc.numerics.resampling import sample
from alphabc.types import Bools, Floats, Ints

MIN_POINTS = 16
#: An x that would need a grid this many times longer (a logarithmic one, say) is treated as evenly spaced.
MOST_GROWTH = 8


def bridge(values: Floats, valid: Bools, place: Floats | None = None) -> None:
    """Join the valid points of each row by straight lines across the rest, in place."""
    place = np.arange(values.shape[1], dtype=float) if place is None else place
    for row in np.flatnonzero(~valid.all(axis=1)):
        known = valid[row]
        values[row, ~known] = np.interp(place[~known], place[known], values[row, known]) if known.any() else 0


def _is_regular(share: Floats) -> bool:
    """Whether ascending positions from 0 to 1 are even, or a gentle calibration curve of even ones.

    A CCD's pixels and a flight time's ticks are the true sampling: interpolating would only smooth the noise.
    """
    count = len(share)
    index = np.linspace(0, 1, count)
    if np.abs(share - index).max() * count < 0.25:  # rounding in an export is not unevenness
        return True
    if count < 100:
        return False
    stride = count // 100
    curve = np.polynomial.Polynomial.fit(index[::stride], share[::stride], 5)
    slopes = curve.deriv()(index[::stride])
    return slopes.max() < 5 * slopes.min() and np.abs(share - curve(index)).max() * count < 0.25


@dataclass(frozen=True, eq=False)
class Grid:
    """Maps rows between the order and spacing of `x` and an even grid of `size` points."""

    x: Floats
    size: int
    order: Ints | slice  # sorts x
    distinct: Floats  # x, ascending and without repeats
    place: Floats | None = None  # of each distinct x in grid steps; None where x is even already

    @classmethod
    def of(cls, x: Floats | None, points: int) -> "Grid":
        if points < MIN_POINTS:
            raise InputError(f"a trace needs at least {MIN_POINTS} points; this has {points}")
        if x is None:
            index = np.arange(points, dtype=float)
            return cls(index, points, slice(None), index)
        if x.shape != (points,):
            raise InputError(f"x must be 1-D with the {points} points of y's axis; its shape is {x.shape}")
        if not np.isfinite(x).all():
            raise InputError("x holds NaN or infinity")
        steps = np.diff(x)
        order: Ints | slice = slice(None) if steps.min() >= 0 else slice(None, None, -1)
        if steps.min() < 0 < steps.max():
            order = np.argsort(x, kind="stable")
        ordered = x[order]
        distinct = ordered[np.append(True, ordered[1:] > ordered[:-1])]
        if len(distinct) < 2:
            raise InputError("all values of x are the same")
        share = (distinct - distinct[0]) / (distinct[-1] - distinct[0])
        even = _is_regular(share)
        size = len(share) if even else round(1 / np.quantile(np.diff(share), 0.2)) + 1
        if even or size > MOST_GROWTH * len(share):
            size, share = len(share), np.linspace(0, 1, len(share))
            if size == points:
                return cls(x, points, order, distinct)
        size = max(size, MIN_POINTS)
        return cls(x, size, order, distinct, share * (size - 1))

    @property
    def resamples(self) -> bool:
        return self.place is not None

    def locate(self, x: Floats) -> Floats:
        """Positions in x units, as grid steps."""
        return np.interp(x, self.distinct, np.arange(self.size) if self.place is None else self.place)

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
        source = np.interp(np.arange(self.size), self.place, np.arange(len(self.place)))
        steps = np.diff(self.place)
        # A grid point inside a step far longer than the others was never measured.
        measured = steps[np.minimum(source.astype(int), len(steps) - 1)] < 10 * np.quantile(steps, 0.9)
        measured[np.round(self.place).astype(int)] = True
        near = np.ones((len(y), self.size), bool) if valid is None else valid[:, np.round(source).astype(int)]
        near = near & measured
        if valid is not None:  # a row's few valid points may all lie between those of the grid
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
