from dataclasses import astuple

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.stats import exponnorm, norm

import alphabc
from alphabc.bench import ilewicz
from alphabc.bench.measures import gaussian

X = np.linspace(0, 100, 2001)
pytestmark = pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")


def test_a_gaussian_is_measured_in_x_units_in_either_order():
    y = 4 * gaussian(X, 30.02, 1.5) + np.random.default_rng(0).normal(0, 0.01, len(X))
    (peak,) = alphabc.find_peaks(y, X)
    assert alphabc.find_peaks(y[::-1], X[::-1]) == [peak]
    assert (peak.position, peak.height, peak.width) == pytest.approx((30.02, 4, 1.5 * 2.3548), rel=0.01)
    assert (peak.area, peak.area_percent) == pytest.approx((4 * 1.5 * 2.5066, 100), rel=0.003)
    assert peak.snr == pytest.approx(400, rel=0.1)
    assert 20 < peak.start < 26 < 34 < peak.end < 40


def test_overlapping_peaks_split_at_the_valley():
    left, right = alphabc.find_peaks(gaussian(X, 48, 1) + gaussian(X, 52, 1), X)
    assert left.end == right.start == pytest.approx(50)
    assert left.area_percent == pytest.approx(50, abs=0.01)


def test_a_wide_peak_under_the_noise_is_found_once():
    (peak,) = alphabc.find_peaks(2 * gaussian(X, 60, 3) + np.random.default_rng(0).normal(size=len(X)), X)
    assert peak.position == pytest.approx(60, abs=1)


def test_signs_and_gaps():
    y = gaussian(X, 30, 1) - 2 * gaussian(X, 70, 1)
    y[100:110] = np.nan
    assert [round(peak.height, 2) for peak in alphabc.find_peaks(y, X)] == [-2]
    assert [round(peak.height, 2) for peak in alphabc.find_peaks(y, X, polarity="both")] == [1, -2]


@pytest.mark.parametrize("points", [16, 100, 2000, pytest.param(50_000, marks=pytest.mark.slow)])
def test_pure_noise_gives_no_peaks(points):
    for noise in np.random.default_rng(points).normal(size=(12, points)):
        assert alphabc.find_peaks(noise) == []
        assert alphabc.find_peaks(alphabc.correct(noise).corrected) == []
        assert points < 2000 or alphabc.find_peaks(gaussian_filter1d(noise, 3)) == []
    assert alphabc.find_peaks(np.zeros(points)) == alphabc.find_peaks(np.full(points, np.nan)) == []


def test_a_clear_peak_is_found_in_the_shortest_trace():
    y = np.random.default_rng(0).normal(0, 0.01, 16) + np.exp(-((np.arange(16) - 7) ** 2))
    assert [round(peak.position) for peak in alphabc.find_peaks(y)] == [7]


@pytest.mark.parametrize("name", ilewicz.BASELINES)
def test_ilewicz_areas_are_within_a_quarter_point(name):
    y = ilewicz.signal(ilewicz.BASELINES[name], np.random.default_rng(0))
    assert np.abs(ilewicz.area_errors(y, {})).max() < 0.25
    assert [peak.area for peak in alphabc.find_peaks(alphabc.correct(y).corrected)] == pytest.approx(
        [300.8, 1253.3, 1128.0], rel=0.02
    )


def noisy(y, sigma, seed=0):
    return y + np.random.default_rng(seed).normal(0, sigma, len(y))


def true_area(height, sigma):
    return height * sigma * np.sqrt(2 * np.pi)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("pedestal", [0, 1])
def test_an_impurity_of_a_ten_thousandth_is_found_with_tight_limits(pedestal, seed):
    y = noisy(1e5 * gaussian(X, 20, 0.5) + 10 * gaussian(X, 60, 0.5) + pedestal, 0.1, seed)
    _, impurity = alphabc.find_peaks(y, X)
    assert impurity.area == pytest.approx(true_area(10, 0.5), rel=0.05)
    assert 56.5 < impurity.start < 58.8 < 61.2 < impurity.end < 63.5
    assert (impurity.start_level, impurity.end_level) == pytest.approx((pedestal, pedestal), abs=0.15)


def test_a_rider_is_skimmed_and_its_parent_keeps_the_tail():
    parent = 1000 * exponnorm.pdf(X, 8, 20, 0.5)
    y = noisy(parent + 10 * gaussian(X, 34, 0.3), 0.02)
    main, rider = alphabc.find_peaks(y, X)
    assert main.start < rider.start < rider.end < main.end
    assert rider.start_level > rider.end_level > 0
    assert rider.area == pytest.approx(true_area(10, 0.3), rel=0.15)  # a drop would give four times as much
    assert main.area == pytest.approx(1000, rel=0.01)


def test_a_sharp_peak_on_a_wide_band_is_measured_apart_from_it():
    band, sharp = alphabc.find_peaks(noisy(10 * gaussian(X, 45, 8) + 5 * gaussian(X, 52, 0.15), 0.01), X)
    assert (band.area, sharp.area) == pytest.approx((true_area(10, 8), true_area(5, 0.15)), rel=0.05)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("jump", [20, -20])
@pytest.mark.parametrize("rise", [0.01, 0.4])
def test_a_step_is_no_peak_but_a_peak_beside_it_is(rise, jump, sign):
    step = jump * norm.cdf(X, 50, rise) + 0.1 * X
    baseline = gaussian_filter1d(step, 20, mode="nearest")

    def positions(peaks, **given):
        corrected = sign * noisy(step + peaks - baseline, 0.05)
        return [round(peak.position) for peak in alphabc.find_peaks(corrected, X, **given)]

    main = 100 * gaussian(X, 20, 0.5)
    assert len(positions(main)) == 2
    assert positions(main, baseline=sign * baseline) == [20]
    assert 53 in positions(main + 8 * gaussian(X, 53, 0.3), baseline=sign * baseline)


@pytest.mark.parametrize("at", [8, 30, 50, 70, 92])
def test_a_weak_band_on_a_steep_hump_is_no_step(at):
    band, hump = noisy(gaussian(X, at, 1.5), 0.01), 500 * gaussian(X, 50, 20)
    assert [round(peak.position) for peak in alphabc.find_peaks(band, X, baseline=hump)] == [at]


def test_min_area_leaves_the_other_rows_as_they_are():
    y = gaussian(X, 20, 1) + 0.001 * gaussian(X, 50, 1) + 0.1 * gaussian(X, 80, 1)
    first, _, last = alphabc.find_peaks(y, X)
    assert alphabc.find_peaks(y, X, min_area=0.5) == [first, last]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"min_area": 101}, "percentage"),
        ({"min_area": np.nan}, "percentage"),
        ({"threshold": 0}, "positive"),
        ({"uncertainty": X[1:]}, "uncertainty has shape"),
        ({"baseline": X[1:]}, "baseline has shape"),
    ],
)
def test_bad_arguments(given, words):
    with pytest.raises(alphabc.InputError, match=words):
        alphabc.find_peaks(X, **given)


def test_the_uncertainty_covers_the_noise_and_grows_with_the_baselines():
    traces = [noisy(gaussian(X, 50, 1), 0.02, seed) for seed in range(60)]
    peaks = [alphabc.find_peaks(y, X)[0] for y in traces]
    errors = np.abs([peak.area - true_area(1, 1) for peak in peaks])
    uncertainties = np.array([peak.area_uncertainty for peak in peaks])
    assert (errors < uncertainties).mean() > 0.8
    assert np.median(uncertainties) < 3 * np.quantile(errors, 0.9)
    (doubtful,) = alphabc.find_peaks(traces[0], X, uncertainty=np.ones(len(X)))
    assert doubtful.area_uncertainty > 5 * peaks[0].area_uncertainty


def test_a_pair_on_seen_ground_has_a_usable_interval_and_a_hidden_baseline_a_wide_one():
    pair = noisy(14 * gaussian(X, 40, 0.4) + 11 * gaussian(X, 41.25, 0.4), 0.01)
    band = np.full(len(X), 1.0)
    for peak, height in zip(alphabc.find_peaks(pair, X, uncertainty=band), (14, 11), strict=True):
        assert abs(peak.area - true_area(height, 0.4)) < peak.area_uncertainty < 0.08 * peak.area
    crowd = noisy(sum(10 * gaussian(X, at, 1) for at in range(20, 80, 3)), 0.01)
    middle = alphabc.find_peaks(crowd, X, uncertainty=band)[10]
    assert middle.area_uncertainty >= middle.end - middle.start


def test_a_faint_slow_front_is_not_followed_to_the_start_but_a_wing_is():
    front = 0.01 * np.exp(-np.abs(X - 42) / 25) * (X < 42)
    (peak,) = alphabc.find_peaks(noisy(gaussian(X, 42, 2.5) + front, 1e-4), X)
    assert 25 < peak.start < 35
    (wide,) = alphabc.find_peaks(noisy(1 / (1 + (X - 50) ** 2), 1e-5), X)
    assert wide.area == pytest.approx(np.pi, rel=0.02)


def test_a_wide_band_is_listed_beside_a_narrow_one_on_its_flank():
    narrow, wide = alphabc.find_peaks(noisy(9 * gaussian(X, 45, 0.8) + 10 * gaussian(X, 50, 3), 0.01), X)
    assert (narrow.position, wide.position) == pytest.approx((45, 50), abs=0.3)


@pytest.mark.parametrize("seed", range(4))
def test_a_plain_valley_splits_two_bands_whatever_the_wander(seed):
    ripple = 0.5 * np.sin(X * 1.9 + seed) * (np.abs(X - 50) > 8)
    y = 80 * gaussian(X, 15, 1.5) + 6.5 * (gaussian(X, 48.5, 0.95) + gaussian(X, 51.5, 0.95)) + ripple
    positions = [peak.position for peak in alphabc.find_peaks(noisy(y, 0.01, seed), X)]
    assert positions == pytest.approx([15, 48.5, 51.5], abs=0.2)


def test_a_band_is_not_skimmed_off_a_shorter_one_like_it():
    y = 3 * gaussian(X, 50, 5) + 8 * gaussian(X, 49, 0.25) + 5 * gaussian(X, 52, 0.7)
    taller, shorter = alphabc.find_peaks(noisy(y, 0.01), X)
    assert taller.end == shorter.start
    assert taller.height == pytest.approx(11, rel=0.02)


def test_two_small_peaks_do_not_stand_on_their_own_valley():
    y = 3000 * gaussian(X, 10, 0.3) + sum(
        top / (1 + ((X - at) / 0.3) ** 2) for at, top in ((60, 25), (61, 50))
    )
    _, *pair = alphabc.find_peaks(noisy(y, 0.5), X)
    assert sum(peak.area for peak in pair) == pytest.approx(75 * 0.3 * np.pi, rel=0.15)


def test_peaks_between_dips_keep_their_own_limits():
    tops = {20: -1.5, 24: 1.1, 27: 1, 31: -6, 60: 2}
    y = noisy(sum(top * gaussian(X, at, 0.5) for at, top in tops.items()), 0.01)
    areas = [peak.area for peak in alphabc.find_peaks(y, X, polarity="both")]
    assert areas == pytest.approx([true_area(top, 0.5) for top in tops.values()], rel=0.03)


@pytest.mark.parametrize("step", [1, 0.001])
@pytest.mark.parametrize("noise", [0, 0.1, 0.3])
@pytest.mark.parametrize("height", [0, 800])
def test_steps_of_the_last_digit_are_no_peaks(height, noise, step):
    baseline = step * (20 * np.sin(X / 17) + 0.3)
    y = step * np.round(noisy(height * gaussian(X, 30, 0.5) + baseline / step, noise))
    peaks = alphabc.find_peaks(y - baseline, X, polarity="up")
    assert [round(peak.position) for peak in peaks] == ([30] if height else [])
    assert all(peak.snr < 2.1 * height for peak in peaks)
    assert alphabc.integrate(y - baseline, X, [(50, 60)]).uncertainty > 0.5 * step


def test_lines_of_one_height_are_not_taken_for_such_steps():
    lines, boxes = np.zeros((2, len(X)))
    lines[100::200], boxes[(X % 25 > 10) & (X % 25 < 12)] = 50, 1
    assert len(alphabc.find_peaks(noisy(lines, 0.2))) == 10
    assert len(alphabc.find_peaks(boxes)) == 4


def test_every_peak_of_a_long_train_is_listed():
    peaks = alphabc.find_peaks(np.tile(gaussian(np.arange(40.0), 20, 2.5), 500))
    assert [peak.area for peak in peaks] == pytest.approx([true_area(1, 2.5)] * 500, rel=0.001)


@pytest.mark.parametrize("seed", range(20))
def test_any_trace_gives_a_sound_table_in_any_units(seed):
    rng = np.random.default_rng(seed)
    x = np.arange(float(rng.choice([16, 40, 300, 1500])))
    y = rng.choice([0, 0.01, 1]) * rng.normal(size=len(x)) + rng.choice([0, 1]) * np.sin(x / 50)
    for at in rng.uniform(0, len(x), 6):
        y += rng.normal(10, 20) * gaussian(x, at, 10 ** rng.uniform(-0.5, 1.5))
    y = np.round(y) if seed % 3 == 0 else y
    given = {"polarity": rng.choice(["up", "down", "both"]).item()}
    peaks = alphabc.find_peaks(y, **given)
    for peak in peaks:
        assert np.isfinite(astuple(peak)).all()
        assert peak.start <= peak.position <= peak.end
        assert peak.area * peak.height > 0
    scaled = alphabc.find_peaks(y * 2.0**-40, **given)
    assert [peak.area * 2.0**40 for peak in scaled] == pytest.approx([peak.area for peak in peaks])


@pytest.mark.parametrize("seed", range(4))
def test_equal_readings_do_not_split_a_top(seed):
    clipped = np.minimum(noisy(30 * gaussian(X, 50, 2), 1, seed), 27)
    counted = np.round(noisy(100 * gaussian(X, 50, 3), 0.4, seed))
    flat = np.minimum(30 * gaussian(X, 50, 2), 10)
    for y in (clipped, counted, flat):
        assert [peak.position for peak in alphabc.find_peaks(y, X)] == pytest.approx([50], abs=0.5)


def test_a_small_peaks_limits_do_not_follow_a_slow_error_of_the_baseline():
    peaks = 300 * gaussian(X, 20, 0.5) + 10 * gaussian(X, 65, 0.5)
    for seed in range(30):
        noise = gaussian_filter1d(noisy(0 * X, 1, seed), 2)
        found = alphabc.find_peaks(peaks + noise / noise.std() + np.sin(X / 12 + seed), X)
        (small,) = [peak for peak in found if abs(peak.position - 65) < 1]
        assert 60 < small.start < small.end < 70


@pytest.mark.parametrize("depth", [0.01, 0.03, 0.1])
def test_a_notch_in_a_top_does_not_split_it_but_a_valley_between_two_peaks_does(depth):
    x = np.arange(0, 20, 0.005)
    noise = np.random.default_rng(0).normal(0, 0.1, len(x))
    notched = 400 * (np.exp(-0.5 * ((x - 6) / 0.08) ** 2) - depth * np.exp(-0.5 * ((x - 6) / 0.008) ** 2))
    (peak,) = alphabc.find_peaks(notched + noise, x)
    assert (peak.position, peak.area) == pytest.approx((6, 80), rel=0.01)
    pair = 400 * sum(np.exp(-0.5 * ((x - top) / 0.08) ** 2) for top in (6, 6.18))  # a valley of 4%
    assert len(alphabc.find_peaks(pair + noise, x)) == 2


def test_faint_wide_peaks_of_a_long_trace_are_found_in_blocks():
    x = np.arange(200_000.0)
    y = np.random.default_rng(0).normal(0, 1, len(x)) + 0.25 * np.exp(-0.5 * ((x - 70_000) / 2500) ** 2)
    (peak,) = alphabc.find_peaks(y, polarity="up")
    assert peak.position == pytest.approx(70_000, abs=1500)
