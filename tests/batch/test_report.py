import csv
import hashlib
import html
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import alphabc
from alphabc import Recipe, Trace
from alphabc.batch import run
from alphabc.batch.report import selection
from alphabc.batch.report.sketch import Sketch

QUICK = ("--method", "poly", "--polarity", "up")


def rows_of(path="out/summary.csv"):
    with Path(path).open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def report(path="out/report.html"):
    """Without the time at which it was made."""
    return re.sub(r"\d{4}-\d\d-\d\d( at \d\d:\d\d)?", "", Path(path).read_text("utf-8"))


def saturated(known):
    return np.minimum(known.y + 30 * np.exp(-(((known.x - 1100) / 400) ** 2)), 8)


@pytest.fixture
def batch(cli, make_known):
    """Three plain files, a saturated one, a plate whose second trace is saturated, and a file with no numbers."""
    for seed in range(3):
        known = make_known(seed=seed)
        alphabc.write(f"in/{seed}.csv", Trace(known.x, known.y, "signal", x_label="Wavelength (nm)"))
    alphabc.write("in/flat.csv", Trace(known.x, saturated(known), "signal", x_label="Wavelength (nm)"))
    names, values = ["=1+1", "<script>B</script>", "1.10"], [known.y, saturated(known), known.y + 1]
    alphabc.write("in/plate.npz", [Trace(known.x, y, name) for name, y in zip(names, values, strict=True)])
    Path("in/notes.txt").write_text("no numbers")


@pytest.mark.parametrize("command", ["correct", "peaks"])
def test_the_summary_has_a_row_for_each_trace_and_each_failure(cli, batch, command):
    assert cli(command, "in", "-o", "out", "--report", "--despike").status == 1
    rows = rows_of()
    assert [row["status"] for row in rows] == [
        *["ok"] * 3,
        "needs_review",
        "failed",
        "ok",
        "needs_review",
        "ok",
    ]
    for row in rows:
        assert row["sha256"] == hashlib.sha256(Path(row["file"]).read_bytes()).hexdigest()
        if row["status"] != "failed":
            assert Path(row["output"]).is_file()
            assert (float(row["review_score"]) > 1) == ("needs_review" in row["diagnostics"])
            assert row["spikes"].isdecimal()
    assert (rows[0]["polarity"], rows[0]["x_unit"], rows[5]["trace"]) == ("up", "nm", "'=1+1")
    assert "saturated" in rows[3]["message"]
    assert "holds no table" in rows[4]["message"]


def test_the_report_stands_alone_and_keeps_text_as_text(cli, batch):
    cli("correct", "in", "-o", "out", "--report", "--mask", "410:420")
    page = report()
    for words in ("2 of 7</b> traces need review", "1 of 6</b> files failed", "holds no table", "410:420"):
        assert words in page
    assert page.count("<article>") == 7
    assert page.index("saturated") < page.index(f"<h3>{Path('in/0.csv')}")
    assert "&lt;script&gt;B" in page
    assert not re.search(r"<script|<link|<img|url\(|https?:", page)


def test_the_lines_that_the_report_offers_mend_their_traces(cli, batch):
    shutil.copytree("in", "in/again")
    cli("correct", "in", "--recursive", "-o", "out", "--report")
    lines = re.findall(r"<pre>(\{.*?\})</pre>", report())
    rules = [json.loads(html.unescape(line).replace("FROM, TO", "600, 1600")) for line in lines]
    Recipe.of(exceptions=rules).save("r.json")
    before = rows_of()
    ran = cli("correct", "in", "--recursive", "-o", "out", "--report", "--recipe", "r.json", "--resume")
    assert ("6 up to date" in ran.out, "exception" in ran.err) == (True, False)
    mended = [row["own_settings"] == "mask 600:1600" for row in rows_of()]
    assert mended == [row["status"] == "needs_review" for row in before]
    assert sum(mended) == 4


def test_a_resumed_report_is_whole(cli, batch, monkeypatch):
    words = ("correct", "in", "-o", "out", "--report", "--ppm")  # which gives each file a warning
    cli(*words)
    whole = rows_of(), report()
    assert "--ppm changed nothing" in whole[0][0]["file_warnings"]
    shutil.rmtree("out")
    real, calls = run.apply_recipe, iter(range(3))

    def interrupted(*arguments, **keywords):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return real(*arguments, **keywords)

    with monkeypatch.context() as patched:
        patched.setattr(run, "apply_recipe", interrupted)
        assert cli(*words).status == 130
    for skipped in (3, 5):
        assert f"{skipped} up to date" in cli(*words, "--resume").out
        assert (rows_of(), report()) == whole
    kept = next(Path(os.environ["XDG_CACHE_HOME"]).glob("alphabc/report-*/*/*"))
    kept.write_bytes(kept.read_bytes().replace(b'"up"', b'"no"'))
    assert "4 up to date" in cli(*words, "--resume").out
    assert (rows_of(), report()) == whole


def test_results_made_with_no_report_are_made_again_for_one(cli, batch):
    cli("correct", "in", "-o", "out", *QUICK)
    cli("correct", "in", "-o", "out", *QUICK, "--resume", "--report")
    assert [row["status"] for row in rows_of()].count("unscored") == 7
    assert "need review" not in report()
    assert "report.html: is from an earlier run" in cli("correct", "in", "-o", "out", *QUICK).err


def test_a_workbook_says_which_files_it_lacks(cli, batch):
    cli("correct", "in", "-o", "all.xlsx", "--blank", "in/0.csv")
    head, *rows = openpyxl.load_workbook("all.xlsx")["AlphaBC summary"].iter_rows()
    cells = [{title.value: cell for title, cell in zip(head, row, strict=True)} for row in rows]
    (failed,) = (row for row in cells if row["status"].value == "failed")
    assert failed["file"].value == str(Path("in/notes.txt"))
    assert [(row["trace"].value, row["trace"].data_type) for row in cells[-3::2]] == [
        ("=1+1", "s"),
        ("1.10", "s"),
    ]
    assert {cells[-1][name].data_type for name in ("review_score", "blank_amount")} == {"n"}
    assert len(alphabc.read("all.xlsx")) == len(cells) - 1


def test_a_report_is_never_an_input_and_never_replaces_a_users_file(cli, batch):
    for files in (["in"], ["in"], ["in/*.csv"]):
        cli("correct", *files, "--report", *QUICK)
        assert not any("summary" in row["file"] for row in rows_of("in/summary.csv"))
    Path("in/summary.csv").write_text("mine")
    for output in ("in", "summary.csv"):
        ran = cli("correct", "in/0.csv", "-o", output, "--report", *QUICK)
        assert (ran.status, len(ran.err.splitlines())) == (1, 1)
    assert Path("in/summary.csv").read_text() == "mine"


def test_files_in_other_x_units_are_pointed_out(cli, batch, known, monkeypatch):
    monkeypatch.setattr("alphabc.cli.run.SCREENFUL", 3)
    for name in "abcdef":
        alphabc.write(f"in/{name}.csv", Trace(known.x, known.y, "signal", x_label="Raman shift (1/cm)"))
    for flags in ([], ["--resume"]):
        ran = cli("correct", "in", "-o", "out", "--report", "--x-range", "500:1500", *QUICK, *flags)
        for text in (ran.err, report()):
            assert re.search("cm-1 in 6 files .* nm in 4 files .* same numbers .* x range", text)
    assert report().count("<figure>") == 3
    assert "differ in x unit" not in cli("correct", "in/0.csv", "in/plate.npz", "-o", "out", *QUICK).err


def test_a_large_batch_draws_the_worst_and_a_sample(cli, known, monkeypatch):
    monkeypatch.setattr(selection, "MOST_WORST", 2)
    np.savez("map.npz", x=known.x, y=[known.y] * 200 + [saturated(known)] * 5)
    cli("correct", "map.npz", "-o", "out", "--report")
    assert (len(rows_of()), report().count("<article>")) == (205, 2 + 18)
    assert "The worst 2 of 5 are drawn" in report()
    assert all(f"map {number}" in report() for number in range(201, 206))


@pytest.mark.parametrize("flags", [[], ["--series"]])
def test_a_streamed_array_is_reported_on_and_mended_like_a_table(cli, make_known, flags):
    known = [make_known(seed=seed % 3) for seed in range(6)]
    rows = np.array([each.y for each in known])
    rows[4] = saturated(known[4])
    np.save("cube.npy", rows.reshape(2, 3, -1))
    np.save("table.npy", rows)
    rules = [{"file": "*", "trace": 2, "anchors": [[300, 1.5]]}, {"file": "*", "trace": 6, "humps": "keep"}]
    Recipe.of(exceptions=rules).save("r.json")
    flags = [*flags, "--recipe", "r.json", "--report"]
    cli("correct", "table.npy", "-o", "table/out.npz", *flags)
    assert cli("correct", "cube.npy", "-o", "out/out.npy", *flags).status == 0
    np.testing.assert_allclose(
        np.load("out/out.npy").reshape(6, -1), np.load("table/out.npz")["y"], atol=1e-3
    )
    streamed, page = rows_of(), report()
    for row, other in zip(streamed, rows_of("table/summary.csv"), strict=True):
        for column in ("status", "diagnostics", "polarity", "own_settings"):
            assert row[column] == other[column]
        assert float(row["review_score"]) == pytest.approx(float(other["review_score"]), rel=0.02)
    assert (streamed[4]["trace"], page.count("<article>")) == ("trace 5 at [1, 1]", 6)
    assert "up to date" in cli("correct", "cube.npy", "-o", "out/out.npy", *flags, "--resume").out
    assert (rows_of(), report()) == (streamed, page)


@pytest.mark.parametrize("y", [np.zeros(50), np.full(50, np.nan), np.r_[np.nan, np.full(49, 1e300)]])
def test_odd_traces_are_drawn(cli, y):
    np.savez("odd.npz", x=np.arange(50.0), y=[y, y])
    ran = cli("correct", "odd.npz", "-o", "out", "--report", *QUICK)
    assert "Traceback" not in ran.err
    assert "nan" not in "".join(re.findall(r"<svg.*?</svg>", report()))


def test_a_sketch_keeps_the_extremes_and_the_gaps(make_known):
    x, y, baseline = make_known(20_000)
    y[3000:4000] = np.nan
    trace = Trace(x[::-1], y[::-1])
    curves = Sketch.of(trace, alphabc.Correction(baseline[::-1], (y - baseline)[::-1], None, "up")).curves()
    assert len(curves.x) < 600
    assert np.nanmax(curves.y) == pytest.approx(np.nanmax(y))
    assert np.isnan(curves.y[(curves.x > x[3100]) & (curves.x < x[3900])]).all()
    np.testing.assert_allclose(curves.baseline, np.interp(curves.x, x, baseline), atol=1e-3)


def test_a_warning_about_a_whole_file_singles_out_none_of_its_traces(cli, known):
    np.savez("sweep.npz", x=np.r_[known.x, known.x[::-1]], y=[np.r_[known.y, known.y[::-1]]] * 2)
    cli("correct", "sweep.npz", "-o", "out", "--report", *QUICK)
    first, second = rows_of()
    assert (first["status"], second["diagnostics"]) == ("unscored", "cyclic_sweep")
    assert "comes back" in first["file_warnings"]
    assert report().count("comes back") == 1


def test_track_reports_too(cli, batch):
    cli("track", "in", "-o", "out/areas.xlsx", "--window", "band=1000:1200", "--report", *QUICK)
    assert [row["status"] for row in rows_of()].count("failed") == 1
    assert "band = 1000:1200" in report()
    assert openpyxl.load_workbook("out/areas.xlsx")["AlphaBC summary"].max_row == 1 + len(rows_of()) == 9
