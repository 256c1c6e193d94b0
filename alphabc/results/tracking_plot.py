"""The picture of tracked peaks: each close up in all the runs, beside its area against run or time."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alphabc.core.numerics.resampling import outline
from alphabc.core.wording import shorten
from alphabc.results.plot import BASELINE, CORRECTED, title_axes
from alphabc.results.tracking import TrackedPeaks, units_of
from alphabc.results.transmittance import Converted, from_baseline
from alphabc.types import Floats

#: Of more peaks the largest are drawn, and of more runs an even sample.
MOST_PEAKS, MOST_RUNS = 8, 60
MOST_POINTS = 1000
#: Up to this many runs are named on the axis.
MOST_NAMED_RUNS = 16
#: A close-up shows this share of the peak's length beyond each limit.
MARGIN = 0.3


def _draw_close_up(axes: Axes, tracked: TrackedPeaks, column: int, colours: Floats) -> None:
    reached = np.isfinite(tracked.start[:, column]).nonzero()[0]
    if len(reached):
        first, last = tracked.start[reached, column].min(), tracked.end[reached, column].max()
        first, last = first - MARGIN * (last - first), last + MARGIN * (last - first)
        lowest, highest = 0.0, 0.0
        for run in reached[np.unique(np.linspace(0, len(reached) - 1, MOST_RUNS).round().astype(int))]:
            trace, result = tracked.sources[run]
            near = np.flatnonzero((first <= trace.x) & (trace.x <= last))
            near = near[trace.x[near].argsort(kind="stable")]
            near = near[outline(from_baseline(result)[near], MOST_POINTS)]
            x, y = trace.x[near], from_baseline(result)[near]
            limits = tracked.start[run, column], tracked.end[run, column]
            levels = tracked.start_level[run, column], tracked.end_level[run, column]
            axes.plot(x, y, color=colours[run], linewidth=0.8)
            axes.plot(limits, levels, color=colours[run], linewidth=0.7, linestyle="--")
            axes.vlines(
                limits, 0, 0.45, [tuple(colours[run])], linewidth=0.7, transform=axes.get_xaxis_transform()
            )
            within = y[(limits[0] <= x) & (x <= limits[1]) & np.isfinite(y)]
            lowest, highest = (
                min(within.min(initial=lowest), *levels),
                max(within.max(initial=highest), *levels),
            )
        if highest > lowest:  # a tall neighbour must not set the scale
            axes.set_ylim(lowest - 0.08 * (highest - lowest), highest + 0.08 * (highest - lowest))
        axes.set_xlim(first, last)
    trace, result = tracked.sources[0]
    axes.xaxis.set_inverted(bool(trace.x[0] > trace.x[-1]))
    axes.set_title(shorten(tracked.names[column], 60), loc="left", fontsize=10, parse_math=False)
    y_label = (
        result.y_label if isinstance(result, Converted) else f"{shorten(trace.y_label, 22) or 'y'} - baseline"
    )
    title_axes(axes, trace.x_label, y_label)


def _draw_curve(axes: Axes, tracked: TrackedPeaks, column: int, along: Floats, colours: Floats) -> None:
    area, uncertainty, order = (
        tracked.area[:, column],
        tracked.area_uncertainty[:, column],
        along.argsort(kind="stable"),
    )
    size = 30 if len(area) <= MOST_RUNS else 6
    axes.fill_between(
        along[order],
        (area - uncertainty)[order],
        (area + uncertainty)[order],
        color=CORRECTED,
        alpha=0.12,
        lw=0,
        label="90% interval",
    )
    axes.plot(along[order], area[order], color="0.6", linewidth=0.7)
    flags = [set(words.split()) for words in tracked.flags[:, column]]
    everywhere = set.intersection(*flags)
    is_missing = np.array(["not_found" in own for own in flags])
    is_flagged = np.array([bool(own - everywhere - {"not_found"}) for own in flags])
    axes.scatter(along[~is_missing], area[~is_missing], size, c=colours[~is_missing], zorder=3)
    if is_missing.any():
        axes.scatter(
            along[is_missing],
            area[is_missing],
            size,
            "white",
            edgecolors="0.4",
            linewidths=0.7,
            zorder=3,
            label="not found",
        )
    if is_flagged.any():
        others = ", ".join(sorted(set.union(*flags) - everywhere - {"not_found"}))
        axes.scatter(
            along[is_flagged],
            area[is_flagged],
            3 * size,
            "none",
            marker="s",
            edgecolors=BASELINE,
            linewidths=0.7,
            zorder=4,
            label=others,
        )
    axes.axhline(0, color="0.75", linewidth=0.6)
    axes.legend(frameon=False, fontsize=8)
    if everywhere:
        axes.set_title(
            f"in every run: {', '.join(sorted(everywhere))}", loc="left", fontsize=9, color=BASELINE
        )
    x_unit, y_unit = units_of(*tracked.sources[0])
    y_label = f"area ({y_unit} {x_unit})" if x_unit and y_unit else "area"
    if tracked.relative_to not in (None, tracked.names[column]):
        y_label = f"area / area of {tracked.relative_to}"
    title_axes(axes, tracked.values_label or "run", y_label)
    if tracked.values is None and len(area) <= MOST_NAMED_RUNS:
        axes.set_xticks(
            along,
            [shorten(name, 18) for name in tracked.traces],
            rotation=30,
            ha="right",
            fontsize=8,
            parse_math=False,
        )
        axes.set_xlabel("")
    elif tracked.values is None:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def tracking_figure(tracked: TrackedPeaks, title: str = "") -> Figure:
    """A row for each peak. A run has the same colour in both panels."""
    sizes = np.nan_to_num(np.abs(tracked.area)).max(axis=0)
    columns = np.sort(np.argsort(-sizes, kind="stable")[:MOST_PEAKS]).tolist()
    along = np.arange(1.0, len(tracked.traces) + 1) if tracked.values is None else tracked.values
    colours = colormaps["viridis"](0.9 * along.argsort().argsort() / max(len(along) - 1, 1))
    figure = Figure(figsize=(12, 0.6 + 2.9 * len(columns)), layout="constrained")
    for column, (left, right) in zip(columns, figure.subplots(len(columns), 2, squeeze=False), strict=True):
        _draw_close_up(left, tracked, column, colours)
        _draw_curve(right, tracked, column, along, colours)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    notes = [title]
    if len(columns) < len(tracked.names):
        notes.append(f"the {len(columns)} largest of {len(tracked.names):,} peaks")
    if len(along) > MOST_RUNS:
        notes.append(f"close-ups show {MOST_RUNS} of {len(along):,} runs")
    figure.suptitle("; ".join(filter(None, notes)), parse_math=False)
    return figure
