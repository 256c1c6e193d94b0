"""One table from the results of many files. Tables of peaks are joined in peaks/table.py."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from alphabc.io.document import Document, Layout, TextDialect
from alphabc.io.write.arrangement import x_label_of
from alphabc.types import Trace


def short_names(files: Sequence[str], stems: bool = False) -> list[str]:
    """For each file, the shortest form of its path that no other has. Files given twice are numbered."""
    forms = []
    for path in map(PurePath, files):
        own = [path.name, PurePath(*path.parts[-2:]).as_posix(), path.as_posix()]
        forms.append([path.stem, *own] if stems else own)
    sharers = Counter(name for own in forms for name in {form.casefold() for form in own})
    names, seen = [], Counter[str]()
    for own in forms:
        name = next((form for form in own if sharers[form.casefold()] == 1), own[-1])
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def common_dialect(dialects: Sequence[TextDialect | None]) -> TextDialect | None:
    """The separator and decimal mark that all the text files share, if they do."""
    known = [dialect for dialect in dialects if dialect]
    if len({(dialect.separator, dialect.decimal) for dialect in known}) != 1:
        return None
    # A file that is all ASCII passes for UTF-8, whatever its program writes.
    return next((dialect for dialect in known if dialect.encoding != "utf-8"), known[0])


def combine(files: Sequence[tuple[str, Document]]) -> Document:
    """All the files' traces side by side, named by file, and also by their own names where a file has several."""
    traces: list[Trace] = []
    names = short_names([file for file, _ in files], stems=True)
    for name, (_, document) in zip(names, files, strict=True):
        for trace in document.traces:
            title = name if len(document.traces) == 1 else f"{name}: {trace.name}"
            traces.append(replace(trace, name=title, x_label=x_label_of(trace, document.layout)))
    dialect = common_dialect([document.layout.dialect for _, document in files])
    found = [document.findings for _, document in files]
    shared = [name for name in found[0] if all(name in own for own in found)]
    findings = {name: np.concatenate([own[name] for own in found]) for name in shared}
    return Document(traces, f"{len(files):,} files", Layout(dialect=dialect), findings=findings)
