"""Correct an array on disk into another, block by block on Dask, so that a killed run can resume.

Work goes into `OUT.unfinished/`, which holds the arrays, a marker for each finished block and the run's
signature. Only a complete array is moved to OUT.
"""

import hashlib
import itertools
import math
import operator
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphabc.batch.exceptions import ExceptionRule
from alphabc.batch.recipe import Recipe
from alphabc.batch.report.rows import Input, Part
from alphabc.core import prepare
from alphabc.core.diagnostics import Diagnostic, in_order, merged, messages
from alphabc.core.settings import Settings
from alphabc.engine.job import Job, Reference, Totals, usable_cores, warn
from alphabc.engine.polarity import is_decided, majority, voters
from alphabc.engine.series import consistency
from alphabc.engine.traces import as_declared
from alphabc.errors import InputError, require_extra
from alphabc.io.document import ReadOptions
from alphabc.io.files import atomic_file, move_folder
from alphabc.io.states import fingerprint
from alphabc.peaks.table import unit_of
from alphabc.scale import outputs
from alphabc.scale.allocator import keeping_memory
from alphabc.scale.findings import NOTE_VERSION, Findings, note_of, numbers_in, store_findings
from alphabc.scale.lazy import block_job
from alphabc.scale.locking import sole_writer
from alphabc.scale.single_traces import SingleTraces, check_trace_rules
from alphabc.scale.stores import Contents, Region, Source, open_source

Progress = Callable[[float, float], None]
Say = Callable[[str], None]
AS_FOUND = ReadOptions()
#: Seconds to wait for a scheduler to answer.
PATIENCE = 15


class _Block(NamedTuple):
    region: Region
    marker: Path  # exists once the block is written, and holds what is to be said of it


def _blocks(contents: Contents, work: Path) -> list[_Block]:
    cuts = [
        [slice(start, start + size) for start in range(0, whole, size)]
        for whole, size in zip(contents.shape, contents.block, strict=True)
    ]
    regions = itertools.product(*cuts)
    return [_Block(region, work / "done" / str(number)) for number, region in enumerate(regions)]


def _signature(contents: Contents, record: str, fields: list[str]) -> str:
    """Changes with the input's files, the settings or the model, so that unlike runs are never mixed."""
    run = fingerprint(contents.paths), contents.source, contents.block, record, fields, NOTE_VERSION
    return hashlib.sha256(repr(run).encode()).hexdigest()


def _totals(job: Job, source: Source, region: Region) -> Totals:
    with keeping_memory():
        return job.totals(prepare.as_rows(source.read(region), -1))


def _correct(
    job: Job, reference: Reference | None, source: Source, targets: dict[str, outputs.Output], block: _Block
) -> None:
    with keeping_memory():
        values = source.read(block.region)
        result = job.run_along(values, values.ndim - 1, reference)
        for field, output in targets.items():
            output.write(source.as_stored(block.region), np.moveaxis(getattr(result, field), -1, source.axis))
    if block.marker.parent.is_dir():  # else this worker does not share the client's disk
        with atomic_file(block.marker) as stream:
            stream.write(note_of(result))


def _compute(tasks: list[Any], scheduler: str | None, finished: Callable[[], None]) -> list[Any]:
    import dask
    from dask.callbacks import Callback

    if scheduler is None:
        keys = {task.key for task in tasks}
        with Callback(posttask=lambda key, *_: finished() if key in keys else None):
            return list(dask.compute(*tasks, scheduler="threads", num_workers=usable_cores()))
    from distributed import Client, KilledWorker, as_completed

    try:
        client = Client(scheduler, timeout=PATIENCE, set_as_default=False)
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


def _sum(terms: list[Any], scheduler: str | None, finished: Callable[[], None]) -> Any:
    """In pairs, so that few terms are held at once, and a resumed run adds them in the same order."""
    import dask

    signals = [dask.delayed(type)(term) for term in terms]  # to wait for a term itself would keep it
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        terms = [*(dask.delayed(operator.add)(*pair) for pair in pairs), *terms[len(terms) // 2 * 2 :]]
    return _compute([*signals, *terms], scheduler, finished)[-1]


def _start(
    work: Path, drafts: dict[str, Path], contents: Contents, record: str, signature: str, say: Say
) -> None:
    """Make the folder of an unfinished run, unless this very run's is there."""
    stamp = work / "signature"
    if stamp.is_file() and stamp.read_text() == signature and all(map(Path.exists, drafts.values())):
        return
    if work.exists():
        if not (work / "done").is_dir() or any(path.is_relative_to(work) for path in contents.paths):
            raise InputError(f"{work}: is in the way, and is not an unfinished run; move it")
        say(f"starting afresh: {work.name} is from other settings, or the input has changed")
        shutil.rmtree(work)
    (work / "done").mkdir(parents=True)
    for draft in drafts.values():
        outputs.create(draft, contents, record)
    stamp.write_text(signature)


def _fill(
    drafts: dict[str, Path],
    contents: Contents,
    blocks: list[_Block],
    job: Job,
    series: bool,
    scheduler: str | None,
    progress: Progress,
) -> Reference | None:
    """Correct the blocks that have no marker yet. Returns what makes them a series, if they are one."""
    import dask

    pending = [block for block in blocks if not block.marker.exists()]
    total = 2 * len(blocks) + 1 if series else len(blocks)  # a series reads everything twice
    done = itertools.count(len(blocks) - len(pending) + 1)

    def tick() -> None:
        progress(next(done), total)

    # Each is one node of the graph, so that it crosses the network once for each worker.
    shared, learned, reference = dask.delayed(job, traverse=False), None, None
    if series:
        sums = [dask.delayed(_totals)(shared, contents.source, block.region) for block in blocks]
        learned = job.reference(_sum(sums, scheduler, tick))
        reference = dask.delayed(learned, traverse=False)
    targets = {field: outputs.open_output(draft, contents) for field, draft in drafts.items()}
    tasks = [dask.delayed(_correct)(shared, reference, contents.source, targets, block) for block in pending]
    _compute(tasks, scheduler, tick)
    return learned


def _read_differently(job: Job, contents: Contents) -> tuple[Diagnostic, ...]:
    """From the traces that would be compared in a table, which are corrected again."""
    *others, points = contents.shape
    if not len(numbers := consistency.compared(math.prod(others), points)):
        return ()
    places = zip(*np.unravel_index(numbers, others), strict=True)
    regions = [(*(slice(at, at + 1) for at in place), slice(0, points)) for place in places]
    result = job.run(np.array([contents.source.read(region).ravel() for region in regions]))
    found = consistency.in_arrays(result.baseline, result.corrected, 1, job.grid)
    return merged([(found, numbers)], math.prod(others))


def _common_polarity(job: Job, contents: Contents, blocks: list[_Block]) -> str:
    """The vote that the same traces would take in a table."""
    voting, leans = voters(math.prod(contents.shape[:-1])), [np.empty(0)]
    for block in blocks:
        if is_decided(np.concatenate(leans), len(voting)):
            break
        if (chosen := np.isin(numbers_in(block.region, contents.shape), voting)).any():
            leans.append(job.leans(prepare.as_rows(contents.source.read(block.region), -1)[chosen]))
    return majority(np.concatenate(leans))


def _targets(contents: Contents, target: Path, baseline: bool) -> dict[str, Path]:
    """Where each field goes. The baselines are moved into place first, so that OUT's presence means all is there."""
    targets = {}
    if baseline:
        targets["baseline"] = target.with_stem(target.stem.removesuffix(".corrected") + ".baseline")
    targets["corrected"] = target
    for source, each in itertools.product(contents.paths, targets.values()):
        outputs.check_target(source, each)
    return targets


@contextmanager
def _resumable(path: Path, target: Path, work: Path, blocks: list[_Block]) -> Iterator[None]:
    """Adds to an interruption, or to a failure to write, how far the run got."""
    try:
        yield
    except KeyboardInterrupt:
        finished = sum(block.marker.exists() for block in blocks)
        raise KeyboardInterrupt(f"{finished:,} of {len(blocks):,} blocks of {path}") from None
    except OSError as problem:
        if problem.filename and not Path(problem.filename).is_relative_to(work):
            raise
        cause = f"{problem.strerror or problem}; finished blocks are kept in {work.name}, to resume from"
        raise OSError(problem.errno, cause, str(target)) from None


def correct_store(
    path: Path,
    target: Path,
    settings: Settings,
    baseline: bool,
    scheduler: str | None,
    progress: Progress,
    say: Say,
    *,
    record: str = "",
    reading: ReadOptions = AS_FOUND,
    axis: str | None = None,
    reviewed: Callable[[int, int], None] = lambda flagged, total: None,
    exceptions: Sequence[ExceptionRule] = (),
    summarise: Callable[[Callable[[Input], Iterator[Part]], str], None] | None = None,
) -> list[Path]:
    """Returns what it wrote. `reviewed` is told how many of how many traces need review.

    `record` is a recipe's JSON, for a Zarr result to carry; by default that of `settings` and `reading`.
    `settings` already hold those of the `exceptions` that are for the whole array.
    `summarise` is given a function that makes a report's parts, and the unit of x.
    """
    require_extra("dask", "dask", "distributed", "zarr")
    if target.suffix.lower() not in (".zarr", ".npy"):
        raise InputError(f"{target}: a streamed result must be .zarr or .npy")
    check_trace_rules(exceptions)
    contents = open_source(path, reading, axis)
    targets = _targets(contents, target, baseline)
    declared = contents.declared._replace(x_label=contents.x_label, y_label=contents.y_label)
    try:
        job = block_job(contents.shape, contents.x, len(contents.shape) - 1, as_declared(settings, declared))
    except InputError as problem:
        raise InputError(f"{path}: {problem}") from None
    say(contents.describe())
    for caution in contents.cautions:
        warn(f"{path}: {caution}")

    work = target.resolve().with_name(target.name + ".unfinished")
    record = record or Recipe(settings, reading).to_json()
    signature, blocks = _signature(contents, record, list(targets)), _blocks(contents, work)
    # Named by the run, as a cluster's workers may finish a block after their client has been killed.
    drafts = {field: work / f"{field}-{signature[:12]}{target.suffix}" for field in targets}
    with ExitStack() as locks:
        for each in targets.values():
            locks.enter_context(sole_writer(each))
        with _resumable(path, target, work, blocks):
            _start(work, drafts, contents, record, signature, say)
            if finished := sum(block.marker.exists() for block in blocks):
                say(f"resuming: {finished:,} of {len(blocks):,} blocks are done")
            if job.polarity == "auto" and not settings.series:
                job = replace(job, common=_common_polarity(job, contents, blocks))
            reference = _fill(drafts, contents, blocks, job, settings.series, scheduler, progress)
        if not all(block.marker.exists() for block in blocks):
            raise InputError(
                f"{target}: the workers wrote elsewhere; they must share this folder with the client"
            )
        findings = Findings(blocks, contents.shape)
        singles = SingleTraces(contents, settings, exceptions, job, reference)
        singles.mend(
            {field: outputs.open_output(draft, contents) for field, draft in drafts.items()}, findings
        )
        diagnostics = findings.diagnostics(detected=job.polarity == "auto")
        if job.origin(settings).alone:
            diagnostics = in_order([*diagnostics, *_read_differently(job, contents)])
        if job.kind != settings.kind and job.method.abilities.kinds:
            of_kind = Diagnostic(
                "kind_declared", (), findings.total, {}, {"kind": job.kind}, (), findings.total
            )
            diagnostics = in_order([of_kind, *diagnostics])
        for note in messages(diagnostics, "command", "note"):
            say(note)
        for warning in messages(diagnostics, "command"):
            warn(f"{path}: {warning}")
        if job.method.abilities.band:
            reviewed(sum(each.count for each in diagnostics if each.code == "needs_review"), findings.total)
        for field, each in targets.items():
            if drafts[field].is_dir():
                store_findings(drafts[field], contents, findings, diagnostics)
                move_folder(drafts[field], each)
            else:
                drafts[field].replace(each)
        if summarise:
            summarise(partial(singles.parts, findings, diagnostics), unit_of(contents.x_label))
        shutil.rmtree(work)
    return list(targets.values())
