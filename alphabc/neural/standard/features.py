"""What the standard model's two networks see, and what their outputs mean.

Functions that take `xp` serve both NumPy (inference) and torch (training), so the two cannot drift apart.
The portable graph is traced from the NumPy code, as it is from bins.py.
Stored models depend on every number here: a change needs a new architecture name.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from alphabc.core.kinds import NAMES
from alphabc.neural.standard import spline
from alphabc.neural.standard.asinh import asinh
from alphabc.neural.standard.bins import BINS, Bins, at_least, quantile, row_mean, second_differences
from alphabc.neural.standard.channels import BinOutput, DraftInput, KnotOutput, RefineInput
from alphabc.neural.standard.envelope import lower_envelope
from alphabc.types import Floats

Array = Any  # an ndarray or a torch tensor

DRAFT_INPUTS, REFINE_INPUTS = len(DraftInput), len(RefineInput)
#: What is known of a trace as a whole: its length, its kind, and from `standard-3` on the places below.
CONTEXT = 12
HAS_SPAN, SPAN = 8, 9
HUMP_PLACES = {"keep": 10, "remove": 11}
#: The draft network weighs the odds that a trace holds 1, 2, 4 ... whole spectra's worth of baseline.
ZOOMS = 7
#: Below this logit, `gate` is exactly 0.
GATE_OPENS = -2 * math.atanh(0.5 / 0.55)
#: The first channels describe the trace alone, and go to both networks.
SHARED_INPUTS = RefineInput.MISSING + 1
#: The runs of channels that asinh compresses, to keep both the noise and the tallest peak in range.
_COMPRESSED_DRAFT = (
    slice(DraftInput.BEND, DraftInput.ROUGHNESS + 1),
    slice(DraftInput.SLOPE, DraftInput.WIDE_PEAKS + 1),
    slice(DraftInput.ABOVE, DraftInput.OVER_CHORD_COMPRESSED + 1),
)
_COMPRESSED_REFINE = (
    slice(RefineInput.RESIDUAL_OVER_NOISE, RefineInput.DRAFT_LEVEL + 1),
    slice(RefineInput.DRAFT_OVER_CHORD, RefineInput.DRAFT_OVER_CHORD + 1),
)

#: The bins at each end through whose mean the chord passes, and each bin's place between those two means.
END_BINS = 4
_ALONG_CHORD = (np.arange(BINS, dtype=np.float32) - (END_BINS - 1) / 2) / (BINS - END_BINS)


class Evidence(NamedTuple):
    """A batch of binned traces, peaks up, ready for the draft network."""

    inputs: Array  # (DRAFT_INPUTS, rows, BINS)
    context: Array  # (CONTEXT, rows, 1)
    mean: Array  # (rows, BINS)
    chord: Array  # (rows, BINS), the line between the trace's ends
    below: Array  # (rows, BINS)
    cover: Array  # (rows, BINS)
    noise: Array  # (rows, 1), of the bins' means
    size: Array  # (rows, 1), a first guess at the mean size of the signal


class Problem(NamedTuple):
    """A spline fit as a network has posed it."""

    weights: Array  # (rows, spline.TERMS)
    target: Array  # (rows, BINS)


@cache
def _stiff_factor() -> Floats:
    """Of a least-squares spline that bends over about 2% of the trace."""
    return spline.factorise(np.repeat([[1.0, 100.0, 0.0]], [BINS, spline.SEGMENTS, spline.SEGMENTS], axis=1))


def stiff_fit(mean: Floats) -> Floats:
    """The coefficients of what `high_pass` takes off. They are linear in `mean`."""
    return spline.solve(_stiff_factor(), spline.project(mean))


def high_pass(mean: Floats) -> Floats:
    return mean - spline.at_bins(stiff_fit(mean))


def told_length(points: Any) -> Any:
    return np.minimum(1.5, np.log2(points / 1024) / 3)


def told_span(span: Any) -> Any:
    return np.clip(np.log2(span / 800), -3, 3)


def context_of(points: int, kind: str, humps: str = "auto", span: float | None = None) -> Floats:
    """(CONTEXT, 1, 1). Few points, or a short `span` in cm-1, make a window likely, in which a hump is a band."""
    context = np.zeros((CONTEXT, 1, 1), np.float32)
    context[0] = told_length(points)
    if kind != "auto":
        context[NAMES.index(kind)] = 1
    if humps != "auto":
        context[HUMP_PLACES[humps]] = 2
    if span and kind in ("raman", "infrared"):
        context[HAS_SPAN], context[SPAN] = 1, told_span(span)
    return context


def bins_per_point(points: int) -> int:
    """A short trace is interpolated, so its noise shows only between bins this far apart."""
    return at_least(1, round(BINS / points))


def _noise(bend: Floats, cover: Floats) -> Floats:
    size = np.abs(bend)
    if isinstance(cover, np.ndarray) and cover.min() >= 0.5:
        quiet = quantile(size, 0.3)
    else:  # a bridged gap has no noise, and says nothing about it
        measured = cover >= 0.5
        ranks = (0.3 * measured.sum(axis=1, keepdims=True)).astype(int)
        quiet = np.take_along_axis(np.sort(np.where(measured, size, 1), axis=1), ranks, axis=1)
    return quiet + np.float32(0.003) * row_mean(size) + np.float32(1e-5)


def gather_evidence(
    bins: Bins, fast: Floats, both_signs: Floats | float, context: Floats, lag: int
) -> Evidence:
    """The draft network's inputs, from bins and their `high_pass`."""
    mean = bins.mean
    bend = second_differences(mean, lag)
    noise = _noise(bend, bins.cover)
    wide = mean - lower_envelope(mean, 6)
    fast_size = row_mean(np.abs(fast)) + noise
    start, end = row_mean(mean[:, :END_BINS]), row_mean(mean[:, -END_BINS:])
    chord = start + (end - start) * _ALONG_CHORD
    over_chord = mean - chord
    per_noise = 0.5 / noise

    inputs = np.empty_like(mean, np.float32, "C", shape=(DRAFT_INPUTS, *mean.shape))
    slope = inputs[DraftInput.SLOPE]
    np.subtract(mean[:, 2 * lag :], mean[:, : -2 * lag], out=slope[:, lag:-lag])
    slope[:, :lag], slope[:, -lag:] = slope[:, lag, None], slope[:, -lag - 1, None]
    ratios = (
        (DraftInput.BEND, bend, per_noise),
        (DraftInput.BELOW, bins.below, per_noise),
        (DraftInput.ROUGHNESS, bins.rough, per_noise),
        (DraftInput.SLOPE, slope, 0.5 * per_noise),
        (DraftInput.DETAIL_OVER_NOISE, fast, per_noise),
        (DraftInput.DETAIL_OVER_SIZE, fast, 1 / fast_size),
        (DraftInput.NARROW_PEAKS, mean - lower_envelope(mean, 4), 0.5 * per_noise),
        (DraftInput.WIDE_PEAKS, wide, 2 / (row_mean(wide) + noise)),
        (DraftInput.ABOVE, bins.above, per_noise),
        (DraftInput.OVER_CHORD_COMPRESSED, over_chord, np.float32(30)),
    )
    for channel, values, factor in ratios:
        np.multiply(values, factor, out=inputs[channel])
    for channels in _COMPRESSED_DRAFT:
        block = inputs[channels]
        asinh(np, block, out=block)
        block *= 0.5
    inputs[DraftInput.MISSING] = bins.cover - 1
    inputs[DraftInput.LEVEL] = 2 * (mean - row_mean(mean))
    inputs[DraftInput.SIGNAL_TO_NOISE] = 0.3 * np.log(fast_size / noise) - 0.7
    inputs[DraftInput.BOTH_SIGNS] = both_signs
    inputs[DraftInput.OVER_CHORD] = 2 * over_chord
    if not isinstance(mean, np.ndarray) or context.shape[1] != len(mean):
        context = context + np.zeros_like(noise)  # one for each row
    return Evidence(inputs, context, mean, chord, bins.below, bins.cover, noise, fast_size)


def refine_inputs(xp: Any, seen: Evidence, draft: Array) -> tuple[Array, Array, Array]:
    """Return the second network's inputs, the residual from the draft baseline, and its mean size."""
    residual = seen.mean - draft
    area = (abs(residual) * seen.cover).cumsum(1)
    size = area[:, -1:] / (seen.cover.sum(1)[:, None] + 1e-6) + seen.noise
    per_size = 4 / size
    inputs = xp.zeros_like(seen.inputs[:REFINE_INPUTS])
    inputs[:SHARED_INPUTS] = seen.inputs[:SHARED_INPUTS]
    inputs[RefineInput.RESIDUAL_OVER_NOISE] = residual * (0.5 / seen.noise)
    inputs[RefineInput.RESIDUAL_OVER_SIZE] = residual * per_size
    inputs[RefineInput.LOWEST_RESIDUAL] = (residual - seen.below) * per_size
    inputs[RefineInput.DRAFT_BEND, :, 4:-4] = (draft[:, 8:] + draft[:, :-8] - 2 * draft[:, 4:-4]) * (
        7.5 * per_size
    )
    inputs[RefineInput.DRAFT_LEVEL] = (draft - draft.sum(1)[:, None] / BINS) * (0.075 * per_size)
    inputs[RefineInput.DRAFT_OVER_CHORD] = (draft - seen.chord) * per_size
    for block in _COMPRESSED_REFINE:
        inputs[block] = 0.5 * asinh(xp, inputs[block])
    inputs[RefineInput.SIGNAL_TO_NOISE] = 0.3 * xp.log(size / seen.noise) - 0.7
    inputs[RefineInput.RUNNING_AREA] = area * (2 / BINS / size) - 1
    return inputs, residual, size


def pose(
    xp: Any, seen: Evidence, per_bin: Array, per_knot: Array, size: Array, residual: Array = None
) -> Problem:
    """Turn a network's outputs, (channels, rows, BINS) and (channels, rows, SEGMENTS), into a fit."""
    weight = xp.exp(8 * xp.tanh(per_bin[BinOutput.WEIGHT] * 0.25))
    # Offsets serve stretches that never touch the baseline: between dense lines, or under long tails.
    target = seen.mean - 0.1 * size * per_bin[BinOutput.OFFSET_BY_SIZE]
    target = target - 0.25 * seen.below * per_bin[BinOutput.OFFSET_BY_BELOW]
    if residual is not None:
        ratio = residual / size
        weight = weight / (1 + ratio * ratio)
        target = target - 0.25 * residual * per_bin[BinOutput.OFFSET_BY_RESIDUAL]
    weight = weight * seen.cover
    weight = weight / (weight.sum(1)[:, None] / BINS + 1e-30)
    second = xp.exp(1 + 12 * xp.tanh(per_knot[KnotOutput.SECOND_STIFFNESS] * (1 / 6)))
    third = xp.exp(5 + 12 * xp.tanh(per_knot[KnotOutput.THIRD_STIFFNESS] * (1 / 6)))
    return Problem(xp.concatenate((weight, second, third), 1), target)


def gate(xp: Any, per_bin: Array) -> Array:
    """How far, from 0 to 1, the baseline leaves the spline for the trace itself: at edges that no spline can turn."""
    return (0.5 + 0.55 * xp.tanh(0.5 * per_bin[BinOutput.GATE])).clip(0, 1)


def log_uncertainty(xp: Any, per_knot: Array, size: Array) -> Array:
    """The log of the 90% uncertainty, (rows, SEGMENTS)."""
    return per_knot[KnotOutput.UNCERTAINTY] - 2 + xp.log(size)
