"""A trace and its baseline, thinned to what a small picture can show."""

import base64
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.resampling import outline
from alphabc.results.transmittance import Converted
from alphabc.types import Correction, Floats, Trace

MOST_POINTS = 500
#: Values are kept as 16-bit shares of their curve's range, and the last of those stands for a gap.
_GAP = 2**16 - 1


class Curves(NamedTuple):
    """In ascending x. A curve that a trace lacks is all NaN."""

    x: Floats
    y: Floats
    baseline: Floats
    uncertainty: Floats
    corrected: Floats
    mended: Floats  # the baseline that the suggested mend would give


@dataclass(frozen=True)
class Sketch:
    """It is plain data of a few kilobytes, so that a resumed run can keep one for every file."""

    x_label: str
    y_label: str
    corrected_label: str
    level: float  # of the corrected trace between its peaks
    descending: bool
    ranges: list[list[float]]  # each curve's least and greatest value
    packed: str

    @classmethod
    def of(cls, trace: Trace, result: Correction, mended: Floats | None = None) -> "Sketch":
        """`result` may be converted."""
        fit = result.source if isinstance(result, Converted) else result
        order = np.argsort(trace.x, kind="stable")
        shown = order[outline(trace.y[order], MOST_POINTS)]
        curves = np.full((len(Curves._fields), len(shown)), np.nan)
        for row, values in enumerate(
            (trace.x, trace.y, fit.baseline, fit.uncertainty, result.corrected, mended)
        ):
            if values is not None:
                curves[row] = values[shown]
        finite = np.isfinite(curves)
        curves[~finite] = np.nan
        low, high = (np.nan_to_num(end.reduce(curves, axis=1, keepdims=True)) for end in (np.fmin, np.fmax))
        shares = (curves - low) / np.where(high > low, high - low, 1)
        codes = np.where(finite, np.rint(shares * (_GAP - 1)), _GAP).astype("<u2")
        return cls(
            trace.x_label,
            trace.y_label,
            result.y_label if isinstance(result, Converted) else trace.y_label,
            result.level if isinstance(result, Converted) else 0.0,
            bool(trace.x[0] > trace.x[-1]),
            np.hstack([low, high]).tolist(),
            base64.b64encode(codes.tobytes()).decode(),
        )

    def curves(self) -> Curves:
        codes = np.frombuffer(base64.b64decode(self.packed), "<u2").reshape(len(self.ranges), -1)
        low, high = np.hsplit(np.array(self.ranges), 2)
        return Curves(*np.where(codes == _GAP, np.nan, low + (high - low) * (codes / (_GAP - 1))))
