"""MATLAB and NumPy files, and what AlphaBC itself writes."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.document import Declared, Document, Layout, ReadOptions, traces_of
from alphabc.io.reading import parse
from alphabc.io.write.jcamp import write_jcamp
from alphabc.io.write.npz import write_npz

from .samples import X, Y, matlab, saved

ROWS = np.outer(np.arange(1, 18) % 5 + 1, Y)
TARGETS = np.linspace(0, 1, 17)


@pytest.mark.parametrize(
    ("arrays", "options"),
    [
        ({"wl": X, "X": ROWS, "y": TARGETS}, {}),
        ({"lambda_nm": X, "A": ROWS.T}, {}),
        ({"table": np.column_stack([X, ROWS.T])}, {}),
        ({"cube": ROWS.T[None].repeat(2, 0)[:1], "raman_shift": X, "time": TARGETS}, {}),
        ({"set": {"data": ROWS, "axisscale": np.array([np.zeros(0), X], object)}}, {}),
        ({"x": X, "a": 2 * ROWS, "b": ROWS}, {"y_columns": ("b",)}),
        ({"p": X, "q": ROWS}, {"x_column": "p"}),
    ],
)
def test_matlab_finds_the_axis_and_the_traces_along_it(arrays, options):
    document = parse(matlab(**arrays), "a", ReadOptions(**options))
    assert_allclose([document.traces[0].x, *(trace.y for trace in document.traces)], [X, *ROWS])
    assert not document.cautions


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"x": X, "a": ROWS, "b": ROWS}, "a .17x20., b .17x20., x .20.; name them"),
        ({"X": ROWS, "Y": ROWS[:, :3]}, "name them"),
        ({"time": TARGETS, "wavelength": X, "z": ROWS}, "name them"),
        ({"a": ROWS.T}, "--orientation"),
        ({"x": X, "a": np.outer(Y, Y)}, "--orientation"),
        ({"a": Y * 1j, "b": "text"}, "no array of real numbers"),
    ],
)
def test_matlab_does_not_guess(arrays, cause):
    with pytest.raises(alphabc.ReadError, match=cause):
        parse(matlab(**arrays), "a")


@pytest.mark.parametrize(
    ("arrays", "caution"),
    [
        ({"x": X, "y": ROWS, "blank": Y}, "--y-column for blank"),
        ({"t": TARGETS, "a": ROWS}, "took t for the axis"),
        ({"a": ROWS}, "its rows are taken"),
    ],
)
def test_matlab_says_what_else_the_file_could_mean(arrays, caution):
    assert caution in parse(matlab(**arrays), "a").cautions[0]


@pytest.mark.parametrize("write", [write_npz, write_jcamp])
@pytest.mark.parametrize("second_x", [X, X + 0.5])
def test_what_is_written_reads_back(write, second_x):
    traces = [
        *traces_of(X, Y / 3, ["a, b"], Declared("raman", "up", "Raman shift (meV)", "Z\u00e4hlrate")),
        *traces_of(second_x, Y / 7, ["c"], Declared("region", "auto", "Temperature (\u00b0C)", "")),
    ]
    content = saved(write, Document(traces, ""), '{\n  "record": 1\n}')
    for written, found in zip(traces, parse(content, "a").traces, strict=True):
        assert np.array_equal([found.x, found.y], [written.x, written.y])
        assert vars(replace(found, x=None, y=None)) == vars(replace(written, x=None, y=None))


def test_a_map_keeps_its_coordinates_in_npz():
    layout = Layout("rows", label_names=("X", "Y"), labels=(("0", "1.5"), ("2", "1.5")))
    assert parse(saved(write_npz, Document(traces_of(X, ROWS[:2]), "", layout), ""), "a").layout == layout
