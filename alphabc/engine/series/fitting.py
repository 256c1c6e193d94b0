"""A learnt series: it sorts any trace into a group, and gives it that group's baseline or else its own.

Pickles store a `Series` and keep their numbers, so what `fit` does must not change, here or in what it calls.
"""

from typing import NamedTuple

import numpy as np

from alphabc.core.diagnostics import Diagnostic, found_in
from alphabc.core.grid import Grid
from alphabc.engine.methods import Method
from alphabc.engine.series import axes
from alphabc.engine.series.filler import without_filler
from alphabc.engine.series.grouping import ALONE, Bands, Groups
from alphabc.engine.series.learning import learn
from alphabc.engine.series.operator import Operator
from alphabc.engine.series.sample import Sample
from alphabc.neural.standard.parts import place, some
from alphabc.neural.standard.zero_filling import zero_filled
from alphabc.types import Fit, Floats, Ints, Rows

#: A trace that resembles no other still joins a group whose components leave under this share of its bands.
UNEXPLAINED = 0.2


class Series(NamedTuple):
    axis: Floats
    groups: Groups
    operators: tuple[Operator, ...]  # one a group
    of_several: bool  # whether it was learnt from more than one trace

    @classmethod
    def learnt(cls, sample: Sample, method: Method, polarity: str) -> "Series":
        y, valid = sample.chosen()[:2]
        bands = Bands.of(y)
        groups = Groups.among(bands)
        numbers = groups.of(bands)
        members = (numbers == number for number in range(numbers.max(initial=ALONE) + 1))
        operators = tuple(learn(y[rows], valid[rows], method, polarity) for rows in members if rows.sum() > 1)
        return cls(sample.axis, groups, operators, len(y) > 1)

    def _sorted(self, rows: Rows) -> Ints:
        bands = Bands.of(rows.y)
        numbers = self.groups.of(bands) if self.operators else np.full(len(rows.y), ALONE)
        for number, operator in enumerate(self.operators):  # such as a blank, or a mixture of the others
            if len(left := np.flatnonzero(numbers == ALONE)):
                rest = Bands.of(operator.split(rows.y[left] - rows.y[left, :1])[1])
                numbers[left[rest.sizes < UNEXPLAINED * bands.sizes[left]]] = number
        return numbers

    def fit(self, method: Method, rows: Rows, polarity: str, grid: Grid) -> tuple[Fit, list[Diagnostic]]:
        """No trace's result depends on the others of `rows`, which lie on `grid`."""
        measured, filler = without_filler(rows)
        shared = axes.onto(self.axis, measured, grid)
        numbers = self._sorted(shared)
        whole = Fit(np.empty(rows.y.shape), np.empty(len(numbers), np.int8), np.empty(rows.y.shape))
        # Lines with nothing but zeros between them have no baseline to share.
        treatments = np.where(zero_filled(rows.y), ALONE, numbers)
        for number in np.unique(treatments):
            which = np.flatnonzero(treatments == number)
            if number == ALONE:
                fit = method.fit(some(rows, which), polarity)
            else:
                fit = axes.back_from(self.axis, self.operators[number].fit(method, some(shared, which)), grid)
                assert fit.uncertainty is not None
                np.copyto(
                    fit.baseline, rows.y[which], where=filler[which]
                )  # it is its own baseline, as alone
                fit.uncertainty[filler[which]] = 0
            place(whole, fit, which)
        return whole, self._diagnostics(numbers, rows)

    def _diagnostics(self, numbers: Ints, rows: Rows) -> list[Diagnostic]:
        has_data = np.full(len(numbers), True) if rows.valid is None else rows.valid.any(axis=1)
        if not self.operators:
            return found_in("series_unlike", has_data & self.of_several)
        found = found_in("series_stray", has_data & (numbers == ALONE))
        if len(self.operators) > 1:
            details = {"groups": len(self.operators)}
            found += found_in("series_groups", has_data & (numbers != ALONE), details, group=numbers + 1)
        return found
