"""Tracking on runs whose baseline is known, so that no model decides."""

import numpy as np
import pytest

import alphabc
from alphabc import Correction, Trace
from alphabc.peaks.edits import PeakEdits
from alphabc.results.run_values import values_in_names
from alphabc.results.tracking import track_traces

X = np.arange(0, 16, 0.01)
SIGMA = 0.04  # a width of 0.094


def run(peaks, seed, x=X, sigma=SIGMA, polarity="up", kind="auto", error=0.0):
    """`peaks` are (position, area), or (position, area, sigma)."""
    y = np.random.default_rng(seed).normal(0, 0.02, len(x)) + error
    for position, area, own in ((*peak, sigma)[:3] for peak in peaks):
        y += area * np.exp(-0.5 * ((x - position) / own) ** 2) / (own * np.sqrt(2 * np.pi))
    return Trace(x, y, f"run{seed}", kind=kind), Correction(0 * y, y, None, polarity)


def track(sequence, peaks=None, **options):
    made = [each if isinstance(each, tuple) else run(each, seed) for seed, each in enumerate(sequence)]
    return track_traces(*zip(*made, strict=True), peaks, **options)


def flagged(tracked, flag, column=0):
    return [flag in words.split() for words in tracked.flags[:, column]]


@pytest.mark.parametrize(
    "move",
    [
        lambda x, number: x + 0.12 * number,  # in all, three times the spacing
        lambda x, number: x + [0, 0.6, -0.3, 0.4, 0, -0.7, 0.3, 0.35][number],
        lambda x, number: x * [1, 1.04, 0.97, 1, 1.03, 0.96, 1.02, 0.99][number],
        lambda x, number: x + 0.1 * number * np.sin(x / 5),
    ],
    ids=["steady", "jumps", "flow", "curved"],
)
def test_drift_larger_than_the_spacing_of_neighbours(move):
    areas = {2: 5, 4.5: 2, 7.5: 1, 7.8: 3, 8.1: 2, 12: 4}
    tracked = track([[(move(x, number), area) for x, area in areas.items()] for number in range(8)])
    assert [float(name) for name in tracked.names] == pytest.approx(list(areas), abs=0.011)
    assert tracked.area == pytest.approx(np.tile(list(areas.values()), (8, 1)), rel=0.02)
    assert tracked.position[-1] == pytest.approx(move(np.array(list(areas)), 7), abs=0.01)


@pytest.mark.parametrize("shift", [0, -0.3, 0.3])
@pytest.mark.parametrize("missing", [0, 2, 4])
def test_an_absent_peak_is_not_matched_to_its_neighbour(missing, shift):
    sequence = [[(2, 5), (7.5, 1), (7.8, 1), (12, 4)] for _ in range(5)]
    sequence[missing] = [(x + shift, area) for x, area in sequence[missing] if x != 7.5]
    first = 0 if missing else shift
    tracked = track(sequence, {"a": 7.5 + first, "b": 7.8 + first})
    assert flagged(tracked, "not_found") == [number == missing for number in range(5)]
    assert tracked.area[:, 0] == pytest.approx(1.0 * (np.arange(5) != missing), abs=0.02)
    assert tracked.area[:, 1] == pytest.approx(1, abs=0.02)
    assert np.isnan(tracked.position[missing, 0])


def test_nor_to_a_stranger_that_only_that_run_has():
    sequence = [[(2, 5), (7.8 if number == 2 else 7.5, 1), (12, 4)] for number in range(5)]
    tracked = track(sequence, {"a": 7.5})
    assert tracked.area[:, 0] == pytest.approx([1, 1, 0, 1, 1], abs=0.02)
    assert tracked.flags[2, 0] == "not_found"


def test_a_lone_peak_that_jumps_is_followed_and_flagged():
    tracked = track([[(7.5, 1)], [(7.52, 2)], [(7.7, 3)], [(7.71, 4)]], {"a": 7.5})
    assert tracked.area[:, 0] == pytest.approx([1, 2, 3, 4], rel=0.02)
    assert any(flagged(tracked, "shifted"))


def test_one_peak_may_move_steadily_among_others_that_stay():
    tracked = track([[(2, 5), (7.5 + 0.06 * number, 1), (9, 2), (12, 4)] for number in range(10)], {"a": 7.5})
    assert tracked.area[:, 0] == pytest.approx(1, rel=0.02)
    assert not tracked.warnings


def test_neighbours_that_do_not_part_in_every_run_are_measured_together():
    levels = 2.0 ** np.arange(6)
    tracked = track([[(2, 5), (7.8, level), (7.93, 1)] for level in levels], {"a": 7.8, "b": 7.93})
    assert tracked.area == pytest.approx(np.column_stack([levels + 1] * 2), rel=0.01)
    assert set(tracked.flags[:, 0]) == {"merged"}
    assert "a and b are measured as one" in tracked.warnings[0]


def test_neighbours_that_part_in_every_run_are_cut_at_one_place():
    tracked = track([[(2, 5), (7.8, level), (8.0, 2)] for level in (1, 2, 3, 4)], {"a": 7.8, "b": 8})
    assert tracked.area == pytest.approx(np.array([[1, 2], [2, 2], [3, 2], [4, 2]]), rel=0.02)
    assert (tracked.end[:, 0] == tracked.start[:, 1]).all()
    assert not tracked.warnings


def test_a_peak_on_a_wide_band_is_skimmed_off_it():
    tracked = track(
        [[(8, 20 + 5 * level, 0.9), (7.5, level)] for level in (1, 2, 3, 4)], {"band": 8, "sharp": 7.5}
    )
    assert tracked.area == pytest.approx(np.array([[25, 1], [30, 2], [35, 3], [40, 4]]), rel=0.05)


def test_a_hump_beside_a_peak_adds_nothing_whether_or_not_a_runs_baseline_took_it():
    levels = 2.0 ** np.arange(7)
    sequence = [[(2, 5), (7.8, level), (8.3, 0 if level == 2 else 1.2, 0.4)] for level in levels]
    assert np.ptp(track(sequence, {"a": 7.8}).area[:, 0] - levels) < 0.1


def test_an_error_of_the_baseline_adds_no_area():
    sequence = [run([(7.8, 1)], seed, error=error) for seed, error in enumerate((0.3, -0.2, 0, 0.1))]
    assert track(sequence, {"a": 7.8}).area == pytest.approx(1, rel=0.015)


def test_axes_may_differ_and_a_run_may_stop_early_or_hold_nothing():
    peaks, gap = [(2, 5), (7.8, 1), (12, 4)], run([(2, 5), (7.8, 1), (12, 4)], 5)
    gap[1].corrected[1204:1208] = np.nan
    empty = Trace(X, X * np.nan), Correction(X * np.nan, X * np.nan, None, "up")
    axes = X, np.arange(15, 1, -0.004), np.geomspace(1, 16, 3000), X[:1000], X[:1203]
    tracked = track([*(run(peaks, seed, x) for seed, x in enumerate(axes)), gap, empty], {"a": 7.8, "b": 12})
    assert tracked.area[:-1, 0] == pytest.approx(1, rel=0.02)
    assert tracked.area[:3, 1] == pytest.approx(4, rel=0.02)
    assert np.isnan([tracked.area[3, 1], *tracked.area[-1]]).all()
    assert flagged(tracked, "incomplete", 1) == [False] * 3 + [True] * 4


def test_an_axis_whose_step_grows_gradually():
    x = np.linspace(2.5, 4, 1500) ** 2
    tracked = track([run([(8, 5), (11, level), (14, 2)], level, x) for level in (1, 2, 3)])
    assert tracked.position == pytest.approx(np.tile([8, 11, 14], (3, 1)), abs=0.01)
    assert tracked.area[:, 1] == pytest.approx([1, 2, 3], rel=0.02)
    assert (tracked.area_uncertainty < 0.1).all()


@pytest.mark.parametrize(("polarity", "other"), [("down", -2), ("both", 2)])
def test_dips(polarity, other):
    sequence = [run([(4 + 0.05 * n, other), (7.8 + 0.05 * n, -n)], n, polarity=polarity) for n in (1, 2, 3)]
    tracked = track([*sequence, run([], 0)], {"other": 4.05, "dip": 7.85})
    assert tracked.area == pytest.approx(np.array([[other, -1], [other, -2], [other, -3], [0, 0]]), abs=0.03)
    assert (tracked.height[:3, 1] < 0).all()


def test_a_band_that_gives_way_to_its_neighbour_is_not_followed_into_it():
    left = np.linspace(1, 0, 12)
    sequence = [
        run([(7.5, 3 * share), (7.8, 3 - 3 * share)], seed, kind="raman") for seed, share in enumerate(left)
    ]
    tracked = track(sequence)
    assert tracked.area == pytest.approx(3 * np.column_stack([left, 1 - left]), abs=0.03)
    assert np.ptp(tracked.start, axis=0) == pytest.approx(0)


def test_bands_that_move_with_temperature_each_in_their_own_way():
    sequence = [run([(7 + 0.03 * n, 2), (7.9 - 0.01 * n, 1), (11, 3)], n, kind="raman") for n in range(15)]
    tracked = track(sequence, {"a": 7, "b": 7.9})
    assert tracked.area == pytest.approx(np.tile([2, 1], (15, 1)), rel=0.02)
    assert not tracked.warnings


def test_a_peak_that_few_of_many_runs_have_and_one_that_none_has():
    sequence = [[(2, 5), *([(9, 0.02)] if number == 30 else [])] for number in range(60)]
    tracked = track(sequence, {"rare": 9, "never": 2.6})
    assert flagged(tracked, "not_found") == [number != 30 for number in range(60)]
    assert tracked.area[30, 0] == pytest.approx(0.02, rel=0.3)
    assert np.abs(tracked.area[:, 1]).max() < 0.01
    assert tracked.warnings[0].startswith("no run has a peak at 2.6 for never; the nearest peak is at 2")
    assert len(track(sequence).names) == 1


def test_ratios_to_a_standard_that_one_run_lacks():
    tracked = track(
        [[(4, 2), (8, 1)], [(4, 4), (8, 3)], [(8, 1)]], {"standard": 4, "a": 8}, relative_to="standard"
    )
    assert tracked.area == pytest.approx(np.array([[2, 0.5], [4, 0.75], [0, np.nan]]), abs=0.02, nan_ok=True)
    assert tracked.flags[2].tolist() == ["not_found", "no_standard"]


def test_a_saturated_run_is_flagged():
    trace, result = run([(8, 5)], 0)
    clipped = Correction(0 * X, result.corrected.clip(max=30), None, "up")
    tracked = track([[(8, 1)], (trace, clipped)], {"a": 8})
    assert flagged(tracked, "saturated") == [False, True]


def test_limits_set_by_hand_hold_in_their_own_run():
    edits = [None, PeakEdits([(7.5, 8.0)]), PeakEdits(removed=[8])]
    tracked = track([[(4, 1), (8, 2)]] * 3, {"a": 4, "b": 8}, edits=edits)
    assert tracked.area == pytest.approx(np.array([[1, 2], [1, 1], [1, np.nan]]), abs=0.02, nan_ok=True)
    assert tracked.flags[:, 1].tolist() == ["", "edited", "removed"]


def test_python_takes_rows_and_gives_frames_and_a_figure():
    rows = np.array([run([(8, level)], level)[0].y for level in (1, 2, 3)])
    tracked = alphabc.track_peaks(alphabc.correct(rows, X, method="line"), [8], windows={"w": (7.5, 8.5)})
    assert tracked.to_frame()[["8", "w"]].to_numpy() == pytest.approx(
        np.array([[1, 1], [2, 2], [3, 3]]), rel=0.03
    )
    assert tracked.to_frame(long=True).peak.tolist() == ["8", "w"] * 3
    assert len(tracked.plot().axes) == 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"peaks": {"a": 80}}, "outside x"),
        ({"peaks": {"a": (1, 2)}}, "peaks must give names to places"),
        ({"peaks": "a"}, "peaks must give names to places"),
        ({"windows": {"a": 3}}, "windows must give names to places"),
        ({"peaks": {"a": 8}, "windows": {"a": (1, 2)}}, "both a peak and a window"),
        ({"peaks": {"a": 8}, "relative_to": "b"}, "standard 'b'"),
        ({"threshold": 1e9}, "share no peak"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(alphabc.InputError, match=message):
        alphabc.track_peaks(alphabc.correct(run([(8, 1)], 0)[0], method="line"), **options)


@pytest.mark.parametrize(
    ("names", "label", "values"),
    [
        (["0", "2.5", "5"], "value", [0, 2.5, 5]),
        (["30 s", "1 min", "2 min"], "time (s)", [30, 60, 120]),
        (["run1_25C", "run2_-10C"], "temperature (C)", [25, -10]),
        (["gel-5min", "gel-10min"], "time (min)", [5, 10]),
        (["t=0", "t=0,5"], "t", [0, 0.5]),
        (["1", "2", "3"], "", None),
        (["run 3", "run 7"], "", None),
        (["plate 1C", "plate 2D"], "", None),
        (["5min 20C", "10min 30C"], "", None),
    ],
)
def test_values_in_names(names, label, values):
    found_label, found = values_in_names(names)
    assert (found_label, None if found is None else found.tolist()) == (label, values)
