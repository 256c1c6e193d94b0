"""Ilewicz et al., Tables IV to VII: errors of three peaks' relative areas on four baselines."""

from typing import Any

import numpy as np

from alphabc.api import correct
from alphabc.bench.measures import gaussian, show
from alphabc.measure import find_peaks
from alphabc.types import Floats

X = np.arange(2000.0)
#: Centre, sigma and height. The paper gives only the areas, 300.8, 1253.3 and 1128.0, and the order of widths.
PEAKS = ((450, 10, 12), (950, 20, 25), (1500, 30, 15))
NOISE = 0.03
BASELINES = {
    "I": 2 + 0.004 * X,
    "II": 3 + 9 * (X / 2000) ** 2,
    "III": 6 + 4 * np.sin(X / 380),
    "IV": 6 + 0.002 * X + 3 * np.sin(X / 230 + 1),
}
#: Each algorithm's settings, of which the best is reported as in the paper, and its largest error there.
ALGORITHMS: dict[str, tuple[list[dict[str, Any]], tuple[object, ...]]] = {
    "1 line": ([{"method": "line"}], (0.407, 0.334, 0.357, 0.633)),
    "2 parabola": ([{"method": "parabola"}], (2.432, 1.757, 0.204, 0.322)),
    "3 AsLS": ([{"method": "asls", "lam": 10.0**power} for power in range(4, 10)], (0.26, 0.168, 0.339, 1.0)),
    "4 polynomial": (
        [{"method": "gan", "poly_order": order} for order in (3, 5, 8, 10, 15)],
        (0.072, 0.107, 0.214, 0.229),
    ),
    "paper model": ([{"model": "paper"}], ("-",) * 4),
    "standard model": ([{}], ("-",) * 4),
}


def signal(baseline: Floats, rng: np.random.Generator) -> Floats:
    return (
        baseline
        + sum(top * gaussian(X, at, sigma) for at, sigma, top in PEAKS)
        + rng.normal(0, NOISE, len(X))
    )


def area_errors(y: Floats, settings: dict[str, Any]) -> Floats:
    """Each peak's share of the three areas, less its true share, in percentage points."""
    found = find_peaks(correct(y, **settings).corrected, polarity="up")
    areas = np.array(
        [sum(peak.area for peak in found if abs(peak.position - at) < sigma) for at, sigma, _ in PEAKS]
    )
    truth = np.array([sigma * top for _, sigma, top in PEAKS])
    return 100 * (areas / areas.sum() - truth / truth.sum())


def run(seed: int, quick: bool) -> None:
    rng = np.random.default_rng(seed)
    for number, (name, baseline) in enumerate(BASELINES.items()):
        traces, rows = [signal(baseline, rng) for _ in range(1 if quick else 20)], []
        for algorithm, (grid, quoted) in ALGORITHMS.items():
            errors = min(
                (np.array([area_errors(y, settings) for y in traces]) for settings in grid),
                key=lambda table: np.abs(table).max(axis=1).mean(),
            )
            largest = np.abs(errors).max(axis=1)
            rows.append([algorithm, *errors.mean(axis=0), largest.mean(), largest.max(), quoted[number]])
        header = ["algorithm", "peak 1", "peak 2", "peak 3", "largest", "worst run", "Ilewicz's largest"]
        show(
            f"Signal {name}: error of relative area in points, mean of {len(traces)} noise draws",
            header,
            rows,
        )
