"""The picture of docs/blanks.md."""

import numpy as np
from matplotlib.figure import Figure

import alphabc
from alphabc.results import plot
from drawings import IMAGES


def draw() -> None:
    x, rng = np.linspace(400, 1800, 1000), np.random.default_rng(0)

    def band(position: float, height: float) -> np.ndarray:
        return height * np.exp(-0.5 * ((x - position) / 6) ** 2)

    solvent = band(880, 300) + band(1050, 100) + band(1280, 80) + band(1450, 200)
    drift = 200 + 150 * np.sin(x / 700)
    y = drift + band(600, 200) + band(1065, 120) + 1.5 * solvent + rng.normal(0, 2, x.size)
    blank = solvent + rng.normal(0, 1, x.size)
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    measured, without, with_blank = figure.subplots(1, 3, sharey=True)
    measured.plot(x, y, linewidth=0.8, label="sample")
    measured.plot(x, blank, linewidth=0.8, label="blank")
    measured.legend(frameon=False, fontsize=9, loc="upper left")
    without.plot(x, alphabc.correct(y, x).corrected, linewidth=0.8)
    with_blank.plot(x, alphabc.correct(y, x, blank=blank).corrected, linewidth=0.8)
    titles = ("A synthetic sample and its blank", "Corrected without the blank", "Corrected with the blank")
    for axes, title in zip(figure.axes, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=10)
        axes.set_xlabel("Raman shift (cm-1)")
        axes.spines[["top", "right"]].set_visible(False)
    plot.save(figure, IMAGES / "blanks-solvent.png")
