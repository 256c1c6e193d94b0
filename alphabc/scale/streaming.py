"""Correct an array on disk into another, block by block on Dask, so that a killed run can resume.

Work goes into `OUT.unfinished/`, which holds the arrays, a marker for each finished block and the run's
signature. Only a complete array is moved to OUT.
"""

import hashlib
import itertools
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from alphabc import prepare
from alphabc._version import __version__
from alphabc.errors import InputError, require_extra
from alphabc.io.files import move_folder
from alphabc.neural.folder import open_model
from alphabc.pipeline import Job, usable_cores
from alphabc.scale import stores
from alphabc.scale.lazy import block_job
from alphabc.scale.stores import Region, Store
from alphabc.settings import Settings
from alphabc.types import Floats, Rows

Progress = Callable[[float, float], None]


def _regions(array: Any) -> list[Region]:
    sizes = zip(array.shape, stores.block_shape(array), strict=True)
    return list(
        itertools.product(*([slice(at, at + size) for at in range(0, whole, size)] for whole, size in sizes))
    )


def _signature(source: Path, settings: Settings, outputs: list[str]) -> str:
    """Changes with the input's files, the settings or the model, so that unlike runs are never mixed."""
    files = [source] if source.is_file() else sorted(path for path in source.rglob("*") if path.is_file())
    states = [(str(file), file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    model = open_model(settings.model).fingerprint
    return hashlib.sha256(repr((__version__, states, settings, model, outputs)).encode()).hexdigest()


def _totals(job: Job, source: Store, region: Region) -> Floats:
    return job.totals(prepare.as_rows(source.read(region), -1))


def _correct(
    job: Job, reference: Rows | None, source: Store, outputs: dict[str, Store], region: Region, marker: Path
) -> None:
    block = source.read(region)
    result = job.run_along(block, block.ndim - 1, reference)
    for field, store in outputs.items():
        store.write(region, getattr(result, field))
    marker.touch()


def _compute(tasks: list[Any], scheduler: str | None, finished: Callable[[], None]) -> list[Any]:
    import dask
    from dask.callbacks import Callback

    if scheduler is None:
        keys = {task.key for task in tasks}
        with Callback(posttask=lambda key, *_: finished() if key in keys else None):
            return list(dask.compute(*tasks, scheduler="threads", num_workers=usable_cores()))
    from distributed import Client, KilledWorker, as_completed

    try:
        client = Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"{scheduler}: no Dask scheduler answers at this address") from None
    with client:
        futures = client.compute(tasks)
        try:
            for future in as_completed(futures, loop=client.loop):
                future.result()
                finished()
        except KilledWorker:
            raise InputError(
                f"{scheduler}: workers keep dying, perhaps for lack of memory; run again to resume"
            ) from None
        return client.gather(futures)


def correct_store(
    path: Path,
    target: Path,
    settings: Settings,
    baseline: bool,
    scheduler: str | None,
    progress: Progress,
    say: Callable[[str], None],
) -> None:
    require_extra("dask", "dask", "distributed", "zarr")
    import dask

    if target.suffix.lower() not in (".zarr", ".npy"):
        raise InputError(f"{target}: a streamed result must be .zarr or .npy")
    source, x = stores.open_source(path)
    array, targets = source.open(), {"corrected": target}
    if baseline:  # moved into place first, so that OUT's presence means that all is there
        targets = {
            "baseline": target.with_name(f"{target.stem.removesuffix('.corrected')}.baseline{target.suffix}"),
            **targets,
        }
    for each in targets.values():
        stores.check_target(path, each)
    try:
        job = block_job(array.shape, x, array.ndim - 1, settings)
    except InputError as problem:
        raise InputError(f"{path}: {problem}") from None
    regions, count = _regions(array), int(np.prod(array.shape[:-1]))
    say(
        f"{path}: {count:,} traces of {array.shape[-1]:,} points along the last axis, {'no' if x is None else 'with'} x"
    )

    work = target.resolve().with_name(target.name + ".unfinished")
    drafts = {field: work / f"{field}{target.suffix}" for field in targets}
    stamp, signature = work / "signature", _signature(source.path, settings, list(targets))
    if not (
        stamp.is_file()
        and stamp.read_text() == signature
        and all(draft.exists() for draft in drafts.values())
    ):
        if work.exists():
            if not (work / "done").is_dir() or source.path.is_relative_to(work):
                raise InputError(f"{work}: is in the way, and is not an unfinished run; move it")
            say(f"  starting afresh: {work.name} is from another input or other settings")
            shutil.rmtree(work)
        (work / "done").mkdir(parents=True)
        for draft in drafts.values():
            stores.create_like(source, draft, x)
        stamp.write_text(signature)
    markers = [work / "done" / str(number) for number in range(len(regions))]
    pending = [
        (region, marker) for region, marker in zip(regions, markers, strict=True) if not marker.exists()
    ]
    if len(pending) < len(regions):
        say(f"  resuming: {len(regions) - len(pending):,} of {len(regions):,} blocks are done")

    total, ticks = len(regions) * (1 + settings.series), itertools.count(len(regions) - len(pending) + 1)
    shared, reference = dask.delayed(job, traverse=False), None
    if settings.series:
        sums = [dask.delayed(_totals)(shared, source, region) for region in regions]
        reference = Job.reference(
            np.sum(_compute(sums, scheduler, lambda: progress(next(ticks), total)), axis=0)
        )
    outputs = {field: Store(draft, source.member) for field, draft in drafts.items()}
    common = shared, dask.delayed(reference, traverse=False), source, outputs
    _compute(
        [dask.delayed(_correct)(*common, *block) for block in pending],
        scheduler,
        lambda: progress(next(ticks), total),
    )
    if not all(marker.exists() for marker in markers):
        raise InputError(
            f"{target}: the workers wrote elsewhere; they must share this folder with the client"
        )
    for field, each in targets.items():
        (move_folder if drafts[field].is_dir() else Path.replace)(drafts[field], each)
        say(f"  wrote {each}")
    shutil.rmtree(work)
