"""From a file's traces and a recipe to what is written. The command, the page and Python all come through here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from alphabc.batch.recipe_format import Ranges
from alphabc.core.settings import Settings
from alphabc.engine.traces import References, correct_traces
from alphabc.io.document import Document
from alphabc.peaks import Peak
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
    def to_json(self, model_folder: str = "", by_hand: Sequence[str] = ()) -> str: ...


@dataclass(frozen=True, eq=False)
class Applied:
    """One file, corrected by a recipe."""

    document: Document  # as it was read
    recipe: Instructions
    fits: list[Correction]  # in the input's units: for doubt and cautions
    results: list[Correction]  # the same, or converted if the recipe says so
    cautions: list[str]  # of the conversion

    @classmethod
    def of(cls, document: Document, recipe: Instructions, fits: list[Correction]) -> "Applied":
        """From baselines that are already fitted, perhaps to a user's marks."""
        if recipe.convert is None:
            return cls(document, recipe, fits, fits, [])
        results, cautions = convert_traces(document.traces, fits, recipe.convert)
        return cls(document, recipe, fits, results, cautions)

    def corrected(self) -> Document:
        raw, layout = self.document.traces, self.document.layout
        traces = corrected_traces(raw, self.results)
        # A column that was headed by its quantity alone, such as "%T", must not keep that head.
        relabelled = {old.y_label: new.y_label for old, new in zip(raw, traces, strict=True) if old.y_label}
        traces = [
            replace(new, name=new.y_label) if old.y_label and old.name == old.y_label else new
            for old, new in zip(raw, traces, strict=True)
        ]
        y_names = tuple(relabelled.get(name, name) for name in layout.y_names)
        return replace(self.document, traces=traces, layout=replace(layout, y_names=y_names))

    def baselines(self) -> Document:
        return self.document.with_values([fit.baseline for fit in self.fits])

    def peaks(self) -> tuple[list[list[Peak]], list[str]]:
        """Each trace's peaks, or its windows if the recipe has some, and what the user must be told of them."""
        # Imported here: SciPy's signal module is slow to load, and correcting does not need it.
        from alphabc.results.peaks import list_peaks

        traces, recipe = self.document.traces, self.recipe
        return list_peaks(traces, self.results, recipe.threshold, recipe.min_area, recipe.windows)


def apply_recipe(document: Document, recipe: Instructions, references: References | None = None) -> Applied:
    """`document` must have been read with `recipe.reading`. `references` are those of a series of several files."""
    return Applied.of(document, recipe, correct_traces(document.traces, recipe.settings, references))
