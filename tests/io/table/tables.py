"""Synthetic traces, and the means to write them as tables."""

import re

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from alphabc.io.document import ReadOptions
from alphabc.io.reading import parse

N = 203
RNG = np.random.default_rng(0)
PLACES = np.arange(N)
X = np.round(10 + 0.05 * PLACES, 2)  # to 20.1


def pattern(centre):
    return RNG.poisson(200 + PLACES + 3000 * np.exp(-(((PLACES - centre) / 9) ** 2)))


A, B, C = pattern(60), pattern(100), pattern(150)
MANY = np.array([pattern(centre) for centre in RNG.integers(20, 180, 20)])


def row(*cells, mark=","):
    return mark.join(str(cell) for part in cells for cell in np.atleast_1d(part))


def columns(*values, mark=","):
    longest = max(map(len, values))
    padded = [[*column, *[""] * (longest - len(column))] for column in values]
    return [mark.join(map(str, cells)) for cells in zip(*padded, strict=True)]


def wrapped(values, width, mark="   "):
    return [row(values[start : start + width], mark=mark) for start in range(0, len(values), width)]


def read(lines, **options):
    return parse("\n".join(lines).encode(), "scan.txt", ReadOptions(**options))


def check(document, ys, x=X, note=None):
    assert_array_equal([trace.y for trace in document.traces], ys)
    for trace in document.traces:
        assert_allclose(trace.x, x, rtol=1e-12)
    assert re.search(note, " ".join(document.cautions)) if note else not document.cautions
