"""Columns that are no traces, sweeps, and tables that must be asked about."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from alphabc.errors import ReadError

from .tables import MANY, PLACES, A, B, N, X, check, columns, read, row, wrapped

STATE = (PLACES > 90).astype(int)
MARKS = [{40: "1", 120: "2", N - 1: "A"}.get(place, "") for place in PLACES]
LEFT_OUT = {
    "flags before x": (["mode,ox,time/s,I", *columns([2] * N, STATE, X, A)], "'mode', 'ox' .* status flags"),
    "fraction marks": (["Position,y,Fraction", *columns(X, A, MARKS)], "'Fraction' looks like marks"),
    "a few results": (["nm,y,centres", *columns(X, A, [11.5, 14, 17])], "'centres' looks like marks"),
    "a table at the side": (["nm,y,,centres", *columns(X, A, [], B[:30])], "'centres' looks like marks"),
    "x in tenths": (["B_G,y,B_mT", *columns(X, A, (X / 10).round(3))], "'B_mT' looks like another axis"),
    "x inverted": (["B,y,g", *columns(X, A, (671.3 / X).round(4))], "'g' looks like another axis"),
    "x from another origin": (["C,y,K", *columns(X, A, (X + 273.15).round(2))], "'K' looks like another"),
}


@pytest.mark.parametrize(("lines", "note"), LEFT_OUT.values(), ids=LEFT_OUT)
def test_what_is_no_trace_is_left_out_with_a_word(lines, note):
    check(read(lines), [A], note=f"{note}.* left out")


def test_what_only_resembles_those_is_kept():
    line = (3 + 0.7 * X).round(3)
    check(read(["nm,y,background", *columns(X, A, line)]), [A, line], note="was read as a trace")
    seldom = np.where(PLACES % 5, np.nan, B)
    check(read(["nm,y,slow", *columns(X, A, seldom)]), [A, seldom])
    short = np.where(PLACES < 40, B, np.nan)
    check(read(["nm,y,short", *columns(X, A, B[:40])]), [A, short])


def test_labels_split_a_list_only_where_x_takes_notice():
    check(read(["t,y,range", *columns(X, A, np.array(["1 uA", "1 mA"])[STATE])]), [A])
    regions = read(["E,y,region", *columns((X + 200 * STATE).round(2), A, np.array(["C", "O"])[STATE])])
    assert [(trace.name, len(trace.y)) for trace in regions.traces] == [("C", 91), ("O", N - 91)]
    assert len(read(["t,y,channel", *columns(X, A, np.array(["a", "b"])[PLACES % 2])]).traces) == 2


def test_featureless_blanks_between_samples_are_no_axes():
    ys = [A, 3 * PLACES, B, 4 * PLACES]
    check(
        read([row("id", X), *(row(name, y) for name, y in zip("abcd", ys, strict=True))]),
        ys,
        note="read as a trace",
    )


@pytest.mark.parametrize("jitter", [0, 0.0003])
@pytest.mark.parametrize("index", [False, True])
def test_each_sweep_is_a_trace(jitter, index):
    up = np.linspace(-0.2, 0.8, 201)
    potential = np.r_[up[40:], up[-2::-1], up[1:41]] + np.random.default_rng(0).normal(0, jitter, 401)
    current = np.r_[A, B][:401]
    lines = ["n," * index + "E/V,I/uA", *columns(*[range(401)] * index, potential.round(5), current)]
    document = read(lines)
    assert [(trace.name, len(trace.y)) for trace in document.traces] == [
        ("sweep 1", 161),
        ("sweep 2", 200),
        ("sweep 3", 40),
    ]
    assert_array_equal(np.concatenate([trace.y for trace in document.traces]), current)
    assert "each of its 3 sweeps is a trace" in document.cautions[0]
    assert len(read(lines, x_column="E/V").traces) == 3


def test_a_swept_column_beside_a_time_is_pointed_out():
    lines = ["time/s,E/V,I/uA", *columns(X, np.abs(PLACES - 100) / 100, A)]
    assert "'E/V' looks like another axis" in read(lines).cautions[0]
    assert [len(trace.y) for trace in read(lines, x_column=2, y_columns=(3,)).traces] == [101, 102]


@pytest.mark.parametrize(
    ("name", "x"),
    [("E_{:.2f}", -X), ("V{:.2f}", (X - 15).round(2)), ("nm-{:.2f}", X), ("{:.2f} ppm", (15 - X).round(2))],
)
def test_the_sign_of_an_axis_in_names(name, x):
    check(read([row("id", [name.format(value) for value in x]), row("a", A), row("b", B)]), [A, B], x)


def test_numbers_as_titles_over_pairs():
    titles = row([cell for number in range(10) for cell in (f"0.{number}5", "")])
    lines = [titles, row(["X", "Y"] * 10), *columns(*(one for y in MANY[:10] for one in (X, y)))]
    check(document := read(lines), MANY[:10])
    assert document.traces[1].name == "0.15 Y"


def test_a_chosen_trace_keeps_its_own_x():
    check(read(["nm,a,nm,b", *columns(X, A, X + 100, B)], y_columns=("b",)), [B], X + 100)


def test_names_above_units_of_which_one_is_long():
    document = read(["Pt,T,Vf,Im", "#,s,V vs. Ref.,A", *columns(PLACES, X, A, B)])
    check(document, [A, B])
    assert [(trace.name, trace.y_label) for trace in document.traces] == [("Vf", "V vs. Ref."), ("Im A", "A")]


def test_gsas_counters_are_not_counts():
    counts = A * 100
    fields = [f"{1:2}{count:6}" for count in counts] + [f"{0:2}{0:6}"] * 7
    bank = ["title", f"BANK 1 {N} 21 CONST 1000 5 0 0"]
    check(document := read([*bank, *wrapped(fields, 10, "")]), [counts])
    assert document.traces[0].kind == "diffraction"
    check(read([*bank, *wrapped([f"{count:8}" for count in 10 * counts], 10, "")]), [10 * counts])


FEATURES = [f"f{chr(97 + number)}" for number in range(18)]
REFUSED = {
    "an axis for each row": ([row(1, 2, y) for y in (X, A, X + 0.01, B, X, A)], "looks like an axis"),
    "few like records": (columns(*(np.outer(np.linspace(1, 1.1, 24), A).round(1))), "--orientation"),
    "particles": (
        [row("id", "Area", "Width", FEATURES), *columns([f"p{n}q" for n in PLACES], *MANY)],
        "list of peaks or results",
    ),
    "XML": (["<Settings>", f"<Wavelength>{row(X)}</Wavelength>", "</Settings>"], "is XML"),
    "XML, cut short": (["<Run id='1'><Gain>1</Gain><Data>", *columns(X, A)], "is XML"),
}


@pytest.mark.parametrize(("lines", "cause"), REFUSED.values(), ids=REFUSED)
def test_refusals(lines, cause):
    with pytest.raises(ReadError, match=cause):
        read(lines)


def test_a_table_under_a_header_in_tags_is_a_table():
    check(read(["<Header>", "Gain 1", "</Header>", *columns(X, A)]), [A])


def test_an_axis_both_ways_is_pointed_out_where_the_other_way_is_smoother():
    spectra = np.outer(np.random.default_rng(0).uniform(1, 2, 100), 2 + np.sin(PLACES[:20] / 4)).round(3)
    lines = [row("", X[:20]), *(row(30 * number, y) for number, y in enumerate(spectra))]
    assert "pass --orientation" in read(lines).cautions[0]
    check(read(lines, orientation="rows"), spectra, X[:20])


@pytest.mark.parametrize(
    ("separator", "mark", "start"), [("\t", ",", 960), ("\t", ".", 700), (";", ".", 700), (",", ",", 960)]
)
def test_thousands_marks_in_a_map_are_named_as_the_cause(separator, mark, start):
    x, counts = 2 * PLACES + start, MANY[:3] // 10

    def table(quote):
        cells = [[f"{value:,}".replace(",", mark) for value in values] for values in (x, *counts)]
        quoted = [[f"{quote}{cell}{quote}" for cell in own] for own in cells]
        return [
            row(*place, own, mark=separator)
            for place, own in zip(("XY", "00", "01", "02"), quoted, strict=True)
        ]

    with pytest.raises(ReadError, match="thousands"):
        read(table(""))
    with pytest.raises(ReadError, match="thousands one; pass --decimal"):
        read(table('"'))
    check(read(table('"'), decimal="." if mark == "," else ","), counts, x)


def test_a_usgs_gap_in_text():
    (trace,) = read([" splib07a Record=1: quartz", "-1.2300000e+034", *columns(A[1:])]).traces
    assert_allclose(trace.y, [np.nan, *A[1:]])


@pytest.mark.parametrize("units", [[], ["-,-,-"]])
def test_a_long_list_with_its_values_before_x(units):
    lines = ["I,Wave,site", *units, *columns([*A, *B], [*X, *X], np.repeat([4, 7], N))]
    check(document := read(lines), [A, B])
    assert [trace.name for trace in document.traces] == ["4", "7"]


def test_sweeps_in_the_last_column_and_with_a_gap():
    document = read(["I,E", *columns(A, ["NaN", *np.abs(PLACES[1:] - 100) / 100])])
    assert [len(trace.y) for trace in document.traces] == [100, 102]
    assert document.cautions[1] == "1 row with no x left out"


def test_a_second_x_of_the_same_name_is_not_dropped_in_silence():
    assert "the x of other traces" in read(["a,nm,b,nm", *columns(A, X, B, X + 1)]).cautions[0]


def test_rows_are_not_lost_to_another_way_of_writing_a_minus():
    with pytest.raises(ReadError, match=r"line 4: '\(1\)' is not a number"):
        read(["E,I", *columns(["(3)", "(2)", "(1)", *PLACES[:-3]], A)])


@pytest.mark.parametrize("points", [30, N])
@pytest.mark.parametrize("header", [[], ["X,Y,Wave"], ["X,Y,Wave,Intensity"]])
def test_a_long_list_without_intensities_is_refused(header, points):
    places = np.repeat([[0.5, 0.5, 1.5, 1.5], [2, 3, 2, 3]], points, axis=1)
    empty = [[]] if header == ["X,Y,Wave,Intensity"] else []
    with pytest.raises(ReadError, match="no column of intensities"):
        read([*header, *columns(*places, np.tile(X[:points], 4), *empty)])


@pytest.mark.parametrize(
    "lines",
    [["X,Y,Wave", *columns([1.5] * N, [2] * N, X)], ["Pixel,nm,shift,I", *columns(PLACES, X, 9 * X, [])]],
)
def test_traces_of_which_none_looks_like_one_are_pointed_out(lines):
    assert " read as " in read(lines).cautions[0]


@pytest.mark.parametrize("name", ["Potential (V)", "E/V", "Angle"])
def test_an_axis_that_is_swept_as_a_sine(name):
    sine = np.cos(np.pi * PLACES / 101).round(5)
    for option in ({}, {"x_column": 1}):
        assert [len(trace.y) for trace in read([f"{name},I", *columns(sine, A)], **option).traces] == [
            102,
            101,
        ]
    timed = read([f"time,{name},I", *columns(X, sine, A)])
    check(timed, [sine, A], note="looks like another axis, but was read as a trace")
    check(read(["time,a,I", *columns(X, sine, A)]), [sine, A])
    check(read([f"time,{name}", *columns(X, sine)]), [sine])


def test_a_potential_that_is_no_axis_is_only_pointed_out():
    check(read(["Potential,I", *columns(A, B)]), [A, B], PLACES, note="'Potential' looks like an axis")


def test_an_index_and_numbered_samples_beside_numbered_points():
    lines = [row("", "Sample", PLACES[:40]), *(row(n, 30 * n, y[:40]) for n, y in enumerate(MANY))]
    check(read(lines), MANY[:, :40], PLACES[:40])


def test_coordinates_after_x_are_labels():
    listed = [*X, *X], *np.repeat([[0.5, 1.5], [2, 3]], N, axis=1)
    check(read(["Wave,X,Y,I", *columns(*listed, [*A, *B])]), [A, B])
    with pytest.raises(ReadError, match="no column of intensities"):
        read(["Wave,X,Y", *columns(*listed)])
