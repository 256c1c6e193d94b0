"""The public functions that measure corrections: `find_peaks`, `integrate` and `track_peaks`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from alphabc.engine.results import singles, trace_of
from alphabc.errors import AlphaBCWarning, InputError
from alphabc.results.tracking import TrackedPeaks, track_traces
from alphabc.types import Correction, Floats


def _by_name(given: Any, what: str) -> dict[str, Floats]:
    """Positions or ranges with names. Those that have none are named by their numbers."""
    if given is None:
        return {}
    form, shape = ('{"caffeine": 7.8}', ()) if what == "peaks" else ('{"amide": (1600, 1700)}', (2,))
    try:
        if hasattr(given, "items"):
            named = {str(name): np.asarray(value, float) for name, value in given.items()}
        else:
            named = {
                ":".join(f"{x:g}" for x in value.flat): np.asarray(value)
                for value in np.asarray(given, float)
            }
    except (TypeError, ValueError):
        named = None
    if named is None or any(value.shape != shape or np.isnan(value).any() for value in named.values()):
        raise InputError(f"{what} must give names to places in x, such as {form}")
    return named


def track_peaks(
    results: Correction | Iterable[Correction],
    peaks: Mapping[str, float] | Sequence[float] | None = None,
    *,
    windows: Mapping[str, tuple[float, float]] | Sequence[tuple[float, float]] | None = None,
    relative_to: str | None = None,
    threshold: float = 5.0,
    min_area: float = 0.0,
) -> TrackedPeaks:
    """Follow peaks across runs, and integrate each by the same rule in all of them.

    The runs are lined up by their peaks, so retention may drift and the axes may differ. A peak's limits and the
    line under it are decided once, from all the runs. A run that lacks a peak gets the area of the same stretch.

    Parameters
    ----------
    results : Correction, or a sequence of them
        What `alphabc.correct` gave for the runs, in the order in which they were measured.
    peaks : dict of str to float, optional
        Names, and each peak's position in the first run. With no `peaks` and no `windows`, the peaks that the runs
        share are found, and named by their positions.
    windows : dict of str to (float, float), optional
        Names and fixed ranges of x, which are integrated down to the baseline.
    relative_to : str, optional
        The name of an internal standard, by whose area the other areas are divided.
    threshold : float
        How many standard deviations of the noise a peak must stand to count as found.
    min_area : float
        With no `peaks`, leave out those with a smaller percentage of the total area.

    Returns
    -------
    TrackedPeaks

    Warns
    -----
    AlphaBCWarning
        For each of `TrackedPeaks.warnings`, such as a peak that some runs lack.

    Examples
    --------
    >>> import alphabc
    >>> traces = [alphabc.read(f"examples/runs/batch-{number}.csv")[0] for number in (1, 2, 3)]
    >>> tracked = alphabc.track_peaks(alphabc.correct(traces), peaks={"main": 4.0})
    >>> tracked.area.round(-1).tolist()
    [[100.0], [100.0], [100.0]]
    """
    runs = singles(results)
    tracked = track_traces(
        [trace_of(result) for result in runs],
        runs,
        {name: float(place) for name, place in _by_name(peaks, "peaks").items()},
        {name: (float(start), float(end)) for name, (start, end) in _by_name(windows, "windows").items()},
        relative_to,
        threshold,
        min_area,
    )
    for warning in tracked.warnings:
        warnings.warn(warning, AlphaBCWarning, stacklevel=2)
    return tracked
