"""The one rule by which hand edits change a trace's found peaks.

A range set by hand replaces the found peak whose top it holds, and stands on that peak's line. It takes in the
neighbours whose tops it holds, and cuts those that it overlaps. Every row's area is what lies above its own straight
line between its own limits, less the rows that ride on it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from alphabc.peaks import Peak, areas
from alphabc.peaks.areas import Ascending
from alphabc.peaks.edits import PeakEdits
from alphabc.peaks.finding import with_percentages
from alphabc.peaks.saturation import as_saturated
from alphabc.peaks.windows import half_height_width
from alphabc.types import Floats

#: A removed position names the nearest top within this share of its width, since a new baseline moves tops a little.
SAME_TOP = 0.5
#: The trace's level at a limit is its mean over this share of the peak's length, on each side.
LEVEL_SPAN = 0.02


@dataclass(eq=False)
class _Row:
    """A row of the edited table, before it is measured."""

    start: float
    end: float
    depth: int  # how many peaks it rides on
    origin: Peak | None  # the found peak that it is, or was made from
    drawn: tuple[float, float] | None = None  # its range in the edits
    replaced: list[Peak] = field(default_factory=list)
    skimmed: bool = False  # drawn on another peak, where the search found no rider


def _encloses(outer: Peak | _Row, inner: Peak | _Row) -> bool:
    is_wider = outer.end - outer.start > inner.end - inner.start
    return is_wider and outer.start <= inner.start and inner.end <= outer.end


def _overlap(one: Peak | _Row, other: Peak | _Row) -> float:
    """As a share of the range that the two cover together; 0 or less if they are apart."""
    shared = min(one.end, other.end) - max(one.start, other.start)
    return shared / (max(one.end, other.end) - min(one.start, other.start))


def _line_at(peak: Peak, x: float) -> float:
    return float(np.interp(x, [peak.start, peak.end], [peak.start_level, peak.end_level]))


class PeakEditor:
    """One trace's peaks under `edits`, and the edits that each further change would give.

    `sign` is that of the trace's polarity. `found` must hold every peak, however small.
    """

    def __init__(self, trace: Ascending, sign: int, found: Sequence[Peak], edits: PeakEdits) -> None:
        self._trace, self._sign, self._found, self._edits = trace, sign, found, edits
        self._limits = np.reshape([(peak.start, peak.end) for peak in found], (-1, 2))
        drawn = self._drawn_rows()
        replaced = [peak for row in drawn for peak in row.replaced]
        named = [self._named_by(position) for position in edits.removed]
        self._removed = [peak for peak in found if peak in named and peak not in replaced]
        kept = [
            _Row(peak.start, peak.end, self._depth(peak), peak)
            for peak in found
            if peak not in replaced and peak not in self._removed
        ]
        self._rows = _without_overlaps(drawn, kept)

    def peaks(self) -> list[Peak]:
        """In ascending x, with a row that has no area for each removed peak."""
        nan = math.nan
        removed = [
            Peak(peak.position, nan, nan, peak.start, peak.end, nan, nan, nan, removed=True)
            for peak in self._removed
        ]
        return with_percentages([*(peak for _, peak in self._measured()), *removed])

    def draw(self, start: float, end: float) -> PeakEdits:
        areas.checked_windows([(start, end)])
        return self._changed([], [(start, end)])

    def move_limit(self, old: float, new: float) -> PeakEdits:
        """Move the limit nearest to `old`: for both neighbours, if they share it."""
        if not self._rows:
            return self._edits
        old = min((x for row in self._rows for x in (row.start, row.end)), key=lambda x: abs(x - old))
        rows = [row for row in self._rows if old in (row.start, row.end)]
        rows = [row for row in rows if row.depth == min(other.depth for other in rows)]
        ranges = []
        for row in rows:
            start, end = row.drawn or (row.start, row.end)
            ranges.append((new, end) if row.start == old else (start, new))
        return self._changed(rows, [(start, end) for start, end in ranges if start < end])

    def remove(self, position: float) -> PeakEdits:
        """Take out the row nearest to `position`, or bring it back if it was removed."""
        tops: list[tuple[_Row | None, Peak]] = [*self._measured(), *((None, peak) for peak in self._removed)]
        if not tops:
            return self._edits
        row, peak = min(tops, key=lambda top: abs(top[1].position - position))
        if row is None:
            return PeakEdits(
                self._edits.limits, (x for x in self._edits.removed if self._named_by(x) != peak)
            )
        return self._changed([row], [])

    def _changed(self, rows: list[_Row], ranges: list[tuple[float, float]]) -> PeakEdits:
        """The edits with `ranges` in place of `rows`. A top that no range holds any longer is removed."""
        limits = [*(set(self._edits.limits) - {row.drawn for row in rows}), *ranges]
        freed = [peak for row in rows for peak in (row.replaced if row.drawn else [row.origin]) if peak]
        after = PeakEditor(self._trace, self._sign, self._found, PeakEdits(limits))
        replaced = [peak for row in after._rows for peak in row.replaced]
        removed = [*self._edits.removed, *(peak.position for peak in freed)]
        return PeakEdits(limits, (x for x in removed if self._named_by(x) not in replaced))

    def _named_by(self, position: float) -> Peak | None:
        near = [peak for peak in self._found if abs(peak.position - position) <= SAME_TOP * peak.width]
        return min(near, key=lambda peak: abs(peak.position - position), default=None)

    def _depth(self, peak: Peak) -> int:
        starts, ends = self._limits.T
        is_wider = ends - starts > peak.end - peak.start
        return int((is_wider & (starts < peak.position) & (peak.position < ends)).sum())

    def _drawn_rows(self) -> list[_Row]:
        """A row for each range that lies on the trace, the widest first."""
        x, rows = self._trace.x, []
        for start, end in sorted(self._edits.limits, key=lambda pair: pair[0] - pair[1]):
            if start == end or areas.lies_outside(x, start, end):
                continue
            row = _Row(max(start, float(x[0])), min(end, float(x[-1])), 0, None, (start, end))
            if held := [peak for peak in self._found if start <= peak.position <= end]:
                row.depth = self._depth(max(held, key=lambda peak: _overlap(peak, row)))
                row.replaced = [peak for peak in held if self._depth(peak) == row.depth]
                row.origin = max(row.replaced, key=lambda peak: abs(peak.height))
            rows.append(row)
        gone = [peak for row in rows for peak in row.replaced] + list(
            map(self._named_by, self._edits.removed)
        )
        for row in rows:
            under = [other.depth for other in rows if _encloses(other, row)]
            if row.origin is None:
                under += [
                    self._depth(peak) for peak in self._found if _encloses(peak, row) and peak not in gone
                ]
            if under and max(under) >= row.depth:
                row.depth, row.origin, row.skimmed = max(under) + 1, None, True
        return rows

    def _trace_level(self, row: _Row, x: float) -> float:
        near = x + LEVEL_SPAN * (row.end - row.start) * np.linspace(-1, 1, 21)
        return float(np.interp(near, self._trace.x, self._trace.y[0]).mean())

    def _level(self, row: _Row, x: float) -> float:
        """Of the line under `row`, at its limit `x`."""
        if row.skimmed:
            return self._trace_level(row, x)
        own = row.replaced or ([row.origin] if row.origin else [])
        for peak in chain(own, self._found):
            if peak.start <= x <= peak.end and self._depth(peak) == row.depth:
                return _line_at(peak, x)
        # Beyond the old limits, a line that was off the baseline follows the trace.
        nearest = min(own, key=lambda peak: abs(peak.position - x), default=None)
        return self._trace_level(row, x) if nearest and _line_at(nearest, x) else 0.0

    def _area_above(self, start: float, end: float, levels: Sequence[float]) -> float:
        points, weights = areas.trapezoid_weights(self._trace.x, start, end)
        return float(self._trace.y[0, points] @ weights) - (end - start) * sum(levels) / 2

    def _levels(self, row: _Row) -> tuple[float, float]:
        """The ends of the line under `row`."""
        first, last, found = self._level(row, row.start), self._level(row, row.end), row.origin
        if not (found and row.depth and (row.start < found.start or found.end < row.end)):
            return first, last
        # A longer skim would run above a curved tail. Its moved ends are lowered, so that it loses no area.
        start, end = max(row.start, found.start), min(row.end, found.end)
        before = self._area_above(start, end, [_line_at(found, start), _line_at(found, end)])
        lost = before - self._area_above(row.start, row.end, [first, last])
        if lost * found.height <= 0:
            return first, last
        moved = np.array([row.start < found.start, found.end < row.end])
        first, last = (first, last) - moved / moved.sum() * 2 * lost / (row.end - row.start)
        return float(first), float(last)

    def _measured(self) -> list[tuple[_Row, Peak]]:
        # The trace as straight pieces, cut at every limit. Riders go first: each takes what lies above its line,
        # and leaves the line to the peak below.
        x = np.union1d(self._trace.x, [(row.start, row.end) for row in self._rows])
        y = np.interp(x, self._trace.x, self._trace.y[0])
        left = np.column_stack([y[:-1], y[1:]])  # (pieces, 2)
        touched: list[tuple[int, Peak | _Row]] = [(self._depth(peak), peak) for peak in self._removed]
        measured = []
        for row in sorted(self._rows, key=lambda row: (-row.depth, row.start)):
            found, levels = row.origin, self._levels(row)
            first, last = x.searchsorted([row.start, row.end])
            edges = x[first : last + 1]
            line = np.interp(np.column_stack([edges[:-1], edges[1:]]), [row.start, row.end], levels)
            above = left[first:last] - line
            left[first:last] = line
            if row.drawn or not found or (row.start, row.end) != (found.start, found.end):
                touched += [(row.depth, row), *((row.depth, peak) for peak in row.replaced)]
                peak = self._peak(row, levels, edges, above)
            elif any(depth > row.depth and _overlap(rider, row) > 0 for depth, rider in touched):
                peak = replace(found, area=float(np.diff(edges) @ above.mean(axis=1)), edited=True)
            else:
                peak = found
            measured.append((row, peak))
        return measured

    def _peak(self, row: _Row, levels: tuple[float, float], x: Floats, above: Floats) -> Peak:
        """`above` holds the heights over the row's line, at both ends of each piece between the `x`."""
        found, area = row.origin, float(np.diff(x) @ above.mean(axis=1))
        ranges = [(row.start, row.end), *([(found.start, found.end)] if found else [])]
        window = areas.window_areas(self._trace, np.array(ranges))
        uncertainty = float(window.uncertainty[0, 0])
        if found and row.start <= found.position <= row.end:
            # A found top was fitted, and so is better than the highest point. No moved limit may shift it.
            position, width = found.position, min(found.width, row.end - row.start)
            line = float(np.interp(position, [row.start, row.end], levels))
            height = found.height + _line_at(found, position) - line
            snr = found.snr * abs(height / found.height)
            # A window's uncertainty is worked out in another way than a peak's, so only its change is taken.
            before = float(window.uncertainty[0, 1])
            uncertainty = found.area_uncertainty * (uncertainty / before if before > 0 else 1.0)
        else:
            sign = self._sign or (-1 if area < 0 else 1)
            y = sign * np.append(above[:, 0], above[-1, 1])
            top = y.argmax(keepdims=True)
            position, height = x[top].item(), sign * y[top].item()
            width = half_height_width(x, y[None], top).item()
            snr = abs(height) / max(float(self._trace.noise[0]), 1e-300)
        if np.isnan(window.area[0, 0]):  # it lies in a gap
            area = height = width = snr = math.nan
        peak = Peak(
            position, height, width, row.start, row.end, area, 0, snr, uncertainty, *levels, edited=True
        )
        is_saturated = any(each and each.saturated for each in (found, *row.replaced))
        return as_saturated(peak) if is_saturated else peak


def _without_overlaps(drawn: list[_Row], kept: list[_Row]) -> list[_Row]:
    """Neighbours share no x: a found peak gives way to a drawn one, and a drawn one to a narrower."""
    drawn = drawn[::-1]
    for number, row in enumerate([*drawn, *kept]):
        for other in drawn[:number]:
            if other.depth == row.depth and max(other.start, row.start) < min(other.end, row.end):
                middle = row.origin.position if row.origin and not row.drawn else (row.start + row.end) / 2
                if middle < (other.start + other.end) / 2:
                    row.end = other.start
                else:
                    row.start = other.end
    return [row for row in (*drawn, *kept) if row.start < row.end]
