"""The standard model: leave out padding, take out steps, choose the view, and fit in it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from alphabc.core.grid import bridge
from alphabc.neural.folder import STANDARD, ModelFolder
from alphabc.neural.standard import padding, parts, steps, view, zoom
from alphabc.neural.standard.draft import Look, Networks, is_blank
from alphabc.types import Abilities, Anchors, Fit, Floats, Ints, Rows


def _with_gaps(rows: Rows, gaps: Floats) -> Rows:
    valid = ~np.broadcast_to(gaps, rows.y.shape) if rows.valid is None else rows.valid & ~gaps
    y = rows.y.copy()
    bridge(y, valid)
    return Rows(y, valid, rows.anchors)


def _lowered(rows: Rows, by: Floats) -> Rows:
    anchors = rows.anchors and Anchors(
        rows.anchors.at, rows.anchors.values - by[:, rows.anchors.at.round().astype(int)]
    )
    return Rows(rows.y - by, rows.valid, anchors)


@dataclass(frozen=True)
class StandardModel:
    """In a series, every choice below is made on the `reference` and applied to all rows alike."""

    model: ModelFolder
    device: str = "cpu"
    kind: str = "auto"
    humps: str = "auto"
    span: float | None = None  # of x, in cm-1, where that unit is plain

    @property
    def _is_newest(self) -> bool:
        """Folders of standard-2 must give the numbers that they always gave."""
        return self.model.architecture == STANDARD

    @property
    def abilities(self) -> Abilities:
        new = self._is_newest
        return Abilities(band=True, series=True, both_signs=True, kinds=True, humps=new, components=new)

    @cached_property
    def _networks(self) -> Networks:
        if not self._is_newest:  # it was never taught these places of its context
            return Networks(self.model, self.device, self.kind)
        return Networks(self.model, self.device, self.kind, self.humps, self.span)

    def lean(self, rows: Rows) -> Floats:
        """For each row, the logits by which its peaks are likelier to point down than is needed to turn it."""
        leans, both_ways = np.empty(len(rows.y)), replace(self._networks, certain=(np.inf, np.inf))
        for (start, end), which in _by_span(rows, self._is_newest).items():
            small = parts.reduced(parts.between(parts.some(rows, which), start, end))
            look = both_ways.look(small, "auto")
            leans[which] = look.lean
            if self._is_newest:  # noise alone can look strongly upright
                rough, draft = both_ways.bin(small)[0].rough, look.draft
                leans[which[is_blank(draft.seen, draft.curve(), rough, small.y.shape[1])]] = 0.0
        return leans

    def fit(self, rows: Rows, polarity: str, reference: Rows | None = None) -> Fit:
        """Padding is its own baseline."""
        groups = _by_span(reference or rows, self._is_newest)
        if list(groups) == [(0, rows.y.shape[1])]:
            return self._fit_round_dropouts(rows, polarity, reference)
        whole = Fit(rows.y.copy(), np.empty(len(rows.y), np.int8), np.zeros(rows.y.shape))
        for (start, end), which in groups.items():
            which = which if reference is None else np.arange(len(rows.y))
            measured = parts.between(parts.some(rows, which), start, end)
            fit = self._fit_round_dropouts(
                measured, polarity, reference and parts.between(reference, start, end)
            )
            parts.place(whole, fit, which, slice(start, end))
        return whole

    def _fit_round_dropouts(self, rows: Rows, polarity: str, reference: Rows | None) -> Fit:
        if (gaps := padding.dropouts((reference or rows).y, self._is_newest)) is None:
            return self._fit_across_steps(rows, polarity, reference)
        fit = self._fit_across_steps(
            _with_gaps(rows, gaps), polarity, reference and _with_gaps(reference, gaps)
        )
        np.copyto(fit.baseline, rows.y, where=gaps)
        return fit

    def _fit_across_steps(self, rows: Rows, polarity: str, reference: Rows | None) -> Fit:
        if not (found := steps.find_steps((reference or rows).y)):
            return self._fit_zoomed(rows, polarity, reference)
        if reference is None:
            stairs = np.zeros(rows.y.shape)
            for row, own in found.items():
                stairs[row] = steps.staircase(rows.y[row : row + 1], own)
        else:
            stairs = steps.staircase(rows.y, found[0])
            reference = _lowered(reference, steps.staircase(reference.y, found[0]))
        fit = self._fit_zoomed(_lowered(rows, stairs), polarity, reference)
        return fit._replace(baseline=fit.baseline + stairs)

    def window(self, row: Rows, polarity: str) -> int:
        """How many points of one row are fitted at once."""
        choices = self._choose_windows(row, self._networks.look(parts.reduced(row), polarity), polarity)
        return choices[0].window if choices else row.y.shape[1]

    def _choose_windows(self, rows: Rows, look: Look, polarity: str) -> dict[int, zoom.Choice]:
        """For the rows that need more than one view."""
        if not self._networks.may_zoom:
            return {}
        spectra, very_long, choices = zoom.spectra_in(look), rows.y.shape[1] >= zoom.PROBED_FROM, {}
        for row in np.flatnonzero((spectra > 1) | very_long).tolist():
            if choice := zoom.choose_window(self._networks, parts.one(rows, row), spectra[row], polarity):
                choices[row] = choice
        return choices

    def _fit_zoomed(self, rows: Rows, polarity: str, reference: Rows | None) -> Fit:
        guide = reference or rows
        small = parts.reduced(guide)
        look, zoomed = self._networks.look(small, polarity), {}
        for row, choice in self._choose_windows(guide, look, polarity).items():
            fit = partial(self._fit_in_one_view, choice.polarity)
            these = rows if reference else parts.one(rows, row)
            zoomed[row] = zoom.fit_in_windows(these, choice.window, reference, fit)
        if zoomed and len(guide.y) == 1:
            return zoomed[0]
        whole = self._finish(look, rows, small, reference is not None)
        for row, part in zoomed.items():
            parts.place(whole, part, np.array([row]))
        return whole

    def _fit_in_one_view(self, polarity: str, rows: Rows, reference: Rows | None) -> Fit:
        small = parts.reduced(reference or rows)
        return self._finish(self._networks.look(small, polarity), rows, small, reference is not None)

    def _finish(self, look: Look, rows: Rows, seen: Rows, series: bool) -> Fit:
        """`look` was taken at `seen`: the rows, or a series' reference, reduced."""
        if series:
            fit = view.fit_series(self._networks, look, parts.reduced(rows), seen)
        else:
            fit = view.fit(self._networks, look, seen)
        return parts.enlarged(fit, rows.y.shape[1])


def _by_span(rows: Rows, spare_digits: bool) -> dict[tuple[int, int], Ints]:
    """The rows that share each measured stretch."""
    (count, points), spans = rows.y.shape, padding.measured_spans(rows, spare_digits)
    if not spans:
        return {(0, points): np.arange(count)}
    groups = defaultdict(list)
    for row in range(count):
        groups[spans.get(row, (0, points))].append(row)
    return {span: np.array(which) for span, which in groups.items()}
