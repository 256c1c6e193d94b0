"""`alphabc correct`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from alphabc.cli.options import Files, Fitting, Keeping, Output, Plot, Reading, Recursive, recipe_of
from alphabc.errors import InputError

if TYPE_CHECKING:
    from alphabc.batch.applying import Applied
    from alphabc.batch.paths import Destination
    from alphabc.cli.run import Run
    from alphabc.io.document import Document


def _baseline_path(place: "Destination") -> Path:
    target = place.beside("baseline", place.main.suffix or ".csv")
    if target == place.main:
        raise InputError(f"{place.main}: is the name of the baselines' file; choose another -o")
    return target


def _correct_tables(run: "Run", paths: list[Path], baseline: bool, plot: bool) -> None:
    from alphabc.batch.combined import combine
    from alphabc.cli.inputs import title_of
    from alphabc.cli.outputs import other_baselines, traces_figure

    outputs, whole = run.outputs, run.plan.combined
    results: list[tuple[str, Document]] = []
    baselines: list[tuple[str, Document]] = []

    def write(place: "Destination", corrected: "Document", fitted: "Document | None") -> None:
        beside = _baseline_path(place) if fitted else None
        if beside:
            outputs.inputs.spare(beside)  # before the result, which must not be left without it
        outputs.traces(place.main, corrected)
        if beside and fitted:
            outputs.traces(beside, fitted)
        outputs.point_out_stale(place, other_baselines(place, beside))

    def finish(path: Path, applied: "Applied", place: "Destination") -> None:
        if not whole:
            write(place, applied.corrected(), applied.baselines() if baseline else None)
        picture = place.beside("corrected", ".png")
        if plot:
            outputs.figure(picture, traces_figure(Path(title_of(path)).name, applied))
        else:
            outputs.point_out_stale(place, [picture])
        if whole:
            results.append((title_of(path), applied.corrected()))
            if baseline:
                baselines.append((title_of(path), applied.baselines()))

    run.each(paths, finish)
    if whole and results:
        outputs.say(f"One table from {len(results):,} of {len(paths):,} files")
        write(whole, combine(results), combine(baselines) if baseline else None)
        outputs.point_out_stale(whole, [whole.beside("corrected", ".png")])


def correct(
    files: Files,
    reading: Reading,
    fitting: Fitting,
    keeping: Keeping,
    output: Output = None,
    plot: Plot = False,
    baseline: Annotated[bool, Option("--baseline", help="Also write the baselines.")] = False,
    recursive: Recursive = False,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler, for arrays that are streamed.")
    ] = None,
    axis: Annotated[
        str | None,
        Option(
            metavar="NAME|NUMBER",
            help="The dimension, counted from 0, that a streamed array's traces run along. "
            "By default, the one that its names and units show, or else the last.",
        ),
    ] = None,
) -> None:
    """Subtract the baseline from every trace in each file.

    Results go beside each input as NAME.corrected.csv, in the input's arrangement.

    \b
    Examples:
      alphabc correct spectrum.csv --plot
      alphabc correct exports/ -o results/ --baseline
      alphabc correct exports/ -o all.xlsx --record recipe.json
      alphabc correct more/ --recipe recipe.json
      alphabc correct kinetics.xlsx --series -o corrected.xlsx
      alphabc correct ftir.spc --as absorbance --mask 2280:2400 --anchor 1900
      alphabc correct xrd.xy --method arpls -O lam=1e7
      alphabc correct map.zarr -o corrected.zarr
    """
    from alphabc.cli import stream
    from alphabc.cli.inputs import expand
    from alphabc.cli.run import Run

    recipe = recipe_of(reading, fitting, keeping)
    sources = expand(files, recursive, aside=output == "-" or Path("-") in files)
    plan, streamed = stream.plan(sources, output, scheduler, axis)
    run = Run(plan, recipe, keeping, making=("correct", plot, baseline, axis))
    stores = set(streamed)
    _correct_tables(run, [path for path in plan.places if path not in stores], baseline, plot)
    for path in streamed:
        stream.correct(run, path, baseline, plot, scheduler, axis)
    run.close()
