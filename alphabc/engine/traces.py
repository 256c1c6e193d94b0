"""Correct the traces of a file, whose axes and declared kinds and polarities may differ."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from alphabc.core.diagnostics import Diagnostic, found_in, in_order, worded
from alphabc.core.grid import MIN_POINTS, bridge
from alphabc.core.numerics.resampling import shrink
from alphabc.core.settings import Settings
from alphabc.core.wording import FrontEnd
from alphabc.engine.blank import quantity_in
from alphabc.engine.job import Job, Reference
from alphabc.engine.methods import choose
from alphabc.engine.polarity import majority, voters
from alphabc.engine.results import origin_of, split
from alphabc.io.document import Declared, same_axis
from alphabc.io.meaning import has_either_sign
from alphabc.types import Bools, Floats, Origin, Trace, TraceCorrection

#: Traces look alike if `FEW` components hold this share of their bands, seen at so coarse a scale that noise is small.
ALIKE, FEW, COMPARED_POINTS = 0.75, 3, 50
LEAST_ALIKE, MOST_COMPARED = 10, 64


class Alike(NamedTuple):
    """What traces must share to be fitted together, and to be one series."""

    x: bytes
    polarity: str
    kind: str


References = dict[Alike, Reference]


class _Group(NamedTuple):
    numbers: list[int]
    alike: Alike
    job: Job
    y: Floats
    origin: Origin
    declares_kind: bool  # whether the fit uses a kind that the traces declare


def as_declared(settings: Settings, declared: Declared) -> Settings:
    """What the settings leave to "auto" is taken from what the data declare."""
    return replace(
        settings,
        polarity=declared.polarity if settings.polarity == "auto" else settings.polarity,
        kind=declared.kind if settings.kind == "auto" else settings.kind,
        x_label=declared.x_label or settings.x_label,
        quantity="" if settings.blank is None else quantity_in(declared.y_label) or settings.quantity,
        kind_sets_polarity=settings.kind_sets_polarity and not has_either_sign(declared.y_label),
    )


def _groups(traces: list[Trace], settings: Settings) -> Iterator[_Group]:
    """The traces that can be fitted in one job."""

    @cache
    def settings_for(declared: Declared) -> tuple[str, str, str, str]:
        own = as_declared(settings, declared)
        return own.fitted_polarity, own.kind, own.x_label, own.quantity

    for members in same_axis(traces):
        x, by_declared = traces[members[0]].x, defaultdict(list)
        for number in members:
            trace = traces[number]
            by_declared[
                settings_for(Declared(trace.kind, trace.polarity, trace.x_label, trace.y_label))
            ].append(number)
        for (polarity, kind, x_label, quantity), numbers in by_declared.items():
            y = np.array([traces[number].y for number in numbers])
            own = replace(
                settings,
                polarity=polarity,
                kind=kind,
                x_label=x_label,
                quantity=quantity,
                kind_sets_polarity=False,
            )
            job = Job.of(y.shape, x, 1, own)
            declares_kind = kind != settings.kind and job.method.abilities.kinds
            yield _Group(numbers, Alike(x.tobytes(), polarity, kind), job, y, job.origin(own), declares_kind)


def check_traces(traces: list[Trace], settings: Settings) -> None:
    """Raise the InputError that these traces would bring to a series, at a fraction of the cost."""
    for group in _groups(traces, settings):
        group.job.totals(group.y[:1])


def series_references(files: Iterable[list[Trace]], settings: Settings) -> References:
    """What makes a series of each distinct axis, over several files."""
    totals: dict[Alike, Any] = {}
    jobs: dict[Alike, Job] = {}
    for traces in files:
        for group in _groups(traces, settings):
            more = group.job.totals(group.y)
            jobs.setdefault(group.alike, group.job)
            totals[group.alike] = totals[group.alike] + more if group.alike in totals else more
    return {alike: jobs[alike].reference(total) for alike, total in totals.items()}


def _run(traces: list[Trace], group: _Group, reference: Reference | None) -> dict[int, TraceCorrection]:
    fit = group.job.run(group.y, reference)
    declared = found_in("kind_declared", [group.declares_kind] * len(group.y), {"kind": group.alike.kind})
    origin = group.origin._replace(names=tuple(traces[number].name for number in group.numbers))
    results = split(replace(fit, diagnostics=in_order([*fit.diagnostics, *declared]), origin=origin))
    return {
        number: _labelled(result, traces[number])
        for number, result in zip(group.numbers, results, strict=True)
    }


def _labelled(result: TraceCorrection, trace: Trace) -> TraceCorrection:
    if trace.polarity == "auto" and not trace.y_label:
        return result
    return replace(result, origin=origin_of(result)._replace(polarity=trace.polarity, y_label=trace.y_label))


def _only(group: _Group, chosen: Bools) -> _Group:
    return group._replace(numbers=list(compress(group.numbers, chosen)), y=group.y[chosen])


def _in_agreement(
    traces: list[Trace], groups: list[_Group], results: dict[int, TraceCorrection]
) -> dict[int, TraceCorrection]:
    """New results for the traces that point against the rest of their file."""
    numbers = np.sort([number for group in groups for number in group.numbers])
    if not {"up", "down"} <= {results[number].polarity for number in numbers}:
        return {}
    voting = numbers[voters(len(numbers))]
    leans = [group.job.leans(group.y[np.isin(group.numbers, voting)]) for group in groups]
    common, refitted = majority(np.concatenate(leans)), dict[int, TraceCorrection]()
    for group in groups:
        against = np.array([results[number].polarity not in (common, "both") for number in group.numbers])
        if against.any():
            refitted |= _run(
                traces, _only(group, against)._replace(job=replace(group.job, common=common)), None
            )
    return refitted


def correct_traces(
    traces: list[Trace], settings: Settings, references: References | None = None, *, related: bool = True
) -> list[TraceCorrection]:
    """One result for each trace. A series takes its operator from `references`, or else from these traces.

    `related` traces are one file's, and agree on their polarity unless one has strong evidence of its own.
    """
    if settings.series and references is None:
        references = series_references([traces], settings)
    results, undeclared = dict[int, TraceCorrection](), []
    for group in _groups(traces, settings):
        results |= _run(traces, group, references[group.alike] if references else None)
        if related and group.alike.polarity == "auto" and not references:
            undeclared.append(group)
    results |= _in_agreement(traces, undeclared, results)
    return [results[number] for number in range(len(traces))]


def stays_in_series(own: Settings, shared: Settings) -> bool:
    is_alike = (own.polarity, own.kind, own.humps) == (shared.polarity, shared.kind, shared.humps)
    return own.series and shared.series and is_alike


def correct_own(
    trace: Trace,
    plain: TraceCorrection,
    own: Settings,
    shared: Settings,
    references: References | None = None,
) -> TraceCorrection:
    """Correct one trace again with settings of its `own`. It got the result `plain` among the others.

    It keeps the polarity that it got there, unless its own settings say more. It stays in their series, whose
    `references` are then needed, if only its masks, anchors or despiking differ: another kind, polarity or
    reading of the humps would need another operator.
    """
    if stays_in_series(own, shared):
        assert references is not None, "a series needs its references"
        return correct_traces([trace], own, references)[0]
    if own.polarity == shared.polarity == "auto" and own.kind == shared.kind:
        own = replace(own, polarity=plain.polarity)
    return correct_traces([trace], replace(own, series=False))[0]


def look_alike(traces: list[Trace]) -> bool:
    """Whether these are many traces of a few substances, which a series would help. It looks at a few of them."""
    traces = traces[:: max(1, len(traces) // MOST_COMPARED)]
    if len(traces) < LEAST_ALIKE or len(same_axis(traces)) > 1 or len(traces[0].x) < MIN_POINTS:
        return False
    y = np.array([trace.y for trace in traces], float)
    bridge(y, np.isfinite(y))
    bands = np.diff(shrink(y - y[:, :1], min(y.shape[1], COMPARED_POINTS)), 2)
    lengths = np.linalg.norm(bands, axis=1, keepdims=True)
    bands = np.divide(bands, lengths, out=np.zeros(bands.shape), where=lengths > 0)
    energies = np.linalg.eigvalsh(np.einsum("ip,jp->ij", bands, bands))
    return bool(energies[-FEW:].sum() > ALIKE * len(traces))


def series_hint(traces: list[Trace], settings: Settings, front_end: FrontEnd) -> str | None:
    """For many like traces that were each corrected on their own."""
    if settings.series or not choose(settings).abilities.series or not look_alike(traces):
        return None
    return worded(Diagnostic("look_alike"), front_end)
