"""The loop that `correct` and `peaks` share: read each file, correct it, and carry on past a bad one."""

import heapq
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import typer

from alphabc.cli.messages import FAILURES, complain, progress_bar, say
from alphabc.cli.paths import STDIO, Destination, Inputs
from alphabc.io.document import Document, ReadOptions
from alphabc.io.files import atomic_file
from alphabc.io.limits import MOST_BYTES
from alphabc.io.reading import parse, read_document
from alphabc.results.batch import correct_traces, doubt, series_references
from alphabc.settings import Settings
from alphabc.types import Correction, Trace

WORTH_A_LOOK = 3


@cache
def _standard_input() -> bytes:
    return sys.stdin.buffer.read(MOST_BYTES)


def load(path: Path, options: ReadOptions) -> Document:
    return parse(_standard_input(), "stdin", options) if path == STDIO else read_document(path, options)


def announce(path: Path, document: Document, aside: bool = False) -> None:
    say(f"{path}: {document.summary()}", aside)
    for caution in document.cautions:
        say(f"warning: {path}: {caution}", aside=True)


@dataclass(frozen=True)
class Outcome:
    """One corrected file, and the means to write what comes of it."""

    path: Path
    document: Document
    results: list[Correction]
    destination: Destination
    inputs: Inputs

    def say(self, text: str) -> None:
        say(text, aside=self.destination.main == STDIO)

    @contextmanager
    def writing(self, target: Path) -> Iterator[tuple[BinaryIO, str]]:
        """Yield a stream for `target`, and the suffix of the format to write."""
        if target == STDIO:
            yield sys.stdout.buffer, ".csv"
            sys.stdout.buffer.flush()
            return
        self.inputs.spare(target)
        with atomic_file(target) as stream:
            yield stream, target.suffix.lower()
        self.say(f"  wrote {target}")

    def plot(self, kind: str, peaks: list[list[Any]] | None = None) -> None:
        from alphabc.results import plot

        count, doubts = len(self.results), [doubt(result) for result in self.results]
        shown = sorted(sorted(range(count), key=lambda number: -(doubts[number] or 0))[: plot.MOST_TRACES])
        title = self.path.name
        if count > len(shown):
            title += (
                f": the {len(shown)} {'first' if doubts[0] is None else 'least certain'} of {count:,} traces"
            )
        figure = plot.correction_figure(
            [self.document.traces[number] for number in shown],
            [self.results[number] for number in shown],
            title,
            peaks and [peaks[number] for number in shown],
        )
        target = self.destination.beside(kind, ".png")
        self.inputs.spare(target)
        plot.save(figure, target)
        self.say(f"  wrote {target}")


def _describe(outcome: Outcome) -> None:
    polarities = [result.polarity for result in outcome.results]
    if down := polarities.count("down"):
        mixed = (
            f" in {down:,} of the traces and up in the rest; if they are alike, pass --polarity or --series"
        )
        outcome.say("  peaks point down" + mixed * (down < len(polarities)))
    if empty := sum(not np.isfinite(trace.y).any() for trace in outcome.document.traces):
        say(f"warning: {outcome.path}: {empty:,} of the traces hold no numbers", aside=True)


def process(
    places: dict[Path, Destination],
    options: ReadOptions,
    settings: Settings,
    finish: Callable[[Outcome], None],
) -> None:
    inputs, failures, count = Inputs(list(places)), 0, 0
    piped = any(place.main == STDIO for place in places.values())
    doubtful: list[tuple[float, str]] = []

    def readable() -> Iterator[list[Trace]]:
        for path in places:
            with suppress(*FAILURES):  # reported below, when the file's turn comes
                traces = load(path, options).traces
                series_references([traces[:1]], settings)
                yield traces

    references = series_references(readable(), settings) if settings.series and len(places) > 1 else None
    if references and len(references) > 1:
        say(
            f"warning: the traces have {len(references)} different axes; each makes a series of its own",
            aside=True,
        )
    with progress_bar("Correcting", len(places) > 1) as advance:
        for done, (path, place) in enumerate(places.items()):
            advance(done, len(places))
            try:
                inputs.spare(place.main)
                document = load(path, options)
                announce(path, document, piped)
                outcome = Outcome(
                    path, document, correct_traces(document.traces, settings, references), place, inputs
                )
                _describe(outcome)
                finish(outcome)
            except BrokenPipeError:
                raise
            except FAILURES as problem:
                complain(problem, "stdin" if path == STDIO else path)
                failures += 1
                continue
            count += len(document.traces)
            for trace, result in zip(document.traces, outcome.results, strict=True):
                if share := doubt(result):
                    doubtful.append((share, f"{path}" + f", {trace.name}" * (len(document.traces) > 1)))
            doubtful = heapq.nlargest(WORTH_A_LOOK, doubtful)
    if count > WORTH_A_LOOK and doubtful:
        say("Most worth a look (the band's area as a share of the signal's):", piped)
        for share, name in doubtful:
            say(f"  {share:6.1%}  {name}", piped)
    if failures:
        if len(places) > 1:
            say(f"{failures} of {len(places)} files failed", aside=True)
        raise typer.Exit(1)
