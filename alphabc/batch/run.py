"""The loop that the commands share: read each file, correct it, and carry on past a bad one."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from alphabc.batch.applying import Applied, apply_recipe, references_of
from alphabc.batch.inputs import Inputs, load, name_of, sha256_of
from alphabc.batch.journal import Journal
from alphabc.batch.listener import Account, Listener
from alphabc.batch.outputs import Outputs, check_record_path, suffix_of
from alphabc.batch.paths import STDIO, Destination, Plan
from alphabc.batch.read_ahead import Pending, in_batches
from alphabc.batch.recipe import Recipe
from alphabc.batch.report.reporter import Reporter, output_name
from alphabc.batch.report.rows import Input, Part, encodable
from alphabc.batch.report.summary import Summary
from alphabc.batch.units import mixed_units_warning, x_units_of
from alphabc.core.wording import some
from alphabc.engine.traces import References, series_hint
from alphabc.errors import FAILURES, AlphaBCWarning, InputError, ReadError, blame
from alphabc.io.document import Document
from alphabc.io.summaries import REPORT_NAME, is_our_report
from alphabc.io.write.writing import Cells
from alphabc.types import Trace

#: With more files than this, those of one trace are fitted together.
MOST_FITTED_SINGLY = 15
#: The traces that are kept, to judge at the end whether they would make a series.
SAMPLE = 64

Finish = Callable[[Path, Applied, Destination], None]


@dataclass(frozen=True)
class RunOptions:
    """What a run is asked to do beyond its recipe."""

    making: tuple[object, ...] = ()  # the command, and its own flags that decide what is written
    keep_dialect: bool = False
    resume: bool = False
    record: Path | None = None  # where to save the recipe
    report: bool = False
    folder: Path = Path()  # where the report goes
    other_inputs: tuple[Path, ...] = ()  # such as the blank, which must not be written over either


def is_piped(plan: Plan) -> bool:
    return any(place.main == STDIO for place in plan.places.values())


class Run:
    """One command's pass over its inputs. It ends with `close`."""

    def __init__(self, plan: Plan, recipe: Recipe, options: RunOptions, listener: Listener) -> None:
        self.plan, self.recipe, self.options, self._listener = plan, recipe, options, listener
        self.made: list[Path] = []
        self.skipped = self.failed = 0
        self.hint: str | None = None  # that the files would be better corrected as a series
        self._sample: list[Trace] = []
        self.refused: Path | None = None  # the first file whose content could not be read
        self.can_resume = not (is_piped(plan) or plan.combined)
        self._sha256, self._record = cache(sha256_of), recipe.to_json()
        self._path: Path | None = None  # the input whose turn it is
        self._account = Account()
        self._x_units: dict[str, str] = {}  # by file
        inputs = Inputs([*plan.places, *options.other_inputs])
        self.outputs = Outputs(
            inputs, self._record, self.say, self.warn, is_piped(plan), options.keep_dialect
        )
        # One file is soon done again. It is noted only in a folder that its namesakes' results may share.
        moved = any(
            not place.named and place.main.parent != path.parent for path, place in plan.places.items()
        )
        self._journaled = self.can_resume and (len(plan.places) > 1 or options.resume or moved)
        flags = options.keep_dialect, options.making
        self._journal = Journal(recipe, flags, options.resume, partial(listener.warn, None), self.recipe_for)
        self._origin = ""  # of the input in hand, as the journal has it
        self._reporter = None
        if options.report or any(
            place.named and suffix_of(place.main) == ".xlsx" for place in plan.places.values()
        ):
            self._reporter = Reporter(plan, options.folder if options.report else None)
            self.outputs.summary = self._reporter.summary.table
        if options.record:
            check_record_path(options.record, recipe)
        if options.resume and not self.can_resume:
            raise InputError("--resume needs a result file for each input; give -o a folder")
        if plan.combined and inputs.holds(plan.combined.main):
            raise InputError(
                f"{plan.combined.main}: is an input, and would be overwritten; choose another -o, "
                "and move this file away if it is an earlier result"
            )

    def recipe_for(self, path: Path) -> Recipe:
        """With the exceptions that apply to this input."""
        return self.recipe.for_file(*self._identity(path))

    def say(self, text: str) -> None:
        self._listener.say(text)

    def note(self, text: str, topic: str = "") -> None:
        """How the input in hand was taken. Notes of one `topic` are called alike if x has the same unit."""
        self._listener.note(text, topic and f"{topic} in {self._account.x_unit.casefold()}")

    def warn(self, about: Path | None, text: str) -> None:
        """`about` is the input in hand, another file, or None for the whole run."""
        if about is not None and about == self._path:
            if text in self._account.warnings:
                return
            self._account.warnings.append(text)
        self._listener.warn(about, text)
        if self._reporter:
            self._reporter.summary.add_warning(text, name_of(about) if about else "")

    def reviewed(self, flagged: int, traces: int) -> None:
        """How many of the traces of the input in hand need review."""
        self._account.flagged, self._account.reviewed = flagged, traces

    def add_streamed(self, parts_of: Callable[[Input], Iterable[Part]], x_unit: str) -> None:
        """Give the report the rows of the streamed input in hand."""
        path, self._account.x_unit = self._path, x_unit
        if self._reporter and path:
            output = output_name(self.plan.places[path].main)
            source = Input(encodable(name_of(path)), self._sha256(path), encodable(output))
            self._reporter.add(path, self._origin, parts_of(source))

    def each(self, paths: Sequence[Path], finish: Finish) -> None:
        """Correct each of `paths`, and hand it to `finish`."""
        settings = self.recipe.settings
        self._warn_of_unused_exceptions()
        references = self._series(paths) if settings.series and len(paths) > 1 else None
        files: Iterator[Pending] = map(self._read, paths)
        if len(paths) > MOST_FITTED_SINGLY and settings.method == "neural":
            files = in_batches(files, settings, references)
        with self._listener.progress("Correcting", len(paths) > 1) as advance:
            for done, each in enumerate(files):
                failures = f", {self.failed:,} failed" if self.failed else ""
                advance(done, len(paths), f"{done:,} of {len(paths):,} files{failures}")
                with self._turn(each.path):
                    self._take(each, references, finish)

    def stream(self, path: Path, work: Callable[[], None]) -> None:
        """Do the `work` on an input that is not read whole."""
        with self._turn(path):
            origin = self._origin = self._journal.origin(path, streamed=True) if self.can_resume else ""
            if earlier := self._earlier(path, origin):
                self._skip(path, earlier)
            else:
                with self._making(path, origin):
                    work()

    def close(self) -> None:
        """Say what concerns the whole run, and write what belongs to it."""
        if self.options.record and self.failed < len(self.plan.places):
            self.recipe.save(self.options.record)
            self.say(f"  wrote {self.options.record}")
        if mixed := mixed_units_warning(self._x_units, self.recipe):
            self.warn(None, mixed)
        if len(self.made) > 1 and self._sample:  # one file's traces were compared as they were corrected
            self.hint = series_hint(self._sample, self.recipe.settings, "command")
        if self._reporter:
            if self.hint:
                self._reporter.summary.add_warning(self.hint)
            for target in self._reporter.write(self.recipe):
                self.say(f"  wrote {target}")
        if (
            self.made
            and not self.options.report
            and is_our_report(earlier := self.options.folder / REPORT_NAME)
        ):
            self.warn(earlier, "is from an earlier run, and may not match the results; --report renews it")

    def _warn_of_unused_exceptions(self) -> None:
        unused = self.recipe.unused_exceptions(map(self._identity, self.plan.places))
        for each in unused:
            if each.cause == "changed":
                self.warn(Path(each.file), each.message)
        if lost := [each for each in unused if each.cause == "no file"]:
            files = [each.rule.file for each in lost]
            several = f"the recipe has {some(files, 'exception')} that match no input"
            self.warn(None, lost[0].message if len(lost) == 1 else several)

    def _identity(self, path: Path) -> tuple[str | Path, Callable[[], str]]:
        """What exceptions know an input by."""
        return "stdin" if path == STDIO else path, partial(self._sha256, path)

    @contextmanager
    def _turn(self, path: Path) -> Iterator[None]:
        """Within the block, Python's warnings are about this input, and its failure does not end the run."""
        self._path, self._account = path, Account()
        self.outputs.written.clear()
        whole_summary = self.outputs.summary
        try:
            with self._listener.turn(path, self._account), warnings.catch_warnings():
                warnings.simplefilter("always", AlphaBCWarning)  # or only the first file would get it
                warnings.showwarning = lambda text, *_: self.warn(path, str(text).removeprefix(f"{path}: "))
                if self.recipe.exceptions:
                    self.outputs.record = self.recipe_for(path).to_json()
                yield
            self._x_units[name_of(path)] = self._account.x_unit
        except BrokenPipeError:
            raise
        except FAILURES as problem:
            self.failed += 1
            about, cause = blame(problem, name_of(path))
            self._listener.fail(about, cause)
            if self._reporter:
                cause = cause if about == name_of(path) else f"{about}: {cause}"
                self._reporter.summary.add_failure(name_of(path), cause, self._sha256(path))
        finally:
            self._path, self.outputs.record, self.outputs.summary = None, self._record, whole_summary

    def _earlier(self, path: Path, origin: str) -> Account | None:
        """The account of results that stand. If a report is wanted, their part of it must have been kept too."""
        earlier = self._journal.earlier(self.plan.places[path].main, origin, Account)
        if earlier and self._reporter and self.options.report and not self._reporter.can_repeat(path, origin):
            return None
        return earlier

    def _own_summary(self, path: Path, applied: Applied, output: Path) -> Iterator[Cells]:
        """For a workbook that holds this input alone."""
        summary = Summary(draws=False)
        summary.add(name_of(path), applied, self._sha256(path), str(output), self._account.warnings)
        return summary.table()

    def _skip(self, path: Path, earlier: Account) -> None:
        """What an earlier run warned of still holds."""
        self.say(f"{path}: its results are up to date")
        vars(self._account).update(vars(earlier), warnings=[])
        for text in earlier.warnings:
            self.warn(path, text)
        for text, topic in earlier.fit_warnings:
            self._listener.warn(path, text, topic)
        if self._reporter and self.options.report:
            self._reporter.repeat(path)
        self.skipped += 1

    @contextmanager
    def _making(self, path: Path, origin: str) -> Iterator[None]:
        """The block writes the results of `path`."""
        place = self.plan.places[path]
        loss = origin and self._journal.loss(place.main, path, place.named)
        yield
        if loss:
            self.warn(place.main, loss)
        self.made.append(place.main)
        self._journal.add(place.main, path, origin, self.outputs.written, self._account)

    def _series(self, paths: Sequence[Path]) -> References:
        def readable(advance: Callable[[float, float], None]) -> Iterator[tuple[Document, Recipe]]:
            for done, path in enumerate(paths):
                advance(done, len(paths))
                with suppress(*FAILURES):  # reported when the file's turn comes
                    own = self.recipe_for(path)
                    yield load(path, own.reading), own

        if self._journaled:
            self._journal.depend_on(paths)
        with self._listener.progress("Reading the series") as advance:
            references = references_of(readable(advance), self.recipe.settings)
        if warning := references.warning():
            self.warn(None, warning)
        return references

    def _read(self, path: Path) -> Pending:
        result, origin = self.plan.places[path].main, self._journal.origin(path) if self._journaled else ""
        try:
            self.outputs.inputs.spare(result)
            own = self.recipe_for(path)
            found = self._earlier(path, origin) or load(path, own.reading)
            return Pending(path, origin, found, has_exceptions=bool(own.exceptions))
        except FAILURES as problem:
            if isinstance(problem, ReadError) and not self.refused and path.is_file():
                self.refused = path
            return Pending(path, origin, problem)

    def _take(self, each: Pending, references: References | None, finish: Finish) -> None:
        path, document, recipe = each.path, each.found, self.recipe_for(each.path)
        if isinstance(document, Exception):
            raise document
        if isinstance(document, Account):
            self._skip(path, document)
            return
        self._account.traces, self._account.x_unit = len(document.traces), x_units_of(document)
        layout = document.layout
        self.note(
            document.summary(), f"{path.suffix.lower()} {layout.orientation} {layout.has_x} {layout.dialect}"
        )
        for text in document.cautions:
            self.warn(path, text)
        applied = apply_recipe(document, recipe, references, plain=[each.fit] if each.fit else None)
        for rule in recipe.exceptions:
            self.note(f"exception for {rule.subject}: {rule.describe(recipe.settings)}", "exception")
        flags = [fit.needs_review for fit in applied.fits if fit.needs_review is not None]
        self.reviewed(sum(flags), len(flags))
        self._listener.describe(applied)
        for text in applied.cautions:
            self.warn(path, text)
        place = self.outputs.suited(self.plan.places[path], path, layout.dialect)
        self.outputs.summary = partial(self._own_summary, path, applied, place.main)
        with self._making(path, each.origin):
            finish(path, applied, place)
        if self._reporter:
            output = output_name(place.main)
            part = self._reporter.summary.part_of(name_of(path), applied, self._sha256(path), output)
            self._reporter.add(path, each.origin, [part])
        if len(self._sample) < SAMPLE:  # copied, as a view would keep its whole file in memory
            spread = document.traces[:: max(1, len(document.traces) // SAMPLE)]
            self._sample += [replace(trace, y=trace.y.copy()) for trace in spread]
