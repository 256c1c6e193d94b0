"""The inputs of `alphabc correct` that are streamed from disk to disk: Zarr stores, .npy files and ENVI cubes."""

from collections.abc import Sequence
from pathlib import Path

from alphabc.cli import paths
from alphabc.cli.inputs import InputFile
from alphabc.cli.messages import progress_bar
from alphabc.cli.outputs import STREAMED_SUFFIXES, other_baselines
from alphabc.cli.run import Run
from alphabc.errors import InputError
from alphabc.io.document import ReadOptions
from alphabc.io.write.writing import SUFFIXES


def _is_store(path: Path) -> bool:
    """Whether an input is streamed unasked. An .npy file is a table unless the output says otherwise."""
    return path.suffix.lower() == ".zarr"


def plan(
    sources: Sequence[InputFile], output: str | None, scheduler: str | None
) -> tuple[paths.Plan, list[Path]]:
    """Where each input's results go, and which inputs are streamed."""
    files = [source.path for source in sources]
    to_store = Path(output or "").suffix.lower() in STREAMED_SUFFIXES
    if to_store or scheduler:
        if len(files) > 1 or not (_is_store(files[0]) or files[0].suffix.lower() == ".npy"):
            raise InputError(
                "streaming to .zarr or .npy takes one input, itself .zarr or .npy, or an ENVI cube"
            )
        streamed = files
    else:
        streamed = [file for file in files if _is_store(file)]
    if output and to_store:
        target = Path(output)
        stem = target.with_name(target.stem.removesuffix(".corrected"))
        return paths.Plan({files[0]: paths.Destination(target, stem, named=True)}), files
    if output and not paths.is_folder(output):
        if scheduler or any(file.suffix.lower() == ".zarr" for file in streamed):
            raise InputError(f"{output}: a streamed result must be .zarr or .npy")
        streamed = []  # cubes are read whole, to go into the table that was asked for
    made = paths.plan(sources, output, "corrected", SUFFIXES)
    for file in streamed:
        made.places[file] = made.places[file].with_suffix(
            ".npy" if file.suffix.lower() == ".npy" else ".zarr"
        )
    return made, streamed


def correct(run: Run, path: Path, baseline: bool, plot: bool, scheduler: str | None) -> None:
    from alphabc.scale.streaming import correct_store

    recipe, outputs, place = run.recipe, run.outputs, run.plan.places[path]
    for flag, given in (("--plot", plot), ("--as", recipe.convert), ("--keep-dialect", outputs.keep_dialect)):
        if given:
            raise InputError(f"{flag} does not apply to streamed arrays")
    if recipe.reading != ReadOptions():
        raise InputError("the flags for reading tables do not apply to streamed arrays")
    with progress_bar("Correcting") as advance:
        correct_store(path, place.main, recipe.settings, baseline, scheduler, advance, outputs.say)
    written = place.beside("baseline", place.main.suffix) if baseline else None
    outputs.point_out_stale(place, [*other_baselines(place, written), place.beside("corrected", ".png")])
