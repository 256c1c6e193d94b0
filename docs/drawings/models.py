"""The pictures of docs/models.md."""

import numpy as np
from matplotlib.figure import Figure

import alphabc
from alphabc.bench.measures import gaussian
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


def failures() -> None:
    rng, drift = np.random.default_rng(0), 0.6 * T + 0.2 * np.sin(4 * T)

    def peaks(count: int, sigma: float) -> Floats:
        return sum(rng.uniform(0.3, 1) * gaussian(T, at, sigma) for at in rng.uniform(0.05, 0.95, count))

    parts = {
        "A band as wide as the drift": (0.6 * gaussian(T, 0.45, 0.13) + peaks(5, 0.004), drift),
        "A drift that looks like one band": (0 * T, gaussian(T, 0.5, 0.1)),
        "Lines that never part": (0.25 * peaks(250, 0.006), drift),
        "Wide bands crowded on fluorescence": (0.6 * peaks(12, 0.025), 3 * gaussian(T, 0.45, 0.3)),
    }
    cases = {title: (a + b + rng.normal(0, 0.01, len(T)), b) for title, (a, b) in parts.items()}
    panels(cases, 2, "failures.png")


def draw() -> None:
    families()
    failures()
