"""Jia et al. (2018): power errors (Table 1), region errors on an absorption spectrum, and times."""

from functools import partial

import numpy as np

from alphabc.api import detect_regions
from alphabc.bench.measures import gaussian, seconds, show
from alphabc.classical.catalogue import configure
from alphabc.labels.marks import within
from alphabc.synthetic.draw import Rng
from alphabc.types import Floats

SBRS = (0.2, 0.3, 0.5, 0.75, 1.0)
#: Table 1 for the square signal, as mean/standard deviation at each SBR; the other shapes' differ by little.
PAPER = {
    20: ("none", "none", "none", "-2.1/12.1", "-0.1/9.0"),
    30: ("-0.6/15.0", "-0.6/9.3", "0.1/6.4", "-0.9/4.1", "0.2/3.3"),
    50: ("1.0/3.3", "0.7/2.2", "0.4/1.4", "0.1/1.0", "0.0/0.0"),
    75: ("1.1/3.0", "0.6/2.0", "0.3/1.0", "0.1/0.0", "0.1/0.0"),
    100: ("1.1/3.0", "0.6/2.0", "0.3/1.0", "0.1/0.0", "0.1/0.0"),
}
SSD = {"max_scale": 19, "scale_step": 2}  # the paper's scales


def _noisy(rng: Rng, clean: Floats, decibels: float, rows: int) -> Floats:
    return clean + rng.normal(0, np.sqrt(np.mean(clean**2)) * 10 ** (-decibels / 20), (rows, len(clean)))


def _power_errors(rng: Rng, repeats: int) -> None:
    x = np.arange(1000.0)
    shapes = {
        "square": 1.0 * (np.abs(x - 200) < 8),
        "sharp": gaussian(x, 400, 1.5),
        "broad": gaussian(x, 600, 5),
        "overlapped": gaussian(x, 795, 3) + 0.7 * gaussian(x, 804, 3),
    }
    method, rows = configure("ssd", SSD), []
    for decibels, quoted in PAPER.items():
        cells: dict[str, list[str]] = {name: [] for name in shapes}
        for sbr in SBRS:
            y = _noisy(rng, gaussian(x, 500, 300) + sbr * sum(shapes.values()), decibels, repeats)
            extracted = (y - method(y)) * method.regions(y)
            for name, shape in shapes.items():
                found = extracted[:, shape > 0.01]
                error = 100 * ((found**2).sum(axis=1) / ((sbr * shape) ** 2).sum() - 1)  # equation 11
                cells[name].append(
                    f"{error.mean():.1f}/{error.std(ddof=1):.1f}" if found.any(axis=1).all() else "none"
                )
        rows += [[f"{decibels} dB {name}", *row] for name, row in (*cells.items(), ("Jia, square", quoted))]
    title = f"SSD's power error in %, mean/deviation of {repeats} runs (none: not always found)"
    show(title, ["SNR, signal", *(f"SBR {sbr}" for sbr in SBRS)], rows)


def _absorption(rng: Rng) -> tuple[Floats, Floats]:
    """7,200 points: two branches of lines of alternating strength, as acetylene has, on a slope and a Gaussian."""
    x = np.arange(7200.0)
    order = np.arange(1, 28)
    strength = order * np.exp(-(order**2) / 190) * np.where(order % 2, 1, 1 / 3)
    centres = np.concatenate([2500 + 100 * order + 1.6 * order**2, 2500 - 100 * order + 0.9 * order**2])
    lines = np.array(
        [
            top * gaussian(x, at, 4)
            for at, top in zip(centres, np.tile(strength, 2) / strength.max(), strict=True)
        ]
    )
    baseline = 2 * np.where(
        x < 1500, gaussian(np.array(1500.0), 3500, 2500) * (0.5 + x / 3000), gaussian(x, 3500, 2500)
    )
    return _noisy(rng, baseline - lines.sum(axis=0), 50, 1)[0], (
        lines > 0.01 * lines.max(axis=1, keepdims=True)
    ).any(axis=0)


def run(seed: int, quick: bool) -> None:
    rng = np.random.default_rng(seed)
    _power_errors(rng, 5 if quick else 200)
    (y, truth), rows, times = _absorption(rng), [], {}
    detectors = {
        "ssd": SSD,
        "dog": {"max_scale": 19},
        "threshold": {},
        "wavelet_threshold": {},
        "airpls_threshold": {},
    }
    for name, options in detectors.items():
        regions = detect_regions(y, method=name, polarity="down", **options)
        found = within(np.arange(len(y), dtype=float), tuple(map(tuple, regions)))
        times[name] = seconds(partial(configure(name, options).regions, -y[None]), 3 if quick else 21)
        shares = [
            (found & ~truth).sum() / truth.sum(),
            (truth & ~found).sum() / truth.sum(),
            (found != truth).mean(),
        ]
        rows.append([name, *(100 * share for share in shares), 1e3 * times[name]])
    header = ["detector", "false + %", "false - %", "of all points %", "ms"]
    show(
        "Regions on a simulated absorption spectrum",
        header,
        [*rows, ["Jia's SSD", "<6.5", "<6.5", 1.06, 11.0]],
        2,
    )
    print(f"\nSSD takes 1/{times['dog'] / times['ssd']:.1f} of DoG's time; the paper reports 1/40.")
