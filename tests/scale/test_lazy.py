import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import alphabc


@pytest.fixture
def cube(make_known):
    return np.array([make_known(200, seed).y for seed in range(12)]).reshape(3, 4, 200)


X = np.linspace(1800, 400, 200)
MASK = {"mask": [(700, 800)]}  # in x units, so it shows that x was taken from the labels


def test_pandas(cube):
    expected = alphabc.correct(cube[0], X, **MASK)
    table = pd.DataFrame(cube[0], index=list("abcd"), columns=X)
    result = alphabc.correct(table, **MASK)
    pd.testing.assert_frame_equal(
        result.corrected, pd.DataFrame(expected.corrected, table.index, table.columns)
    )
    assert result.polarity.to_dict() == dict.fromkeys("abcd", "up")
    pd.testing.assert_frame_equal(alphabc.correct(table.T, axis=0, **MASK).baseline, result.baseline.T)
    pd.testing.assert_series_equal(
        alphabc.correct(table.loc["b"], **MASK).uncertainty, result.uncertainty.loc["b"]
    )
    for bad, cause in ((table.T, "axis=0"), (table.assign(name="n"), "not numbers")):
        with pytest.raises(alphabc.InputError, match=cause):
            alphabc.correct(bad)


@pytest.mark.parametrize("lazy", [False, True])
def test_xarray(cube, lazy):
    array = xr.DataArray(
        cube, {"shift": X, "row": [5, 6, 7]}, ("row", "column", "shift"), "counts", {"units": "cps"}
    )
    turned = array.transpose("shift", ...)
    result = alphabc.correct(turned.chunk(row=2, shift=64) if lazy else turned, axis="shift", **MASK)
    assert isinstance(result.corrected.data, da.Array) == lazy
    expected = array.copy(data=alphabc.correct(cube, X, **MASK).corrected)
    found = result.corrected.transpose(*array.dims).compute()
    assert_allclose(found, expected, atol=1e-5)  # batches of other sizes round differently
    xr.testing.assert_identical(found.copy(data=expected.data), expected)
    assert result.polarity.sel(row=6).values.tolist() == ["up"] * 4


def test_a_cube_is_corrected_along_its_spectral_dimension(cube):
    array = xr.DataArray(cube, {"wavenumber": X}, ("y", "x", "wavenumber"))
    with pytest.warns(alphabc.AlphaBCWarning, match="along wavenumber"):
        turned = alphabc.correct(array.transpose("wavenumber", ...)).corrected
    assert_allclose(turned.transpose(*array.dims), alphabc.correct(cube, X).corrected, atol=1e-5)


@pytest.mark.parametrize("settings", [{}, {"series": True}, {"method": "asls"}])
def test_dask_is_lazy_and_gives_the_same_numbers(cube, settings):
    reads = []
    lazy = da.from_array(cube, (2, 3, 200)).map_blocks(
        lambda block: reads.append(1) or block, meta=cube[:0, :0, :0]
    )
    result, expected = alphabc.correct(lazy, **settings), alphabc.correct(cube, **settings)
    assert not reads
    assert_allclose(result.baseline.compute(), expected.baseline, atol=1e-5)
    assert_array_equal(result.polarity.compute(), expected.polarity)
    assert (result.uncertainty is None) == (expected.uncertainty is None)


def test_one_lazy_trace(known):
    result = alphabc.correct(da.from_array(-known.y, 100))
    assert_allclose(result.corrected.compute(), alphabc.correct(-known.y).corrected, atol=1e-5)
    assert result.polarity.compute() == "down"


SECONDS = np.cumsum(np.random.default_rng(0).integers(20, 100, 200))
SECONDS -= SECONDS[0]
ZONED = pd.to_datetime(SECONDS + 1711843000, unit="s", utc=True).tz_convert(
    "Europe/Berlin"
)  # the clocks change
NAIVE = ZONED.tz_convert(None)


@pytest.mark.parametrize(
    "labels",
    [ZONED, ZONED.astype(object), NAIVE, NAIVE.to_period("s"), NAIVE - NAIVE[0]],
)
def test_times_are_x_in_seconds(cube, labels):
    y, anchors = cube[0, 0], [(3000, 2.5)]
    expected = alphabc.correct(y, SECONDS, anchors=anchors).baseline
    for labelled in (pd.Series(y, labels), xr.DataArray(y, {"time": labels}, "time")):
        assert_allclose(alphabc.correct(labelled, anchors=anchors).baseline, expected)
