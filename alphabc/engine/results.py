"""Results taken apart and put together: by field, by trace, and as a list with its diagnostics."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np

from alphabc.core import prepare
from alphabc.core.diagnostics import Diagnostic, by_trace, found_in, in_order, merged, named
from alphabc.engine.series import consistency
from alphabc.errors import InputError
from alphabc.types import SIGNS, Bools, Correction, Displayed, Floats, Origin, Trace, TraceCorrection

#: The fields of a result that have a value for each point, and those that have one for each trace.
POINT_FIELDS = ("baseline", "corrected", "uncertainty")
TRACE_FIELDS = ("polarity", "spikes", "blank_amount", "blank_matches", "needs_review", "review_score")
#: Those of them that are written with the corrected traces, where the format has room.
STORED_FIELDS = ("needs_review", "review_score", "blank_amount")


def mapped(
    result: Correction, by_point: Callable[[Any], Any], by_trace: Callable[[Any, str], Any]
) -> Correction:
    """Change each array of a result. `by_trace` takes those with one value a trace, and their names."""
    fields = dict(vars(result))
    for name, values in fields.items():
        if values is not None and name in POINT_FIELDS:
            fields[name] = by_point(values)
        elif values is not None and name in TRACE_FIELDS:
            fields[name] = by_trace(values, name)
        elif isinstance(values, Correction):  # what a converted result was made from
            fields[name] = mapped(values, by_point, by_trace)
    return type(result)(**fields)


def origin_of(result: Correction) -> Origin:
    """One that was made by hand, or stored by an earlier release, has none, and gets the defaults of `correct`."""
    return result.origin or Origin(np.arange(np.shape(result.baseline)[-1], dtype=float))


def split(result: Correction, only: Sequence[int] | None = None) -> list[TraceCorrection]:
    """A result for each trace, of plain arrays, with its own name and diagnostics. Lazy arrays are computed.

    `only` picks traces by their numbers.
    """
    origin, shape = origin_of(result), np.shape(result.baseline)
    names = origin.names or ("",) * (math.prod(shape) // shape[origin.axis])
    columns: dict[str, Any] = {}
    for name, values in vars(result).items():
        if values is not None and name in POINT_FIELDS:
            columns[name] = prepare.as_rows(np.asarray(values), origin.axis)
        elif values is not None and name in TRACE_FIELDS:
            columns[name] = np.ravel(np.asarray(values)).tolist()
        elif isinstance(values, Correction):
            columns[name] = split(values)
    columns["diagnostics"] = by_trace(_of_single_traces(result.diagnostics), names)
    columns["origin"] = [origin._replace(axis=-1, names=(name,)) for name in names]
    return [
        type(result)(**vars(result) | {name: column[number] for name, column in columns.items()})
        for number in (range(len(names)) if only is None else only)
    ]


def singles(results: Correction | Iterable[Correction]) -> list[TraceCorrection]:
    """A result for each trace, from a result of any shape or from several."""
    given = (
        [results] if isinstance(results, Correction) or not isinstance(results, Iterable) else list(results)
    )
    if strange := [each for each in given if not isinstance(each, Correction)]:
        raise InputError(f"expected results of alphabc.correct, not a {type(strange[0]).__name__}")
    return [one for each in given for one in split(each)]


def trace_of(result: Correction) -> Trace:
    """The trace that the result for one trace was made from, despiked if that was asked."""
    fit, origin = getattr(result, "source", result), origin_of(result)
    name = origin.names[0] if origin.names else ""
    y = fit.baseline + fit.corrected
    return Trace(origin.x, y, name, origin.polarity, origin.kind, origin.x_label, origin.y_label)


def _of_single_traces(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [each for each in diagnostics if each.code not in ("mixed_polarity", consistency.CODE)]


def mixed_polarity(counts: Mapping[str, int], total: int) -> list[Diagnostic]:
    """From how many of `total` traces were found to point each way. It concerns the minority, and lists none."""
    details = {way: counts.get(way, 0) for way in SIGNS}
    minority = sum(details.values()) - max(details.values())
    return [Diagnostic("mixed_polarity", (), total, {}, details, (), minority)] if minority else []


def with_mixed_polarity(diagnostics: Sequence[Diagnostic], ways: Sequence[str]) -> tuple[Diagnostic, ...]:
    """`ways` has each trace's polarity, or "" where it was given and not found."""
    empty = {trace for each in diagnostics if each.code == "no_data" for trace in each.traces}
    ways = ["" if number in empty else way for number, way in enumerate(ways)]
    for mixed in mixed_polarity(Counter(ways), len(ways)):
        common = max(mixed.details, key=mixed.details.__getitem__)
        odd = [way not in ("", common) for way in ways]
        diagnostics = [*diagnostics, *found_in(mixed.code, odd, mixed.details, polarity=ways)]
    return in_order(diagnostics)


def diagnose(results: Sequence[TraceCorrection]) -> tuple[Diagnostic, ...]:
    """The diagnostics of several traces together, such as a file's, from the result for each."""
    if len(results) == 1:
        return tuple(results[0].diagnostics)
    parts = [(result.diagnostics, (number,)) for number, result in enumerate(results) if result.diagnostics]
    ways = [result.polarity if origin_of(result).detected else "" for result in results]
    found = [*merged(parts, len(results)), *consistency.in_results(results)]
    return named(with_mixed_polarity(found, ways), [result.name for result in results])


def findings_of(results: Sequence[TraceCorrection]) -> dict[str, Any]:
    """Those of the `STORED_FIELDS` that the results have, each as an array."""
    columns = {name: [getattr(result, name) for result in results] for name in STORED_FIELDS}
    return {name: np.array(values) for name, values in columns.items() if None not in values}


class Corrections(Displayed, Sequence[TraceCorrection]):
    """The results for a list of traces: a sequence with one `Correction` for each.

    Parameters
    ----------
    results : iterable of Correction
        Each for one trace.

    Examples
    --------
    >>> import alphabc
    >>> traces = alphabc.read("examples/raman.csv") + alphabc.read("examples/chromatogram.csv")
    >>> results = alphabc.correct(traces)
    >>> len(results), results[0].polarity, results.needs_review.shape
    (2, 'up', (2,))
    """

    def __init__(self, results: Iterable[TraceCorrection]) -> None:
        self._results = tuple(results)

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, index: int) -> TraceCorrection: ...
    @overload
    def __getitem__(self, index: slice) -> "Corrections": ...
    def __getitem__(self, index: int | slice) -> "TraceCorrection | Corrections":
        return Corrections(self._results[index]) if isinstance(index, slice) else self._results[index]

    def _gathered(self, name: str, dtype: type) -> Any:
        values = [getattr(result, name) for result in self._results]
        return None if None in values else np.array(values, dtype)

    @property
    def polarity(self) -> Any:
        """An array with each trace's polarity."""
        return self._gathered("polarity", str)

    @property
    def needs_review(self) -> Bools | None:
        """An array that is true for each trace to look at; None for a method with no uncertainty."""
        return self._gathered("needs_review", bool)

    @property
    def review_score(self) -> Floats | None:
        """An array with each trace's review score; None for a method with no uncertainty."""
        return self._gathered("review_score", float)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The findings for all the traces, which they number by their places in this sequence."""
        return diagnose(self._results)
