"""The report's pictures, as SVG. Matplotlib would take longer over them than the run itself."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from alphabc.batch.report.sketch import Sketch
from alphabc.peaks.table import unit_of
from alphabc.types import Floats

#: The margins round a plot, in the picture's units: left, right, top and bottom.
LEFT, RIGHT, TOP, BOTTOM = 104, 28, 12, 62
#: An overlay shows traces in their own units only if no trace is taller than the median one by more than this.
MOST_UNEQUAL = 5
MOST_LABEL_CHARACTERS = 36


class Axis(NamedTuple):
    first: float  # the value at the left or the bottom
    last: float
    label: str

    @classmethod
    def over(cls, curves: Sequence[Floats], label: str, margin: float = 0, reverse: bool = False) -> "Axis":
        values = np.concatenate(curves)
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        room = margin * (high - low) if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1.0
        return cls(high + room, low - room, label) if reverse else cls(low - room, high + room, label)

    def shares(self, values: Floats) -> Floats:
        return np.clip((values - self.first) / (self.last - self.first), 0, 1)

    def ticks(self, most: int) -> list[float]:
        """At 1, 2 or 5 times a power of ten."""
        low, high = sorted((self.first, self.last))
        power = 10.0 ** math.floor(math.log10((high - low) / most))
        step = next(
            factor * power for factor in (1, 2, 5, 10) if (high - low) / (factor * power) <= most * 1.01
        )
        return [number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _tick_text(value: float) -> str:
    return f"{value:.6g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def _short(label: str) -> str:
    fits = len(label) <= MOST_LABEL_CHARACTERS
    return escape(label if fits else f"{label[: MOST_LABEL_CHARACTERS - 1]}…")


class Chart:
    def __init__(self, width: int, height: int, x: Axis, y: Axis) -> None:
        self._width, self._height, self._x, self._y = width, height, x, y
        self._shapes: list[str] = []

    def _across(self, x: Floats) -> Floats:
        return LEFT + self._x.shares(x) * (self._width - LEFT - RIGHT)

    def _down(self, y: Floats) -> Floats:
        return self._height - BOTTOM - self._y.shares(y) * (self._height - TOP - BOTTOM)

    def _points(self, x: Floats, y: Floats) -> str:
        pairs = np.rint([self._across(x), self._down(y)]).astype(int).T
        return " ".join(map(str, pairs.ravel().tolist()))

    def line(self, x: Floats, y: Floats, style: str, title: str = "") -> None:
        if path := "".join(f"M{self._points(x[run], y[run])}" for run in _unbroken(y)):
            tip = f"<title>{escape(title)}</title>" if title else ""
            self._shapes.append(f'<path class="{style}" d="{path}">{tip}</path>')

    def band(self, x: Floats, low: Floats, high: Floats, style: str) -> None:
        outlines = [
            f"M{self._points(x[run], low[run])} {self._points(x[run][::-1], high[run][::-1])}Z"
            for run in _unbroken(low)
        ]
        self._shapes.append(f'<path class="{style}" d="{"".join(outlines)}"/>')

    def svg(self, description: str) -> str:
        floor, right = self._height - BOTTOM, self._width - RIGHT
        frame, texts = f"M{LEFT} {TOP}V{floor}H{right}", []
        for tick in self._x.ticks(self._width // 110):
            place = f"{self._across(np.array(tick)):.0f}"
            frame += f"M{place} {floor}v6"
            texts.append(f'<text x="{place}" y="{floor + 27}">{_tick_text(tick)}</text>')
        for tick in self._y.ticks(5):
            place = f"{self._down(np.array(tick)):.0f}"
            frame += f"M{LEFT} {place}h-6"
            texts.append(f'<text class="end" x="{LEFT - 10}" y="{place}" dy="6">{_tick_text(tick)}</text>')
        texts += [
            f'<text x="{(LEFT + right) // 2}" y="{floor + 54}">{_short(self._x.label or "x")}</text>',
            f'<text transform="translate(17 {(TOP + floor) // 2}) rotate(-90)">{_short(self._y.label)}</text>',
        ]
        return (
            f'<svg viewBox="0 0 {self._width} {self._height}" role="img" aria-label="{escape(description)}">'
            f'{"".join(self._shapes)}<path class="frame" d="{frame}"/>{"".join(texts)}</svg>'
        )


def _unbroken(y: Floats) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.isfinite(y), prepend=False, append=False))
    return [slice(start, end) for start, end in edges.reshape(-1, 2)]


def trace_chart(sketch: Sketch) -> str:
    """The measured trace with its baseline."""
    curves = sketch.curves()
    x = Axis.over([curves.x], sketch.x_label, reverse=sketch.descending)
    chart = Chart(
        720, 380, x, Axis.over([curves.y, curves.baseline, curves.mended], sketch.y_label, margin=0.06)
    )
    spread = curves.uncertainty
    chart.band(curves.x, curves.baseline - spread, curves.baseline + spread, "uncertainty")
    chart.line(curves.x, curves.y, "measured")
    chart.line(curves.x, curves.baseline, "baseline")
    chart.line(curves.x, curves.mended, "mended")
    return chart.svg("The measured trace and its baseline")


def overlay_chart(traces: Sequence[tuple[Sketch, str, str]]) -> str:
    """Corrected traces, each given with its style and its name. Later ones lie on top."""
    curves = [sketch.curves() for sketch, *_ in traces]
    values = [each.corrected for each in curves]
    heights = np.array([np.ptp(each[np.isfinite(each)]) if np.isfinite(each).any() else 0 for each in values])
    labels = {sketch.corrected_label for sketch, *_ in traces}
    units = {unit_of(label) for label in labels}
    label = min(labels if len(labels) == 1 else units) or "corrected"
    if len(units) > 1 or heights.max() > MOST_UNEQUAL * np.median(heights):
        values = [
            (each - sketch.level) / (height or 1)
            for each, (sketch, *_), height in zip(values, traces, heights, strict=True)
        ]
        label = "each scaled to a height of 1"
    first, is_one_label = traces[0][0], len({sketch.x_label for sketch, *_ in traces}) == 1
    x = Axis.over(
        [each.x for each in curves],
        first.x_label if is_one_label else unit_of(first.x_label),
        reverse=first.descending,
    )
    chart = Chart(1800, 560, x, Axis.over(values, label, margin=0.03))
    for each, corrected, (_, style, name) in zip(curves, values, traces, strict=True):
        chart.line(each.x, corrected, style, name)
    return chart.svg("The corrected traces, drawn over each other")
