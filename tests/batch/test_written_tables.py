import numpy as np
import openpyxl
import pytest

import alphabc
from alphabc import Trace


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        (["Sample A (%T)", "Sample B (%T)"], ["Sample A", "Sample B"]),
        (["A %T", "B % T"], ["A", "B"]),
        (["Transmittance_1", "Transmittance 2 [%]"], ["1", "2"]),
        (["%T"], ["Absorbance"]),
        (["Transmittance (a.u.)"], ["Absorbance"]),
        (["Transmittance (dry)", "Transmittance (wet)"], ["Transmittance (dry)", "Transmittance (wet)"]),
    ],
)
def test_converted_columns_keep_the_names_of_their_samples(cli, known, headings, names):
    columns = [known.x, *[100 - 10 * known.y] * len(headings)]
    header = ",".join(["Wavenumber", *headings])
    np.savetxt("t.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    assert cli("correct", "t.csv", "--as", "absorbance", "--method", "line").status == 0
    traces = alphabc.read("t.corrected.csv")
    assert [trace.name for trace in traces] == names
    assert {trace.y_label for trace in traces} == {"Absorbance"}


def test_a_shorter_trace_ends_in_empty_cells_and_keeps_its_gaps(tmp_path, known):
    gapped = known.y[:100].copy()
    gapped[[50, 99]] = np.nan
    alphabc.write(
        tmp_path / "t.xlsx", [Trace(known.x[:100], gapped, "short"), Trace(known.x, known.y, "long")]
    )
    rows = list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.values)
    assert {row[:2] for row in rows[101:]} == {(None, None)}
    short, long = alphabc.read(tmp_path / "t.xlsx")
    np.testing.assert_array_equal(short.y, gapped)
    np.testing.assert_array_equal(long.y, known.y)
