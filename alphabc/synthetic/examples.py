"""The synthetic examples that the page offers. examples/ holds copies: `python -m alphabc.synthetic.examples`."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from alphabc.synthetic.draw import Rng
from alphabc.synthetic.peaks import bands, tailing
from alphabc.types import Floats

Columns = dict[str, Floats]


def _bands(x: Floats, table: Sequence[tuple[float, float, float]], lorentzian: float) -> Floats:
    """Bands given as (centre, width, height) in x units."""
    centres, widths, tops = np.array(table).T
    return bands(
        (x - x.min()) / np.ptp(x), (centres - x.min()) / np.ptp(x), widths / np.ptp(x), tops, lorentzian
    )


def _fluorescence(x: Floats) -> Floats:
    return 600 + 2600 * np.exp(-(((x - 750) / 700) ** 2)) + 900 * np.exp(-(x - 200) / 160)


def _raman(rng: Rng) -> Columns:
    x = np.linspace(200, 1800, 1024)
    table = [(318, 14, 420), (465, 12, 1500), (512, 18, 480), (705, 15, 350), (852, 22, 620), (1004, 9, 2300)]
    table += [
        (1034, 13, 700),
        (1205, 30, 380),
        (1262, 34, 460),
        (1448, 28, 900),
        (1604, 15, 540),
        (1662, 36, 760),
    ]
    y = _fluorescence(x) + _bands(x, table, 0.4)
    return {"Raman shift (cm-1)": x, "synthetic Raman": y + 0.35 * np.sqrt(y) * rng.standard_normal(len(x))}


def _infrared(rng: Rng) -> Columns:
    x = np.linspace(4000, 500, 1751)
    table = [
        (3350, 330, 0.35),
        (2925, 38, 0.6),
        (2855, 30, 0.4),
        (1738, 26, 0.9),
        (1640, 70, 0.15),
        (1460, 34, 0.25),
    ]
    table += [(1376, 22, 0.14), (1238, 44, 0.3), (1160, 46, 0.45), (1050, 70, 0.35), (720, 20, 0.16)]
    y = (94 - 16 * ((x - 500) / 3500) ** 2) * 10 ** -_bands(x, table, 0.3)
    return {"Wavenumber (cm-1)": x, "synthetic %T": y + 0.08 * rng.standard_normal(len(x))}


def _chromatogram(rng: Rng) -> Columns:
    x = np.linspace(0, 20, 2001)
    table = [
        (2.1, 0.1, 60),
        (4.6, 0.12, 150),
        (7.4, 0.14, 45),
        (7.8, 0.14, 90),
        (11.2, 0.16, 210),
        (15.9, 0.2, 70),
    ]
    drift = 8 + 35 * (1 + np.tanh((x - 10) / 3.5)) + 0.06 * x**2
    y = drift + tailing(_bands(x, table, 0), 0.002)
    return {"Time (min)": x, "synthetic chromatogram": y + 0.25 * rng.standard_normal(len(x))}


def _kinetics(rng: Rng) -> Columns:
    x = np.linspace(400, 1800, 512)
    columns = {"Raman shift (cm-1)": x}
    for step in range(12):
        left = np.exp(-step / 5)
        table = [(620, 20, 500), (1000, 16, 1400), (1290, 30, 900 * left), (1640, 22, 1700 * left)]
        y = _bands(x, [*table, (1130, 28, 1000 * (1 - left)), (1450, 32, 1200 * (1 - left))], 0.4)
        y += _fluorescence(x) * (0.5 + np.exp(-step / 7))
        columns[f"synthetic {step + 1}"] = y + 15 * rng.standard_normal(len(x))
    return columns


EXAMPLES: dict[str, Callable[[Rng], Columns]] = {
    "raman": _raman,
    "infrared": _infrared,
    "chromatogram": _chromatogram,
    "kinetics": _kinetics,
}


def example_csv(name: str) -> str:
    columns = EXAMPLES[name](np.random.default_rng(0))
    rows = (",".join(f"{value:.6g}" for value in row) for row in np.column_stack(list(columns.values())))
    return "\n".join([",".join(columns), *rows, ""])


if __name__ == "__main__":
    for example in EXAMPLES:
        Path("examples", f"{example}.csv").write_text(example_csv(example), newline="\n")
