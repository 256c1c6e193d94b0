import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask.array as da
import numpy as np
import psutil
import pytest
import xarray as xr
import zarr
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.core.settings import Settings
from alphabc.scale import stores, streaming

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")
QUICK = ("--method", "asls", "--polarity", "up")


@pytest.fixture
def spectra(make_known, monkeypatch):
    monkeypatch.setattr(stores, "BLOCK_VALUES", 1000)
    return np.array([make_known(200, seed).y for seed in range(24)])


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as started:
        yield started


@pytest.mark.parametrize("series", [False, True])
@pytest.mark.slow
def test_npy_to_zarr_and_npy(cli, spectra, series):
    np.save("map.npy", spectra.reshape(2, 12, 200))
    expected = alphabc.correct(spectra.reshape(2, 12, 200), series=series)
    for target in ("out.zarr", "out.npy", "out.zarr"):
        assert cli("correct", "map.npy", "-o", target, "--baseline", *["--series"] * series).status == 0
    assert_allclose(zarr.open_array("out.zarr")[:], expected.corrected, atol=1e-5)
    assert_allclose(np.load("out.baseline.npy"), expected.baseline, atol=1e-5)
    assert sorted(path.name for path in Path().iterdir()) == [
        "map.npy",
        "out.baseline.npy",
        "out.baseline.zarr",
        "out.npy",
        "out.zarr",
    ]


def test_an_interruption_says_how_far_it_got_and_a_finished_store_is_up_to_date(cli, spectra, monkeypatch):
    np.save("map.npy", spectra)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("cache").resolve()))
    real, words = streaming._correct, ("correct", "map.npy", "-o", "out.zarr")

    def interrupted(*arguments):
        if len(list(Path("out.zarr.unfinished/done").iterdir())) == 2:
            raise KeyboardInterrupt
        real(*arguments)

    with monkeypatch.context() as patched:
        patched.setattr(streaming, "_correct", interrupted)
        ran = cli(*words)
    assert (ran.status, ran.err.startswith("Stopped after 2 of 5 blocks")) == (130, True)
    assert "resuming: 2 of 5" in cli(*words, "--resume").out
    assert "map.npy: its results are up to date" in cli(*words, "--resume").out
    np.save("map.npy", spectra[:-1])
    assert "wrote out.zarr" in cli(*words, "--resume").out


def test_an_xarray_store_keeps_its_labels(cli, spectra):
    array = xr.DataArray(
        spectra,
        {"shift": np.linspace(900, 100, 200), "spot": np.arange(24) * 0.5},
        ("spot", "shift"),
        "counts",
    )
    array.chunk(spot=4).to_zarr("map.zarr")
    assert cli("correct", "map.zarr", "--mask", "300:400").status == 0
    found = xr.open_zarr("map.corrected.zarr", consolidated=False)["counts"].compute()
    xr.testing.assert_allclose(found, alphabc.correct(array, mask=[(300, 400)]).corrected)


def test_inputs_and_strangers_are_never_replaced(cli, spectra):
    for name in ("map.zarr", "other.zarr"):
        zarr.save_array(name, spectra)
    Path("junk.npy").write_text("junk")
    for source, target, cause in (
        ("map.zarr", "map.zarr", "is an input"),
        ("map.zarr", "other.zarr", "not an earlier result"),
        ("junk.npy", "a.npy", "not a readable array"),
    ):
        assert cause in cli("correct", source, "-o", target).err
    assert_array_equal(zarr.open_array("other.zarr")[:], spectra)


@pytest.mark.parametrize(
    ("flags", "said", "blocks"), [([], "resuming: 3 of 5", 2), (["--polarity", "up"], "starting afresh", 5)]
)
def test_an_interrupted_run_resumes_only_with_the_same_settings(
    cli, spectra, monkeypatch, flags, said, blocks
):
    np.save("map.npy", spectra)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    real, calls, allowed = streaming._correct, [], [3]

    def counted(*arguments):
        if len(calls) == allowed[0]:
            raise OSError(28, "No space left on device")
        calls.append(real(*arguments))

    monkeypatch.setattr(streaming, "_correct", counted)
    assert cli("correct", "map.npy", "-o", "out.zarr").status == 1
    assert not Path("out.zarr").exists()
    allowed[0] = None
    assert said in cli("correct", "map.npy", "-o", "out.zarr", *flags).out
    assert len(calls) == 3 + blocks
    assert_allclose(zarr.open_array("out.zarr")[:], alphabc.correct(spectra).corrected, atol=1e-5)


@pytest.mark.slow
def test_workers_get_a_model_whose_folder_is_gone(cluster, spectra, root, tmp_path):
    folder = shutil.copytree(root / "checkpoints/standard", tmp_path / "model")
    result = alphabc.correct(da.from_array(spectra, (5, 200)), model=folder, series=True)
    shutil.rmtree(folder)
    with Client(cluster) as client:
        assert_allclose(
            result.corrected.compute(), alphabc.correct(spectra, series=True).corrected, atol=1e-5
        )
        opened = client.run(
            lambda: __import__("alphabc.neural.runtime").neural.runtime._shared_session.cache_info().misses
        )
    assert len(opened) == 2
    assert max(opened.values()) == 2  # one for each of the model's two graphs


@pytest.mark.slow
def test_a_worker_killed_midway_changes_nothing(cli, cluster, spectra):
    rows = np.tile(spectra, (20, 1)) * np.arange(1, 481)[:, None]
    np.save("map.npy", rows)
    with Client(cluster) as client:
        victim = psutil.Process(min(client.run(os.getpid).values()))
    done = Path("out.zarr.unfinished/done").resolve()

    def kill_midway():
        deadline = time.monotonic() + 120
        while len(list(done.glob("*"))) < 8 and time.monotonic() < deadline:
            time.sleep(0.005)
        victim.kill()
        return len(list(done.glob("*")))

    with ThreadPoolExecutor(1) as pool:
        killed_at = pool.submit(kill_midway)
        assert (
            cli("correct", "map.npy", "-o", "out.zarr", "--scheduler", cluster.scheduler_address).status == 0
        )
    assert 8 <= killed_at.result() < 96
    scales = np.arange(1, 481)[:, None]
    assert_allclose(
        zarr.open_array("out.zarr")[:] / scales, alphabc.correct(rows).corrected / scales, atol=1e-5
    )


def test_a_second_run_to_one_result_is_refused_while_the_first_lives(cli, spectra, monkeypatch):
    np.save("map.npy", spectra)
    real, refusals = streaming._fill, []

    def meanwhile(*arguments):
        monkeypatch.setattr(streaming, "_fill", real)
        for target in ("out.npy", "out.corrected.npy"):  # the second shares only the baselines' file
            with pytest.raises(alphabc.InputError, match="another run is writing") as refusal:
                streaming.correct_store(
                    Path("map.npy"), Path(target), Settings("poly"), True, None, print, print
                )
            refusals.append(refusal)
        real(*arguments)

    monkeypatch.setattr(streaming, "_fill", meanwhile)
    assert cli("correct", "map.npy", "-o", "out.npy", "--baseline", *QUICK).status == 0
    assert len(refusals) == 2
    assert_allclose(
        np.load("out.npy"), alphabc.correct(spectra, method="asls", polarity="up").corrected, atol=1e-5
    )
    Path(".out.npy.lock").touch()  # as a killed run leaves it
    assert cli("correct", "map.npy", "-o", "out.npy", *QUICK).status == 0
    assert not list(Path().glob(".*"))


def test_resume_sees_a_change_that_keeps_the_size_and_time(cli, spectra):
    np.save("map.npy", spectra)
    words, before = ("correct", "map.npy", "-o", "out.npy", "--resume", *QUICK), Path("map.npy").stat()
    cli(*words)
    np.save("map.npy", spectra[::-1])
    os.utime("map.npy", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "wrote out.npy" in cli(*words).out
    assert "its results are up to date" in cli(*words).out
