"""Liu (2020), Table 2: errors on traces built by his threshold-and-average procedure."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from alphabc.api import correct
from alphabc.bench.measures import area_error, show
from alphabc.classical.libraries import stiffness
from alphabc.core.prepare import grid_for, to_rows
from alphabc.errors import InputError
from alphabc.io.folders import data_files
from alphabc.io.reading import read
from alphabc.synthetic.traces import draw_trace
from alphabc.types import Floats

PAPER = {"wavelet": 0.114, "airPLS": 0.066, "MestReNova": 0.095, "paper model": 0.032}
#: The paper cuts by hand. Here the cut leaves this share of the points above it.
ABOVE = 0.1


def cut_and_average(spectrum: Floats) -> tuple[Floats, Floats]:
    """A test trace and its baseline: the part above a threshold, on a wide mean of the part below."""
    spectrum = spectrum - spectrum.min()
    below = np.minimum(spectrum, np.quantile(spectrum, 1 - ABOVE))
    above = spectrum - below
    baseline = ndimage.uniform_filter1d(below, 2 * np.count_nonzero(above) + 1, mode="nearest")
    return above + baseline, baseline


def _spectra(data: Path | None, seed: int, count: int) -> list[Floats]:
    if data is None:
        rng, families = np.random.default_rng([2, seed]), ("diffraction", "raman", "line_spectrum")
        return [draw_trace(rng, 2000, families[number % 3]).y for number in range(count)]
    spectra = []
    for trace in (trace for file in data_files(data) for trace in read(file)):
        y = to_rows(trace.y[None], grid_for(trace.x, len(trace.y)), None, None, slice(None)).y[0]
        spectra.append(-y if correct(y, polarity=trace.polarity).polarity == "down" else y)
    return spectra


def run(seed: int, quick: bool, data: Path | None) -> None:
    tests = [cut_and_average(spectrum) for spectrum in _spectra(data, seed, 3 if quick else 18)]
    if not (tests := [(y, truth) for y, truth in tests if (y != truth).any()]):
        raise InputError(f"{data}: holds no trace with peaks")
    grids: dict[str, list[Any]] = {
        "wavelet": [
            lambda n, name=name, depth=depth: {
                "method": "wavelet",
                "wavelet": name,
                "level": max(1, n.bit_length() - depth),
            }
            for name in ("db4", "db10", "sym8")
            for depth in range(1, 7)
        ],
        "airPLS": [
            lambda n, power=power: {"method": "airpls", "lam": stiffness(10.0**power, n)}
            for power in range(1, 10)
        ],
        "paper model": [lambda n: {"model": "paper"}],
        "standard model": [lambda n: {}],
    }
    rows = []
    for name, grid in grids.items():
        fits = [[correct(y, polarity="up", **setting(len(y))).baseline for y, _ in tests] for setting in grid]
        errors = [
            [
                (np.abs(fit - truth).sum() / np.abs(truth).sum(), area_error(y, truth, fit))
                for fit, (y, truth) in zip(found, tests, strict=True)
            ]
            for found in fits
        ]
        rows.append([name, *np.mean(errors, axis=1).min(axis=0), PAPER.get(name, "-")])
    source = "synthetic spectra" if data is None else f"spectra from {data}"
    header = ["method", "over baseline", "over signal", "Liu's mean"]
    show(
        f"Mean relative L1 error on {len(tests)} {source}",
        header,
        [*rows, ["MestReNova", "-", "-", PAPER["MestReNova"]]],
    )
    print("\nThe paper does not say what its error is relative to, so both readings are given.")
    print("Wavelet and airPLS have the one setting that is best on these traces, for each reading.")
