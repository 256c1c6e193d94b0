"""Fit a file's traces by a recipe: first all together, and then again those that have exceptions."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from alphabc.batch.exceptions import ExceptionRule, merged, rules_by_trace
from alphabc.batch.marks import marked_settings
from alphabc.core.settings import Settings
from alphabc.engine.traces import (
    References,
    check_traces,
    correct_own,
    correct_traces,
    series_references,
    stays_in_series,
)
from alphabc.errors import InputError
from alphabc.types import Correction, Trace

Rules = Sequence[ExceptionRule]


def file_settings(traces: list[Trace], settings: Settings, rules: Rules) -> tuple[Settings, bool]:
    """The settings that a file's traces share, and whether those hold all the marks of the file's exceptions.

    They cannot where marks come out differently on each trace, as a stretch marked as baseline does.
    """
    rules = [rule for rule in rules if rule.trace is None]
    whole = merged(rules)
    if whole is None or not whole.has_marks:
        return marked_settings(traces[0], rules, settings), True
    first, *others = (marked_settings(trace, rules, settings) for trace in traces)
    if all((other.mask, other.anchors) == (first.mask, first.anchors) for other in others):
        return first, True
    shared = settings if whole.shared_marks else Settings()
    return replace(first, mask=shared.mask, anchors=shared.anchors), False


def series_of_files(files: Iterable[tuple[list[Trace], Rules]], settings: Settings) -> References:
    """What makes one series of several files. One that cannot be corrected is reported in its own turn."""

    def members() -> Iterator[list[Trace]]:
        for traces, rules in files:
            if stays_in_series(file_settings(traces, settings, rules)[0], settings):
                with suppress(InputError):
                    check_traces(traces, settings)
                    yield traces

    return series_references(members(), settings)


def _references_for(
    traces: list[Trace], own: Settings, settings: Settings, references: References | None
) -> References | None:
    """The series of several files, if this file is part of it."""
    if references is None or own is settings:
        return references
    with suppress(InputError):
        check_traces(traces, settings)
        return references if stays_in_series(own, settings) else None
    return None


def plain_fits(
    traces: list[Trace], settings: Settings, rules: Rules, references: References | None = None
) -> list[Correction]:
    """The fits that no single trace's exception has changed."""
    own, _ = file_settings(traces, settings, rules)
    return correct_traces(traces, own, _references_for(traces, own, settings, references))


def mended_fits(
    traces: list[Trace],
    plain: Sequence[Correction],
    settings: Settings,
    rules: Rules,
    references: References | None = None,
    only: Sequence[int] | None = None,
) -> list[Correction]:
    """`plain`, with each trace fitted again that has settings of its own. No other trace is affected.

    `only` leaves all but these traces as they are in `plain`.
    """
    fits = list(plain)
    if not rules:
        return fits
    shared, complete = file_settings(traces, settings, rules)
    series = _references_for(traces, shared, settings, references)
    for number, own_rules in enumerate(rules_by_trace(rules, [trace.name for trace in traces])[0]):
        if only is not None and number not in only:
            continue
        if complete and not any(rule.trace is not None and rule.changes_baseline for rule in own_rules):
            continue
        trace = traces[number]
        own = marked_settings(trace, own_rules, settings)
        if own.series and shared.series and series is None:
            series = series_references([traces], shared)
        try:
            fits[number] = correct_own(trace, plain[number], own, shared, series)
        except InputError as problem:
            raise InputError(f"the exception for trace {trace.name!r}: {problem}") from None
    return fits
