"""The terms of the standard model's loss, and their weights."""

from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from alphabc.neural.standard.features import ZOOMS

Tensors = dict[str, Tensor]

#: The share of synthetic points that the uncertainty is trained to cover. Measured traces hold surprises that
#: the generator does not, so it takes more than 90% here to come near 90% there.
COVERAGE = 0.95
#: Twins' errors that differ by less than this share of the signal's area count for little: removing such
#: differences takes a stiffness that costs accuracy.
TWINS_APART = 0.08
#: The root mean square undershoot, as a share of the signal's area, that an eye begins to see.
VISIBLE_UNDERSHOOT = 0.003
#: Only shallow dips under this many bins of bare baseline count as undershoot. Elsewhere the term would push
#: the baseline up into shoulders and wide bands.
QUIET_BINS, DEEPEST_UNDERSHOOT = 41, 0.08


@dataclass
class LossWeights:
    """The weight of each term. Each is logged, before it is weighted, as `train/loss/NAME` and `val/loss/NAME`.

    Args:
        baseline: The final baseline's error.
        draft: The first network's baseline's error.
        twins: How differently two like traces are treated.
        undershoot: How far the baseline dips under the trace where there is no peak.
        uncertainty: The pinball loss of the uncertainty.
        polarity: Which way the peaks point.
        zoom: How many windows the trace needs.
        both_signs: Whether the peaks point both ways.
        edges: Where the baseline must follow the trace round a filter's edge.
    """

    baseline: float = 1.0
    draft: float = 0.3
    twins: float = 0.55
    undershoot: float = 0.15
    uncertainty: float = 0.8
    polarity: float = 0.5
    zoom: float = 0.5
    both_signs: float = 2.0
    edges: float = 4.0


class Prediction(NamedTuple):
    """What the standard networks make of a batch. Curves are (rows, BINS)."""

    draft: Tensor
    final: Tensor
    log_uncertainty: Tensor  # (rows, SEGMENTS)
    gate: Tensor  # logits
    upright: Tensor  # (rows,) logits
    zoom: Tensor  # (rows, ZOOMS) logits
    both_signs: Tensor  # (rows, 1) logits; (rows, 0) in standard-2


def mean_over(values: Tensor, weights: Tensor, dim: int = 0) -> Tensor:
    return (values * weights).sum(dim) / weights.sum(dim).clamp(min=1e-6)


def _baseline_error(miss: Tensor, trusted: Tensor) -> Tensor:
    # The log asks for the same relative gain on every trace; the second term holds down bad misses,
    # and the third says that erasing a band is worse than leaving a hump.
    error, erased = mean_over(miss.abs(), trusted, 1), mean_over(miss.clamp(0, 8), trusted, 1)
    return torch.log(error + 0.01) + torch.log1p(2 * error) + torch.log1p(2 * erased**2)


def _twins_apart(miss: Tensor, trusted: Tensor) -> Tensor:
    """A calibration wants like spectra treated alike, even where both are wrong."""
    apart = mean_over((miss - miss.roll(-1, 0)).abs(), trusted, 1)
    return torch.log1p((apart / TWINS_APART) ** 2)


def _undershoot(final: Tensor, batch: Tensors) -> Tensor:
    """A short dip beside tall peaks adds little to the error, but it is plain to see, and makes a false peak."""
    area, noise = batch["area"][:, None], 2 * batch["noise"]
    hidden = ((batch["mean"] - batch["truth"]).abs() > noise + 0.02 * area).float()[:, None]
    hidden = functional.max_pool1d(hidden, QUIET_BINS, 1, QUIET_BINS // 2)
    quiet = functional.max_pool1d(1 - hidden, QUIET_BINS, 1, QUIET_BINS // 2)[:, 0]
    depth = ((batch["truth"] - noise - final) / area).clamp(0, DEEPEST_UNDERSHOOT) * quiet
    return 0.5 * torch.log1p(mean_over(depth**2, batch["trusted"], 1) / VISIBLE_UNDERSHOOT**2)


def _pinball(prediction: Prediction, batch: Tensors) -> tuple[Tensor, Tensor]:
    """For each trace, the pinball loss and the share of its points that the uncertainty covers."""
    miss = torch.log((prediction.final.detach() - batch["truth"]).abs() + 1e-3 * batch["area"][:, None])
    bins_in_segment = miss.shape[1] // prediction.log_uncertainty.shape[1]
    miss = miss - prediction.log_uncertainty.repeat_interleave(bins_in_segment, dim=1)
    pinball = torch.maximum(COVERAGE * miss, (COVERAGE - 1) * miss)
    return mean_over(pinball, batch["trusted"], 1), mean_over((miss < 0).float(), batch["trusted"], 1)


def _zoom(logits: Tensor, wanted: Tensor) -> Tensor:
    levels = torch.arange(ZOOMS, device=logits.device)
    nearness = (1 - (wanted.clamp(max=ZOOMS - 1)[:, None] - levels).abs()).clamp(min=0)
    return functional.cross_entropy(logits, nearness)


def _yes_or_no(logits: Tensor, wanted: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(logits, wanted.expand_as(logits), reduction="none")


def terms_and_figures(prediction: Prediction, batch: Tensors) -> tuple[Tensors, Tensors]:
    """The loss's terms, named as in `LossWeights`, and the figures by which a run is judged."""
    upright, trusted, area = batch["upright"], batch["trusted"], batch["area"][:, None]
    both_signs, not_told_both = batch["both_signs"], 1 - batch["told_both"]
    # The baseline is not trained on a trace that will be fitted in windows, or turned over, or fitted
    # again once its peaks of both signs are noticed.
    fitted = upright * (1.7 - batch["zoom"]).clamp(0, 1) * (1 - both_signs * not_told_both)
    # Upside-down traces are few, and weighted up so that a logit of 0 means no evidence.
    one_way = (1 - both_signs) * not_told_both * (1 + 12 * (1 - upright))
    miss = (prediction.final - batch["truth"]) / area
    pinball, covered = _pinball(prediction, batch)
    terms = {
        "baseline": mean_over(_baseline_error(miss, trusted), fitted),
        "draft": mean_over(_baseline_error((prediction.draft - batch["truth"]) / area, trusted), fitted),
        "twins": mean_over(_twins_apart(miss, trusted), fitted * batch["twin_of_next"]),
        "undershoot": mean_over(_undershoot(prediction.final, batch), fitted),
        "uncertainty": mean_over(pinball, upright),  # a view that is too wide must at least say so
        "polarity": mean_over(_yes_or_no(prediction.upright, upright), one_way),
        "zoom": _zoom(prediction.zoom, batch["zoom"]),
        "both_signs": mean_over(_yes_or_no(prediction.both_signs, both_signs[:, None]).sum(1), not_told_both),
        "edges": mean_over(mean_over(_yes_or_no(prediction.gate, batch["edges"]), trusted, 1), fitted),
    }
    error = mean_over(miss.detach().abs(), trusted, 1)
    figures = {
        "error": mean_over(error.clamp(min=0.005).log(), fitted).exp(),
        "coverage": mean_over(covered, upright),
        "polarity": mean_over(((prediction.upright > 0) == (upright > 0)).float(), one_way),
    }
    return terms, figures
