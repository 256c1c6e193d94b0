import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from alphabc.errors import InputError
from alphabc.io.document import Document, Layout, TextDialect
from alphabc.io.files import atomic_file
from alphabc.io.reading import parse
from alphabc.io.write.writing import write_stream
from alphabc.types import Trace

NAMES = ["=1+1", 'say "a", b', "Größe;\u03bb", "@cmd", "+ve", "two words", "-x"]


def written(document, suffix):
    write_stream(stream := io.BytesIO(), document, suffix)
    return stream.getvalue()


def random_document(rng, orientation):
    count, points = rng.choice([1, 2, 7, 30]), rng.choice([16, 17, 60])
    x = rng.uniform(-50, 4000) + rng.choice([-1, 1]) * np.cumsum(rng.uniform(0.9, 1.1, points))
    y = rng.normal(size=(count, points)) * 10.0 ** rng.integers(-12, 13)
    y[rng.random(y.shape) < 0.03] = np.nan
    names = [f"{NAMES[number % 7]}{'abcde'[number // 7]}" for number in range(count)]
    ends = rng.integers(16, points + 1, count) if orientation == "ragged" else [points] * count
    traces = [Trace(x[:end], row[:end], name) for row, name, end in zip(y, names, ends, strict=True)]
    if orientation in ("columns", "ragged"):
        return Document(traces, "")
    return Document(
        traces, "", Layout(orientation, label_names=("sample",), labels=tuple((name,) for name in names))
    )


@pytest.mark.parametrize(
    "suffix", [".csv", ".tsv", pytest.param(".xlsx", marks=pytest.mark.slow), ".npz", ".jdx"]
)
@pytest.mark.parametrize("orientation", ["columns", "ragged", "rows", "long"])
def test_round_trips(orientation, suffix):
    for seed in range(15):
        document = random_document(np.random.default_rng(seed), orientation)
        traces = parse(written(document, suffix), f"seed {seed}{suffix}").traces
        for ours, found in zip(document.traces, traces, strict=True):
            assert_array_equal([found.x, found.y], [ours.x, ours.y])
            assert found.name == ours.name or (orientation == "long" and len(traces) == 1)


AXIS = ",".join(f"{400 + 2 * n}.5" for n in range(20))
VALUES = [f"{n * 7 % 11}.25" for n in range(20)]


@pytest.mark.parametrize(
    "text",
    [
        f"id,year,{AXIS},class\n007,2021,{','.join(VALUES)},a\n008,-3,{','.join(VALUES)},b\n",
        f",,{AXIS}\n-1.50,2,{','.join(VALUES)}\n",
        "X,Y,Wave,Intensity\n"
        + "".join(
            f"{k},0.10,{x},{y}\n" for k in (1, 2) for x, y in zip(AXIS.split(","), VALUES, strict=True)
        ),
        "".join(f"{y},{y}\n" for y in VALUES),
        "".join(f"{x},{y}\n" for x, y in zip(AXIS.split(",")[::-1], VALUES, strict=True)),
    ],
)
def test_a_table_comes_back_as_it_was(text):
    assert written(parse(text.encode(), "a.csv"), ".csv").decode() == text


def test_rising_values_with_no_x_are_not_read_back_as_an_axis():
    document = parse("".join(f"{y},{y}\n" for y in VALUES).encode(), "a.csv").with_values(
        [np.arange(20.0) ** 2] * 2
    )
    assert_array_equal(
        [trace.y for trace in parse(written(document, ".csv"), "b.csv").traces], [np.arange(20.0) ** 2] * 2
    )


def test_formulas_stay_text():
    document = Document([Trace(np.arange(20.0), np.ones(20), "=HYPERLINK(1)")], "")
    assert written(document, ".csv").startswith(b"x,'=HYPERLINK(1)\n")
    cell = openpyxl.load_workbook(io.BytesIO(written(document, ".xlsx"))).active["B1"]
    assert (cell.value, cell.data_type) == ("=HYPERLINK(1)", "s")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(OSError, match=r"a\.csv"), atomic_file(path) as stream:
        stream.write(b"new")
        raise OSError(28, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.csv", "old")]


LABELLED = Trace(
    np.arange(400.0, 420), np.arange(20.0) % 7, "KBr 2", "auto", "infrared", "Wavenumber (cm-1)", "Absorbance"
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".npz", ".jdx"])
def test_labels_come_back(suffix):
    (found,) = parse(written(Document([LABELLED], ""), suffix), f"a{suffix}").traces
    assert (found.name, found.x_label, found.y_label) == ("KBr 2", "Wavenumber (cm-1)", "Absorbance")


@pytest.mark.parametrize(
    ("x_label", "y_label", "x_units", "y_units"),
    [
        ("Wavenumber (cm-1)", "Absorbance", "1/CM", "ABSORBANCE"),
        ("1/CM", "%T", "1/CM", "TRANSMITTANCE"),
        ("Wavelength [nm]", "%T - baseline", "NANOMETERS", "%T - baseline"),
        ("Raman shift (meV)", "Absorbance (mAU)", "Raman shift (meV)", "Absorbance (mAU)"),
        ("Time (min)", "a\n##END=$$", "MINUTES", "a ##END=$ $"),
        ("Q (1/nm)", "Abs", "Q (1/nm)", "ABSORBANCE"),
        ("Velocity mm/s", "Counts", "Velocity mm/s", "Counts"),
        ("", "", "ARBITRARY UNITS", "ARBITRARY UNITS"),
    ],
)
def test_jcamp_uses_the_standards_words_only_where_they_are_true(x_label, y_label, x_units, y_units):
    document = Document([replace(LABELLED, x_label=x_label, y_label=y_label)], "")
    expected = {f"##XUNITS={x_units}", f"##YUNITS={y_units}", "##FIRSTY=0.0", "##DATA TYPE=INFRARED SPECTRUM"}
    assert expected <= set(written(document, ".jdx").decode().splitlines())


@pytest.mark.parametrize("orientation", ["columns", "ragged", "rows", "long"])
@pytest.mark.parametrize(
    "dialect",
    [
        (";", ",", "utf-8-sig"),
        ("\t", ",", "utf-16"),
        (" ", ".", "utf-8"),
        ("|", ".", "utf-16-be"),
        (",", ",", "utf-8"),
    ],
    ids=repr,
)
def test_dialects_round_trip(orientation, dialect):
    for seed in range(4):
        document = random_document(np.random.default_rng(seed), orientation)
        write_stream(stream := io.BytesIO(), document, ".csv", dialect=TextDialect(*dialect))
        found = parse(stream.getvalue(), "a.csv")
        assert found.layout.dialect == TextDialect(*dialect)
        for ours, theirs in zip(document.traces, found.traces, strict=True):
            assert_array_equal([theirs.x, theirs.y], [ours.x, ours.y])


def test_a_name_that_the_encoding_lacks_is_refused():
    document = Document([replace(LABELLED, name="\u03bb")], "")
    with pytest.raises(InputError, match="cannot be written in cp1252"):
        write_stream(io.BytesIO(), document, ".csv", dialect=TextDialect(";", ",", "cp1252"))


@pytest.mark.parametrize("name", ["sd", "a_err", "Step (s)", "a | b"])
def test_a_trace_comes_back_whatever_it_is_called(name):
    traces = [Trace(LABELLED.x, LABELLED.y, "a"), Trace(LABELLED.x, LABELLED.y / 9, name)]
    assert [trace.name for trace in parse(written(Document(traces, ""), ".csv"), "a.csv").traces] == [
        "a",
        name,
    ]


PERCENT = replace(LABELLED, y=99.5 - LABELLED.x % 7, y_label="Transmittance (%)")


@pytest.mark.parametrize("x", [LABELLED.x, LABELLED.x[::-1] / 3, LABELLED.x**2], ids=["up", "down", "uneven"])
@pytest.mark.parametrize(("label", "top"), [("%T", 1), ("Transmittance", 1), ("Transmittance", 100)])
def test_jcamp_gives_other_programs_fractions_and_us_what_was_written(x, label, top, capsys):
    jcamp = pytest.importorskip("jcamp")
    trace = replace(PERCENT, x=x, y=PERCENT.y / top, y_label=label)
    content = written(Document([trace], ""), ".jdx")
    theirs, (ours,) = jcamp.read(io.BytesIO(content)), parse(content, "a.jdx").traces
    assert_allclose([theirs["x"], theirs["y"]], [x, PERCENT.y / 100])
    assert (theirs["yunits"], theirs["firsty"]) == ("TRANSMITTANCE", pytest.approx(PERCENT.y[0] / 100))
    assert "failed" not in capsys.readouterr().out  # its checks only print
    assert_array_equal(ours.y, trace.y)
    assert ours.y_label == label


@pytest.mark.slow
def test_jcamp_with_an_even_axis_is_read_by_nmrglue_and_jcamp(tmp_path):
    nmrglue, jcamp = pytest.importorskip("nmrglue"), pytest.importorskip("jcamp")
    rng = np.random.default_rng(0)
    x, y = np.linspace(12, -1, 301).round(5), rng.normal(size=301) * 10.0 ** rng.integers(-20, 20, 301)
    content = written(Document([Trace(x, y, "ester", kind="nmr", x_label="ppm")], ""), ".jdx")
    (tmp_path / "a.jdx").write_bytes(content)
    assert_array_equal(nmrglue.jcampdx.read(str(tmp_path / "a.jdx"))[1], y)
    assert_allclose(jcamp.read(io.BytesIO(content))["y"], y)
    (ours,) = parse(content, "a.jdx").traces
    assert_array_equal(ours.y, y)
    assert_allclose(ours.x, x, atol=1e-5)
    assert max(map(len, content.splitlines())) <= 80


def test_jcamp_with_gaps_is_written_in_pairs():
    assert b"(XY..XY)" in written(Document([replace(PERCENT, y=np.r_[np.nan, PERCENT.y[1:]])], ""), ".jdx")


def test_jcamp_that_was_written_in_percent_keeps_its_reading():
    path = Path(__file__).parents[2] / "fixtures" / "percent-transmittance.jdx"
    (trace,) = parse(path.read_bytes(), path.name).traces
    assert_array_equal([trace.x, trace.y], [PERCENT.x, PERCENT.y])
    assert (trace.y_label, trace.polarity) == ("Transmittance (%)", "down")
