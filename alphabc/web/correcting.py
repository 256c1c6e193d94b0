"""Correct uploaded files as the command does, and then the traces that the user has marked."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

from alphabc.core.settings import Settings
from alphabc.engine.traces import References, check_traces, correct_traces, series_references
from alphabc.errors import InputError
from alphabc.io.document import Document
from alphabc.labels.fixes import refit
from alphabc.types import Correction, Trace
from alphabc.web import schemas
from alphabc.web.inputs import marks_of


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as problem:
        raise InputError(f"{file}: {problem}") from None


def references_of(documents: list[Document], settings: Settings) -> References | None:
    """What makes one series of several files. A file that cannot be corrected is reported in its own turn."""
    if not settings.series or len(documents) < 2:
        return None
    usable = []
    for document in documents:
        with suppress(InputError):
            check_traces(document.traces[:1], settings)
            usable.append(document.traces)
    return series_references(usable, settings)


def numbered(traces: list[Trace], number: int) -> Trace:
    if not 0 <= number < len(traces):
        raise InputError(f"has no trace {number}")
    return traces[number]


def fits_of(
    traces: list[Trace], fixes: Mapping[int, schemas.Marks], settings: Settings, references: References | None
) -> list[Correction]:
    """A trace with fixes is fitted again on its own, with the polarity that it got among the others."""
    fits = correct_traces(traces, settings, references)
    for number, asked in fixes.items():
        trace, marks = numbered(traces, number), marks_of(asked)
        if marks.verdict == "fixed":
            fits[number] = refit(
                trace, marks, replace(settings, polarity=fits[number].polarity, series=False)
            )
    return fits
