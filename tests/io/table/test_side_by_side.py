"""What stands beside, above and between traces: other axes, titles, marks and tables of results."""

import json

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from alphabc.errors import ReadError
from alphabc.io.reading import parse

from .tables import PLACES, A, B, C, N, X, check, columns, read, row


def picked_off_a_plot(seed, points, unevenness):
    """An x that steps back once, by less than a step."""
    x = (400 + np.random.default_rng(seed).gamma(unevenness**-2, 6 * unevenness**2, points).cumsum()).round(2)
    x[20] = x[19] - 0.2
    return x


@pytest.mark.parametrize("unevenness", [0.1, 0.6])
@pytest.mark.parametrize("names", ["X a,Y a,X b,Y b", "nm,a,nm.1,b", "x1,y1,x2,y2", "a,b,c,d", ""])
def test_pairs_whose_x_steps_back(names, unevenness):
    first, second = picked_off_a_plot(0, 150, unevenness), picked_off_a_plot(1, N, unevenness)
    document = read([names, *columns(first, A[:150], second, B)])
    for trace, x, y in zip(document.traces, (first, second), (A[:150], B), strict=True):
        assert_array_equal([trace.x, trace.y], [x, y])


def test_a_lone_x_may_step_back():
    x = picked_off_a_plot(0, N, 0.1)
    check(read(columns(x, A)), [A], x)


def test_groups_under_axes_of_one_word():
    document = read(["Time a,UV,RI,Time b,UV,RI", *columns(X, A, B, (X + 0.01).round(2), B, C)])
    assert [trace.x[0] for trace in document.traces] == [10, 10, 10.01, 10.01]


def test_a_rising_background_is_no_second_axis():
    for background in ((200 + 0.01 * PLACES**2).round(2), picked_off_a_plot(0, N, 0.6) / 120 + 7):
        assert [trace.x[0] for trace in read(columns(X, A, background, B)).traces] == [10] * 3


def test_a_channel_that_only_drifts_is_a_trace():
    drift = (5 + PLACES + 0.001 * PLACES**2).round(3)
    check(read(["min,254 nm,280 nm", *columns(X, A, drift)]), [A, drift])


def fit_table(width):
    """Four rows of fitted values and their limits, as its columns."""
    return [["p1", "", "p2"], *[[0.9, "0.3:3", 1.2, "A*1"]] * width]


@pytest.mark.parametrize("width", [3, 15, 40])
@pytest.mark.parametrize("padded", [True, False])
@pytest.mark.parametrize("options", [{}, {"x_column": "BE", "y_columns": ("raw",)}])
def test_a_table_of_fits_at_the_side(width, padded, options):
    lines = [row("BE", "raw", "", "Label", ["limit"] * width), *columns(X, A, [], *fit_table(width))]
    document = read(lines if padded else [line.rstrip(",") for line in lines], **options)
    check(document, [A], note=None if options else "left out")


def test_a_table_of_fits_whose_positions_rise_evenly():
    positions = [cell for peak in range(12) for cell in (11 + peak / 2, "10:20")]
    lines = [row("BE", "raw", "", ["limit"] * 15), *columns(X, A, [], *[positions] * 15)]
    check(read(lines), [A], note="left out")


def test_a_stray_letter_among_many_marks():
    tubes = ["" if place % 5 else "W" if place == 100 else place // 5 for place in PLACES]
    check(read(["ml,UV,tube", *columns(X, A, tubes)]), [A], note="'tube' looks like marks")


def test_a_damaged_first_x_beside_a_wide_table_is_refused():
    lines = [
        row("BE", "raw", "", "Label", ["limit"] * 15),
        *columns(["ca. 10", *X[1:]], A, [], *fit_table(15)),
    ]
    with pytest.raises(ReadError, match=r"line 2: 'ca\. 10'"):
        read(lines)


def test_an_x_with_no_trace_after_it_is_not_taken_for_one():
    xs = [picked_off_a_plot(seed, N, 0.6) for seed in range(3)]
    document = read(["X a,Y a,X b,Y b,X c", *columns(xs[0], A, xs[1], B, xs[2])])
    check(document, [A, B], xs[0], note="'X b', 'X c' look like the x of other traces")


def test_a_table_of_fits_to_the_left():
    check(read(["Label,a,b,,nm,raw", *columns(*fit_table(2), [], X, A)]), [A], note="left out")


@pytest.mark.parametrize("at", [0, 1, 100, N - 1])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("name", ["Status", "Fraction", "valve"])
def test_a_stray_letter_among_flags(name, place, at):
    flags = [*map(str, 1 + PLACES // 50)]
    flags[at] = "W"
    names, values = ["Time", "UV"], [X, A]
    names.insert(place, name)
    values.insert(place, flags)
    check(read([row(names), *columns(*values)]), [A], note=f"'{name}' looks like .* left out")


def test_a_stray_letter_in_a_trace_is_still_refused():
    with pytest.raises(ReadError, match="line 3: 'W' is not a number"):
        read(["Time,UV,RI", *columns(X, [A[0], "W", *A[2:]], B)])


LATER = (X + 5).round(2)
TITLED = {
    "pairs": (["one,,two,", *columns(X, A, LATER, B)], ["one", "two"]),
    "over y": ([",one,,two", *columns(X, A, LATER, B)], ["one", "two"]),
    "above names and units": (
        ["one,,two,", "Time,UV,Time,UV", "min,mAU,min,mAU", *columns(X, A, LATER, B)],
        ["one UV mAU", "two UV mAU"],
    ),
    "threes": (["one,,,two,,", *columns(X, A, C, LATER, B, C)], ["one", "one", "two", "two"]),
    "one x": (
        [",one,,two,", "nm,raw,fit,raw,fit", *columns(X, A, C, B, C)],
        ["one raw", "one fit", "two raw", "two fit"],
    ),
    "stacked": (["one", "nm,I", *columns(X, A), "", "two", "nm,I", *columns(X, B)], ["one I", "two I"]),
    "stacked with no names": (["one", *columns(X, A), "two", *columns(X, B)], ["one", "two"]),
    "only the file's title": (["Report", "nm,I", *columns(X, A), "nm,I", *columns(X, B)], ["I 1", "I 2"]),
}


@pytest.mark.parametrize(("lines", "names"), TITLED.values(), ids=TITLED)
def test_titles_name_the_traces_under_them(lines, names):
    assert [trace.name for trace in read(lines).traces] == names


def test_each_titled_group_keeps_its_own_x():
    assert [trace.x[0] for trace in read(TITLED["threes"][0]).traces] == [10, 10, 15, 15]


def test_settings_that_stand_apart_are_no_titles():
    for line in ("Date:,,today,", "Operator,,Date,"):
        assert read([line, *columns(X, A, B, C)]).traces[0].name == "scan 1"
    ramp = read(["Run 1,,Oven,", "Time,UV,Temp,RI", *columns(X, A, 20 + 0.5 * PLACES, B)])
    assert [trace.x[0] for trace in ramp.traces] == [10, 10]


@pytest.mark.parametrize(
    ("above", "unit", "label"),
    [
        ("New dataset", "cm-1", "cm-1"),
        ("Raman shift", "cm-1", "Raman shift cm-1"),
        ("Film thickness", "nm", "Film thickness nm"),
        ("Retention", "min", "Retention min"),
    ],
)
def test_a_title_is_no_part_of_the_label_of_x(above, unit, label):
    assert read([f"{above},sample 1", f"{unit},A", *columns(X, A)]).traces[0].x_label == label


def test_a_refinements_weights_and_reflections_are_no_traces():
    lines = ["x,Yobs,weight,Ycalc,phase", *columns(X, A, 1 / A, B, np.sort(X[C[:40] % N]))]
    check(read(lines), [A, B], note="'phase' .* left out")
    check(read(["Time,Weight,Heat flow", *columns(X, A, B)]), [A, B])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"x": X.tolist(), "y": A.tolist()}),
        json.dumps({"x": X.tolist(), "y": A.tolist()}, indent=2),
        json.dumps({"y": A.tolist()})[:-30],
        json.dumps(A.tolist()),
        json.dumps(np.c_[X, A].tolist(), indent=0),
        "\n".join(json.dumps({"y": y.tolist()}) for y in (A, B)),
    ],
    ids=["one line", "indented", "cut", "a list", "lists", "lines"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_is_refused(text, encoding):
    with pytest.raises(ReadError, match="is JSON"):
        parse(text.encode(encoding), "scan.txt")


def test_a_table_under_a_header_of_json_is_read():
    check(read(['{"sample": "a"}', "nm,I", *columns(X, A)]), [A])


@pytest.mark.parametrize("name", ["BE/eV", "B.E.", "B.E. (eV)", "BE_C1s", "be (eV)", "Eb [eV]"])
def test_short_names_of_binding_energy(name):
    assert read([f"{name},counts", *columns(X, A)]).traces[0].kind == "region"


def test_only_rows_that_hold_something_are_missed():
    check(read([*columns(X, A), "-,-", "--,--"]), [A])
    check(read([*columns(X, A), "-,-", "-,5"]), [A], note="no x|out of line")
