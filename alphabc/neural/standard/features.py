"""What the standard model's two networks see, and what their outputs mean.

Functions that take `xp` serve both NumPy (inference) and torch (training), so the two cannot drift apart.
Stored models depend on every number here: a change needs a new architecture name.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from alphabc.neural.standard import spline
from alphabc.neural.standard.asinh import asinh
from alphabc.neural.standard.bins import BINS, Bins, quantile, second_differences
from alphabc.neural.standard.envelope import lower_envelope
from alphabc.types import Floats

Array = Any  # an ndarray or a torch tensor

DRAFT_INPUTS = 12
REFINE_INPUTS = 10
#: The first channels describe the trace alone, and go to both networks.
SHARED_INPUTS = 4


class Evidence(NamedTuple):
    """A batch of binned traces, peaks up, ready for the draft network."""

    inputs: Array  # (DRAFT_INPUTS, rows, BINS)
    mean: Array  # (rows, BINS)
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


def high_pass(mean: Floats) -> Floats:
    return mean - spline.at_bins(spline.solve(_stiff_factor(), spline.project(mean)))


def gather_evidence(bins: Bins, fast: Floats, both_signs: Floats | float) -> Evidence:
    """The draft network's inputs, from bins and their `high_pass`.

    `asinh` keeps both the noise and the tallest peak in range.
    """
    mean = bins.mean
    bend = second_differences(mean)
    bend_size = np.abs(bend)
    if bins.cover.min() < 0.5:  # a bridged gap has no noise, and says nothing about it
        measured = bins.cover >= 0.5
        ranks = (0.3 * measured.sum(axis=1, keepdims=True)).astype(int)
        quiet = np.take_along_axis(np.sort(np.where(measured, bend_size, 1), axis=1), ranks, axis=1)
    else:
        quiet = quantile(bend_size, 0.3)
    noise = quiet + np.float32(0.003) * bend_size.mean(axis=1, keepdims=True) + np.float32(1e-5)
    wide = mean - lower_envelope(mean, 6)
    fast_size = np.abs(fast).mean(axis=1, keepdims=True) + noise
    wide_size = wide.mean(axis=1, keepdims=True) + noise

    inputs = np.empty((DRAFT_INPUTS, *mean.shape), np.float32)
    np.subtract(mean[:, 2:], mean[:, :-2], out=inputs[4, :, 1:-1])
    inputs[4, :, 0], inputs[4, :, -1] = inputs[4, :, 1], inputs[4, :, -2]
    ratios = {
        0: (bend, 2 * noise),
        1: (bins.below, 2 * noise),
        2: (bins.rough, 2 * noise),
        4: (inputs[4], 4 * noise),
        5: (fast, 2 * noise),
        6: (fast, fast_size),
        7: (mean - lower_envelope(mean, 4), 4 * noise),
        8: (wide, 0.5 * wide_size),
    }
    for channel, (values, unit) in ratios.items():
        np.multiply(values, 1 / unit, out=inputs[channel])
        asinh(np, inputs[channel], out=inputs[channel])
        inputs[channel] *= 0.5
    inputs[3] = bins.cover - 1
    inputs[9] = 2 * (mean - mean.mean(axis=1, keepdims=True))
    inputs[10] = 0.3 * np.log(fast_size / noise) - 0.7
    inputs[11] = both_signs
    return Evidence(inputs, mean, bins.below, bins.cover, noise, fast_size)


def refine_inputs(xp: Any, seen: Evidence, draft: Array) -> tuple[Array, Array, Array]:
    """Return the second network's inputs, the residual from the draft baseline, and its mean size."""
    residual = seen.mean - draft
    size = (abs(residual) * seen.cover).sum(1)[:, None] / (seen.cover.sum(1)[:, None] + 1e-6) + seen.noise
    bend = xp.zeros_like(draft)
    bend[:, 4:-4] = draft[:, 8:] + draft[:, :-8] - 2 * draft[:, 4:-4]
    own = (
        0.5 * asinh(xp, residual * (0.5 / seen.noise)),
        0.5 * asinh(xp, residual * (4 / size)),
        0.5 * asinh(xp, (residual - seen.below) * (4 / size)),
        0.5 * asinh(xp, bend * (30 / size)),
        0.5 * asinh(xp, (draft - draft.mean(1)[:, None]) * (0.3 / size)),
        xp.broadcast_to(0.3 * xp.log(size / seen.noise) - 0.7, draft.shape),
    )
    return xp.stack((*seen.inputs[:SHARED_INPUTS], *own)), residual, size


def pose(
    xp: Any, seen: Evidence, per_bin: Array, per_knot: Array, size: Array, residual: Array = None
) -> Problem:
    """Turn a network's outputs, (channels, rows, BINS) and (channels, rows, SEGMENTS), into a fit."""
    weight = xp.exp(8 * xp.tanh(per_bin[0] * 0.25))
    # Offsets serve stretches that never touch the baseline: between dense lines, or under long tails.
    target = seen.mean - 0.1 * size * per_bin[1] - 0.25 * seen.below * per_bin[2]
    if residual is not None:
        ratio = residual / size
        weight = weight / (1 + ratio * ratio)
        target = target - 0.25 * residual * per_bin[3]
    weight = weight * seen.cover
    weight = weight / (weight.mean(1)[:, None] + 1e-30)
    second = xp.exp(1 + 12 * xp.tanh(per_knot[0] * (1 / 6)))
    third = xp.exp(5 + 12 * xp.tanh(per_knot[1] * (1 / 6)))
    return Problem(xp.concatenate((weight, second, third), 1), target)


def log_band(xp: Any, per_knot: Array, size: Array) -> Array:
    """The log of the 90% band's half width, (rows, SEGMENTS)."""
    return per_knot[2] - 2 + xp.log(size)
