"""Files that stray from their formats, or that mean more than their numbers say."""

import io
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from alphabc.errors import ReadError
from alphabc.io.reading import parse

from .samples import X, Y, agilent, jasco_flat, matlab, winspec


def changed(content, offset, form, *values):
    struct.pack_into(form, content := bytearray(content), offset, *values)
    return bytes(content)


def check(content, name, ys, x=X):
    document = parse(content, name)
    assert_allclose([document.traces[0].x, *(trace.y for trace in document.traces)], [x, *ys])
    return document


def test_jasco_with_a_stale_last_x():
    check(changed(jasco_flat(), 0x90, "<d", 900), "a.jws", [Y])


def test_agilent_that_names_a_block_inside_its_header():
    content = changed(changed(agilent(179), 264, ">I", 9), 278, ">I", len(Y))
    check(content, "a.ch", [parse(agilent(179), "a.ch").traces[0].y])


def test_winspec_glued_without_its_flag():
    check(winspec(sensor=8), "a.spe", [Y, Y])


def test_winspec_whose_polynomial_disagrees_with_its_table():
    check(changed(winspec(), 3183, "<dd", 100.1, 289.9), "a.spe", [Y, Y])
    with pytest.raises(ReadError, match="cannot be sure"):
        parse(changed(winspec(), 3183, "<dd", 100, 240), "a.spe")


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_with_a_cell_that_declares_too_little(compressed):
    empty = np.empty(1, object)
    empty[0] = np.zeros(0)
    content = matlab(scan={"title": empty, "data": Y, "axisscale": X})
    cell = content.index(struct.pack("<III", 6, 8, 1)) - 4
    content = changed(content, cell, "<I", 56)
    if compressed:
        packed = zlib.compress(content[128:])
        content = content[:128] + struct.pack("<II", 15, len(packed)) + packed
    check(content, "a.mat", [Y])


def test_unscrambler_s_labels_are_the_axis():
    labels = np.array(["assay", "type", *map(str, X)])
    content = matlab(Matrix=np.c_[[5, 6], [0, 1], [Y, 2 * Y]], VarLabels0=labels)
    assert "left out the 2 columns" in check(content, "a.mat", [Y, 2 * Y]).cautions[0]


def test_a_cube_with_planes_last_is_not_read_as_traces_of_two_points():
    with pytest.raises(ReadError, match="last dimension is too short"):
        parse(matlab(C=np.ones((3, 4, 64, 2))), "a.mat")


def test_parquet_with_an_index_in_its_metadata():
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    for index, x in ((pandas.RangeIndex(100, 300, 10, name="nm"), X), (None, np.arange(20))):
        pandas.DataFrame({"counts": Y}, index).to_parquet(stream := io.BytesIO())
        check(stream.getvalue(), "a.parquet", [Y], x)
