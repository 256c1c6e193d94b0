"""The records that pass between AlphaBC's layers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from alphabc.core.diagnostics import Diagnostic

# The names tell the reader the dtype; NumPy's stubs cannot follow it through arithmetic.
Floats: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Polarity: TypeAlias = Literal["auto", "up", "down", "both"]
Kind: TypeAlias = Literal[
    "auto", "raman", "infrared", "chromatogram", "diffraction", "nmr", "lines", "region"
]
Humps: TypeAlias = Literal["auto", "keep", "remove"]

#: How a polarity is held in arrays: the sign that makes peaks point up, or 0 for peaks of both signs.
SIGNS = {"up": 1, "down": -1, "both": 0}


@dataclass(frozen=True, eq=False)
class Trace:
    """One measured curve, in its file's own order.

    Attributes
    ----------
    x, y : ndarray, shape (points,)
        `x` counts from 0 where the file has no axis.
    name : str
    polarity : {"auto", "up", "down"}
        "down" where the file says that it holds transmittance, "up" where it says absorbance or Raman.
    kind : str
        The technique that the file declares, as `alphabc.correct` takes it; else "auto".
    x_label, y_label : str
        The axes' names and units as the file declares them; else "".

    Examples
    --------
    >>> import alphabc
    >>> (trace,) = alphabc.read("examples/raman.csv")
    >>> trace.kind, trace.x_label
    ('raman', 'Raman shift (cm-1)')
    >>> own = alphabc.Trace(trace.x, 2 * trace.y, name="doubled", kind="raman")
    """

    x: Floats
    y: Floats
    name: str = ""
    polarity: Polarity = "auto"
    kind: str = "auto"
    x_label: str = ""
    y_label: str = ""


class Origin(NamedTuple):
    """What a result knows of the traces that it was made from."""

    x: Floats  # counts from 0 where none was given
    axis: int = -1  # of the result's arrays, along which the traces run
    names: tuple[str, ...] = ()  # one a trace, or none
    kind: str = "auto"  # as it was fitted
    polarity: Polarity = "auto"  # as the trace declares it
    x_label: str = ""
    y_label: str = ""
    detected: bool = False  # whether the result's polarity was found in the data, and not given
    alone: bool = False  # whether the traces were corrected each on its own, and could have been a series


Values = TypeVar("Values", covariant=True)  # the type of `y`: an array, a DataFrame, ...
Polarities = TypeVar("Polarities", covariant=True)
Counts = TypeVar("Counts", covariant=True)


class Displayed:
    """How a result, or a sequence of them, is shown. The work is in `results/`, which is imported when needed."""

    def plot(self, traces: int | str | Sequence[int | str] | None = None) -> "Figure":
        """Draw traces with their baselines, and beside them the corrected traces.

        Parameters
        ----------
        traces : int, str or a list of them, optional
            Which to draw, by number from 0 or by name. By default the six with the highest review scores.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it. In a script, call `matplotlib.pyplot.show()` or the figure's `savefig`.

        Examples
        --------
        >>> import alphabc
        >>> alphabc.correct(alphabc.read("examples/kinetics.csv")).plot([0, -1]).savefig("ends.png")
        """
        from alphabc.results.showing import show

        return show(self, traces)  # type: ignore[arg-type]

    def to_frame(self, per: Literal["point", "trace"] = "point") -> "DataFrame":
        """The result as a pandas table.

        Parameters
        ----------
        per : {"point", "trace"}
            A row for each data point of each trace, or a row for each trace with what was found in it.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> import alphabc
        >>> results = alphabc.correct(alphabc.read("examples/kinetics.csv"))
        >>> list(results.to_frame().columns)
        ['trace', 'x', 'y', 'baseline', 'corrected', 'uncertainty', 'needs_review', 'review_score']
        >>> list(results.to_frame("trace").columns)
        ['polarity', 'needs_review', 'review_score', 'diagnostics', 'warnings']
        """
        from alphabc.results.frames import as_frame

        return as_frame(self, per)  # type: ignore[arg-type]

    def __repr__(self) -> str:
        from alphabc.results.display import as_text

        return as_text(self)  # type: ignore[arg-type]

    def _repr_html_(self) -> str:
        from alphabc.results.display import as_html

        return as_html(self)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False, repr=False)
class Correction(Displayed, Generic[Values, Polarities, Counts]):
    """The result of `alphabc.correct`. Arrays have the shape, order and labels of its `y`.

    Attributes
    ----------
    baseline, corrected : array
        ``corrected = y - baseline``, with `y` despiked if that was asked. Both are NaN where `y` is not finite.
    uncertainty : array or None
        Half the width of a 90% band around the baseline; None where the method has none.
    polarity : str or array of str
        "up", "down" or "both": a string for one trace, else one a trace.
    spikes : int, array of int or None
        How many cosmic rays were removed from each trace; None without `despike`.
    blank_amount : float, array of float or None
        How many times the blank each trace holds, as part of its baseline; None without `blank`.
    blank_matches : bool, array of bool or None
        False where the blank's bands are missing from the trace, moved, or in other proportions.
    needs_review : bool, array of bool or None
        True for each trace whose baseline may well be wrong. None where the method has no uncertainty.
    review_score : float, array of float or None
        The higher, the likelier that a baseline is wrong. A trace needs review if it is above 1.
    diagnostics : sequence of Diagnostic
        What was found, in which traces, with the likely cause and what to do.
    origin
        Internal: the traces' x, names and labels.

    Examples
    --------
    >>> import alphabc
    >>> (trace,) = alphabc.read("examples/infrared.csv")
    >>> result = alphabc.correct(trace)
    >>> result.polarity, result.needs_review, result.baseline.shape == trace.y.shape
    ('down', False, True)
    """

    baseline: Values
    corrected: Values
    uncertainty: Values | None
    polarity: Polarities
    spikes: Counts | None = field(default=None, kw_only=True)
    blank_amount: Any = field(default=None, kw_only=True)
    blank_matches: Any = field(default=None, kw_only=True)
    needs_review: Any = field(default=None, kw_only=True)
    review_score: Any = field(default=None, kw_only=True)
    diagnostics: "Sequence[Diagnostic]" = field(default=(), kw_only=True)
    origin: Origin | None = field(default=None, kw_only=True)

    @property
    def x(self) -> Floats | None:
        """The x of the traces' points, which counts from 0 if none was given."""
        return None if self.origin is None else self.origin.x.copy()  # later corrections may share it

    @property
    def name(self) -> str:
        """The name of the trace, if this is the result for one that has a name; else ""."""
        return self.origin.names[0] if self.origin and len(self.origin.names) == 1 else ""


TraceCorrection: TypeAlias = Correction[Floats, Polarity, int]
RowsCorrection: TypeAlias = Correction[Floats, NDArray[np.str_], Ints]


class Abilities(NamedTuple):
    """What a method can do beyond fitting peaks of one sign."""

    band: bool = False  # gives an uncertainty
    series: bool = False
    both_signs: bool = False
    kinds: bool = False  # makes use of the kind of measurement
    humps: bool = False  # can be told whether wide humps are signal


class Anchors(NamedTuple):
    """Points that baselines must pass through."""

    at: Floats  # (anchors,) ascending, in grid steps from the first point
    values: Floats  # (rows, anchors); NaN where a row has no such anchor


class Rows(NamedTuple):
    """What a method is given: finite rows on an even, ascending grid."""

    y: Floats  # (rows, points), gaps bridged by straight lines
    valid: Bools | None = None  # (rows, points), False on the bridges; None if there are none
    anchors: Anchors | None = None


class Fit(NamedTuple):
    """What a method returns."""

    baseline: Floats  # (rows, points)
    signs: Ints  # (rows,), values of SIGNS
    uncertainty: Floats | None = None  # (rows, points)
