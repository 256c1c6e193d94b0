"""Taking a blank out of traces before the fit, and putting it into their baselines afterwards.

Absorbances add, but transmittances multiply. So in transmittance the amount is found on the logarithms, and the
blank is divided out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alphabc.core import prepare
from alphabc.core.diagnostics import Diagnostic, found_in
from alphabc.core.grid import Grid, bridge
from alphabc.core.numerics.noise import white_noise
from alphabc.engine.blank.amounts import BlankFinder, Found
from alphabc.engine.blank.measured import Blank, Ranges, inside
from alphabc.types import Bools, Floats, Rows

#: Too little light is left to measure under this share of a trace's brightest part, or under this many times its noise.
LEAST_LIGHT, LEAST_OVER_NOISE = 0.01, 20
#: A transmittance that is typically above this is in percent.
HIGHEST_FRACTION = 2.0
#: A trace is the blank itself if they differ nowhere by more than this share of the blank's range.
SAME = 1e-6


def _least_light(rows: Floats) -> Floats:
    """For each row of transmittances, the least that can be told from none."""
    rows = rows.copy()
    bridge(rows, np.isfinite(rows))
    brightest = np.quantile(rows, 0.9, axis=1, keepdims=True)
    least = np.maximum(
        LEAST_LIGHT * brightest, np.minimum(LEAST_OVER_NOISE * white_noise(rows), brightest / 10)
    )
    return np.maximum(least, np.finfo(float).tiny)


def _ranges(x: Floats, flags: Bools) -> Ranges:
    """Each run of flags, from the ascending x before it to the one after."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    padded = np.concatenate([[2 * x[0] - x[1]], x, [2 * x[-1] - x[-2]]])
    return tuple((float(padded[start]), float(padded[end + 1])) for start, end in edges)


class Held(NamedTuple):
    """What rows hold of a blank."""

    curves: Floats  # (rows, points) at the user's x: what the blank adds, or the share of light that it lets through
    divides: bool
    amounts: Floats  # (rows,)
    matches: Bools  # (rows,)
    is_blank: Bools  # (rows,), where the trace is the blank itself
    opaque: Bools | None  # (rows, points), where the blank leaves no light by which to see the sample
    diagnostics: list[Diagnostic]

    def visible(self, values: Floats) -> Floats:
        return values if self.opaque is None else np.where(self.opaque, np.nan, values)

    def taken_from(self, values: Floats, curves: Floats | None = None) -> Floats:
        """`curves` stands in for its own, for values at other places."""
        curves = self.curves if curves is None else curves
        return values / curves if self.divides else values - curves

    def put_back(self, values: Floats, baseline: Floats, uncertainty: Floats | None) -> None:
        """Make a fit to the rows without the blank into one to their `values`, in place."""
        if not self.divides:
            baseline += self.curves
        else:
            baseline *= self.curves
            if uncertainty is not None:
                uncertainty *= self.curves
        baseline[self.is_blank] = values[self.is_blank]  # or rounding errors would pass for peaks


@dataclass(frozen=True, eq=False)
class BlankRemover:
    """A blank made ready for the traces on one grid, which hold one quantity."""

    finder: BlankFinder
    divides: bool
    own: Floats  # the blank as it was given, at the user's x
    gaps: Ranges  # where the blank has no values and the traces do
    opaque: Bools  # at the user's x, where a blank in transmittance let no light through

    @classmethod
    @lru_cache(maxsize=1)  # for a run over many files on one x
    def of(cls, blank: Blank, grid: Grid, quantity: str, despike: bool) -> "BlankRemover":
        """`quantity` is the traces', as `Blank.quantity` is the blank's. If only one is known, it is both's."""
        blank, quantity = blank.placed(grid), quantity or blank.quantity
        x, y, opaque = np.asarray(blank.x), blank.y, np.zeros(len(grid.x), bool)
        if despike:
            y = prepare.despiked(y[None], Grid.of(None, len(y)))[0][0]
        if (blank.quantity or quantity) == "transmittance":
            least, whole = _least_light(y[None]).item(), 100 if np.median(y) > HIGHEST_FRACTION else 1
            opaque = inside(grid.x, _ranges(x, y < least))
            y = -np.log10(np.maximum(y, least) / whole)
        elif quantity == "transmittance" and blank.quantity == "milliabsorbance":
            y = y / 1000
        own = np.interp(grid.x, x, blank.y)
        return cls(BlankFinder.of(x, y, grid), quantity == "transmittance", own, blank.gaps, opaque)

    def find(self, given: Floats, values: Floats, to_rows: Callable[[Floats], Rows]) -> Held:
        """In rows at the user's x. `values` are the `given` ones after any despiking."""
        compared, least = values, np.zeros(1)
        if self.divides:
            least = _least_light(values)
            compared = -np.log10(np.where(values >= least, values, np.nan))
        if (unknown := self.opaque | inside(self.finder.grid.x, self.gaps)).any():
            compared = np.where(unknown, np.nan, compared)
        found = self.finder.find(to_rows(compared))
        curves, opaque = found.curves, self.opaque & (np.abs(found.amounts[:, None]) > 0)
        if self.divides:
            curves = 10 ** (np.quantile(curves, 0.1, axis=1, keepdims=True) - curves).clip(-30, 30)
            opaque |= (curves < LEAST_LIGHT) | ((values < least) & (curves < 0.1))
        has_data = np.isfinite(values).any(axis=1)
        differences = np.abs(given - self.own)
        is_blank = has_data & ~(differences > SAME * np.ptp(self.own)).any(axis=1)
        matches = (found.matches & (np.isfinite(found.amounts) | ~has_data)) | is_blank
        said = self._diagnose(found, matches, is_blank, opaque)
        return Held(
            curves, self.divides, found.amounts, matches, is_blank, opaque if opaque.any() else None, said
        )

    def _diagnose(self, found: Found, matches: Bools, is_blank: Bools, opaque: Bools) -> list[Diagnostic]:
        every = np.ones(len(matches), bool)
        details = {"divided": True} if self.divides else None
        return [
            *found_in("blank_subtracted", every, details, amount=found.amounts),
            *found_in("blank_unmeasured", found.is_assumed & ~is_blank),
            *found_in("blank_itself", is_blank),
            *found_in("blank_mismatch", ~matches),
            *found_in("blank_sharper", found.widenings > 0),
            *found_in("blank_wider", found.widenings < 0),
            *found_in("blank_gap", every & bool(self.gaps), {"ranges": [list(gap) for gap in self.gaps]}),
            *found_in("blank_opaque", opaque.any(axis=1), points=opaque.sum(axis=1)),
        ]
