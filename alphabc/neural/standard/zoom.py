"""Traces whose baseline turns too often for one view: choose a window, and blend the fits of many."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphabc.neural.standard import parts
from alphabc.neural.standard.draft import FirstPass, Networks, zoom_odds
from alphabc.neural.standard.features import ZOOMS
from alphabc.types import Fit, Floats, Ints, Rows

#: No window is shorter: the networks would take it for a close-up of one band.
SHORTEST_WINDOW = 400
#: A window is made to hold this many spectra's worth. One too wide costs less than one that a band can fill.
SPECTRA_IN_WINDOW = 1.2
#: Windows looked at to judge a size. A few, so that choosing costs little however long the trace is.
PROBES = 7
#: Past this many points, detail may be averaged out of the whole view, so shorter stretches are looked at too.
PROBED_FROM = 2**17
PROBE_STEP = 8
#: A trace has peaks of both signs if over this share of those windows do.
BOTH_SHARE = 0.35
#: Points fitted at once.
BATCH = 2**18


class Choice(NamedTuple):
    window: int
    polarity: str  # as judged in windows of that size


def spectra_in(first_pass: FirstPass) -> Floats:
    """How many spectra's worth of baseline each row holds; exactly 1 where one view is the likelier."""
    odds = zoom_odds(first_pass.draft.zooms)
    several = np.add.reduce(odds)
    zoomed = several > 1
    if not zoomed.any():
        return np.ones(len(zoomed))
    return np.where(zoomed, 2 ** (np.arange(1, ZOOMS) @ odds / (several + 1e-30)), 1)


def _probe(networks: Networks, row: Rows, window: int, polarity: str) -> tuple[float, str]:
    """The spectra in a typical window of this size, and which way the windows' peaks point."""
    points = row.y.shape[1]
    starts = np.linspace(0, points - window, min(PROBES, 2 * points // window - 1)).astype(int)
    first_pass = networks.first_pass(parts.reduced(parts.windows(row, starts, window)), polarity)
    way = "down" if first_pass.lean.clip(-10, 10).mean() > 0 else "up"
    return float(np.median(spectra_in(first_pass))), "both" if first_pass.both.mean() > BOTH_SHARE else way


def choose_window(networks: Networks, row: Rows, spectra: float, polarity: str) -> Choice | None:
    """The window for one row, in which the whole view found `spectra`; None if it needs none."""
    points = window = row.y.shape[1]
    size, way = points // PROBE_STEP, polarity
    while size >= PROBED_FROM // PROBE_STEP:
        if (found := _probe(networks, row, size, polarity)[0]) > 1:
            window, spectra = size, found
        size //= PROBE_STEP
    while spectra > 1 and window > SHORTEST_WINDOW:
        window = max(SHORTEST_WINDOW, int(SPECTRA_IN_WINDOW * window / spectra))
        spectra, way = _probe(networks, row, window, polarity)
    return Choice(window, way) if window < points else None


def _starts(points: int, window: int) -> Ints:
    """Windows overlap by at least a half."""
    return np.linspace(0, points - window, -(-2 * (points - window) // window) + 1).round().astype(int)


class _Blend:
    """A weighted mean of overlapping fits, whose uncertainty also spans their disagreement."""

    def __init__(self, rows: Rows, window: int) -> None:
        self.rows, self.taper = rows, np.sin(np.pi * (np.arange(window) + 0.5) / window) ** 4
        self.weight, self.mean, self.spread, self.uncertainty = (np.zeros(rows.y.shape) for _ in range(4))

    def add(self, start: int, baseline: Floats, uncertainty: Floats) -> None:
        where, points = np.s_[:, start : start + len(self.taper)], len(self.mean[0])
        weight = self.taper.copy()
        if start == 0:  # the trace's own ends have no better view
            weight[: len(weight) // 2] = 1
        if start + len(weight) == points:
            weight[len(weight) // 2 :] = 1
        if self.rows.valid is not None:  # a window that is mostly gap knows little
            weight = weight * (self.rows.valid[where].mean(axis=1, keepdims=True) ** 2 + 1e-6)
        self.weight[where] += weight
        step = baseline - self.mean[where]
        self.mean[where] += step * (weight / self.weight[where])  # West's running mean and variance
        self.spread[where] += weight * step * (baseline - self.mean[where])
        self.uncertainty[where] += weight * uncertainty

    def fit(self, signs: Ints) -> Fit:
        self.uncertainty /= self.weight
        self.spread /= self.weight
        return Fit(
            self.mean,
            signs,
            np.hypot(self.uncertainty, 2 * np.sqrt(np.abs(self.spread)), out=self.uncertainty),
        )


def _bridged(rows: Rows) -> Rows:
    """A window that lies wholly in a gap is fitted to the bridge, which is all that there is."""
    if rows.valid is None:
        return rows
    return rows._replace(valid=rows.valid | (rows.valid.mean(axis=1, keepdims=True) < 0.02))


def fit_in_windows(
    rows: Rows, window: int, reference: Rows | None, fit: Callable[[Rows, Rows | None], Fit]
) -> Fit:
    """Blend what `fit` makes of each window, of one row or else of a series."""
    starts, blend = _starts(rows.y.shape[1], window), _Blend(rows, window)
    alone = np.full(len(starts), reference is not None)  # windows that cannot share a batch
    if rows.anchors is not None:
        at = rows.anchors.at
        alone |= np.searchsorted(at, starts) < np.searchsorted(at, starts + window)
    for start in starts[alone]:
        guide = reference and _bridged(parts.between(reference, start, start + window))
        found = fit(_bridged(parts.between(rows, start, start + window)), guide)
        assert found.uncertainty is not None
        blend.add(start, found.baseline, found.uncertainty)
    together, each = starts[~alone], max(1, min(100, BATCH // window))
    for first in range(0, len(together), each):
        batch = together[first : first + each]
        found = fit(_bridged(parts.windows(rows, batch, window)), None)
        assert found.uncertainty is not None
        for start, baseline, uncertainty in zip(batch, found.baseline, found.uncertainty, strict=True):
            blend.add(start, baseline, uncertainty)
    return blend.fit(found.signs[: len(rows.y)])
