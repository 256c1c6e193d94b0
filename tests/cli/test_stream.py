import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc

zarr = pytest.importorskip("zarr")
pytest.importorskip("dask")


@pytest.fixture
def cube(cli, make_known):
    """An ENVI cube of 2 by 3 spectra in the folder `in`, and what correcting it must give."""
    x, y = make_known(200).x, np.array([make_known(200, seed).y for seed in range(6)]).reshape(2, 3, -1)
    Path("in").mkdir()
    y.tofile("in/cube.img")
    Path("in/cube.hdr").write_text(
        "ENVI\nlines = 2\nsamples = 3\nbands = 200\ndata type = 5\ninterleave = bip\nbyte order = 0\n"
        f"wavelength = {{{', '.join(map(str, x))}}}\n"
    )
    return alphabc.correct(y, x, method="asls", polarity="up").corrected


def test_a_cube_among_tables_is_streamed_with_its_record(cli, copy, cube):
    copy("in/a.csv")
    Path("out").mkdir()
    Path("out/cube.baseline.npy").touch()
    flags = "-o out --method asls --polarity up --record r.json"
    ran = cli("correct", "in/*", *flags.split())
    assert ran.status == 0
    assert "cube.baseline.npy: is from an earlier run" in ran.err
    assert sorted(path.name for path in Path("out").glob("*corrected*")) == [
        "a.corrected.csv",
        "cube.corrected.zarr",
    ]
    store = zarr.open("out/cube.corrected.zarr")
    assert json.loads(store.attrs["alphabc_record"]) == json.loads(Path("r.json").read_text())
    arrays = [store] if isinstance(store, zarr.Array) else [array for _, array in store.arrays()]
    assert_allclose(max(arrays, key=lambda array: array.ndim)[...], cube, atol=1e-5)


def test_a_cube_is_read_whole_for_a_table(cli, cube):
    assert "-o FILE.npz" in cli("correct", "in/cube.hdr", "--plot").err
    assert cli("correct", "in/cube.img", "-o", "b.npz", "--method", "asls", "--polarity", "up").status == 0
    assert_allclose([trace.y for trace in alphabc.read("b.npz")], cube.reshape(6, -1), atol=1e-5)
