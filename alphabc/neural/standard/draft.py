"""The first network's look at traces: which way up they are, how far to zoom, and a coarse fit."""

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from alphabc.neural.folder import ModelFolder
from alphabc.neural.runtime import run
from alphabc.neural.standard import parts, spline
from alphabc.neural.standard.bins import BINS, Bins, Frame, at_least, quantile, to_bins
from alphabc.neural.standard.features import (
    ZOOMS,
    Evidence,
    bins_per_point,
    context_of,
    gather_evidence,
    high_pass,
    pose,
)
from alphabc.types import SIGNS, Bools, Floats, Ints, Rows

#: A trace whose logit of being upright is above this need not be tried upside down.
CERTAIN = 3.0
#: Peaks are taken to point down only if that beats up by this many logits.
EVIDENCE = 2.0
#: And only if some peak stands this many standard deviations of the noise, and this share of the range.
CLEAR_SIGMAS, CLEAR_SHARE = 5.5, 1e-3
#: Within this many logits of `EVIDENCE`, the way up that lost still has one chance in ten.
CLOSE_CALL = 2.2
#: Peaks are taken to point both ways above this logit.
BOTH_SIGNS = -1.0


def zoom_odds(logits: Floats) -> Floats:
    """Of each zoom, against one view's."""
    return np.exp(np.minimum(logits[1:] - logits[:1], 50))


class Draft(NamedTuple):
    """The first network's answer for traces held one way up. Rows run along every array's last axis but one."""

    signs: Floats  # (rows, 1), +1 or -1
    per_bin: Floats
    per_knot: Floats
    logits: Floats  # (logits, rows, 1), which the properties below name
    state: Floats
    seen: Evidence

    @property
    def upright(self) -> Floats:
        return self.logits[0, :, 0]

    @property
    def zooms(self) -> Floats:
        return self.logits[1 : 1 + ZOOMS, :, 0]

    @property
    def both_signs(self) -> Bools:
        """Never for older architectures, nor in a view too wide, where the baseline's turns pass for peaks."""
        fits_one_view = np.add.reduce(zoom_odds(self.zooms)) <= 1
        return ((self.logits[1 + ZOOMS :, :, 0] > BOTH_SIGNS).sum(axis=0) > 0) & fits_one_view

    def arrays(self) -> tuple[Floats, ...]:
        return (*self[:-1], *self.seen)

    def pick(self, rows: Bools) -> "Draft":
        own = (field[..., rows, :] for field in self[:-1])
        return Draft._make([*own, Evidence._make(field[..., rows, :] for field in self.seen)])

    def put(self, rows: Ints, other: "Draft") -> None:
        for kept, given in zip(self.arrays(), other.arrays(), strict=True):
            kept[..., rows, :] = given

    def curve(self) -> Floats:
        return spline.at_bins(spline.fit(*pose(np, self.seen, self.per_bin, self.per_knot, self.seen.size)))


class FirstPass(NamedTuple):
    draft: Draft
    frame: Frame  # its scale carries the sign
    both: Bools  # (rows,) fitted with peaks of both signs
    # (rows,) logits by which down beats up, less `EVIDENCE`; infinite where one way was not tried
    lean: Floats
    alternatives: Floats | None = None  # (rows, BINS): the other way's baseline after a close call, else NaN


def skew_signs(fast: Floats) -> Floats:
    """Skew usually tells the way up, and turns a trace and its opposite into the very same input."""
    return np.where((fast * fast * fast).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)


def weigh(first: Floats, other: Floats, other_signs: Floats) -> tuple[Floats, Bools, Bools]:
    """From both ways' logits of being upright: the lean, whether the other wins, and whether it was close."""
    lean = other_signs * (first - other) - EVIDENCE
    both_look_right = np.minimum(first, other) > 0
    return lean, (lean > 0) == (other_signs < 0), both_look_right | (np.abs(lean) < CLOSE_CALL)


def is_blank(seen: Evidence, curve: Floats, rough: Floats, points: int) -> Bools:
    """Whether a draft's curve leaves nothing, sharp or wide, that noise could not be. Networks guess on such rows."""
    sigma = quantile(rough, 0.5) / 1.65  # of white noise, from its second differences
    residual, quiet = (seen.mean - curve) * seen.cover, []
    for width in (1, 4, 16):
        tallest = residual.reshape(-1, BINS // width, width).mean(axis=2).max(axis=1)
        noise = sigma[:, 0] / at_least(1, points * width / BINS) ** 0.5
        quiet.append(tallest < np.maximum(CLEAR_SIGMAS * noise, CLEAR_SHARE))
    return reduce(np.logical_and, quiet)


@dataclass(frozen=True)
class Networks:
    """A model folder's two graphs."""

    model: ModelFolder
    device: str = "cpu"
    kind: str = "auto"
    humps: str = "auto"
    span: float | None = None
    #: `CERTAIN` for a trace first tried peaks up, and peaks down. Some look right both ways, so none is turned untried.
    certain: tuple[float, float] = (CERTAIN, np.inf)
    widens_for_close_calls = True  # the uncertainty reaches to the other way up, where that was a close call
    straightens_when_crowded = True  # a series' drift is straighter where bands never part

    @property
    def may_zoom(self) -> bool:
        """Not where a window might lie wholly within a band."""
        return self.kind != "region" and self.humps != "keep"

    @property
    def spares_main_band(self) -> bool:
        return self.kind == "region" and self.humps != "remove"

    def bin(self, rows: Rows) -> tuple[Bins, Frame]:
        return to_bins(rows.y, rows.valid)

    def draft(self, bins: Bins, fast: Floats, signs: Floats, points: int, both: bool = False) -> Draft:
        context, lag = context_of(points, self.kind, self.humps, self.span), bins_per_point(points)
        seen = gather_evidence(bins.turned(signs), fast * signs.astype(np.float32), float(both), context, lag)
        inputs = {"inputs": seen.inputs[None], "context": seen.context[None]}
        return Draft._make([signs, *run(self.model, "draft.onnx", self.device, inputs), seen])

    def refine(self, inputs: Floats, draft: Draft) -> tuple[Floats, Floats]:
        """The second network's outputs for each bin and for each knot."""
        feed = {"inputs": inputs[None], "context": draft.seen.context[None], "state": draft.state}
        per_bin, per_knot = run(self.model, "model.onnx", self.device, feed)
        return per_bin, per_knot

    def first_pass(self, rows: Rows, polarity: str) -> FirstPass:
        (bins, frame), (count, points) = self.bin(rows), rows.y.shape
        fast = high_pass(bins.mean)
        if polarity == "auto":
            draft, lean, alternatives = self._either_way(bins, fast, points)
            if (both := draft.both_signs).any():
                numbers = np.flatnonzero(both)
                draft.put(numbers, self.first_pass(parts.some(rows, numbers), "both").draft)
                lean[both] = 0.0
                if alternatives is not None:
                    alternatives[both] = np.nan
        else:
            signs, both = np.full((count, 1), SIGNS[polarity] or 1.0), np.full(count, polarity == "both")
            lean, alternatives = -np.inf * signs[:, 0], None
            if polarity == "both" and self.model.architecture.detects_both_signs:
                signs = skew_signs(fast)
            draft = self.draft(bins, fast, signs, points, polarity == "both")
        return FirstPass(
            draft, Frame(frame.level, frame.slope, frame.scale * draft.signs), both, lean, alternatives
        )

    def _either_way(self, bins: Bins, fast: Floats, points: int) -> tuple[Draft, Floats, Floats | None]:
        signs = skew_signs(fast)
        draft, lean, alternatives = self.draft(bins, fast, signs, points), -np.inf * signs[:, 0], None
        undecided = draft.upright < np.where(signs[:, 0] > 0, *self.certain)
        if not undecided.any() and (signs > 0).all():
            return draft, lean, alternatives
        bins = Bins._make(
            map(np.array, bins)
        )  # the draft shares these arrays, and its rows are replaced below
        if undecided.any():
            numbers = np.flatnonzero(undecided)
            other = self.draft(bins.pick(undecided), fast[undecided], -signs[undecided], points)
            lean[numbers], better, close = weigh(draft.upright[numbers], other.upright, other.signs[:, 0])
            if close.any():
                alternatives = np.full(fast.shape, np.nan, np.float32)
                curves = draft.pick(undecided).pick(close).curve(), other.pick(close).curve()
                alternatives[numbers[close]] = -np.where(better[close, None], *curves)
            draft.put(numbers[better], other.pick(better))
        if (down := draft.signs[:, 0] < 0).any():
            turned = draft.pick(down)
            down[down] = is_blank(turned.seen, turned.curve(), bins.rough[down], points)
            if down.any():
                upward = self.draft(bins.pick(down), fast[down], np.ones((down.sum(), 1)), points)
                draft.put(np.flatnonzero(down), upward)
                lean[down] = 0.0
                if alternatives is not None:
                    alternatives[down] = np.nan
        return draft, lean, alternatives
