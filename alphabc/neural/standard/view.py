"""Fit traces in one view of 512 bins: the networks decide which stretches are baseline, and least squares draws it."""

from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.resampling import sample
from alphabc.neural.standard import series, spline
from alphabc.neural.standard.bins import BINS, Frame, bin_position, split
from alphabc.neural.standard.channels import BinOutput
from alphabc.neural.standard.draft import FirstPass, Networks
from alphabc.neural.standard.features import (
    GATE_OPENS,
    Evidence,
    Problem,
    gate,
    log_uncertainty,
    pose,
    refine_inputs,
)
from alphabc.types import Anchors, Bools, Fit, Floats, Ints, Rows

#: The uncertainty is never more than this share of the trace's range, except to reach an alternative baseline.
WIDEST_UNCERTAINTY = 0.5
#: Told "region", a baseline may take at most this share of the trace's greatest height over its chord.
MOST_TAKEN = 0.5
#: Of the spline that then stands for the chord.
CHORD_STIFFNESS = 1e5
#: A bin of a series' mean that lies this many times the noise from its despiked self holds a spike.
SPIKE = 5
#: The segments on either side of each coefficient.
_SEGMENTS_BESIDE = np.arange(-2, spline.SEGMENTS + 2).clip(0, spline.SEGMENTS - 1)


class Decision(NamedTuple):
    problem: Problem
    gate: Floats | None  # (rows, BINS); None where it is shut throughout
    uncertainty: Floats  # (rows, SEGMENTS)


def _solve(problem: Problem, frame: Frame, anchors: Anchors | None, points: int) -> Floats:
    if anchors is None:
        return spline.fit(*problem)
    return spline.fit_through(
        *problem, bin_position(anchors.at, points), frame.enter(anchors.values, anchors.at)
    )


def _draw(coefficients: Floats, frame: Frame, points: int) -> Floats:
    # A spline is a straight line when its coefficients are, so the tilt costs no pass over the points.
    curves = spline.at_points(coefficients * frame.scale + frame.slope * spline.index_line(points), points)
    curves += frame.level
    return curves


def _follow_edges(baseline: Floats, lift: Floats) -> None:
    """Move baselines, in place, by `lift` (rows, BINS), which is zero but at a few edges."""
    rows, points = np.flatnonzero(lift.any(axis=1)), baseline.shape[1]
    place = (bin_position(np.arange(points, dtype=float), points) - 0.5).clip(0, BINS - 1)
    baseline[rows] += sample(lift[rows], place)


def uncertainty_coefficients(uncertainty: Floats, scale: Floats) -> Floats:
    edges = uncertainty[:, _SEGMENTS_BESIDE]
    return 0.5 * np.abs(scale) * (edges[:, 1:] + edges[:, :-1])


def _draw_uncertainty(uncertainty: Floats, scale: Floats, points: int) -> Floats:
    return spline.at_points(uncertainty_coefficients(uncertainty, scale), points)


def own_uncertainty(per_knot: Floats, size: Floats) -> Floats:
    return np.exp(np.minimum(log_uncertainty(np, per_knot, size), np.log(WIDEST_UNCERTAINTY)))


def widest_gaps(one: Floats, other: Floats) -> Floats:
    """Between two curves at the bins, in each segment."""
    return np.abs(one - other).reshape(-1, spline.SEGMENTS, BINS // spline.SEGMENTS).max(axis=2)


def has_climbed(curve: Floats, seen: Evidence) -> Bools:
    """Whether a baseline has climbed into a window's main band."""
    height = (seen.mean - seen.chord) * seen.cover
    tallest = height.max(axis=1)
    taken = np.take_along_axis(curve - seen.chord, height.argmax(axis=1)[:, None], axis=1)[:, 0]
    is_hump = height.min(axis=1) > -0.25 * tallest  # and not a step, or a wing that sags
    is_clear = height.mean(axis=1) > seen.noise[:, 0]
    return is_hump & is_clear & (taken > MOST_TAKEN * tallest)


def _sparing_main_band(decision: Decision, seen: Evidence) -> Decision:
    """Put the chord in place of any baseline that has climbed into a window's main band."""
    curve = spline.at_bins(spline.fit(*decision.problem))
    climbed = has_climbed(curve, seen)
    if not climbed.any():
        return decision
    weights, target = decision.problem
    weights[climbed, :BINS], weights[climbed, BINS:], target[climbed] = (
        seen.cover[climbed],
        CHORD_STIFFNESS,
        seen.chord[climbed],
    )
    if decision.gate is not None:
        decision.gate[climbed] = 0
    to_the_alternative = widest_gaps(curve, seen.chord)
    return decision._replace(
        uncertainty=np.maximum(decision.uncertainty, to_the_alternative * climbed[:, None])
    )


def decide(networks: Networks, first_pass: FirstPass, anchors: Anchors | None, points: int) -> Decision:
    draft, seen = first_pass.draft, first_pass.draft.seen
    problem = pose(np, seen, draft.per_bin, draft.per_knot, seen.size)
    curve = spline.at_bins(_solve(problem, first_pass.frame, anchors, points))
    inputs, residual, size = refine_inputs(np, seen, curve)
    per_bin, per_knot = networks.refine(inputs, draft)
    opened = gate(np, per_bin) * seen.cover if per_bin[BinOutput.GATE].max() > GATE_OPENS else None
    uncertainty = own_uncertainty(per_knot, size)
    decision = Decision(pose(np, seen, per_bin, per_knot, size, residual), opened, uncertainty)
    if networks.spares_main_band:
        return _sparing_main_band(decision, seen)
    return decision


def _reported(first_pass: FirstPass) -> Ints:
    return np.where(first_pass.both, 0, first_pass.draft.signs[:, 0]).astype(np.int8)


def fit(networks: Networks, first_pass: FirstPass, rows: Rows) -> Fit:
    points = rows.y.shape[1]
    decision = decide(networks, first_pass, rows.anchors, points)
    coefficients = _solve(decision.problem, first_pass.frame, rows.anchors, points)
    baseline, uncertainty = _draw(coefficients, first_pass.frame, points), decision.uncertainty
    if decision.gate is not None:
        lift = (first_pass.draft.seen.mean - spline.at_bins(coefficients)) * first_pass.frame.scale
        _follow_edges(baseline, decision.gate * lift)
    if first_pass.alternatives is not None and networks.widens_for_close_calls:
        uncertainty = np.fmax(uncertainty, widest_gaps(first_pass.alternatives, spline.at_bins(coefficients)))
    return Fit(
        baseline, _reported(first_pass), _draw_uncertainty(uncertainty, first_pass.frame.scale, points)
    )


def fit_series(networks: Networks, first_pass: FirstPass, rows: Rows, reference: Rows) -> Fit:
    """Fit every row with the one linear operator that the networks choose in their `first_pass` at `reference`."""
    count, points = rows.y.shape
    decision, index = decide(networks, first_pass, reference.anchors, points), np.arange(points, dtype=float)
    seen, common = first_pass.draft.seen, spline.fit(*decision.problem)
    scale = np.abs(first_pass.frame.scale).item() or 1.0
    own = Frame(rows.y.mean(axis=1, keepdims=True), np.zeros((count, 1)), np.full((count, 1), scale))
    typical = split(first_pass.frame.enter(reference.y, index)).mean(axis=1)
    mean = split(own.enter(rows.y, index)).mean(axis=1)
    # Rows are not despiked, which is not linear; bins with a spike in the reference are left out instead.
    cover = np.where(np.abs(typical - seen.mean) < SPIKE * seen.noise, 1, 1e-9).repeat(count, axis=0)
    if rows.valid is not None:
        cover *= np.maximum(split(rows.valid.astype(float)).mean(axis=1), 1e-9)
    weights = decision.problem.weights
    if networks.straightens_when_crowded:
        weights = series.for_crowding(weights, seen, common)
    drift, shares = series.pose_drift(weights, cover, mean, typical, common)

    inherited, anchors = shares[:, :1] * common, rows.anchors
    if anchors is not None:
        met = spline.basis(bin_position(anchors.at, points)) @ inherited.T
        anchors = Anchors(anchors.at, anchors.values - scale * met.T)
    coefficients = inherited + _solve(drift, own, anchors, points)
    baseline = _draw(coefficients, own, points)
    if decision.gate is not None:
        _follow_edges(baseline, decision.gate * (mean - spline.at_bins(coefficients, float)) * scale)
    uncertainty = _draw_uncertainty(
        decision.uncertainty * np.maximum(np.abs(shares[:, 1:]), 0.5), first_pass.frame.scale, points
    )
    return Fit(baseline, np.repeat(_reported(first_pass), count), uncertainty)
