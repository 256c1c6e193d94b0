"""`alphabc correct` and `alphabc peaks`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from alphabc.cli.messages import progress_bar, say
from alphabc.cli.options import Fitting, Reading
from alphabc.errors import InputError

Files = Annotated[
    list[Path], Argument(metavar="FILE...", help="Files or folders; - is standard input.", readable=False)
]
Output = Annotated[
    str | None,
    Option(
        "--output",
        "-o",
        metavar="OUT",
        help="A folder, a file whose extension sets the format, or - for standard output.",
    ),
]
Plot = Annotated[bool, Option("--plot", help="Also save a picture.")]
STREAMED = (".zarr", ".npy")


def _stream(
    files: list[Path],
    output: str | None,
    reading: Reading,
    fitting: Fitting,
    scheduler: str | None,
    baseline: bool,
) -> None:
    if len(files) > 1 or files[0].suffix.lower() not in STREAMED:
        raise InputError("streaming to .zarr or .npy takes one input, itself .zarr or .npy")
    if reading != Reading():
        raise InputError("the flags for reading tables do not apply to streamed arrays")
    from alphabc.scale.streaming import correct_store

    source = files[0]
    target = Path(output) if output else source.with_suffix(".corrected" + source.suffix)
    with progress_bar("Correcting") as advance:
        correct_store(source, target, fitting.settings(), baseline, scheduler, advance, say)


def correct(
    files: Files,
    reading: Reading,
    fitting: Fitting,
    output: Output = None,
    plot: Plot = False,
    baseline: Annotated[bool, Option("--baseline", help="Also write the baselines.")] = False,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler, for .zarr and .npy.")
    ] = None,
) -> None:
    """Subtract the baseline from every trace in each file.

    Results go beside each input as NAME.corrected.csv, in the input's arrangement.

    \b
    Examples:
      alphabc correct spectrum.csv --plot
      alphabc correct exports/ -o results/ --baseline
      alphabc correct kinetics.xlsx --series -o corrected.xlsx
      alphabc correct ftir.spc --mask 2280:2400 --anchor 1900
      alphabc correct xrd.xy --method arpls -O lam=1e7
      alphabc correct map.zarr -o corrected.zarr
    """
    if (
        scheduler
        or Path(output or "").suffix.lower() in STREAMED
        or any(file.suffix.lower() == ".zarr" for file in files)
    ):
        if plot:
            raise InputError("--plot does not apply to streamed arrays")
        return _stream(files, output, reading, fitting, scheduler, baseline)
    from alphabc.cli import paths
    from alphabc.cli.files import Outcome, process
    from alphabc.io.write.writing import SUFFIXES, write_stream

    def finish(outcome: Outcome) -> None:
        place = outcome.destination
        targets = {"corrected": place.main}
        if baseline:
            targets["baseline"] = place.beside("baseline", place.main.suffix or ".csv")
            if targets["baseline"] == place.main:
                raise InputError(f"{place.main}: is the name of the baselines' file; choose another -o")
        for field, target in targets.items():
            document = outcome.document.with_values([getattr(result, field) for result in outcome.results])
            with outcome.writing(target) as (stream, suffix):
                write_stream(stream, document, suffix)
        if plot:
            outcome.plot("corrected")

    process(
        paths.plan(paths.expand(files), output, "corrected", SUFFIXES),
        reading.options(),
        fitting.settings(),
        finish,
    )


def peaks(
    files: Files,
    reading: Reading,
    fitting: Fitting,
    output: Output = None,
    plot: Plot = False,
    threshold: Annotated[float, Option(help="The least height, in standard deviations of the noise.")] = 5.0,
) -> None:
    """Correct each trace, then list its peaks with their areas in NAME.peaks.csv.

    \b
    Examples:
      alphabc peaks chromatogram.csv --plot
      alphabc peaks runs/ -o tables/ --method line
    """
    from alphabc.cli import paths
    from alphabc.cli.files import Outcome, process
    from alphabc.io.write.writing import TABLE_SUFFIXES, write_table
    from alphabc.results.batch import peak_table
    from alphabc.results.peaks import find_peaks

    def finish(outcome: Outcome) -> None:
        traces = outcome.document.traces
        found = [
            find_peaks(result.corrected, trace.x, polarity=result.polarity, threshold=threshold)
            for trace, result in zip(traces, outcome.results, strict=True)
        ]
        total = sum(map(len, found))
        outcome.say(f"  {total:,} peak{'s' * (total != 1)}")
        if len(traces) == 1 and 0 < total <= 40 and outcome.destination.main != paths.STDIO:
            outcome.say(
                "".join(f"{title:>12}" for title in ("position", "height", "width", "area", "area %", "S/N"))
            )
            for p in found[0]:
                sizes = "".join(f"{value:12.6g}" for value in (p.position, p.height, p.width, p.area))
                outcome.say(f"{sizes}{p.area_percent:12.2f}{p.snr:12.4g}")
        with outcome.writing(outcome.destination.main) as (stream, suffix):
            write_table(stream, peak_table(traces, found), suffix)
        if plot:
            outcome.plot("peaks", found)

    process(
        paths.plan(paths.expand(files), output, "peaks", TABLE_SUFFIXES),
        reading.options(),
        fitting.settings(),
        finish,
    )
