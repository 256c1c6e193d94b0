"""A corrected trace as the peak search takes it, and the first step of that search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphabc.core import prepare
from alphabc.core.numerics.noise import digit_step
from alphabc.peaks.areas import checked_band, like_corrected
from alphabc.peaks.noise import Noise
from alphabc.peaks.search import Summit, find_summits, join_dark_summits
from alphabc.peaks.signs import without_opposed
from alphabc.types import Bools, Floats


class EvenTrace(NamedTuple):
    """One trace on an even, ascending grid."""

    x: Floats
    y: Floats
    measured: Bools | None  # False on the bridges over gaps
    band: Floats | None
    baseline: Floats | None
    step: float  # to which the data points were rounded, or 0
    noise_growth: Floats | None = None  # how many times the usual noise each point is known to have

    @classmethod
    def of(
        cls,
        corrected: ArrayLike,
        x: ArrayLike | None,
        uncertainty: ArrayLike | None,
        baseline: ArrayLike | None,
        noise_growth: Floats | None = None,
    ) -> "EvenTrace":
        values = prepare.trace(corrected, "corrected")
        grid = prepare.grid_for(x, len(values))
        rows = prepare.to_rows(values[None], grid, None, None, slice(None))
        band = checked_band(uncertainty, values.shape)
        under = like_corrected(baseline, "baseline", values.shape)
        # The rounding is judged first, since resampling would hide it.
        raw = (values if under is None else values + under[0])[grid.order]
        band, under, growth = (
            None
            if given is None
            else prepare.to_rows(given.astype(float), grid, None, None, slice(None)).y[0]
            for given in (band, under, None if noise_growth is None else noise_growth[None])
        )
        axis = np.interp(np.arange(grid.size), grid.locate(grid.distinct), grid.distinct)
        measured = None if rows.valid is None else rows.valid[0]
        return cls(axis, rows.y[0], measured, band, under, digit_step(raw[np.isfinite(raw)]), growth)


class Upright:
    """The trace turned so that the peaks of one sign point up."""

    def __init__(self, trace: EvenTrace, sign: int, two_sided: bool, absorbance: bool) -> None:
        self.whole = sign * trace.y
        self.baseline = None if trace.baseline is None else sign * trace.baseline
        self.raw = self.whole if self.baseline is None else self.whole + self.baseline
        self.noise = Noise(self.whole, trace.measured, two_sided, trace.step)
        if trace.noise_growth is not None:
            self.noise.grow_by(trace.noise_growth)
        self.y = without_opposed(self.whole, self.noise, two_sided)
        self.absorbance = absorbance and sign > 0
        if self.absorbance:
            self.noise.grow_with_absorbance(self.y)

    def summits(self, threshold: float) -> list[Summit]:
        found = find_summits(self.y, self.noise, threshold)
        return join_dark_summits(self.y, found, self.noise, threshold) if self.absorbance else found
