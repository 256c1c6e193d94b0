"""The traces of a cube run along its spectral dimension, wherever that is."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.document import ReadOptions
from alphabc.scale import stores
from alphabc.scale.dimensions import Dimension, spectral_axis

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

X = np.linspace(900, 100, 200)
FLAGS = ("--method", "asls", "--polarity", "up", "--mask", "300:400")  # the mask shows that x was found


def axis_of(text):
    """From words of the form NAME, NAME:UNITS or NAME:UNITS:SIZE."""
    parts = [[*word.split(":"), "", ""][:3] for word in text.split()]
    return spectral_axis(
        [Dimension(name, int(size or 50), {"units": units}) for name, units, size in parts], "ask"
    )


@pytest.mark.parametrize(
    ("dimensions", "axis"),
    [
        ("wavenumber y x", 0),
        ("y Raman_shift x", 1),
        ("band y x", 0),
        ("y x wavelength", 2),
        ("nu:cm^-1 y:um x:um", 0),
        ("w:nm y:nm x:nm", 0),
        ("y z x:1/cm", 2),
        ("energy spectrum", 0),
        ("wavenumber x:um", 0),
        ("time wavelength", 1),
        ("wavelength::4 time", 1),
        ("wavelength time::4", 0),
        ("y x channel", 2),
        ("sample x", 1),
        ("sample depth", 1),
        ("y::3 x", 1),
        ("dim_0 dim_1", 1),
        ("y", 0),
    ],
)
def test_names_and_units_give_the_axis(dimensions, axis):
    assert axis_of(dimensions) == axis


@pytest.mark.parametrize(
    "dimensions",
    [
        "channel y x",
        "z y x",
        "y x",
        "band::8 y x",
        "wavelength time",
        "energy channel",
        "retention_time mz",
        "a b::3",
        "a row col",
    ],
)
def test_an_unclear_axis_is_asked_for(dimensions):
    with pytest.raises(alphabc.InputError, match=r"unclear.*; ask$"):
        axis_of(dimensions)


@pytest.fixture
def cube(make_known, monkeypatch):
    """Two by three spectra, and what correcting them must give."""
    monkeypatch.setattr(stores, "BLOCK_VALUES", 400)
    y = np.array([make_known(200, seed).y for seed in range(6)]).reshape(2, 3, 200)
    return y, alphabc.correct(y, X, method="asls", polarity="up", mask=[(300, 400)]).corrected


@pytest.mark.parametrize("order", [("wavenumber", "y", "x"), ("y", "wavenumber", "x")])
def test_a_cube_is_corrected_along_its_spectra_and_keeps_its_order(cli, cube, order):
    labels = {"wavenumber": X, "x": [0, 5, 10]}
    raw, expected = (
        xr.DataArray(y, labels, ("y", "x", "wavenumber"), "counts").transpose(*order) for y in cube
    )
    raw.to_zarr("map.zarr")
    assert "6 traces of 200 points along wavenumber" in cli("correct", "map.zarr", *FLAGS).out
    xr.testing.assert_allclose(
        xr.open_zarr("map.corrected.zarr", consolidated=False).counts, expected, atol=1e-6
    )
    assert cli("correct", "map.zarr", "-o", "out.npy", *FLAGS).status == 0
    assert_allclose(np.load("out.npy"), expected, atol=1e-6)


def test_the_flag_settles_an_unclear_axis(cli, cube):
    xr.DataArray(np.moveaxis(cube[0], 2, 0), {"k": X}, ("k", "y", "x"), "counts").to_zarr("map.zarr")
    ran = cli("correct", "map.zarr")
    assert (ran.status, [path.name for path in Path().iterdir()]) == (1, ["map.zarr"])
    assert "k (200), y (2), x (3); choose one with --axis" in ran.err
    assert "takes k, y, x, a number from 0 to 2" in cli("correct", "map.zarr", "--axis", "3").err
    for axis in ("k", "0", "-3"):
        assert cli("correct", "map.zarr", "--axis", axis, "-o", "out.zarr", *FLAGS).status == 0
        assert_allclose(zarr.open("out.zarr")["counts"][:], np.moveaxis(cube[1], 2, 0), atol=1e-6)


@pytest.mark.parametrize("shape", [(2, 3, 200), (6, 200)])
def test_the_flag_on_an_array_without_names(cli, cube, shape):
    y = np.moveaxis(cube[0].reshape(shape), -1, 0)
    np.save("map.npy", y)
    assert cli("correct", "map.npy", "-o", "out.npy", "--axis", "0", *FLAGS[:4]).status == 0
    assert_allclose(
        np.load("out.npy"), alphabc.correct(y, axis=0, method="asls", polarity="up").corrected, atol=1e-6
    )
    assert "for arrays that are streamed" in cli("correct", "map.npy", "--axis", "0").err


def test_a_large_cube_stored_an_image_at_a_time_is_said_to_be_slow(tmp_path):
    names = ("wavenumber", "y", "x")
    for name, chunks in (("planes.zarr", (1, 1000, 1000)), ("spectra.zarr", (1024, 10, 100))):
        zarr.create_array(
            tmp_path / name, shape=(1024, 1000, 1000), chunks=chunks, dtype="f4", dimension_names=names
        )
    assert "read 500 times" in stores.open_source(tmp_path / "planes.zarr", ReadOptions()).cautions[0]
    assert not stores.open_source(tmp_path / "spectra.zarr", ReadOptions()).cautions


def test_bounds_are_no_traces(cli, cube):
    shift = ("shift", X, {"bounds": "shift_bounds"})
    arrays = {"y": (("spot", "shift"), cube[0][0]), "shift_bounds": (("shift", "ends"), X[:, None] + [2, -2])}
    xr.Dataset(arrays, {"shift": shift}).to_zarr("map.zarr")
    assert cli("correct", "map.zarr", *FLAGS).status == 0
    found = xr.open_zarr("map.corrected.zarr", consolidated=False)
    assert_allclose(found.y, cube[1][0], atol=1e-6)
    assert_allclose(found.shift_bounds, arrays["shift_bounds"][1])
