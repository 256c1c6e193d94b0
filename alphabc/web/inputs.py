"""From the parts of a request to AlphaBC's own records, within the server's limits."""

from typing import Any

import numpy as np

from alphabc.errors import InputError
from alphabc.io.document import Document, ReadOptions, TooLargeError
from alphabc.io.reading import parse
from alphabc.labels.marks import Marks
from alphabc.prepare import grid_for
from alphabc.results.recipe import Recipe
from alphabc.types import Trace
from alphabc.web import schemas


def marks_of(marks: schemas.Marks) -> Marks:
    return Marks(**{kind: tuple(pairs) for kind, pairs in marks.model_dump().items()})


def declared_by(request: schemas.Declared) -> dict[str, Any]:
    """As keywords for a `Trace`."""
    y_label = f"{request.y_label} (%)" if request.percent else request.y_label
    return {"x_label": request.x_label, "y_label": y_label}


def trace_of(request: schemas.CorrectRequest) -> Trace:
    y = np.array(request.y, float)
    return Trace(grid_for(request.x, len(y)).x, y, **declared_by(request))


def reading_of(reading: schemas.Reading) -> ReadOptions:
    return ReadOptions(**reading.model_dump())


def peaks_recipe(asked: schemas.PeakSettings | None) -> Recipe:
    if asked is None:
        return Recipe()
    return Recipe(threshold=asked.threshold, min_area=asked.min_area, windows=tuple(asked.windows))


class Allowance:
    """What is left of the limits, for files that a request holds in memory together."""

    def __init__(self) -> None:
        self.traces, self.points = schemas.MOST_TRACES, schemas.MOST_POINTS

    def read(self, upload: schemas.Upload) -> Document:
        """The readers are given the limits, so that they refuse a file before doing the work."""
        options = ReadOptions(**upload.reading.model_dump(), most_traces=self.traces, most_values=self.points)
        refusal = InputError(
            f"{upload.name}: the page takes {schemas.MOST_TRACES:,} traces, "
            f"{schemas.MOST_TRACE_POINTS:,} points in one and {schemas.MOST_POINTS:,} in all; "
            "use the command line for more"
        )
        try:
            document = parse(upload.content, upload.name, options)
        except TooLargeError:
            raise refusal from None
        lengths = [len(trace.y) for trace in document.traces]
        if (
            len(lengths) > self.traces
            or sum(lengths) > self.points
            or max(lengths) > schemas.MOST_TRACE_POINTS
        ):
            raise refusal
        self.traces -= len(lengths)
        self.points -= sum(lengths)
        return document
