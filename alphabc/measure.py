"""The public functions that measure corrections: `find_peaks`, `integrate` and `track_peaks`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from alphabc.api import is_labelled
from alphabc.engine.results import Corrections, origin_of, singles, trace_of
from alphabc.errors import AlphaBCWarning, InputError
from alphabc.peaks.areas import Areas, checked_windows, integrate_rows
from alphabc.results.transmittance import from_baseline
from alphabc.types import Correction, Floats, Polarity, Trace

if TYPE_CHECKING:
    from alphabc.results.tracking import TrackedPeaks

Results = Correction | Corrections | Sequence[Correction]


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, AlphaBCWarning, stacklevel=3)


def _is_result(given: Any, **others: object) -> bool:
    """Whether `given` is what `correct` gives, and not numbers. `others` are the arguments that a result brings."""
    first = given[0] if isinstance(given, Sequence) and len(given) else given
    if isinstance(first, Trace):
        raise InputError("a Trace still has its baseline; pass the result of alphabc.correct(trace)")
    if isinstance(first, Correction):
        if twice := [name for name, value in others.items() if value is not None]:
            raise InputError(f"a result brings its own {twice[0]}; leave that argument out")
        return True
    is_array = hasattr(given, "__array__") or hasattr(given, "__getitem__")
    if not is_array or isinstance(given, str | bytes | Mapping):
        raise InputError(
            f"cannot measure a {type(given).__name__}; pass the result of alphabc.correct, "
            "or the corrected values as an array, Series, DataFrame or DataArray"
        )
    return False


def _x_from_labels(corrected: Any) -> Floats | None:
    """Along the last axis of a pandas or xarray object."""
    if not is_labelled(corrected) or not corrected.ndim:
        return None
    from alphabc.scale.lazy import axis_from_labels

    if not hasattr(corrected, "dims"):
        labels = corrected.axes[-1] if hasattr(corrected, "axes") else ()
    elif (last := corrected.dims[-1]) in corrected.coords:
        labels = corrected.indexes.get(last, corrected[last].values)
    else:
        labels = ()
    x = axis_from_labels(labels)
    return None if x is None or np.array_equal(x, np.arange(len(x))) else x  # pandas' default index is no x


def _labelled_like(traces: Any, axis: int, areas: Areas, windows: Floats) -> Areas:
    """With the labels of `traces`, and the windows, as "FROM:TO", in place of the points along `axis`."""
    if not is_labelled(traces) or not hasattr(traces, "to_numpy"):
        return areas
    names = [f"{start:g}:{end:g}" for start, end in windows]
    if hasattr(traces, "dims"):
        others = traces.isel({traces.dims[axis]: 0}, drop=True)
        labelled = [
            type(traces)(values, {**others.coords, "window": names}, (*others.dims, "window"), name)
            for name, values in vars(areas).items()
        ]
    elif traces.ndim == 1:
        labelled = [type(traces)(values, names, name=traces.name) for values in vars(areas).values()]
    else:
        labelled = [type(traces)(values, traces.axes[1 - axis % 2], names) for values in vars(areas).values()]
    return Areas(*labelled)


def find_peaks(
    corrected: Results | ArrayLike,
    x: ArrayLike | None = None,
    *,
    polarity: Polarity = "auto",
    threshold: float = 5.0,
    min_area: float = 0.0,
    uncertainty: ArrayLike | None = None,
    baseline: ArrayLike | None = None,
    absorbance: bool = False,
) -> list[Any]:
    """Find and integrate the peaks of a corrected trace.

    Overlapping peaks are split at the valley, and a small one on a large one's tail is skimmed off it.

    Parameters
    ----------
    corrected : Correction, or array_like of shape (points,)
        The result of `alphabc.correct` or `alphabc.convert`, which gives the same peaks as the command does.
        It brings `x`, `polarity`, `uncertainty`, `baseline` and `absorbance` with it. Or else the corrected values
        of one trace, in which NaN marks gaps.
    x : array_like, shape (points,), optional
        Taken from the labels of a pandas or xarray object if it has numeric ones. Else points are counted from 0.
    polarity : {"auto", "up", "down", "both"}
        "auto" takes that of the result, or the side of the baseline on which the values have more weight.
    threshold : float
        How many standard deviations of the noise a peak must stand, at the smoothing that suits it.
        It is raised on short traces, whose noise is poorly known: 4.5 times at 16 points.
    min_area : float
        Leave out peaks whose `area_percent` is less. The others' percentages do not change.
    uncertainty : array_like, shape (points,), optional
        The baseline's, `Correction.uncertainty`. Without it `area_uncertainty` leaves the baseline out.
    baseline : array_like, shape (points,), optional
        What was subtracted, `Correction.baseline`. Without it, what is left of a step of the baseline
        cannot be told from a peak, and peaks of the other sign that the baseline followed go unseen.
    absorbance : bool
        The trace is -log10 of a transmittance, so its noise grows tenfold with each unit. That noise then counts
        in `area_uncertainty`, and does not split the top of a strong band.

    Returns
    -------
    list of Peak
        In ascending x. A result that holds several traces gives one such list for each, in their order.

    Warns
    -----
    AlphaBCWarning
        If a top is saturated, or clear peaks point the other way and are left out.

    Examples
    --------
    >>> import alphabc
    >>> (trace,) = alphabc.read("examples/runs/batch-1.csv")
    >>> peaks = alphabc.find_peaks(alphabc.correct(trace), min_area=0.1)
    >>> [round(peak.position, 1) for peak in peaks]
    [2.1, 4.0, 5.6]
    """
    # Imported here: SciPy's signal module is slow to load, and `integrate` does not need it.
    from alphabc.peaks.cautions import opposed_caution, saturated_caution
    from alphabc.peaks.finding import check_polarity, examine
    from alphabc.results.peaks import list_peaks

    given: Any = corrected
    if _is_result(given, x=x, uncertainty=uncertainty, baseline=baseline):
        check_polarity(polarity)
        results = [one if polarity == "auto" else replace(one, polarity=polarity) for one in singles(given)]
        table, messages = list_peaks([*map(trace_of, results)], results, threshold, min_area)
        _warn(messages)
        return table[0] if isinstance(given, Correction) and np.ndim(given.baseline) == 1 else table
    peaks, opposed = examine(
        given,
        _x_from_labels(given) if x is None else x,
        polarity=polarity,
        threshold=threshold,
        min_area=min_area,
        uncertainty=uncertainty,
        baseline=baseline,
        absorbance=absorbance,
    )
    _warn([*saturated_caution([""], [peaks]), *opposed_caution([""], [opposed])])
    return peaks


def _integrate_result(result: Correction, windows: ArrayLike) -> tuple[Areas, list[str]]:
    origin = origin_of(result)

    def rows(values: Any) -> Floats:
        return np.moveaxis(np.asarray(values), origin.axis, -1)

    uncertainty = None if result.uncertainty is None else rows(result.uncertainty)
    areas, messages = integrate_rows(rows(from_baseline(result)), origin.x, windows, uncertainty)
    return _labelled_like(result.corrected, origin.axis, areas, checked_windows(windows)), messages


def _integrate_results(results: list[Correction], windows: ArrayLike) -> tuple[Areas, list[str]]:
    """Their axes may differ, so a window need not lie on all of them."""
    from alphabc.peaks.windows import window_cautions
    from alphabc.results.areas import window_peaks

    traces = [*map(trace_of, results)]
    table = np.array(
        [
            [(row.area, row.area_uncertainty) for row in rows]
            for rows in window_peaks(traces, results, windows)
        ]
    )
    return Areas(table[..., 0], table[..., 1]), window_cautions(traces, windows)


def integrate(
    corrected: Results | ArrayLike,
    x: ArrayLike | None = None,
    windows: ArrayLike | None = None,
    *,
    uncertainty: ArrayLike | None = None,
) -> Areas:
    """Integrate fixed ranges of x on every corrected trace, down to the baseline.

    Call it as `integrate(result, windows)`, or as `integrate(values, x, windows)`.

    Parameters
    ----------
    corrected : Correction, a sequence of them, or array_like of shape (..., points)
        What `alphabc.correct` or `alphabc.convert` gave, which brings `x` and `uncertainty` with it.
        Or else the corrected values, in which NaN marks gaps.
    x : array_like, shape (points,), optional
        In any order. Taken from the labels of a pandas or xarray object if it has numeric ones. Else points are
        counted from 0.
    windows : array_like, shape (windows, 2)
        (start, end) pairs in x units, each in either order. They may overlap.
    uncertainty : array_like, shape (..., points), optional
        The baseline's, `Correction.uncertainty`. Without it the areas' uncertainty counts the noise alone.

    Returns
    -------
    Areas
        With the traces' pandas or xarray labels, if they come from a result, or if x was taken from the labels.

    Raises
    ------
    InputError
        If a window lies wholly outside x. One that lies partly outside gives a warning.

    Examples
    --------
    >>> import alphabc
    >>> result = alphabc.correct(alphabc.read("examples/runs/batch-1.csv")[0])
    >>> alphabc.integrate(result, [(3.8, 4.2)]).area.round(-1)
    array([100.])
    """
    if windows is None:
        x, windows = None, x
    if windows is None:
        raise InputError("windows must be a list of (start, end) pairs in x units")
    given: Any = corrected
    if not _is_result(given, x=x, uncertainty=uncertainty):
        labels = _x_from_labels(given) if x is None else None
        areas, messages = integrate_rows(given, x if labels is None else labels, windows, uncertainty)
        if labels is not None:
            areas = _labelled_like(given, -1, areas, checked_windows(windows))
    elif isinstance(given, Correction):
        areas, messages = _integrate_result(given, windows)
    else:
        areas, messages = _integrate_results(singles(given), windows)
    _warn(messages)
    return areas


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
) -> "TrackedPeaks":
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
    from alphabc.results.tracking import track_traces

    given = results if isinstance(results, Correction) or not np.iterable(results) else list(results)
    if not isinstance(given[0] if isinstance(given, list) and given else given, Correction):
        raise InputError(
            "track_peaks takes the results of alphabc.correct, as in track_peaks(alphabc.correct(traces))"
        )
    runs = singles(given)
    tracked = track_traces(
        [trace_of(result) for result in runs],
        runs,
        {name: float(place) for name, place in _by_name(peaks, "peaks").items()},
        {name: (float(start), float(end)) for name, (start, end) in _by_name(windows, "windows").items()},
        relative_to,
        threshold,
        min_area,
    )
    _warn(tracked.warnings)
    return tracked
