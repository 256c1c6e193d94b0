"""One table of peaks by runs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from alphabc.core.wording import counted, some
from alphabc.engine.results import origin_of
from alphabc.errors import InputError, MissingExtraError, unknown
from alphabc.peaks import Peak
from alphabc.peaks.edits import PeakEdits
from alphabc.peaks.even import EvenTrace
from alphabc.peaks.finding import THRESHOLD, check_search
from alphabc.peaks.table import flags_of, unit_of
from alphabc.peaks.tracking.alignment import align
from alphabc.peaks.tracking.measuring import Cell, measure_targets
from alphabc.peaks.tracking.regions import plan_regions
from alphabc.peaks.tracking.runs import Run
from alphabc.peaks.tracking.selection import named_targets, shared_targets
from alphabc.results.areas import window_peaks
from alphabc.results.peaks import peak_editor
from alphabc.results.run_values import values_in_names
from alphabc.results.transmittance import Converted, baseline_under, from_baseline, is_logarithm, noise_growth
from alphabc.types import SIGNS, Correction, Floats, Trace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: In the order in which they are written, with the warning that each gives, if any.
FLAGS = {
    "not_found": "was not found in {runs}, whose area is that of the same stretch",
    "merged": "does not part from a neighbour in {runs}, so the two are measured together",
    "shifted": "moved by more than its width, and unlike any other peak, in {runs}; check that it is the same peak",
    "saturated": "is saturated in {runs}, so its area is too small",
    "incomplete": "lacks data points in {runs}",
    "edited": "",
    "removed": "",
    "needs_review": "",
}
#: The peaks of other kinds of measurement, and on other axes, keep their places from one trace to the next.
DRIFTING_KINDS, STEADY_UNITS = ("auto", "chromatogram", "diffraction"), ("cm-1", "nm", "eV", "keV", "ppm")
#: More peaks than this are not warned of one by one.
MOST_WARNED = 6


@dataclass(frozen=True, eq=False, repr=False)
class TrackedPeaks:
    """The result of `alphabc.track_peaks`. Its arrays have a row for each run and a column for each peak.

    Attributes
    ----------
    names : tuple of str
        The peaks, and then the windows.
    traces : tuple of str
        The runs, in the order given.
    area, area_uncertainty : ndarray
        The area, and half the width of a 90% interval around it. NaN where the run does not reach the peak.
    position, height : ndarray
        Of the top, above its line. NaN where the peak was not found.
    start, end, start_level, end_level : ndarray
        The limits in each run, and the ends of the straight line under the peak; 0 is the baseline.
    flags : ndarray of str
        Any of `not_found`, `merged`, `shifted`, `saturated`, `incomplete`, `needs_review` and `no_standard`,
        with spaces between.
    relative_to : str or None
        The peak by whose area all the other areas are divided.
    values : ndarray or None
        Each run's time, temperature or the like, where the names of the traces give one.
    values_label : str
        Its heading.
    warnings : tuple of str
        What should be known before the table is used.
    sources : tuple
        Each run's trace and correction, which `plot` draws.

    Examples
    --------
    >>> import alphabc
    >>> results = alphabc.correct(alphabc.read("examples/hydrolysis.csv"), series=True)
    >>> tracked = alphabc.track_peaks(results, peaks={"ester": 1735, "acid": 1640})
    >>> tracked.area.shape, tracked.values_label
    ((21, 2), 'time (min)')
    >>> table, figure = tracked.to_frame(), tracked.plot()
    """

    names: tuple[str, ...]
    traces: tuple[str, ...]
    area: Floats
    area_uncertainty: Floats
    position: Floats
    height: Floats
    start: Floats
    end: Floats
    start_level: Floats
    end_level: Floats
    flags: Any
    relative_to: str | None = None
    values: Floats | None = None
    values_label: str = ""
    warnings: tuple[str, ...] = ()
    sources: tuple[tuple[Trace, Correction], ...] = field(default=())

    def __repr__(self) -> str:
        return f"<TrackedPeaks of {some(list(self.names), 'peak')} in {counted(len(self.traces), 'run')}>"

    def to_frame(self, long: bool = False) -> Any:
        """The table as a pandas DataFrame.

        Parameters
        ----------
        long : bool
            Give a row for each peak in each run, with positions, limits and intervals. By default there is a row
            for each run, and a column of areas for each peak.

        Returns
        -------
        pandas.DataFrame
        """
        from alphabc.results.tracking_table import long_table, wide_table

        try:
            import pandas as pd
        except ImportError:
            raise MissingExtraError("to_frame needs pandas: pip install pandas") from None
        head, *lines = (long_table if long else wide_table)(self)
        return pd.DataFrame(
            [[*line.before, *line.values[0], *line.after] for line in lines], columns=head.before
        )

    def plot(self) -> "Figure":
        """Draw each peak close up with all the runs overlaid, and its area against run or time.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from alphabc.results.tracking_plot import tracking_figure

        return tracking_figure(self)


def units_of(trace: Trace, result: Correction) -> tuple[str, str]:
    """Of x and of the corrected y."""
    return unit_of(trace.x_label), unit_of(result.y_label if isinstance(result, Converted) else trace.y_label)


def _runs_in_words(names: Sequence[str], chosen: Sequence[bool], in_all: str = "any run") -> str:
    picked = [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    if len(picked) == len(names) > 1:
        return in_all
    return f"{len(picked):,} of {len(names):,} runs ({', '.join(picked[:3])}{', ...' * (len(picked) > 3)})"


def _flag_warnings(names: Sequence[str], runs: Sequence[str], cells: list[list[Cell]]) -> list[str]:
    warnings = []
    for flag, meaning in FLAGS.items():
        raised = np.array([[flag in cell.flags for cell in row] for row in cells]).T
        flagged = [(name, own) for name, own in zip(names, raised, strict=True) if meaning and own.any()]
        if len(names) > MOST_WARNED and len(flagged) > 1:
            words = meaning.format(runs="some runs")
            warnings.append(f"each of {len(flagged):,} peaks, such as {flagged[0][0]}, {words} (flag {flag})")
        else:
            for name, own in flagged:
                where = _runs_in_words(runs, own.tolist(), "any run" if flag == "not_found" else "every run")
                warnings.append(f"{name} {meaning.format(runs=where)} (flag {flag})")
    return warnings


def _unlike_runs(traces: Sequence[Trace], results: Sequence[Correction]) -> list[str]:
    warnings = []
    for axis, units in zip("xy", zip(*map(units_of, traces, results), strict=True), strict=True):
        if len(named := sorted({unit.casefold(): unit for unit in units if unit}.values())) > 1:
            warnings.append(
                f"the runs differ in the unit of {axis} ({', '.join(named)}), and are not converted"
            )
    return warnings


def _signs(results: Sequence[Correction]) -> tuple[int, ...]:
    """Decided once, by the runs' signal: a blank has no say in which way the peaks point."""
    votes: Counter[str] = Counter()
    for result in results:
        votes[result.polarity] += np.nanmax(np.abs(from_baseline(result)), initial=0)
    return tuple(
        sign
        for sign in (1, -1)
        if any(SIGNS[way] in (sign, 0) and weight >= max(votes.values()) / 4 for way, weight in votes.items())
    )


def _peak_cells(
    traces: Sequence[Trace],
    results: Sequence[Correction],
    peaks: Mapping[str, float],
    threshold: float,
    min_area: float,
) -> tuple[list[str], list[list[Cell]], list[str]]:
    signs, absorbance = _signs(results), all(map(is_logarithm, results))
    runs = {
        number: Run(
            EvenTrace.of(y, trace.x, result.uncertainty, baseline_under(result), noise_growth(result)),
            signs,
            absorbance,
            threshold,
        )
        for number, (trace, result) in enumerate(zip(traces, results, strict=True))
        if np.isfinite(y := from_baseline(result)).sum() > 1
    }
    if not (measured := list(runs.values())):
        raise InputError("the runs hold no data")
    kinds = {
        kind
        for trace, result in zip(traces, results, strict=True)
        for kind in (trace.kind, origin_of(result).kind)
    }
    align(measured, drifts=kinds <= set(DRIFTING_KINDS) and unit_of(traces[0].x_label) not in STEADY_UNITS)
    plan = partial(plan_regions, signs=signs, absorbance=absorbance, threshold=threshold)
    if peaks:
        targets, warnings = named_targets(measured, plan(measured), peaks, signs[0], plan)
    else:
        targets, warnings = shared_targets(measured, plan(measured), min_area), []
    for region in dict.fromkeys(target.region for target in targets):
        if len(together := [target.name for target in targets if target.region is region]) > 1:
            warnings.append(
                f"{' and '.join(together)} are measured as one, and each column holds their whole area"
            )
    rows = dict(zip(runs, measure_targets(measured, targets), strict=True))
    cells = [rows.get(number, [Cell()] * len(targets)) for number in range(len(traces))]
    return [target.name for target in targets], cells, warnings


def _window_cells(
    traces: list[Trace], results: Sequence[Correction], windows: Sequence[tuple[float, float]]
) -> list[list[Cell]]:
    table = []
    for trace, rows in zip(traces, window_peaks(traces, results, windows), strict=True):
        cells, step = [], np.ptp(trace.x) / len(trace.x)
        for row, window in zip(rows, windows, strict=True):
            is_cut = row.end - row.start < abs(window[1] - window[0]) - 2 * step or math.isnan(row.area)
            has_gap = np.isnan(trace.y[(row.start <= trace.x) & (trace.x <= row.end)]).any()
            flags = frozenset(
                flag
                for flag, is_raised in (("saturated", row.saturated), ("incomplete", is_cut or has_gap))
                if is_raised
            )
            cells.append(
                Cell(
                    row.area, row.area_uncertainty, row.position, row.height, row.start, row.end, 0, 0, flags
                )
            )
        table.append(cells)
    return table


def _with_edits(cell: Cell, rows: Sequence[Peak]) -> Cell:
    """A peak that was edited by hand in one run is taken as the run's own table of peaks has it."""
    top = (cell.start + cell.end) / 2 if math.isnan(cell.position) else cell.position
    holding = [row for row in rows if row.start <= top <= row.end]
    row = min(holding, key=lambda row: abs(row.position - top), default=None)
    if row is None or not (row.edited or row.removed) or not cell.start <= row.position <= cell.end:
        return cell
    numbers = [getattr(row, name) for name in Cell._fields[:-1]]
    return Cell._make([*numbers, frozenset(flags_of(row).split())])


def _divided(tracked: TrackedPeaks, standard: str) -> TrackedPeaks:
    """The standard's own column keeps its area, so that a bad injection shows."""
    column = tracked.names.index(standard)
    by, doubt, flags = (
        values[:, [column]] for values in (tracked.area, tracked.area_uncertainty, tracked.flags)
    )
    is_missing = np.array(["not_found" in words or "saturated" in words for words in flags[:, 0]])
    is_missing |= ~(np.abs(by[:, 0]) > 0)
    by = np.where(is_missing[:, None], np.nan, by)
    area = tracked.area / by
    uncertainty = np.hypot(tracked.area_uncertainty, area * doubt) / np.abs(by)
    marked = np.char.strip(np.char.add(tracked.flags, np.where(is_missing, " no_standard", "")[:, None]))
    area[:, column], uncertainty[:, column], marked[:, column] = (
        tracked.area[:, column],
        doubt[:, 0],
        flags[:, 0],
    )
    warnings = list(tracked.warnings)
    if is_missing.any():
        where = _runs_in_words(tracked.traces, is_missing.tolist())
        warnings.append(
            f"the standard {standard} could not be measured in {where}, so there are no ratios (flag no_standard)"
        )
    return replace(
        tracked,
        area=area,
        area_uncertainty=uncertainty,
        flags=marked,
        relative_to=standard,
        warnings=tuple(warnings),
    )


def track_traces(
    traces: Sequence[Trace],
    results: Sequence[Correction],
    peaks: Mapping[str, float] | None = None,
    windows: Mapping[str, tuple[float, float]] | None = None,
    relative_to: str | None = None,
    threshold: float = THRESHOLD,
    min_area: float = 0.0,
    edits: Sequence[PeakEdits | None] = (),
) -> TrackedPeaks:
    """`alphabc.track_peaks`, which leaves it to the caller to warn. The runs are named as `traces` are."""
    traces, peaks, windows = list(traces), peaks or {}, windows or {}
    if not traces:
        raise InputError("there are no runs to track peaks in")
    check_search(threshold, min_area)
    if twice := peaks.keys() & windows.keys():
        raise InputError(f"{twice.pop()} names both a peak and a window")
    names: list[str] = []
    cells: list[list[Cell]] = [[] for _ in traces]
    warnings = _unlike_runs(traces, results)
    if peaks or not windows:
        names, cells, of_peaks = _peak_cells(traces, results, peaks, threshold, min_area)
        warnings += of_peaks
        for run, own in enumerate(edits):
            if own:
                rows = peak_editor(traces[run], results[run], own, threshold).peaks()
                cells[run] = [_with_edits(cell, rows) for cell in cells[run]]
    if windows:
        more = _window_cells(traces, results, list(windows.values()))
        names, cells = [*names, *windows], [left + right for left, right in zip(cells, more, strict=True)]
    for row, result in zip(cells, results, strict=True):
        if result.needs_review:
            row[:] = [cell._replace(flags=cell.flags | {"needs_review"}) for cell in row]
    run_names = tuple(trace.name or str(number) for number, trace in enumerate(traces, 1))
    label, values = values_in_names([trace.name for trace in traces])
    numbers = np.array([[cell[:-1] for cell in row] for row in cells], float)
    tracked = TrackedPeaks(
        tuple(names),
        run_names,
        **dict(zip(Cell._fields[:-1], numbers.transpose(2, 0, 1), strict=True)),
        flags=np.array(
            [[" ".join(flag for flag in FLAGS if flag in cell.flags) for cell in row] for row in cells]
        ),
        values=values,
        values_label=label,
        warnings=(*warnings, *_flag_warnings(names, run_names, cells)),
        sources=tuple(zip(traces, results, strict=True)),
    )
    if relative_to is not None and relative_to not in names:
        raise InputError(unknown("standard", relative_to, tuple(names)))
    return tracked if relative_to is None else _divided(tracked, relative_to)
