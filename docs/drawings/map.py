"""The pictures of tutorials/map.md."""

import shutil

import numpy as np
from matplotlib.figure import Figure

import alphabc
from alphabc.results import plot
from drawings import IMAGES, run, scratch_checkout

MAP = "examples/maps/grain.csv"
#: The spectra that are shown, by their rows.
SHOWN = {"matrix, at the left edge": 48, "grain": 55}


def draw() -> None:
    with scratch_checkout():
        run(
            f"alphabc peaks {MAP} --series --despike --window 1065:1105 --window 988:1028 -o grain.csv --plot"
        )
        shutil.copy("grain.peaks.png", IMAGES / "map-bands.png")
        traces = alphabc.read_map(MAP).traces
    x, spectra = traces[0].x, np.array([trace.y for trace in traces])
    result = alphabc.correct(spectra, x, series=True, despike=True)
    figure = Figure(figsize=(10, 3), layout="constrained")
    before, after = figure.subplots(1, 2)
    for label, row in SHOWN.items():
        before.plot(x, spectra[row], linewidth=0.9, label=label)
        before.plot(x, result.baseline[row], "--", color="0.2", linewidth=0.9)
    before.legend(frameon=False, loc="upper left")
    before.set_title("Two synthetic spectra, and their baselines (dashed)", loc="left", fontsize=10)
    after.plot(x, result.corrected.T, color="C2", linewidth=0.4, alpha=0.4)
    after.set_title("All the spectra, corrected", loc="left", fontsize=10)
    for panel in (before, after):
        panel.set_xlabel("Raman shift (cm⁻¹)")
    plot.save(figure, IMAGES / "map-spectra.png")
