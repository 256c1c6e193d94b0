"""A measured blank: what a caller gives for one, and its curve on the traces' x."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core import prepare
from alphabc.core.grid import COARSE_STEP, HOLE, MIN_POINTS, Grid, bridge
from alphabc.errors import InputError, ReadError
from alphabc.io.document import Document, ReadOptions
from alphabc.io.words import is_in_thousandths, quantity_of
from alphabc.types import Bools, Floats, Trace

BlankLike: TypeAlias = ArrayLike | tuple[ArrayLike, ArrayLike] | Trace | Sequence[Trace]
#: The traces may reach this many steps past the blank's ends, as two runs seldom end on the same x.
SLACK = 2
#: Fewer missing points in a row than this are bridged without a word.
SHORTEST_GAP = 3

Ranges: TypeAlias = tuple[tuple[float, float], ...]


def quantity_in(y_label: str) -> str:
    """ "transmittance", "absorbance" or "milliabsorbance", if the label says so; else ""."""
    quantity = quantity_of(y_label) if y_label else ""
    if quantity == "absorbance" and is_in_thousandths(y_label):
        return "milliabsorbance"
    return quantity if quantity in ("absorbance", "transmittance") else ""


def inside(x: Floats, ranges: Ranges) -> Bools:
    """Which of `x` lie strictly inside one of some ascending ranges that do not overlap."""
    starts, ends = np.reshape(ranges, (-1, 2)).T
    return np.searchsorted(starts, x, "left") > np.searchsorted(ends, x, "right")


@dataclass(frozen=True, eq=False)
class Blank:
    x: Floats | None  # ascending; None where the blank is on the traces' own x
    y: Floats  # finite, but for a blank without x, whose ends may be NaN
    name: str = ""
    quantity: str = ""  # as `quantity_in` gives it
    gaps: Ranges = ()  # between which `y` is only bridged: in x, or in points' numbers for a blank without x

    @classmethod
    def of(cls, given: Any) -> "Blank":
        """From values, a tuple (x, values), a `Trace` or a list of them. Several blanks are averaged."""
        if isinstance(given, Blank):
            return given
        if isinstance(given, Trace):
            given = [given]
        if isinstance(given, list | tuple) and given and all(isinstance(each, Trace) for each in given):
            if len(quantities := {each.y_label for each in given}) > 1:
                raise InputError(
                    f"the blank's traces hold different quantities ({', '.join(sorted(quantities))})"
                )
            blank = _mean([_sorted(each.x, each.y) for each in given])
            return replace(blank, quantity=quantity_in(given[0].y_label))
        if isinstance(given, tuple) and len(given) == 2:
            return _sorted(*given)
        if isinstance(given, str | os.PathLike):
            raise InputError("a blank cannot be a file's name here; pass alphabc.read(name)")
        rows = _as_rows(given)
        if len(rows) == 2 and ((steps := np.diff(rows[0])) > 0).all() | (steps < 0).all():
            raise InputError("the first of the two blanks looks like an x; pass the tuple (x, y)")
        y, known = _mean_of_rows(rows)
        return cls(None, y, gaps=_gaps(np.arange(len(y), dtype=float), known))

    @classmethod
    def read(cls, path: str | os.PathLike[str], options: ReadOptions) -> "tuple[Blank, tuple[str, ...]]":
        from alphabc.io.reading import read_document

        return cls.read_with(partial(read_document, Path(path)), Path(path).name, options)

    @classmethod
    def read_with(
        cls, read: Callable[[ReadOptions], Document], name: str, options: ReadOptions
    ) -> "tuple[Blank, tuple[str, ...]]":
        """A file's blank, and the reader's cautions. It is read like the traces, unless it has only one trace."""
        try:
            document = read(replace(options, x_range=None))
        except ReadError:
            document = read(
                ReadOptions(ppm=options.ppm, most_traces=options.most_traces, most_values=options.most_values)
            )
            if len(document.traces) > 1:
                raise
        try:
            return replace(cls.of(document.traces), name=name), document.cautions
        except InputError as problem:
            raise InputError(f"{name}: {problem}") from None

    def is_in(self, path: Path, options: ReadOptions) -> bool:
        """Whether it was read from this file. A namesake in another folder may be a sample, so the values decide."""
        if path.name != self.name or not path.is_file():
            return False
        try:
            other, _ = self.read(path, options)
        except (InputError, ReadError, OSError):
            return False
        return other.y.shape == self.y.shape and np.allclose(other.y, self.y, rtol=1e-12, atol=0)

    def plain(self) -> dict[str, Any]:
        """As it is stored."""
        optional = {"quantity": self.quantity, "gaps": self.gaps}
        return {"name": self.name, "x": self.x, "y": self.y} | {
            key: value for key, value in optional.items() if value
        }

    @classmethod
    def from_plain(cls, stored: Mapping[str, Any]) -> "Blank":
        x, y = stored.get("x"), stored.get("y", ())
        blank = cls.of(np.array(y) if x is None else (x, y))
        gaps = tuple(sorted((start, end) for start, end in stored.get("gaps") or blank.gaps))
        return replace(blank, name=stored.get("name", ""), quantity=stored.get("quantity") or "", gaps=gaps)

    def placed(self, grid: Grid) -> "Blank":
        """With an x, if it covers `grid`, and with only the gaps in which the traces have points."""
        if self.x is None and len(self.y) != len(grid.x):
            raise InputError(
                f"the blank has {len(self.y):,} points and the traces {len(grid.x):,}; pass it as (x, y)"
            )
        blank = self
        if self.x is None:
            was_bridged = inside(np.arange(len(self.y), dtype=float), self.gaps)
            blank = _sorted(grid.x, np.where(was_bridged, np.nan, self.y))
        x, wanted = np.asarray(blank.x), grid.distinct
        steps = np.diff(x)
        usual = max(np.quantile(steps, COARSE_STEP), np.median(np.diff(wanted)))
        label = f"the blank {self.name}".strip()
        if wanted[0] < x[0] - SLACK * usual or wanted[-1] > x[-1] + SLACK * usual:
            has_x = not np.array_equal(wanted, np.arange(len(wanted)))
            raise InputError(
                f"{label} covers x from {x[0]:g} to {x[-1]:g}, but the traces run from {wanted[0]:g} to "
                f"{wanted[-1]:g}; {'crop them to its range' if has_x else 'give them their x'}"
            )
        for hole in np.flatnonzero(steps > HOLE * usual):
            if ((wanted > x[hole] + SLACK * usual) & (wanted < x[hole + 1] - SLACK * usual)).any():
                raise InputError(
                    f"{label} has no points between {x[hole]:g} and {x[hole + 1]:g}, where the traces do"
                )
        holes = [
            (float(x[at]), float(x[at + 1])) for at in np.flatnonzero(steps > (SHORTEST_GAP + 0.5) * usual)
        ]
        gaps = sorted({*blank.gaps, *holes})
        gaps = [gap for gap in gaps if inside(wanted, (gap,)).any()]
        return replace(self, x=x, y=blank.y, gaps=tuple(gaps))


def _as_rows(values: Any) -> Floats:
    rows = np.atleast_2d(prepare.numbers(values, "blank")).astype(float)
    if rows.ndim != 2 or not len(rows) or rows.shape[1] < MIN_POINTS:
        raise InputError(f"a blank must be one trace of at least {MIN_POINTS} points, or rows of them")
    return rows


def _gaps(x: Floats, known: Bools) -> Ranges:
    places = np.flatnonzero(known)
    return tuple(
        (float(x[places[at]]), float(x[places[at + 1]]))
        for at in np.flatnonzero(np.diff(places) > SHORTEST_GAP)
    )


def _mean_of_rows(rows: Floats) -> tuple[Floats, Bools]:
    """The mean, with NaN where a row has ended, and where any row has a value.

    Across its gap a row follows the others, as the mean would jump without it, and lose a band with a straight line.
    """
    known = np.isfinite(rows)
    rows, known = rows[known.any(axis=1)], known[known.any(axis=1)]
    if not len(rows):
        raise InputError("the blank holds no numbers")
    bridge(rows, known)
    for row in np.flatnonzero(~known.all(axis=1)):
        guide = rows[known[:, ~known[row]].sum(axis=1).argmax()]  # the row that covers most of its gaps
        offset = (rows[row] - guide)[None]
        bridge(offset, known[row][None])
        rows[row] = np.where(known[row], rows[row], guide + offset[0])
    has_begun, has_not_ended = (
        np.logical_or.accumulate(known, axis=1),
        np.logical_or.accumulate(known[:, ::-1], axis=1),
    )
    is_covered = (has_begun & has_not_ended[:, ::-1]).all(axis=0)
    return np.where(is_covered, rows.mean(axis=0), np.nan), known.sum(axis=0) > 0


def _sorted(x: Any, y: Any) -> Blank:
    rows, x = _as_rows(y), prepare.numbers(x, "the blank's x").astype(float)
    if x.shape != rows.shape[1:] or not np.isfinite(x).all():
        raise InputError(
            f"the blank's x must be {rows.shape[1]:,} finite numbers, one for each of its points"
        )
    order = np.argsort(x, kind="stable")
    y, known = _mean_of_rows(rows[:, order])
    distinct, which, counts = np.unique(x[order][np.isfinite(y)], return_inverse=True, return_counts=True)
    if len(distinct) < MIN_POINTS:
        raise InputError(f"a blank needs at least {MIN_POINTS} points; this has {len(distinct)}")
    return Blank(distinct, np.bincount(which, y[np.isfinite(y)]) / counts, gaps=_gaps(x[order], known))


def _mean(blanks: list[Blank]) -> Blank:
    """On the first one's x, as far as all of them reach."""
    if len(blanks) == 1:
        return blanks[0]
    axes = [np.asarray(blank.x) for blank in blanks]
    x = axes[0][(axes[0] >= max(x[0] for x in axes)) & (axes[0] <= min(x[-1] for x in axes))]
    if len(x) < MIN_POINTS:
        raise InputError("the blank's traces share no range of x, and cannot be averaged")
    rows = [
        np.where(inside(x, blank.gaps), np.nan, np.interp(x, own, blank.y))
        for own, blank in zip(axes, blanks, strict=True)
    ]
    return _sorted(x, rows)
