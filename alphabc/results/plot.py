"""Figures. They are built without pyplot, so no window opens and no global state changes."""

import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from alphabc.core.numerics.resampling import outline
from alphabc.core.wording import shorten
from alphabc.io.files import atomic_file
from alphabc.peaks import Peak
from alphabc.results.readings import OtherReading
from alphabc.results.transmittance import Converted
from alphabc.types import Correction, Floats, Ints, Trace

RAW, BASELINE, CORRECTED, OTHER = "#59636e", "#d9480f", "#1864ab", "#7048e8"
SHADES = ("#4dabf7", "#f59f00")
MOST_TRACES = 6
#: More points than a figure has pixels across; a longer trace is drawn by its outline.
MOST_POINTS = 8000
#: The largest peaks get their positions written on them, unless a larger one's is within this share of both axes.
MOST_NAMED_PEAKS, NAME_SIZE = 10, 0.06
#: The field of each format's metadata that takes free text.
RECORD_FIELDS = {"png": "Description", "svg": "Description", "pdf": "Subject"}


def title_axes(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set_xlabel(shorten(x_label, 60) or "x", parse_math=False, fontsize=9)
    axes.set_ylabel(shorten(y_label, 34) or "y", parse_math=False, fontsize=9)


def _draw(axes: Axes, trace: Trace, y: Floats, **style: Any) -> Ints:
    """Draw `y` over the trace's x, and return the points that were drawn."""
    order = np.argsort(trace.x, kind="stable")
    shown = order[outline(y[order], MOST_POINTS)]
    axes.plot(trace.x[shown], y[shown], **style)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlim(trace.x.min(), trace.x.max())
    axes.xaxis.set_inverted(bool(trace.x[0] > trace.x[-1]))
    return shown


def draw_fit(
    axes: Axes, trace: Trace, result: Correction, title: str, other: OtherReading | None = None
) -> None:
    _draw(axes, trace, trace.y, color=RAW, linewidth=0.7, label="raw")
    shown = _draw(axes, trace, result.baseline, color=BASELINE, linewidth=1.4, label="baseline")
    if result.uncertainty is not None:
        middle, half = result.baseline[shown], result.uncertainty[shown]
        axes.fill_between(
            trace.x[shown],
            middle - half,
            middle + half,
            color=BASELINE,
            alpha=0.22,
            lw=0,
            label="90% uncertainty",
        )
    if other:
        _draw(
            axes,
            trace,
            other.baseline,
            color=OTHER,
            linewidth=1.2,
            linestyle="--",
            label=f"humps {other.word}",
        )
    axes.set_title(title, loc="left", fontsize=10, parse_math=False)
    title_axes(axes, trace.x_label, trace.y_label)


def _draw_peaks(axes: Axes, x: Floats, y: Floats, level: float, peaks: Sequence[Peak]) -> None:
    """Shade each peak down to the line that it stands on. `x` ascends."""
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    peaks = [peak for peak in peaks if np.isfinite(peak.area)]
    if not peaks:
        return
    outlines = []
    for peak in peaks:
        first, last = np.searchsorted(x, [peak.start, peak.end])
        along = np.concatenate([[peak.start], x[first:last], [peak.end]])
        base = [(peak.end, level + peak.end_level), (peak.start, level + peak.start_level)]
        outlines.append(np.vstack([np.column_stack([along, np.interp(along, x, y)]), base]))
    # A rider lies inside its parent, so the widest are drawn first.
    order = sorted(range(len(peaks)), key=lambda number: peaks[number].start - peaks[number].end)
    colours = [SHADES[number % 2] for number in order]
    axes.add_collection(
        PolyCollection([outlines[number] for number in order], facecolors=colours, alpha=0.45, linewidths=0)
    )
    named, room = np.empty((0, 2)), NAME_SIZE * np.array([np.ptp(x), np.ptp(y)])
    for peak in sorted(peaks, key=lambda peak: -peak.area_percent)[:MOST_NAMED_PEAKS]:
        base_line = np.interp(peak.position, [peak.start, peak.end], [peak.start_level, peak.end_level])
        top = (peak.position, level + float(base_line) + peak.height)
        if (np.abs(named - top) < room).all(axis=1).any():
            continue
        named = np.vstack([named, top])
        side = "bottom" if peak.height > 0 else "top"
        axes.annotate(f"{peak.position:.5g}", top, ha="center", va=side, fontsize=7)


def draw_corrected(axes: Axes, trace: Trace, result: Correction, peaks: Sequence[Peak] = ()) -> None:
    level, y_label = 0.0, trace.y_label
    if isinstance(result, Converted):
        level, y_label = result.level, result.y_label
    elif y_label:
        y_label = f"{shorten(y_label, 22)} - baseline"
    axes.axhline(level, color="0.75", linewidth=0.6)
    shown = _draw(axes, trace, result.corrected, color=CORRECTED, linewidth=0.7, label="corrected")
    if peaks:
        _draw_peaks(axes, trace.x[shown], result.corrected[shown], level, peaks)
    title_axes(axes, trace.x_label, y_label or "y - baseline")


def correction_figure(
    traces: Sequence[Trace],
    results: Sequence[Correction],
    title: str,
    peaks: Sequence[Sequence[Peak]] | None = None,
    others: Sequence[OtherReading | None] | None = None,
    figure: Figure | None = None,
) -> Figure:
    """Raw and baseline beside the corrected trace, a row for each; above it if there is only one."""
    single = len(traces) == 1
    figure = figure or Figure()
    figure.set_size_inches((10, 6) if single else (13, 0.6 + 2.4 * len(traces)))
    figure.set_layout_engine("constrained")
    panels = figure.subplots(2, 1, sharex=True)[None] if single else figure.subplots(len(traces), 2)
    for number, (trace, result, (first, second)) in enumerate(zip(traces, results, panels, strict=True)):
        fit = result.source if isinstance(result, Converted) else result
        other = others[number] if others else None
        facts = [shorten(trace.name, 60), f"peaks {fit.polarity}", "needs review" if fit.needs_review else ""]
        draw_fit(first, trace, fit, ", ".join(filter(None, facts)), other)
        if other and number:  # the top row has the whole legend
            first.legend(handles=first.lines[-1:], frameon=False, fontsize=9)
        draw_corrected(second, trace, result, peaks[number] if peaks else ())
    if single:
        panels[0, 0].set_xlabel("")
    for axes in panels[0]:
        axes.legend(frameon=False, fontsize=9)
    figure.suptitle(title, parse_math=False)
    return figure


def comparison_figure(trace: Trace, results: dict[str, Correction], title: str) -> Figure:
    rows = math.ceil(len(results) / 3)
    figure = Figure(figsize=(14, 0.6 + 2.6 * rows), layout="constrained")
    for number, (caption, result) in enumerate(results.items(), 1):
        first = figure.axes[0] if figure.axes else None
        draw_fit(figure.add_subplot(rows, 3, number, sharey=first), trace, result, caption)
    figure.suptitle(title, parse_math=False)
    return figure


def save(figure: Figure, path: Path, record: str = "") -> None:
    """Write a .png, .svg or .pdf, with `record`, which says how the result was made, in its metadata."""
    form = path.suffix[1:].lower()
    metadata = {RECORD_FIELDS[form]: record} if record else None
    with atomic_file(path) as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(stream, format=form, dpi=110, metadata=metadata)
