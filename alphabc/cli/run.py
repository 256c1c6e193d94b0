"""The loop that `correct` and `peaks` share: read each file, correct it, and carry on past a bad one."""

import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import typer

from alphabc.cli import describing
from alphabc.cli.inputs import STDIO, Inputs, load, name_of
from alphabc.cli.journal import Journal, digest, digest_of, digest_of_recipe
from alphabc.cli.messages import FAILURES, blame, counted, progress_bar, say, some
from alphabc.cli.options import Keeping
from alphabc.cli.outputs import Outputs, check_record_path
from alphabc.cli.paths import Destination, Plan
from alphabc.cli.report import Account, Report
from alphabc.errors import InputError, ReadError
from alphabc.io.document import Document
from alphabc.pipeline import CHUNK_POINTS, CHUNK_ROWS, usable_cores, warn_of_unused
from alphabc.results.applying import Applied, apply_recipe
from alphabc.results.batch import References, correct_traces, series_references
from alphabc.results.cautions import cautions, extremes
from alphabc.results.readings import OtherReading, other_readings
from alphabc.results.recipe import Recipe
from alphabc.types import Correction, Trace

#: The lines of more files than this fill a screen, so they are summed up.
SCREENFUL = 15
INTERRUPTED = 130  # the status that a shell gives to a process ended by Ctrl-C

Finish = Callable[[Path, Applied, Destination], None]


@dataclass
class _Input:
    """A file on its way through a run."""

    path: Path
    place: Destination
    read: Document | Exception  # a failure is told in the file's turn
    origin: str = ""  # a digest of all that decides its results
    earlier: Account | None = None  # if those are up to date
    fits: list[Correction] | None = None  # if it was fitted with other files
    others: list[OtherReading | None] | None = None


class Run:
    """One command's pass over its inputs. It ends with `close`."""

    def __init__(
        self, plan: Plan, recipe: Recipe, keeping: Keeping, making: object = None, blank: Path | None = None
    ) -> None:
        """`making` names the command, and the flags outside the recipe that decide what is written.

        `blank` is the file that the recipe's blank was read from, which no result may replace.
        """
        self.plan, self.recipe, self._keeping = plan, recipe, keeping
        piped = any(place.main == STDIO for place in plan.places.values())
        inputs = Inputs([*plan.places, *filter(None, [blank, keeping.recipe])])
        self.report = Report(piped, brief=len(plan.places) > SCREENFUL and not keeping.verbose)
        self.outputs = Outputs(inputs, recipe.to_json(), self.report, keeping.keep_dialect)
        self._can_resume = not (piped or plan.combined or making is None)
        self._journal, self._origin = (
            Journal(),
            digest(digest_of_recipe(recipe), keeping.keep_dialect, making),
        )
        self._made: list[Path] = []
        self._skipped = 0
        self._refused: Path | None = None  # the first file whose content could not be read
        if keeping.record:
            check_record_path(keeping.record)
        if keeping.resume and not self._can_resume:
            raise InputError("--resume needs a result file for each input; give -o a folder")
        if plan.combined and inputs.holds(plan.combined.main):
            raise InputError(
                f"{plan.combined.main}: is an input, and would be overwritten; choose another -o, "
                "and move this file away if it is an earlier result"
            )
        self.report.say(f"Using {recipe.describe()}")
        warn_of_unused(recipe.settings)

    def each(self, paths: Sequence[Path], finish: Finish) -> None:
        """Correct each of `paths`, and hand it to `finish`."""
        with self._interruptible():
            references = self._series(paths) if self.recipe.settings.series and len(paths) > 1 else None
            with progress_bar("Correcting", len(paths) > 1) as advance:
                for done, each in enumerate(self._inputs(paths, references)):
                    failed = self.report.failed
                    advance(
                        done,
                        len(paths),
                        f"{done:,} of {len(paths):,} files" + f", {failed:,} failed" * bool(failed),
                    )
                    with self._attempt(each.path) as account:
                        self._take(each, references, finish, account)

    def stream(self, path: Path, state: Callable[[], object], work: Callable[[], None]) -> None:
        """Do the `work` on an input that is not read whole. `state` gives what identifies its content."""
        with self._interruptible(), self._attempt(path) as account:
            result, origin = self.plan.places[path].main, digest(self._origin, state())
            if earlier := self._earlier(result, origin):
                self._skip(result, earlier)
            else:
                work()
                self._note_made(result, origin, account, worth_noting=True)

    def close(self) -> None:
        total, failed = len(self.plan.places), self.report.failed
        if self._keeping.record and failed < total:
            self.recipe.save(self._keeping.record)
            self.report.say(f"  wrote {self._keeping.record}")
        self._sum_up()
        if self._refused:
            self.report.say(
                f"`alphabc inspect` shows what was found in {self._refused}, and the flags for reading it"
            )
        if not failed:
            return
        if total > 1:
            lack = "; the table holds the others" if self.plan.combined and failed < total else ""
            say(f"{failed} of {total} files failed{lack}", aside=True)
        raise typer.Exit(1)

    def _sum_up(self) -> None:
        if (self.report.brief or self._keeping.resume) and not self.plan.combined:
            line = f"Corrected {len(self._made):,} of {counted(len(self.plan.places), 'file')}"
            if folders := list(dict.fromkeys(f"{path.parent}{os.sep}" for path in self._made)):
                line += f", into {folders[0] if len(folders) == 1 else some(folders, 'folder')}"
            self.report.say(line + f"; {self._skipped:,} up to date already" * self._keeping.resume)
        self.report.sum_up()

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt as interruption:  # streaming puts into it how far it got
            self._sum_up()
            total, done = len(self.plan.places), len(self._made) + self._skipped + self.report.failed
            parts = [f"{done:,} of {total:,} files"] * (total > 1) + list(interruption.args)
            line = f"Stopped after {' and '.join(parts)}" if parts else "Stopped"
            if self.plan.combined:
                line += "; the table was not written"
            elif parts and self._can_resume:
                line += "; the same command with --resume goes on from there"
            say(line, aside=True)
            raise typer.Exit(INTERRUPTED) from None

    @contextmanager
    def _attempt(self, path: Path) -> Iterator[Account]:
        """Report an input's failure in one line, and go on."""
        self.outputs.written.clear()
        try:
            with self.report.turn(path) as account:
                yield account
        except BrokenPipeError:
            raise
        except FAILURES as problem:
            self.report.fail(*blame(problem, name_of(path)))

    def _earlier(self, result: Path, origin: str) -> Account | None:
        return self._journal.earlier(result, origin) if self._keeping.resume else None

    def _skip(self, result: Path, earlier: Account) -> None:
        self.report.say(f"{result} is up to date")
        self.report.repeat(earlier)
        self._skipped += 1

    def _note_made(self, result: Path, origin: str, account: Account, worth_noting: bool) -> None:
        self._made.append(result)
        if self._can_resume and (worth_noting or self._keeping.resume):
            self._journal.add(result, origin, self.outputs.written, account)

    def _series(self, paths: Sequence[Path]) -> References:
        settings = self.recipe.settings

        def readable(advance: Callable[[float, float], None]) -> Iterator[list[Trace]]:
            for done, path in enumerate(paths):
                advance(done, len(paths))
                with suppress(*FAILURES):  # reported when the file's turn comes
                    document = load(path, self.recipe.reading)
                    series_references([document.traces[:1]], settings)
                    self._origin = digest(self._origin, digest_of(document))  # each result depends on all
                    yield document.traces

        with progress_bar("Reading the series") as advance:
            references = series_references(readable(advance), settings)
        if len(references) > 1:
            say(
                f"warning: the traces make {len(references)} separate series, as they have different axes, "
                "or declare different kinds or polarities",
                aside=True,
            )
        return references

    def _read(self, path: Path) -> _Input:
        place = self.plan.places[path]
        try:
            self.outputs.inputs.spare(place.main)
            document = load(path, self.recipe.reading)
        except FAILURES as problem:
            if isinstance(problem, ReadError) and not self._refused and path.is_file():
                self._refused = path
            return _Input(path, place, problem)
        place = self.outputs.suited(place, path, document.layout.dialect)
        origin = digest(self._origin, digest_of(document))
        return _Input(path, place, document, origin, self._earlier(place.main, origin))

    def _inputs(self, paths: Sequence[Path], references: References | None) -> Iterator[_Input]:
        """Read ahead, where fitting many files at once repays it: a model is several times as quick on a batch."""
        if len(paths) <= SCREENFUL or self.recipe.settings.method != "neural":
            yield from map(self._read, paths)
            return
        cores, batch, points = self.recipe.settings.threads or usable_cores(), [], 0
        for path in paths:
            batch.append(each := self._read(path))
            points += (
                sum(len(trace.y) for trace in each.read.traces) if isinstance(each.read, Document) else 0
            )
            if path is paths[-1] or len(batch) >= cores * CHUNK_ROWS or points >= cores * CHUNK_POINTS:
                self._fit_together(batch, references)
                yield from batch
                batch, points = [], 0

    def _fit_together(self, batch: list[_Input], references: References | None) -> None:
        """The files of one trace. After any error or warning each is left to its turn, when that can name it."""
        lone = [
            (each, each.read.traces[0])
            for each in batch
            if isinstance(each.read, Document) and len(each.read.traces) == 1 and not each.earlier
        ]
        if not lone:
            return
        traces, settings = [trace for _, trace in lone], self.recipe.settings
        with suppress(*FAILURES), warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always", UserWarning)
            fits = correct_traces(traces, settings, references, related=False)
            others = other_readings(traces, fits, settings)
            for (each, _), fit, other in zip(lone, fits, others, strict=True):
                if not heard:
                    each.fits, each.others = [fit], [other]

    def _take(self, each: _Input, references: References | None, finish: Finish, account: Account) -> None:
        path, document, report = each.path, each.read, self.report
        if isinstance(document, Exception):
            raise document
        if each.earlier:
            self._skip(each.place.main, each.earlier)
            return
        report.note(document.summary())
        for caution in document.cautions:
            report.warn(path, caution)
        if each.fits:
            applied = Applied.of(document, self.recipe, each.fits)
        else:
            applied = apply_recipe(document, self.recipe, references)
        for line in describing.notes(applied):
            report.note(line)
        if self.recipe.settings.blank is not None:
            account.amounts = extremes([fit.blank_amount for fit in applied.fits])
            for line in describing.blank_lines(applied, self._keeping.verbose):
                report.say(line)
        other = each.others.__getitem__ if each.others else None
        doubts = cautions(document.traces, applied.fits, self.recipe.settings, other=other)
        for caution in (*describing.emptiness(document.traces), *doubts, *applied.cautions):
            report.warn(path, caution)
        finish(path, applied, each.place)
        account.traces, account.doubts = len(document.traces), describing.least_certain(applied)
        self._note_made(each.place.main, each.origin, account, worth_noting=len(self.plan.places) > 1)
