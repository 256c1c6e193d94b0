"""MATLAB .mat, versions 5 to 7: which of its arrays are the traces, and which is their axis."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from alphabc.core.grid import MIN_POINTS
from alphabc.errors import ReadError
from alphabc.io import axes, words
from alphabc.io.document import Document
from alphabc.io.formats.arrays import is_axis, read_bare
from alphabc.io.formats.matlab_arrays import VARIABLE_LABELS, numeric_arrays
from alphabc.io.formats.npz import Y_NAMES
from alphabc.io.source import Format, Source, Words
from alphabc.types import Floats

Arrays = dict[str, Floats]

_AXIS_NAME = re.compile(rf"axis|^{VARIABLE_LABELS}|^(w[lnv]|wave|rs|t)$", re.I)  # beyond those of tables
_SPECTRAL = re.compile(r"varlabels|wave|shift|lambda|theta|ppm|mz|(^|\.)(x|w[lnv])$", re.I)
#: A list of concentrations or temperatures may rise evenly too, but is seldom this long.
_SHORTEST_UNNAMED_AXIS = 100


def _field(key: str) -> str:
    """The last name in a reference such as run.axisscale{2}."""
    return re.sub(r"[({]\d+[)}]", "", key).rpartition(".")[2]


def _listing(arrays: Arrays) -> str:
    largest = sorted(arrays, key=lambda key: -arrays[key].size)[:12]
    shapes = [f"{key} ({'x'.join(map(str, arrays[key].shape))})" for key in largest]
    return ", ".join(shapes) + (" and more" if len(arrays) > 12 else "")


def _unclear(arrays: Arrays) -> ReadError:
    return ReadError(f"holds the arrays {_listing(arrays)}; name them with --x-column and --y-column")


def _axis_rank(key: str, array: Floats) -> int | None:
    """0 for the likeliest axis; None for an array that is none."""
    values = array.astype(float)
    if words.names_intensity(_field(key)) or not axes.is_monotonic(values):
        return None
    rank = words.axis_rank(_field(key).replace("_", " "))
    if rank is not None and rank < words.COUNTER:
        return rank
    if _AXIS_NAME.search(_field(key)):
        return words.COUNTER
    could_be = len(values) >= _SHORTEST_UNNAMED_AXIS and is_axis(values) and not axes.is_counter(values)
    return words.COUNTER + 1 if could_be else None


def _lists_axis(labels: Floats) -> bool:
    return np.isfinite(labels).sum() >= MIN_POINTS and axes.is_monotonic(labels)


def _x_key(arrays: Arrays, y_keys: list[str]) -> str | None:
    """The best-named axis that fits the traces, or any other array if they are not known yet."""
    lengths = Counter(size for key in y_keys or arrays for size in set(arrays[key].shape))
    ranks = {}
    for key, array in arrays.items():
        fits = array.ndim == 1 and lengths[len(array)] > (0 if y_keys else 1)  # not counting itself
        if fits and key not in y_keys and (rank := _axis_rank(key, array)) is not None:
            ranks[key] = rank
    least = min(ranks.values(), default=0)
    best = [key for key, rank in ranks.items() if rank == least]
    if any(not np.array_equal(arrays[key], arrays[best[0]]) for key in best[1:]):
        raise _unclear(arrays)
    return best[0] if best else None


def _y_key(arrays: Arrays, x_key: str | None) -> str:
    if x_key is None:  # lists beside one matrix are its targets or labels
        fitting = [key for key, array in arrays.items() if array.ndim > 1] or list(arrays)
    else:
        x = arrays[x_key]
        fitting = [
            key
            for key, array in arrays.items()
            if len(x) in array.shape and key != x_key and not np.array_equal(array, x)
        ]
    if len(fitting) > 1:
        fitting = [key for key in fitting if _field(key).lower() in Y_NAMES]
        # Beside X, a matrix named Y holds targets.
        if x_key is None and any(_field(key).lower() == "y" for key in fitting):
            raise _unclear(arrays)
    if len(fitting) != 1:
        raise _unclear(arrays)
    return fitting[0]


def _along(array: Floats, points: int, key: str, orientation: str | None) -> Floats:
    """The array's traces as rows."""
    fitting = [axis for axis, size in enumerate(array.shape) if size == points]
    if not fitting:
        raise ReadError(f"x has {points:,} points but {key} has the shape {array.shape}")
    if len(fitting) > 1 and orientation is None:
        raise ReadError(f"its traces could lie either way in {key}; pass --orientation")
    return np.moveaxis(array, fitting[0 if orientation == "columns" else -1], -1).reshape(-1, points)


def _without_axis(source: Source, arrays: Arrays, y_keys: list[str]) -> Document:
    """MATLAB's users keep traces in rows and in columns alike, so only the other arrays can tell."""
    array = np.vstack([arrays[key] for key in y_keys]) if len(y_keys) > 1 else arrays[y_keys[0]]
    document = read_bare(source, array, f"MATLAB {', '.join(map(repr, y_keys))}")
    if document.layout.has_x or source.options.orientation or array.ndim < 2 or min(array.shape) < MIN_POINTS:
        return document
    points, lists = array.shape[-1], {len(other) for other in arrays.values() if other.ndim == 1}
    if points == max(array.shape) and points not in lists:
        doubt = "has no axis, so its rows are taken for the traces; else pass --orientation columns"
        return document if len(array) in lists else replace(document, cautions=(doubt,))
    raise ReadError(f"has no axis to show which way the traces lie in {_listing(arrays)}; pass --orientation")


def _unused(
    source: Source, arrays: Arrays, document: Document, x_key: str | None, y_keys: list[str]
) -> list[str]:
    """Cautions on what else the file could have meant."""
    points, cautions = len(document.traces[0].x), []
    others = {
        key: array
        for key, array in arrays.items()
        if key not in (x_key, *y_keys) and points in array.shape and not (array.ndim == 1 and is_axis(array))
    }
    if others and not source.options.y_columns:
        cautions.append(f"read {y_keys[0]}; pass --y-column for {_listing(others)}")
    # The times at which spectra were taken fit their matrix as well as wavelengths do.
    if (
        x_key
        and not source.options.x_column
        and points < len(document.traces)
        and not _SPECTRAL.search(x_key)
    ):
        cautions.append(f"took {x_key} for the axis; if it tells the traces apart, pass --x-column none")
    return cautions


def _read(source: Source) -> Document:
    options = source.options
    arrays = {
        key: array.squeeze()
        for key, array in numeric_arrays(source.content, source.budget)
        if array.size and max(array.shape, default=0) >= MIN_POINTS
        if not key.startswith(VARIABLE_LABELS) or _lists_axis(array)
    }
    if not arrays:
        raise ReadError("holds no array of real numbers that could be a trace; save tables as plain arrays")
    y_keys = [str(key) for key in options.y_columns]
    x_key = str(options.x_column) if options.x_column and not options.no_x else None
    if any(key not in arrays for key in [*y_keys, x_key] if key is not None):
        raise _unclear(arrays)
    if options.x_column is None:
        source.budget.spend(8 * sum(array.size for array in arrays.values() if array.ndim == 1))
        x_key = _x_key(arrays, y_keys)
    y_keys = y_keys or [_y_key(arrays, x_key)]
    source.budget.spend(8 * sum(arrays[key].size for key in y_keys))  # MATLAB stores small numbers in bytes
    if x_key is None:
        document = _without_axis(source, arrays, y_keys)
    else:
        x = arrays[x_key].ravel()
        rows = np.vstack([_along(arrays[key], len(x), key, options.orientation) for key in y_keys])
        cautions: tuple[str, ...] = ()
        if x_key.startswith(VARIABLE_LABELS) and (others := np.isnan(x)).any():
            x, rows = x[~others], rows[:, ~others]
            cautions = (f"left out the {others.sum():,} columns that {x_key} names with words",)
        said = Words(
            "" if _field(x_key).lower() == "x" or x_key.startswith(VARIABLE_LABELS) else _field(x_key)
        )
        how = f"MATLAB, x {x_key!r}, y {', '.join(map(repr, y_keys))}"
        document = Document(source.traces(x, rows, said), how, cautions=cautions)
    return replace(document, cautions=(*document.cautions, *_unused(source, arrays, document, x_key, y_keys)))


def _recognises(source: Source) -> bool:
    return source.content[124:128] in (b"\0\x01IM", b"\x01\0MI")


FORMAT = Format("MATLAB", (".mat",), _recognises, _read)
