"""What a lab is handed: units, dialects, one table, the record, and what the console says of them."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import alphabc
from alphabc.labels.store import LabelStore
from alphabc.neural.folder import open_model


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


@pytest.mark.slow
def test_a_recipe_gives_the_same_numbers_and_flags_override_it(cli, copy):
    copy("a.csv", "infrared")
    flags = (
        "--x-range 600:3800 --mask 2280:2400 --anchor 1900 --kind infrared --despike --series --as absorbance"
    )
    for command, own in (
        ("correct", ""),
        ("peaks", "--threshold 9 --min-area 3"),
        ("peaks", "--window 1700:1800"),
    ):
        assert cli(command, "a.csv", *f"{flags} {own} -o one.csv --record r.json".split()).status == 0
        assert cli(command, "a.csv", "--recipe", "r.json", "-o", "two.csv").status == 0
        assert Path("one.csv").read_bytes() == Path("two.csv").read_bytes()
    (rows,) = alphabc.Recipe.load("r.json").peaks("a.csv")
    assert [row.area for row in rows] == pytest.approx([float(row["area"]) for row in rows_of("two.csv")])

    overrides = "--recipe r.json --record r.json --method asls -O lam=1e7 --no-series --mask 700:750"
    assert "Using method asls, lam=" in cli("correct", "a.csv", *overrides.split()).out
    recipe = json.loads(Path("r.json").read_text())
    assert "model" not in recipe
    assert [recipe["fitting"][key] for key in ("mask", "series", "despike")] == [[[700, 750]], False, True]
    assert_allclose(
        alphabc.Recipe.load("r.json").correct("a.csv")[0].y, alphabc.read("a.corrected.csv")[0].y, atol=1e-5
    )


def test_a_model_with_another_hash_is_an_error(cli, copy):
    copy("a.csv")
    digest = open_model("standard").fingerprint
    assert f"Using model standard ({digest[:12]})" in cli("correct", "a.csv", "--record", "r.json").out
    Path("r.json").write_text(Path("r.json").read_text().replace(digest, "0" * 64))
    ran = cli("correct", "a.csv", "--recipe", "r.json", "-o", "b.csv")
    assert (ran.status, len(ran.err.splitlines()), Path("b.csv").exists()) == (1, 1, False)
    assert "hash" in ran.err
    Path("r.json").write_text(Path("r.json").read_text().replace("0" * 64, ""))
    assert cli("correct", "a.csv", "--recipe", "r.json").status == 0


def test_record_replaces_no_other_file(cli, copy):
    copy("a.csv")
    Path("notes.json").write_text("{}")
    assert "is not a recipe" in cli("correct", "a.csv", "--record", "notes.json").err
    assert Path("notes.json").read_text() == "{}"


@pytest.mark.slow
def test_formats_with_room_carry_the_record(cli, copy):
    copy("a.csv")
    for flags in ("-o b.xlsx --plot --record r.json", "-o c.npz", "-o d.jdx"):
        assert cli("correct", "a.csv", "--mask", "900:950", *flags.split()).status == 0
    jcamp = Path("d.jdx").read_text().split("##$ALPHABC RECORD=")[1].split("##")[0]
    *_, (_, workbook) = openpyxl.load_workbook("b.xlsx")["AlphaBC record"].values
    with np.load("c.npz") as archive, Image.open("b.corrected.png") as picture:
        records = [workbook, jcamp, str(archive["record"]), picture.info["Description"]]
    assert [json.loads(record) for record in records] == [json.loads(Path("r.json").read_text())] * 4
    for name in ("b.xlsx", "c.npz", "d.jdx"):
        assert "sheet" not in cli("correct", name, "-o", "again.csv").err


def test_an_earlier_baseline_or_picture_is_pointed_out_and_kept(cli, copy):
    copy("a.csv")
    left = ["a.baseline.xlsx", "a.corrected.png", "a.peaks.png"]
    for name in left:
        Path(name).write_text("old")

    def stale(*words):
        return [line.split(": ")[1] for line in cli(*words).err.splitlines() if "earlier run" in line]

    assert stale("correct", "a.csv", "--baseline") == left[:2]
    assert stale("correct", "a.csv") == ["a.baseline.csv", *left[:2]]
    assert stale("peaks", "a.csv") == left[2:]
    assert stale("correct", "a.csv", "-o", "-") == stale("correct", "a.csv", "-o", "b.csv") == []
    assert [Path(name).read_text() for name in left] == ["old"] * 3


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".npz", ".jdx"])
@pytest.mark.slow
def test_one_table_from_unlike_files(cli, copy, suffix):
    names = {"a": "raman", "b": "infrared", "c": "chromatogram"}
    for name, example in names.items():
        copy(f"in/{name}.csv", example)
    Path("in/bad.csv").write_text("no numbers")
    ran = cli("correct", "in", "-o", f"all{suffix}", "--x-range", "0:700", "--baseline")
    assert ran.status == 1
    assert "1 of 4 files failed; the table holds the others" in ran.err
    results, baselines = alphabc.read(f"all{suffix}"), alphabc.read(f"all.baseline{suffix}")
    for name, result, baseline in zip(names, results, baselines, strict=True):
        (raw,) = alphabc.read(f"in/{name}.csv", x_range=(0, 700))
        assert (result.name, result.x_label, baseline.y_label) == (name, raw.x_label, raw.y_label)
        assert_allclose(result.x, raw.x, atol=1e-3)  # JCAMP-DX holds an even axis by its ends
        assert_allclose(result.y + baseline.y, raw.y)


def test_one_table_of_peaks_has_a_file_column(cli, copy):
    copy("one/a.csv", "chromatogram"), copy("two/a.csv", "chromatogram")
    ran = cli("peaks", "one", "two", "-o", "-", "--window", "4:5", "--window", "11:12")
    rows = list(csv.DictReader(ran.out.splitlines()))
    assert [(row["file"], float(row["start"])) for row in rows] == [
        (file, start) for file in ("one/a.csv", "two/a.csv") for start in (4, 11)
    ]


def test_a_german_table_goes_back_as_it_came(cli, known):
    lines = [
        "Wellenlänge (nm);Größe",
        *(f"{x};{y}".replace(".", ",") for x, y in zip(known.x, known.y, strict=True)),
    ]
    for name in ("a.csv", "b.dat"):
        Path(name).write_bytes("\r\n".join(lines).encode("cp1252"))
    for words in ("correct a.csv b.dat", "correct a.csv b.dat -o all.csv", "peaks a.csv"):
        assert cli(*words.split(), "--keep-dialect").status == 0
    expected = alphabc.correct(known.y, known.x).corrected
    for name in ("a.corrected.csv", "b.corrected.txt", "all.csv"):
        header, *body = Path(name).read_text("cp1252").splitlines()
        assert header.startswith("Wellenlänge (nm);")
        assert "." not in "".join(body)
        assert_allclose([float(line.split(";")[1].replace(",", ".")) for line in body], expected, atol=1e-5)
    assert Path("a.peaks.csv").read_text("cp1252").splitlines()[1].startswith("Größe;")
    cli("correct", "a.csv", "-o", "c.npz")
    assert cli("correct", "c.npz", "--keep-dialect", "--baseline").err.count("usual dialect") == 1


def test_transmittance_is_divided_or_else_called_a_difference(cli, copy):
    raw = copy("a.csv", "infrared")
    assert "--as absorbance" in cli("correct", "a.csv", "--baseline").out
    ratio = raw.y / alphabc.read("a.baseline.csv")[0].y
    for quantity, values in (("transmittance", 100 * ratio), ("absorbance", -np.log10(ratio))):
        assert "difference" not in cli("correct", "a.csv", "--as", quantity, "-o", "b.csv").out
        (found,) = alphabc.read("b.csv")
        assert_allclose(found.y, values, atol=1e-9)
        assert found.y_label.lower().startswith(quantity)
    assert found.polarity != "down"


def test_spikes_are_removed_and_counted(cli, known):
    y = known.y.copy()
    y[[40, 250, 560]] += 3
    np.savetxt("a.txt", np.column_stack([known.x, y]))
    assert "removed 3 spikes" in cli("correct", "a.txt", "--despike").out
    assert np.abs(alphabc.read("a.corrected.csv")[0].y[[40, 250, 560]]).max() < 0.3


def test_a_lone_trace_gets_its_warnings(cli, known):
    alphabc.write("a.csv", alphabc.Trace(known.x, -known.y))
    (line,) = cli("correct", "a.csv", "--polarity", "up").err.splitlines()
    assert line.startswith("warning: a.csv: 1 of 1 trace needs review") and "--polarity down" in line


def test_a_declared_kind_is_said_only_where_it_is_used(cli, known):
    alphabc.write("a.jdx", alphabc.Trace(known.x, known.y, kind="raman"))
    assert "kind raman, as the file declares" in cli("correct", "a.jdx").out
    assert "declares" not in cli("correct", "a.jdx", "--kind", "region").out
    assert "declares" not in cli("correct", "a.jdx", "--method", "asls").out
    assert "no use of the kind" in cli("correct", "a.jdx", "--method", "asls", "--kind", "nmr").err


@pytest.mark.slow
def test_like_traces_with_unlike_baselines_are_told_of_series(cli, known, read_in_two_ways):
    steady, alike = read_in_two_ways
    np.save("steady.npy", np.vstack([known.x, steady]))
    np.save("alike.npy", np.vstack([known.x, alike]))
    for number, y in enumerate(alike):
        np.savetxt(f"{number}.txt", np.column_stack([known.x, y]))

    def told(words):
        ran = cli("correct", *words.split())
        return (ran.out + ran.err).count("to treat them alike, pass --series")

    assert not told("steady.npy")
    assert [told(words) for words in ("alike.npy", "*.txt", "alike.npy -o out.npy")] == [1, 1, 1]
    assert not any(map(told, ("0.txt", "alike.npy --series", "alike.npy --method poly")))


def test_label_takes_a_kind_and_humps(cli, known):
    np.savetxt("raw.txt", np.column_stack([known.x, known.y]))
    np.savetxt("drawn.txt", np.column_stack([known.x, known.baseline]))
    assert (
        cli(
            "label", "raw.txt", "--baseline", "drawn.txt", "--kind", "nmr", "--humps", "keep", "-o", "labels"
        ).status
        == 0
    )
    assert [(label.kind, label.humps) for label in LabelStore(Path("labels")).load_all()[0]] == [
        ("nmr", "keep")
    ]
