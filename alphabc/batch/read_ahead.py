"""Reading ahead, to fit many files of one trace at once: a model is several times as quick on a batch."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from alphabc.batch.listener import Account
from alphabc.core.settings import Settings
from alphabc.engine.job import CHUNK_POINTS, CHUNK_ROWS, usable_cores
from alphabc.engine.traces import References, correct_traces
from alphabc.errors import FAILURES
from alphabc.io.document import Document
from alphabc.types import Correction, Trace


@dataclass
class Pending:
    """A file that waits for its turn."""

    path: Path
    origin: str  # as the journal has it
    found: (
        Document | Exception | Account
    )  # its content, why it has none, or the account of results that stand
    has_exceptions: bool = False
    fit: Correction | None = None  # if it was fitted with other files

    @property
    def traces(self) -> list[Trace]:
        return self.found.traces if isinstance(self.found, Document) else []


def _fit(batch: list[Pending], settings: Settings, references: References | None) -> list[Pending]:
    """After any error or warning the files are left to their own turns, in which it can name the right one."""
    if lone := [each for each in batch if len(each.traces) == 1 and not each.has_exceptions]:
        traces = [each.traces[0] for each in lone]
        with suppress(*FAILURES), warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", UserWarning)
            fits = correct_traces(traces, settings, references, related=False)
            if not heard:
                for each, fit in zip(lone, fits, strict=True):
                    each.fit = fit
    return batch


def in_batches(
    files: Iterable[Pending], settings: Settings, references: References | None
) -> Iterator[Pending]:
    """The same files in the same order, with their fits where they have one trace."""
    cores = settings.threads if isinstance(settings.threads, int) else usable_cores()
    batch, points = [], 0
    for each in files:
        batch.append(each)
        points += sum(len(trace.y) for trace in each.traces)
        if len(batch) >= cores * CHUNK_ROWS or points >= cores * CHUNK_POINTS:
            yield from _fit(batch, settings, references)
            batch, points = [], 0
    yield from _fit(batch, settings, references)
