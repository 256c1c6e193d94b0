import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.bench import spikes
from alphabc.core.numerics.spikes import remove_spikes
from alphabc.sklearn import BaselineCorrector

RAYS = {40: [3], 150: [0.3, 0.5], 260: [2, 2, 2], 470: [1], 476: [1.2]}


def struck(y):
    y = y.copy()
    for start, heights in RAYS.items():
        y[start : start + len(heights)] += heights
    return y


def despiked(result):
    return result.baseline + result.corrected


def test_rays_go_and_nothing_else_changes(known):
    y = struck(known.y)
    result = alphabc.correct(y, known.x, despike=True)
    assert result.spikes == len(RAYS) and isinstance(result.spikes, int)
    assert_allclose(despiked(result), known.y, atol=0.05)
    assert_allclose(despiked(result)[y == known.y], known.y[y == known.y], atol=1e-12)
    assert_array_equal(y, struck(known.y))
    plain = alphabc.correct(y, known.x)
    assert plain.spikes is None
    assert_allclose(despiked(plain), y)


@pytest.mark.slow
def test_nearly_all_rays_go():
    """The rate is about 95%, and this small sample is good to 3% either way."""
    rng = np.random.default_rng(0)
    spectra = [spikes.draw_spectrum(rng, spikes.SORTS["ordinary"]) for _ in range(100)]
    assert np.mean([gone for each in spectra for _, gone in spikes.rays_removed(rng, each)]) >= 0.92


@pytest.mark.parametrize("sort", spikes.SORTS)
def test_no_band_is_lowered(sort):
    rng = np.random.default_rng(0)
    assert not any(spikes.bands_harmed(spikes.draw_spectrum(rng, spikes.SORTS[sort])) for _ in range(15))


@pytest.mark.parametrize("centre", [-1, 0, 0.5, 1, 2, 3, 48, 49, 60, 61.5, 98, 99])
def test_a_narrow_band_cut_by_an_end_or_a_gap_stays(centre):
    place = np.arange(100)
    y = 500 * np.exp2(-(((place - centre) / 1.5) ** 2)) + np.random.default_rng(0).normal(size=100)
    y[50:60] = np.nan
    result = alphabc.correct(y, despike=True)
    assert result.spikes == 0
    assert_allclose(despiked(result), y, atol=1e-9)


@pytest.mark.parametrize("y", [np.zeros(16), np.arange(40.0), np.arange(40) // 20, np.arange(40) % 2])
def test_traces_with_no_noise_at_all(y):
    cleaned, counts = remove_spikes(y[None], np.ones((1, len(y)), bool))
    assert_array_equal(cleaned[0], y)
    assert counts == 0


def test_units_order_and_gaps_do_not_matter(known):
    y, order = struck(known.y), np.random.default_rng(0).permutation(len(known.y))
    y[330:340] = np.nan
    expected = despiked(alphabc.correct(y, known.x, despike=True))
    rows = np.array([1e-9 * y, 1e9 * y + 1e12, np.nan * y])[:, order]
    result = alphabc.correct(rows, known.x[order], despike=True)
    assert result.spikes.tolist() == [len(RAYS), len(RAYS), 0]
    assert_allclose(1e9 * despiked(result)[0], expected[order], atol=1e-6)


@pytest.mark.parametrize("series", [False, True])
def test_every_container(known, series):
    rows, settings = np.array([known.y, struck(known.y)]), {"despike": True, "series": series}
    expected = alphabc.correct(rows, **settings)
    assert expected.spikes.tolist() == [0, len(RAYS)]
    table = alphabc.correct(pd.DataFrame(rows, index=["a", "b"]), **settings)
    assert table.spikes.to_dict() == {"a": 0, "b": len(RAYS)}
    lazy = alphabc.correct(
        xr.DataArray(da.from_array(rows.T, 1000), dims=("x", "spot")), axis="x", **settings
    )
    assert lazy.spikes.dims == ("spot",) and lazy.spikes.values.tolist() == [0, len(RAYS)]
    for found in (table.corrected, lazy.corrected.T, BaselineCorrector(**settings).fit_transform(rows)):
        assert_allclose(found, expected.corrected, atol=1e-9)


def test_counts_over_several_chunks(known):
    rows = np.tile([known.y, struck(known.y)], (60, 1))
    result = alphabc.correct(rows, method="poly", polarity="up", despike=True)
    assert result.spikes.tolist() == [0, len(RAYS)] * 60
    with pytest.raises(alphabc.InputError, match="true or false"):
        alphabc.correct(rows, despike="no")
