"""Every classical method: its name, source, and defaults for a trace of a given length."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from alphabc.classical import detectors, ends, libraries
from alphabc.classical.libraries import pybaselines, pybaselines_options, stiffness
from alphabc.classical.segments import segmented_baseline
from alphabc.classical.sparse import sparse_baseline
from alphabc.classical.ssd import ssd_regions
from alphabc.core.numerics.resampling import shrink, stretch
from alphabc.errors import AlphaBCError, AlphaBCWarning, InputError, unknown
from alphabc.types import Bools, Floats

#: With no options given, a longer trace is averaged down to this length for the fit.
LONGEST = 20_000
#: Options that count no points, and so mean the same on an averaged trace.
SCALE_FREE = {"snip": {"decreasing", "filter_order"}}
#: Options that set a window. One that grows with the trace, as their defaults do, makes the time quadratic.
WINDOWS = ("half_window", "max_half_window", "scale", "scales", "neighbours", "max_scale")
#: From this many points, and with a window over this many, such a method takes seconds to hours.
SLOW_POINTS, SLOW_WINDOW = 100_000, 1000
#: An offset of this many times a trace's range would swamp the libraries' arithmetic.
SWAMPING = 100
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
    on_own_x: bool = False  # it is given the true x, and the trace is neither resampled nor averaged down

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
        two_sided=True,
    ),
    "gan": _wrapped(
        "modpoly",
        "Iterative polynomial with automatic threshold (Gan)",
        lambda n: {"poly_order": 6, "tol": 1e-4},
    ),
    "ends": Entry(
        "A straight line between the two ends",
        lambda n: {"points": None},
        ends.straight_line,
        two_sided=True,
        on_own_x=True,
    ),
    "shirley": Entry(
        "A step under the peaks of a photoelectron spectrum (Shirley)",
        lambda n: {"points": None},
        ends.shirley,
        on_own_x=True,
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
        order=1,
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
    x: Floats | None = None  # of the rows, for the methods and options that refer to it

    @property
    def entry(self) -> Entry:
        return entry_for(self.name)

    def _warn_if_slow(self, points: int) -> None:
        if points < SLOW_POINTS:
            return
        for name in self.entry.option_names():
            given = self.options.get(name)
            if name in WINDOWS and not (isinstance(given, int) and given <= SLOW_WINDOW):
                message = (
                    f"{self.name} may be slow on {points:,} points: its time can grow with their square, "
                    f"unless {name} is small"
                )
                warnings.warn(message, AlphaBCWarning, stacklevel=2)
                return

    def run(self, y: Floats, regions: bool = False) -> Floats | Bools:
        """The method on the rows just as they are: their baselines, or a detector's flags."""
        entry = self.entry
        options = {**entry.defaults(y.shape[1]), **self.options}
        self._warn_if_slow(y.shape[1])
        try:
            if entry.library_name or entry.on_own_x:
                return entry.run(y, self.x, **options)
            if not entry.detector:
                return entry.run(y, **options)
            order, neighbours = options.pop("order"), options.pop("neighbours")
            signal = entry.run(y, **options)
            return signal if regions else segmented_baseline(y, signal, order, neighbours)
        except AlphaBCError:
            raise
        except (ValueError, TypeError, ArithmeticError, IndexError, AttributeError, KeyError) as problem:
            given = ", ".join(f"{key}={value!r}"[:40] for key, value in self.options.items())
            message = f"{self.name} failed with {given or 'its defaults'}: {problem}"
            raise InputError(" ".join(message.split())) from problem

    def regions(self, y: Floats) -> Bools:
        if not self.entry.detector:
            names = ", ".join(name for name, entry in CATALOGUE.items() if entry.detector)
            raise InputError(f"{self.name} detects no regions; choose from {names}")
        return self.run(y, regions=True)

    def _fitted_length(self, points: int) -> int:
        if self.entry.on_own_x:
            return points
        if not self.options:
            return min(points, self.entry.longest)
        if self.options.keys() <= SCALE_FREE.get(self.name, set()):
            return min(points, LONGEST)
        return points

    def __call__(self, y: Floats) -> Floats:
        low, span = y.min(axis=1, keepdims=True), np.ptp(y, axis=1, keepdims=True)
        level = np.where(np.abs(low) > SWAMPING * span, low, 0)  # else values reach the libraries as they are
        baselines, varied = y.copy(), span[:, 0] > 0
        if varied.any():
            found = self.run(shrink((y - level)[varied], self._fitted_length(y.shape[1])))
            if not np.isfinite(found).all():
                raise InputError(f"{self.name} found no finite baseline; try other options or another method")
            baselines[varied] = stretch(found, y.shape[1]) + level[varied]
        return baselines


def _check_number(method: str, option: str, value: object, usual: object) -> None:
    """Our own methods' options have the type of their defaults."""
    if type(usual) is int:
        least = 0 if option in ("order", "d") else 1
        if not isinstance(value, int | np.integer) or value < least:
            raise InputError(f"{method} option {option} must be a whole number from {least}, not {value!r}")
    elif type(usual) is float and not (isinstance(value, int | float | np.number) and value > 0):
        raise InputError(f"{method} option {option} must be a positive number, not {value!r}")


def configure(name: str, options: Options) -> Classical:
    entry = entry_for(str(name))
    known, defaults = entry.option_names(), entry.defaults(1000)
    for option, value in options.items():
        if option not in known:
            raise InputError(unknown(f"{name} option", option, known))
        if entry.library_name is None:
            _check_number(name, option, value, defaults.get(option))
    return Classical(name, options)
