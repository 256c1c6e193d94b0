"""The page's table of peaks, its download and the command's are one table."""

import csv
import io
import json
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import openpyxl
import pytest

from .asking import surveyed, table, upload

NUMBERS = ("position", "height", "width", "start", "end", "area", "area_percent", "area_uncertainty")


def run_with_steps(seed):
    """A gradient run whose eluent is switched twice, so that the baseline climbs and falls within some seconds."""
    rng, x = np.random.default_rng(seed), np.linspace(0, 50, 3000)
    rise, fall = (1 / (1 + np.exp(-(x - at) / width)) for at, width in ((7, 0.25), (42, 0.08)))
    baseline = 5 * rise + 0.2 * x * (rise - fall) - 5 * fall
    peaks = sum(
        top * np.exp(-0.5 * ((x - at) / 0.07) ** 2) for at, top in ((13, 200), (18, 90), (23, 30), (33, 2))
    )
    return table(["Time (min)", "Signal (nC)"], x, (baseline + peaks + rng.normal(0, 0.008, 3000)).round(4))


def on_page(client, file, convert=None, **more):
    (found,) = surveyed(client, file, convert=convert)
    (trace,) = found.traces
    fit = trace.fit.model_dump(include={"baseline", "corrected", "uncertainty", "polarity"})
    asked = {"x": found.axes[0], "y": trace.y, "y_label": trace.y_label, "convert": convert, **fit, **more}
    return client.post("/api/peaks", json=asked).json()


def downloaded(client, *files, **more):
    return client.post("/api/download", json={"files": files, "what": "peaks", **more})


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def numbers(rows):
    return np.array([[np.nan if row[name] == "" else row[name] for name in NUMBERS] for row in rows], float)


@pytest.mark.slow
@pytest.mark.parametrize("convert", [None, "absorbance"])
def test_page_download_and_command_agree(client, cli, known, convert):
    text = table(["cm-1", "%T"], known.x, (110 - 24 * known.y).clip(20)) if convert else run_with_steps(0)
    Path("run.csv").write_text(text)
    assert cli("peaks", "run.csv", *(["--as", convert] if convert else []), "-o", "peaks.csv").status == 0
    expected, file = numbers(rows_of(Path("peaks.csv").read_text())), upload("run.csv", text)
    assert len(expected) >= 4
    shown = on_page(client, file, convert)
    assert numbers(shown["rows"]) == pytest.approx(expected, rel=1e-4, nan_ok=True)
    for limits in ({}, {"0": shown["limits"]}):  # holding the limits where they are changes nothing
        saved = rows_of(downloaded(client, {**file, "limits": limits}, settings={"convert": convert}).text)
        assert numbers(saved) == pytest.approx(expected, rel=1e-4, nan_ok=True)
        assert not any("edited" in row["flags"] for row in saved)


@pytest.mark.slow
def test_an_edited_table_marks_its_rows_and_keeps_its_record(client):
    file = upload("run.csv", run_with_steps(1))
    found = on_page(client, file)["rows"]
    moved, removed = (min(found, key=lambda row: abs(row["position"] - at)) for at in (18, 33))
    limits = [(row["start"], row["end"] - 0.02 * (row is moved)) for row in found if row is not removed]
    shown = on_page(client, file, limits=limits)["rows"]
    saved = rows_of(downloaded(client, {**file, "limits": {"0": limits}}).text)
    assert numbers(saved) == pytest.approx(numbers(shown), rel=1e-4, nan_ok=True)
    assert [row["flags"] == "edited" for row in saved] == [row["edited"] for row in shown]
    assert [(row["position"], row["height"]) for row in shown if row["edited"]] == [
        (moved["position"], moved["height"])
    ]

    marked = {**file, "limits": {"0": limits}, "fixes": {"0": {"anchors": [[3, 0]]}}}
    assert all("edited" in row["flags"] for row in rows_of(downloaded(client, marked).text))
    book = openpyxl.load_workbook(io.BytesIO(downloaded(client, marked, format="xlsx").content))
    record = dict(book["AlphaBC record"].values)
    marks, edits = json.loads(record["exceptions"])
    assert (record["model name"], marks["anchors"]) == ("standard", [[3, 0]])
    assert any(abs(place - 33) < 0.05 for place in edits["removed"])


def test_one_table_in_two_units_is_cautioned(client, known):
    files = [upload(f"{unit}.csv", table([f"Time ({unit})", "y"], known.x, known.y)) for unit in ("s", "min")]
    (caution,) = json.loads(unquote(downloaded(client, *files, combine=True).headers["AlphaBC-Cautions"]))
    assert caution.startswith("the units of x differ (s in s")
