import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest

import alphabc
from alphabc.bench.measures import gaussian
from alphabc.peaks.table import FilePeaks, peak_table, unit_cautions

PEAK = alphabc.Peak(1, 2, 3, 0, 4, 5, 100, 50)
RELEASED = "position height width start end area area_percent snr area_uncertainty start_level end_level"


def one_file(name, x_label, y_label="", peaks=(PEAK,), coordinates=None):
    return FilePeaks(name, ["a"], [(x_label, y_label)], [peaks], coordinates or {})


def test_new_columns_follow_the_released_ones_and_rows_keep_their_flags():
    peaks = [PEAK, replace(PEAK, saturated=True, edited=True), PEAK, PEAK]
    head, *lines = peak_table(
        [one_file("f", "Time [Minutes]", "Signal (mAU)", peaks, {"X": np.array([7.0])})]
    )
    assert head.before == ["trace", *RELEASED.split(), "X", "x_unit", "y_unit", "flags"]
    rows = [(row[-1], *line.after) for line in lines for row in line.values]
    assert rows == [(7, "min", "mAU", flags) for flags in ("", "saturated edited", "", "")]


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["R.Time (min)", "Retention time (minutes)"], None),
        (["1/CM", "Wavenumber (cm-1)"], None),
        (["", ""], None),
        (["Time (min)", "Seconds"], "x differ (min in 0; s in 1)"),
        (["Time (min)", ""], "x may differ (min in 0; not named in 1)"),
    ],
)
def test_only_units_that_differ_give_a_caution(labels, words):
    cautions = unit_cautions([one_file(str(number), label) for number, label in enumerate(labels)])
    assert [words in caution for caution in cautions] == ([True] if words else [])


@pytest.mark.slow
def test_one_table_of_seconds_and_minutes(cli, tmp_path):
    x = np.arange(300.0)
    for unit in ("s", "min"):
        table = np.column_stack([x, gaussian(x, 150, 5)])
        np.savetxt(
            tmp_path / f"{unit}.csv", table, delimiter=",", header=f"Time ({unit}),Signal", comments=""
        )
    ran = cli("peaks", tmp_path / "s.csv", tmp_path / "min.csv", "--method", "line", "-o", tmp_path / "t.csv")
    assert "units of x differ" in ran.err
    rows = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    assert [(row["file"], row["x_unit"]) for row in rows] == [("s.csv", "s"), ("min.csv", "min")]


def test_pickled_peaks_and_areas_of_a_release_still_load(root):
    stored = pickle.loads((root / "tests/fixtures/peaks-v1.pickle").read_bytes())
    (peak,) = stored["peaks"]
    assert type(peak) is alphabc.Peak
    assert replace(peak) == peak
    assert (peak.position, peak.area, peak.saturated) == (
        pytest.approx(50),
        pytest.approx(7.52, abs=0.01),
        False,
    )
    assert type(stored["areas"]) is alphabc.Areas
    assert stored["areas"].area == pytest.approx([7.52], abs=0.01)
