import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.results.maps import Map
from alphabc.results.plot import map_figure

GRID = np.array([(x, y) for y in (0, 5, 10) for x in (-2, 0, 2, 4)], float)


def image_of(places, values):
    return Map([None] * len(places), ("X", "Y"), places).image(values)


@pytest.mark.parametrize("seed", range(10))
def test_a_jittered_grid_in_any_order_with_a_hole(seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(12)[:-1]
    image = image_of(GRID[order] + rng.uniform(-0.05, 0.05, (11, 2)), order)
    expected = np.where(np.isin(np.arange(12), order), np.arange(12), np.nan)
    assert_allclose(image.values, expected.reshape(3, 4))
    assert_allclose(image.x, [-2, 0, 2, 4], atol=0.05)
    assert not image.note


def test_repeats_are_averaged_and_scattered_points_kept_apart_with_a_note():
    repeated = image_of(np.vstack([GRID, GRID]), [1] * 12 + [3] * 12)
    assert (repeated.values == 2).all()
    assert "mean of up to 2" in repeated.note
    scattered = image_of(np.random.default_rng(0).uniform(0, 9, (30, 2)), np.arange(30))
    assert set(scattered.values[scattered.trace >= 0]) == set(range(30))
    assert "not a grid" in scattered.note


def test_a_line_scan_is_drawn_with_its_axes_named():
    axes, _ = map_figure({"band": image_of(GRID[:4], [1, 2, 3, 4])}, "scan").axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("X", "Y")
    assert_allclose(axes.collections[0].get_array(), [[1, 2, 3, 4]])


def test_only_a_map_is_read_as_one(root):
    with pytest.raises(alphabc.ReadError, match="no stage coordinates"):
        alphabc.read_map(root / "examples/kinetics.csv")
    with pytest.raises(alphabc.InputError, match="each of 12 traces"):
        image_of(GRID, [1, 2])


def test_a_maps_table_ends_with_its_coordinates(cli, root):
    path = root / "examples/maps/grain.csv"
    assert cli("peaks", path, "--window", "1065:1105", "-o", "out.csv", "--plot").status == 0
    header, *rows = csv.reader(Path("out.csv").read_text().splitlines())
    stage = alphabc.read_map(path)
    assert tuple(header[-2:]) == stage.names
    assert_allclose(np.array(rows)[:, -2:].astype(float), stage.coordinates)
    assert Path("out.peaks.png").read_bytes().startswith(b"\x89PNG")
