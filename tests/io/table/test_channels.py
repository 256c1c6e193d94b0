"""A synthetic diode-array run, laid out as LabSolutions exports it."""

import numpy as np
import pytest

import alphabc

TIMES, HUNDREDTHS = np.arange(60) * 0.01, np.arange(19042, 60000, 126)


@pytest.fixture(params=["\t", ","])
def export(request, tmp_path):
    lines = ["[Header]", "Application Name\tLabSolutions", "", "[PDA 3D]", "Interval(msec)\t600"]
    lines += ["Start Wavelength(nm)\t190", "End Wavelength(nm)\t600", "", "R.Time (min)"]
    lines.append("".join(f"\t{value}" for value in HUNDREDTHS))
    lines += [
        f"{time:.5f}" + "".join(f"\t{value + n * n % 7}" for value in HUNDREDTHS)
        for n, time in enumerate(TIMES)
    ]
    (tmp_path / "run.txt").write_text("\r\n".join(lines).replace("\t", request.param))
    return tmp_path / "run.txt"


@pytest.mark.parametrize("column", ["254nm", "254 nm", "253.42 nm", "25342", 25342, 52])
def test_a_channel_by_wavelength_by_the_files_own_heading_or_by_number(export, column):
    (trace,) = alphabc.read(export, y_columns=[column])
    assert (trace.name, trace.y[0], trace.x_label, trace.kind) == (
        "253.42 nm",
        25342,
        "R.Time (min)",
        "chromatogram",
    )
    assert trace.x == pytest.approx(TIMES)


@pytest.mark.filterwarnings("ignore:.*axis both ways")
def test_with_no_choice_each_channel_is_a_trace(export):
    assert len(alphabc.read(export)) == len(HUNDREDTHS)


def test_a_number_that_may_be_meant_as_a_wavelength_and_a_wavelength_that_is_missing(export):
    with pytest.warns(alphabc.AlphaBCWarning, match="column number 254 is the channel at 507.94 nm"):
        alphabc.read(export, y_columns=[254])
    with pytest.raises(alphabc.ReadError, match="ask for 550nm"):
        alphabc.read(export, y_columns=["550"])
    with pytest.raises(alphabc.ReadError, match="no channel at 700 nm"):
        alphabc.read(export, y_columns=["700nm"])
