import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.core import prepare
from alphabc.core.grid import Grid

Y = np.linspace(0, 1, 50) ** 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"y": 3.0}, "single number"),
        ({"y": Y[:15]}, "at least 16"),
        ({"y": [[1, 2], [3]]}, "equal length"),
        ({"y": np.array(["a"] * 20)}, "must hold numbers"),
        ({"y": ["a"] * 20}, "pass the traces from alphabc.read"),
        ({"y": Y * 1j}, "complex"),
        ({"x": np.arange(49)}, "50 points"),
        ({"x": np.ones(50)}, "all values of x"),
        ({"x": np.where(Y > 0.5, np.nan, Y)}, "NaN"),
        ({"axis": 1}, "axis 1"),
        ({"polarity": "upp"}, "did you mean 'up'"),
        ({"method": "arpsl"}, "did you mean 'arpls'"),
        ({"method": "asls", "lamb": 3}, "did you mean 'lam'"),
        ({"method": "asls", "p": 7}, "asls failed with p=7"),
        ({"method": "ssd", "scale_step": 0}, "whole number from 1"),
        ({"method": "asls", "model": "paper"}, "goes with the neural"),
        ({"method": "asls", "series": True}, "series needs"),
        ({"model": "paper", "polarity": "both"}, "one sign"),
        ({"model": "papr"}, "did you mean 'paper'"),
        ({"lam": 5}, "unknown standard model option"),
        ({"device": "tpu"}, "unknown device"),
        ({"threads": 0}, "threads"),
        ({"mask": np.ones(50, bool)}, "leaves no point"),
        ({"mask": np.zeros(7, bool)}, "does not fit"),
        ({"mask": np.zeros(50, int)}, "boolean"),
        ({"mask": [(60, 70)]}, "outside x"),
        ({"anchors": [80]}, "outside x"),
        ({"anchors": [(3, 1), (3, 2)]}, "different heights"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(alphabc.AlphaBCError, match=cause):
        alphabc.correct(**{"y": Y, **arguments})


def test_masked_arrays_mark_gaps(known):
    y = np.ma.masked_array(known.y, np.arange(600) == 7)
    assert np.flatnonzero(np.isnan(alphabc.correct(y).baseline)).tolist() == [7]


@pytest.mark.slow
def test_each_row_may_have_its_own_mask_and_anchors(make_known):
    rows = np.array([make_known(200, seed).y for seed in range(150)])  # two chunks
    flags = np.arange(200) == np.arange(150)[:, None] + 20
    assert_allclose(alphabc.correct(rows, anchors=flags).baseline[flags], rows[flags])
    masked = alphabc.correct(np.where(flags, 1e9, rows), mask=flags).baseline
    assert_allclose(masked[127], alphabc.correct(rows[127], mask=flags[127]).baseline)


def test_a_line_stays_a_line_across_a_hole_in_x():
    x = np.concatenate([np.arange(300.0), np.arange(500.0, 800)])
    assert_allclose(alphabc.correct(3 + 0.01 * x, x).baseline, 3 + 0.01 * x, atol=1e-6)


def test_only_irregular_axes_are_resampled():
    index = np.arange(1000.0)
    assert Grid.of(np.round(index / 3, 2), 1000).place is None
    assert Grid.of((index + 500) ** 2, 1000).place is None  # a time of flight
    assert Grid.of(np.logspace(0, 6, 1000), 1000).size == 1000
    assert Grid.of(np.delete(index, slice(400, 500)), 900).size == 1000


def test_threads_do_not_change_the_answer(make_known):
    rows = np.array([make_known(128, seed).y for seed in range(130)])
    assert_array_equal(alphabc.correct(rows, threads=1).baseline, alphabc.correct(rows, threads=3).baseline)


@pytest.mark.parametrize("settings", [{}, {"model": "paper"}, {"method": "arpls"}])
@pytest.mark.slow
def test_ten_million_points(settings):
    t = np.linspace(0, 1, 10_000_000)
    y = (
        1
        + t
        + np.exp(-np.minimum(((t - 0.4) / 0.004) ** 2, 50))
        + np.random.default_rng(0).normal(0, 0.01, len(t))
    )
    assert np.abs(alphabc.correct(y, **settings).baseline - 1 - t).mean() < 0.01


@pytest.mark.slow
def test_correcting_never_imports_torch(python):
    code = "import alphabc, sys; [alphabc.correct(range(50), model=m) for m in ('standard', 'paper')]"
    loaded = python("-c", code + "; print(*sys.modules)").split()
    assert "onnxruntime" in loaded
    assert not {"torch", "matplotlib", "pybaselines", "pandas"} & set(loaded)


def test_a_kind_that_the_method_cannot_use_is_warned_of(known):
    with pytest.warns(alphabc.AlphaBCWarning, match="asls makes no use of the kind"):
        alphabc.correct(known.y, method="asls", kind="nmr")


@pytest.mark.parametrize("x", [np.arange(50.0)[::-1], np.random.default_rng(0).integers(0, 30, 50) / 2])
def test_masks_and_anchors_find_their_points(x):
    grid, places = prepare.grid_for(x, 50), np.arange(1, 14, 0.25)
    (flags,) = prepare.mask_rows([(7, 3), (6, 9.2), (12, 12)], grid, (50,), 0)
    assert_array_equal(flags, ((x >= 3) & (x <= 9.2)) | (x == 12))
    nearest = {np.abs(x - place).argmin() for place in places}
    assert set(prepare.AnchorSpec.of(places, grid, (50,), 0).points) == nearest


def test_results_share_no_memory_with_the_inputs_or_each_other(known):
    x, y = known.x.copy(), known.y.copy()
    first, second = alphabc.correct(y, x, anchors=[900]), alphabc.correct(y, x, anchors=[900])
    arrays = [
        x,
        y,
        *(getattr(r, name) for r in (first, second) for name in ("baseline", "corrected", "uncertainty")),
    ]
    assert not any(np.shares_memory(*pair) for pair in itertools.combinations(arrays, 2))
    x += 100  # a remembered grid must not follow it
    assert_array_equal(alphabc.correct(y, known.x, anchors=[900]).baseline, first.baseline)


UP = np.linspace(0, 1, 300)


@pytest.mark.parametrize(
    "x",
    [np.append(UP, UP[::-1]), np.abs(np.linspace(-1, 2, 600) % 2 - 1) + 0.003 * np.sin(np.arange(600) ** 2)],
)
def test_an_x_that_comes_back_is_warned_of(known, x):
    with pytest.warns(alphabc.AlphaBCWarning, match="comes back"):
        alphabc.correct(known.y, x)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "x",
    [np.append(UP, UP), np.repeat(UP, 2), np.append(UP, UP + 0.8), np.random.default_rng(0).permutation(600)],
    ids=["repeated scans", "repeated readings", "stitched", "shuffled"],
)
def test_other_orders_of_x_are_not(known, x):
    assert np.isfinite(alphabc.correct(known.y, x).baseline).all()
