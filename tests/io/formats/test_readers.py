"""What each format's reader makes of a sound file."""

import io
import json
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import alphabc
from alphabc.errors import MissingExtraError
from alphabc.io.document import ReadOptions, TooLargeError
from alphabc.io.reading import parse

from . import samples
from .samples import FILES, X, Y

TWO_TRACES = {"moved.spc", "a.spg", "a.wdf", "1.raw", "a.ras", "profile.vms", "map.vms", "cd.jws", "a.mat"}
TWO_TRACES |= {"rows.csv", *(name for name in FILES if name.endswith((".spe", ".sif")))}
WAVENUMBER, SHIFT, ANGLE = "Wavenumber (cm-1)", "Raman shift (cm-1)", "2Theta (deg)"
DECLARED = {
    "difdup.jdx": ("auto", "down", "", "Transmittance"),
    "pairs.jdx": ("raman", "up", SHIFT, ""),
    "new.spc": ("infrared", "down", WAVENUMBER, "Transmittance"),
    "old.spc": ("infrared", "up", WAVENUMBER, "Absorbance"),
    "a.spa": ("infrared", "down", WAVENUMBER, "Transmittance (%)"),
    "a.wdf": ("raman", "up", SHIFT, ""),
    "a.0": ("infrared", "down", WAVENUMBER, "Transmittance"),
    "a.xrdml": ("diffraction", "auto", "2Theta", "Intensity (counts)"),
    "a.mzML": ("lines", "auto", "m/z", "Intensity"),
    "a.cdf": ("chromatogram", "auto", "Retention time (seconds)", "Signal (mAU)"),
    "a.npy": ("auto", "auto", "", ""),
    "a.npz": ("auto", "auto", "wavenumber", ""),
    "4.raw": ("diffraction", "auto", ANGLE, "Intensity"),
    "a.brml": ("diffraction", "auto", ANGLE, "Intensity (counts)"),
    "a.ras": ("diffraction", "auto", ANGLE, "Intensity"),
    "a.rasx": ("diffraction", "auto", ANGLE, "Intensity (cps)"),
    "a.sp": ("infrared", "down", WAVENUMBER, "Transmittance (%)"),
    "30.ch": ("chromatogram", "auto", "Retention time (min)", "Signal (mAU)"),
    "179.ch": ("chromatogram", "auto", "Retention time (min)", "Signal (mAU)"),
    "irregular.vms": ("auto", "auto", "Binding energy (eV)", "Counts"),  # as wide as a survey
    "y.msa": ("lines", "auto", "Energy (eV)", ""),
    "2.spe": ("auto", "auto", "Wavelength (nm)", "Intensity"),
    "a.sif": ("auto", "auto", "Wavelength", "Counts"),
    "flat.jws": ("infrared", "down", WAVENUMBER, "Transmittance (%)"),
    "raman.jws": ("raman", "up", SHIFT, "Intensity"),
    "nmr.zip": ("nmr", "auto", "Chemical shift (ppm)", "Intensity"),
}


def first(content, name="file", **options):
    return parse(content, name, ReadOptions(**options)).traces[0]


@pytest.mark.parametrize("name", FILES)
def test_values(name):
    document = parse(FILES[name], name)
    assert (len(document.traces), document.cautions) == (2 if name in TWO_TRACES else 1, ())
    x, y = document.traces[0].x, document.traces[0].y
    assert_allclose([x[::-1], y[::-1]] if name == "nmr.zip" else [x, y], [X, Y])


@pytest.mark.parametrize("name", FILES)
def test_the_format_is_told_from_the_content(name):
    assert_allclose(first(FILES[name], "upload").y, first(FILES[name], name).y)


@pytest.mark.parametrize("name", DECLARED)
def test_what_the_file_declares(name):
    trace = first(FILES[name], name)
    assert (trace.kind, trace.polarity, trace.x_label, trace.y_label) == DECLARED[name]


@pytest.mark.parametrize(
    "name", [name for name in FILES if name.endswith((".ras", ".vms", ".msa", "pairs.jdx"))]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp932", "cp1252"])
def test_text_formats_as_people_save_them(name, encoding):
    text = FILES[name].decode()
    for changed in (
        text.replace("\n", "\r\n"),
        text.replace("\n", "\r"),
        "\n" + text.replace(".0", ",0").replace("2.5", "2,5"),
    ):
        trace = first(changed.encode(encoding, "replace"))
        assert_allclose([trace.x, trace.y], [X, Y])


@pytest.mark.parametrize("name", sorted(TWO_TRACES))
def test_a_caller_can_bound_what_it_is_given(name):
    for options in (ReadOptions(most_traces=1), ReadOptions(most_values=39)):
        with pytest.raises(TooLargeError, match=f"^{name}: holds more than"):
            parse(FILES[name], name, options)
    assert len(parse(FILES[name], name, ReadOptions(most_traces=2, most_values=40)).traces) == 2


def test_maps_keep_their_coordinates():
    assert parse(FILES["a.wdf"], "a").layout.labels == (("1.5",), ("2.5",))
    assert parse(FILES["map.vms"], "a").layout.labels == (("0", "5"), ("1", "5"))


def test_later_traces_have_their_own_values_and_names():
    assert_allclose(parse(FILES["moved.spc"], "a.spc").traces[1].y, 2 * Y)
    second = parse(FILES["a.spg"], "a").traces[1]
    assert second.name == "times 2"
    assert_allclose(second.y, 2 * Y)
    assert [trace.name for trace in parse(FILES["cd.jws"], "a").traces] == [
        "Circular dichroism",
        "HT voltage",
    ]


@pytest.mark.parametrize(("y_type", "polarity"), [(0, "auto"), (129, "down"), (130, "down"), (131, "auto")])
def test_spc_types_with_valleys_point_down(y_type, polarity):
    assert first(samples.spc(y_type=y_type)).polarity == polarity


def test_xrdml_counts_are_attenuated_and_intensities_are_not():
    factors = np.where(Y > 99, 188, 1)
    assert_allclose(first(samples.xrdml(beamAttenuationFactors=factors)).y, Y * factors)
    assert_allclose(first(samples.xrdml(commonBeamAttenuationFactor=[3])).y, 3 * Y)
    assert_allclose(first(samples.xrdml(tag="intensities", beamAttenuationFactors=factors)).y, Y)


def test_xrdml_counting_times_are_evened_out():
    times = np.where(X > 240, 8, 2)
    assert_allclose(first(samples.xrdml(countingTimes=times)).y, 2 * Y / times)


def test_a_pressure_chromatogram_is_left_out():
    signal = samples.mzml(tag="chromatogram", arrays=("1000595", "1000515"))
    pressure = samples.mzml(tag="chromatogram", arrays=("1000595", "1000821"))
    document = parse(signal.replace(b"</mzML>", pressure.removeprefix(b"<mzML>")), "a")
    assert [trace.kind for trace in document.traces] == ["chromatogram"]
    assert "pressure" in document.cautions[0]


def test_scans_of_other_axes_than_two_theta():
    rocking = first(samples.raw3(scan=3))
    assert (rocking.x[0], rocking.x_label, rocking.kind) == (7, "Theta (deg)", "auto")
    assert first(samples.raw4(b"Phi Scan", b"Phi")).x_label == "Phi"


def test_points_that_a_stopped_scan_did_not_reach():
    y = np.where(X > 270, -9999, Y)
    assert_allclose(first(samples.raw4(y=y)).y, np.where(X > 270, np.nan, Y))
    document = parse(samples.brml(y=y), "a")
    assert_allclose(document.traces[0].y, Y[:18])
    assert "not measured" in document.cautions[0]


def test_a_miscount_in_a_whole_emsa_file_is_a_caution():
    document = parse(samples.emsa(points=19), "a")
    assert (len(document.traces[0].y), document.cautions) == (20, ("declares 19 points but holds 20",))


def test_an_agilent_signal_shorter_than_its_rate_gives_is_a_caution():
    assert "cut short" in parse(FILES["179.ch"][:-24], "a").cautions[0]


@pytest.mark.parametrize(
    "content",
    [
        samples.andor(left=5),
        samples.winspec(100, 11, 4, calibrated_to=60),
        samples.lightfield("FlippedHorizontally"),
    ],
    ids=["sif", "spe 2", "spe 3"],
)
def test_a_doubtful_calibration_is_refused_but_the_pixels_can_be_had(content):
    with pytest.raises(alphabc.ReadError, match="--x-column none"):
        first(content)
    trace = first(content, x_column="none")
    assert_allclose([trace.x, trace.y], [np.arange(20), Y])


def test_sheets(tmp_path):
    (path := tmp_path / "two.xlsx").write_bytes(samples.workbook(1, 2))
    with pytest.warns(alphabc.AlphaBCWarning, match="--sheet for 'times 2'"):
        assert_allclose(alphabc.read(path)[0].y, Y)
    assert_allclose(alphabc.read(path, sheet="times 2")[0].y, 2 * Y)
    assert_allclose(alphabc.read(path, sheet=3)[0].y, 2 * Y)
    with pytest.raises(alphabc.ReadError, match="no sheet 'other'"):
        alphabc.read(path, sheet="other")


def test_parquet_is_read_as_its_table_would_be():
    pandas = pytest.importorskip("pandas")
    pytest.importorskip("pyarrow")
    values = np.array([Y / 3, Y / 7], "f4")
    frame = pandas.DataFrame(values, ["a\tb", 'c"'], [str(x) for x in X])
    for table in (frame, frame.T.set_axis(pandas.Index(X, name="Raman shift"))):
        table.to_parquet(stream := io.BytesIO())
        document = parse(stream.getvalue(), "a")
        assert ([trace.name for trace in document.traces], document.layout.dialect) == (["a b", 'c"'], None)
        assert np.array_equal([document.traces[0].x, *(trace.y for trace in document.traces)], [X, *values])


def test_parquet_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(MissingExtraError, match=r"^a.parquet: .*pyarrow.*formats"):
        parse(b"PAR1\0", "a.parquet")


@pytest.mark.filterwarnings("ignore::alphabc.AlphaBCWarning")
@pytest.mark.parametrize("folder", ["formats", "exports", "faults"])
@pytest.mark.slow
def test_instrument_files(shared, folder):
    for name, expected in json.loads((shared / folder / "expected.json").read_text()).items():
        if expected.get("refuse") or expected.get("may_refuse"):
            continue
        traces = alphabc.read(shared / folder / name)
        y = traces[0].y[np.isfinite(traces[0].y)]
        assert (name, len(traces), len(y)) == (name, expected["traces"], expected["points"])
        assert y.sum() == pytest.approx(expected["y_sum"], abs=1e-5 * np.abs(y).sum())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_xrdml_saved_in_another_encoding_than_it_declares(encoding):
    content = next(FILES[name] for name in FILES if name.endswith(".xrdml"))
    body = content.decode().split("?>")[-1]
    saved = f'<?xml version="1.0" encoding="UTF-8"?>\r\n<!-- Größe -->{body}'.encode(encoding)
    assert_allclose(first(saved).y, first(content).y)
