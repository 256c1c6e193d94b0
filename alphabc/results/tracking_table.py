"""The two tables of tracked peaks: areas by runs, and a row for each peak in each run."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from alphabc.io.write.writing import Lines
from alphabc.results.tracking import TrackedPeaks, units_of
from alphabc.types import Floats

DETAILS = ("area", "area_uncertainty", "position", "height", "start", "end", "start_level", "end_level")


class RunLabels(NamedTuple):
    """The columns that say which run a row is of."""

    text: Mapping[str, Sequence[str]]
    numbers: Mapping[str, Floats]

    @classmethod
    def of(cls, tracked: TrackedPeaks) -> "RunLabels":
        return cls(
            {"trace": tracked.traces},
            {} if tracked.values is None else {tracked.values_label: tracked.values},
        )

    def cells(self, run: int) -> tuple[list[str], list[float]]:
        return [own[run] for own in self.text.values()], [own[run] for own in self.numbers.values()]

    def headings(self, taken: Sequence[str]) -> list[str]:
        """A peak keeps its name, should a label have the same."""
        return [f"{name} (of the run)" if name in taken else name for name in (*self.text, *self.numbers)]


def flags_in_words(tracked: TrackedPeaks, run: int) -> str:
    """Such as "needs_review; caffeine: merged saturated"."""
    flags = [words.split() for words in tracked.flags[run]]
    parts = ["needs_review"] if "needs_review" in flags[0] else []
    for name, own in zip(tracked.names, flags, strict=True):
        if own := [flag for flag in own if flag != "needs_review"]:
            parts.append(f"{name}: {' '.join(own)}")
    return "; ".join(parts)


def wide_table(tracked: TrackedPeaks, labels: RunLabels | None = None) -> Iterator[Lines]:
    """A heading, and a line for each run."""
    labels = labels or RunLabels.of(tracked)
    last = ["flags"] if tracked.relative_to is None else ["relative_to", "flags"]
    yield Lines([*labels.headings(tracked.names), *tracked.names, *last])
    for run, areas in enumerate(tracked.area):
        text, numbers = labels.cells(run)
        after = [*filter(None, [tracked.relative_to]), flags_in_words(tracked, run)]
        yield Lines(text, np.array([[*numbers, *areas]]), after)


def long_table(tracked: TrackedPeaks, labels: RunLabels | None = None) -> Iterator[Lines]:
    """A heading, and a line for each peak in each run."""
    labels = labels or RunLabels.of(tracked)
    last = ["x_unit", "y_unit", "relative_to", "flags"]
    headings, texts = labels.headings(["peak", *DETAILS, *last]), len(labels.text)
    yield Lines([*headings[:texts], "peak", *headings[texts:], *DETAILS, *last])
    details = np.stack([getattr(tracked, name) for name in DETAILS], axis=-1)
    for run, source in enumerate(tracked.sources):
        (text, numbers), units = labels.cells(run), units_of(*source)
        for name, values, flags in zip(tracked.names, details[run], tracked.flags[run].tolist(), strict=True):
            standard = "" if tracked.relative_to in (None, name) else str(tracked.relative_to)
            yield Lines([*text, name], np.array([[*numbers, *values]]), [*units, standard, flags])
