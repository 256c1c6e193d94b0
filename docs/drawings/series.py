"""The pictures of series.md."""

import re
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import alphabc
from alphabc.results import plot
from drawings import IMAGES


def _diode_array() -> None:
    """From the page's own example."""
    blocks = re.findall(r"```python\n(.*?)```", (IMAGES.parent / "series.md").read_text("utf-8"), re.DOTALL)
    made: dict[str, Any] = {"alphabc": alphabc}
    exec(next(block for block in blocks if "surface" in block), made)
    run, minutes, nm = made["run"], made["minutes"], made["nm"]
    alone = alphabc.correct(run, minutes, kind="chromatogram").baseline
    figure = Figure(figsize=(10, 3), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    titles = "A synthetic run", "Baselines, one by one", "Baselines, as a series"
    for panel, values, title in zip(panels, (run, alone, made["surface"]), titles, strict=True):
        top = 100 if values is run else 10
        shown = panel.pcolormesh(minutes, nm[:, 0], values, vmin=0, vmax=top)
        figure.colorbar(shown, label="mAU", extend="max")
        panel.set_title(title, loc="left", fontsize=10)
        panel.set_xlabel("Time (min)")
    panels[0].set_ylabel("Wavelength (nm)")
    plot.save(figure, IMAGES / "series-diode-array.png")


def _anchors() -> None:
    x = np.linspace(400, 1800, 700)
    peaks = sum(np.exp(-0.5 * ((x - at) / 12) ** 2) for at in (600, 900, 1250, 1600))
    y = peaks + 1 + ((x - 400) / 1400) ** 2 + np.random.default_rng(0).normal(0, 0.01, len(x))
    free = alphabc.correct(y, x).baseline
    lower = free - 0.3 * np.sin(np.pi * (x - 400) / 1400)
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    cases = {
        "One anchor, on a synthetic spectrum": [175],
        "Five anchors that agree": [15, 175, 350, 525, 685],
    }
    for panel, (title, points) in zip(figure.subplots(1, 2, sharey=True), cases.items(), strict=True):
        anchors = np.column_stack([x[points], lower[points]])
        panel.plot(x, y, color="0.5", linewidth=0.7)
        panel.plot(x, free, "--", color="C0", label="without anchors")
        panel.plot(x, alphabc.correct(y, x, anchors=anchors).baseline, color="C1", label="with them")
        panel.plot(*anchors.T, "o", color="C1")
        panel.set_title(title, loc="left", fontsize=10)
        panel.set_xlabel("Raman shift (cm⁻¹)")
    panel.legend(frameon=False, loc="upper left")
    plot.save(figure, IMAGES / "series-anchors.png")


def draw() -> None:
    _diode_array()
    _anchors()
