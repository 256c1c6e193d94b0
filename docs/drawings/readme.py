"""The picture at the top of the README."""

from matplotlib.figure import Figure

import alphabc
from alphabc.results import plot
from drawings import IMAGES


def draw() -> None:
    (trace,) = alphabc.read(IMAGES.parents[1] / "examples/raman.csv")
    result = alphabc.correct(trace.y, trace.x, kind=trace.kind)
    figure = Figure(figsize=(10, 2.5), layout="constrained")
    before, after = figure.subplots(1, 2)
    plot.draw_fit(before, trace, result, "Before: a synthetic Raman spectrum, and the baseline found")
    plot.draw_corrected(after, trace, result, ())
    after.set_title("After", loc="left", fontsize=10)
    plot.save(figure, IMAGES / "before-after.png")
