from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from alphabc import Correction, Peak, Trace
from alphabc.peaks.areas import Ascending
from alphabc.peaks.editing import PeakEditor
from alphabc.peaks.edits import PeakEdits
from alphabc.peaks.table import flags_of
from alphabc.results.peaks import list_peaks, peak_editor

X = np.arange(101.0)
# A triangle of area 800 over 10 to 90, and one of area 20 over 60 to 70 that rides on its flank.
Y = np.interp(X, [10, 50, 90], [0, 20, 0]) + np.interp(X, [60, 65, 70], [0, 4, 0])


def edited(y, found, limits=(), removed=(), sign=1):
    return PeakEditor(Ascending.of(y[None], X, None), sign, found, PeakEdits(limits, removed)).peaks()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("limits", "removed", "areas"),
    [
        ([(5.5, 90)], [], [800, 20]),  # the parent does not take its rider's area
        ([(60, 73.5)], [], [800, 20]),  # nor the rider its parent's
        ([(60, 65)], [], [810, 10]),  # what a rider gives up goes to its parent
        ([], [65.2], [820, np.nan]),
        ([(60, 70)], [65], [800, 20]),  # removed and drawn again
        ([(10, 64)], [], [631, 20]),  # a limit inside the rider
        ([(10, 30.5), (30.5, 90)], [], [105.0625, 694.9375, 20]),
        ([(20, 30)], [], [0, 800, 20]),  # drawn on a flank, so skimmed
        ([(200, 300)], [-40], [800, 20]),  # outside the x range
    ],
)
def test_no_area_counts_twice(limits, removed, areas, sign):
    parent = Peak(50, sign * 20, 40, 10, 90, sign * 800, 0, 1)
    rider = Peak(65, sign * 4, 5, 60, 70, sign * 20, 0, 1, start_level=sign * 15, end_level=sign * 10)
    peaks = edited(sign * Y, [parent, rider], limits, removed, sign)
    assert [sign * peak.area for peak in peaks] == pytest.approx(areas, nan_ok=True, abs=1e-9)
    assert np.nansum([peak.area_percent for peak in peaks]) == pytest.approx(100)


def test_a_peak_where_none_was_found_stands_on_the_baseline():
    (peak,) = edited(Y, [], [(20, 22.5)])
    assert (peak.area, peak.start_level, peak.height) == pytest.approx((14.0625, 0, 6.25))


def test_a_range_cuts_the_neighbour_that_it_overlaps_and_takes_in_one_whose_top_it_holds():
    found = [Peak(20.3, 3.9, 5, 10, 30, 40, 0, 20), Peak(40.2, 7.9, 5, 30, 50, 80, 0, 40)]
    y = np.interp(X, [10, 20, 30, 40, 50], [0, 4, 0, 8, 0])
    first, second = edited(y, found, [(10, 35)])
    assert (first.area, second.start, second.area, second.edited) == pytest.approx((50, 35, 70, True))
    (joined,) = edited(y, found, [(10, 45)])
    assert (joined.position, joined.height, joined.area) == pytest.approx((40.2, 7.9, 110))


@pytest.fixture(scope="module")
def run():
    """A tailing peak with a rider, a fused pair, and a lone peak."""
    x = np.arange(0, 20, 0.005)
    y = 100 * np.exp(-0.5 * ((x - 5) / 0.05) ** 2) + 30 * np.exp(-np.abs(x - 5) / np.where(x > 5, 0.6, 0.03))
    for place, height in ((6, 2), (12, 20), (12.2, 30), (16, 10)):
        y += height * np.exp(-0.5 * ((x - place) / 0.05) ** 2)
    y += np.random.default_rng(0).normal(0, 0.01, len(x))
    return Trace(x, y), Correction(0 * x, y, None, "up")


def table(run, edits=None, threshold=5.0):
    return list_peaks([run[0]], [run[1]], threshold, edits=[edits]).peaks[0]


def above_line(trace, peak):
    x = np.linspace(peak.start, peak.end, 20_001)
    return np.trapezoid(
        np.interp(x, trace.x, trace.y) - np.linspace(peak.start_level, peak.end_level, len(x)), x
    )


def test_the_order_of_edits_changes_nothing(run):
    _, rider, left, _, lone = table(run)
    steps = [
        lambda editor: editor.move_limit(rider.start, 5.9),
        lambda editor: editor.move_limit(rider.end, 6.3),
        lambda editor: editor.move_limit(left.end, 12.12),
        lambda editor: editor.remove(lone.position),
    ]
    outcomes = set()
    for order in permutations(steps):
        edits = PeakEdits()
        for step in order:
            edits = step(peak_editor(*run, edits))
        outcomes.add(edits)
    (edits,) = outcomes
    rows = table(run, edits)
    assert list(map(flags_of, rows)) == ["edited"] * 4 + ["removed"]
    assert rows[1].area == pytest.approx(rider.area, rel=0.3)
    assert rows[2].end == rows[3].start == 12.12
    assert not peak_editor(*run, edits).remove(lone.position).removed


def test_after_any_edits_each_row_follows_from_its_columns(run):
    rng = np.random.default_rng(0)
    for _ in range(8):
        edits = PeakEdits()
        for _ in range(6):
            editor = peak_editor(*run, edits)
            row, shift = rng.choice(editor.peaks()), rng.normal(0, 0.15)
            edits = [
                editor.move_limit(row.end, row.end + shift),
                editor.move_limit(row.start, row.start + shift),
                editor.draw(row.position + shift, row.position + shift + 0.2),
                editor.remove(row.position),
            ][rng.integers(4)]
        rows = [row for row in table(run, edits) if not row.removed]
        for row in rows:
            riders = [one for one in rows if one is not row and one.start < row.end and row.start < one.end]
            if not riders or all(one.start <= row.start and row.end <= one.end for one in riders):
                assert row.area == pytest.approx(above_line(run[0], row), abs=1e-4)
            elif all(row.start <= one.start and one.end <= row.end for one in riders):
                assert row.area + sum(one.area for one in riders) == pytest.approx(
                    above_line(run[0], row), abs=1e-4
                )


def test_a_higher_threshold_changes_no_edited_peak_and_leaves_the_others_to_the_search(run):
    rider = table(run)[1]
    edits = PeakEdits([(rider.start, 6.2)])
    plain, strict = table(run, threshold=600), table(run, edits, threshold=600)
    assert len(strict) == len(plain) + 1
    assert strict[1].area == pytest.approx(table(run, edits)[1].area)
    assert [replace(peak, area_percent=0) for peak in strict[2:]] == [
        replace(peak, area_percent=0) for peak in plain[1:]
    ]


def test_a_window_with_no_point_is_empty_in_a_gap_and_interpolated_within_a_step():
    x = np.r_[0:50, 500:550].astype(float)
    y = np.full(100, 2.0)
    ((gap, step),), warnings = list_peaks(
        [Trace(x, y)], [Correction(0 * y, y, None, "up")], windows=[(100, 400), (7.2, 7.7)]
    )
    assert np.isnan([gap.area, gap.position]).all()
    assert step.area == pytest.approx(1) and 7.2 <= step.position <= 7.7
    assert warnings == ["window 100 to 400 holds no data point in 1 of the traces; their areas are NaN"]
