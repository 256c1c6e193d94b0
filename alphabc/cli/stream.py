"""The inputs of `alphabc correct` that are streamed from disk to disk: Zarr stores, .npy files and ENVI cubes."""

from collections.abc import Sequence
from pathlib import Path

from alphabc.batch import paths
from alphabc.batch.marks import streamed_settings
from alphabc.batch.outputs import STREAMED_SUFFIXES, other_baselines
from alphabc.batch.paths import InputFile
from alphabc.batch.run import Run
from alphabc.cli.messages import progress_bar
from alphabc.errors import InputError, ReadError
from alphabc.io.formats import envi
from alphabc.io.write.writing import SUFFIXES


def _is_store(path: Path) -> bool:
    """Whether an input is streamed unasked. An .npy file is a table unless the output says otherwise."""
    if not envi.is_cube(path):
        return path.suffix.lower() == ".zarr"
    try:
        return not envi.open_cube(path).names  # a library of named spectra is a table
    except (ReadError, OSError):
        return False  # reading it will say why


def plan(
    sources: Sequence[InputFile], output: str | None, scheduler: str | None, axis: str | None
) -> tuple[paths.Plan, list[Path]]:
    """Where each input's results go, and which inputs are streamed."""
    files = [source.path for source in sources]
    to_store = Path(output or "").suffix.lower() in STREAMED_SUFFIXES
    if to_store or scheduler:
        from alphabc.scale.stores import is_streamable

        if len(files) > 1 or not is_streamable(files[0]):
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
    if axis is not None and not streamed:
        raise InputError("--axis is for arrays that are streamed; for a table, pass --orientation")
    made = paths.plan(sources, output, "corrected", SUFFIXES)
    for file in streamed:
        made.places[file] = made.places[file].with_suffix(
            ".npy" if file.suffix.lower() == ".npy" else ".zarr"
        )
    return made, streamed


def correct(
    run: Run, path: Path, baseline: bool, plot: bool, scheduler: str | None, axis: str | None
) -> None:
    recipe, outputs, place = run.recipe_for(path), run.outputs, run.plan.places[path]

    def work() -> None:
        from alphabc.scale.streaming import correct_store

        for flag, given in (
            ("--plot", plot),
            ("--as", recipe.convert),
            ("--keep-dialect", outputs.keep_dialect),
        ):
            if given:
                remedy = "" if path.suffix.lower() == ".zarr" else "; with -o FILE.npz it is read whole"
                raise InputError(f"{flag} does not apply to streamed arrays{remedy}")
        beside = place.beside("baseline", place.main.suffix) if baseline else None
        for target in filter(None, [place.main, beside]):
            outputs.inputs.spare(target)
        with progress_bar(f"Correcting {path.name}") as advance:
            written = correct_store(
                path,
                place.main,
                streamed_settings(recipe.settings, recipe.exceptions),
                baseline,
                scheduler,
                advance,
                run.note,
                record=outputs.record,
                reading=recipe.reading,
                axis=axis,
                reviewed=run.reviewed,
                exceptions=recipe.exceptions,
                summarise=run.add_streamed,
            )
        for target in written:
            outputs.wrote(target)
        outputs.point_out_stale(place, [*other_baselines(place, beside), place.beside("corrected", ".png")])

    run.stream(path, work)
