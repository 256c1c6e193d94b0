"""Files under one recipe, corrected by the functions that the command calls. Every view and download starts here."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

from alphabc.batch.applying import Applied, references_of
from alphabc.batch.exceptions import ExceptionRule, rules_by_trace, sha256_of
from alphabc.batch.fitting import mended_fits, plain_fits
from alphabc.batch.marks import marked_settings
from alphabc.batch.recipe import Recipe
from alphabc.core.settings import Settings
from alphabc.engine.job import warn_of_unused
from alphabc.engine.traces import References
from alphabc.errors import AlphaBCError, InputError
from alphabc.io.document import Document
from alphabc.types import Correction, Trace
from alphabc.web.inputs import Allowance
from alphabc.web.memory import HeldFile, Memory
from alphabc.web.notices import hearing_warnings


@dataclass(frozen=True, eq=False)
class OpenFile:
    held: HeldFile
    name: str
    recipe: Recipe  # with only the exceptions that apply to it
    identity: str = ""  # as the page knows it
    x_label: str = ""  # in place of the one that it declares

    @property
    def file_rules(self) -> tuple[ExceptionRule, ...]:
        """The exceptions that are not for a single trace."""
        return tuple(rule for rule in self.recipe.exceptions if rule.trace is None)

    @property
    def reading_key(self) -> str:
        return repr((self.held.sha256, self.name, self.recipe.reading))


def _fitting_key(rules: Sequence[ExceptionRule]) -> str:
    return repr([replace(rule, limits=(), removed=()) for rule in rules if rule.changes_baseline])


class Batch:
    """Each step's result is kept with the file, under a key of all that decides it."""

    def __init__(self, recipe: Recipe, files: list[OpenFile], memory: Memory | None = None) -> None:
        self.recipe, self.files, self.memory = recipe, files, memory or Memory()

    def document(self, file: OpenFile) -> Document:
        def read() -> Document:
            return Allowance().read_content(file.held.content, file.name, file.recipe.reading, file.x_label)

        document = file.held.latest("document", file.reading_key, read)
        file.held.points = sum(len(trace.y) for trace in document.traces)
        self.memory.note_use(file.held)
        return document

    def trace(self, file: OpenFile, number: int) -> Trace:
        traces = self.document(file).traces
        if not 0 <= number < len(traces):
            raise InputError(f"{file.name}: has no trace {number}")
        return traces[number]

    def rules(self, file: OpenFile, number: int) -> tuple[ExceptionRule, ...]:
        """The exceptions that apply to one trace."""
        names = [trace.name for trace in self.document(file).traces]
        return rules_by_trace(file.recipe.exceptions, names)[0][number]

    def settings(self, file: OpenFile, number: int) -> Settings:
        return marked_settings(self.trace(file, number), self.rules(file, number), self.recipe.settings)

    def applied(self, file: OpenFile) -> Applied:
        """Raises an AlphaBCError that names the file, if it cannot be read or corrected."""
        document = self.document(file)
        key = self._plain_key(file), self.recipe.convert, _fitting_key(file.recipe.exceptions)
        try:
            fits = self._fits(file, document)
            made = file.held.latest(
                "applied",
                (key, repr([rule.trace for rule in file.recipe.exceptions])),
                lambda: Applied.of(document, file.recipe, fits),
            )
        except InputError as problem:
            raise InputError(f"{file.name}: {problem}") from None
        return replace(made, recipe=file.recipe)  # whose settings for peaks may have changed since

    def heard(self, file: OpenFile) -> list[str]:
        """The warnings that Python gave while the file was fitted."""
        return self._plain(file, self.document(file))[2]

    def each(
        self, files: Sequence[OpenFile], failures: dict[OpenFile, str]
    ) -> Iterator[tuple[OpenFile, Applied]]:
        """The files that can be corrected. The others are put into `failures`, with their causes."""
        for file in files:
            try:
                applied = self.applied(file)
            except AlphaBCError as problem:
                failures[file] = str(problem)
            else:
                yield file, applied

    @cached_property
    def references(self) -> References | None:
        if not self.recipe.settings.series or not self.files:
            return None

        def readable() -> Iterator[tuple[Document, Recipe]]:
            for file in self.files:
                with suppress(AlphaBCError):  # reported in its own turn
                    yield self.document(file), file.recipe

        learn = partial(references_of, readable(), self.recipe.settings)
        return self.files[0].held.latest("series", self.shared_key, learn)

    @cached_property
    def shared_key(self) -> str:
        """Of the shared settings, the model's weights and, in a series, the other files."""
        members = [(file.reading_key, _fitting_key(file.file_rules)) for file in self.files]
        series = repr(members) if self.recipe.settings.series else ""
        return sha256_of((Recipe(self.recipe.settings).to_json() + series).encode())

    def _plain_key(self, file: OpenFile) -> tuple[str, ...]:
        return self.shared_key, file.reading_key, _fitting_key(file.file_rules)

    def _plain(
        self, file: OpenFile, document: Document
    ) -> tuple[list[Correction], list[Correction], list[str]]:
        """The fits before any trace is fitted again; those after the file's own exceptions; and the warnings."""

        def fit() -> tuple[list[Correction], list[Correction], list[str]]:
            traces, settings, references = document.traces, self.recipe.settings, self.references
            with hearing_warnings() as heard:
                warn_of_unused(settings)
                plain = plain_fits(traces, settings, file.file_rules, references)
                return plain, mended_fits(traces, plain, settings, file.file_rules, references), heard

        return file.held.latest("plain", self._plain_key(file), fit)

    def _fits(self, file: OpenFile, document: Document) -> list[Correction]:
        """An edit of one trace fits only that one again."""
        traces, rules = document.traces, file.recipe.exceptions
        plain, fits, _ = self._plain(file, document)

        def mended(number: int) -> Correction:
            return mended_fits(traces, plain, self.recipe.settings, rules, self.references, [number])[number]

        fits = list(fits)
        for number, own in enumerate(rules_by_trace(rules, [trace.name for trace in traces])[0]):
            if any(rule.trace is not None and rule.changes_baseline for rule in own):
                key = self._plain_key(file), _fitting_key(own)
                fits[number] = file.held.latest(("trace", number), key, partial(mended, number))
        return fits
