"""Synthetic exports in the manner of many instruments: each is read whole, or refused with a flag that helps."""

import contextlib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from alphabc.errors import ReadError
from alphabc.io.document import TextDialect, TooLargeError
from alphabc.io.reading import parse
from alphabc.io.words import names_no_trace

from .tables import MANY, PLACES, A, B, C, N, X, check, columns, read, row, wrapped

RNG = np.random.default_rng(2)
ERRORS = np.sqrt(A).round(2)
HEADER_AXES = {
    "start, step, end": ["a title", "10.0 0.05 20.1", *wrapped(A, 10)],
    "with a title after them": ["10.0 0.05 20.1  LaB6 standard", *wrapped(A, 8)],
    "as wide as the values": ["10.0 0.05 20.1", *wrapped(A, 3)],
    "decimal commas": ["10,0 0,05 20,1", *wrapped(A, 8)],
    "twenty to a line": ["10.0 0.05 20.1", *wrapped(A, 20)],
    "one column": ["10.0 0.05 20.1", *columns(A)],
    "one column with its header": ["10.0", "20.1", "0.05", *columns(A)],
    "errors after": ["title", f"{N} -1.0 1", "10.0 0.05 20.1", *wrapped(A[:200], 10), row(A[200:], mark=" ")],
    "end later on the line": ["title", f"10.0 0.05 1.0 CU 1.5406 20.1 {N}", *wrapped(A, 8)],
    "settings far above": ["scan", "10", "20.1", "0.05", "Cu", *["0", "1"] * 20, "SCANDATA", *columns(A)],
    "count, first, last": [str(N), "10", "20.1", "1", "2", "4", *columns(A)],
    "named": ["*START = 10", "*STOP = 20.1", "*STEP = 0.05", f"*COUNT = {N}", *wrapped(A, 4, ", "), "*END"],
    "named, on one line": ["start=10 step=0.05 end=20.1", *columns(A)],
    "left and right": [
        "# LEFT = 10 ppm. RIGHT = 20.1 ppm.",
        f"# SIZE = {N} ( = number of points)",
        *columns(A),
    ],
    "named, no count": ["_STEPTIME=2", "_STEPSIZE=0.05", "_START=10", "_COUNTS", *wrapped(A, 8)],
    "named, decimal commas": ["FIRSTX\t10,0", "LASTX\t20,1", f"NPOINTS\t{N}", "DATA", *columns(A)],
    "range, and a closing slash": [
        "DataAngleRange, 10.0, 20.1,/",
        "ScanStepSize, 0.05,/",
        "RawScan",
        *(line + "," for line in wrapped(A[:200], 8, ",  ")),
        row(A[200:], mark=", ") + "/",
    ],
    "bank, padded": ["title", f"BANK 1 {N} 21 CONST 1000 5 0 0 STD", *wrapped([*A, *[0] * 7], 10)],
    "bank, with errors": [
        "title",
        f"BANK 1 {N} 41 CONST 1000 5 0 0 ESD",
        *wrapped(np.c_[A, ERRORS].ravel(), 10),
    ],
    "saved by a spreadsheet": ["Start,10,", "Step,0.05,", f"Points,{N},", *(f"{y},," for y in A)],
}
HEADER_AXES["errors after"] += wrapped(ERRORS, 10)


@pytest.mark.parametrize("lines", HEADER_AXES.values(), ids=HEADER_AXES)
def test_x_from_the_header(lines):
    check(read(lines), [A])


@pytest.mark.parametrize("kind", [kind for kind in HEADER_AXES if kind != "named, no count"])
def test_values_that_fall_short_of_their_header_are_not_read_in_silence(kind):
    lines = HEADER_AXES[kind]
    cut = len(lines) // 2 + 15 if len(lines) > 100 else len(lines) - 3
    with contextlib.suppress(ReadError):
        assert "may be a header" in " ".join(read(lines[:cut] + lines[cut + 1 :]).cautions)


def test_a_header_gives_x_to_several_columns_or_rows():
    settings = ["Start: 10", "End: 20.1", f"Points: {N}", ""]
    check(read([*settings, "a,b", *columns(A, B)]), [A, B])
    check(read([*settings, row("a", A), row("b", B)]), [A, B])


def test_channels_end_to_end():
    settings = [
        "Sampling Rate:,2.0,4.0,Hz",
        f"Total Data Points:,{N},100,Pts.",
        "X Axis Title:,Minutes,Minutes",
        "Y Axis Title:,mAU,Volts",
        "X Axis Multiplier:,0.02,0.02",
        "Y Axis Multiplier:,0.001,1",
    ]
    first, second = read([*settings, *columns(A), *columns(B[:100])]).traces
    assert_allclose([first.x, first.y], [PLACES / 100, A])
    assert_allclose([second.x, second.y], [PLACES[:100] / 200, B[:100]])
    assert (first.x_label, first.y_label, second.y_label) == ("Minutes", "0.001 mAU", "Volts")


def test_regions_each_with_a_header():
    second = ["40.0 30.1 0.1 5 100 23.1", "O1s", *columns(B[:100])]
    one, two = read(["sample", f"10.0 20.1 0.05 5 {N} 46.1", "C1s", *columns(A), *second]).traces
    assert_allclose([one.x, one.y], [X, A])
    assert_allclose([two.x, two.y], [40 - 0.1 * np.arange(100), B[:100]])
    assert (one.name, two.name) == ("C1s", "O1s")


@pytest.mark.parametrize("width", [1, 8])
def test_an_analyser_s_channels(width):
    lines = [
        "$SPEC_ID:",
        "x",
        "$MEAS_TIM:",
        "60 61",
        "$DATA:",
        f"0 {N - 1}",
        *wrapped(A, width),
        "$ROI:",
        "0",
    ]
    check(document := read(lines), [A], PLACES)
    assert document.traces[0].kind == "lines"


def test_a_date_above_the_values_is_not_an_axis():
    check(read(["2024 03 14", "Operator A", *columns(A)]), [A], PLACES)


def test_an_analyser_s_regions_of_interest_are_not_its_axis():
    check(read(["<<PMCA SPECTRUM>>", "<<ROI>>", "50 70", "<<DATA>>", *columns(A), "<<END>>"]), [A], PLACES)


def test_point_number_intensity_and_two_axes():
    check(read(columns(PLACES + 1, A, 400 * X, X)), [A], note="column 3 looks like another axis")


def test_lines_that_start_with_a_channel_number():
    padded = wrapped([*A, 0, 0], 5)
    check(
        read([f"A004 60.0 61.0 {N}", "A004", *(f"A004 {5 * n} {ys}" for n, ys in enumerate(padded))]),
        [A],
        PLACES,
    )
    check(read([f"{5 * n} {ys}" for n, ys in enumerate(wrapped(A, 5))]), [A], PLACES)
    check(read(columns(5 * PLACES, *MANY[:5])), MANY[:5], 5 * PLACES)


def test_pairs_wrapped_over_a_line():
    check(read(wrapped(np.c_[X, A].ravel(), 8)), [A])


def test_a_wrapped_trace_with_no_header_needs_the_user_s_word():
    for lines, y in ((wrapped(A, 10), A), (wrapped(A[:200], 10), A[:200]), (wrapped(A, 20), A)):
        with pytest.raises(ReadError, match="--x-column none"):
            read(lines)
        check(read(lines, x_column="none"), [y], np.arange(len(y)))
    assert len(read(wrapped(A[:200], 10), orientation="columns").traces) == 10


def test_like_traces_side_by_side_are_not_a_wrapped_one():
    replicates = (A + RNG.normal(0, 1, (5, N))).round(2)
    check(read(columns(*replicates)), replicates, PLACES)


NAMES = [f"s{number}" for number in range(20)]
ROUNDED = np.round(3000 + 2.6 * PLACES)
ARRANGEMENTS = {
    "types and roles under the axis": (
        [row("kind", X), row("d", ["c"] * N), row("class", [""] * N), row("a", A), row("b", B)],
        [A, B],
    ),
    "types and roles, labels last": (
        [
            row(X, "x", "y"),
            row(["continuous"] * (N + 2)),
            row([""] * N, "meta", "meta"),
            row(A, 1, 2),
            row(B, 1, 3),
        ],
        [A, B],
    ),
    "no cell above text labels": ([row(X), row('"a"', A), row('"b"', B)], [A, B]),
    "no cell above row numbers": ([row(X), row('"1"', A), row('"2"', B)], [A, B]),
    "no cell above coordinates": (
        [row(X, mark=" "), row(0.5, 1, A, mark=" "), row(1, 1, B, mark=" ")],
        [A, B],
    ),
    "axis among the settings": (
        [row("Wavelength:", X), "Gain,2", "Operator,A", "Mode,3", "", "Data", row(A), row(B)],
        [A, B],
    ),
    "index, axis, numbered scans": ([row("", "Wavelength", range(20)), *columns(PLACES, X, *MANY)], MANY),
    "index from 1, scans by time": (
        [row("No.", "nm", 30 * np.arange(20)), *columns(PLACES + 1, X, *MANY)],
        MANY,
    ),
    "index, time, numbered runs": ([row("", "Time", range(20)), *columns(PLACES, X, *MANY)], MANY),
    "index, any axis, named runs": ([row("", "Temp", NAMES), *columns(PLACES, X, *MANY)], MANY),
    "pairs under any name": (["Temp,a,Temp,b", *columns(X, A, X, PLACES**2)], [A, PLACES**2]),
    "index that starts late": ([",shift,a", *columns(PLACES + 57, X, A)], [A]),
    "spectra by index and time": (
        [row("id", "time", X), *(row(n, 2.5 * n, y) for n, y in enumerate(MANY))],
        MANY,
    ),
    "titled header lines": (
        [
            row("Long Name", "Wavelength", NAMES),
            row("Units", "nm", ["CPS"] * 20),
            row("CycleNumber", "", range(1, 21)),
            row("TimeStamp", "", ["01/01/2020 10:00:00"] * 20),
            *columns(PLACES + 1, X, *MANY),
        ],
        MANY,
    ),
    "step": (["Time(min),Step(sec),Value(mAU)", *columns(X, [0, *[3] * (N - 1)], A)], [A]),
    "counting time": (["Angle,TimePerStep,Intensity,ESD", *columns(X, [96] * N, A, ERRORS)], [A]),
    "attenuator": (["2theta,I,Attenuator", *columns(X, A, [1] * N)], [A]),
    "errors by name": (["q,a,a_err,b,b_err", *columns(X, A, ERRORS, B, ERRORS)], [A, B]),
    "dy": (["x,y,dy", *columns(X, A, ERRORS)], [A]),
    "triples": (["q,I,sigma,q,I,sigma", *columns(X, A, ERRORS, X, B, ERRORS)], [A, B]),
    "pairs named by their curves": (
        ["UV_volume,UV_mAU,%B_volume,%B_%", *columns(X, A, X, PLACES // 2)],
        [A, PLACES // 2],
    ),
    "long, with an index": (
        [",sample,nm,I", *columns(range(2 * N), np.repeat(["a", "b"], N), [*X, *X], [*A, *B])],
        [A, B],
    ),
    "long, labels last": (["nm,I,run", *columns([*X, *X], [*A, *B], np.repeat([1, 2], N))], [A, B]),
    "long, with a pixel count": (
        ["Row,Pixel,Wavenumber,I", *columns(np.repeat([0, 1], N), [*PLACES] * 2, [*X, *X], [*A, *B])],
        [A, B],
    ),
    "marks after the values": (["t,y,mark,z", *columns(X, A, ["", "inject", "", "stop"], B)], [A, B]),
    "NUL padding": (["name: A1" + "\0" * 90, "nm;y\0\0\0", *columns(X, A, mark=";"), "\0" * 5000], [A]),
}


@pytest.mark.parametrize(("lines", "ys"), ARRANGEMENTS.values(), ids=ARRANGEMENTS)
def test_arrangements(lines, ys):
    check(read(lines), ys)


@pytest.mark.parametrize("x", [ROUNDED, np.round(400 + 1.4 * PLACES), np.round(5 + 0.026 * PLACES, 2)])
def test_an_axis_rounded_to_its_last_digit(x):
    check(read([row(x), row(A)]), [A], x)
    check(read([row(x, "x", "y"), row(A, 1, 1)]), [A], x)
    check(read(columns(PLACES, x, A)), [A], x)


@pytest.mark.parametrize(
    ("third", "cause"),
    [
        ([1] * N, "a constant"),
        (np.where(A > 2000, 70.3, 1), "attenuation"),
        (ERRORS, "errors of column 2"),
        (np.round(3 * ERRORS), "errors of column 2"),
        (PLACES + 1, "row numbers"),
    ],
)
def test_an_unnamed_column_that_is_no_trace_is_left_out_with_a_word(third, cause):
    check(read(columns(X, A, third)), [A], note=f"column 3 .*{cause}.* left out; pass --y-column")
    check(read(columns(X, A, third), y_columns=(2, 3)), [A, third])
    check(read(["x,a,b", *columns(X, A, third)]), [A, third], note="'b' .* was read as a trace")


def test_a_weak_sample_is_not_another_s_errors():
    check(read(columns(X, A, weak := RNG.poisson(A / 12))), [A, weak])


@pytest.mark.parametrize(
    "labels", [[1, 2, 3, "Waste"], [f"1.A.{n}" for n in range(30)], [*range(30), "Waste"]]
)
def test_a_purification_s_fractions_and_log(labels):
    header = ["Run\t\tRun\t\tRun\t\tRun\t", "UV\t\tFraction\t\tInjection\t\tCond\t"]
    units = "ml\tmAU\tml\tFraction\tml\tInjection\tml\tmS/cm"
    marks = X[: 5 * len(labels) : 5]
    document = read([*header, units, *columns(X, A, marks, labels, [0], [], X, B, mark="\t")])
    check(document, [A, B], note="'Fraction', 'Injection' .* left out")
    assert [(trace.name, trace.y_label) for trace in document.traces] == [
        ("UV mAU", "mAU"),
        ("Cond mS/cm", "mS/cm"),
    ]


@pytest.mark.parametrize(
    ("header", "names", "y_label"),
    [
        (["X-Axis,spot A,spot B", "rel. 1/cm,CCD cts,CCD cts"], ["spot A", "spot B"], "CCD cts"),
        ([",red,blue", "Wavelength,Intensity,Intensity"], ["red", "blue"], "Intensity"),
        (["time,a,b", "s,mV,mV"], ["a mV", "b mV"], "mV"),
    ],
)
def test_names_above_units(header, names, y_label):
    check(document := read([*header, *columns(X, A, B)]), [A, B])
    assert [(trace.name, trace.y_label) for trace in document.traces] == [(name, y_label) for name in names]


@pytest.mark.parametrize(
    ("cell", "first"),
    [
        ("0:{m:02}:{s:02}", 0),
        ("{m:02}:{s:02}.0", 0),
        ("2:{m:02}:{s:02} PM", 14 * 3600),
        ("2024-03-01T10:{m:02}:{s:02}", 0),
        ("01/02/2024 10:{m:02}:{s:02}", 0),
    ],
)
def test_times_are_x_in_seconds(cell, first):
    seconds = 2 * PLACES + PLACES // 7
    document = read(["Clock,signal", *columns([cell.format(m=t // 60, s=t % 60) for t in seconds], A)])
    check(document, [A], first + seconds)
    assert document.traces[0].x_label == "Clock (s)"


def test_a_gap_or_a_bad_cell_beside_a_time():
    times = [f"0:{t // 60:02}:{t % 60:02}" for t in PLACES]
    y = np.where(PLACES % 100, A, np.nan)
    check(read(["t,y", *columns(times, y)]), [y], PLACES)
    with pytest.raises(ReadError, match="line 2: 'about 5'"):
        read(["t,y", *columns(times, ["about 5", *A[1:]])])


def test_rows_are_not_lost_above_a_word_in_the_first_column():
    check(read(["tube,y,ml", *columns([1, 2, 3, "Waste"], A, X)]), [A], note="'tube' looks like marks")


def test_thousands_along_a_row():
    lines = [row("id", 2 * PLACES, mark="\t"), row("a", [f"{y:,}" for y in np.roll(A, -30)], mark="\t")]
    with pytest.raises(ReadError, match="pass --decimal"):
        read(lines)


def test_a_clock_that_passes_midnight():
    seconds = 86_300 + PLACES
    check(
        read(columns([f"{t // 3600 % 24}:{t // 60 % 60:02}:{t % 60:02}" for t in seconds], A)), [A], seconds
    )


NOISE = RNG.normal(5, 1, (3, N)).round(3)
WELLS = [f"W{number}" for number in range(N)]
REFUSED = {
    "count": ([f"Points: {N + 40}", *columns(A)], f"declares {N + 40} points", {"x_column": "none"}),
    "settings on the values": (
        ["785", "900000", "500000", *columns(NOISE[0])],
        "out of scale",
        {"x_column": "none"},
    ),
    "interleaved": (columns(np.c_[A, [1.5] * N].ravel()), "2 quantities", {"x_column": "none"}),
    "unlike blocks": (
        ["a", *columns(A), "", "b", "c", *columns(B[:50])],
        "unlike blocks",
        {"x_column": "none"},
    ),
    "unused axis": (["a,Wavelength,b", *columns(A, NOISE[0], B)], "'Wavelength' is named", {"x_column": 2}),
    "results": (["Well,conc.,ratio", *columns(WELLS, *NOISE[:2])], "table of results", {"y_columns": (2,)}),
    "peak list": (["RT,Area,Height", *columns(X, *NOISE[:2])], "list of peaks", {"y_columns": (3,)}),
    "short rows": (
        [row("", "", X[:9]), *columns(*RNG.normal(size=(11, 20)))],
        "have 9",
        {"x_column": "none"},
    ),
    "axis among rows": (
        [row("a", A), row("Wavelength", X)],
        "line 2 looks like an axis",
        {"x_column": "none"},
    ),
}


@pytest.mark.parametrize(("lines", "cause", "option"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_names_a_flag_that_settles_it(lines, cause, option):
    flag = "--" + next(iter(option)).replace("_", "-").removesuffix("s")
    with pytest.raises(ReadError, match=f"{cause}.*{flag}"):
        read(lines)
    assert not read(lines, **option).cautions


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        (["NPOINTS,400", "XYDATA", *columns(X, A)], "declares 400 points, but it holds 203"),
        (["Start,10", "Stop,30", "DATA", *columns(X, A)], "declares x from 10 to 30"),
        (["Interval: 0.5 s", *columns(A)], "only the step of an axis"),
        (columns(NOISE[0]), "do not look like a trace"),
        (["Well,y", *columns(WELLS, A)], "'Well' labels its rows"),
        (["nm,y", *columns(np.abs(X - 14), A)], "runs back over itself"),
        ([row("id", X), row("a", A), row("b", B[:5])], "line 3 is too short"),
        (columns(X, 1e4 / X, A), "column 2 looks like another axis"),
        (columns(np.exp(-X / 9), np.exp(-X / 8)), "was taken for x, but looks like the traces"),
        (columns(A, X, B), "column 2 looks like an axis"),
    ],
)
def test_what_is_unsure_is_said(lines, note):
    assert note in " ".join(read(lines).cautions)


def test_a_binary_body_under_a_header_of_numbers_is_refused():
    with pytest.raises(ReadError, match="binary data"):
        parse("\n".join(columns(X, *MANY[:5])).encode() + RNG.bytes(20_000), "scan.txt")


def test_a_hole_of_nuls_does_not_join_two_numbers():
    lines = columns(X, A)
    with pytest.raises(ReadError, match="line 51"):
        read([*lines[:50], lines[50][:-1] + "\0" * 9 + "7", *lines[52:]])


@pytest.mark.parametrize(
    ("header", "declared"),
    [
        (["Raman Shift (cm-1),quartz"], ("raman", "up", "Raman Shift (cm-1)", "")),
        (["Wavenumber,Absorbance"], ("infrared", "up", "Wavenumber", "Absorbance")),
        (["XUNITS,1/CM", "YUNITS,TRANSMITTANCE", "XYDATA"], ("infrared", "down", "1/CM", "TRANSMITTANCE")),
        (["Technique,Raman", "", "Wavenumber,Processed"], ("raman", "up", "Wavenumber", "")),
        (["Sample,Raman standard", "", "Wavenumber,Intensity"], ("auto", "auto", "Wavenumber", "Intensity")),
        (
            ["Chromatogram Data:", "Time (min),Value (nC)"],
            ("chromatogram", "auto", "Time (min)", "Value (nC)"),
        ),
        (["Gain,3"], ("auto", "auto", "", "")),
        (["cm-1,film %T | Absorbance"], ("infrared", "up", "cm-1", "Absorbance")),
    ],
)
def test_what_a_table_declares(header, declared):
    trace = read([*header, *columns(X, A)]).traces[0]
    assert (trace.kind, trace.polarity, trace.x_label, trace.y_label) == declared


def test_a_labelled_column_is_a_trace_whatever_its_name():
    ys = [PLACES, ERRORS, [5] * N, X]
    document = read(["x,time | mV,sd | y,7 | mV,x | mV", *columns(X, *ys)])
    check(document, ys)
    assert [trace.name for trace in document.traces] == ["time", "sd", "7", "x"]
    assert document.traces[1].y_label == ""
    assert [names_no_trace(name) for name in ("sd", "a_err", "Step (s)", "run 1")] == [
        True,
        True,
        True,
        False,
    ]
    check(
        read([row("Time", [f"{n} | mV" for n in range(20)]), *columns(X[:16], *MANY[:, :16])]),
        MANY[:, :16],
        X[:16],
    )
    first, second = read(["x | nm,a | %T,x | Raman shift,b", *columns(X, A, X[:50] + 1, B[:50])]).traces
    assert (first.x_label, first.polarity, second.kind, len(second.x)) == ("nm", "down", "raman", 50)


def test_the_dialect_is_kept():
    text = "\r\n".join(["Größe;y", *columns(X, A, mark=";")]).replace(".", ",")
    assert parse(text.encode("cp1252"), "a.csv").layout.dialect == TextDialect(";", ",", "cp1252")


@pytest.mark.parametrize(
    "lines",
    [
        columns(X, *MANY[:3]),
        [row("id", X), *(row(name, y) for name, y in zip("abc", MANY, strict=False))],
        columns([*X] * 3, MANY[:3].ravel()),
        ["nm,a,nm,b,nm,c", *columns(X, A, X, B, X, C)],
        [f"Points:\t{N}\t{N}\t{N}", *columns([*A, *B, *C])],
    ],
)
def test_a_caller_s_limits(lines):
    assert len(read(lines, most_traces=3, most_values=3 * N).traces) == 3
    for limit in ({"most_traces": 2}, {"most_values": 3 * N - 1}):
        with pytest.raises(TooLargeError):
            read(lines, **limit)


def altered(content, rng):
    start = int(rng.integers(min(len(content), 150) if rng.random() < 0.6 else len(content)))
    junk = [
        b"",
        b"\n",
        b",",
        b"\t",
        b'"',
        b"\0",
        b"-",
        b"0",
        b"1e999",
        b"9" * 30,
        b"NaN",
        b" | ",
        b"\n\n",
        b"=",
        b":",
    ]
    end = len(content) if rng.random() < 0.2 else start + int(rng.choice([0, 1, 3, 40]))
    return content[:start] + junk[rng.integers(len(junk))] + content[end:]


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_cut_or_altered_tables_are_read_or_refused_for_a_reason_of_their_own():
    rng = np.random.default_rng(1)
    samples = [*HEADER_AXES.values(), *(case[0] for case in (*ARRANGEMENTS.values(), *REFUSED.values()))]
    for lines in samples * 6:
        content = altered(
            "\n".join(lines[:60]).encode() if len(lines[-1]) > 60 else "\n".join(lines).encode(), rng
        )
        try:
            assert all(trace.x.shape == trace.y.shape for trace in parse(content, "scan.txt").traces)
        except ReadError as problem:
            assert problem.__cause__ is None, content[:300]  # not a stray exception that was relabelled
