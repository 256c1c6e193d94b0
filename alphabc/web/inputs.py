"""From the parts of a request to AlphaBC's own records, within the server's limits."""

from dataclasses import replace
from typing import Any

import numpy as np

from alphabc.batch.recipe import Recipe
from alphabc.core.prepare import grid_for
from alphabc.errors import InputError
from alphabc.io.document import Document, ReadOptions, TooLargeError
from alphabc.io.reading import parse
from alphabc.labels.marks import Marks
from alphabc.types import Floats, Trace
from alphabc.web import schemas


def marks_of(marks: schemas.Marks) -> Marks:
    return Marks(**{kind: tuple(pairs) for kind, pairs in marks.model_dump().items()})


def trace_of(request: schemas.Declared, x: list[float] | None, y: Floats | list[float | None]) -> Trace:
    y = np.array(y, float)
    y_label = f"{request.y_label} (%)" if request.percent else request.y_label
    return Trace(grid_for(x, len(y)).x, y, x_label=request.x_label, y_label=y_label)


def arrays_of(request: schemas.Strict, *names: str) -> list[Any]:
    """Some lists of a request, which must be equally long, as arrays. None stays None."""
    lists = {name: getattr(request, name) for name in names}
    lengths = {name: len(values) for name, values in lists.items() if values is not None}
    if len(set(lengths.values())) > 1:
        raise InputError(f"{' and '.join(lengths)} must be lists of the same length")
    return [None if values is None else np.array(values, float) for values in lists.values()]


def reading_of(reading: schemas.Reading) -> ReadOptions:
    return ReadOptions(**reading.model_dump())


def peaks_recipe(asked: schemas.PeakSettings | None) -> Recipe:
    if asked is None:
        return Recipe()
    return Recipe(threshold=asked.threshold, min_area=asked.min_area, windows=tuple(asked.windows))


def too_large(name: str) -> InputError:
    return InputError(
        f"{name}: the page takes {schemas.MOST_TRACES:,} traces, "
        f"{schemas.MOST_TRACE_POINTS:,} points in one and {schemas.MOST_POINTS:,} in all; "
        "use the command line for more"
    )


class Allowance:
    """What is left of the limits, for files that a request holds in memory together."""

    def __init__(self) -> None:
        self.traces, self.points = schemas.MOST_TRACES, schemas.MOST_POINTS

    def limited(self, reading: ReadOptions) -> ReadOptions:
        """The readers are given the limits, so that they refuse a file before doing the work."""
        return replace(reading, most_traces=self.traces, most_values=self.points)

    def read(self, upload: schemas.Upload) -> Document:
        return self.read_content(upload.content, upload.name, reading_of(upload.reading), upload.x_label)

    def read_content(self, content: bytes, name: str, reading: ReadOptions, x_label: str = "") -> Document:
        try:
            document = parse(content, name, self.limited(reading))
        except TooLargeError:
            raise too_large(name) from None
        lengths = [len(trace.y) for trace in document.traces]
        if (
            len(lengths) > self.traces
            or sum(lengths) > self.points
            or max(lengths) > schemas.MOST_TRACE_POINTS
        ):
            raise too_large(name)
        self.traces -= len(lengths)
        self.points -= sum(lengths)
        if x_label:
            return replace(document, traces=[replace(trace, x_label=x_label) for trace in document.traces])
        return document
