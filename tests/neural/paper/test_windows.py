import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import alphabc
from alphabc.neural.folder import open_model
from alphabc.neural.paper import windows
from alphabc.neural.paper.widths import peak_widths
from alphabc.neural.runtime import run


def blend(points, levels):
    merged = np.empty((1, points))
    windows.merge(
        merged,
        np.repeat(np.array(levels, float)[None, :, None], 100, axis=2),
        windows.window_starts(points),
        0,
    )
    return merged[0]


def test_two_windows_by_hand():
    # The overlap is points 35 to 99; at its i-th point the right window weighs i / 64.
    assert_allclose(blend(135, [0, 64])[[0, 34, 35, 36, 67, 99, 100, 134]], [0, 0, 0, 1, 32, 64, 64, 64])


def test_three_windows_merge_from_the_left_by_hand():
    # At point 86 the first two give 51, and the third weighs 16/64: 51 * 0.75 + 128 * 0.25.
    assert_allclose(blend(170, [0, 64, 128])[[70, 86, 102, 134, 169]], [35, 70.25, 96, 128, 128])


def test_last_window_ends_at_the_last_point():
    assert windows.window_starts(100).tolist() == [0]
    assert windows.window_starts(140).tolist() == [0, 35, 40]
    assert_allclose(blend(101, [0, 98])[[1, 2, 99, 100]], [0, 1, 98, 98])


def test_a_constant_stays_constant_at_every_length():
    for points in range(100, 420):
        assert_array_equal(blend(points, [3.5] * len(windows.window_starts(points))), 3.5)
    for points in range(16, 420):
        assert_array_equal(
            alphabc.correct(np.full(points, -3.5), model="paper", resample=False, polarity="up").baseline,
            -3.5,
        )


def test_chunks_do_not_show(monkeypatch, make_known):
    rows = np.array([make_known(1000, seed).y for seed in range(3)])
    whole = windows.slide(rows, np.square)
    monkeypatch.setattr(windows, "CHUNK", 4)
    assert_array_equal(windows.slide(rows, np.square), whole)


def test_without_resampling_one_window_is_the_network_itself(make_known):
    y = make_known(100).y
    scaled = ((y - y.min()) / np.ptp(y)).astype(np.float32)[None]
    direct = run(open_model("paper"), "model.onnx", "cpu", {"windows": scaled})[0][0]
    assert_allclose(
        alphabc.correct(y, model="paper", resample=False).baseline, y.min() + np.ptp(y) * direct, atol=1e-6
    )


@pytest.mark.parametrize("points", [600, 6000, 60_000])
def test_widths_follow_the_peaks(make_known, points):
    assert peak_widths(make_known(points).y[None])[0] == pytest.approx(0.0141 * points, rel=0.3)


def test_resampling_rescues_wide_peaks(make_known):
    known = make_known(8000)
    errors = [
        known.error(alphabc.correct(known.y, model="paper", resample=flag).baseline) for flag in (True, False)
    ]
    assert errors[0] < 0.5 * errors[1]
