"""From corrected files and a recipe to the tables of `alphabc track`. The command and the page come through here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from alphabc.batch.applying import Applied
from alphabc.batch.recipe import Recipe
from alphabc.core.grid import MIN_POINTS, bridge
from alphabc.core.numerics.resampling import shrink
from alphabc.engine.methods import choose
from alphabc.io.document import same_axis
from alphabc.io.write.arrangement import x_label_of
from alphabc.io.write.writing import Lines
from alphabc.peaks.edits import PeakEdits
from alphabc.peaks.table import unit_of
from alphabc.results.maps import map_of
from alphabc.results.run_values import numbers_in, values_in_names
from alphabc.results.tracking import TrackedPeaks, track_traces
from alphabc.results.tracking_table import RunLabels, long_table, wide_table
from alphabc.types import Floats, Trace

#: Traces look alike if `FEW` components hold this share of their bands, seen at so coarse a scale that noise is small.
ALIKE, FEW, COMPARED_POINTS = 0.75, 3, 50
LEAST_ALIKE, MOST_COMPARED = 10, 64

#: A file's name in the table, and its corrected traces; None if it could not be read or corrected.
Files = Sequence[tuple[str, Applied | None]]


@dataclass(frozen=True, eq=False)
class TrackedFiles:
    tracked: TrackedPeaks  # of the files that did not fail
    labels: RunLabels
    files: Files

    def wide(self) -> Iterator[Lines]:
        """A file that failed keeps a row, so that the rows still match the list of samples."""
        lines = wide_table(self.tracked, self.labels)
        yield next(lines)
        text = [""] * (len(self.labels.text) - 1)
        numbers = np.full((1, len(self.labels.numbers) + len(self.tracked.names)), np.nan)
        for name, applied in self.files:
            if applied is None:
                yield Lines([name, *text], numbers, [*filter(None, [self.tracked.relative_to]), "failed"])
            else:
                yield from (next(lines) for _ in applied.fits)

    def long(self) -> Iterator[Lines]:
        return long_table(self.tracked, self.labels)


def _look_alike(traces: list[Trace]) -> bool:
    """Whether these are many traces of a few substances, which a series would help. It looks at a few of them."""
    traces = traces[:: max(1, len(traces) // MOST_COMPARED)]
    if len(traces) < LEAST_ALIKE or len(same_axis(traces)) > 1 or len(traces[0].x) < MIN_POINTS:
        return False
    y = np.array([trace.y for trace in traces], float)
    bridge(y, np.isfinite(y))
    bands = np.diff(shrink(y - y[:, :1], min(y.shape[1], COMPARED_POINTS)), 2)
    lengths = np.linalg.norm(bands, axis=1, keepdims=True)
    bands = np.divide(bands, lengths, out=np.zeros(bands.shape), where=lengths > 0)
    energies = np.linalg.eigvalsh(np.einsum("ip,jp->ij", bands, bands))
    return bool(energies[-FEW:].sum() > ALIKE * len(traces))


def suits_a_series(traces: list[Trace], recipe: Recipe) -> bool:
    """Like spectra get steadier baselines together. Chromatograms do not, as their peaks move from run to run."""
    is_timed = any(trace.kind == "chromatogram" or unit_of(trace.x_label) in ("s", "min") for trace in traces)
    if is_timed or recipe.settings.kind == "chromatogram" or not choose(recipe.settings).abilities.series:
        return False
    return _look_alike(traces)


def _own_columns(applied: Applied) -> dict[str, list[str]]:
    """What a file says of each of its traces beside its name: a time, a sample, a place on the stage."""
    layout, count = applied.document.layout, len(applied.fits)
    if stage := map_of(applied.document):
        return {
            name: list(map(repr, values))
            for name, values in zip(stage.names, stage.coordinates.T.tolist(), strict=True)
        }
    if len(layout.labels) != count:
        return {}
    columns = dict(zip(layout.label_names, map(list, zip(*layout.labels, strict=True)), strict=False))
    return {name: cells for name, cells in columns.items() if name and name not in ("file", "trace")}


def _labels(files: Sequence[tuple[str, Applied]]) -> RunLabels:
    text = {
        "file": [name for name, applied in files for _ in applied.fits],
        "trace": [trace.name for _, applied in files for trace in applied.document.traces],
    }
    own = [_own_columns(applied) for _, applied in files]
    numbers: dict[str, Floats] = {}
    for name in (name for name in own[0] if all(name in columns for columns in own)):
        cells = [cell for columns in own for cell in columns[name]]
        if (values := numbers_in(cells)) is not None:
            numbers[name] = values
        elif cells != text["trace"]:
            text[name] = cells
    for names in (text["trace"], [str(PurePath(name).with_suffix("")) for name in text["file"]]):
        label, values = values_in_names(names)
        if not numbers and values is not None:
            numbers[label] = values
    return RunLabels(text, numbers)


def track_files(files: Files, recipe: Recipe) -> TrackedFiles:
    """Follow what `recipe.tracking` names; or else the recipe's windows; or else the peaks that the runs share."""
    done = [(name, applied) for name, applied in files if applied is not None]
    traces = []
    for name, applied in done:
        for trace in applied.document.traces:
            title = (
                name if len(applied.fits) == 1 else trace.name if len(done) == 1 else f"{name}: {trace.name}"
            )
            traces.append(replace(trace, name=title, x_label=x_label_of(trace, applied.document.layout)))
    peaks, windows = recipe.tracking.peaks, recipe.tracking.windows
    if not peaks and not windows:
        windows = {f"{start:g}:{end:g}": (start, end) for start, end in recipe.windows}
    tracked = track_traces(
        traces,
        [result for _, applied in done for result in applied.results],
        peaks,
        windows,
        recipe.tracking.relative_to,
        recipe.threshold,
        recipe.min_area,
        [
            PeakEdits(rule.limits, rule.removed) if rule else None
            for _, applied in done
            for rule in applied.own
        ],
    )
    labels = _labels(done)
    # Areas are drawn against a column only if it is the one that changes: a map has two.
    changing = [(name, values) for name, values in labels.numbers.items() if np.ptp(values)]
    label, values = changing[0] if len(changing) == 1 else ("", None)
    amounts = [fit.blank_amount for _, applied in done for fit in applied.fits]
    if None not in amounts:
        labels = labels._replace(numbers={**labels.numbers, "blank_amount": np.array(amounts)})
    return TrackedFiles(replace(tracked, values=values, values_label=label), labels, files)
