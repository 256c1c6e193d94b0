"""`find_peaks` and `integrate` on results and on labelled values."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import alphabc
from alphabc.results.peaks import list_peaks

X = np.arange(900.0, 1100.0, 0.5)
BAND = np.exp(-0.5 * ((X - 1009) / 3) ** 2) / (3 * np.sqrt(2 * np.pi))
ROWS = np.outer([10, 20, 30], BAND) + np.random.default_rng(0).normal(0, 0.002, (3, len(X)))
WINDOWS = [(990, 1030)]


def positions(peaks):
    return [round(peak.position) for peak in peaks]


def test_a_result_gives_the_commands_peaks(root):
    (trace,) = alphabc.read(root / "examples/infrared.csv")
    result = alphabc.convert(alphabc.correct(trace), "absorbance")
    expected = list_peaks([trace], [result]).peaks[0]
    assert len(expected) > 2
    assert [peak.area for peak in alphabc.find_peaks(result)] == pytest.approx(
        [peak.area for peak in expected]
    )


@pytest.mark.parametrize("one", [pd.Series(ROWS[0], X), xr.DataArray(ROWS[0], {"shift": X})])
def test_labels_are_the_x(one):
    assert positions(alphabc.find_peaks(one)) == [1009]
    assert positions(alphabc.find_peaks(alphabc.correct(one + 5, method="line"))) == [1009]
    assert positions(alphabc.find_peaks(one, 2 * X)) == [2018]
    assert alphabc.integrate(one, WINDOWS).area.loc["990:1030"] == pytest.approx(10, rel=0.02)


def test_tables_keep_their_labels_whichever_way_the_traces_run():
    table = pd.DataFrame(ROWS, list("abc"), X)
    cube = xr.DataArray(ROWS.T, {"shift": X, "time": [0, 5, 10]})
    for given in (
        table,
        alphabc.correct(table, method="line"),
        alphabc.correct(table.T, axis=0, method="line"),
    ):
        area = alphabc.integrate(given, WINDOWS).area["990:1030"]
        assert area.to_dict() == pytest.approx({"a": 10, "b": 20, "c": 30}, rel=0.02)
    result = alphabc.correct(cube, axis="shift", method="line")
    assert alphabc.integrate(result, windows=WINDOWS).area.sel(time=5).item() == pytest.approx(20, rel=0.02)
    assert list(map(positions, alphabc.find_peaks(result))) == [[1009]] * 3
    assert type(alphabc.integrate(table, X, WINDOWS).area) is np.ndarray  # as it was released


def test_results_on_unlike_axes():
    results = alphabc.correct([alphabc.Trace(X, ROWS[0]), alphabc.Trace(X - 500, ROWS[1])], method="line")
    assert list(map(positions, alphabc.find_peaks(results))) == [[1009], [509]]
    with pytest.warns(alphabc.AlphaBCWarning, match="outside 1 of the traces"):
        area = alphabc.integrate(results, WINDOWS).area
    assert area[:, 0] == pytest.approx([10, np.nan], rel=0.02, nan_ok=True)


@pytest.mark.parametrize(
    "given", [alphabc.Trace(X, BAND), [alphabc.Trace(X, BAND)], "run.csv", {"y": BAND}, object()]
)
def test_what_is_not_understood_is_told_what_to_pass(given):
    for measure in (alphabc.find_peaks, alphabc.track_peaks, lambda given: alphabc.integrate(given, WINDOWS)):
        with pytest.raises(alphabc.InputError, match=r"results? of alphabc\.correct"):
            measure(given)


def test_a_result_takes_no_second_x():
    with pytest.raises(alphabc.InputError, match="brings its own x"):
        alphabc.find_peaks(alphabc.correct(ROWS[0], X, method="line"), X)
