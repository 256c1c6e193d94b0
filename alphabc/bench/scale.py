"""Streaming spectra from disk: time and memory at two sizes, and the gain from a second worker."""

import logging
import shutil
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphabc.bench.child import in_child
from alphabc.bench.measures import show
from alphabc.core.settings import Settings
from alphabc.engine.job import usable_cores
from alphabc.errors import AlphaBCWarning, require_extra
from alphabc.scale.streaming import correct_store
from alphabc.synthetic.traces import draw_trace

POINTS, BLOCK = 1024, 2000


def _make(path: Path, count: int, seed: int) -> None:
    import zarr

    rng = np.random.default_rng(seed)
    block = np.array([draw_trace(rng, POINTS, "raman").y for _ in range(min(count, BLOCK))], np.float32)
    store = zarr.create_array(path, shape=(count, POINTS), chunks=block.shape, dtype=np.float32)
    for start in range(0, count, len(block)):
        store[start : start + len(block)] = block


def _stream(source: Path, scheduler: str | None) -> float:
    """Returns this process's CPU seconds."""
    warnings.simplefilter("ignore", AlphaBCWarning)  # this is a child process, and its results go unread
    start, target = time.process_time(), source.with_name("out.zarr")
    correct_store(source, target, Settings(), False, scheduler, progress=lambda *_: None, say=lambda _: None)
    return time.process_time() - start


class _Timing(NamedTuple):
    seconds: float
    cpu_seconds: float  # of all processes together
    megabytes: float | None = None


def _on_threads(source: Path) -> _Timing:
    cpu_seconds, seconds, megabytes = in_child(_stream, source, None)
    return _Timing(seconds, cpu_seconds, megabytes)


def _on_workers(source: Path, workers: int) -> _Timing:
    from distributed import Client, LocalCluster

    layout = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    # A worker whose heartbeat meets the shutdown would log a traceback.
    with LocalCluster(**layout, silence_logs=logging.CRITICAL) as cluster, Client(cluster) as client:

        def cluster_seconds() -> float:
            return time.process_time() + sum(client.run(time.process_time).values())  # we run the scheduler

        before = cluster_seconds()
        cpu_seconds, seconds, _ = in_child(_stream, source, cluster.scheduler_address)
        return _Timing(seconds, cpu_seconds + cluster_seconds() - before)


def run(seed: int, quick: bool) -> None:
    require_extra("dask", "dask", "distributed", "zarr")
    small, large = (100, 200) if quick else (100_000, 1_000_000)
    runs: list[tuple[int, str, _Timing]] = []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.zarr")
        for count in (large, small):
            shutil.rmtree(source, ignore_errors=True)
            _make(source, count, seed)
            local = _on_threads(source)
            runs.append((count, f"{usable_cores()} local threads", local))
        if not quick:
            runs.append((small, "1 Dask worker", _on_workers(source, 1)))
            runs.append((small, "2 Dask workers", _on_workers(source, 2)))
    rows = []
    for count, where, timing in runs:
        ratio = (timing.seconds / count) / (local.seconds / small)
        memory = "-" if timing.megabytes is None else f"{timing.megabytes:.0f}"
        each = 1e3 * timing.seconds / count
        rows.append([f"{count:,} spectra, {where}", timing.seconds, timing.cpu_seconds, each, ratio, memory])
    header = ["", "seconds", "CPU seconds", "ms a spectrum", "over local threads", "peak MB"]
    show(f"Zarr to Zarr, float32, {POINTS:,} points", header, rows, 2)
