"""Whether the files of a run measure x in the same unit."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from alphabc.batch.recipe import Recipe
from alphabc.core.wording import some
from alphabc.io.document import Document, Layout
from alphabc.io.write.arrangement import x_label_of
from alphabc.peaks.table import unit_of
from alphabc.types import Trace


def x_unit_of(trace: Trace, layout: Layout) -> str:
    """The unit that the file names, or else its name for x; "" if it has neither."""
    return unit_of(x_label_of(trace, layout))


def x_units_of(document: Document) -> str:
    examples = {trace.x_label: trace for trace in document.traces}.values()
    return " and ".join(sorted({x_unit_of(trace, document.layout) for trace in examples} - {""}))


def mixed_units_warning(units: Mapping[str, str], recipe: Recipe) -> str | None:
    """`units` has each file's, by its name. Files that name none may be like any other."""
    files, spellings = defaultdict(list), dict[str, str]()
    for file, unit in units.items():
        files[spellings.setdefault(unit.casefold(), unit)].append(file)
    if len(files.keys() - {""}) < 2:
        return None
    ranked = sorted(files, key=lambda unit: -len(files[unit]))
    counts = "; ".join(f"{unit or 'not named'} in {some(files[unit], 'file')}" for unit in ranked)
    places = {
        "x range": recipe.reading.x_range,
        "masks": recipe.settings.mask,
        "anchors": recipe.settings.anchors,
        "windows": recipe.windows,
    }
    given = [name for name, value in places.items() if value is not None and len(np.atleast_1d(value))]
    shared = f". The same numbers were used in each unit for the {' and '.join(given)}" if given else ""
    return f"the files differ in x unit, and are not converted: {counts}{shared}"
