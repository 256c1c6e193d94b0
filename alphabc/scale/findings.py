"""What a streamed run finds: noted in a small file for each block, and put together in bounded memory."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphabc.core.diagnostics import Diagnostic, from_plain, in_order, merged, shortened, to_plain, worded
from alphabc.engine.results import STORED_FIELDS, mixed_polarity
from alphabc.scale.outputs import MARK
from alphabc.scale.stores import Contents, Region, dimensions_of
from alphabc.types import Correction, Ints

#: Part of a run's signature, so that no run resumes from notes that it cannot read.
NOTE_VERSION = 2
#: A store with no room for more arrays lists at most so many of the traces that need review, the worst first.
MOST_LISTED = 100_000


def numbers_in(region: Region, shape: tuple[int, ...]) -> Ints:
    """Of the traces of a block, as `numpy.ravel` counts those of the whole array. Traces run along the last axis."""
    if len(shape) == 1:
        return np.zeros(1, int)
    places = [np.arange(*part.indices(size)) for part, size in zip(region[:-1], shape, strict=False)]
    return np.ravel_multi_index(np.ix_(*places), shape[:-1]).ravel()


def note_of(result: Correction) -> bytes:
    """All that is to be said of one block."""
    has_data = np.ones(np.size(result.polarity), bool)
    for each in result.diagnostics:
        if each.code == "no_data":
            has_data[list(each.traces)] = False
    fields = {name: getattr(result, name) for name in STORED_FIELDS}
    note = {
        "diagnostics": [to_plain(shortened(each)) for each in result.diagnostics],
        "ways": Counter(np.ravel(result.polarity)[has_data].tolist()),
        "fields": {name: np.ravel(values).tolist() for name, values in fields.items() if values is not None},
    }
    return json.dumps(note).encode()


class Findings(NamedTuple):
    """Of a whole array, from its finished blocks."""

    notes: Sequence[tuple[Region, Path]]
    shape: tuple[int, ...]  # with the traces along the last axis

    def _read(self) -> Iterator[tuple[Region, dict[str, Any]]]:
        return ((region, json.loads(path.read_bytes())) for region, path in self.notes)

    @property
    def total(self) -> int:
        return int(np.prod(self.shape[:-1]))

    def diagnostics(self, detected: bool) -> tuple[Diagnostic, ...]:
        """`detected` says whether the polarities were found, and not given."""
        ways: Counter[str] = Counter()
        parts = []
        for region, note in self._read():
            ways.update(note["ways"])
            own = merged([(map(from_plain, note["diagnostics"]), numbers_in(region, self.shape))], self.total)
            parts.append((own, range(self.total)))
        mixed = mixed_polarity(ways, self.total) if detected else []
        return in_order([*map(shortened, merged(parts, self.total)), *mixed])

    def fields(self) -> Iterator[tuple[Region, dict[str, Any]]]:
        """For each block, the arrays with one value a trace, flat."""
        for region, note in self._read():
            yield region, {name: np.array(values) for name, values in note["fields"].items()}


def _add_coordinates(path: Path, contents: Contents, findings: Findings) -> None:
    """An array for each field. They are named as coordinates, so that xarray still finds one variable."""
    import zarr

    traces = zarr.open_array(path, path=contents.source.member, mode="r+")
    dimensions = list(dimensions_of(traces))
    del dimensions[contents.source.axis]
    arrays: dict[str, Any] = {}
    for region, fields in findings.fields():
        for name, values in fields.items():
            if name not in arrays:
                layout = {"shape": contents.shape[:-1], "chunks": contents.block[:-1], "dtype": values.dtype}
                arrays[name] = zarr.create_array(
                    path, name=name, dimension_names=dimensions, overwrite=True, **layout
                )
            sizes = [len(range(size)[part]) for part, size in zip(region[:-1], contents.shape, strict=False)]
            arrays[name][region[:-1]] = values.reshape(sizes)
    if arrays:
        listed = str(traces.attrs.get("coordinates", "")).split()
        traces.attrs["coordinates"] = " ".join(dict.fromkeys([*listed, *arrays]))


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


def _forget_earlier(store: Any, member: str) -> None:
    """The input was itself a result, and its findings were copied with its coordinates."""
    for name in STORED_FIELDS:
        store.attrs.pop(name, None)
        if member and name in store:
            del store[name]
            listed = str(store[member].attrs.get("coordinates", "")).split()
            store[member].attrs["coordinates"] = " ".join(other for other in listed if other != name)


def store_findings(
    path: Path, contents: Contents, findings: Findings, diagnostics: Sequence[Diagnostic]
) -> None:
    """Into a Zarr result. A lone array can only have attributes."""
    import zarr

    store = zarr.open(path, mode="r+")
    added: dict[str, Any] = {
        "diagnostics": [
            {"code": each.code, "count": each.count, "message": worded(each, "command")}
            for each in diagnostics
        ]
    }
    member = contents.source.member
    if "diagnostics" in store.attrs and MARK in zarr.open(contents.source.path, mode="r").attrs:
        _forget_earlier(store, member)
    if member and len(contents.shape) > 1 and dimensions_of(zarr.open_array(path, path=member, mode="r")):
        _add_coordinates(path, contents, findings)
    else:
        added |= _worst(findings)
    store.attrs.update(added)
