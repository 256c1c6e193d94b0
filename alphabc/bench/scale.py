"""Streaming spectra from disk: time and memory at two sizes, and the gain from a second worker."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from alphabc.bench.child import in_child
from alphabc.bench.measures import show
from alphabc.errors import require_extra
from alphabc.scale.streaming import correct_store
from alphabc.settings import Settings
from alphabc.synthetic.traces import draw_trace

POINTS, BLOCK = 1024, 2000


def _make(path: Path, count: int, seed: int) -> None:
    import zarr

    rng = np.random.default_rng(seed)
    block = np.array([draw_trace(rng, POINTS, "raman").y for _ in range(min(count, BLOCK))], np.float32)
    store = zarr.create_array(path, shape=(count, POINTS), chunks=block.shape, dtype=np.float32)
    for start in range(0, count, len(block)):
        store[start : start + len(block)] = block


def _stream(source: Path, scheduler: str | None) -> None:
    correct_store(
        source,
        source.with_name("out.zarr"),
        Settings(),
        False,
        scheduler,
        lambda *_: None,
        lambda _: None,
    )


def run(seed: int, quick: bool) -> None:
    require_extra("dask", "dask", "distributed", "zarr")
    from distributed import LocalCluster

    (small, large), rows = (100, 200) if quick else (100_000, 1_000_000), []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.zarr")
        for count in (large, small):
            shutil.rmtree(source, ignore_errors=True)
            _make(source, count, seed)
            _, took, megabytes = in_child(_stream, source, None)
            rows.append([f"{count:,} spectra, local threads", took, 1e3 * took / count, f"{megabytes:.0f}"])
        for workers in () if quick else (1, 2):
            with LocalCluster(
                n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
            ) as cluster:
                _, took, _ = in_child(_stream, source, cluster.scheduler_address)
            rows.append(
                [
                    f"{small:,} spectra, {workers} Dask worker{'s' * (workers > 1)}",
                    took,
                    1e3 * took / small,
                    "-",
                ]
            )
    show(f"Zarr to Zarr, float32, {POINTS:,} points", ["", "seconds", "ms a spectrum", "peak MB"], rows, 2)
