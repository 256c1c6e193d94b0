"""`alphabc correct`."""

from typing import Annotated

from typer import Option

from alphabc.cli.options import Files, Fitting, Keeping, Output, Plot, Reading, Recursive, recipe_of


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
            "By default the last, unless both its names and its data point to another.",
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
    from alphabc.batch.correcting import correct_tables
    from alphabc.cli import stream
    from alphabc.cli.run import found_inputs, running

    recipe = recipe_of(reading, fitting, keeping)
    plan, streamed = stream.plan(found_inputs(files, recursive, output, recipe), output, scheduler, axis)
    with running(plan, recipe, keeping, ("correct", plot, baseline, axis), output) as run:
        stores = set(streamed)
        correct_tables(run, [path for path in plan.places if path not in stores], baseline, plot)
        for path in streamed:
            stream.correct(run, path, baseline, plot, scheduler, axis)
