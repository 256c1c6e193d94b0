"""NumPy .npz: arrays that are told apart by their names, as AlphaBC writes them too."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphabc.core.kinds import NAMES
from alphabc.errors import ReadError
from alphabc.io import words
from alphabc.io.document import UNDECLARED, Document, Layout, same_axis
from alphabc.io.formats.arrays import as_rows, load, read_bare
from alphabc.io.source import Format, Source, Words
from alphabc.types import Trace

Y_NAMES = ("y", "spectra", "intensity", "intensities", "data")  # the most wanted first
#: Arrays of text that describe the traces.
_DESCRIPTIONS = ("names", "x_label", "y_label", "kind", "label_names", "labels", "record")


class _Arrays:
    def __init__(self, source: Source) -> None:
        self._archive = source.archive
        keys = [name.removesuffix(".npy") for name in source.members if name.endswith(".npy")]
        described = {key: self[key] for key in _DESCRIPTIONS if key in keys and len(keys) > 1}
        # An array of numbers under such a name is somebody's data.
        self.texts = {
            key: array for key, array in described.items() if array.dtype.kind == "U" or key == "names"
        }
        self.keys = dict.fromkeys(key for key in keys if key not in self.texts)
        self.is_lone = len(keys) == 1

    def __getitem__(self, key: str) -> NDArray[Any]:
        with self._archive.open(f"{key}.npy") as member:
            return load(member.read(self._archive.getinfo(f"{key}.npy").file_size))

    def for_each(self, key: str, count: int, default: str = "") -> list[str]:
        """A text for each of `count` traces, from an array that has one for each or one for all."""
        array = self.texts.get(key)
        if array is not None and array.size == count:
            return [str(text) for text in array.ravel()]
        is_shared = array is not None and array.size == 1 and key != "names"
        return [str(array.item()) if array is not None and is_shared else default] * count


def _described(traces: list[Trace], arrays: _Arrays, x_name: str) -> list[Trace]:
    count = len(traces)
    if not arrays.texts and not x_name:
        return traces
    names, kinds = arrays.for_each("names", count), arrays.for_each("kind", count, "auto")
    x_labels, y_labels = arrays.for_each("x_label", count, x_name), arrays.for_each("y_label", count)
    result, last, declared = [], None, UNDECLARED
    for trace, name, kind, x_label, y_label in zip(traces, names, kinds, x_labels, y_labels, strict=True):
        if last != (said := (kind, x_label, y_label, id(trace.x))):
            last, declared = said, Words(x_label, y_label, kind).declared(trace.x)
            if "kind" in arrays.texts and kind in NAMES:
                declared = declared._replace(kind=kind)
        result.append(replace(trace, name=name or trace.name, **declared._asdict()))
    return result


def _layout(source: Source, traces: list[Trace], arrays: _Arrays) -> Layout:
    """With a map's coordinates or other labels, where there are any for each trace."""
    names, labels = arrays.texts.get("label_names"), arrays.texts.get("labels")
    if (
        names is None
        or labels is None
        or labels.shape != (len(traces), names.size)
        or len(same_axis(traces)) > 1
    ):
        return Layout()
    source.budget.spend(60 * labels.size)  # each becomes an object
    return Layout(
        "rows", label_names=tuple(names.ravel().tolist()), labels=tuple(map(tuple, labels.tolist()))
    )


def _x_key(source: Source, arrays: _Arrays) -> str | None:
    if source.options.no_x:
        return None
    if source.options.x_column:
        return str(source.options.x_column)
    if "x" in arrays.keys:
        return "x"
    return next((key for key in arrays.keys if key != "X" and words.axis_rank(key) is not None), None)


def _y_keys(source: Source, arrays: _Arrays, x_key: str | None) -> list[str]:
    if source.options.y_columns:
        return [str(key) for key in source.options.y_columns]
    others = [key for key in arrays.keys if key != x_key]
    named = [key for name in Y_NAMES for key in others if key.lower() == name]
    return others if len(others) == 1 else named[:1]


def _read(source: Source) -> Document:
    arrays = _Arrays(source)
    if arrays.is_lone:
        return read_bare(source, arrays[next(iter(arrays.keys))], "NumPy array")
    groups = [key[:-2] for key in arrays.keys if key.endswith("/y") and f"{key[:-2]}/x" in arrays.keys]
    if groups:
        source.options.check_size(len(groups), 0)
        traces = [
            trace
            for key in groups
            for trace in source.traces(arrays[f"{key}/x"], as_rows(arrays[f"{key}/y"]), UNDECLARED, [key])
        ]
        return Document(_described(traces, arrays, ""), "NumPy archive, an x and a y for each trace")
    x_key = _x_key(source, arrays)
    y_keys = _y_keys(source, arrays, x_key)
    if not y_keys or any(key not in arrays.keys for key in [*y_keys, x_key] if key is not None):
        raise ReadError(
            f"holds the arrays {', '.join(list(arrays.keys)[:12])}; name them with --x-column and --y-column"
        )
    if x_key is None and "X" in arrays.keys and "X" not in y_keys:
        raise ReadError("holds X and y, which may be spectra and targets; name the spectra with --y-column")
    rows = np.vstack([as_rows(arrays[key]) for key in y_keys])
    x = np.arange(rows.shape[1]) if x_key is None else as_rows(arrays[x_key]).ravel()
    rows = rows.T if len(x) == len(rows) != rows.shape[1] else rows
    x_name = x_key if x_key and x_key.lower() != "x" else ""
    traces = _described(source.traces(x, rows, UNDECLARED), arrays, x_name)
    how = f"NumPy archive, {'no x' if x_key is None else f'x {x_key!r}'}, y {', '.join(map(repr, y_keys))}"
    return Document(traces, how, _layout(source, traces, arrays))


FORMAT = Format(
    "NumPy archive", (".npz",), lambda source: any(name.endswith(".npy") for name in source.members), _read
)
