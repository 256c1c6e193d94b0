"""The pictures of the pages on peaks and tracking, and of the tutorials on calibration and kinetics."""

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import alphabc
from alphabc.results.plot import draw_corrected
from drawings import IMAGES, run, scratch_checkout


def overlaps() -> Figure:
    """The three ways in which overlapping peaks are parted."""
    x = np.arange(0, 4, 0.004)

    def peak(position: float, sigma: float, height: float) -> np.ndarray:
        return height * np.exp(-0.5 * ((x - position) / sigma) ** 2)

    tail = 30 * np.exp(-np.abs(x - 1) / np.where(x > 1, 0.55, 0.04))
    cases = {
        "Cut at the valley": peak(1.7, 0.13, 60) + peak(2.2, 0.13, 45),
        "Skimmed off a tail": peak(1, 0.05, 40) + tail + peak(1.7, 0.04, 7),
        "Skimmed off a wide band": peak(2, 0.55, 30) + peak(1.55, 0.02, 30),
    }
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    for axes, (title, y) in zip(figure.subplots(1, 3), cases.items(), strict=True):
        y = y + np.random.default_rng(0).normal(0, 0.05, len(x))
        result = alphabc.Correction(0 * y, y, None, "up")
        draw_corrected(axes, alphabc.Trace(x, y), result, alphabc.find_peaks(y, x))
        axes.set_title(title, loc="left", fontsize=10)
    return figure


def draw() -> None:
    overlaps().savefig(IMAGES / "track-overlaps.png", dpi=90)
    with scratch_checkout():
        run(
            "alphabc track examples/calibration --peak caffeine=3.2 --peak standard=4.6 --relative-to standard --plot"
        )
        run("alphabc track examples/hydrolysis.csv --peak ester=1735 --peak acid=1640 -o rates.csv --plot")
        for made, name in (("calibration", "calibration"), ("rates", "kinetics")):
            Image.open(f"{made}.tracked.png").convert("RGB").quantize().save(IMAGES / f"track-{name}.png")
