"""`alphabc peaks`."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from alphabc.cli.messages import say
from alphabc.cli.options import (
    Files,
    Fitting,
    Keeping,
    Output,
    Plot,
    Reading,
    Recursive,
    given,
    pairs,
    recipe_of,
)
from alphabc.core.wording import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alphabc.batch.applying import Applied
    from alphabc.batch.paths import Destination
    from alphabc.batch.run import Run
    from alphabc.io.document import TextDialect
    from alphabc.peaks import Peak

#: A longer table is only written, and not shown too.
MOST_SHOWN = 40


@dataclass(frozen=True)
class Measuring:
    threshold: Annotated[
        float | None, Option(help="The least height, in standard deviations of the noise.  [default: 5]")
    ] = None
    min_area: Annotated[
        float | None, Option(metavar="PERCENT", help="Leave out peaks with less of the total area.")
    ] = None
    window: Annotated[
        list[str] | None,
        Option(metavar="FROM:TO", help="Integrate this range of x in place of finding peaks. Repeatable."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        return given(threshold=self.threshold, min_area=self.min_area, windows=pairs(self.window, "--window"))


def _listing(peaks: "list[Peak]") -> list[str]:
    titles = ("position", "height", "width", "area", "area %", "S/N", "area +-")
    lines = ["".join(f"{title:>12}" for title in titles)]
    for peak in peaks:
        sizes = "".join(f"{value:12.6g}" for value in (peak.position, peak.height, peak.width, peak.area))
        rest = f"{peak.area_percent:12.2f}{peak.snr:12.4g}{peak.area_uncertainty:12.3g}"
        lines.append(f"{sizes}{rest}{'  saturated' if peak.saturated else ''}")
    return lines


def _summary(applied: "Applied", found: "list[list[Peak]]") -> str:
    """How many rows there are, and their units."""
    if windows := len(applied.recipe.windows):
        words = f"{counted(windows, 'window')} on {counted(len(found), 'trace')}"
    else:
        words = f"{counted(sum(map(len, found)), 'peak')}"
    traces = applied.corrected().traces
    for axis, labels in (
        ("x", {trace.x_label for trace in traces}),
        ("y", {trace.y_label for trace in traces}),
    ):
        if len(labels) == 1 and (label := labels.pop()):
            words += f"; {axis} is {label}"
    return words


def _why_no_image(applied: "Applied") -> str:
    from alphabc.results.maps import map_of, why_no_map

    if not applied.recipe.windows:
        return "for an image of the map, pass --window FROM:TO" if map_of(applied.document) else ""
    reason = len(applied.document.traces) > 1 and why_no_map(applied.document)
    return f"no image, as {reason}" if reason else ""


def _figure(name: str, applied: "Applied", found: "list[list[Peak]]") -> "Figure":
    """An image of each window's area if the file is a map, and else its traces with their peaks."""
    from alphabc.batch.outputs import traces_figure
    from alphabc.results.map_plot import map_figure
    from alphabc.results.maps import map_of

    stage = map_of(applied.document) if applied.recipe.windows else None
    if stage is None:
        return traces_figure(name, applied, found)
    images = {
        f"{start:g} to {end:g}": stage.image([rows[number].area for rows in found])
        for number, (start, end) in enumerate(applied.recipe.windows)
    }
    return map_figure(images, name)


def _list_peaks(run: "Run", plot: bool) -> None:
    from alphabc.batch.combined import common_dialect, short_names
    from alphabc.batch.inputs import title_of
    from alphabc.peaks.table import FilePeaks, peak_table, unit_cautions
    from alphabc.results.maps import map_of
    from alphabc.results.peaks import file_peaks

    outputs, whole, inputs = run.outputs, run.plan.combined, list(run.plan.places)
    names = dict(zip(inputs, short_names([title_of(path) for path in inputs]), strict=True))
    tables: list[FilePeaks] = []
    dialects: list[TextDialect | None] = []

    def finish(path: Path, applied: "Applied", place: "Destination") -> None:
        found, cautions = applied.peaks()
        for caution in cautions:
            run.warn(path, caution)
        run.note(_summary(applied, found), "peaks")
        if (stage := map_of(applied.document)) and stage.note:
            run.note(stage.note)
        if len(found) == 1 and 0 < len(found[0]) <= MOST_SHOWN and not outputs.piped:
            for line in _listing(found[0]):
                outputs.say(line)
        table, dialect = file_peaks(applied.corrected(), found, names[path]), applied.document.layout.dialect
        if not whole:
            outputs.table(place.main, peak_table([table]), dialect)
        picture = place.beside("peaks", ".png")
        if plot:
            if reason := _why_no_image(applied):
                run.note(reason)
            outputs.figure(picture, _figure(Path(title_of(path)).name, applied, found))
        else:
            outputs.point_out_stale(place, [picture])
        if whole:
            tables.append(table)
            dialects.append(dialect)

    run.each(inputs, finish)
    if whole and tables:
        outputs.say(f"One table from {len(tables):,} of {len(inputs):,} files")
        for caution in unit_cautions(tables):
            run.warn(whole.main, caution)
        outputs.table(whole.main, peak_table(tables, file_column=True), common_dialect(dialects))
        outputs.point_out_stale(whole, [whole.beside("peaks", ".png")])


def peaks(
    files: Files,
    measuring: Measuring,
    reading: Reading,
    fitting: Fitting,
    keeping: Keeping,
    output: Output = None,
    plot: Plot = False,
    recursive: Recursive = False,
) -> None:
    """Correct each trace, and list its peaks with their areas.

    The table goes beside each input as NAME.peaks.csv.

    \b
    Examples:
      alphabc peaks chromatogram.csv --plot
      alphabc peaks runs/ -o impurities.xlsx --min-area 0.05
      alphabc peaks runs/ -o tables/ --method line
      alphabc peaks map.wdf --window 990:1010 --plot
    """
    from alphabc.batch import paths
    from alphabc.cli.run import found_inputs, running
    from alphabc.io.write.writing import TABLE_SUFFIXES

    recipe = recipe_of(reading, fitting, keeping, **measuring.keywords())
    plan = paths.plan(found_inputs(files, recursive, output, recipe), output, "peaks", TABLE_SUFFIXES)
    if recipe.windows and (measuring.threshold is not None or measuring.min_area is not None):
        say("warning: --threshold and --min-area do not apply to windows, which are all listed", aside=True)
    with running(plan, recipe, keeping, ("peaks", plot), output) as run:
        _list_peaks(run, plot)
