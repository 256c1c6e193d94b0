"""The pictures of docs/troubleshooting.md: each failure, and beside it the remedy.

Which traces a model gets wrong changes with its weights. So each case draws synthetic traces at random until
one shows the failure and the remedy mends it, and says so if none does.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.random import Generator

import alphabc
from alphabc.results import plot
from alphabc.types import Floats
from drawings import IMAGES

X = np.linspace(0, 1000, 1200)
NOISE = 0.008
TRUTH = "#2b8a3e"
#: A baseline looks wrong if it is somewhere off by the first share of y's range, and mended under the second.
WRONG, MENDED = 0.15, 0.05
MOST_TRIES = 400


class Case(NamedTuple):
    signal: Floats
    baseline: Floats
    flags: str
    remedy: dict[str, Any]


def band(centre: float, sigma: float) -> Floats:
    return np.exp(-0.5 * ((X - centre) / sigma) ** 2)


def peaks(rng: Generator, count: int, sigma: float = 4, start: float = 50, end: float = 950) -> Floats:
    return sum(rng.uniform(0.3, 1) * band(at, sigma) for at in rng.uniform(start, end, count))


def drift(rng: Generator) -> Floats:
    return rng.uniform(-0.5, 0.5) * X / 1000 + 0.08 * np.sin(X / 300 + rng.uniform(0, 6))


def band_removed(rng: Generator) -> Case:
    signal = 0.6 * band(rng.uniform(400, 600), rng.uniform(80, 130)) + peaks(rng, 5)
    return Case(signal, drift(rng), "--humps keep", {"humps": "keep"})


def hump_kept(rng: Generator) -> Case:
    hump = rng.uniform(0.4, 1) * band(rng.uniform(350, 650), rng.uniform(50, 130))
    return Case(peaks(rng, 5, rng.uniform(4, 12)), drift(rng) + hump, "--humps remove", {"humps": "remove"})


def upside_down(rng: Generator) -> Case:
    signal = -0.5 * peaks(rng, 3, rng.uniform(20, 45), 150, 850)
    baseline = drift(rng) + rng.uniform(0.3, 1) * np.sin(X / rng.uniform(120, 250) + rng.uniform(0, 6))
    return Case(signal, baseline, "--polarity down", {"polarity": "down"})


def crowded(rng: Generator) -> Case:
    lines = sum(rng.uniform(0.03, 0.1) * band(at, 3) for at in rng.normal(500, 90, 400))
    return Case(lines + peaks(rng, 5, 3), drift(rng), "--mask 250:750", {"mask": [(250, 750)]})


def cut_band(rng: Generator) -> Case:
    signal = 0.6 * band(rng.uniform(980, 1050), rng.uniform(50, 90)) + peaks(rng, 4, 6, 100, 650)
    baseline = drift(rng)
    height = round(float(baseline[-1]), 2)
    return Case(
        signal,
        baseline,
        f"--mask 780:1000 --anchor 1000:{height}",
        {"mask": [(780, 1000)], "anchors": [(1000, height)]},
    )


def dip(rng: Generator) -> Case:
    signal = peaks(rng, 6, 5, 420, 950) - rng.uniform(0.2, 0.5) * band(220, rng.uniform(20, 35))
    return Case(signal, drift(rng), "--mask 120:320", {"mask": [(120, 320)]})


def solvent(rng: Generator) -> Case:
    blank = 0.5 * band(300, 14) + 0.3 * band(640, 9) + 0.4 * band(700, 16)
    signal = band(150, 4) + 0.6 * band(480, 5) + 0.8 * band(860, 4)
    return Case(signal, drift(rng) + 0.8 * blank, "--blank solvent.csv", {"blank": blank})


def xps_step(rng: Generator) -> Case:
    signal = band(rng.uniform(380, 450), 35) + 0.5 * band(rng.uniform(540, 600), 35)
    baseline = rng.uniform(0.6, 1.5) * signal.cumsum() / signal.sum()
    return Case(signal, baseline, "--method shirley", {"method": "shirley"})


def draw_pair(name: str, y: Floats, truth: Floats, baselines: dict[str, Floats]) -> None:
    """A panel for each title in `baselines`, which may give one baseline or a row for each of several."""
    figure = Figure(figsize=(9, 2.5), layout="constrained")
    for axes, (title, baseline) in zip(figure.subplots(1, 2, sharey=True), baselines.items(), strict=True):
        axes.plot(X, y, color=plot.RAW, linewidth=0.7, label="synthetic trace")
        lines = axes.plot(X, baseline.T, color=plot.BASELINE, linewidth=1.6 if baseline.ndim == 1 else 0.5)
        lines[0].set_label("baseline found")
        axes.plot(X, truth, "--", color=TRUTH, linewidth=1.2, label="true baseline")
        axes.set_title(title, loc="left", fontsize=10)
        axes.set(yticks=[], xlim=(X[0], X[-1]))
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    plot.save(figure, IMAGES / f"wrong-{name.replace('_', '-')}.png")


def draw_case(make: Callable[[Generator], Case]) -> None:
    for seed in range(MOST_TRIES):
        case = make(rng := np.random.default_rng(seed))
        y = case.signal + case.baseline + rng.normal(0, NOISE, len(X))
        before, after = (alphabc.correct(y, X, **settings).baseline for settings in ({}, case.remedy))
        wrong, left = (np.abs(found - case.baseline).max() / np.ptp(y) for found in (before, after))
        if wrong > WRONG and left < MENDED:
            return draw_pair(make.__name__, y, case.baseline, {"With no settings": before, case.flags: after})
    print(f"{make.__name__}: no trace failed and was mended, so its picture was not drawn again")


def draw_series() -> None:
    """Noisy measurements of one sample, whose baselines should all be the same."""
    rng = np.random.default_rng(0)
    truth, signal = 0.5 * band(600, 350), 0.5 * peaks(rng, 9, 22, 150, 850)
    rows = truth + signal + rng.normal(0, 0.08, (40, len(X)))
    alone, together = (alphabc.correct(rows, X, series=series).baseline for series in (False, True))
    draw_pair(
        "series", rows[0], truth, {"40 measurements, each corrected alone": alone, "--series": together}
    )


def draw_step() -> None:
    """A jump between two detectors, on the flank of a band."""
    rng, is_second = np.random.default_rng(0), X >= 500
    truth = drift(rng) + 0.25 * is_second
    y = truth + 0.8 * band(470, 12) + peaks(rng, 5, 6, 560, 950) + band(200, 6) + rng.normal(0, 0.02, len(X))
    apart = np.concatenate([alphabc.correct(y[part], X[part]).baseline for part in (~is_second, is_second)])
    titles = "With no settings", "--x-range 0:500, and --x-range 500:1000"
    draw_pair("step", y, truth, dict(zip(titles, (alphabc.correct(y, X).baseline, apart), strict=True)))


def draw() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", alphabc.AlphaBCWarning)  # these traces are meant to need review
        for make in (band_removed, hump_kept, upside_down, crowded, cut_band, dip, solvent, xps_step):
            draw_case(make)
        draw_series()
        draw_step()
