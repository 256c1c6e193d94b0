"""The linear map from one group's traces to their baselines. Pickles store its fields, so `fit` must not change."""

from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.noise import white_noise
from alphabc.engine.methods import Method
from alphabc.engine.series.algebra import inner, lengths, running_median, times
from alphabc.types import SIGNS, Bools, Fit, Floats, Rows

#: A trace of the usual size has this share of the usual uncertainty, however little of it is signal.
LEAST_UNCERTAINTY = 0.5
#: Keeps a gap that hides a whole component from being filled with noise.
RIDGE = 1e-3
#: What the components do not explain is a spike if it is under half so many points wide, and this many times the noise.
SPIKE_WINDOW, SPIKE_SIGMAS = 7, 10
#: The noise is taken for at least this share of a trace's range.
LEAST_NOISE = 1e-3
POLARITIES = {sign: word for word, sign in SIGNS.items()}


def with_gaps(y: Floats, measured: Bools) -> Rows:
    """Rows that all have the same gaps."""
    return Rows(y, None if measured.all() else np.tile(measured, (len(y), 1)))


def smoothed(method: Method, y: Floats, mean: Floats, measured: Bools, sign: int) -> Floats:
    """The baselines of `y` by the linear fit that the model chooses for the trace `mean`."""
    return method.fit(with_gaps(y, measured), POLARITIES[sign], with_gaps(mean[None], measured)).baseline


class Operator(NamedTuple):
    """Each component of a trace has a baseline of its own. The rest is fitted as the model fits the mean trace."""

    mean: Floats  # (points,), in any unit
    sign: int
    measured: Bools  # (points,), in any trace
    components: (
        Floats  # (components, points), orthonormal where `measured`; the first two span the straight lines
    )
    baselines: Floats  # (components, points)
    passed: Floats  # (points,): the share of each cosine that is kept in the rest's baseline, where noise drowns some
    uncertainty: Floats  # (points,), for a usual trace
    size: float  # of a usual trace, without its straight line
    signal: float  # the size of a usual corrected trace

    def split(self, y: Floats) -> tuple[Floats, Floats]:
        """The traces' scores on the components, and the rest of them."""
        scores = inner(y * self.measured, self.components)
        return scores, y - times(scores, self.components)

    def _filled(self, y: Floats, gaps: Bools) -> Floats:
        """With what the rest of each trace says that its gaps hold. The bridges remain where that says nothing."""
        y, gaps = y.copy(), gaps & self.measured
        for row in np.flatnonzero(gaps.any(axis=1)):
            hidden = self.components[:, gaps[row]]
            normal = (1 + RIDGE) * np.eye(len(hidden)) - inner(hidden, hidden)
            pull = np.einsum("ip,p->i", self.components, y[row] * self.measured * (RIDGE + ~gaps[row]))
            y[row, gaps[row]] = np.einsum("i,ip->p", np.linalg.solve(normal, pull), hidden)
        return y

    def _mended(self, y: Floats, gaps: Bools) -> Floats:
        """Traces with their gaps filled, and without the spikes that would pull on a linear fit."""
        y = self._filled(y, gaps)
        rest = self.split(y)[1]
        noise = np.maximum(white_noise(rest), LEAST_NOISE * np.ptp(y, axis=1, keepdims=True))
        spikes = np.abs(rest - running_median(rest, SPIKE_WINDOW)) > SPIKE_SIGMAS * noise
        if not spikes.any():
            return y
        return self._filled(np.where(spikes, running_median(y, SPIKE_WINDOW), y), gaps | spikes)

    def fit(self, method: Method, rows: Rows) -> Fit:
        from scipy.fft import dct, idct

        level = rows.y[:, self.measured.argmax(), None]  # a large offset would cost digits
        y = self._mended(rows.y - level, np.zeros(rows.y.shape, bool) if rows.valid is None else ~rows.valid)
        scores, rest = self.split(y)
        drift = smoothed(method, rest, self.mean, self.measured, self.sign)
        baseline = times(scores, self.baselines) + idct(dct(drift) * self.passed)
        least = LEAST_UNCERTAINTY * np.minimum(lengths(scores[:, 2:]) / self.size, 1)
        amounts = np.maximum(lengths((y - baseline) * self.measured) / self.signal, least)
        return Fit(level + baseline, np.full(len(y), self.sign, np.int8), amounts[:, None] * self.uncertainty)
