"""Yu et al. (2013): the error of a PLS calibration after each correction."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import savgol_filter

from alphabc.api import correct
from alphabc.bench.measures import gaussian, show
from alphabc.classical.sparse import Dictionaries
from alphabc.errors import ReadError, require_extra
from alphabc.synthetic import baselines
from alphabc.synthetic.draw import Rng
from alphabc.types import Floats

T = np.linspace(0, 1, 1024)
#: Centre, sigma and height of the bands of two overlapping components, such as ethanol and ethyl acetate.
COMPONENTS = (
    ((0.12, 0.004, 0.5), (0.17, 0.005, 1.0), (0.19, 0.005, 0.6), (0.27, 0.012, 0.25), (0.72, 0.012, 0.5)),
    ((0.165, 0.005, 0.6), (0.23, 0.007, 1.0), (0.26, 0.005, 0.5), (0.37, 0.006, 1.1), (0.73, 0.01, 0.2)),
)


def _mixtures(rng: Rng, count: int) -> tuple[Floats, Floats, Floats]:
    """Pure signals, their baselines, and the first component's concentration in percent."""
    pure = np.array([sum(top * gaussian(T, at, sigma) for at, sigma, top in bands) for bands in COMPONENTS])
    amounts = rng.uniform(0, 0.5, (count, 2))
    kinds = (baselines.polynomial, baselines.hump, baselines.decay, baselines.wave)
    drift = np.array([rng.uniform(0.1, 0.8) * baselines.blend(rng, T, kinds) for _ in range(count)])
    return amounts @ pure, drift, 100 * amounts[:, 0]


def _load(path: Path) -> tuple[Floats, Floats, Floats, Any]:
    try:
        with np.load(path, allow_pickle=False) as file:
            x, y, target = (file[key].astype(float) for key in ("x", "Y", "target"))
            group = file["group"] if "group" in file else np.arange(len(y))
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise ReadError(
            f"{path}: must be an .npz with x, Y (a spectrum in each row), target and maybe group"
        ) from None
    if (
        y.shape != (len(target), len(x))
        or len(group) != len(y)
        or len(set(group)) < 5
        or not np.isfinite(y).all()
    ):
        raise ReadError(f"{path}: needs finite spectra of 5 or more samples, with a target for each")
    return x, y, target, group


def _scatter_corrected(y: Floats) -> Floats:
    slope, offset = np.polyfit(y.mean(axis=0), y.T, 1)
    return (y - offset[:, None]) / slope[:, None]


def _prediction_error(y: Floats, target: Floats, group: Any) -> tuple[float, int]:
    """The least cross-validated RMSE over 1 to 8 components, and the count that gives it."""
    from sklearn.cross_decomposition import PLSRegression
    from sklearn.model_selection import GroupKFold, cross_val_predict

    counts = range(1, min(8, len(y) // 2) + 1)
    guesses = (
        cross_val_predict(PLSRegression(n, scale=False), y, target, groups=group, cv=GroupKFold(5))
        for n in counts
    )
    return min(
        (float(np.sqrt(np.mean((guess.ravel() - target) ** 2))), n)
        for guess, n in zip(guesses, counts, strict=True)
    )


def run(seed: int, quick: bool, data: Path | None) -> None:
    require_extra("sklearn", "sklearn")
    methods: dict[str, dict[str, Any]] = {
        name: {"method": name} for name in ("wavelet", "emd", "snip", "asls", "friedrichs", "sparse")
    }
    if data is None:
        rng = np.random.default_rng(seed)
        signals, drift, target = _mixtures(rng, 10 if quick else 40)
        x, y, group = T, signals + drift + rng.normal(0, 0.002, signals.shape), np.arange(len(target))
        # As in the paper, from other samples of the same kind whose two parts are known.
        own = Dictionaries.learn(
            *_mixtures(rng, 30 if quick else 200)[:2], peak_atoms=2, baseline_atoms=14, sparsity=8
        )
        methods["sparse, own dictionaries"] = {"method": "sparse", "dictionaries": own}
    else:
        x, y, target, group = _load(data)
    methods |= {
        "paper model": {"model": "paper"},
        "standard model": {},
        "standard model, series": {"series": True},
    }
    others: dict[str, Callable[[], Floats]] = {
        "none": lambda: y,
        "MSC": lambda: _scatter_corrected(y),
        "normalisation": lambda: y / np.linalg.norm(y, axis=1, keepdims=True),
        "first derivative": lambda: savgol_filter(y, 11, 2, deriv=1),
        "second derivative": lambda: savgol_filter(y, 11, 2, deriv=2),
    }
    treated = {name: treat() for name, treat in others.items()}
    treated |= {name: correct(y, x, **settings).corrected for name, settings in methods.items()}
    rows = [[name, *_prediction_error(spectra, target, group)] for name, spectra in treated.items()]
    source = "simulated mixtures" if data is None else f"spectra from {data}"
    show(f"Cross-validated PLS error on {len(y)} {source}", ["treatment", "RMSE", "components"], rows)
    print(f"\nLowest here: {min(rows, key=lambda row: row[1:2])[0]}.")
    print("The paper gives bar charts without figures, in which the sparse method is always lowest.")
