"""The series of a transformer in a pickle of version 2, which keeps its numbers: `fit` must not change."""

from typing import NamedTuple

import numpy as np

from alphabc.types import Bools, Fit, Floats, Rows

#: A row with little signal still has this share of the usual uncertainty.
LEAST_UNCERTAINTY = 0.5
#: Keeps a gap that hides a whole component from being filled with noise.
RIDGE = 1e-3


class StoredOperator(NamedTuple):
    measures: Floats  # (terms, points): a row's products with these are its terms
    shapes: Floats  # (terms, points): the baseline that a unit of each brings
    basis: Floats  # (any, points), orthonormal where `used`: what rows are made of, to fill their gaps with
    used: Bools  # (points,); elsewhere the measures are zero
    padding: Bools  # (points,), where a row is its own baseline
    signal: Floats  # (points,): a corrected row's product with this is 1 for the usual amount of signal
    uncertainty: Floats  # (points,), for that amount
    sign: int

    def _filled(self, rows: Rows) -> Floats:
        if rows.valid is None or not (gaps := self.used & ~rows.valid).any():
            return rows.y
        y = rows.y.copy()
        for row in np.flatnonzero(gaps.any(axis=1) & rows.valid.any(axis=1)):
            hidden, seen = self.basis[:, gaps[row]], self.used & rows.valid[row]
            normal = (1 + RIDGE) * np.eye(len(hidden)) - np.einsum("ip,jp->ij", hidden, hidden)
            # From the bridges, which are what remains where the rest of the row says nothing.
            pull = np.einsum("ip,p->i", self.basis, y[row] * seen)
            pull += RIDGE * np.einsum("ip,p->i", self.basis, y[row] * self.used)
            y[row, gaps[row]] = np.einsum("i,ip->p", np.linalg.solve(normal, pull), hidden)
        return y

    def fit(self, rows: Rows) -> Fit:
        y = self._filled(rows)
        level = y[:, self.used.argmax(), None]  # a large offset would cost digits
        terms = np.einsum("rp,tp->rt", y - level, self.measures)
        baseline = level + np.einsum("rt,tp->rp", terms, self.shapes)
        np.copyto(baseline, rows.y, where=self.padding)
        amounts = np.abs(np.einsum("rp,p->r", y - baseline, self.signal))
        uncertainty = np.maximum(amounts, LEAST_UNCERTAINTY)[:, None] * self.uncertainty
        return Fit(baseline, np.full(len(y), self.sign, np.int8), uncertainty)
