import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.document import Document, Layout
from alphabc.results.map_plot import map_figure
from alphabc.results.maps import Map, map_of, why_no_map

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


def document_of(trace_names, label_names=(), labels=()):
    traces = [alphabc.Trace(np.arange(20), np.ones(20), name) for name in trace_names]
    return Document(traces, "", Layout(label_names=label_names, labels=labels))


def test_pixels_in_the_traces_names_make_a_map():
    stage = map_of(document_of([f"Scan_Spec.Data 1_F({x}/{y})" for y in range(2) for x in range(3)]))
    assert_allclose(stage.image(np.arange(6)).values, [[0, 1, 2], [3, 4, 5]])


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (document_of("a"), "one trace"),
        (document_of(["scan (1/2)", "scan (2/2)"]), "no stage coordinates"),
        (document_of(["one(0/0)", "other(1/0)"]), "no stage coordinates"),
        (document_of("ab", ("X", "well"), (("0", "a"), ("1", "b"))), "'X', but no second"),
        (document_of("ab", ("X", "Y"), (("0", "0"), ("1", ""))), "'Y' lacks a number"),
        (document_of("ab", ("", ""), (("0", "0"), ("0", "0"))), "form no grid"),
    ],
)
def test_a_file_that_is_no_map_says_why(document, reason):
    assert map_of(document) is None
    assert reason in why_no_map(document)


@pytest.mark.slow
def test_a_maps_table_has_its_coordinates(cli, root):
    path = root / "examples/maps/grain.csv"
    assert cli("peaks", path, "--window", "1065:1105", "-o", "out.csv", "--plot").status == 0
    header, *rows = csv.reader(Path("out.csv").read_text().splitlines())
    stage = alphabc.read_map(path)
    assert tuple(header[-5:-3]) == stage.names
    assert_allclose(np.array(rows)[:, -5:-3].astype(float), stage.coordinates)
    assert Path("out.peaks.png").read_bytes().startswith(b"\x89PNG")


def test_one_outlier_does_not_set_the_colour_scale_but_a_real_grain_does():
    places = np.array([(x, y) for y in range(10) for x in range(10)], float)
    values = np.linspace(0, 1, 100)
    assert image_of(places, values).colour_limits() == (0, 1)
    values[50] = 500
    axes, _ = map_figure({"band": image_of(places, values)}, "map").axes
    assert axes.collections[0].get_clim() == (0, 1)
    assert "1 place beyond the colour scale" in axes.get_title("left")
    values[51:55] = 400
    assert image_of(places, values).colour_limits() == (0, 500)


def test_unnamed_columns_get_the_declared_unit_and_a_word_on_their_order(tmp_path):
    head = "#AxisType[2]=X\n#AxisUnit[2]=µm\n#AxisType[3]=Y\n#AxisUnit[3]=µm\n"
    rows = [
        ["", "", *range(100, 140)],
        *([*place, *np.sin(np.arange(40) + n)] for n, place in enumerate(GRID)),
    ]
    (tmp_path / "map.txt").write_text(head + "\n".join("\t".join(map(str, row)) for row in rows), "latin-1")
    image = alphabc.read_map(tmp_path / "map.txt").image(np.arange(12))
    assert (image.x_label, image.y_label) == ("stage X (µm)", "stage Y (µm)")
    assert image.note == "the unnamed columns are assumed to be X, then Y"
