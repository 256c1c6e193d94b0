"""The picture of docs/classical.md."""

import numpy as np
from matplotlib.figure import Figure

import alphabc
from alphabc.results import plot
from drawings import IMAGES


def draw() -> None:
    rng, shift, energy = np.random.default_rng(0), np.linspace(950, 1150, 300), np.linspace(700, 740, 400)

    def band(x: np.ndarray, position: float, width: float, height: float) -> np.ndarray:
        return height * np.exp(-0.5 * ((x - position) / width) ** 2)

    raman = 2 * shift + band(shift, 1040, 15, 900) + rng.normal(0, 15, shift.size)
    peaks = band(energy, 711, 1.6, 3000) + band(energy, 724, 1.8, 1350)
    counts = rng.poisson(peaks + 4000 + 1500 * peaks.cumsum() / peaks.sum())
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    panels = (
        ("ends", shift, raman, "Raman shift (cm-1)"),
        ("shirley", energy, counts, "Binding energy (eV)"),
    )
    for axes, (method, x, y, label) in zip(figure.subplots(1, 2), panels, strict=True):
        axes.plot(x, y, linewidth=0.8, color="0.35")
        axes.plot(x, alphabc.correct(y, x, method=method, polarity="up").baseline, color="C1")
        axes.set_title(f"--method {method}, on a synthetic spectrum", loc="left", fontsize=10)
        axes.set_xlabel(label)
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[1].invert_xaxis()
    plot.save(figure, IMAGES / "classical-ends.png")
