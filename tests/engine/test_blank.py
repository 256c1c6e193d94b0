import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import alphabc
from alphabc import AlphaBCWarning, InputError, Trace
from alphabc.sklearn import BaselineCorrector

pytestmark = pytest.mark.filterwarnings("error", "ignore::alphabc.ReviewWarning")
X = np.linspace(400, 1800, 600)
STEP = X[1] - X[0]
BANDS = ((520, 3, 5), (750, 1, 8), (1000, 2, 4), (1230, 0.7, 12), (1450, 1.5, 6), (1700, 1, 30))


def solvent(x, bands=BANDS):
    return 1 + x / 2000 + sum(height * np.exp(-0.5 * ((x - at) / width) ** 2) for at, height, width in bands)


def noisy(y, seed=5, noise=0.01):
    return y + np.random.default_rng(seed).normal(0, noise, np.shape(y))


def check(result, known, added, amount):
    assert result.blank_amount == pytest.approx(amount, rel=0.02)
    assert result.blank_matches
    assert np.nanmax(np.abs(result.baseline - known.baseline - added)) < 0.1


@pytest.mark.parametrize("shift", [0, 0.3, -1, 2.6])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_amount_is_found_though_the_blank_has_moved(known, shift, sign):
    added = 1.7 * solvent(X - shift * STEP)
    result = alphabc.correct(sign * (known.y + added), X, blank=sign * noisy(solvent(X)))
    check(
        alphabc.Correction(
            sign * result.baseline,
            None,
            None,
            "up",
            blank_amount=result.blank_amount,
            blank_matches=result.blank_matches,
        ),
        known,
        added,
        1.7,
    )


@pytest.mark.parametrize("bands", [BANDS, BANDS[:2]])
def test_a_shared_peak_does_not_drag_the_amount(known, bands):
    """It has the very shape of the blank's tallest band."""
    added, shared = 0.6 * solvent(X, bands), solvent(X, bands[:1]) - solvent(X, ())
    check(alphabc.correct(known.y + added + shared, X, blank=noisy(solvent(X, bands))), known, added, 0.6)


def test_every_form_of_blank(known):
    added, wide = 2 * solvent(X), np.linspace(1900, 300, 901)
    repeats, holed = noisy([solvent(wide)] * 3), solvent(X)
    holed[[0, 40, 41]] = np.nan
    for blank in (
        holed,
        noisy([solvent(X)] * 2),
        (wide, repeats),
        Trace(wide, repeats[0]),
        [Trace(wide, 0.5 * solvent(wide)), Trace(X, 1.5 * solvent(X))],
        pd.Series(repeats[0], wide),
        pd.DataFrame(repeats, columns=wide),
        xr.DataArray(repeats.T, {"shift": wide}, ("shift", "scan")),
    ):
        check(alphabc.correct(known.y + added, X, blank=blank), known, added, 2)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(known, unit):
    y, blank = known.y + solvent(X), noisy(solvent(X))
    expected = alphabc.correct(y, blank=blank)
    assert alphabc.correct(y, blank=unit * blank).blank_amount * unit == pytest.approx(expected.blank_amount)
    assert_allclose(alphabc.correct(unit * y, blank=blank).baseline / unit, expected.baseline, atol=2e-3)


def test_the_blanks_noise_is_not_added_but_a_fixed_pattern_goes(known):
    def roughness(y, blank):
        return np.median(np.abs(np.diff(alphabc.correct(y, blank=blank).corrected)))

    blank, own = noisy(solvent(X), noise=0.03), np.median(np.abs(np.diff(known.y)))
    assert roughness(known.y + solvent(X), blank) < 1.6 * own  # plain subtraction gives 3
    assert roughness(known.y + blank, blank) < 1.1 * own


def test_with_gaps_masks_anchors_and_uneven_x(known):
    kept = np.flatnonzero(np.random.default_rng(1).random(600) < 0.8)[::-1]
    x, added, blank = X[kept], 1.3 * solvent(X[kept]), (X, solvent(X))
    known = known._replace(y=known.y[kept], baseline=known.baseline[kept])
    y = np.where(np.abs(x - 750) < 25, np.nan, known.y + added)
    height = (known.baseline + added)[100]
    check(
        result := alphabc.correct(y, x, blank=blank, mask=[(490, 550)], anchors=[(x[100], height)]),
        known,
        added,
        1.3,
    )
    assert result.baseline[100] == pytest.approx(height)
    assert alphabc.correct(y, x, blank=blank, anchors=[x[100]]).corrected[100] == pytest.approx(0, abs=1e-9)


def test_a_blank_without_bands_is_taken_as_it_is(known):
    line = noisy(X / 1000)
    result = alphabc.correct(known.y, blank=line)
    assert result.blank_amount == pytest.approx(1)
    assert "blank_unmeasured" in [each.code for each in result.diagnostics]
    with pytest.warns(AlphaBCWarning, match="does not match"):
        assert alphabc.correct(known.y, blank=1e4 * line).blank_amount == 0


@pytest.mark.parametrize(
    "added",
    [
        0 * X,
        solvent(X, [(at + 90, *rest) for at, *rest in BANDS]),
        solvent(X, BANDS[1:]),
        solvent(X - 7 * STEP),
    ],
    ids=["none", "another", "without a band", "far moved"],
)
def test_a_blank_that_does_not_match_is_warned_of(known, added):
    with pytest.warns(AlphaBCWarning, match="does not match 1 of 3 traces"):
        result = alphabc.correct([known.y + added, known.y + solvent(X), np.nan * X], blank=noisy(solvent(X)))
    assert result.blank_matches.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("blank", "cause"),
    [
        ((X[50:], solvent(X[50:])), "covers x from 516.*crop"),
        (np.where(X > 1500, np.nan, X), "covers x from 400 to 1498"),
        ((np.delete(X, range(200, 260)), np.ones(540)), "no points between"),
        (np.ones(500), "has 500 points and the traces 600"),
        (np.array([X, solvent(X)]), "looks like an x"),
        ((X[1:], X), "one for each"),
        (np.nan * X, "no numbers"),
        ("water.csv", "alphabc.read"),
        ([Trace(X, X, y_label="mAU"), Trace(X, X, y_label="bar")], "different quantities"),
    ],
)
def test_a_blank_that_cannot_be_used_is_refused(known, blank, cause):
    with pytest.raises(InputError, match=cause):
        alphabc.correct(known.y, X, blank=blank)


@pytest.mark.parametrize("series", [False, True])
@pytest.mark.slow
def test_every_route_gives_the_same(make_known, tmp_path, series):
    amounts, blank = np.linspace(0.5, 2, 80), noisy(solvent(X))
    rows = noisy(make_known(noise=0).y + np.outer(amounts, solvent(X)), seed=1)
    expected = alphabc.correct(rows, X, blank=blank, series=series)
    assert_allclose(expected.blank_amount, amounts, rtol=0.03)
    assert np.abs(expected.corrected - make_known().y + make_known().baseline).max() < 0.15

    lazy = alphabc.correct(da.from_array(rows, (50, 600)), X, blank=blank, series=series)
    assert_allclose(lazy.blank_amount.compute(), expected.blank_amount)
    fitted = pickle.loads(pickle.dumps(BaselineCorrector(x=X, blank=(X, blank), series=series).fit(rows)))
    alphabc.write(tmp_path / "blank.npz", [Trace(X, blank)])
    alphabc.write(tmp_path / "rows.npz", [Trace(X, row) for row in rows])
    alphabc.Recipe.of(blank=tmp_path / "blank.npz", series=series).save(tmp_path / "r.json")
    (tmp_path / "blank.npz").unlink()
    traces = alphabc.Recipe.load(tmp_path / "r.json").correct(tmp_path / "rows.npz")
    for found in (lazy.corrected.compute(), fitted.transform(rows), [trace.y for trace in traces]):
        assert_allclose(found, expected.corrected, atol=1e-4)
