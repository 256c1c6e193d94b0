"""The public functions that correct. Arrays go to the engine, labelled and lazy ones to their adapters."""

import os
from collections.abc import Sequence
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphabc.core import prepare
from alphabc.core.settings import Settings
from alphabc.engine.blank import BlankLike
from alphabc.engine.given import as_array, checked_traces
from alphabc.engine.job import correct_array, warn_of, warn_of_unused
from alphabc.engine.methods import choose, signs_of
from alphabc.engine.results import Corrections
from alphabc.errors import InputError
from alphabc.types import Correction, Floats, Humps, Kind, Polarity, Trace, TraceCorrection

#: Libraries whose objects come back as the same kind. They are told by name, so that none is imported.
ADAPTED = ("pandas", "xarray", "dask")
Labelled = TypeVar("Labelled", bound=ArrayLike)


def is_labelled(y: object) -> bool:
    if type(y) is np.ndarray:
        return False
    return any(base.__module__.partition(".")[0] in ADAPTED for base in type(y).__mro__)


def _correct_traces(traces: Sequence[Trace], x: object, axis: object, settings: Settings) -> Corrections:
    from alphabc.engine.traces import correct_traces

    if x is not None or axis is not None:
        raise InputError("a Trace brings its own x; pass neither x nor axis with it")
    results = Corrections(correct_traces(checked_traces(traces, settings), settings))
    warn_of(results.diagnostics)
    return results


# A type cannot tell one trace from many, and so leaves open whether `polarity` and `spikes` are arrays.
@overload
def correct(y: Trace, **settings: Any) -> TraceCorrection: ...  # type: ignore[overload-overlap]
@overload
def correct(y: Sequence[Trace], **settings: Any) -> Corrections: ...  # type: ignore[overload-overlap]
@overload
def correct(
    y: NDArray[Any] | Sequence[Any],
    x: ArrayLike | None = ...,
    *,
    method: str = ...,
    model: str | os.PathLike[str] | None = ...,
    axis: int | str | None = ...,
    polarity: Polarity = ...,
    kind: Kind = ...,
    humps: Humps = ...,
    mask: ArrayLike | None = ...,
    anchors: ArrayLike | None = ...,
    blank: BlankLike | None = ...,
    series: bool = ...,
    despike: bool = ...,
    **method_options: Any,
) -> Correction[Floats, Any, Any]: ...
@overload
def correct(
    y: Labelled,
    x: ArrayLike | None = ...,
    *,
    method: str = ...,
    model: str | os.PathLike[str] | None = ...,
    axis: int | str | None = ...,
    polarity: Polarity = ...,
    kind: Kind = ...,
    humps: Humps = ...,
    mask: ArrayLike | None = ...,
    anchors: ArrayLike | None = ...,
    blank: BlankLike | None = ...,
    series: bool = ...,
    despike: bool = ...,
    **method_options: Any,
) -> Correction[Labelled, Any, Any]: ...
def correct(
    y: Any,
    x: ArrayLike | None = None,
    *,
    method: str = "neural",
    model: str | os.PathLike[str] | None = None,
    axis: int | str | None = None,
    polarity: Polarity = "auto",
    kind: Kind = "auto",
    humps: Humps = "auto",
    mask: ArrayLike | None = None,
    anchors: ArrayLike | None = None,
    blank: BlankLike | None = None,
    series: bool = False,
    despike: bool = False,
    **method_options: Any,
) -> Correction | Corrections:
    """Estimate and subtract the baseline of each trace in `y`.

    Inputs are never modified, and calls from several threads are safe.

    Parameters
    ----------
    y : Trace, list of Trace, or array_like of shape (..., points)
        Traces of at least 16 points, in which NaN and infinity mark gaps. A `Trace` brings its x, and the kind
        and polarity that its file declares. A list of them, on any axes, is treated as the command treats one
        file: a trace whose polarity is in doubt follows the others. In an array no trace affects another,
        unless `series` is set. pandas and xarray objects keep their labels; Dask arrays are corrected lazily.
    x : array_like of shape (points,), optional
        In any order, evenly spaced or not, repeats allowed. Taken from the labels of `y` if they are numbers.
    method : str
        "neural", or a classical method; `alphabc methods` lists them.
    model : str or path, optional
        "standard" (the default), "paper", or a model folder.
    axis : int or str, optional
        The axis of `y` along which the traces run; for xarray also a dimension's name. By default the last,
        unless an xarray's names and data both point to another.
    polarity : {"auto", "up", "down", "both"}
        Which way peaks point. "auto" decides for each trace, and takes up where there is no evidence.
        The standard model chooses "both" where clear peaks point both ways.
    kind : {"auto", "raman", "infrared", "chromatogram", "diffraction", "nmr", "lines", "region"}
        The kind of measurement: a hint to the standard model. "lines" is for MALDI, LIBS, gamma and XRF
        spectra, and "region" for a window cut round its bands, as in XPS or DSC. With "raman", "diffraction"
        and "lines", peaks point up unless `polarity` says otherwise.
    humps : {"auto", "keep", "remove"}
        Whether wide humps are signal ("keep") or background ("remove"), where the trace leaves that open.
    mask : array_like, optional
        Points to leave out of the fit: booleans along `axis` or like `y`, or (start, end) pairs in x units.
    anchors : array_like, optional
        Points the baseline must pass through: positions in x units (the trace's nearest point),
        (x, y) pairs, or booleans as for `mask`.
    blank : array_like, (x, y), Trace or list of Trace, optional
        A measured solvent, substrate or empty run, on the same x or on its own; several are averaged.
        As much of it as each trace holds becomes part of the baseline.
    series : bool
        Treat like traces alike, by the components that they share. Unlike ones are set apart, with a warning.
        Otherwise no trace affects another.
    despike : bool
        First remove cosmic rays: upward spikes of one to three points. The result counts them.
    **method_options
        The method's own. Every method also takes `threads`, the most cores to use.

    Returns
    -------
    Correction or Corrections
        For a list of traces, a sequence with a `Correction` for each.

    Raises
    ------
    InputError
        If `y` or a setting cannot be used.
    ModelError
        If the model is unknown, damaged or too new.

    Warns
    -----
    ReviewWarning
        If any trace needs review.

    Examples
    --------
    >>> import alphabc
    >>> (trace,) = alphabc.read("examples/raman.csv")
    >>> result = alphabc.correct(trace)
    >>> result
    <Correction: 'synthetic Raman' of 1,024 points; peaks up; 0 of 1 trace needs review>
    >>> result.corrected.shape
    (1024,)

    The same from arrays, with a range left out of the fit:

    >>> alphabc.correct(trace.y, trace.x, kind="raman", mask=[(980, 1020)]).polarity
    'up'
    """
    if is_labelled(blank):
        from alphabc.scale.lazy import unlabelled_blank

        blank = unlabelled_blank(blank, axis)
    settings = Settings(
        method=method,
        model=model,
        polarity=polarity,
        kind=kind,
        humps=humps,
        mask=mask,
        anchors=anchors,
        blank=blank,
        series=series,
        despike=despike,
        threads=method_options.pop("threads", None),
        options=method_options,
    )
    warn_of_unused(settings)
    if isinstance(y, Trace):
        return _correct_traces([y], x, axis, settings)[0]
    if isinstance(y, list | tuple) and y and (isinstance(y[0], Trace) or isinstance(y[-1], Trace)):
        return _correct_traces(y, x, axis, settings)
    if is_labelled(y):
        from alphabc.scale.lazy import correct_labelled

        result = correct_labelled(y, x, axis, settings)
    else:
        result = correct_array(as_array(y), x, -1 if axis is None else axis, settings)  # type: ignore[arg-type]
    if isinstance(result.diagnostics, tuple):  # and not those of a lazy array, which are yet to be computed
        warn_of(result.diagnostics, related=False)
    return result


def detect_regions(
    y: ArrayLike,
    x: ArrayLike | None = None,
    *,
    method: str = "ssd",
    polarity: Polarity = "auto",
    **method_options: Any,
) -> Floats:
    """The stretches of one trace that a detector takes for signal.

    Parameters
    ----------
    y : array_like of shape (points,)
    x : array_like of shape (points,), optional
    method : {"ssd", "dog", "threshold", "wavelet_threshold", "airpls_threshold", "line", "parabola"}
    polarity : {"auto", "up", "down"}
        Which way peaks point.
    **method_options
        The method's own; `alphabc methods` lists them.

    Returns
    -------
    ndarray of shape (regions, 2)
        The first and last x of each region, ascending.

    Examples
    --------
    >>> import alphabc
    >>> (trace,) = alphabc.read("examples/chromatogram.csv")
    >>> alphabc.detect_regions(trace.y, trace.x).shape[1]
    2
    """
    from alphabc.classical.catalogue import configure
    from alphabc.classical.segments import runs

    values, fitter = prepare.trace(y), choose(Settings(method, polarity=polarity, options=method_options))
    if method == "neural":
        raise InputError("the neural models detect no regions; use alphabc.find_peaks")
    grid = prepare.grid_for(x, len(values))
    rows = prepare.to_rows(values[None], grid, None, None, slice(None))
    flags = configure(method, method_options).regions(rows.y * signs_of(fitter, rows, polarity)[:, None])
    places = runs(flags[0])
    places[:, 1] -= 1  # to each region's last point
    return np.interp(places, grid.locate(grid.distinct), grid.distinct)
