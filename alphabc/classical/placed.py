"""pybaselines' options that refer to places: a value for each point, indices, or positions in x.

With one of them the trace is only sorted, never resampled, and the library is given the true x. So it sees
what it would if it were called directly, and its Whittaker methods take uneven points for even ones.

`weights`, and `alpha` of the `aspls` methods, also inside `method_kwargs`, have one value for each point in the
user's order; those at a repeated x are averaged. `baseline_points` and `delta` are in units of x and of y, and
the baseline is 0 beyond the outermost `baseline_points`, with a warning. Indices need an x without repeats.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from alphabc.classical.catalogue import Classical, Options, entry_for
from alphabc.core import prepare
from alphabc.core.grid import Grid
from alphabc.errors import AlphaBCWarning, InputError
from alphabc.types import Floats

#: In the order of the user's points. `alpha` is a single number in some methods.
PER_POINT = ("weights", "alpha")
#: The library counts these along ascending x. `segments` and `sections` may also be a single count.
INDICES = ("regions", "roi", "segments", "sections")
IN_X_UNITS = ("baseline_points", "delta")
#: The options of a method that another one wraps.
NESTED = "method_kwargs"


def _is_place(name: str, value: object) -> bool:
    if name == NESTED:
        return isinstance(value, Mapping) and has_places(value)
    if name in IN_X_UNITS:
        return value is not None
    return name in PER_POINT + INDICES and value is not None and not np.isscalar(value)


def has_places(options: Mapping[str, Any]) -> bool:
    return any(_is_place(name, value) for name, value in options.items())


def needs_own_x(name: str, options: Mapping[str, Any]) -> bool:
    return entry_for(name).on_own_x or has_places(options)


def _on_grid(options: Mapping[str, Any], grid: Grid) -> Options:
    moved = dict(options)
    for name, value in options.items():
        if not _is_place(name, value):
            continue
        if name == NESTED:
            moved[name] = _on_grid(value, grid)
        elif name in PER_POINT:
            values = prepare.numbers(value, name).astype(float)
            if values.shape != grid.x.shape or not np.isfinite(values).all():
                raise InputError(f"{name} must be a finite number for each of the {len(grid.x)} points")
            moved[name] = np.ascontiguousarray(grid.enter(values[None], None)[0][0])
        elif name in INDICES and grid.resamples:
            raise InputError(f"{name} counts points, which is ambiguous where x has repeats")
    return moved


def _check_reach(points: Floats, grid: Grid) -> None:
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError("baseline_points must be (x, y) pairs")
    if len(points) and (points[:, 0].min() > grid.distinct[0] or points[:, 0].max() < grid.distinct[-1]):
        message = "baseline_points do not reach both ends of x; beyond them the baseline is 0"
        warnings.warn(message, AlphaBCWarning, stacklevel=2)


def on_axis(name: str, options: Mapping[str, Any], grid: Grid) -> Classical:
    """The method, with its options in the order of `grid`, which must not have been resampled."""
    if "baseline_points" in options:
        _check_reach(prepare.numbers(options["baseline_points"], "baseline_points"), grid)
    x = grid.distinct if grid.place is None else np.interp(np.arange(grid.size), grid.place, grid.distinct)
    return Classical(name, _on_grid(options, grid), x)
