"""What a streamed result keeps of its review."""

import json

import numpy as np
import pytest
import xarray as xr
import zarr
from numpy.testing import assert_allclose

import alphabc
from alphabc.scale import stores

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore::alphabc.ReviewWarning")
FLAGGED = [(0, 4), (2, 1)]


@pytest.fixture
def cube(make_known, monkeypatch):
    """In blocks of two traces. Two of its traces are upside down."""
    monkeypatch.setattr(stores, "BLOCK_VALUES", 400)
    y = np.array([make_known(200, seed).y for seed in range(15)]).reshape(3, 5, 200)
    for place in FLAGGED:
        y[place] *= -1
    return y


def test_a_lone_array_lists_them_in_its_attributes(cli, cube):
    zarr.create_array("in.zarr", data=cube, chunks=(1, 2, 200))
    ran = cli("correct", "in.zarr", "-o", "out.zarr", "--polarity", "up")
    assert "2 of 15 traces need review" in ran.out and "2 of 15 traces need review" in ran.err
    attributes = zarr.open("out.zarr").attrs
    assert sorted(np.unravel_index(number, (3, 5)) for number in attributes["needs_review"]) == FLAGGED
    assert min(attributes["review_score"]) > 1
    assert [(each["code"], each["count"]) for each in json.loads(attributes["diagnostics"])] == [
        ("needs_review", 2)
    ]
    cli("correct", "out.zarr", "-o", "again.zarr", "--method", "asls")
    assert "needs_review" not in zarr.open("again.zarr").attrs


def test_a_group_has_arrays_of_them(cli, cube):
    data = xr.DataArray(np.moveaxis(cube, 2, 1), dims=("row", "shift", "column"), name="counts")
    data.to_zarr("in.zarr")
    assert cli("correct", "in.zarr", "-o", "out.zarr", "--polarity", "up", "--axis", "shift").status == 0
    review = xr.open_zarr("out.zarr", group="alphabc_review", consolidated=False)
    assert review.needs_review.dims == ("row", "column")
    assert list(map(tuple, np.argwhere(review.needs_review.values))) == FLAGGED
    assert_allclose(review.review_score, alphabc.correct(cube, polarity="up").review_score, rtol=1e-2)
    assert list(xr.open_zarr("out.zarr", consolidated=False).variables) == ["counts"]
