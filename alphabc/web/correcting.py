"""What the routes share that correct uploaded files in one request."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from alphabc.core.settings import Settings
from alphabc.engine.traces import References, check_traces, series_references
from alphabc.errors import InputError
from alphabc.io.document import Document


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
