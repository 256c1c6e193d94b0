"""The standard model: a few stages that most traces pass through unchanged, then the fit, in windows if need be."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from alphabc.neural.folder import ModelFolder
from alphabc.neural.standard import parts, stages, view, zoom
from alphabc.neural.standard.draft import FirstPass, Networks, is_blank
from alphabc.types import Abilities, Fit, Floats, Rows

#: In order. Each hands what it leaves to the next, and the last to `_fit_in_windows`.
STAGES = (stages.zero_filling, stages.padded_ends, stages.dropouts, stages.detector_steps)


@dataclass(frozen=True)
class StandardModel:
    model: ModelFolder
    device: str = "cpu"
    kind: str = "auto"
    humps: str = "auto"
    span: float | None = None  # of x, in cm-1, where that unit is plain

    @property
    def abilities(self) -> Abilities:
        return self.model.architecture.abilities

    @cached_property
    def _networks(self) -> Networks:
        """Older networks were never trained with `humps` or a span, so they are not given them."""
        humps = self.humps if self.abilities.humps else "auto"
        span = self.span if self.model.architecture.reads_span else None
        return Networks(self.model, self.device, self.kind, humps, span)

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        rest: stages.Rest = self._fit_in_windows
        for stage in reversed(STAGES):
            rest = partial(stage, rest)
        return rest(stages.Task(rows, reference, polarity, self.model.architecture))

    def lean(self, rows: Rows) -> Floats:
        """For each row, the logits by which its peaks are likelier to point down than is needed to turn it."""
        leans, both_ways = np.empty(len(rows.y)), replace(self._networks, certain=(np.inf, np.inf))
        for (start, end), which in stages.rows_by_span(rows, self.model.architecture).items():
            small = parts.reduced(parts.between(parts.some(rows, which), start, end))
            first_pass = both_ways.first_pass(small, "auto")
            leans[which] = first_pass.lean
            if self.model.architecture.detects_blanks:  # noise alone can look strongly upright
                rough, draft = both_ways.bin(small)[0].rough, first_pass.draft
                leans[which[is_blank(draft.seen, draft.curve(), rough, small.y.shape[1])]] = 0.0
        return leans

    def window(self, row: Rows, polarity: str) -> int:
        """How many points of one row are fitted at once."""
        choices = self._choose_windows(row, self._networks.first_pass(parts.reduced(row), polarity), polarity)
        return choices[0].window if choices else row.y.shape[1]

    def _choose_windows(self, rows: Rows, first_pass: FirstPass, polarity: str) -> dict[int, zoom.Choice]:
        """For the rows that need more than one view."""
        if not self._networks.may_zoom:
            return {}
        spectra, very_long, choices = zoom.spectra_in(first_pass), rows.y.shape[1] >= zoom.PROBED_FROM, {}
        for row in np.flatnonzero((spectra > 1) | very_long).tolist():
            if choice := zoom.choose_window(self._networks, parts.one(rows, row), spectra[row], polarity):
                choices[row] = choice
        return choices

    def _fit_in_windows(self, task: stages.Task) -> Fit:
        """Most rows need only one, the whole trace."""
        rows, reference, polarity, guide = task.rows, task.reference, task.polarity, task.guide
        small = parts.reduced(guide)
        first_pass, zoomed = self._networks.first_pass(small, polarity), {}
        for row, choice in self._choose_windows(guide, first_pass, polarity).items():
            fit = partial(self._fit_in_one_view, choice.polarity)
            these = rows if reference else parts.one(rows, row)
            zoomed[row] = zoom.fit_in_windows(these, choice.window, reference, fit)
        if zoomed and len(guide.y) == 1:
            return zoomed[0]
        whole = self._finish(first_pass, rows, small, reference is not None)
        for row, part in zoomed.items():
            parts.place(whole, part, np.array([row]))
        return whole

    def _fit_in_one_view(self, polarity: str, rows: Rows, reference: Rows | None) -> Fit:
        small = parts.reduced(reference or rows)
        return self._finish(self._networks.first_pass(small, polarity), rows, small, reference is not None)

    def _finish(self, first_pass: FirstPass, rows: Rows, seen: Rows, series: bool) -> Fit:
        """`first_pass` was taken at `seen`: the rows, or a series' reference, reduced."""
        if series:
            fit = view.fit_series(self._networks, first_pass, parts.reduced(rows), seen)
        else:
            fit = view.fit(self._networks, first_pass, seen)
        return parts.enlarged(fit, rows.y.shape[1])
