from dataclasses import replace

import numpy as np
import pytest

from alphabc import Correction, Peak, Trace
from alphabc.web.limits import peaks_within

X = np.arange(101.0)
# A triangle of area 800 over 10 to 90, and one of area 20 over 60 to 70 that rides on its flank.
Y = np.interp(X, [10, 50, 90], [0, 20, 0]) + np.interp(X, [60, 65, 70], [0, 4, 0])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("limits", "areas"),
    [
        ([(10, 90), (60, 70)], [800, 20]),
        ([(5.5, 90), (60, 70)], [800, 20]),  # the parent does not take its rider's area
        ([(10, 90), (60, 73.5)], [800, 20]),  # nor the rider its parent's
        ([(10, 90), (60, 65)], [810, 10]),  # what a rider gives up goes to its parent
        ([(10, 90)], [820]),
        ([(10, 65), (60, 70)], [643.75, 20]),  # a limit inside the rider
        ([(10, 30.5), (30.5, 90), (60, 70)], [105.0625, 694.9375, 20]),
    ],
)
def test_no_area_counts_twice(limits, areas, sign):
    parent = Peak(50, sign * 20, 40, 10, 90, sign * 800, 0, 1)
    rider = Peak(65, sign * 4, 5, 60, 70, sign * 20, 0, 1, start_level=sign * 15, end_level=sign * 10)
    result = Correction(0 * X, sign * Y, None, "up" if sign > 0 else "down")
    peaks = peaks_within(Trace(X, sign * Y), result, limits, [parent, rider])
    assert [sign * peak.area for peak in peaks] == pytest.approx(areas)
    assert sum(peak.area_percent for peak in peaks) == pytest.approx(100)
    if len(limits) > 1:
        assert (peaks[-1].position, sign * peaks[-1].height) == pytest.approx((65, 4))


def test_a_peak_where_none_was_found_stands_on_the_baseline():
    (peak,) = peaks_within(Trace(X, Y), Correction(0 * X, Y, None, "up"), [(20, 22.5)], [])
    assert (peak.area, peak.start_level, peak.height) == pytest.approx((14.0625, 0, 6.25))


def test_a_moved_limit_changes_only_its_peaks_limit_and_area():
    # Fitted tops, which are not the highest readings; the line would pass under the baseline at 33.
    first = Peak(20.3, 9.7, 5, 10, 30, 90, 0, 50, 2.0, start_level=2.3, end_level=0.3, saturated=True)
    second = Peak(70.2, 3.9, 5, 60, 80, 40, 0, 20, 1.0)
    y = np.interp(X, [10, 20, 30, 33, 60, 70, 80], [2.3, 11.3, 0.3, 0, 0, 4, 0])
    result = Correction(0 * X, y, None, "up")
    moved, other = peaks_within(Trace(X, y), result, [(10, 45), (60, 80)], [first, second])
    assert (moved.position, moved.height, moved.width, moved.snr) == pytest.approx((20.3, 9.7, 5, 50))
    assert (moved.end, moved.end_level, moved.area) == pytest.approx((45, 0, 100))
    assert (moved.edited, moved.saturated) == (True, True)
    assert replace(other, area_percent=0) == second


def test_joined_peaks_have_the_taller_top_and_a_part_cut_off_has_its_own():
    found = [Peak(20.3, 3.9, 5, 10, 30, 40, 0, 20), Peak(40.2, 7.9, 5, 30, 50, 80, 0, 40)]
    y = np.interp(X, [10, 20, 30, 40, 50], [0, 4, 0, 8, 0])
    trace, result = Trace(X, y), Correction(0 * X, y, None, "up")
    (joined,) = peaks_within(trace, result, [(10, 45)], found)
    (foot,) = peaks_within(trace, result, [(10, 15)], found)
    assert (joined.position, joined.height, foot.position, foot.height) == pytest.approx((40.2, 7.9, 15, 2))
