"""What there is to say about a correction, as data. `wording.py` turns it into sentences."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphabc.core import wording
from alphabc.core.wording import Advice, FrontEnd, Level

#: Of a streamed array, a diagnostic lists so many traces from each end of its values.
LISTED = 10

Numbers: TypeAlias = Sequence[int] | NDArray[Any]


@dataclass(frozen=True, repr=False)
class Diagnostic:
    """One finding about some of the traces of a result.

    Attributes
    ----------
    code : str
        What was found, such as "needs_review". Programs should test this, and not the message.
    traces : tuple of int
        The traces concerned, counted from 0. Those of an array are counted as `numpy.ravel` would.
    total : int
        How many traces were corrected together.
    values : dict of tuples
        What was found in each of `traces`, such as its "score" and the likely "cause".
    details : dict
        What holds for all of them.
    names : tuple of str
        The names of `traces`, if they have any.
    unlisted : int
        How many more traces are concerned. Only the diagnostics of a streamed array leave any out.

    Examples
    --------
    >>> import alphabc
    >>> trace = alphabc.read("examples/raman.csv")[0]
    >>> result = alphabc.correct([trace.y, -trace.y], trace.x)
    >>> [(found.traces, found.message) for found in result.diagnostics if found.code == "peaks_down"]
    [((1,), 'peaks point down in 1 of 2 traces')]
    """

    code: str
    traces: tuple[int, ...] = (0,)
    total: int = 1
    values: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    unlisted: int = 0

    @property
    def count(self) -> int:
        """How many traces are concerned."""
        return len(self.traces) + self.unlisted

    @property
    def level(self) -> Level:
        """Either "warning", or "note" where nothing is wrong."""
        return wording.WORDINGS[self.code].level

    @property
    def message(self) -> str:
        """What was found, its likely cause and what to do, in terms of the arguments of `alphabc.correct`."""
        return worded(self, "python")

    def __repr__(self) -> str:
        return f"<Diagnostic {self.code}: {self.message}>"


def advice_on(diagnostic: Diagnostic) -> Advice:
    """The finding in words that suit any front end, with its remedies apart, as data."""
    return wording.WORDINGS[diagnostic.code].advise(diagnostic)


def worded(diagnostic: Diagnostic, front_end: FrontEnd) -> str:
    return advice_on(diagnostic).worded(front_end)


def messages(diagnostics: Iterable[Diagnostic], front_end: FrontEnd, level: Level = "warning") -> list[str]:
    return [worded(each, front_end) for each in diagnostics if each.level == level]


def found_in(
    code: str, flags: ArrayLike, details: Mapping[str, Any] | None = None, **values: ArrayLike
) -> list[Diagnostic]:
    """A diagnostic for the traces whose flag is set, or none. `flags` and `values` have an entry for every trace."""
    flags = np.asarray(flags)
    (chosen,) = flags.nonzero()
    if not len(chosen):
        return []
    own = {name: tuple(np.asarray(column)[chosen].tolist()) for name, column in values.items()}
    return [Diagnostic(code, tuple(chosen.tolist()), len(flags), own, details or {})]


def subset(diagnostic: Diagnostic, places: Sequence[int]) -> Diagnostic:
    """With only these entries of its `traces`."""

    def taken(column: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(column[place] for place in places) if column else ()

    values = {name: taken(column) for name, column in diagnostic.values.items()}
    return replace(diagnostic, traces=taken(diagnostic.traces), values=values, names=taken(diagnostic.names))


def shortened(diagnostic: Diagnostic) -> Diagnostic:
    """With only a few of its traces listed, and the same message: those whose first value is least and greatest."""
    count, column = len(diagnostic.traces), next(iter(diagnostic.values.values()), None)
    if count <= 2 * LISTED or "spikes" in diagnostic.values:  # of which the message gives the sum
        return diagnostic
    order = np.arange(count) if column is None else np.argsort(column, kind="stable")
    if column is not None and (known := np.array(column) == np.array(column)).any():
        order = order[known[order]]
    kept = np.union1d(order[:LISTED], order[-LISTED:]).tolist()
    return replace(subset(diagnostic, kept), unlisted=diagnostic.count - len(kept))


def merged(parts: Iterable[tuple[Iterable[Diagnostic], Numbers]], total: int) -> tuple[Diagnostic, ...]:
    """The diagnostics of a whole, from each part's and the numbers that the part's traces have in the whole."""
    alike: dict[tuple[str, str], list[tuple[Diagnostic, Numbers]]] = {}
    for diagnostics, numbers in parts:
        for each in diagnostics:
            alike.setdefault((each.code, repr(each.details)), []).append((each, numbers))
    whole = []
    for group in alike.values():
        first = group[0][0]
        traces = tuple(int(numbers[trace]) for each, numbers in group for trace in each.traces)
        values = {name: tuple(v for each, _ in group for v in each.values[name]) for name in first.values}
        names = tuple(name for each, _ in group for name in each.names or ("",) * len(each.traces))
        unlisted = sum(each.unlisted for each, _ in group)
        joined = Diagnostic(
            first.code, traces, total, values, first.details, names if any(names) else (), unlisted
        )
        order = np.argsort(traces, kind="stable")
        whole.append(subset(joined, order.tolist()) if (np.diff(order) < 0).any() else joined)
    return in_order(whole)


def in_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """As `wording.py` lists their codes, so that the order does not depend on how the work was cut up."""
    return tuple(sorted(diagnostics, key=lambda each: list(wording.WORDINGS).index(each.code)))


def by_trace(diagnostics: Iterable[Diagnostic], names: Sequence[str]) -> list[tuple[Diagnostic, ...]]:
    """For each of the traces, which have these `names`, its own diagnostics, as if it had been corrected alone."""
    own: list[tuple[Diagnostic, ...]] = [()] * len(names)
    for each in diagnostics:
        for place, trace in enumerate(each.traces):
            values = {name: (column[place],) for name, column in each.values.items()}
            name = (names[trace],) if names[trace] else ()
            own[trace] += (Diagnostic(each.code, (0,), 1, values, each.details, name),)
    return own


def named(diagnostics: Iterable[Diagnostic], names: Sequence[str]) -> tuple[Diagnostic, ...]:
    """`names` has an entry for every trace. One that several share tells nothing, and is left out."""
    if not (diagnostics := tuple(diagnostics)) or not any(names):
        return diagnostics
    sharers = Counter(names)
    names = [name if sharers[name] == 1 else "" for name in names]
    return tuple(replace(each, names=tuple(names[trace] for trace in each.traces)) for each in diagnostics)


def to_plain(diagnostic: Diagnostic) -> dict[str, Any]:
    """For JSON."""
    return dict(vars(diagnostic))


def from_plain(plain: Mapping[str, Any]) -> Diagnostic:
    values = {name: tuple(column) for name, column in plain["values"].items()}
    lists = {"traces": tuple(plain["traces"]), "names": tuple(plain["names"]), "values": values}
    return Diagnostic(**{**plain, **lists})
