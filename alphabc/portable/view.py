"""One view of traced rows: the order of `Networks.first_pass` and `view.fit`, with branches that a graph can take.

The features and every rule are the package's own functions.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alphabc.core.numerics.resampling import sample
from alphabc.neural.folder import ModelFolder
from alphabc.neural.standard import features, view
from alphabc.neural.standard.bins import BINS, Bins, bin_position, to_bins
from alphabc.neural.standard.draft import Draft, Networks, is_blank, skew_signs, weigh, zoom_odds
from alphabc.neural.standard.features import SHARED_INPUTS, Array, Evidence, Problem
from alphabc.neural.standard.spline import TERMS
from alphabc.portable import spline
from alphabc.portable.tracing.arrays import Traced
from alphabc.portable.tracing.flow import by_row, either, for_rows
from alphabc.portable.tracing.recording import inline


class Sketch(NamedTuple):
    """What is kept of a draft. Rows run along every array's last axis but one."""

    signs: Array
    curve: Array
    logits: Array
    state: Array
    inputs: Array  # those that both networks take
    mean: Array
    chord: Array
    below: Array
    noise: Array

    def pick(self, rows: Array) -> "Sketch":
        return Sketch._make(field[..., rows, :] for field in self)

    def unless(self, flags: Array, other: "Sketch") -> "Sketch":
        """With the flagged rows from `other`."""
        return Sketch._make(by_row(flags, *pair) for pair in zip(other.pick(flags), self, strict=True))

    def as_draft(self) -> Draft:
        """For the names of its logits."""
        return Draft._make([None] * len(Draft._fields))._replace(logits=self.logits)

    def seen(self, context: Array, cover: Array) -> Evidence:
        inputs = np.zeros_like(self.mean, shape=(features.REFINE_INPUTS, *self.mean.shape))
        inputs[:SHARED_INPUTS] = self.inputs
        context = context + np.zeros_like(self.noise)
        return Evidence(inputs, context, self.mean, self.chord, self.below, cover, self.noise, None)


class Viewed(NamedTuple):
    baseline: Array
    uncertainty: Array
    polarity: Array
    would_zoom: Array


@dataclass(frozen=True)
class OneView:
    model: ModelFolder
    basis: spline.Basis  # at the points that are seen
    context: Array  # (CONTEXT, 1, 1)
    spares_main_band: Array
    detects_polarity: Array  # false for a kind whose peaks always point up

    @property
    def points(self) -> Array:
        return self.basis.points

    def _network(self, name: str, **inputs: Array) -> list[Array]:
        values = {key: array.value for key, array in inputs.items()}
        return [Traced(value) for value in inline(self.model.files[name], values)]

    def _draft(self, bins: Bins, fast: Array, signs: Array, both: bool = False) -> Sketch:
        lag = features.bins_per_point(self.points)
        upright = bins.turned(signs), fast * signs.astype(np.float32)
        seen = features.gather_evidence(*upright, float(both), self.context, lag)
        per_bin, per_knot, logits, state = self._network(
            "draft.onnx", inputs=seen.inputs[None], context=seen.context[None]
        )
        curve = spline.at_bins(spline.fit(*features.pose(np, seen, per_bin, per_knot, seen.size)))
        shared = seen.inputs[:SHARED_INPUTS]
        return Sketch(signs, curve, logits, state, shared, seen.mean, seen.chord, seen.below, seen.noise)

    def _other_way(self, bins: Bins, fast: Array, first: Sketch) -> list[Array]:
        """Whether there is an alternative baseline, its curve, and the sketch of the better way up."""
        other = self._draft(bins, fast, -first.signs)
        _, better, close = weigh(first.as_draft().upright, other.as_draft().upright, other.signs[:, 0])
        winner = first.unless(better, other)
        blank = is_blank(winner.seen(self.context, bins.cover), winner.curve, bins.rough, self.points)
        turned_back = blank & (winner.signs[:, 0] < 0)
        alternative = -first.unless(~better, other).curve
        return [(close & ~turned_back)[:, None], alternative, *first.unless(better != turned_back, other)]

    def _first_pass(self, bins: Bins) -> tuple[Sketch, Array, Array, Array]:
        """The sketch to go on with, the rows of both signs, those with an alternative baseline, and its curve."""
        fast = bins.mean - spline.at_bins(bins.mean.astype(float) @ features.stiff_fit(np.eye(BINS)))
        signs = np.where(self.detects_polarity, skew_signs(fast), 1.0)
        first = self._draft(bins, fast, signs)
        undecided = first.as_draft().upright < np.where(signs[:, 0] > 0, *Networks.certain)
        undecided = undecided & self.detects_polarity
        has_alternative, alternative, *fields = for_rows(
            undecided,
            lambda rows: self._other_way(bins.pick(rows), fast[rows], first.pick(rows)),
            [np.zeros_like(signs, bool), first.curve, *first],
        )
        both: Array = np.zeros_like(undecided)
        if self.model.architecture.detects_both_signs:
            both = Sketch(*fields).as_draft().both_signs & self.detects_polarity
            fields = for_rows(
                both, lambda rows: self._draft(bins.pick(rows), fast[rows], signs[rows], True), fields
            )
        return Sketch(*fields), both, has_alternative & ~both[:, None], alternative

    def fit(self, y: Array, valid: Array, has_gaps: Array) -> Viewed:
        bins, frame = to_bins(y)
        (cover,) = either(has_gaps, lambda: [to_bins(y, valid)[0].cover], lambda: [bins.cover])
        bins = bins._replace(cover=cover)
        sketch, both, has_alternative, alternative = self._first_pass(bins)
        seen, scale = sketch.seen(self.context, bins.cover), frame.scale * sketch.signs

        inputs, residual, size = features.refine_inputs(np, seen, sketch.curve)
        per_bin, per_knot = self._network(
            "model.onnx", inputs=inputs[None], context=seen.context[None], state=sketch.state
        )
        coefficients = spline.fit(*features.pose(np, seen, per_bin, per_knot, size, residual))
        decided = coefficients, features.gate(np, per_bin) * seen.cover, view.own_uncertainty(per_knot, size)
        coefficients, gate, uncertainty = either(
            self.spares_main_band, lambda: _sparing_main_band(seen, *decided), lambda: decided
        )
        curve = spline.at_bins(coefficients)
        uncertainty = np.maximum(uncertainty, view.widest_gaps(alternative, curve) * has_alternative)

        tilted = coefficients * scale + frame.slope * spline.index_line(self.points)
        smooth = self.basis.curves(tilted) + frame.level

        def along_edges(at: Array) -> list[Array]:
            place = bin_position(np.arange(self.points, like=at), self.points) - 0.5
            lift = gate[at] * (seen.mean[at] - curve[at]) * scale[at]
            return [smooth[at] + sample(lift, place.clip(0, BINS - 1))]

        (baseline,) = for_rows(gate.max(axis=1) > 0, along_edges, [smooth])
        return Viewed(
            baseline,
            self.basis.curves(view.uncertainty_coefficients(uncertainty, scale)),
            (sketch.signs[:, 0] * ~both).astype(np.int32),
            zoom_odds(sketch.as_draft().zooms).sum(axis=0) > 1,
        )


def _sparing_main_band(seen: Evidence, coefficients: Array, gate: Array, uncertainty: Array) -> list[Array]:
    curve = spline.at_bins(coefficients)
    climbed = view.has_climbed(curve, seen)[:, None]
    stiffness = np.zeros_like(seen.noise) + np.full(TERMS - BINS, view.CHORD_STIFFNESS, np.float32)
    chord = spline.fit(*Problem(np.concatenate([seen.cover, stiffness], axis=1), seen.chord))
    reaching = np.maximum(uncertainty, view.widest_gaps(curve, seen.chord) * climbed)
    return [np.where(climbed, chord, coefficients), gate * ~climbed, reaching]
