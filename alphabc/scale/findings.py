"""What a streamed run finds: noted in a small file for each block, and put together in bounded memory."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphabc.core.diagnostics import Diagnostic, from_plain, in_order, merged, shortened, to_plain
from alphabc.engine.results import mixed_polarity
from alphabc.scale.stores import Region
from alphabc.types import Correction, Ints

#: Part of a run's signature, so that no run resumes from notes that it cannot read.
NOTE_VERSION = 2
#: The fields of a result, with one value a trace, that a store keeps.
KEPT = {"needs_review": bool, "review_score": np.float32, "blank_amount": np.float32}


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
    fields = {name: getattr(result, name) for name in KEPT}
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
            yield region, {name: np.array(values, KEPT[name]) for name, values in note["fields"].items()}
