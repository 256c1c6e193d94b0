"""Figures. They are built without pyplot, so no window opens and no global state changes."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alphabc.io.files import atomic_file
from alphabc.numerics.resampling import outline
from alphabc.types import Correction, Trace

RAW, BASELINE, CORRECTED = "#59636e", "#d9480f", "#1864ab"
MOST_TRACES = 6


def _draw(axes: Axes, trace: Trace, y: Any, **style: Any) -> Any:
    """Draw `y` over the trace's x, and return the points that were drawn."""
    order = np.argsort(trace.x, kind="stable")
    shown = order[outline(y[order], 8000)]
    axes.plot(trace.x[shown], y[shown], **style)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlim(*(trace.x[order[[-1, 0]]] if trace.x[0] > trace.x[-1] else trace.x[order[[0, -1]]]))
    return shown


def draw_fit(axes: Axes, trace: Trace, result: Correction, title: str) -> None:
    _draw(axes, trace, trace.y, color=RAW, linewidth=0.7, label="raw")
    shown = _draw(axes, trace, result.baseline, color=BASELINE, linewidth=1.4, label="baseline")
    if result.uncertainty is not None:
        middle, half = result.baseline[shown], result.uncertainty[shown]
        axes.fill_between(
            trace.x[shown], middle - half, middle + half, color=BASELINE, alpha=0.22, lw=0, label="90% band"
        )
    axes.set_title(title, loc="left", fontsize=10, parse_math=False)


def draw_corrected(axes: Axes, trace: Trace, result: Correction, peaks: Sequence[Any] = ()) -> None:
    axes.axhline(0, color="0.75", linewidth=0.6)
    shown = _draw(axes, trace, result.corrected, color=CORRECTED, linewidth=0.7, label="corrected")
    x, y = trace.x[shown], result.corrected[shown]
    for number, peak in enumerate(peaks):
        inside = (x >= peak.start) & (x <= peak.end)
        axes.fill_between(x[inside], y[inside], color=("#4dabf7", "#f59f00")[number % 2], alpha=0.45, lw=0)
    for peak in sorted(peaks, key=lambda peak: -peak.area_percent)[:10]:
        side = "bottom" if peak.height > 0 else "top"
        axes.annotate(f"{peak.position:.5g}", (peak.position, peak.height), ha="center", va=side, fontsize=7)


def correction_figure(
    traces: Sequence[Trace],
    results: Sequence[Correction],
    title: str,
    peaks: Sequence[Sequence[Any]] | None = None,
) -> Figure:
    """Raw and baseline beside the corrected trace, a row for each; above it if there is only one."""
    single = len(traces) == 1
    figure = Figure(figsize=(10, 6) if single else (13, 0.6 + 2.2 * len(traces)), layout="constrained")
    panels = figure.subplots(2, 1, sharex=True)[None] if single else figure.subplots(len(traces), 2)
    for number, (trace, result, (first, second)) in enumerate(zip(traces, results, panels, strict=True)):
        draw_fit(first, trace, result, f"{trace.name[:70]}, peaks {result.polarity}")
        draw_corrected(second, trace, result, peaks[number] if peaks else ())
    for axes in panels[0]:
        axes.legend(frameon=False, fontsize=9)
    figure.suptitle(title, parse_math=False)
    return figure


def comparison_figure(trace: Trace, results: dict[str, Correction], title: str) -> Figure:
    rows = -(-len(results) // 3)
    figure = Figure(figsize=(14, 0.6 + 2.6 * rows), layout="constrained")
    for number, (caption, result) in enumerate(results.items(), 1):
        first = figure.axes[0] if figure.axes else None
        draw_fit(figure.add_subplot(rows, 3, number, sharey=first), trace, result, caption)
    figure.suptitle(title, parse_math=False)
    return figure


def save(figure: Figure, path: Path) -> None:
    with atomic_file(path) as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=110)
