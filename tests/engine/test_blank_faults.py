"""Blanks that could mislead: in another quantity, negative, at another resolution, with a gap or a ray."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc import AlphaBCWarning, Trace
from alphabc.engine.blank import Blank
from alphabc.results.peaks import list_peaks
from alphabc.sklearn import BaselineCorrector

pytestmark = pytest.mark.filterwarnings("error", "ignore::alphabc.ReviewWarning")
X = np.arange(1200, 2000, 0.5)
UP = {"polarity": "up"}


def band(centre, sigma, height):
    return height * np.exp(-0.5 * ((X - centre) / sigma) ** 2)


def noise(seed, size=1e-4):
    return np.random.default_rng(seed).normal(0, size, len(X))


def vapour(sigma, seed=1):
    rng = np.random.default_rng(seed)
    return sum(map(band, rng.uniform(1300, 1900, 50), [sigma] * 50, rng.exponential(0.007 / sigma, 50)))


ANALYTE = band(1620, 8, 0.1) + band(1500, 6, 0.06)
DRIFT = 0.02 + X / 1e5
SOLVENT = band(1300, 5, 0.5) + band(1450, 7, 0.2) + band(1630, 9, 0.3) + band(1850, 4, 0.4)


def codes(result):
    return {each.code for each in result.diagnostics if each.code.startswith("blank")} - {
        "blank_subtracted",
        "blank_unmeasured",
    }


@pytest.mark.parametrize("amount", [-2, -0.6, -0.1])
def test_a_negative_amount(amount):
    result = alphabc.correct(ANALYTE + DRIFT + amount * vapour(1.2) + noise(0), X, blank=vapour(1.2), **UP)
    assert result.blank_amount == pytest.approx(amount, rel=0.03)
    assert_allclose(result.corrected, ANALYTE, atol=2e-3)


def test_no_amount_is_invented_among_other_lines():
    rows = [sign * vapour(1.2, seed) + noise(seed) for seed in range(2, 12) for sign in (1, -1)]
    with pytest.warns(AlphaBCWarning, match="does not match 20 of 20"):
        result = alphabc.correct(rows, X, blank=vapour(1.2), method="ends", **UP)
    assert codes(result) == {"blank_mismatch"}
    assert (result.blank_amount >= 0).all()


@pytest.mark.parametrize(("own", "traces", "amount"), [(0.7, 1.2, 0.6), (0.6, 2.5, 1.5), (0.7, 1.2, -1)])
def test_a_sharper_blank_is_broadened(own, traces, amount):
    with pytest.warns(AlphaBCWarning, match="sharper"):
        result = alphabc.correct(
            ANALYTE + DRIFT + amount * vapour(traces) + noise(0), X, blank=vapour(own), **UP
        )
    assert result.blank_amount == pytest.approx(amount, rel=0.05)
    assert_allclose(result.corrected, ANALYTE, atol=2e-3)


def test_a_wider_blank_is_warned_of():
    with pytest.warns(AlphaBCWarning, match="blank's bands are wider"):
        alphabc.correct(ANALYTE + DRIFT + vapour(1) + noise(0), X, blank=vapour(1.5), **UP)


def test_a_gap_is_warned_of_wherever_the_blank_is_stored(tmp_path):
    y, holed = ANALYTE + DRIFT + SOLVENT + noise(0), np.where(abs(X - 1300) < 20, np.nan, SOLVENT)
    alphabc.write(tmp_path / "y.npz", [Trace(X, y)])
    for blank in (holed, (X[::-1], holed[::-1]), Trace(X, holed)):
        with pytest.warns(AlphaBCWarning, match="no values from 1280 to 1320"):
            assert alphabc.correct(y, X, blank=blank, **UP).blank_amount == pytest.approx(1, abs=0.01)
        with pytest.warns(AlphaBCWarning, match="no values"):
            pickle.loads(pickle.dumps(BaselineCorrector(x=X, blank=blank).fit([y]))).transform([y])
        alphabc.Recipe.of(blank=blank).save(tmp_path / "r.json")
        with pytest.warns(AlphaBCWarning, match="no values"):
            alphabc.Recipe.load(tmp_path / "r.json").correct(tmp_path / "y.npz")
    assert not codes(alphabc.correct(y[400:], X[400:], blank=(X, holed), **UP))


def test_one_blanks_gap_is_filled_from_the_others():
    holed = np.where(abs(X - 1300) < 20, np.nan, SOLVENT + 0.2)
    for blanks in ([holed, SOLVENT], [Trace(X, holed), Trace(X, SOLVENT)]):
        assert_allclose(Blank.of(blanks).y, SOLVENT + 0.1, atol=1e-9)
        assert not Blank.of(blanks).gaps


def test_despiking_takes_the_ray_out_of_the_blank():
    blank = SOLVENT + noise(1) + 0.08 * (X == 1500)
    result = alphabc.correct(ANALYTE + DRIFT + SOLVENT + noise(0), X, blank=blank, despike=True, **UP)
    assert_allclose(result.corrected, ANALYTE, atol=2e-3)


def in_percent(absorbance, seed):
    return Trace(X, 100 * 10**-absorbance + noise(seed, 0.02), polarity="down", y_label="%T")


BLANKS = {
    "percent": in_percent(SOLVENT + 0.03, 1),
    "fraction": Trace(X, 10**-SOLVENT, y_label="Transmittance"),
    "absorbance": Trace(X, SOLVENT + noise(1), y_label="Absorbance"),
}


@pytest.mark.parametrize("amount", [0.5, 1.7])
@pytest.mark.parametrize("blank", BLANKS)
def test_the_blank_is_taken_off_in_absorbance_whatever_each_declares(blank, amount):
    absorbance = ANALYTE + DRIFT + amount * SOLVENT
    divided = alphabc.convert(alphabc.correct(in_percent(absorbance, 0), blank=BLANKS[blank]), "absorbance")
    subtracted = alphabc.correct(Trace(X, absorbance + noise(0), y_label="Absorbance"), blank=BLANKS[blank])
    for result in (divided, subtracted):
        assert result.blank_amount == pytest.approx(amount, rel=0.01)
        assert_allclose(result.corrected, ANALYTE, atol=4e-3)


def test_a_recipe_keeps_the_blanks_quantity_and_converting_declares_the_traces(tmp_path):
    sample = in_percent(ANALYTE + DRIFT + 1.7 * SOLVENT, 0)
    alphabc.write(tmp_path / "bare.npz", [Trace(X, sample.y)])
    for series in (False, True):
        alphabc.Recipe.of(blank=BLANKS["absorbance"], convert="absorbance", series=series).save(
            tmp_path / "r.json"
        )
        (found,) = alphabc.Recipe.load(tmp_path / "r.json").correct(tmp_path / "bare.npz")
        assert_allclose(found.y, ANALYTE, atol=4e-3)


def test_converting_after_a_subtraction_is_warned_of():
    result = alphabc.correct(
        in_percent(ANALYTE + SOLVENT, 0).y, X, blank=BLANKS["percent"].y, polarity="down"
    )
    with pytest.warns(AlphaBCWarning, match="subtracted in transmittance"):
        alphabc.convert(result, "absorbance")


@pytest.mark.parametrize(("in_blank", "in_trace"), [(6, 6), (1, 6), (6, 2)])
def test_where_the_solvent_lets_no_light_through_there_is_a_gap(in_blank, in_trace):
    with pytest.warns(AlphaBCWarning, match="too little light"):
        result = alphabc.correct(
            in_percent(ANALYTE + in_trace * 1.5 * SOLVENT, 0), blank=in_percent(in_blank * 1.5 * SOLVENT, 1)
        )
    assert result.blank_amount == pytest.approx(in_trace / in_blank, rel=0.02)
    assert np.isnan(result.corrected[X == 1300]).all()
    assert np.isfinite(result.corrected[X == 1500]).all()


@pytest.mark.parametrize("settings", [{}, {"series": True}, {"despike": True}])
def test_the_blank_itself_comes_out_as_zero(settings):
    blank = SOLVENT + DRIFT + noise(1)
    rows = [blank, *(ANALYTE + DRIFT + SOLVENT + noise(seed) for seed in (2, 3, 4))]
    with pytest.warns(AlphaBCWarning):  # a series also finds it unlike the rest
        result = alphabc.correct(rows, X, blank=blank, **settings)
    assert codes(result) == {"blank_itself"}
    assert not result.corrected[0].any()
    assert_allclose(result.corrected[1], ANALYTE, atol=2e-3)


def test_the_noise_inside_a_dark_band_of_the_solvent_gives_no_peaks():
    sample = in_percent(ANALYTE + 3 * SOLVENT, 0)
    result = alphabc.convert(alphabc.correct(sample, blank=in_percent(2.5 * SOLVENT, 1)), "absorbance")
    (found,), _ = list_peaks([sample], [result])
    assert_allclose([peak.position for peak in found], [1500, 1620], atol=1)
