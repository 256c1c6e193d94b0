"""From a file's traces and a recipe to what is written. The command, the page and Python all come through here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

from alphabc.batch.exceptions import ExceptionRule, merged, rules_by_trace
from alphabc.batch.fitting import mended_fits, plain_fits, series_of_files
from alphabc.batch.headings import new_headings
from alphabc.batch.marks import marks_outside
from alphabc.batch.recipe_format import Ranges
from alphabc.core.diagnostics import Diagnostic
from alphabc.core.settings import Settings
from alphabc.engine.methods import choose
from alphabc.engine.results import diagnose, findings_of
from alphabc.engine.traces import References
from alphabc.io.document import Document
from alphabc.peaks import Peak
from alphabc.peaks.edits import PeakEdits
from alphabc.results.transmittance import Quantity, convert_traces, corrected_traces
from alphabc.types import Correction


class Instructions(Protocol):
    """What is needed here of a `Recipe`, which itself calls on this module."""

    @property
    def settings(self) -> Settings: ...
    @property
    def convert(self) -> Quantity | None: ...
    @property
    def threshold(self) -> float: ...
    @property
    def min_area(self) -> float: ...
    @property
    def windows(self) -> Ranges: ...
    @property
    def exceptions(self) -> tuple[ExceptionRule, ...]: ...
    def to_json(self, model_folder: str = "", by_hand: Sequence[str] = ()) -> str: ...


@dataclass(frozen=True, eq=False)
class Applied:
    """One file, corrected by a recipe."""

    document: Document  # as it was read
    recipe: Instructions
    fits: list[Correction]  # in the input's units
    results: list[Correction]  # the same, or converted if the recipe says so
    cautions: list[str]  # of the conversion and the exceptions

    @classmethod
    def of(cls, document: Document, recipe: Instructions, fits: list[Correction]) -> "Applied":
        """From baselines that are already fitted, perhaps to a user's marks."""
        results, cautions = fits, list[str]()
        if recipe.convert is not None:
            results, cautions = convert_traces(document.traces, fits, recipe.convert)
        return cls(document, recipe, fits, results, cautions + _exception_warnings(document, recipe))

    @cached_property
    def own(self) -> list[ExceptionRule | None]:
        """Each trace's exceptions, as one."""
        names = [trace.name for trace in self.document.traces]
        return [merged(rules) for rules in rules_by_trace(self.recipe.exceptions, names)[0]]

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Of all the file's traces together."""
        return diagnose(self.fits)

    def corrected(self) -> Document:
        raw, layout = self.document.traces, self.document.layout
        traces = corrected_traces(raw, self.results)
        headings = new_headings(raw, traces)
        traces = [
            replace(new, name=headings[old.name]) if old.y_label and old.name == old.y_label else new
            for old, new in zip(raw, traces, strict=True)
        ]
        y_names = tuple(headings.get(name, name) for name in layout.y_names)
        return replace(
            self.document,
            traces=traces,
            layout=replace(layout, y_names=y_names),
            findings=findings_of(self.fits),
        )

    def baselines(self) -> Document:
        baselines = self.document.with_values([fit.baseline for fit in self.fits])
        return replace(baselines, findings=findings_of(self.fits))

    def peaks(self, only: Sequence[int] | None = None) -> tuple[list[list[Peak]], list[str]]:
        """Each trace's peaks, or its windows if the recipe has some, and what the user must be told of them.

        `only` picks traces by their numbers, from 0.
        """
        # Imported here: SciPy's signal module is slow to load, and correcting does not need it.
        from alphabc.results.peaks import list_peaks

        numbers, recipe = range(len(self.fits)) if only is None else only, self.recipe
        traces, results = [self.document.traces[n] for n in numbers], [self.results[n] for n in numbers]
        rules = [self.own[number] for number in numbers]
        edits = [PeakEdits(rule.limits, rule.removed) if rule else None for rule in rules]
        rows, warnings = list_peaks(traces, results, recipe.threshold, recipe.min_area, recipe.windows, edits)
        for number, rule in enumerate(rules):
            if rule and rule.has_marks:  # its baseline was drawn in part by hand
                rows[number] = [replace(peak, edited=True) for peak in rows[number]]
        return rows, warnings


def _exception_warnings(document: Document, recipe: Instructions) -> list[str]:
    if not recipe.exceptions:
        return []
    traces = document.traces
    own, unmatched = rules_by_trace(recipe.exceptions, [trace.name for trace in traces])
    found = [f"the recipe's exception for {rule.subject} matches no trace of this file" for rule in unmatched]
    for rule in recipe.exceptions:
        for name, ability in (("humps", "humps"), ("kind", "kinds")):
            is_set = getattr(rule, name) not in (None, "auto")
            if is_set and not getattr(choose(recipe.settings).abilities, ability):
                found.append(
                    f'the recipe\'s exception for {rule.subject} sets "{name}", which this method ignores'
                )
    missing = {
        rule: None
        for trace, rules in zip(traces, own, strict=True)
        for rule in rules
        if marks_outside(trace, rule)
    }
    return found + [
        f"the recipe's exception for {rule.subject} has marks that lie outside x, and those were not used"
        for rule in missing
    ]


def references_of(files: Iterable[tuple[Document, Instructions]], settings: Settings) -> References:
    """What makes one series of several files, each given with the recipe that `Recipe.for_file` gave for it."""
    return series_of_files(((document.traces, own.exceptions) for document, own in files), settings)


def apply_recipe(
    document: Document,
    recipe: Instructions,
    references: References | None = None,
    plain: Sequence[Correction] | None = None,
) -> Applied:
    """`recipe` comes from `Recipe.for_file`, and `document` must have been read with its `reading`.

    `references` are those of a series of several files. `plain` is what `plain_fits` gave, if it was kept:
    it does not depend on the exceptions for single traces.
    """
    traces, settings, rules = document.traces, recipe.settings, recipe.exceptions
    if plain is None:
        plain = plain_fits(traces, settings, rules, references)
    return Applied.of(document, recipe, mended_fits(traces, plain, settings, rules, references))
