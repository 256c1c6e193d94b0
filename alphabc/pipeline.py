"""`correct`: choose the method and run it in chunks."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphabc import prepare
from alphabc.errors import InputError
from alphabc.grid import Grid
from alphabc.methods import Method, choose
from alphabc.settings import Settings
from alphabc.types import Bools, Correction, Floats, Rows

#: A chunk is small enough to stay in the processor's cache, and large enough to hide Python's overhead.
CHUNK_ROWS = 100
CHUNK_POINTS = 2**18
POLARITY_NAMES = np.array(["both", "up", "down"])  # indexed by sign

T = TypeVar("T")


def usable_cores() -> int:
    """The cores this process may use. Dask and joblib share theirs out through OMP_NUM_THREADS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(limit)) if limit.isdecimal() and int(limit) else cores


@dataclass(frozen=True, eq=False)
class Job:
    """Checked settings for arrays of one shape. It pickles, model and all."""

    method: Method
    polarity: str
    grid: Grid
    mask: Bools | None
    anchors: prepare.AnchorSpec | None
    threads: int | None

    @classmethod
    def of(cls, shape: tuple[int, ...], x: ArrayLike | None, axis: int, settings: Settings) -> "Job":
        threads = settings.threads
        if threads is not None and (not isinstance(threads, int) or threads < 1):
            raise InputError(f"threads must be a whole number from 1, not {threads!r}")
        method, grid = choose(settings), prepare.grid_for(x, shape[axis])
        mask = prepare.mask_rows(settings.mask, grid, shape, axis)
        anchors = prepare.AnchorSpec.of(settings.anchors, grid, shape, axis)
        return cls(method, settings.polarity, grid, mask, anchors, threads)

    @property
    def has_band(self) -> bool:
        return self.method.abilities.band

    def _each_chunk(self, y: NDArray[Any], work: Callable[[slice, Floats, Rows], T]) -> Iterator[T]:
        def run(part: slice) -> T:
            values = np.ascontiguousarray(y[part], float)
            return work(part, values, prepare.to_rows(values, self.grid, self.mask, self.anchors, part))

        size = max(1, min(CHUNK_ROWS, CHUNK_POINTS // self.grid.size))
        parts = [slice(start, start + size) for start in range(0, len(y), size)]
        threads = min(len(parts), self.threads or usable_cores())
        if threads <= 1:
            yield from map(run, parts)
            return
        pool = ThreadPoolExecutor(threads)
        try:
            yield from pool.map(run, parts)
        finally:
            pool.shutdown(cancel_futures=True)

    def totals(self, y: NDArray[Any]) -> Floats:
        """What `reference` needs of some rows. The totals of separate blocks add up."""

        def work(part: slice, values: Floats, rows: Rows) -> Floats:
            valid = np.ones(rows.y.shape, bool) if rows.valid is None else rows.valid
            live = np.full(self.grid.size, valid.any(axis=1).sum())
            return np.array([rows.y.sum(axis=0), valid.sum(axis=0), live])

        return sum(self._each_chunk(y, work), np.zeros((3, self.grid.size)))

    @staticmethod
    def reference(totals: Floats) -> Rows:
        """The mean trace, from which a series takes its operator."""
        summed, valid, live = totals
        return Rows((summed / np.maximum(live, 1))[None], None if valid.all() else valid[None] > 0)

    def run(self, y: NDArray[Any], reference: Rows | None = None) -> Correction:
        """Correct (rows, points); as a series if there is a `reference`."""
        baseline, corrected, signs = np.empty(y.shape), np.empty(y.shape), np.empty(len(y), np.int8)
        uncertainty = np.empty(y.shape) if self.has_band else None

        def work(part: slice, values: Floats, rows: Rows) -> None:
            fit = self.method.fit(rows, self.polarity, reference)
            baseline[part], signs[part] = self.grid.leave(fit.baseline), fit.signs
            if self.anchors is not None and rows.anchors is not None:
                prepare.meet_anchors(baseline[part], self.grid, self.anchors.x, rows.anchors.values)
            if uncertainty is not None and fit.uncertainty is not None:
                uncertainty[part] = self.grid.leave(fit.uncertainty)
            if (missing := ~np.isfinite(values)).any():
                baseline[part][missing] = np.nan
                if uncertainty is not None:
                    uncertainty[part][missing] = np.nan
            np.subtract(values, baseline[part], out=corrected[part])

        for _ in self._each_chunk(y, work):
            pass
        return Correction(baseline, corrected, uncertainty, POLARITY_NAMES[signs])

    def run_along(self, array: NDArray[Any], axis: int, reference: Rows | None) -> Correction:
        """As `run`, for traces along any axis of an array."""
        flat = self.run(prepare.as_rows(array, axis), reference)
        baseline, corrected, uncertainty = (
            None if field is None else prepare.from_rows(field, array.shape, axis)
            for field in (flat.baseline, flat.corrected, flat.uncertainty)
        )
        polarity = flat.polarity.reshape(array.shape[:axis] + array.shape[axis + 1 :])
        return Correction(baseline, corrected, uncertainty, polarity if polarity.ndim else str(polarity))


def correct_array(y: ArrayLike, x: ArrayLike | None, axis: int, settings: Settings) -> Correction:
    """`alphabc.correct` for arrays in memory."""
    array = prepare.numbers(y, "y")
    axis = prepare.checked_axis(axis, array.ndim)
    job = Job.of(array.shape, x, axis, settings)
    reference = job.reference(job.totals(prepare.as_rows(array, axis))) if settings.series else None
    return job.run_along(array, axis, reference)
