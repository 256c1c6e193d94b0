"""The loop that `correct` and `peaks` share: read each file, correct it, and carry on past a bad one."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import typer

from alphabc.batch.applying import Applied, apply_recipe, references_of
from alphabc.batch.journal import Journal
from alphabc.batch.paths import STDIO, Destination, Plan
from alphabc.batch.recipe import Recipe
from alphabc.cli import describing
from alphabc.cli.batches import Pending, in_batches
from alphabc.cli.inputs import Inputs, load, name_of, sha256_of
from alphabc.cli.messages import FAILURES, blame, counted, progress_bar, say, show_warning, some
from alphabc.cli.options import Keeping
from alphabc.cli.outputs import Outputs, check_record_path
from alphabc.cli.report import Account, Report
from alphabc.engine.job import warn_of_unused
from alphabc.engine.traces import References
from alphabc.errors import InputError, ReadError
from alphabc.io.document import Document
from alphabc.results.cautions import cautions, extremes, series_hint
from alphabc.types import Trace

#: The lines of more files than this fill a screen, so they are summed up.
SCREENFUL = 15
#: The traces that are kept, to judge at the end whether they would make a series.
SAMPLE = 64
INTERRUPTED = 130  # the status that a shell gives to a process ended by Ctrl-C

Finish = Callable[[Path, Applied, Destination], None]


class Run:
    """One command's pass over its inputs. It ends with `close`."""

    def __init__(self, plan: Plan, recipe: Recipe, keeping: Keeping, making: tuple[object, ...]) -> None:
        """`making` names the command, and the flags outside the recipe that decide what is written."""
        self.plan, self.recipe, self._keeping = plan, recipe, keeping
        self._sha256 = cache(sha256_of)
        piped = any(place.main == STDIO for place in plan.places.values())
        inputs = Inputs([*plan.places, *filter(None, [keeping.blank, keeping.recipe])])
        self.report = Report(piped, brief=len(plan.places) > SCREENFUL and not keeping.verbose)
        self._record = recipe.to_json()
        self.outputs = Outputs(inputs, self._record, self.report, keeping.keep_dialect)
        self._can_resume = not (piped or plan.combined)
        # One file is soon done again. It is noted only in a folder that its namesakes' results may share.
        moved = any(
            not place.named and place.main.parent != path.parent for path, place in plan.places.items()
        )
        self._journaled = self._can_resume and (len(plan.places) > 1 or keeping.resume or moved)
        self._journal = Journal(
            recipe, (keeping.keep_dialect, making), keeping.resume, show_warning, self.recipe_for
        )
        self._made: list[Path] = []
        self._skipped = 0
        self._sample: list[Trace] = []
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

    def recipe_for(self, path: Path) -> Recipe:
        """With the exceptions that apply to this input."""
        return self.recipe.for_file("stdin" if path == STDIO else path, partial(self._sha256, path))

    def each(self, paths: Sequence[Path], finish: Finish) -> None:
        """Correct each of `paths`, and hand it to `finish`."""
        settings = self.recipe.settings
        with self._interruptible():
            references = self._series(paths) if settings.series and len(paths) > 1 else None
            files: Iterator[Pending] = map(self._read, paths)
            if len(paths) > SCREENFUL and settings.method == "neural":
                files = in_batches(files, settings, references)
            with progress_bar("Correcting", len(paths) > 1) as advance:
                for done, each in enumerate(files):
                    failures = f", {self.report.failed:,} failed" if self.report.failed else ""
                    advance(done, len(paths), f"{done:,} of {len(paths):,} files{failures}")
                    with self._attempt(each.path) as account:
                        self._take(each, references, finish, account)

    def stream(self, path: Path, work: Callable[[], None]) -> None:
        """Do the `work` on an input that is not read whole."""
        with self._interruptible(), self._attempt(path) as account:
            origin = self._journal.origin(path, streamed=True) if self._can_resume else ""
            if earlier := self._journal.earlier(self.plan.places[path].main, origin, Account):
                self._skip(path, earlier)
            else:
                with self._making(path, origin, account):
                    work()

    def close(self) -> None:
        total, failed = len(self.plan.places), self.report.failed
        if self._keeping.record and failed < total:
            self.recipe.save(self._keeping.record)
            self.report.say(f"  wrote {self._keeping.record}")
        self._sum_up()
        inputs = (
            ("stdin" if path == STDIO else path, partial(self._sha256, path)) for path in self.plan.places
        )
        for unused in self.recipe.unused_exceptions(inputs):
            show_warning(f"{unused.file}: {unused.message}" if unused.file else unused.message)
        if hint := series_hint(self._sample, self.recipe.settings):
            self.report.say(f"hint: {hint}")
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
            if self.recipe.exceptions:
                self.outputs.record = self.recipe_for(path).to_json()
            with self.report.turn(path) as account:
                yield account
        except BrokenPipeError:
            raise
        except FAILURES as problem:
            self.report.fail(*blame(problem, name_of(path)))
        finally:
            self.outputs.record = self._record

    def _skip(self, path: Path, earlier: Account) -> None:
        self.report.say(f"{path}: its results are up to date")
        self.report.repeat(earlier)
        self._skipped += 1

    @contextmanager
    def _making(self, path: Path, origin: str, account: Account) -> Iterator[None]:
        """The block writes the results of `path`."""
        place = self.plan.places[path]
        loss = origin and self._journal.loss(place.main, path, place.named)
        yield
        if loss:
            self.report.warn(place.main, loss)
        self._made.append(place.main)
        self._journal.add(place.main, path, origin, self.outputs.written, account)

    def _series(self, paths: Sequence[Path]) -> References:
        settings = self.recipe.settings

        def readable(advance: Callable[[float, float], None]) -> Iterator[tuple[Document, Recipe]]:
            for done, path in enumerate(paths):
                advance(done, len(paths))
                with suppress(*FAILURES):  # reported when the file's turn comes
                    own = self.recipe_for(path)
                    yield load(path, own.reading), own

        if self._journaled:
            self._journal.depend_on(paths)
        with progress_bar("Reading the series") as advance:
            references = references_of(readable(advance), settings)
        if len(references) > 1:
            say(
                f"warning: the traces make {len(references)} separate series, as they have different axes, "
                "or declare different kinds or polarities",
                aside=True,
            )
        return references

    def _read(self, path: Path) -> Pending:
        result, origin = self.plan.places[path].main, self._journal.origin(path) if self._journaled else ""
        try:
            self.outputs.inputs.spare(result)
            own = self.recipe_for(path)
            found = self._journal.earlier(result, origin, Account) or load(path, own.reading)
            return Pending(path, origin, found, has_exceptions=bool(own.exceptions))
        except FAILURES as problem:
            if isinstance(problem, ReadError) and not self._refused and path.is_file():
                self._refused = path
            return Pending(path, origin, problem)

    def _take(self, each: Pending, references: References | None, finish: Finish, account: Account) -> None:
        path, document, report, recipe = each.path, each.found, self.report, self.recipe_for(each.path)
        if isinstance(document, Exception):
            raise document
        if isinstance(document, Account):
            self._skip(path, document)
            return
        report.note(document.summary())
        for caution in document.cautions:
            report.warn(path, caution)
        applied = (
            Applied.of(document, recipe, [each.fit])
            if each.fit
            else apply_recipe(document, recipe, references)
        )
        for rule in recipe.exceptions:
            report.note(f"exception for {rule.subject}: {rule.describe()}")
        for line in describing.notes(applied):
            report.note(line)
        if recipe.settings.blank is not None:
            account.amounts = extremes([fit.blank_amount for fit in applied.fits])
            for line in describing.blank_lines(applied, self._keeping.verbose):
                report.say(line)
        other = (lambda _: each.other) if each.fit else None
        doubts = cautions(document.traces, applied.fits, recipe.settings, other=other)
        for caution in (*describing.emptiness(document.traces), *doubts, *applied.cautions):
            report.warn(path, caution)
        account.traces, account.doubts = len(document.traces), describing.least_certain(applied)
        with self._making(path, each.origin, account):
            finish(path, applied, self.outputs.suited(self.plan.places[path], path, document.layout.dialect))
        if len(self._sample) < SAMPLE:  # copied, as a view would keep its whole file in memory
            spread = document.traces[:: max(1, len(document.traces) // SAMPLE)]
            self._sample += [replace(trace, y=trace.y.copy()) for trace in spread]
