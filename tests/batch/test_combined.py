import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from alphabc.batch.combined import combine
from alphabc.io.document import Document, Layout
from alphabc.io.reading import parse
from alphabc.io.write.writing import write_stream
from alphabc.types import Trace


def document(seed=0, names=("y",), start=400, points=60, x_name="Wavenumber (cm-1)"):
    rng, x = np.random.default_rng(seed), start + 2.0 * np.arange(points)
    return Document([Trace(x, rng.normal(size=points), name) for name in names], "", Layout(x_name=x_name))


def test_names_are_as_short_as_tells_the_files_apart():
    files = ["in/a.csv", "in/b.csv", "in/B.txt", "one/c.csv", "two/c.csv", "p/q/d.csv", "r/q/d.csv", "e", "e"]
    joined = combine([*((file, document()) for file in files), ("m.csv", document(names=("1", "2")))])
    assert [trace.name for trace in joined.traces] == [
        "a", "b.csv", "B.txt", "one/c.csv", "two/c.csv", "p/q/d.csv", "r/q/d.csv", "e", "e (2)", "m: 1", "m: 2",
    ]  # fmt: skip


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".npz", ".jdx"])
@pytest.mark.parametrize("stem", ["{}", "run{}", "2024-01-{:02}"])
@pytest.mark.parametrize("axes", ["shared", "shifted"])
def test_the_table_reads_back(suffix, stem, axes):
    files = [(f"{stem.format(n)}.txt", document(n, start=400 + n * (axes != "shared"))) for n in range(1, 21)]
    write_stream(stream := io.BytesIO(), combine(files), suffix)
    found = parse(stream.getvalue(), f"all{suffix}").traces
    for (file, own), trace in zip(files, found, strict=True):
        assert f"{trace.name}.txt" == file
        assert_array_equal([trace.x, trace.y], [own.traces[0].x, own.traces[0].y])


def test_shared_x_is_written_once():
    write_stream(stream := io.BytesIO(), combine([("a.txt", document()), ("b.txt", document(1))]), ".csv")
    assert stream.getvalue().startswith(b"Wavenumber (cm-1),a,b\n")
