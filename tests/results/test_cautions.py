"""The wording of cautions, on mock results."""

import numpy as np
import pytest

from alphabc import Correction, Trace
from alphabc.core.settings import Settings
from alphabc.results.cautions import cautions, polarity_notes
from alphabc.results.plot import correction_figure
from alphabc.results.readings import OtherReading

ONES = np.ones(20)


def traces(count):
    return [Trace(np.arange(20), ONES, f"t{number}") for number in range(count)]


def fit(doubt=0.0, polarity="up"):
    return Correction(0 * ONES, ONES, doubt * ONES, polarity)


@pytest.mark.parametrize(
    ("taken", "word", "how"),
    [("keep", "remove", "kept as signal"), ("remove", "keep", "removed as background")],
)
def test_a_doubtful_trace_is_told_how_its_hump_was_taken(taken, word, how):
    other = {1: OtherReading(taken, word, ONES)}.get
    fits = [fit(0.7), fit(0.9), fit(0.1)]
    (line,) = cautions(traces(3), fits, Settings(), other=other)
    assert all(words in line for words in ("2 of 3 traces", "'t1', 't0'", how, f"--humps {word}"))
    (line,) = cautions(traces(3), fits, Settings(), page=True, other=other)
    assert f"Humps to {word}" in line and "--" not in line
    (line,) = cautions(traces(1), fits[:1], Settings(), other=other)
    assert "uncertainty is 70%" in line and "hump" not in line


def test_the_other_reading_is_drawn_dashed():
    figure = correction_figure(
        traces(2), [fit(), fit(0.9)], "", others=[None, OtherReading("keep", "remove", 3 * ONES)]
    )
    (line,) = [line for axes in figure.axes for line in axes.lines if line.get_linestyle() == "--"]
    assert (line.get_label(), line.get_ydata()[0], line.axes) == ("humps remove", 3, figure.axes[2])
    assert line.axes.get_legend()


def test_peaks_of_both_signs_are_said_where_nobody_asked_for_them():
    assert polarity_notes({"both": 1}, Settings()) == ["peaks point both ways; --polarity overrides it"]
    assert (
        polarity_notes({"both": 1}, Settings(polarity="both")) == polarity_notes({"up": 1}, Settings()) == []
    )
    (line,) = cautions(traces(4), [fit(polarity=way) for way in ("up", "both", "both", "down")], Settings())
    assert "down in 1 of the traces, both ways in 2 and up in the rest" in line
