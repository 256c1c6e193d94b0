"""The traces of a cube run along its spectral dimension, wherever that is."""

import math
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import zarr
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.document import ReadOptions
from alphabc.scale import stores
from alphabc.scale.dimensions import Dimension, trace_axis

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

X = np.linspace(900, 100, 200)
FLAGS = ("--method", "asls", "--polarity", "up", "--mask", "300:400")  # the mask shows that x was found


def traces_along_last(shape, likeness, seed=0):
    """Peaks on drift with noise. `likeness` says how one trace differs from the next."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 1, shape[-1])
    others = (*shape[:-1], 1)
    course = np.linspace(0, 1, math.prod(others)).reshape(others)
    y = rng.normal(0, 0.02, shape) + 1 + 2 * t - t**2
    for centre in rng.uniform(0.1, 0.9, 3):
        height = {"same": 1, "kinetics": np.exp(-3 * centre * course)}.get(
            likeness, rng.uniform(0, 2, others)
        )
        place = rng.uniform(0.1, 0.9, others) if likeness == "unrelated" else centre
        y += height * np.exp(-0.5 * ((t - place) / max(0.012, 1.5 / len(t))) ** 2)
    return y + (rng.uniform(0, 5, others) if likeness in ("amounts", "unrelated") else 0)


def dimensions_in(text):
    """From words of the form NAME, NAME:UNITS or NAME:UNITS:SIZE."""
    parts = [[*word.split(":"), "", ""][:3] for word in text.split()]
    return [Dimension(name, int(size or 60), {"units": units}) for name, units, size in parts]


def axis_of(text, along, likeness="amounts", seed=0):
    dimensions = dimensions_in(text)
    sizes = [dimension.size for dimension in dimensions]
    sizes.append(sizes.pop(along))
    y = np.moveaxis(traces_along_last(sizes, likeness, seed), -1, along)
    return trace_axis(dimensions, y.__getitem__, "ask")


LIKENESS = ["same", "kinetics", "amounts", "unrelated"]
SPECTRAL_FIRST = [
    "wavenumber y x",
    "band y::20 x::40",
    "nu:cm^-1:300 y:um x:um",
    "w:nm y:nm x:nm",
    "wavenumber x:um",
    "energy spectrum",
    "energy::200 position::40",
    "mz scan::300",
    "wavelength time",
    "wavenumber::500 dim_1::24",
]
OTHERS = ["y x", "z y x", "channel y x", "a row col", "band::8 y x", "retention_time mz", "energy channel"]


@pytest.mark.parametrize("likeness", LIKENESS)
@pytest.mark.parametrize("layout", [*SPECTRAL_FIRST, *OTHERS, "y Raman_shift x"])
def test_traces_along_the_last_dimension_stay_there_whatever_the_names(layout, likeness):
    found = axis_of(layout, -1, likeness)
    assert (found.number, found.note, found.warning) == (len(layout.split()) - 1, "", "")


@pytest.mark.parametrize("likeness", LIKENESS)
@pytest.mark.parametrize(
    ("layout", "along"),
    [*((layout, 0) for layout in SPECTRAL_FIRST), ("y Raman_shift x", 1), ("wavelength time::4", 0)],
)
def test_another_dimension_is_taken_and_named_where_names_and_data_agree(layout, along, likeness):
    found = axis_of(layout, along, likeness)
    assert (found.number, found.warning) == (along, "")
    assert f"along {layout.split()[along].split(':')[0]}," in found.note


@pytest.mark.parametrize("layout", ["y x", "channel y x", "retention_time mz"])
def test_data_alone_only_bring_a_warning(layout):
    found = axis_of(layout, 0)
    assert found.number == len(layout.split()) - 1
    assert "unclear" in found.warning


def test_peaks_along_both_dimensions():
    """A diode-array run keeps its time axis, with a warning. A map of small grains is still a map of spectra."""
    y = traces_along_last((120,), "same")[:, None] * traces_along_last((120,), "same", 1)
    for layout, values, number in (
        ("mz scan", y, 1),
        ("wavelength time", y, 1),
        ("shift y x", y[:, None], 0),
    ):
        found = trace_axis(
            list(map(Dimension, layout.split(), values.shape, [{}] * 3)), values.__getitem__, ""
        )
        assert (found.number, bool(found.warning)) == (number, bool(number))


@pytest.mark.parametrize("value", [0, np.nan])
def test_data_that_show_nothing_are_unclear(value):
    found = trace_axis(dimensions_in("energy position"), np.full((60, 60), value).__getitem__, "ask")
    assert (found.number, found.warning.endswith("ask")) == (1, True)


@pytest.mark.parametrize(
    "layout",
    [
        "y x wavelength",
        "y z x:1/cm",
        "time wavelength",
        "wavelength::4 time",
        "sample x",
        "y::3 x",
        "a b",
        "y",
    ],
)
def test_plain_names_need_no_look_at_the_data(layout):
    assert trace_axis(dimensions_in(layout), None, "ask") == (len(layout.split()) - 1, "", "")


@pytest.mark.parametrize("lazy", [False, True])
def test_python_says_when_it_takes_another_dimension(lazy):
    y = xr.DataArray(traces_along_last((20, 100), "amounts"), dims=("position", "energy"))
    y, settings = y.chunk(position=5) if lazy else y, {"method": "ends", "polarity": "up"}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        expected = alphabc.correct(y, **settings).corrected
        assert_allclose(alphabc.correct(y.T, axis="energy", **settings).corrected.T, expected)
        swapped = y.rename(position="energy", energy="position")
        assert_allclose(alphabc.correct(swapped, **settings).corrected, expected)
    with pytest.warns(alphabc.AlphaBCWarning, match="along energy, not the last"):
        assert_allclose(alphabc.correct(y.T, **settings).corrected.T, expected)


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
    assert "read 500 times" in stores.open_source(tmp_path / "planes.zarr", ReadOptions(), "0").cautions[0]
    assert not stores.open_source(tmp_path / "spectra.zarr", ReadOptions(), "0").cautions


def test_bounds_are_no_traces(cli, cube):
    shift = ("shift", X, {"bounds": "shift_bounds"})
    arrays = {"y": (("spot", "shift"), cube[0][0]), "shift_bounds": (("shift", "ends"), X[:, None] + [2, -2])}
    xr.Dataset(arrays, {"shift": shift}).to_zarr("map.zarr")
    assert cli("correct", "map.zarr", *FLAGS).status == 0
    found = xr.open_zarr("map.corrected.zarr", consolidated=False)
    assert_allclose(found.y, cube[1][0], atol=1e-6)
    assert_allclose(found.shift_bounds, arrays["shift_bounds"][1])
