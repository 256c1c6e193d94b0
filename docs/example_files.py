"""Make the synthetic files of docs/examples.md: python docs/example_files.py"""

from pathlib import Path

import numpy as np

#: Each run's peaks: retention time in minutes, and percent of the total area.
RUNS = {
    "batch-1": {2.1: 0.3, 4.0: 99.1, 5.6: 0.6},
    "batch-2": {2.1: 0.2, 4.0: 98.4, 5.6: 1.2, 6.8: 0.2},
    "batch-3": {2.1: 0.3, 4.0: 99.7},
}
#: The middle of the grain in the map, in micrometres, and the area of its band there.
GRAIN, GRAIN_AREA = (14, 8), 90_000


def band(x, centre, sigma):
    """A Gaussian of unit area."""
    return np.exp(-0.5 * ((x - centre) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))


def run(peaks, seed):
    time = np.linspace(0, 8, 1201)
    signal = sum(percent * band(time, at, 0.035) for at, percent in peaks.items())
    drift = 3 + seed + 0.9 * time + 1.5 * np.sin(time / 2 + seed)
    y = signal + drift + np.random.default_rng(seed).normal(0, 0.02, len(time))
    return ["Time (min),synthetic signal (mAU)", *(f"{t:.4f},{v:.3f}" for t, v in zip(time, y, strict=True))]


def raman_map():
    """A grain with a band at 1085 in a matrix with one at 1008, on fluorescence that grows to the left."""
    rng, shift = np.random.default_rng(0), np.arange(600, 1400, 4.0)
    lines = ["X (um),Y (um)," + ",".join(f"{value:g}" for value in shift)]
    for y in range(0, 18, 2):
        for x in range(0, 24, 2):
            share = 1 / (1 + np.exp(np.hypot(x - GRAIN[0], y - GRAIN[1]) - 6))
            grain = GRAIN_AREA * band(shift, 1085, 5) + 12_000 * band(shift, 712, 5)
            matrix = 70_000 * band(shift, 1008, 5) + 14_000 * band(shift, 1136, 5)
            bands = share * grain + (1 - share) * matrix
            glow = (5000 - 150 * x) * np.exp(-(((shift - 1250) / 900) ** 2))
            lines.append(f"{x},{y}," + ",".join(map(str, rng.poisson(bands + glow))))
    return lines


def files():
    runs = {f"runs/{name}.csv": run(peaks, seed) for seed, (name, peaks) in enumerate(RUNS.items())}
    return {**runs, "maps/grain.csv": raman_map()}


if __name__ == "__main__":
    for name, lines in files().items():
        path = Path(__file__).resolve().parent.parent / "examples" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join(lines) + "\n", newline="\n")
