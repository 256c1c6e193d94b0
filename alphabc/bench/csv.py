"""Reading and writing a large CSV, beside pandas."""

import tempfile
from pathlib import Path

import numpy as np

from alphabc.bench.child import in_child
from alphabc.bench.measures import seconds, show
from alphabc.errors import require_extra
from alphabc.io.document import Document, Layout, traces_of
from alphabc.io.reading import read_document
from alphabc.io.write.writing import write


def _ours(source: Path, target: Path) -> tuple[float, float]:
    reading, document = seconds(lambda: read_document(source)), read_document(source)
    return reading, seconds(lambda: write(target, document), 1)


def _pandas(source: Path, target: Path) -> tuple[float, float]:
    import pandas

    reading, table = seconds(lambda: pandas.read_csv(source)), pandas.read_csv(source)
    return reading, seconds(lambda: table.to_csv(target, index=False), 1)


def run(seed: int, quick: bool) -> None:
    require_extra("sklearn", "pandas")
    count, rows = 50 if quick else 10_000, []
    y = np.random.default_rng(seed).normal(1000, 100, (count, 1024))
    layout = Layout("rows", label_names=("sample",), labels=tuple((f"s{number}",) for number in range(count)))
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.csv"), Path(folder, "out.csv")
        for digits, values in (("17 digits", y), ("6 digits", y.round(2)))[: 1 if quick else 2]:
            write(source, Document(traces_of(np.linspace(200, 2000, 1024), values), "", layout))
            for name, action in (("alphabc", _ours), ("pandas", _pandas)):
                times, _, megabytes = in_child(action, source, target)
                rows.append([f"{name}, {digits}", *times, f"{megabytes:.0f}"])
    show(f"A CSV of {count:,} x 1,024", ["", "read s", "write s", "peak MB"], rows, 2)
