"""`alphabc.write`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from alphabc.batch.combined import combine
from alphabc.batch.recipe import Recipe
from alphabc.core import prepare
from alphabc.errors import InputError
from alphabc.io.document import Document
from alphabc.io.reading import read_document
from alphabc.io.write import writing
from alphabc.types import Trace


def _document(traces: Trace | Iterable[Trace]) -> Document:
    given = [traces] if isinstance(traces, Trace) else list(traces)
    if not given or not all(isinstance(trace, Trace) for trace in given):
        raise InputError("write takes one or more of alphabc.Trace")
    checked = []
    for number, trace in enumerate(given, 1):
        x, y = (np.asarray(prepare.numbers(values, "a trace"), float) for values in (trace.x, trace.y))
        if x.ndim != 1 or x.shape != y.shape or not x.size or not np.isfinite(x).all():
            raise InputError(
                f"trace {number} needs a finite x for each y, not the shapes {x.shape} and {y.shape}"
            )
        checked.append(replace(trace, x=x, y=y, name=trace.name or f"trace {number}"))
    return Document(checked, "")


def write(
    path: str | os.PathLike[str],
    traces: Trace | Iterable[Trace] | Mapping[str | os.PathLike[str], Iterable[Trace]],
    *,
    recipe: Recipe | None = None,
    dialect_of: str | os.PathLike[str] | None = None,
) -> None:
    """Write traces side by side, with their names, units and every digit. The file is replaced atomically.

    Parameters
    ----------
    path
        Ends in .csv, .tsv, .txt, .xlsx, .npz, .jdx or .dx.
    traces
        Or a dict of each file's traces, which are then named by their files.
    recipe
        What made the traces. Workbooks, .npz and JCAMP-DX files carry it as their record.
    dialect_of
        A text table whose separator, decimal mark and encoding to write in.

    Examples
    --------
    >>> import alphabc
    >>> recipe = alphabc.Recipe.of(despike=True)
    >>> alphabc.write("corrected.xlsx", recipe.correct("examples/raman.csv"), recipe=recipe)
    >>> len(alphabc.read("corrected.xlsx"))
    1
    """
    path = Path(path)
    if path.suffix.lower() not in writing.SUFFIXES:
        raise InputError(f"{path}: cannot write {path.suffix!r}; choose from {', '.join(writing.SUFFIXES)}")
    if isinstance(traces, Mapping) and traces:
        document = combine([(os.fspath(file), _document(own)) for file, own in traces.items()])
    else:
        document = _document(traces)  # type: ignore[arg-type]
    dialect = None
    if dialect_of is not None:
        dialect = read_document(Path(dialect_of), recipe.reading if recipe else None).layout.dialect
        if dialect is None:
            raise InputError(f"{dialect_of}: is not a text table, and so has no dialect")
    writing.write(path, document, record=recipe.to_json() if recipe else "", dialect=dialect)
