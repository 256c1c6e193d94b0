"""The pictures of docs/models.md."""

import numpy as np
from matplotlib.figure import Figure

import alphabc
from alphabc.results import plot
from alphabc.synthetic.traces import draw_trace
from alphabc.types import Floats
from drawings import IMAGES

FAMILIES = "raman infrared bio_raman diffraction chromatogram line_spectrum nmr glass blank"
WINDOWS = "region voltammogram ultraviolet"
T = np.linspace(0, 1, 1500)


def panels(cases: dict[str, tuple[Floats, Floats]], columns: int, name: str) -> None:
    rows = len(cases) // columns
    figure = Figure(figsize=(11, 2.4 * rows), layout="constrained")
    for axes, (title, (y, truth)) in zip(figure.subplots(rows, columns).flat, cases.items(), strict=True):
        t = np.linspace(0, 1, len(y))
        plot.draw_fit(axes, alphabc.Trace(t, y), alphabc.correct(y), title)
        axes.plot(t, truth, "--", color="#2b8a3e", linewidth=1.2, label="true baseline")
        axes.set(xticks=[], yticks=[])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    plot.save(figure, IMAGES / name)


def families() -> None:
    rng = np.random.default_rng(0)
    cases = {name.replace("_", " "): tuple(draw_trace(rng, len(T), name)) for name in FAMILIES.split()}
    cases |= {name: tuple(draw_trace(rng, 300, name)) for name in WINDOWS.split()}
    panels(cases, 3, "families.png")


def draw() -> None:
    families()
