"""Figures, on mock results."""

import numpy as np

from alphabc import Correction, Trace
from alphabc.results.plot import correction_figure
from alphabc.results.readings import OtherReading

ONES = np.ones(20)


def traces(count):
    return [Trace(np.arange(20), ONES, f"t{number}") for number in range(count)]


def fit(doubt=0.0, polarity="up"):
    return Correction(0 * ONES, ONES, doubt * ONES, polarity)


def test_the_other_reading_is_drawn_dashed():
    figure = correction_figure(
        traces(2), [fit(), fit(0.9)], "", others=[None, OtherReading("keep", "remove", 3 * ONES)]
    )
    (line,) = [line for axes in figure.axes for line in axes.lines if line.get_linestyle() == "--"]
    assert (line.get_label(), line.get_ydata()[0], line.axes) == ("humps remove", 3, figure.axes[2])
    assert line.axes.get_legend()
