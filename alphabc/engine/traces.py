"""Correct the traces of a file, whose axes and declared kinds and polarities may differ."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from alphabc.core.diagnostics import Diagnostic, found_in, in_order, worded
from alphabc.core.settings import Settings
from alphabc.core.wording import FrontEnd
from alphabc.engine.blank import quantity_in
from alphabc.engine.job import Job, Reference
from alphabc.engine.methods import choose
from alphabc.engine.polarity import majority, voters
from alphabc.engine.results import diagnose, origin_of, split
from alphabc.engine.series import consistency
from alphabc.engine.series.collection import References
from alphabc.errors import InputError
from alphabc.io.document import Declared, same_axis
from alphabc.io.meaning import has_either_sign
from alphabc.types import Bools, Floats, Origin, Trace, TraceCorrection


class _Group(NamedTuple):
    numbers: list[int]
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
            yield _Group(numbers, job, y, job.origin(own), declares_kind)


def check_traces(traces: list[Trace], settings: Settings) -> None:
    """Raise the InputError that these traces would bring to a series, at a fraction of the cost."""
    for group in _groups(traces, settings):
        group.job.totals(group.y[:1])


def series_references(files: Iterable[list[Trace]], settings: Settings) -> References:
    """The series of several files. Traces whose axes are nearly the same are one."""
    return References((group.job, group.y) for traces in files for group in _groups(traces, settings))


def _run(
    traces: list[Trace], group: _Group, reference: Reference | None, found: Iterable[Diagnostic] = ()
) -> dict[int, TraceCorrection]:
    fit = group.job.run(group.y, reference)
    declared = found_in("kind_declared", [group.declares_kind] * len(group.y), {"kind": group.job.kind})
    origin = group.origin._replace(names=tuple(traces[number].name for number in group.numbers))
    results = split(replace(fit, diagnostics=in_order([*fit.diagnostics, *declared, *found]), origin=origin))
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
    separate = None  # whoever gives the references tells of them
    if settings.series and references is None:
        references = series_references([traces], settings)
        separate = references.details() if len(references) > 1 else None
    results, undeclared = dict[int, TraceCorrection](), []
    for group in _groups(traces, settings):
        found = []
        if references and separate:
            number = [references.number_for(group.job) + 1] * len(group.y)
            found = found_in("series_separate", [True] * len(group.y), separate, series=number)
        results |= _run(traces, group, references.series_for(group.job) if references else None, found)
        if related and group.job.polarity == "auto" and not references:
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
    (result,) = correct_traces([trace], replace(own, series=False))
    return replace(
        result, origin=origin_of(result)._replace(alone=False)
    )  # it is meant to differ from the others


def series_hint(traces: list[Trace], settings: Settings, front_end: FrontEnd) -> str | None:
    """For traces whose results are not at hand together, as those of many files: a few are corrected again."""
    if settings.series or not traces or not choose(settings).abilities.series:
        return None
    chosen = [traces[number] for number in consistency.compared(len(traces), len(traces[0].x))]
    if not chosen:
        return None
    try:
        found = diagnose(correct_traces(chosen, settings))
    except InputError:  # it is reported where they are corrected
        return None
    # Their names and numbers would mean nothing to the caller.
    unnamed = Diagnostic(consistency.CODE, ())
    return worded(unnamed, front_end) if any(each.code == unnamed.code for each in found) else None
