"""`correct`: choose the method and run it in chunks."""

import inspect
import operator
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphabc.core import prepare
from alphabc.core.anchors import join_anchors, meet_anchors
from alphabc.core.diagnostics import Diagnostic, found_in, in_order, merged
from alphabc.core.grid import Grid
from alphabc.core.settings import Settings
from alphabc.core.wavenumbers import span_of
from alphabc.engine.blank import Blank, BlankRemover, Held
from alphabc.engine.methods import Method, Upright, choose, signs_of
from alphabc.engine.polarity import in_agreement, some_rows
from alphabc.engine.results import POINT_FIELDS, mapped, with_mixed_polarity
from alphabc.engine.review import Context, Review
from alphabc.engine.series import Reference, Sample, Series, consistency, fit_by
from alphabc.errors import AlphaBCWarning, InputError, ReviewWarning
from alphabc.types import Bools, Correction, Fit, Floats, Ints, Origin, Rows, RowsCorrection

#: A chunk is small enough to stay in the processor's cache, and large enough to hide Python's overhead.
CHUNK_ROWS = 70
CHUNK_POINTS = 2**18
POLARITY_NAMES = np.array(["both", "up", "down"])  # indexed by sign

T = TypeVar("T")
Totals: TypeAlias = Sample


def usable_cores() -> int:
    """The cores this process may use. Dask and joblib share theirs out through OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(limit)) if limit.isdecimal() and int(limit) else cores


class _Drawn(Upright):
    """For a baseline whose heights the user gave: it is never turned, whichever way the peaks point."""

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        return Fit(self.baselines(rows.y), signs_of(self, rows, polarity))


def _method_and_grid(settings: Settings, x: ArrayLike | None, points: int) -> tuple[Method, Grid]:
    method = choose(settings)
    if settings.method != "neural":
        from alphabc.classical.placed import needs_own_x, on_axis

        if needs_own_x(settings.method, settings.options):
            grid = prepare.grid_for(x, points, resample=False)
            placed = on_axis(settings.method, settings.options, grid)
            if "baseline_points" in settings.options:
                return _Drawn(placed.run, method.abilities), grid
            return Upright(placed, method.abilities), grid
    grid = prepare.grid_for(x, points)
    span = span_of(None if x is None else grid.distinct, settings.kind, settings.x_label)
    return method if span is None else choose(settings, span), grid


def warn(text: str, category: type[AlphaBCWarning] = AlphaBCWarning) -> None:
    """A warning that points at the caller's own line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("alphabc."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)


def warn_of(diagnostics: Iterable[Diagnostic], about: str = "", related: bool = True) -> None:
    """How Python tells of diagnostics. An array's rows need not be `related`: they may differ, or be empty."""
    for each in diagnostics:
        if each.level == "warning" and (related or each.code not in ("no_data", "mixed_polarity")):
            text = f"{about}: {each.message}" if about else each.message
            warn(text, ReviewWarning if each.code == "needs_review" else AlphaBCWarning)


def warn_of_unused(settings: Settings) -> None:
    """For a kind or `humps` that the caller gave. A kind that a file declares is passed over in silence."""
    user = "this model" if settings.method == "neural" else settings.method
    sets_polarity = settings.fitted_polarity != settings.polarity
    if settings.kind != "auto" and not sets_polarity and not choose(settings).abilities.kinds:
        warn(f"{user} makes no use of the kind {settings.kind!r}")
    if settings.humps != "auto" and not choose(settings).abilities.humps:
        warn(f"{user} makes no use of humps {settings.humps!r}; the standard model does")


class _Chunk(NamedTuple):
    values: Floats  # (rows, points) at the user's x, despiked if that was asked
    rows: Rows  # without the blank
    spikes: Ints | None
    held: Held | None
    masked: Bools | None  # (1 or rows, points) at the user's x


@dataclass(frozen=True, eq=False)
class Job:
    """Checked settings for arrays of one shape. It travels to workers, model and all."""

    method: Method
    polarity: str
    grid: Grid
    mask: Bools | None
    anchors: prepare.AnchorSpec | None
    threads: int | None
    despike: bool = False
    blank: BlankRemover | None = None
    kind: str = "auto"
    humps: str = "auto"
    smooth_anchors: bool = True
    common: str | None = None  # the polarity of most of the file, to which a trace yields if it is in doubt

    @classmethod
    def of(cls, shape: tuple[int, ...], x: ArrayLike | None, axis: int, settings: Settings) -> "Job":
        threads = settings.threads
        if threads is not None and (not isinstance(threads, int) or threads < 1):
            raise InputError(f"threads must be a whole number from 1, not {threads!r}")
        if not isinstance(settings.despike, bool | np.bool_):
            raise InputError(f"despike must be true or false, not {settings.despike!r}")
        method, grid = _method_and_grid(settings, x, shape[axis])
        mask = prepare.mask_rows(settings.mask, grid, shape, axis)
        anchors = prepare.AnchorSpec.of(settings.anchors, grid, shape, axis)
        blank = None
        if settings.blank is not None:
            blank = BlankRemover.of(Blank.of(settings.blank), grid, settings.quantity, bool(settings.despike))
        return cls(
            method,
            settings.fitted_polarity,
            grid,
            mask,
            anchors,
            threads,
            bool(settings.despike),
            blank,
            settings.kind,
            settings.humps,
            settings.smooth_anchors,
        )

    @property
    def point_fields(self) -> tuple[str, ...]:
        """The fields of its results that have a value for each point."""
        return POINT_FIELDS if self.method.abilities.band else POINT_FIELDS[:2]

    @property
    def trace_fields(self) -> dict[str, np.dtype[Any]]:
        """And those that have one for each trace."""
        fields: dict[str, np.dtype[Any]] = {"polarity": POLARITY_NAMES.dtype}
        if self.method.abilities.band:
            fields |= {"needs_review": np.dtype(bool), "review_score": np.dtype(float)}
        if self.despike:
            fields["spikes"] = np.dtype(int)
        if self.blank is not None:
            fields |= {"blank_amount": np.dtype(float), "blank_matches": np.dtype(bool)}
        return fields

    @property
    def _chunk_rows(self) -> int:
        return max(1, min(CHUNK_ROWS, CHUNK_POINTS // self.grid.size))

    def _chunk(self, y: NDArray[Any], part: slice) -> _Chunk:
        values, spikes = np.ascontiguousarray(y[part], float), None
        if self.despike:
            values, spikes = prepare.despiked(values, self.grid)
        if self.blank is None:
            rows, held = prepare.to_rows(values, self.grid, self.mask, self.anchors, part), None
        else:
            held = self.blank.find(
                y[part], values, lambda each: prepare.to_rows(each, self.grid, self.mask, None, part)
            )
            anchors, values = self.anchors, held.visible(values)
            rows = prepare.to_rows(held.taken_from(values), self.grid, self.mask, anchors, part)
            if anchors is not None and anchors.heights is not None and rows.anchors is not None:
                lowered = held.taken_from(rows.anchors.values, self.grid.between(held.curves, anchors.x))
                rows = rows._replace(anchors=rows.anchors._replace(values=lowered))
        masked = self.mask if self.mask is None or len(self.mask) == 1 else self.mask[part]
        return _Chunk(values, rows, spikes, held, masked)

    def _each_part(self, count: int, work: Callable[[slice], T]) -> Iterator[T]:
        size = self._chunk_rows
        parts = [slice(start, start + size) for start in range(0, count, size)]
        threads = min(len(parts), self.threads or usable_cores())
        if threads <= 1:
            yield from map(work, parts)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield from pool.map(work, parts)
        finally:
            pool.shutdown(cancel_futures=True)

    def leans(self, y: NDArray[Any]) -> Floats:
        """For each of some rows, the evidence in logits that its peaks point down."""
        parts = self._each_part(len(y), lambda part: self.method.lean(self._chunk(y, part).rows))
        return np.concatenate([np.empty(0), *parts])

    def totals(self, y: NDArray[Any], axis: Floats | None = None) -> Sample:
        """What `reference` needs of some rows, on a series' `axis` if that is not their own.

        It is bounded, and those of separate blocks add up in any order.
        """

        def work(part: slice) -> Sample:
            return Sample.of(self._chunk(y, part).rows, np.asarray(y[part], float), self.grid, axis)

        if not len(y):  # a row of gaps counts for nothing
            return replace(self, mask=None, anchors=None).totals(np.full((1, y.shape[1]), np.nan), axis)
        return reduce(operator.add, self._each_part(len(y), work))

    def reference(self, totals: Sample) -> Series:
        """What makes a series of the rows."""
        return Series.learnt(totals, self.method, self.polarity)

    def _fit(self, rows: Rows, reference: Reference | None) -> tuple[Fit, list[Diagnostic]]:
        """The diagnostics count these rows from 0."""
        fit, found = fit_by(reference, self.method, rows, self.polarity, self.grid)
        if self.common and reference is None:
            fit = in_agreement(self.method, rows, fit, self.common)
        return fit, found

    def _anchor(self, baseline: Floats, rows: Rows, reference: Reference | None) -> None:
        """Bring the rows' baselines, at the user's x, through their anchors."""
        assert self.anchors is not None and rows.anchors is not None
        anchors, free = (self.grid, self.anchors.x, rows.anchors.values), baseline.copy()
        meet_anchors(baseline, *anchors)
        if self.smooth_anchors and len(self.anchors.x) > 1:
            if not isinstance(self.method, Upright):  # which fits as if there were none
                free = self.grid.leave(self._fit(rows._replace(anchors=None), reference)[0].baseline)
            join_anchors(baseline, free, *anchors)

    def _correct(
        self, chunk: _Chunk, reference: Reference | None, out: Floats | None = None
    ) -> RowsCorrection:
        """One chunk's result. `out`, if given, takes the corrected rows."""
        fit, found = self._fit(chunk.rows, reference)
        baseline = self.grid.leave(fit.baseline)
        uncertainty = None if fit.uncertainty is None else self.grid.leave(fit.uncertainty)
        if self.anchors is not None and chunk.rows.anchors is not None:
            self._anchor(baseline, chunk.rows, reference)
        fields: dict[str, Any] = {"spikes": chunk.spikes}
        if chunk.held is not None:
            chunk.held.put_back(chunk.values, baseline, uncertainty)
            fields |= {"blank_amount": chunk.held.amounts, "blank_matches": chunk.held.matches}
        if chunk.rows.valid is not None or self.grid.resamples:  # else there can be no gaps
            missing = ~np.isfinite(chunk.values)
            baseline[missing] = np.nan
            if uncertainty is not None:
                uncertainty[missing] = np.nan
            found += found_in("no_data", missing.all(axis=1))
        corrected = np.subtract(chunk.values, baseline, out=out)
        if uncertainty is not None:
            order = self.grid.order
            ordered = corrected[:, order], baseline[:, order], uncertainty[:, order]
            masked = None if chunk.masked is None else chunk.masked[:, order]
            review = Review(*ordered, fit.signs, chunk.rows, masked)
            fields |= {"needs_review": review.flags, "review_score": review.scores}
            if review.any_flagged:
                causes = review.causes(self._context(chunk.rows))
                found += found_in("needs_review", review.flags, score=review.scores, cause=causes)
        found += self._diagnose(chunk, fit)
        polarity = POLARITY_NAMES[fit.signs]
        return Correction(baseline, corrected, uncertainty, polarity, diagnostics=in_order(found), **fields)

    def _context(self, rows: Rows) -> Context:
        def leans(which: Ints) -> Floats:
            return self.method.lean(some_rows(rows, which))

        abilities = self.method.abilities
        untried = tuple({"keep", "remove"} - {self.humps}) if abilities.humps else ()
        return Context(
            None if self.polarity == "auto" else leans, untried, abilities.kinds and self.kind != "region"
        )

    def _diagnose(self, chunk: _Chunk, fit: Fit) -> list[Diagnostic]:
        """What was decided for a chunk's rows, and what was taken out of them."""
        found, signs = [], set(fit.signs.tolist())
        if -1 in signs:
            found += found_in("peaks_down", fit.signs < 0)
        if 0 in signs and self.polarity == "auto":
            found += found_in("peaks_both_ways", fit.signs == 0)
        if self.grid.comes_back:
            found += found_in("cyclic_sweep", np.ones(len(fit.signs), bool))
        if chunk.spikes is not None:
            found += found_in("spikes_removed", chunk.spikes > 0, spikes=chunk.spikes)
        if chunk.held is not None:
            found += chunk.held.diagnostics
        return found

    def run(self, y: NDArray[Any], reference: Reference | None = None) -> RowsCorrection:
        """Correct (rows, points); as a series if there is a `reference`."""
        if 0 < len(y) <= self._chunk_rows:  # the chunk's arrays are the result, with no copy
            return self._correct(self._chunk(y, slice(None)), reference)
        whole = {name: np.empty(y.shape) for name in self.point_fields}
        whole |= {name: np.empty(len(y), dtype) for name, dtype in self.trace_fields.items()}

        def work(part: slice) -> tuple[Sequence[Diagnostic], range]:
            piece = self._correct(self._chunk(y, part), reference, out=whole["corrected"][part])
            for name in whole.keys() - {"corrected"}:
                whole[name][part] = getattr(piece, name)
            return piece.diagnostics, range(len(y))[part]

        return correction_of({**whole, "diagnostics": merged(self._each_part(len(y), work), len(y))})

    def run_along(
        self, array: NDArray[Any], axis: int, reference: Reference | None
    ) -> Correction[Floats, Any, Any]:
        """As `run`, for traces along any axis of an array."""
        flat = self.run(prepare.as_rows(array, axis), reference)
        if array.ndim == 1:
            return mapped(flat, lambda rows: rows[0], lambda each, _: each.item(0))
        others = array.shape[:axis] + array.shape[axis + 1 :]
        return mapped(
            flat,
            lambda rows: prepare.from_rows(rows, array.shape, axis),
            lambda each, _: each.reshape(others),
        )

    def origin(self, settings: Settings, axis: int = -1) -> Origin:
        detected, alone = self.polarity == "auto", self.method.abilities.series and not settings.series
        return Origin(
            self.grid.x, axis, (), settings.kind, x_label=settings.x_label, detected=detected, alone=alone
        )


def correction_of(fields: Mapping[str, Any]) -> Correction:
    """From the fields that a job fills."""
    complete: dict[str, Any] = {"uncertainty": None, **fields}
    return Correction(**complete)


def correct_array(
    y: ArrayLike, x: ArrayLike | None, axis: int, settings: Settings
) -> Correction[Floats, Any, Any]:
    """`alphabc.correct` for arrays in memory."""
    array = prepare.numbers(y, "y")
    axis = prepare.checked_axis(axis, array.ndim)
    job = Job.of(array.shape, x, axis, settings)
    reference = job.reference(job.totals(prepare.as_rows(array, axis))) if settings.series else None
    result = job.run_along(array, axis, reference)
    diagnostics = result.diagnostics
    if diagnostics and job.polarity == "auto" and array.ndim > 1:  # with none, all peaks point up
        diagnostics = with_mixed_polarity(diagnostics, np.ravel(result.polarity).tolist())
    origin = job.origin(settings, axis)
    if origin.alone and array.ndim > 1:
        found = consistency.in_arrays(result.baseline, result.corrected, axis, job.grid)
        diagnostics = in_order([*diagnostics, *found])
    return replace(result, diagnostics=diagnostics, origin=origin)
