"""The standard model: networks decide which stretches are baseline, and least squares draws it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alphabc.neural.folder import ModelFolder
from alphabc.neural.runtime import session
from alphabc.neural.standard import series, spline
from alphabc.neural.standard.bins import BINS, Bins, Frame, bin_position, quantile, split, to_bins
from alphabc.neural.standard.features import (
    Evidence,
    Problem,
    gather_evidence,
    high_pass,
    log_band,
    pose,
    refine_inputs,
)
from alphabc.types import SIGNS, Abilities, Anchors, Bools, Fit, Floats, Ints, Rows

#: A trace whose logit of being upright is above this is not tried upside down.
CERTAIN = 3.0
#: Peaks are taken to point down only if that beats up by this many logits.
EVIDENCE = 2.0
#: And only if some peak stands this many standard deviations of the noise, and this share of the range.
CLEAR_SIGMAS, CLEAR_SHARE = 5.5, 1e-3


class _Draft(NamedTuple):
    signs: Floats  # (rows, 1), +1 or -1
    seen: Evidence
    per_bin: Floats
    per_knot: Floats
    state: Floats


class _Decision(NamedTuple):
    frame: Frame  # its scale carries the sign
    signs: Ints
    mean: Floats
    noise: Floats
    problem: Problem
    band: Floats  # (rows, SEGMENTS)


def _solve(problem: Problem, frame: Frame, anchors: Anchors | None, points: int) -> Floats:
    if anchors is None:
        return spline.fit(*problem)
    return spline.fit_through(
        *problem, bin_position(anchors.at, points), frame.enter(anchors.values, anchors.at)
    )


def _draw(coefficients: Floats, frame: Frame, points: int) -> Floats:
    # A spline is a straight line when its coefficients are, so the tilt costs no pass over the points.
    ends = bin_position(np.array([0.0, 1.0]), points)
    index = ((np.arange(spline.COEFFICIENTS) - 1) * (BINS / spline.SEGMENTS) - ends[0]) / (ends[1] - ends[0])
    curves = spline.at_points(coefficients * frame.scale + frame.slope * index, points)
    curves += frame.level
    return curves


def _draw_band(band: Floats, scale: Floats, points: int) -> Floats:
    edges = band[:, [0, 0, *range(spline.SEGMENTS), -1, -1]]
    return spline.at_points(0.5 * np.abs(scale) * (edges[:, 1:] + edges[:, :-1]), points)


def _pick(draft: _Draft, rows: Bools) -> _Draft:
    seen = Evidence(*(field[..., rows, :] for field in draft.seen))
    return _Draft(draft.signs[rows], seen, *(field[..., rows, :] for field in draft[2:]))


def _put(draft: _Draft, rows: Ints, other: _Draft) -> None:
    for kept, given in zip(
        (draft.signs, *draft.seen, *draft[2:]), (other.signs, *other.seen, *other[2:]), strict=True
    ):
        kept[..., rows, :] = given


def _is_blank(draft: _Draft, rough: Floats, points: int) -> Bools:
    """Whether the draft leaves nothing, sharp or wide, that noise could not be. Networks guess on such rows."""
    seen, sigma = draft.seen, quantile(rough, 0.5) / 1.65  # of white noise, from its second differences
    fitted = spline.at_bins(spline.fit(*pose(np, seen, draft.per_bin, draft.per_knot, seen.size)))
    residual, blank = (seen.mean - fitted) * seen.cover, np.ones(len(rough), bool)
    for width in (1, 4, 16):
        tallest = residual.reshape(len(rough), -1, width).mean(axis=2).max(axis=1)
        noise = sigma[:, 0] / max(1, points * width / BINS) ** 0.5
        blank &= tallest < np.maximum(CLEAR_SIGMAS * noise, CLEAR_SHARE)
    return blank


@dataclass(frozen=True)
class StandardModel:
    model: ModelFolder
    device: str = "cpu"
    abilities = Abilities(band=True, series=True, both_signs=True)

    def _run_draft(
        self, bins: Bins, fast: Floats, signs: Floats, both: bool = False
    ) -> tuple[_Draft, Floats]:
        seen = gather_evidence(bins.turned(signs), fast * signs.astype(np.float32), float(both))
        network = session(self.model, "draft.onnx", self.device)
        per_bin, per_knot, upright, state = network.run(None, {"inputs": seen.inputs[None]})
        return _Draft(signs, seen, per_bin, per_knot, state), upright

    def _draft(self, bins: Bins, polarity: str, points: int) -> _Draft:
        fast = high_pass(bins.mean)
        if polarity != "auto":
            signs = np.full((len(bins.mean), 1), SIGNS[polarity] or 1.0)
            return self._run_draft(bins, fast, signs, polarity == "both")[0]
        # Skew is usually right, and turns a trace and its opposite into the very same input.
        signs = np.where((fast * fast * fast).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
        # On a copy, since rows of the draft's evidence may be replaced below.
        draft, upright = self._run_draft(Bins(*map(np.array, bins)), fast, signs)
        if (doubtful := upright < CERTAIN).any():
            other, opposite = self._run_draft(bins.pick(doubtful), fast[doubtful], -signs[doubtful])
            lead_of_down = other.signs[:, 0] * (upright[doubtful] - opposite)
            better = np.where(lead_of_down > EVIDENCE, -1, 1) == other.signs[:, 0]
            _put(draft, np.flatnonzero(doubtful)[better], _pick(other, better))
        if (down := draft.signs[:, 0] < 0).any():
            down[down] = _is_blank(_pick(draft, down), bins.rough[down], points)
            if down.any():
                upward, _ = self._run_draft(bins.pick(down), fast[down], np.ones((down.sum(), 1)))
                _put(draft, np.flatnonzero(down), upward)
        return draft

    def _decide(self, rows: Rows, polarity: str) -> _Decision:
        bins, frame = to_bins(rows.y, rows.valid)
        signs, seen, per_bin, per_knot, state = self._draft(bins, polarity, rows.y.shape[1])
        frame = frame._replace(scale=frame.scale * signs)
        draft = _solve(pose(np, seen, per_bin, per_knot, seen.size), frame, rows.anchors, rows.y.shape[1])
        inputs, residual, size = refine_inputs(np, seen, spline.at_bins(draft))
        network = session(self.model, "model.onnx", self.device)
        per_bin, per_knot = network.run(None, {"inputs": inputs[None], "state": state})
        problem = pose(np, seen, per_bin, per_knot, size, residual)
        reported = signs[:, 0].astype(np.int8) * (polarity != "both")
        band = np.exp(
            np.minimum(log_band(np, per_knot, size), np.log(0.5))
        )  # never wider than the trace's range
        return _Decision(frame, reported, seen.mean, seen.noise, problem, band)

    def signs(self, rows: Rows, polarity: str) -> Ints:
        """+1 where a row's peaks point up or there is no evidence, -1 where they point down."""
        if polarity != "auto":
            return np.full(len(rows.y), SIGNS[polarity], np.int8)
        draft = self._draft(to_bins(rows.y, rows.valid)[0], "auto", rows.y.shape[1])
        return draft.signs[:, 0].astype(np.int8)

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        if reference is not None:
            return self._fit_series(rows, polarity, reference)
        decision, points = self._decide(rows, polarity), rows.y.shape[1]
        coefficients = _solve(decision.problem, decision.frame, rows.anchors, points)
        band = _draw_band(decision.band, decision.frame.scale, points)
        return Fit(_draw(coefficients, decision.frame, points), decision.signs, band)

    def _fit_series(self, rows: Rows, polarity: str, reference: Rows) -> Fit:
        """Fit every row with the one linear operator that the networks choose for `reference`."""
        count, points = rows.y.shape
        decision, index = self._decide(reference, polarity), np.arange(points, dtype=float)
        common, scale = spline.fit(*decision.problem), np.abs(decision.frame.scale).item() or 1.0
        own = Frame(rows.y.mean(axis=1, keepdims=True), np.zeros((count, 1)), np.full((count, 1), scale))
        typical = split(decision.frame.enter(reference.y, index)).mean(axis=1)
        mean = split(own.enter(rows.y, index)).mean(axis=1)
        # Rows are not despiked, which is not linear; bins with a spike in the reference are left out instead.
        cover = np.where(np.abs(typical - decision.mean) < 5 * decision.noise, 1, 1e-9).repeat(count, axis=0)
        if rows.valid is not None:
            cover *= np.maximum(split(rows.valid.astype(float)).mean(axis=1), 1e-9)
        drift, shares = series.pose_drift(decision.problem.weights, cover, mean, typical, common)

        inherited, anchors = shares[:, :1] * common, rows.anchors
        if anchors is not None:
            met = spline.basis(bin_position(anchors.at, points)) @ inherited.T
            anchors = Anchors(anchors.at, anchors.values - scale * met.T)
        coefficients = inherited + _solve(drift, own, anchors, points)
        band = _draw_band(
            decision.band * np.maximum(np.abs(shares[:, 1:]), 0.5), decision.frame.scale, points
        )
        return Fit(_draw(coefficients, own, points), np.repeat(decision.signs, count), band)
