import csv

import numpy as np
import pytest

import alphabc
from alphabc.bench.measures import gaussian
from alphabc.results.peaks import list_peaks
from alphabc.types import Correction, Trace

X = np.arange(2000.0)
BASELINE = 2 + 0.004 * X
NOISE = np.random.default_rng(0).normal(0, 0.03, len(X))
PEAKS = 6 * gaussian(X, 450, 10) + 25 * gaussian(X, 950, 20) + 10.4 * gaussian(X, 1500, 1)
CLIPPED = np.minimum(PEAKS + BASELINE + NOISE, 16)
pytestmark = pytest.mark.filterwarnings("error::alphabc.AlphaBCWarning")


def listed(y, baseline=BASELINE, polarity="up", **settings):
    (peaks,), cautions = list_peaks(
        [Trace(X, y)], [Correction(baseline, y - baseline, None, polarity)], **settings
    )
    return peaks, cautions


@pytest.mark.parametrize("windows", [(), [(400, 500), (850, 1050), (1490, 1510)]])
@pytest.mark.parametrize(("sign", "polarity"), [(1, "up"), (-1, "down"), (-1, "both")])
def test_every_top_at_the_limit_is_flagged_and_has_no_interval(sign, polarity, windows):
    peaks, (caution,) = listed(sign * CLIPPED, sign * BASELINE, polarity, windows=windows)
    assert [peak.saturated for peak in peaks] == [False, True, True]
    assert [np.isnan(peak.area_uncertainty) for peak in peaks] == [False, True, True]
    assert "saturated" in caution


@pytest.mark.parametrize("dark_noise", [0, 0.02])
def test_a_flat_top_shows_without_the_baseline_too(dark_noise):
    y = CLIPPED - BASELINE + np.random.default_rng(1).normal(0, dark_noise, len(X))
    with pytest.warns(alphabc.AlphaBCWarning, match="saturated"):
        assert [peak.saturated for peak in alphabc.find_peaks(y)][:2] == [False, True]


@pytest.mark.parametrize("sigma", [1, 4, 60])
def test_round_and_merged_tops_are_not_saturated(sigma):
    one = gaussian(X, 950.5, sigma)
    for y in (np.round(300 * one), 1e6 * one, 1e3 * (one + gaussian(X, 950.5 + 2 * sigma, sigma)) + NOISE):
        assert not any(peak.saturated for peak in alphabc.find_peaks(y))


@pytest.mark.parametrize("method", ["line", "asls", "snip", "rubberband"])
@pytest.mark.parametrize("polarity", ["up", "down"])
def test_peaks_of_the_other_sign_are_named_whatever_the_method(polarity, method):
    y = BASELINE + 4 * gaussian(X, 700, 8) - 40 * gaussian(X, 1200, 12) + NOISE
    result = alphabc.correct(y, X, method=method, polarity=polarity)
    (caution,) = list_peaks([Trace(X, y)], [result]).cautions
    named = float(caution.partition("other way are not listed (at ")[2].partition(")")[0])
    assert named == pytest.approx(1200 if polarity == "up" else 700, abs=3)


def test_find_peaks_warns_of_them_unless_it_lists_them():
    y = 4 * gaussian(X, 700, 8) - 40 * gaussian(X, 1200, 12) + NOISE
    with pytest.warns(alphabc.AlphaBCWarning, match="other way"):
        assert len(alphabc.find_peaks(y)) == 1
    assert len(alphabc.find_peaks(y, polarity="both")) == 2


def test_valleys_dead_pixels_and_noise_are_no_peaks_of_the_other_sign():
    comb = sum(10 * gaussian(X, at, 6) for at in range(200, 800, 30))
    y = BASELINE + comb + 20 * gaussian(X, 1400, 150) - 3 * gaussian(X, 1400, 8) + NOISE
    y[1900] -= 10
    assert listed(y)[1] == []


@pytest.mark.slow
def test_the_command_warns_once_for_a_file_and_flags_the_rows(cli, tmp_path):
    table = np.column_stack([X, PEAKS + BASELINE + NOISE, CLIPPED, CLIPPED])
    np.savetxt(tmp_path / "in.csv", table, delimiter=",", header="x,a,b,c", comments="")
    ran = cli("peaks", "in.csv", "--method", "line", "-o", "out.csv")
    assert ran.err.count("saturated peaks (in 2 of 3 traces, such as b at ") == 1
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["flags"] for row in rows[:6]] == ["", "", "", "", "saturated", "saturated"]
