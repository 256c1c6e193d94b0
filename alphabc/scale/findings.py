"""What a streamed run finds: noted in a small file for each block, and put together in bounded memory."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphabc.core.diagnostics import (
    Diagnostic,
    from_plain,
    in_order,
    merged,
    shortened,
    subset,
    to_plain,
    worded,
)
from alphabc.engine.results import STORED_FIELDS, mixed_polarity
from alphabc.io.files import atomic_file
from alphabc.scale.stores import Contents, Region, dimensions_of
from alphabc.types import Correction, Ints

#: Part of a run's signature, so that no run resumes from notes that it cannot read.
NOTE_VERSION = 3
#: Within a Zarr group, the group that has an array for each of the `STORED_FIELDS`.
GROUP = "alphabc_review"
#: A store's attributes list at most so many of the traces that need review, the worst first.
MOST_LISTED = 100_000


def numbers_in(region: Region, shape: tuple[int, ...]) -> Ints:
    """Of the traces of a block, as `numpy.ravel` counts those of the whole array. Traces run along the last axis."""
    if len(shape) == 1:
        return np.zeros(1, int)
    places = [np.arange(*part.indices(size)) for part, size in zip(region[:-1], shape, strict=False)]
    return np.ravel_multi_index(np.ix_(*places), shape[:-1]).ravel()


def note_of(result: Correction) -> bytes:
    """All that is to be said of one block."""
    fields = {name: getattr(result, name) for name in (*STORED_FIELDS, "polarity", "spikes")}
    columns = {name: np.ravel(values).tolist() for name, values in fields.items() if values is not None}
    return _note(columns, result.diagnostics)


def _note(fields: dict[str, list[Any]], diagnostics: Sequence[Diagnostic]) -> bytes:
    return json.dumps({"fields": fields, "diagnostics": [to_plain(each) for each in diagnostics]}).encode()


def _opened(path: Path) -> tuple[dict[str, list[Any]], list[Diagnostic]]:
    note = json.loads(path.read_bytes())
    return note["fields"], [from_plain(each) for each in note["diagnostics"]]


class Findings(NamedTuple):
    """Of a whole array, from its finished blocks."""

    notes: Sequence[tuple[Region, Path]]
    shape: tuple[int, ...]  # with the traces along the last axis

    def by_block(self) -> Iterator[tuple[Region, dict[str, list[Any]], list[Diagnostic]]]:
        """The fields with one value a trace, and the diagnostics, which number the traces within the block."""
        return ((region, *_opened(path)) for region, path in self.notes)

    def replace_trace(self, number: int, result: Correction) -> None:
        """Note that one trace, numbered in the whole array, has this result instead."""
        indices = np.unravel_index(number, self.shape[:-1])
        region, path = next(
            (region, path)
            for region, path in self.notes
            if all(part.start <= index < part.stop for part, index in zip(region, indices, strict=False))
        )
        numbers = numbers_in(region, self.shape).tolist()
        place, (fields, diagnostics) = numbers.index(number), _opened(path)
        for name, values in fields.items():
            values[place] = 0 if getattr(result, name) is None else getattr(result, name)  # its spikes
        kept = [
            subset(each, [at for at, trace in enumerate(each.traces) if trace != place])
            for each in diagnostics
        ]
        parts = [([each for each in kept if each.traces], range(len(numbers))), (result.diagnostics, [place])]
        with atomic_file(path) as stream:
            stream.write(_note(fields, merged(parts, len(numbers))))

    @property
    def total(self) -> int:
        return int(np.prod(self.shape[:-1]))

    def diagnostics(self, detected: bool) -> tuple[Diagnostic, ...]:
        """`detected` says whether the polarities were found, and not given."""
        ways: Counter[str] = Counter()
        parts = []
        for region, fields, diagnostics in self.by_block():
            empty = {trace for each in diagnostics if each.code == "no_data" for trace in each.traces}
            ways.update(way for place, way in enumerate(fields["polarity"]) if place not in empty)
            own = merged([(map(shortened, diagnostics), numbers_in(region, self.shape))], self.total)
            parts.append((own, range(self.total)))
        mixed = mixed_polarity(ways, self.total) if detected else []
        return in_order([*map(shortened, merged(parts, self.total)), *mixed])

    def fields(self) -> Iterator[tuple[Region, dict[str, Any]]]:
        """For each block, the arrays with one value a trace, flat."""
        for region, fields, _ in self.by_block():
            yield region, {name: np.array(fields[name]) for name in STORED_FIELDS if name in fields}


def _add_arrays(path: Path, contents: Contents, findings: Findings) -> None:
    """An array for each field. They have a group of their own, so that xarray finds the result as it was."""
    import zarr

    names = list(dimensions_of(zarr.open_array(path, path=contents.source.member, mode="r")))
    if names:
        del names[contents.source.axis]
    layout: dict[str, Any] = {"shape": contents.shape[:-1], "chunks": contents.block[:-1], "overwrite": True}
    arrays: dict[str, Any] = {}
    for region, fields in findings.fields():
        sizes = [len(range(size)[part]) for part, size in zip(region[:-1], contents.shape, strict=False)]
        for name, values in fields.items():
            if name not in arrays:
                arrays[name] = zarr.create_array(
                    path, name=f"{GROUP}/{name}", dtype=values.dtype, dimension_names=names or None, **layout
                )
            arrays[name][region[:-1]] = values.reshape(sizes)


def _worst(findings: Findings) -> dict[str, list[Any]]:
    """The numbers and scores of the traces that need review; nothing for a method that has no score."""
    numbers, scores = np.empty(0, int), np.empty(0)
    for region, fields in findings.fields():
        if "needs_review" not in fields:
            return {}
        flags = fields["needs_review"]
        numbers = np.append(numbers, numbers_in(region, findings.shape)[flags])
        scores = np.append(scores, fields["review_score"][flags])
        if len(scores) > MOST_LISTED:
            kept = np.argpartition(-scores, MOST_LISTED)[:MOST_LISTED]
            numbers, scores = numbers[kept], scores[kept]
    order = np.argsort(-scores, kind="stable")
    return {"needs_review": numbers[order].tolist(), "review_score": scores[order].round(3).tolist()}


def store_findings(
    path: Path, contents: Contents, findings: Findings, diagnostics: Sequence[Diagnostic]
) -> None:
    """Into a Zarr result's attributes, and as arrays too if it is a group."""
    import zarr

    store = zarr.open(path, mode="r+")
    if contents.source.member:
        _add_arrays(path, contents, findings)
    for name in STORED_FIELDS:  # copied from an input that was itself a result
        store.attrs.pop(name, None)
    told = [
        {"code": each.code, "count": each.count, "message": worded(each, "command")} for each in diagnostics
    ]
    store.attrs.update({"diagnostics": json.dumps(told), **_worst(findings)})
