"""Make the synthetic files of the manual's examples: python docs/example_files.py"""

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
#: The runs of the calibration, with their caffeine in mg/L.
SEQUENCE = {
    "1-std-2": 2,
    "2-std-5": 5,
    "3-std-10": 10,
    "4-std-20": 20,
    "5-std-50": 50,
    "6-sample-a": 12.5,
    "7-sample-b": 31,
}
#: The rate constant of the reaction, per minute.
RATE = 0.03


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


def standard(name, amount, number):
    """Caffeine that tails, beside a matrix peak. The column drifts, and the injected volume varies by 3%."""
    rng, time = np.random.default_rng(100 + number), np.arange(0, 6, 0.005)
    at, volume = time * (1 - 0.003 * number), rng.normal(1, 0.03)
    tail = np.exp(-time[:60] / 0.02)
    peaks = 0.5 * amount * band(at, 3.2, 0.025) + 0.6 * band(at, 3.29, 0.025) + 5 * band(at, 4.6, 0.03)
    peaks += 1.5 * band(at, 0.9, 0.02) + (0.4 * band(at, 2.3, 0.025) if "sample" in name else 0)
    y = volume * np.convolve(peaks, tail / tail.sum())[: len(time)] + 2 + 0.25 * time**2
    y += rng.normal(0, 0.03, len(time))
    return ["Time (min),synthetic signal (mAU)", *(f"{t:.3f},{v:.2f}" for t, v in zip(time, y, strict=True))]


def hydrolysis():
    """An ester's band gives way to an acid's, beside the solvent's, on fluorescence that bleaches."""
    rng, shift, minutes = np.random.default_rng(0), np.arange(1300, 1900, 2.0), np.arange(0, 105, 5)
    left = np.exp(-RATE * minutes)[:, None]
    bands = 40_000 * left * band(shift, 1735, 9) + 30_000 * (1 - left) * band(shift, 1640, 12)
    glow = (1500 + 4000 * np.exp(-minutes[:, None] / 40)) * np.exp(-(((shift - 1450) / 500) ** 2))
    counts = rng.poisson(bands + 50_000 * band(shift, 1450, 8) + glow)
    head = "Raman shift (cm-1)," + ",".join(f"{time} min" for time in minutes)
    return [head, *(f"{x:g}," + ",".join(map(str, row)) for x, row in zip(shift, counts.T, strict=True))]


def powder(number):
    """A Raman spectrum of a carbonate on fluorescence. Number 4 is mostly glass, and number 9 saturates."""
    rng, shift = np.random.default_rng(number), np.arange(200, 1800, 4.0)
    areas = {282: 30_000, 712: 14_000, 1008: 9000 * rng.uniform(), 1086: 70_000, 1436: 5000}
    bands = rng.uniform(0.7, 1.3) * sum(area * band(shift, at, 6) for at, area in areas.items())
    glow = 600 + rng.uniform(1500, 4000) * np.exp((200 - shift) / rng.uniform(900, 1500))
    if number == 4:
        bands = bands / 6 + 1_200_000 * band(shift, 900, 160)
    if number == 9:
        glow = 70_000 * np.exp((200 - shift) / 700)
    counts = np.minimum(rng.poisson(bands + glow), 32_767)
    return ["Raman shift (cm-1),synthetic Raman", *(f"{x:g},{y}" for x, y in zip(shift, counts, strict=True))]


def files():
    runs = {f"runs/{name}.csv": run(peaks, seed) for seed, (name, peaks) in enumerate(RUNS.items())}
    runs |= {
        f"calibration/{name}.csv": standard(name, amount, number)
        for number, (name, amount) in enumerate(SEQUENCE.items())
    }
    runs |= {f"powders/powder-{number:02}.csv": powder(number) for number in range(1, 13)}
    return {**runs, "hydrolysis.csv": hydrolysis(), "maps/grain.csv": raman_map()}


if __name__ == "__main__":
    for name, lines in files().items():
        path = Path(__file__).resolve().parent.parent / "examples" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text("\n".join(lines) + "\n", newline="\n")
