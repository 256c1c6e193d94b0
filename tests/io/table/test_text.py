import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import alphabc

RNG = np.random.default_rng(0)
X = 400.5 + 2.25 * np.arange(40)
Y = np.round(RNG.normal(50, 9, (20, 40)), 2)


def lines(*columns, separator=","):
    return [separator.join(map(str, row)) for row in zip(*columns, strict=True)]


@pytest.fixture
def read(tmp_path):
    def run(content, name="data.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else "\n".join(content).encode())
        return alphabc.read(tmp_path / name, **options)

    return run


def check(traces, ys, x=X):
    assert_array_equal([trace.y for trace in traces], ys)
    assert all(np.array_equal(trace.x, x) for trace in traces)


DIALECTS = [
    (",", "."),
    (";", "."),
    (";", ","),
    ("\t", "."),
    ("\t", ","),
    ("   ", "."),
    (" ", ","),
    (", ", "."),
    ("|", "."),
]
ENCODINGS = [
    ("utf-8", "\n"),
    ("utf-8-sig", "\r\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\n"),
    ("latin-1", "\r"),
]


@pytest.mark.parametrize(("dialect", "saving"), list(itertools.product(DIALECTS, ENCODINGS)))
def test_dialects_with_titles_and_footers(read, dialect, saving):
    (separator, decimal), (encoding, end) = dialect, saving
    body = [line.replace(".", decimal) for line in lines(X, Y[0], Y[1], separator=separator)]
    table = [
        "Run 12 of 2024",
        f"Gain{separator}3",
        "",
        separator.join(["shift", "Größe", "b"]),
        *body,
        "",
        f"Points{separator}40",
    ]
    traces = read(end.join(table).encode(encoding))
    check(traces, Y[:2])
    assert [trace.name for trace in traces] == ["Größe", "b"]


def test_shift_jis(read):
    assert read("\n".join(["波数,強度データ", *lines(X, Y[0])]).encode("cp932"))[0].name == "強度データ"


@pytest.mark.parametrize("cell", ["", "NA", "n.a.", "#N/A", "NaN", "-"])
def test_missing_cells_blank_rows_comments_and_trailing_separators(read, cell):
    y = [cell if place in (0, 9, 39) else value for place, value in enumerate(Y[0])]
    body = [line + "," for line in lines(X, y, Y[1])]
    expected = Y[:2].copy()
    expected[0, [0, 9, 39]] = np.nan
    check(read([*body[:20], "", ",,,", "# paused 3 min", *body[20:]]), expected)


@pytest.mark.parametrize("row", [0, 1, 20, 39])
def test_a_bad_cell_is_refused_not_skipped(read, row):
    y = ["4.5.6" if place == row else value for place, value in enumerate(Y[0])]
    with pytest.raises(alphabc.ReadError, match=rf"data.txt: line {row + 1}: '4.5.6' is not a number"):
        read(lines(X, y))


def test_a_bad_cell_among_intensities_alone(read):
    with pytest.raises(alphabc.ReadError, match="line 21: 'overflow'"):
        read([*lines(Y[0][:20]), "overflow", *lines(Y[0][20:])])


def test_intensities_alone(read):
    check(read(lines(Y[0])), Y[:1], np.arange(40))
    check(read(lines(*Y[:3])), Y[:3], np.arange(40))
    check(read([",".join(map(str, Y[0]))]), Y[:1], np.arange(40))
    check(read([line.replace(".", ",") for line in lines(Y[0])]), Y[:1], np.arange(40))


def test_counts_and_numeric_headers_beside_the_data(read):
    check(read(["40", *lines(X, Y[0]), "7"]), Y[:1])
    check(read([",220.0", *lines(X, Y[0])]), Y[:1])
    with pytest.warns(alphabc.AlphaBCWarning, match="line 1"):
        check(read(["0,1", *lines(X, Y[0])]), Y[:1])


def test_the_right_columns_are_chosen(read):
    pixel = np.arange(40)
    check(
        read(["Pixel,Wavelength,Wavenumber,Dark,Processed", *lines(pixel, 800 + pixel / 4, X, Y[1], Y[0])]),
        Y[:1],
    )
    check(read(["Time (min),Step (s),Value", *lines(X, ["n.a.", *[1] * 39], Y[0])]), Y[:1])
    check(read(lines(X, Y[0], Y[1], separator=" "), "scan.xye"), Y[:1])
    check(read([",x,a", *lines(pixel, X, Y[0])]), Y[:1])
    check(read(lines(Y[0], X)), Y[:1])
    check(read(["a,b,c,d,e", *lines(X, *Y[:4])]), Y[:4])


def test_unsorted_and_stitched_axes(read):
    order = RNG.permutation(40)
    check(read(lines(X[order], Y[0])), Y[:1], X[order])
    stitched = np.where(np.arange(40) < 20, X, X - 9)
    check(read(lines(stitched, Y[0])), Y[:1], stitched)


def test_pairs_of_columns(read):
    first, second = read(["nm,a,nm,b", *lines(X, Y[0], [*X[:30] + 1, *[""] * 10], [*Y[1, :30], *[""] * 10])])
    check([first], Y[:1])
    check([second], Y[1:2, :30], X[:30] + 1)


@pytest.mark.parametrize("count", [3, 20])
def test_spectra_in_rows(read, count):
    ids, names = np.arange(1, count + 1), [f"s {number}" for number in range(count)]
    body = [",".join(map(str, row)) for row in Y[:count]]
    axis = ",".join(map(str, X))
    traces = read([f"ID,name,protein,{axis}", *lines(ids, names, Y[:count, 0], body)])
    check(traces, Y[:count])
    assert [trace.name for trace in traces] == names
    check(read([f",,{axis}", *lines(ids * 0.5, ids * 0, body)]), Y[:count])
    check(read([f",{axis}", *lines(ids, body)]), Y[:count])
    check(read([f"{axis},class", *lines(body, names)]), Y[:count])
    check(read([axis, *body]), Y[:count])
    check(read(["sample," + ",".join(f"{x} nm" for x in X), *lines(names, body)]), Y[:count])
    check(read(lines(names, body)), Y[:count], np.arange(40))


def test_many_columns_with_numbered_names(read):
    for header in (["shift", *np.arange(20) * 30], ["", *(f"Sample {n}" for n in range(1, 21))]):
        check(read([",".join(map(str, header)), *lines(X, *Y)]), Y)
    check(read(lines(X, *Y)), Y)


def test_long_formats(read):
    x, y = np.tile(X, 3), Y[:3].ravel()
    check(
        read(
            [
                "#X\t\t#Y\t\t#Wave\t\t#Intensity",
                *lines(np.repeat([1.5, 1.5, 2], 40), np.repeat([0, 1, 0], 40), x, y, separator="\t"),
            ]
        ),
        Y[:3],
    )
    check(read(["sample,x,y", *lines(np.tile(["b", "a", "c"], 40), np.repeat(X, 3), Y[:3].T.ravel())]), Y[:3])
    check(read(lines(x, y)), Y[:3])


def test_chromatograms_are_taken_and_status_traces_left(read):
    def section(title, x, y):
        return [
            f"[{title}]",
            f"# of Points\t{len(x)}",
            "R.Time (min)\tIntensity",
            *lines(x, y, separator="\t"),
            "",
        ]

    pressure = section("LC Status Trace(Pump)", np.arange(400), Y.ravel()[:400])
    traces = read(section("LC Chromatogram(A)", X, Y[0]) + section("LC Chromatogram(B)", X, Y[1]) + pressure)
    check(traces, Y[:2])
    assert traces[1].name == "LC Chromatogram(B)"


@pytest.mark.parametrize("header", [["cm-1,%T"], ["YUNITS,TRANSMITTANCE", "XYDATA"]])
def test_transmittance_points_down(read, header):
    assert read([*header, *lines(X, Y[0])])[0].polarity == "down"
    assert read(["cm-1,A", *lines(X, Y[0])])[0].polarity == "auto"


def test_ambiguous_files_name_the_flag_that_settles_them(read):
    counts = RNG.integers(10, 99, (2, 40))
    grouped = [f"{x}\t{y:,}" for x, y in enumerate(counts[0] * 20)]
    for content, flag, option, first in (
        (lines(*Y), "--orientation", {"orientation": "rows"}, Y[:, 0]),
        (lines(*counts), "--separator", {"separator": "comma"}, counts[0]),
        (grouped, "--decimal", {"decimal": "."}, counts[0] * 20),
    ):
        with pytest.raises(alphabc.ReadError, match=flag):
            read(content)
        assert_array_equal(read(content, **option)[0].y, first)


def test_options_override(read):
    table = ["a,b,c", *lines(X, Y[0], Y[1])]
    check(read(table, y_columns=["c"]), Y[1:2])
    check(read(table, x_column=2, y_columns=[3]), Y[1:2], Y[0])
    check(read(table, x_column="none"), [X, Y[0], Y[1]], np.arange(40))
    check(read(table, x_range=(X[29], X[5])), Y[:2, 5:30], X[5:30])
    assert (
        read("\n".join(["x,Проба", *lines(X, Y[0])]).encode("cp1251"), encoding="cp1251")[0].name == "Проба"
    )
    for option, cause in (
        ({"x_column": "z"}, "no column 'z'"),
        ({"encoding": "zz"}, "unknown encoding"),
        ({"x_range": (0, 1)}, "no point"),
    ):
        with pytest.raises(alphabc.ReadError, match=cause):
            read(table, **option)


def test_long_lines_of_few_columns_are_all_read(read):
    y = RNG.normal(size=(14, 40))
    y[3, 7] = np.nan
    check(read(["x," + ",".join("abcdefghijklmn"), *lines(X, *y)]), y)


def test_a_sample_called_sd_is_not_an_uncertainty(read):
    check(read(["x,SB,SC,SD", *lines(X, *Y[:3])]), Y[:3])
    check(read(["x,a,SD", *lines(X, *Y[:2])]), Y[:1])


@pytest.mark.parametrize("count", [2, 20])
def test_x_in_the_last_column(read, count):
    check(read(lines(*Y[:count], X)), Y[:count])


def test_full_width_digits(read):
    check(read([line.replace("4", "\uff14") for line in lines(X, Y[0])]), Y[:1])


def test_a_damaged_x_is_reported(read):
    with pytest.warns(alphabc.AlphaBCWarning, match="1 row with no x"):
        check(read(["x,y", *lines(["", *X[1:]], Y[0])]), Y[:1, 1:], X[1:])
    with pytest.raises(alphabc.ReadError, match=r"line 2: 'ca 400\.5'"):
        read(["x,y", *lines(["ca 400.5", *X[1:]], Y[0])])
    for place, cell in itertools.product((0, 10, 39), ("", "NA", "ca {}")):
        axis = [cell.format(x) if number == place else x for number, x in enumerate(X)]
        with pytest.raises(alphabc.ReadError, match=f"the axis has .* in column {place + 2}"):
            read([",".join(map(str, row)) for row in (["id", *axis], ["a", *Y[0]], ["b", *Y[1]])])


def test_a_rising_spectrum_is_not_taken_for_the_axis(read):
    y = np.array([X / 1000, X / 990])
    check(
        read([",".join(map(str, [name, *row])) for name, row in zip("ab", y, strict=True)]), y, np.arange(40)
    )


@pytest.mark.parametrize(("separator", "end"), [(",", ""), (";", ";;"), ("\t", "\t")])
def test_many_labelled_rows_with_a_few_odd_ones(read, separator, end):
    y = np.round(np.random.default_rng(1).normal(5000, 900, (2500, 40)), 3)
    y[1200, 7] = np.nan
    names = [f"s{number}" for number in range(len(y))]
    names[700], names[1900] = f"a{separator}b", "17"
    labels = [f'"{name}"' if separator in name else name for name in names]
    rows = lines(["sample", *labels], *np.vstack([X, y]).T, separator=separator)
    traces = read([row + end for row in rows])
    check(traces, y)
    assert [trace.name for trace in traces] == names
    rows[2201] = rows[2201].replace(str(y[2200, 3]), "12o4")
    with pytest.raises(alphabc.ReadError, match="line 2202: '12o4'"):
        read([row + end for row in rows])


def test_whole_numbers_with_a_blank_after_each_comma(read):
    x, counts = 600 + 4 * np.arange(120), np.random.default_rng(1).poisson(3000, (6, 120))
    rows = [["X (um)", "Y (um)", *x], *([place % 3, place // 3, *y] for place, y in enumerate(counts))]
    check(read([", ".join(map(str, row)) for row in rows]), counts, x)
    (trace,) = read(["shift, counts", *lines(x, counts[0], separator=", ")])
    assert (trace.x_label, trace.name) == ("shift", "counts")


def test_a_dash_in_a_line_of_units(read):
    (trace,) = read(["Time,sample", "min,-", *lines(X, Y[0])])
    assert (trace.x_label, trace.name) == ("Time min", "sample")
