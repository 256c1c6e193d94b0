"""Every classical method: its name, source, and defaults for a trace of a given length."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from alphabc.classical import detectors, libraries
from alphabc.classical.libraries import pybaselines, pybaselines_options, stiffness
from alphabc.classical.segments import segmented_baseline
from alphabc.classical.sparse import sparse_baseline
from alphabc.classical.ssd import ssd_regions
from alphabc.errors import AlphaBCError, InputError, unknown
from alphabc.numerics.resampling import shrink, stretch
from alphabc.types import Bools, Floats

#: With no options given, a longer trace is averaged down to this length for the fit.
LONGEST = 20_000
JIA, ILEWICZ, YU = "Jia et al. 2018", "Ilewicz et al.", "Yu et al. 2013"

Options = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    about: str
    defaults: Callable[[int], Options]
    #: Rows to baselines; or, for a detector, to flags under which a segmented polynomial is drawn.
    run: Callable[..., Any]
    detector: bool = False
    two_sided: bool = False
    longest: int = LONGEST
    library_name: str | None = None  # in pybaselines, whose other options it then takes too

    def option_names(self) -> list[str]:
        inherited = pybaselines_options()[self.library_name] if self.library_name else {}
        return list({**self.defaults(1000), **inherited})


def _wrapped(name: str, about: str, defaults: Callable[[int], Options], two_sided: bool = False) -> Entry:
    return Entry(about, defaults, partial(pybaselines, name), two_sided=two_sided, library_name=name)


def _detector(about: str, find: Callable[..., Bools], own: Callable[[int], Options], order: int = 2) -> Entry:
    def defaults(points: int) -> Options:
        return {"order": order, "neighbours": max(4, points // 50), **own(points)}

    return Entry(about, defaults, find, detector=True)


def _wavelet(points: int) -> Options:
    return {"wavelet": "db10", "level": max(2, round(math.log2(points)) - 3)}  # Yu's 8 at about 2,000 points


def _ssd(points: int) -> Options:
    scale = max(19, points // 30)
    return {"max_scale": scale, "scale_step": max(2, scale // 12), "k": 2.0, "d": 4, "noise_free": False}


def _slope(points: int, neighbours: int) -> Options:
    return {"k": 4.0, "smoothing": max(1.0, points / 300), "neighbours": max(2, points // neighbours)}


CATALOGUE: dict[str, Entry] = {
    "asls": _wrapped(
        "asls", "Asymmetric least squares (Eilers)", lambda n: {"lam": stiffness(1e6, n), "p": 0.01}
    ),
    "airpls": _wrapped(
        "airpls", "Adaptive iteratively reweighted PLS (Zhang)", lambda n: {"lam": stiffness(1e6, n)}
    ),
    "arpls": _wrapped("arpls", "Asymmetrically reweighted PLS (Baek)", lambda n: {"lam": stiffness(1e6, n)}),
    "snip": Entry(
        "Peak clipping (Ryan)",
        lambda n: {"max_half_window": max(2, n // 25), "decreasing": True, "smooth_half_window": n // 400},
        partial(pybaselines, "snip"),
        longest=1000,  # it makes a pass for each point of its window, and each pass lowers a curved baseline
        library_name="snip",
    ),
    "friedrichs": _wrapped(
        "noise_median",
        "Smoothed running median (Friedrichs)",
        lambda n: {"half_window": max(2, n // 12)},
        True,
    ),
    "gan": _wrapped(
        "modpoly",
        "Iterative polynomial with automatic threshold (Gan)",
        lambda n: {"poly_order": 6, "tol": 1e-4},
    ),
    "wavelet": Entry(f"Wavelet approximation ({YU})", _wavelet, libraries.wavelet, two_sided=True),
    "emd": Entry(
        f"Empirical mode decomposition ({YU})",
        lambda n: {"modes": 10, "slowest": 1},
        libraries.emd,
        two_sided=True,
    ),
    "sparse": Entry(
        f"K-SVD dictionaries and OMP ({YU})",
        lambda n: {"dictionaries": None, "atoms": 50},
        sparse_baseline,
        two_sided=True,
    ),
    "ssd": _detector(f"Salient space detection ({JIA})", ssd_regions, _ssd),
    "dog": _detector(
        f"Difference of Gaussians ({JIA})",
        detectors.dog_regions,
        lambda n: {"max_scale": max(19, n // 30), "k": 4.0},
    ),
    "threshold": _detector(f"3-sigma threshold ({JIA})", detectors.threshold_regions, lambda n: {"k": 3.0}),
    "wavelet_threshold": _detector(
        f"3-sigma threshold after wavelet correction ({JIA})",
        detectors.wavelet_threshold_regions,
        lambda n: {"k": 3.0, **_wavelet(n)},
    ),
    "airpls_threshold": _detector(
        f"3-sigma threshold after airPLS ({JIA})",
        detectors.airpls_threshold_regions,
        lambda n: {"k": 3.0, "lam": stiffness(1e6, n)},
    ),
    "line": _detector(
        f"A straight line under each peak ({ILEWICZ}, algorithm 1)",
        detectors.slope_regions,
        lambda n: _slope(n, 300),
        1,
    ),
    "parabola": _detector(
        f"A parabola under each peak ({ILEWICZ}, algorithm 2)",
        detectors.slope_regions,
        lambda n: _slope(n, 50),
    ),
}


def other_pybaselines() -> list[str]:
    return [name for name in pybaselines_options() if name not in CATALOGUE]


def entry_for(name: str) -> Entry:
    if name in CATALOGUE:
        return CATALOGUE[name]
    if name not in pybaselines_options():
        raise InputError(unknown("method", name, ["neural", *CATALOGUE, *other_pybaselines()]))
    own = pybaselines_options()[name]
    # A spline's stiffness is counted in knots, and so follows the length already.
    scales = isinstance(own.get("lam"), float) and "diff_order" in own and "num_knots" not in own
    return _wrapped(
        name,
        "From pybaselines, whose documentation gives the source",
        lambda n: {"lam": stiffness(own["lam"], n, own["diff_order"])} if scales else {},
    )


@dataclass(frozen=True)
class Classical:
    """A method with a user's options."""

    name: str
    options: Options

    @property
    def entry(self) -> Entry:
        return entry_for(self.name)

    def _run(self, y: Floats, baselines: bool) -> Any:
        entry = self.entry
        options = {**entry.defaults(y.shape[1]), **self.options}
        try:
            if not entry.detector:
                return entry.run(y, **options)
            drawing = options.pop("order"), options.pop("neighbours")
            signal = entry.run(y, **options)
            return segmented_baseline(y, signal, *drawing) if baselines else signal
        except AlphaBCError:
            raise
        except (ValueError, TypeError, ArithmeticError, IndexError, AttributeError, KeyError) as problem:
            given = (
                ", ".join(f"{key}={value!r}"[:40] for key, value in self.options.items()) or "its defaults"
            )
            raise InputError(
                f"{self.name} failed with {given}: {' '.join(str(problem).split())}"
            ) from problem

    def regions(self, y: Floats) -> Bools:
        if not self.entry.detector:
            names = ", ".join(name for name, entry in CATALOGUE.items() if entry.detector)
            raise InputError(f"{self.name} detects no regions; choose from {names}")
        return self._run(y, baselines=False)

    def __call__(self, y: Floats) -> Floats:
        low, span = y.min(axis=1, keepdims=True), np.ptp(y, axis=1, keepdims=True)
        # Values reach the libraries as they are, unless an offset would swamp their arithmetic.
        level = np.where(np.abs(low) > 100 * span, low, 0)
        baselines, varied = y.copy(), span[:, 0] > 0
        if varied.any():
            rows = (y - level)[varied]
            found = self._run(
                rows if self.options else shrink(rows, min(y.shape[1], self.entry.longest)), baselines=True
            )
            if not np.isfinite(found).all():
                raise InputError(f"{self.name} found no finite baseline; try other options or another method")
            baselines[varied] = stretch(found, y.shape[1]) + level[varied]
        return baselines


def configure(name: str, options: Options) -> Classical:
    entry = entry_for(str(name))
    known, defaults = entry.option_names(), entry.defaults(1000)
    for option, value in options.items():
        if option not in known:
            raise InputError(unknown(f"{name} option", option, known))
        usual = defaults.get(option)
        if entry.library_name is None and type(usual) in (int, float):
            whole, least = isinstance(usual, int), int(option not in ("order", "d"))
            if not isinstance(value, int | np.integer if whole else int | float | np.number) or not (
                value >= least if whole else value > 0
            ):
                wanted = f"a whole number from {least}" if whole else "a positive number"
                raise InputError(f"{name} option {option} must be {wanted}, not {value!r}")
    return Classical(name, options)
