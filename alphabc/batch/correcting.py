"""What `alphabc correct` writes for the inputs that are read whole."""

from pathlib import Path

from alphabc.batch.applying import Applied
from alphabc.batch.combined import combine
from alphabc.batch.inputs import title_of
from alphabc.batch.outputs import other_baselines, traces_figure
from alphabc.batch.paths import Destination
from alphabc.batch.run import Run
from alphabc.errors import InputError
from alphabc.io.document import Document


def _baseline_path(place: Destination) -> Path:
    target = place.beside("baseline", place.main.suffix or ".csv")
    if target == place.main:
        raise InputError(f"{place.main}: is the name of the baselines' file; choose another -o")
    return target


def correct_tables(run: Run, paths: list[Path], baseline: bool, plot: bool) -> None:

    outputs, whole = run.outputs, run.plan.combined
    results: list[tuple[str, Document]] = []
    baselines: list[tuple[str, Document]] = []

    def write(place: Destination, corrected: Document, fitted: Document | None) -> None:
        beside = _baseline_path(place) if fitted else None
        if beside:
            outputs.inputs.spare(beside)  # before the result, which must not be left without it
        outputs.traces(place.main, corrected)
        if beside and fitted:
            outputs.traces(beside, fitted)
        outputs.point_out_stale(place, other_baselines(place, beside))

    def finish(path: Path, applied: Applied, place: Destination) -> None:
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
