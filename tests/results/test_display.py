"""Results in a notebook: text, HTML, tables and plots."""

import pickle
from pathlib import Path
from xml.etree import ElementTree

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import pyplot
from numpy.testing import assert_allclose

import alphabc
from alphabc import Trace
from alphabc.engine.job import Job

pytestmark = pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")


@pytest.fixture(scope="module")
def rows(make_known):
    """Row 3 is upside down."""
    y = np.array([make_known(200, seed).y for seed in range(8)])
    y[3] *= -1
    return y


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


def forms(rows):
    x, names = np.linspace(400, 1800, 200), [f"<s{number}>" for number in range(8)]
    return {
        "cube": (rows.reshape(2, 4, 200), {"x": x}),
        "columns": (pd.DataFrame(rows.T, x, names), {"axis": 0}),
        "xarray": (xr.DataArray(rows, {"sample": names, "shift": x}), {}),
        "traces": ([Trace(x, y, name) for y, name in zip(rows, names, strict=True)], {}),
    }


@pytest.mark.parametrize("form", ["cube", "columns", "xarray", "traces"])
def test_every_form_is_shown_alike(rows, form):
    y, keywords = forms(rows)[form]
    result, name = alphabc.correct(y, polarity="up", **keywords), "row 3" if form == "cube" else "<s3>"
    assert "8 traces of 200 points" in repr(result) and "1 of 8 traces needs review" in repr(result)
    assert len(repr(result)) < 200

    page = ElementTree.fromstring(result._repr_html_())  # which would fail on a name that is not escaped
    assert len(page.findall(".//svg")) == 3
    assert f"{name}, review score" in "".join(page.itertext())

    points = result.to_frame()
    assert_allclose(points.y, rows.ravel())
    assert_allclose(points.x[:200], np.linspace(400, 1800, 200))
    assert_allclose(points.corrected, alphabc.correct(rows, polarity="up").corrected.ravel(), atol=1e-4)
    traces = result.to_frame("trace")
    assert list(traces.index[traces.needs_review]) == [3 if form == "cube" else name]
    assert 'polarity="down"' in traces.warnings.iloc[3]

    titles = [axes.get_title("left") for axes in result.plot().axes[::2]]
    assert len(titles) == 6 and f"{name}, peaks up, needs review" in titles
    assert_allclose(result.plot(-1).axes[0].lines[0].get_ydata(), rows[-1])


def test_traces_are_plotted_by_name(rows):
    results = alphabc.correct(forms(rows)["traces"][0])
    assert results.plot(["<s1>", 2]).axes[0].get_title("left") == "<s1>, peaks up"
    for wrong in ("other", 8, [0.5], []):
        with pytest.raises(alphabc.InputError):
            results.plot(wrong)


def test_traces_of_one_name_and_several_lengths_stay_apart(make_known):
    results = alphabc.correct([Trace(*make_known(points)[:2], "y") for points in (100, 150)], method="asls")
    assert results.to_frame().trace.value_counts().to_dict() == {"y": 100, "y (2)": 150}
    assert list(results.to_frame().columns) == ["trace", "x", "y", "baseline", "corrected"]
    assert repr(results) == "<Corrections: 2 traces of 100 to 150 points; peaks up>"
    assert results.needs_review is None and len(results[1:]) == 1


def test_a_name_that_traces_share_gives_way_to_the_row(rows):
    results = alphabc.correct([Trace(np.arange(200), y, "y") for y in rows], polarity="up")
    assert "(row 3)" in results.diagnostics[0].message
    assert results.plot(3).axes[0].get_title("left").startswith("row 3")


def test_a_lazy_result_is_shown_without_being_computed(rows, monkeypatch):
    result = alphabc.correct(da.from_array(rows.reshape(2, 4, 200), chunks=(1, 3, 200)), polarity="up")
    with monkeypatch.context() as patched:
        patched.setattr(Job, "run", lambda *_: pytest.fail("it was computed"))
        assert "not computed" in repr(result) and "not computed" in result._repr_html_()
    assert [(each.code, each.traces, each.total) for each in result.diagnostics] == [
        ("needs_review", (3,), 8)
    ]


def test_converted_empty_and_hand_made_results(root, known):
    converted = alphabc.convert(
        alphabc.correct(alphabc.read(root / "examples/infrared.csv")[0]), "absorbance"
    )
    assert "as Absorbance" in repr(converted) and converted.needs_review is False
    assert converted.to_frame().corrected.max() < 5 < converted.to_frame().y.max()
    by_hand = alphabc.Correction(known.baseline, known.y - known.baseline, None, "up")
    for result in (converted, by_hand, alphabc.correct(np.full(50, np.nan))):
        assert result.plot() and result._repr_html_() and len(result.to_frame("trace")) == 1
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert "0 traces" in alphabc.correct(np.empty((0, 50)))._repr_html_()


class Spectrum:
    spectral_data = spectral_axis = np.arange(20.0)


@pytest.mark.parametrize(
    ("y", "advice"),
    [
        ("a.csv", r"alphabc.read\(path\)"),
        (Path("a.csv"), r"alphabc.read\(path\)"),
        (["a.csv", "b.csv"], "alphabc.read"),
        ({"a": np.ones(20)}, "one of its values"),
        (Spectrum(), "`spectral_data` as y"),
        ([Spectrum()], "for each, pass its `spectral_data`"),
        ([np.ones(20), np.ones(30)], "list of alphabc.Trace"),
        ([[Trace(np.arange(20), np.ones(20))]], "join them"),
        ([Trace(np.arange(20), np.ones(20)), np.ones(20)], "entry 1 of the list"),
        (Trace(np.arange(5), np.ones(5), "short"), "'short' has 5 points"),
        (iter([np.ones(20)]), "pass a list"),
        (object(), "pass an array"),
        (None, "pass an array"),
    ],
)
def test_what_is_not_understood_gets_advice(y, advice):
    with pytest.raises(alphabc.InputError, match=advice):
        alphabc.correct(y)


def test_traces_take_no_x_and_no_marks_for_each(known):
    traces = [Trace(known.x, known.y)] * 2
    with pytest.raises(alphabc.InputError, match="its own x"):
        alphabc.correct(traces, known.x)
    with pytest.raises(alphabc.InputError, match="share their mask"):
        alphabc.correct(traces, mask=np.zeros((2, 600), bool))
