"""Writing what a run makes: never over an input, with its record, and saying so."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from alphabc.batch import recipe_format
from alphabc.batch.applying import Applied
from alphabc.batch.inputs import Inputs
from alphabc.batch.paths import STDIO, Destination
from alphabc.batch.recipe import Recipe
from alphabc.errors import InputError, ReadError
from alphabc.io.document import Document, TextDialect
from alphabc.io.files import atomic_file
from alphabc.io.write import writing
from alphabc.results.readings import other_readings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alphabc.peaks import Peak

STREAMED_SUFFIXES = (".zarr", ".npy")


class Outputs:
    def __init__(
        self,
        inputs: Inputs,
        record: str,
        say: Callable[[str], None],
        warn: Callable[[Path, str], None],
        piped: bool,
        keep_dialect: bool,
    ) -> None:
        self.inputs, self.record, self.keep_dialect = inputs, record, keep_dialect
        self.say, self._warn, self.piped = say, warn, piped
        self.written: list[Path] = []  # for the input in hand
        self.summary: Callable[[], Iterable[writing.Cells]] | None = None  # for a workbook
        self._warned_of_dialect = False

    def wrote(self, target: Path) -> None:
        self.written.append(target)
        self.say(f"  wrote {target}")

    def suited(self, place: Destination, source: Path, dialect: TextDialect | None) -> Destination:
        """A table that keeps the dialect of a .txt or .xy file is no CSV, and must not be named as one."""
        if self.keep_dialect and dialect and source.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
            return place.with_suffix(".txt")
        return place

    @contextmanager
    def _opened(self, target: Path) -> Iterator[BinaryIO]:
        if target == STDIO:
            try:
                yield sys.stdout.buffer
                sys.stdout.buffer.flush()
            except OSError as problem:  # else the input would be blamed
                raise OSError(problem.errno, problem.strerror, "standard output") from None
            return
        self.inputs.spare(target)
        try:
            with atomic_file(target) as stream:
                yield stream
        except InputError as problem:
            raise InputError(f"{target}: {problem}") from None
        self.wrote(target)

    def _dialect(self, target: Path, dialect: TextDialect | None) -> TextDialect | None:
        if not self.keep_dialect or suffix_of(target) not in writing.SEPARATORS:
            return None
        if dialect is None and not self._warned_of_dialect:
            self._warned_of_dialect = True
            self._warn(
                target, "is in the usual dialect, as is any table whose inputs are not text in one dialect"
            )
        return dialect

    def _summary(self, target: Path) -> Iterable[writing.Cells] | None:
        return self.summary() if self.summary and suffix_of(target) == ".xlsx" else None

    def traces(self, target: Path, document: Document) -> None:
        dialect = self._dialect(target, document.layout.dialect)
        with self._opened(target) as stream:
            writing.write_stream(
                stream,
                document,
                suffix_of(target),
                record=self.record,
                dialect=dialect,
                summary=self._summary(target),
            )

    def table(self, target: Path, table: Iterable[writing.Lines], dialect: TextDialect | None) -> None:
        dialect = self._dialect(target, dialect)
        with self._opened(target) as stream:
            writing.write_table(
                stream,
                table,
                suffix_of(target),
                record=self.record,
                dialect=dialect,
                summary=self._summary(target),
            )

    def figure(self, target: Path, figure: "Figure") -> None:
        from alphabc.results import plot

        self.inputs.spare(target)
        plot.save(figure, target, self.record)
        self.wrote(target)

    def point_out_stale(self, place: Destination, others: Iterable[Path]) -> None:
        """`others` are what an earlier run may have put beside the result, and this one did not write."""
        if place.main == STDIO:
            return
        for path in others:
            if path != place.main and path.exists() and not self.inputs.holds(path):
                self._warn(path, f"is from an earlier run, and may not match {place.main.name}")


def suffix_of(target: Path) -> str:
    return ".csv" if target == STDIO else target.suffix.lower()


def other_baselines(place: Destination, written: Path | None) -> list[Path]:
    """Every name that a baseline beside this result could have, but the one just written."""
    names = (place.beside("baseline", suffix) for suffix in (*writing.SUFFIXES, *STREAMED_SUFFIXES))
    return [path for path in names if path != written]


def traces_figure(name: str, applied: Applied, peaks: "Sequence[Sequence[Peak]] | None" = None) -> "Figure":
    """The file's traces, or the least certain of them if they are too many to draw."""
    from alphabc.results import plot

    traces, scores = applied.document.traces, [fit.review_score for fit in applied.fits]
    by_score = sorted(range(len(scores)), key=lambda number: -(scores[number] or 0))
    shown = sorted(by_score[: plot.MOST_TRACES])
    if len(scores) > len(shown):
        which = "first" if scores[0] is None else "least certain"
        name += f": the {len(shown)} {which} of {len(scores):,} traces"
    traces, fits = [traces[number] for number in shown], [applied.fits[number] for number in shown]
    return plot.correction_figure(
        traces,
        [applied.results[number] for number in shown],
        name,
        [peaks[number] for number in shown] if peaks else None,
        other_readings(traces, fits, applied.recipe.settings),
    )


def check_record_path(path: Path, recipe: Recipe) -> None:
    """A forgotten name after --record would otherwise cost the user the file that comes next."""
    if path == STDIO or path.suffix.lower() in (*writing.SUFFIXES, *STREAMED_SUFFIXES, ".png"):
        raise InputError(f"{path}: --record takes the name of a JSON file to write, such as recipe.json")
    if path.exists() and not recipe_format.holds_recipe(path):
        raise InputError(f"{path}: exists and is not a recipe; give --record another name")
    if path.exists() and _has_other_exceptions(path, recipe):
        raise InputError(
            f"{path}: holds exceptions, which --record would erase; pass --recipe {path} to use them, "
            "or give --record another name"
        )


def _has_other_exceptions(path: Path, recipe: Recipe) -> bool:
    content = recipe_format.read(path)
    try:
        stored = Recipe.parse(content, str(path)).exceptions
    except ReadError:  # perhaps from a slip in typing one
        return b'"file"' in content
    kept = [rule.plain() for rule in recipe.exceptions]
    return any(rule.plain() not in kept for rule in stored)
