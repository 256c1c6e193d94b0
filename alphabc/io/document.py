"""What a reader returns: traces, and enough of their arrangement to write results back in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphabc.errors import InputError, ReadError, unknown
from alphabc.types import Floats, Polarity, Trace

Orientation = Literal["columns", "rows", "long"]

#: Each trace is an object of its own, so that more than these take minutes and gigabytes.
MOST_TRACES = 2_000_000


class TooLargeError(ReadError):
    """A file holds more traces or values than `ReadOptions` allows."""


@dataclass(frozen=True)
class ReadOptions:
    """Overrides of what the readers would work out. See `alphabc.read`."""

    x_column: int | str | None = None
    y_columns: tuple[int | str, ...] = ()
    orientation: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: int | str | None = None
    x_range: tuple[float, float] | None = None
    ppm: bool = False
    #: What a caller such as a server will take. Readers refuse more before they do the work.
    most_traces: int = MOST_TRACES
    most_values: int | None = None  # in all traces together

    @property
    def no_x(self) -> bool:
        return isinstance(self.x_column, str) and self.x_column.lower() == "none"

    @property
    def picks_columns(self) -> bool:
        return bool(self.y_columns) or (self.x_column is not None and not self.no_x)

    def __post_init__(self) -> None:
        for name, choices in (("orientation", ("columns", "rows")), ("decimal", (".", ","))):
            if getattr(self, name) not in (None, *choices):
                raise InputError(unknown(name, getattr(self, name), choices))

    def check_size(self, traces: int, values: int) -> None:
        """For a reader to call as soon as it knows that a file holds at least this much."""
        if traces > self.most_traces:
            raise TooLargeError(
                f"holds more than {self.most_traces:,} traces; write to a .zarr or .npy to stream it"
            )
        if self.most_values is not None and values > self.most_values:
            raise TooLargeError(f"holds more than {self.most_values:,} values")


@dataclass(frozen=True)
class TextDialect:
    """How a text table was written."""

    separator: str  # one character; " " stands for any run of blanks
    decimal: str
    encoding: str  # as Python names it


@dataclass(frozen=True)
class Layout:
    """How a table was arranged. The default suits files that are not tables."""

    orientation: Orientation = "columns"
    has_x: bool = True
    has_header: bool = True
    x_name: str = "x"
    #: Label or coordinate columns of the "rows" and "long" orientations, and each trace's cells in them.
    label_names: tuple[str, ...] = ()
    labels: tuple[tuple[str, ...], ...] = ()
    labels_after: int = 0  # how many of them follow the values
    y_names: tuple[str, ...] = ("y",)  # "long" only; traces run through these for each set of labels
    dialect: TextDialect | None = None  # None unless the file is a text table
    stage_unit: str = ""  # of a map's coordinates, where their names lack it


@dataclass(frozen=True)
class Document:
    traces: list[Trace]
    how: str  # what was read, in a few words
    layout: Layout = field(default_factory=Layout)
    cautions: tuple[str, ...] = ()  # what was passed over or assumed
    #: Of corrected traces: arrays with a value for each, such as `needs_review`, for formats that can hold them.
    findings: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def summary(self) -> str:
        lengths = sorted({len(trace.y) for trace in self.traces})
        points = f"{lengths[0]:,}" + (f" to {lengths[-1]:,}" if len(lengths) > 1 else "")
        traces = "1 trace" if len(self.traces) == 1 else f"{len(self.traces):,} traces"
        return f"{traces} of {points} points ({self.how})"

    def with_values(self, values: list[Floats]) -> "Document":
        """The same traces with other values, which need not point the way that the file declared."""
        traces = [replace(trace, y=y, polarity="auto") for trace, y in zip(self.traces, values, strict=True)]
        return replace(self, traces=traces)

    def cropped(self, start: float, end: float) -> "Document":
        low, high = sorted((start, end))
        traces = []
        for members in same_axis(self.traces):
            x = self.traces[members[0]].x
            inside = (x >= low) & (x <= high)
            if not inside.any():
                raise ReadError(
                    f"no point lies between {low:g} and {high:g}; x runs from {x.min():g} to {x.max():g}"
                )
            kept = x[inside]
            traces += [
                replace(self.traces[number], x=kept, y=self.traces[number].y[inside]) for number in members
            ]
        return replace(self, traces=traces)


def same_axis(traces: list[Trace]) -> list[range]:
    """The runs of neighbouring traces that share their x."""
    starts = [
        number
        for number, trace in enumerate(traces)
        if number == 0
        or not (trace.x is traces[number - 1].x or np.array_equal(trace.x, traces[number - 1].x))
    ]
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(traces)], strict=True)]


class Declared(NamedTuple):
    """What a file says of its traces. See `Trace`."""

    kind: str = "auto"
    polarity: Polarity = "auto"
    x_label: str = ""
    y_label: str = ""


UNDECLARED = Declared()


def traces_of(
    x: Floats, rows: Floats, names: list[str] | None = None, declared: Declared = UNDECLARED
) -> list[Trace]:
    """One trace for each of `rows`, sharing `x`. Empty names are filled in from the file's later."""
    with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
        x, rows = np.asarray(x, float), np.atleast_2d(np.asarray(rows, float))
    if x.shape != rows.shape[1:]:
        raise ReadError(f"x has {x.size:,} points but y has {rows.shape[-1]:,}")
    names = names or [""] * len(rows)
    said = declared._asdict()
    return [Trace(x, y, name, **said) for y, name in zip(rows, names, strict=True)]
