"""Model folders of the first standard architecture, which must give the numbers that they always gave.

Its networks take the leading channels of today's inputs and no context. It has one view of the whole trace,
and knows no kinds, edges, steps or padding.
"""

from dataclasses import dataclass

import numpy as np

from alphabc.neural.architectures import FIRST_STANDARD
from alphabc.neural.folder import ModelFolder
from alphabc.neural.runtime import run
from alphabc.neural.standard import view
from alphabc.neural.standard.bins import Bins, Frame, to_bins
from alphabc.neural.standard.draft import CERTAIN, Draft, Networks
from alphabc.neural.standard.features import context_of, gather_evidence
from alphabc.types import Fit, Floats, Rows

DRAFT_INPUTS, REFINE_INPUTS = 12, 10


@dataclass(frozen=True)
class _FirstNetworks(Networks):
    certain: tuple[float, float] = (CERTAIN, CERTAIN)
    widens_for_close_calls = straightens_when_crowded = False

    def bin(self, rows: Rows) -> tuple[Bins, Frame]:
        return to_bins(rows.y, rows.valid, spare_counts=False)

    def draft(self, bins: Bins, fast: Floats, signs: Floats, points: int, both: bool = False) -> Draft:
        unused = context_of(points, "auto")
        seen = gather_evidence(
            bins.turned(signs), fast * signs.astype(np.float32), float(both), unused, lag=1
        )
        per_bin, per_knot, upright, state = run(
            self.model, "draft.onnx", self.device, {"inputs": seen.inputs[None, :DRAFT_INPUTS]}
        )
        return Draft(signs, per_bin, per_knot, upright.reshape(1, -1, 1), state, seen)

    def refine(self, inputs: Floats, draft: Draft) -> tuple[Floats, Floats]:
        feed = {"inputs": inputs[None, :REFINE_INPUTS], "state": draft.state}
        per_bin, per_knot = run(self.model, "model.onnx", self.device, feed)
        shut_gate = np.full_like(per_bin[:1], -np.inf)
        return np.concatenate([per_bin, shut_gate]), per_knot


@dataclass(frozen=True)
class FirstModel:
    model: ModelFolder
    device: str = "cpu"
    abilities = FIRST_STANDARD.abilities

    def lean(self, rows: Rows) -> Floats:
        return _FirstNetworks(self.model, self.device).first_pass(rows, "auto").lean

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        networks = _FirstNetworks(self.model, self.device)
        if reference is None:
            return view.fit(networks, networks.first_pass(rows, polarity), rows)
        return view.fit_series(networks, networks.first_pass(reference, polarity), rows, reference)
