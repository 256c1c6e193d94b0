"""`alphabc track`, on the synthetic examples."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import alphabc

NAMED = "--peak", "caffeine=3.2", "--peak", "standard=4.6"
AMOUNTS = np.array([2, 5, 10, 20, 50, 12.5, 31])


@pytest.fixture
def runs(cli, root):
    return sorted(shutil.copytree(root / "examples/calibration", Path("runs")).iterdir())


def test_a_calibration_is_straight_and_its_recipe_and_python_give_the_same(cli, runs):
    assert not cli(
        "track", "runs", *NAMED, "--relative-to", "standard", "--plot", "--record", "r.json"
    ).status
    table, details = pd.read_csv("runs.tracked.csv"), pd.read_csv("runs.details.csv")
    assert table.file.tolist() == [path.name for path in runs]
    assert table.caffeine.to_numpy() == pytest.approx(0.1 * AMOUNTS + 0.12, rel=0.02)
    assert set(table["flags"]) == {"caffeine: merged"}
    assert details.area[details.peak == "caffeine"].tolist() == table.caffeine.tolist()
    assert Path("runs.tracked.png").exists()
    assert not cli("track", "runs", "--recipe", "r.json", "-o", "again.xlsx").status
    assert pd.read_excel("again.xlsx").caffeine.to_numpy() == pytest.approx(table.caffeine)
    with pytest.warns(alphabc.AlphaBCWarning, match="does not part"):
        results = alphabc.correct([alphabc.read(path)[0] for path in runs])
        tracked = alphabc.track_peaks(results, {"caffeine": 3.2, "standard": 4.6}, relative_to="standard")
    assert tracked.area[:, 0] == pytest.approx(table.caffeine, rel=1e-4)


def test_a_failed_file_keeps_its_row_and_the_order_is_that_given(cli, runs):
    Path("broken.csv").write_text("no numbers here")
    done = cli("track", runs[2], "broken.csv", runs[0], *NAMED, "-o", "out/")
    table = pd.read_csv("out/runs.tracked.csv")
    assert done.status == 1
    assert table.file.tolist() == [runs[2].name, "broken.csv", runs[0].name]
    assert table["flags"][1] == "failed" and table.caffeine.isna().tolist() == [False, True, False]


def test_its_tables_are_not_taken_for_runs_the_next_time(cli, runs):
    for _ in range(2):
        assert not cli("track", "runs", "-o", "runs").status
    assert len(pd.read_csv("runs/runs.tracked.csv")) == len(runs)


def test_like_spectra_are_a_series_with_their_times(cli, root):
    kinetics = root / "examples/hydrolysis.csv"
    assert not cli(
        "track", kinetics, "--peak", "1735", "--window", "1600:1680", "-o", "k.csv", "--record", "r.json"
    ).status
    table = pd.read_csv("k.csv")
    assert table.columns.tolist() == ["file", "trace", "time (min)", "1735", "1600:1680", "flags"]
    assert table["1735"].to_numpy() == pytest.approx(40_000 * np.exp(-0.03 * table["time (min)"]), abs=3000)
    assert json.loads(Path("r.json").read_text())["fitting"]["series"]


def test_a_column_of_the_file_or_the_names_of_the_files_give_the_value(cli):
    x = np.arange(200.0)
    rows = [np.exp(-(((x - 100) / 4) ** 2)) * level + 1 for level in (1, 2, 3)]
    pd.DataFrame(rows, pd.Index([20, 35, 50], name="Temperature"), x).to_csv("rows.csv")
    Path("times").mkdir()
    for row, name in zip(rows, ("a_5min", "a_10min", "a_30min"), strict=True):
        np.savetxt(f"times/{name}.txt", np.column_stack([x, row]))
    cli("track", "rows.csv", "--method", "line", "-o", "one.csv")
    cli("track", "times", "--method", "line", "-o", "many.csv")
    assert pd.read_csv("one.csv")["Temperature"].tolist() == [20, 35, 50]
    assert pd.read_csv("many.csv")["time (min)"].tolist() == [5, 10, 30]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--peak", "caffeine"], "--peak takes NAME=X"),
        (["--peak", "a=3", "--peak", "a=4"], "names a twice"),
        (["--window", "a=3"], "--window takes"),
        (["--peak", "a=3.2", "--relative-to", "b"], "standard 'b'"),
        (["--peak", "a=32"], "outside x"),
        (["--resume"], "cannot --resume"),
    ],
)
def test_bad_flags_get_one_line(cli, runs, flags, message):
    done = cli("track", runs[0], *flags)
    assert done.status == 1 and message in done.err
    assert sorted(Path("runs").iterdir()) == runs
