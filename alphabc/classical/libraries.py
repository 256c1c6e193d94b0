"""Methods that pybaselines, PyWavelets and EMD-signal provide."""

import copy
import inspect
import warnings
from functools import cache
from typing import Any

import numpy as np

from alphabc.types import Floats

#: Above this, a Whittaker system cannot be solved in float64.
MOST_LAM = 1e13
#: No trace survives more halvings than this.
MOST_LEVELS = 40


@cache
def pybaselines_options() -> dict[str, dict[str, Any]]:
    """Each 1-D pybaselines method that fits a trace alone, with its options' defaults."""
    from pybaselines import Baseline

    methods = {}
    for name, function in inspect.getmembers(Baseline, inspect.isfunction):
        parameters = inspect.signature(function).parameters.values()
        if not name.startswith("_") and name != "collab_pls":
            methods[name] = {
                parameter.name: parameter.default
                for parameter in parameters
                if parameter.default is not parameter.empty and parameter.name != "data"
            }
    return methods


def stiffness(lam: float, points: int, order: int = 2) -> float:
    """The Whittaker `lam` that bends over the same share of a trace as `lam` does at 1,000 points."""
    return min(lam * (points / 1000) ** (2 * order), MOST_LAM)


def pybaselines(name: str, y: Floats, x: Floats | None = None, **options: Any) -> Floats:
    from pybaselines import Baseline

    fit = getattr(Baseline(np.arange(y.shape[1], dtype=float) if x is None else x), name)
    # Some methods write into their options, which rows and threads would then share.
    return np.array([fit(row, **copy.deepcopy(options))[0] for row in y])


def wavelet(y: Floats, wavelet: str, level: int) -> Floats:
    """The approximation that is left when every detail is dropped."""
    import pywt

    # Level by level, since `wavedec` warns of depths such as Yu's eight, at which the ends reach everywhere.
    lengths = []
    for _ in range(min(level, MOST_LEVELS)):
        lengths.append(y.shape[1])
        y = pywt.dwt(y, wavelet, "symmetric")[0]
    for length in reversed(lengths):
        y = pywt.idwt(y, None, wavelet, "symmetric")[:, :length]
    return y


def emd(y: Floats, modes: int, slowest: int) -> Floats:
    """The sum of the `slowest` components, after sifting out at most `modes`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the package and its dependencies warn when imported
        from PyEMD import EMD

    baselines = np.empty(y.shape)
    for row, baseline in zip(y, baselines, strict=True):
        low, span = row.min(), np.ptp(row)
        sifter = EMD(MAX_ITERATION=50)  # its stopping thresholds are absolute, hence the scaling
        with np.errstate(all="ignore"):
            sifter.emd(100 * (row - low) / span, max_imf=modes)
        functions, residue = sifter.get_imfs_and_residue()
        slow = functions[max(0, len(functions) - slowest + 1) :]  # the residue is the slowest of all
        baseline[:] = low + span / 100 * (residue + slow.sum(axis=0))
    return baselines
