"""Measured traces with reference baselines, by which a model is scored. Nothing is trained on them."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphabc.core.settings import Settings
from alphabc.engine.job import correct_array
from alphabc.errors import InputError, ReadError
from alphabc.io.document import ReadOptions
from alphabc.io.reading import read_document
from alphabc.neural.folder import ModelFolder
from alphabc.types import Floats

#: Errors under this share of the signal's area are all as good as each other.
LEAST_ERROR = 0.005


class Measured(NamedTuple):
    source: str  # for messages
    x: Floats
    y: Floats
    baseline: Floats


Sets = dict[str, list[Measured]]


def _checked(source: str, x: Floats, y: Floats, baseline: Floats) -> Measured:
    if y.ndim != 1 or not x.shape == y.shape == baseline.shape:
        raise ReadError(f"{source}: x, y and baseline must each be one list of the same length")
    if not np.nansum(np.abs(y - baseline)) > 0:
        raise ReadError(
            f"{source}: the trace equals its baseline, so there is no signal to measure an error by"
        )
    return Measured(source, x, y, baseline)


def _read_arrays(path: Path) -> list[Measured]:
    """None from an archive that holds no baseline."""
    try:
        with np.load(path) as file:
            names = [key.removesuffix("/baseline") for key in file.files if key.endswith("/baseline")]
            arrays = {
                name: [file[f"{name}/{part}"].astype(float) for part in ("x", "y", "baseline")]
                for name in names
            }
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise ReadError(
            f"{path}: must hold the arrays NAME/x, NAME/y and NAME/baseline of each trace"
        ) from None
    return [_checked(f"{path}: {name}", *arrays[name]) for name in sorted(arrays)]


def _read_table(path: Path) -> Measured:
    traces = read_document(path, ReadOptions()).traces
    if len(traces) != 2:
        raise ReadError(f"{path}: must have three columns: x, the trace and its baseline")
    return _checked(str(path), traces[0].x, traces[0].y, traces[1].y)


def read_sets(folder: Path) -> tuple[Sets, list[Path]]:
    """The sets under a folder, and the archives that were passed over since they hold no baseline.

    Each .npz is a set, and so are the CSV files of one folder together.
    """
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    sets, passed_over = Sets(), []
    for path in sorted(folder.rglob("*")):
        inside = path.relative_to(folder)
        if path.suffix.lower() == ".csv":
            name = inside.parent.as_posix() if inside.parent.name else folder.resolve().name
            sets.setdefault(name, []).append(_read_table(path))
        elif path.suffix.lower() == ".npz":
            if traces := _read_arrays(path):
                sets.setdefault(inside.with_suffix("").as_posix(), []).extend(traces)
            else:
                passed_over.append(path)
    if not sets:
        raise InputError(f"{folder}: holds no .csv or .npz file of traces with their baselines")
    return sets, passed_over


def _error(model: ModelFolder, trace: Measured) -> float:
    """The area between the two baselines, as a share of the signal's area."""
    try:
        found = correct_array(trace.y, trace.x, -1, Settings(model=model)).baseline
    except InputError as problem:
        raise InputError(f"{trace.source}: {problem}") from None
    return float(np.nansum(np.abs(found - trace.baseline)) / np.nansum(np.abs(trace.y - trace.baseline)))


def typical(errors: list[float]) -> float:
    """The geometric mean, so that one very wrong trace does not decide."""
    return float(np.exp(np.log(np.maximum(errors, LEAST_ERROR)).mean()))


def score(model: ModelFolder, sets: Sets) -> dict[str, float]:
    """Each set's typical error, with no settings."""
    return {name: typical([_error(model, trace) for trace in traces]) for name, traces in sets.items()}
