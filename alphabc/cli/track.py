"""`alphabc track`."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from alphabc.cli.options import Files, Fitting, Keeping, Plot, Reading, Recursive, given, pairs, recipe_of
from alphabc.core.wording import counted
from alphabc.errors import FAILURES, InputError

if TYPE_CHECKING:
    from alphabc.batch.applying import Applied
    from alphabc.batch.paths import Destination, InputFile, Plan
    from alphabc.batch.recipe import Recipe
    from alphabc.batch.run import Run
    from alphabc.results.tracking import TrackedPeaks

#: A larger table is only written, and not shown too.
MOST_SHOWN_RUNS, MOST_SHOWN_PEAKS = 30, 6
#: The files that are read to judge whether the traces are alike.
MOST_COMPARED = 24


def _named(texts: Sequence[str], flag: str) -> dict[str, str]:
    """Each NAME=VALUE. A value with no name is its own."""
    named = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if (name or value) in named:
            raise InputError(f"{flag} names {name or value} twice")
        named[name or value] = value
    return named


def _position(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(position := float(text)):
            return position
    raise InputError(f"--peak takes NAME=X, such as caffeine=7.8, and {text!r} is no position")


@dataclass(frozen=True)
class Following:
    peak: Annotated[
        list[str] | None,
        Option(metavar="NAME=X", help="A peak to follow, by its position in the first run. Repeatable."),
    ] = None
    window: Annotated[
        list[str] | None,
        Option(metavar="NAME=FROM:TO", help="A fixed range of x to integrate in every run. Repeatable."),
    ] = None
    relative_to: Annotated[
        str | None, Option(metavar="NAME", help="Divide the other areas by this one: an internal standard.")
    ] = None
    threshold: Annotated[
        float | None,
        Option(help="The least height of a peak, in standard deviations of the noise.  [default: 5]"),
    ] = None
    min_area: Annotated[
        float | None,
        Option(metavar="PERCENT", help="With no --peak, leave out peaks with less of the total area."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        peaks = {name: _position(text) for name, text in _named(self.peak or (), "--peak").items()}
        ranges = _named(self.window or (), "--window")
        windows = dict(zip(ranges, pairs(list(ranges.values()), "--window") or (), strict=True))
        return given(
            track_peaks=peaks or None,
            track_windows=windows or None,
            relative_to=self.relative_to,
            threshold=self.threshold,
            min_area=self.min_area,
        )


def _in_order(sources: "list[InputFile]", files: Sequence[Path]) -> "list[InputFile]":
    """Within a folder that was named, run 2 comes before run 10. Files that were named keep their places."""

    def by_numbers(source: "InputFile") -> list[Any]:
        parts = re.split(r"(\d+)", str(source.path))
        return [int(part) if number % 2 else part for number, part in enumerate(parts)]

    def folder_of(source: "InputFile") -> Path | None:
        return next((folder for folder in folders if source.path.is_relative_to(folder)), None)

    folders = [path for path in files if path.is_dir()]
    ordered: list[InputFile] = []
    for folder, group in groupby(sources, folder_of):
        found = list(group)
        ordered += sorted(found, key=by_numbers) if folder else found
    return ordered


def _plan(sources: "Sequence[InputFile]", output: str | None) -> "Plan":
    """All the inputs go into one table. Unless it is named, it takes the name of the one input, or of their folder."""
    from alphabc.batch import paths
    from alphabc.io.write.writing import TABLE_SUFFIXES

    if len(sources) > 1 and (not output or paths.is_folder(output)):
        folders = {source.path.resolve().parent.name for source in sources}
        output = str(
            Path(output or "", f"{(folders.pop() if len(folders) == 1 else '') or 'runs'}.tracked.csv")
        )
    plan = paths.plan(sources, output, "tracked", TABLE_SUFFIXES)
    return replace(plan, combined=plan.combined or plan.places[sources[0].path])


def _are_alike(sources: "Sequence[InputFile]", recipe: "Recipe") -> bool:
    import warnings

    from alphabc.batch.inputs import load
    from alphabc.batch.tracking import suits_a_series

    traces = []
    for source in sources[:: max(1, len(sources) // MOST_COMPARED)]:
        with suppress(*FAILURES), warnings.catch_warnings():  # each is reported when the file's turn comes
            warnings.simplefilter("ignore")
            traces += load(source.path, recipe.reading).traces
    return suits_a_series(traces, recipe)


def _listing(tracked: "TrackedPeaks") -> list[str]:
    from alphabc.results.tracking_table import flags_in_words

    first, width = max(map(len, tracked.traces)), max(12, *(len(name) + 2 for name in tracked.names))
    lines = [" " * first + "".join(f"{name:>{width}}" for name in tracked.names)]
    for run, (name, areas) in enumerate(zip(tracked.traces, tracked.area, strict=True)):
        cells = "".join(f"{area:{width}.5g}" for area in areas)
        lines.append(f"{name:<{first}}{cells}  {flags_in_words(tracked, run)}".rstrip())
    return lines


def _track(run: "Run", whole: "Destination", plot: bool) -> None:
    from alphabc.batch.combined import common_dialect, short_names
    from alphabc.batch.inputs import title_of
    from alphabc.batch.tracking import track_files

    inputs, outputs = list(run.plan.places), run.outputs
    done: dict[Path, Applied] = {}
    run.each(inputs, lambda path, applied, _: done.update({path: applied}))
    if not done:
        return
    names = short_names([title_of(path) for path in inputs])
    table = track_files(
        [(name, done.get(path)) for name, path in zip(names, inputs, strict=True)], run.recipe
    )
    tracked = table.tracked
    line = f"Tracked {counted(len(tracked.names), 'peak')} in {counted(len(tracked.traces), 'run')}"
    run.say(f"{line}, as ratios to {tracked.relative_to}" if tracked.relative_to else line)
    if (
        len(tracked.traces) <= MOST_SHOWN_RUNS
        and len(tracked.names) <= MOST_SHOWN_PEAKS
        and not outputs.piped
    ):
        for line in _listing(tracked):
            run.say(line)
    for warning in tracked.warnings:
        run.warn(None, warning)
    dialect = common_dialect([applied.document.layout.dialect for applied in done.values()])
    outputs.table(whole.main, table.wide(), dialect)
    if not outputs.piped:
        outputs.table(whole.beside("details", whole.main.suffix), table.long(), dialect)
    picture = whole.beside("tracked", ".png")
    if plot:
        outputs.figure(picture, tracked.plot())
    else:
        outputs.point_out_stale(whole, [picture])


def track(
    files: Files,
    following: Following,
    reading: Reading,
    fitting: Fitting,
    keeping: Keeping,
    output: Annotated[
        str | None,
        Option("--output", "-o", metavar="OUT", help="The table's name; a folder; or - for standard output."),
    ] = None,
    plot: Plot = False,
    recursive: Recursive = False,
) -> None:
    """Follow peaks across runs, in one table of areas.

    The table has a row for each run and a column for each peak.

    Each peak is matched although it drifts, and is integrated by the same rule in every run. With no --peak or
    --window, the peaks that the runs share are listed. Positions, limits and intervals go into a second table,
    NAME.details.csv. Spectra that look alike are corrected as a series, unless you pass --no-series.

    \b
    Examples:
      alphabc track runs/ --plot
      alphabc track runs/ --peak caffeine=7.8 --peak standard=9.1 --relative-to standard
      alphabc track kinetics.csv --window amide=1600:1700 -o amide.xlsx
    """
    from alphabc.cli.run import found_inputs, running
    from alphabc.errors import unknown

    recipe = recipe_of(reading, fitting, keeping, **following.keywords())
    named, standard = (*recipe.tracking.peaks, *recipe.tracking.windows), recipe.tracking.relative_to
    if named and standard not in (None, *named):
        raise InputError(unknown("standard", standard, named))
    if keeping.resume:
        raise InputError("track measures all the runs together, so it cannot --resume")
    sources = _in_order(found_inputs(files, recursive, output, recipe), files)
    plan = _plan(sources, output)
    if are_alike := fitting.series is None and not keeping.recipe and _are_alike(sources, recipe):
        recipe = recipe_of(reading, replace(fitting, series=True), keeping, **following.keywords())
    with running(plan, recipe, keeping, ("track", plot), output) as run:
        if are_alike:
            run.say("The traces look alike, so they are corrected as a series; --no-series turns that off")
        _track(run, plan.combined or plan.places[sources[0].path], plot)
