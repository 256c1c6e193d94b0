"""What is streamed is what the other ways of reading would give."""

import errno
import json
import os
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.core.settings import Settings
from alphabc.io.document import ReadOptions
from alphabc.neural.folder import open_model
from alphabc.scale import stores
from alphabc.scale.streaming import correct_store

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

X = np.linspace(900, 100, 200)
MASK = {"mask": [(300, 400)]}  # in x units, so it shows that x was found


@pytest.fixture
def rows(make_known, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stores, "BLOCK_VALUES", 800)
    return np.array([make_known(200, seed).y for seed in range(6)])


def stream(source, target, reading=None, **settings):
    said, reading = [], reading or ReadOptions()
    settings = Settings.of(**settings)
    correct_store(
        Path(source), Path(target), settings, False, None, lambda *_: None, said.append, reading=reading
    )
    return "\n".join(said)


@pytest.mark.parametrize("zarr_format", [2, 3])
@pytest.mark.parametrize(
    "encoding",
    [
        {"dtype": "int16", "_FillValue": -9999, "scale_factor": 0.001, "add_offset": 3},
        {"dtype": "uint16", "_FillValue": 0},
        {"dtype": "float32", "_FillValue": -999.9},
        {"dtype": "int16", "_FillValue": -1, "_Unsigned": "true", "scale_factor": 1e-4},
    ],
)
def test_zarr_is_decoded_as_xarray_does(rows, zarr_format, encoding):
    rows = rows if "scale_factor" in encoding else 1000 * rows
    rows[2, 50:60] = np.nan
    array = xr.DataArray(
        rows, {"shift": X, "depth": ("spot", [0, 1, np.nan, 3, 4, 5])}, ("spot", "shift"), "y"
    )
    packed = {"dtype": "int32", "scale_factor": 0.01, "_FillValue": -1}
    array.to_dataset().to_zarr(
        "map.zarr", zarr_format=zarr_format, encoding={"y": encoding, "shift": packed, "depth": packed}
    )
    assert "gaps marked by" in stream("map.zarr", "out.zarr", **MASK)
    found = xr.open_zarr("out.zarr", consolidated=False)["y"].compute()
    expected = alphabc.correct(xr.open_zarr("map.zarr")["y"].compute(), **MASK).corrected
    xr.testing.assert_allclose(found, expected, atol=1e-6 * np.nanmax(rows))
    assert found.isnull().sum() == 10


@pytest.mark.parametrize("zarr_format", [2, 3])
@pytest.mark.parametrize(("fill", "gaps"), [(-9999, 10), (0, 0)])
def test_a_plain_store_s_fill_value_is_a_gap_unless_it_is_zero(rows, zarr_format, fill, gaps):
    counts = (1000 * rows).astype(np.int16)
    counts[2, 50:60] = fill
    zarr.create_array("map.zarr", data=counts, fill_value=fill, zarr_format=zarr_format)
    stream("map.zarr", "out.npy")
    assert np.isnan(np.load("out.npy")).sum() == gaps


def test_one_trace_with_its_coordinates(rows):
    array = xr.DataArray(
        rows[0], {"shift": X, "pixel": ("shift", np.arange(200)), "t": 3.5}, "shift", "counts"
    )
    array.to_zarr("one.zarr")
    stream("one.zarr", "out.zarr", **MASK)
    found = xr.open_zarr("out.zarr", consolidated=False)["counts"].compute()
    xr.testing.assert_allclose(found, alphabc.correct(array, **MASK).corrected)


@pytest.mark.parametrize("count", [1, 6])
@pytest.mark.parametrize("in_columns", [False, True])
def test_a_bare_array_keeps_its_x_and_arrangement(rows, count, in_columns):
    def arranged(traces):
        return np.vstack([X, traces]).T.copy() if in_columns else np.vstack([X, traces])

    np.save("xy.npy", arranged(rows[:count]))
    zarr.save_array("xy.zarr", arranged(rows[:count]))
    expected = alphabc.correct(rows[:count], X, **MASK).corrected
    for source in ("xy.npy", "xy.zarr"):
        assert "x in the first" in stream(source, "out.npy", **MASK)
        assert_allclose(np.load("out.npy"), arranged(expected), atol=1e-5)
        stream(source, "out.zarr", **MASK)
        assert_allclose(zarr.open_array("out.zarr")[:], expected, atol=1e-5)
        assert_array_equal(zarr.open_array("out.zarr").attrs["x"], X)


def test_flags_for_reading(rows):
    np.save("xy.npy", np.vstack([X, rows]))
    assert "7 traces" in stream("xy.npy", "out.npy", ReadOptions(x_column="none"))
    with pytest.raises(alphabc.InputError, match="do not apply"):
        stream("xy.npy", "out.npy", ReadOptions(separator=";"))


def test_blocks_that_are_not_in_one_piece_of_the_npy_file(rows):
    cube = np.tile(rows, (5, 1, 1)) * np.arange(1, 6)[:, None, None]
    zarr.create_array("map.zarr", data=cube, chunks=(2, 4, 200))
    stream("map.zarr", "out.npy")
    assert_allclose(np.load("out.npy"), alphabc.correct(cube).corrected, atol=1e-5)


def test_an_envi_cube(rows):
    cube = (1000 * rows).astype(">i2").reshape(2, 3, 200)
    cube[1, 1, 20:25] = -9999
    cube.transpose(2, 0, 1).tofile("cube.img")
    Path("cube.hdr").write_text(
        "ENVI\nsamples = 3\nlines = 2\nbands = 200\ndata type = 2\ninterleave = bsq\nbyte order = 1\n"
        f"data ignore value = -9999\nwavelength units = nm\nwavelength = {{{', '.join(map(str, X))}}}\n"
    )
    stream("cube.hdr", "out.zarr", **MASK)
    found = zarr.open_array("out.zarr")
    assert_allclose(
        found[:], alphabc.correct(np.where(cube < 0, np.nan, cube), X, **MASK).corrected, atol=1e-3
    )
    assert found.attrs["x_label"] == "Wavelength (nm)"


def test_a_zarr_result_carries_its_record_and_the_run_counts_spikes(rows):
    rows[[0, 5], 120] += 3
    rows[3] *= -1
    np.save("map.npy", rows)
    with pytest.warns(alphabc.AlphaBCWarning, match="down in 1 of .* traces and up in the rest"):
        assert "removed 2 spikes" in stream("map.npy", "out.zarr", despike=True)
    record = json.loads(zarr.open_array("out.zarr").attrs["alphabc_record"])
    assert record["alphabc"] == alphabc.__version__ and record["fitting"]["despike"] is True
    assert record["model"]["sha256"] == open_model(None).fingerprint


def test_a_full_disk_is_an_error_and_the_run_resumes(rows, monkeypatch):
    """The disk is a mock, which finds itself full when the second block is flushed."""
    np.save("map.npy", rows)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    real = os.fsync

    def flush(descriptor):
        if any(Path("out.npy.unfinished/done").glob("[0-9]*")):
            raise OSError(errno.ENOSPC, "No space left on device")
        real(descriptor)

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", flush)
        with pytest.raises(OSError, match=r"No space left.*resume.*out\.npy"):
            stream("map.npy", "out.npy")
    assert not Path("out.npy").exists()
    assert "resuming: 1 of 2" in stream("map.npy", "out.npy")
    assert_allclose(np.load("out.npy"), alphabc.correct(rows).corrected, atol=1e-5)


def test_labels_of_text_are_kept_without_a_word(rows, recwarn):
    coordinates = {"shift": X, "well": list("abcdef")}
    xr.DataArray(rows, coordinates, ("well", "shift"), "y").to_dataset().to_zarr("in.zarr", zarr_format=2)
    stream("in.zarr", "out.zarr")
    assert not [each for each in recwarn if "V3" in str(each.message)]
    assert list(xr.open_zarr("out.zarr", consolidated=False).well) == list("abcdef")
